"""The files of a chromatographic test, in the shape of a lot file's tables.

The fields of a test's table are the arguments of its function:
`peak_purity(standard=standard, **dict(table.under(folder)))`.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field

from qspec.readers.documents import Model, Positive, validate


class Runs(Model):
    @property
    def files(self) -> list[Path]:
        """Every file that the table names."""
        found: list[Path] = []
        for _, value in self:
            for item in value if isinstance(value, tuple) else (value,):
                found += item.files if isinstance(item, Runs) else []
                found += [item] if isinstance(item, Path) else []
        return found

    def under(self, folder: Path) -> Self:
        """The same table, with its paths taken as relative to `folder`."""

        def moved(value: Any) -> Any:
            if isinstance(value, Runs):
                return value.under(folder)
            if isinstance(value, tuple):
                return tuple(map(moved, value))
            return folder / value if isinstance(value, Path) else value

        return self.model_copy(update={name: moved(value) for name, value in self})


class SuitabilityRuns(Runs):
    """The injections that show a system to be suitable. Each is a trace or a peak table.

    performance = "resolution.cdf"
    repeats = ["std-1.cdf", "std-2.cdf", "std-3.cdf", "std-4.cdf", "std-5.cdf", "std-6.cdf"]
    detection = "diluted.cdf"
    retention_times = { epinastine = 6.1, "ethyl parahydroxybenzoate" = 8.4 }
    """

    performance: Path | None = None  # otherwise the first of the repeats
    repeats: Annotated[tuple[Path, ...], Field(max_length=100)] = ()
    detection: Path | None = None
    blank: Path | None = None  # for signal-to-noise
    retention_times: dict[str, Positive] = Field(default_factory=dict)  # min; names the peaks
    channel: str | None = None  # where a file holds several
    vendor_peaks: bool = False  # take each file's own peak table instead of its trace

    def reading(self, channel: str | None, vendor_peaks: bool) -> Self:
        """The same runs, read as the test's own files are unless they say otherwise."""
        chosen = {
            "channel": self.channel or channel,
            "vendor_peaks": self.vendor_peaks or vendor_peaks,
        }
        return self.model_copy(update=chosen)


RunsLike = SuitabilityRuns | Mapping[str, Any] | None


def suitability_runs(runs: RunsLike) -> SuitabilityRuns:
    return runs if isinstance(runs, SuitabilityRuns) else validate(SuitabilityRuns, runs or {})


class PeakPurityRuns(Runs):
    """The arguments of `peak_purity`."""

    file: Path
    retention_time: Positive | None = None
    suitability: SuitabilityRuns | None = None


class RelatedSubstancesRuns(Runs):
    """The arguments of `related_substances`."""

    sample: Path
    reference: Path | None = None
    solvent_end: Positive | None = None
    retention_time: Positive | None = None
    channel: str | None = None
    vendor_peaks: bool = False
    suitability: SuitabilityRuns | None = None

"""The files of a chromatographic test, in the shape of a lot file's tables."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from qspec.readers.documents import Model, Positive


class SuitabilityRuns(Model):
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

    @property
    def files(self) -> list[Path]:
        given = (self.performance, *self.repeats, self.detection, self.blank)
        return [path for path in given if path]

    def under(self, folder: Path) -> "SuitabilityRuns":
        """The same runs, with their paths taken as relative to `folder`."""
        single = {"performance": self.performance, "detection": self.detection, "blank": self.blank}
        moved = {name: folder / path for name, path in single.items() if path}
        repeats = tuple(folder / path for path in self.repeats)
        return self.model_copy(update={**moved, "repeats": repeats})

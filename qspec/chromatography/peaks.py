"""The peaks of one injection, from a trace or from a laboratory's own peak table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np

from qspec.chromatography import formulas
from qspec.chromatography.detect import detect
from qspec.chromatography.measure import measure_shape
from qspec.chromatography.override import Span, overridden
from qspec.chromatography.regions import Region
from qspec.errors import InputError
from qspec.files import PathLike
from qspec.readers.chromatogram import read_channels, select_channel
from qspec.readers.text import keyword
from qspec.readers.trace import MAX_PEAKS, Array, Channel, ListedPeak, Trace

RETENTION_TOLERANCE = 0.05  # a peak "at" a time lies within this share of it


@dataclass(frozen=True)
class Peak:
    """Times are in minutes and areas in signal units × seconds. None: cannot be measured."""

    retention_time: float | None  # None only in a table that lists names without times
    area: float
    height: float | None = None
    name: str = ""
    start: float | None = None
    end: float | None = None
    half_width: float | None = None
    plates: float | None = None
    symmetry: float | None = None
    resolution: float | None = None  # to the peak before
    peak_to_valley: float | None = None  # with the peak before
    separation: str = "listed"  # baseline, valley, skimmed, manual, or listed in a table
    warning: str = ""  # why the area cannot be trusted
    _region: Region | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Injection:
    """`integration` is "automatic", "manual" or "table"."""

    source: Path
    channel: str
    integration: str
    unit: str  # of the signal
    peaks: tuple[Peak, ...]
    notes: tuple[str, ...] = ()
    _trace: Trace | None = field(default=None, repr=False, compare=False)

    def largest(self) -> Peak | None:
        return max(self.peaks, key=lambda peak: peak.area, default=None)

    def around(self, nominal: float | None) -> "Injection":
        """Only the peaks within a factor of two of a monograph's time: not the solvent's."""
        if nominal is None:
            return self
        timely = (p for p in self.peaks if 0.5 < (p.retention_time or nominal) / nominal < 2)
        return replace(self, peaks=tuple(timely))

    def near(self, time: float, tolerance: float = RETENTION_TOLERANCE) -> Peak | None:
        """The nearest peak to this time, passing over specks beside a real peak."""
        gaps = [(abs((p.retention_time or math.inf) - time) / (time or 1), p) for p in self.peaks]
        close = [(gap, peak) for gap, peak in gaps if gap <= tolerance]
        largest = max((peak.area for _, peak in close), default=0)
        sizeable = [(g, p) for g, p in close if p.area >= (0.01 if g < 0.01 else 0.1) * largest]
        return min(sizeable, key=lambda pair: pair[0])[1] if sizeable else None

    def counterpart(self, peak: Peak) -> Peak | None:
        """The peak here that is `peak` of another injection."""
        if peak.name and (same := self.named(peak.name)):
            return same
        if peak.retention_time and any(other.retention_time for other in self.peaks):
            return self.near(peak.retention_time)
        return self.peaks[0] if len(self.peaks) == 1 and not self.peaks[0].name else None

    def named(self, name: str) -> Peak | None:
        found = [peak for peak in self.peaks if keyword(peak.name) == keyword(name)]
        if len(found) > 1:
            raise InputError(f"several peaks are named {name!r}; give one run", self.source)
        return found[0] if found else None


def read_peaks(
    path: PathLike,
    *,
    channel: str | None = None,
    wavelength: float | None = None,
    vendor_peaks: bool = False,
) -> Injection:
    """Integrate the file's trace or, if it has none or `vendor_peaks` is set, read its table.

    `wavelength` (nm) takes the trace out of a file that holds only a photodiode-array matrix.
    """
    chosen = select_channel(read_channels(path), channel, path, wavelength)
    return injection_of(chosen, path, vendor_peaks=vendor_peaks)


def read_injections(
    paths: Sequence[PathLike],
    *,
    channel: str | None = None,
    wavelength: float | None = None,
    vendor_peaks: bool = False,
) -> list[Injection]:
    """Repeat injections: one for each file, or for each `injection` of a peak table."""
    injections: list[Injection] = []
    for path in paths:
        channels = read_channels(path)
        if not channels[0].is_injection:
            channels = [select_channel(channels, channel, path, wavelength)]
        injections += [injection_of(each, path, vendor_peaks=vendor_peaks) for each in channels]
    require_distinct(injections)
    require_comparable(injections)
    return injections


def require_comparable(injections: Sequence[Injection]) -> None:
    """Areas can be divided by one another only if they were counted in one unit."""
    for first, other in pairwise(injections):
        if (first.integration == "table") != (other.integration == "table"):
            raise InputError(
                f"its areas cannot be compared with those of {first.source.name}; "
                "give traces for all the injections, or peak tables for all",
                other.source,
            )
        if first.unit and other.unit and keyword(first.unit) != keyword(other.unit):
            raise InputError(
                f"is in {other.unit} but {first.source.name} is in {first.unit}; export both alike",
                other.source,
            )


def require_distinct(injections: Sequence[Injection]) -> None:
    """One injection given six times would show a perfect repeatability."""
    for a, b in combinations(injections, 2):
        if a._trace and b._trace:
            same = np.array_equal(a._trace.signal, b._trace.signal)
        else:  # two short tables may agree by chance
            same = (a.source.resolve(), a.channel) == (b.source.resolve(), b.channel)
        if same:
            raise InputError(f"is the same injection as {a.source.name}; give each once", b.source)


def injection_of(
    channel: Channel,
    source: PathLike,
    *,
    vendor_peaks: bool = False,
    ranges: Sequence[Span] = (),
    baselines: Sequence[Span] = (),
) -> Injection:
    trace, path = channel.trace, Path(source)
    if trace is None or vendor_peaks:
        if channel.table is None:
            raise InputError("holds no peak table; export one, or let qspec integrate", source)
        if ranges or baselines:
            raise InputError("a peak table cannot be integrated again; give the trace", source)
        return Injection(path, channel.name, "table", "", _listed(channel.table), (), trace)
    found = detect(trace)
    if len(found.regions) > MAX_PEAKS:
        raise InputError(f"more than the limit of {MAX_PEAKS:,} peaks", source)
    clean, spikes = replace(trace, signal=found.signal), found.spikes
    regions = overridden(found.regions, clean, ranges, baselines, source)
    peaks = [_named(peak, channel.table or ()) for peak in _measured(clean, regions)]
    notes = channel.notes + ((f"Spikes of one sample removed: {spikes}.",) if spikes else ())
    integration = "manual" if ranges or baselines else "automatic"
    return Injection(path, channel.name, integration, trace.unit, tuple(peaks), notes, trace)


def _listed(table: Sequence[ListedPeak]) -> tuple[Peak, ...]:
    peaks = [Peak(**vars(row)) for row in sorted(table, key=lambda row: row.retention_time or 0)]
    for index, peak in enumerate(peaks):
        if peak.retention_time and peak.half_width:  # JP's own formula beats the software's
            peaks[index] = replace(peak, plates=_plates(peak.retention_time, peak.half_width))
    return (
        *peaks[:1],
        *(
            replace(b, resolution=resolution_between(a, b) or b.resolution)
            for a, b in pairwise(peaks)
        ),
    )


def _named(peak: Peak, table: Sequence[ListedPeak]) -> Peak:
    """With the name that the file's own table gives to the peak at this time."""
    reach = (peak.half_width or 0.04) / 2
    times = ((row.name, (row.retention_time or 0) - (peak.retention_time or 0)) for row in table)
    return replace(peak, name=next((name for name, gap in times if abs(gap) < reach), ""))


def _plates(time: float, half_width: float | None) -> float | None:
    return formulas.plates(time, half_width) if half_width and time > 0 else None


def resolution_between(first: Peak, second: Peak) -> float | None:
    """None if a width at half height is unknown."""
    if not (first.half_width and second.half_width):
        return None
    early, late = sorted((first.retention_time or 0, second.retention_time or 0))
    return formulas.resolution(early, late, first.half_width, second.half_width) or None


def _measured(trace: Trace, regions: Sequence[Region]) -> list[Peak]:
    skimmed = trace.signal.copy()
    for region in regions:
        if region.separation == "skimmed":
            skimmed[region.samples] = region.baseline
    peaks = [
        _peak(trace, trace.signal if r.separation == "skimmed" else skimmed, r) for r in regions
    ]
    peaks = [peak for peak in peaks if peak.area > 0 or peak.separation == "manual"]
    peaks.sort(key=lambda peak: peak.retention_time or 0)
    later = (
        replace(b, resolution=resolution_between(a, b), peak_to_valley=_peak_to_valley(trace, a, b))
        for a, b in pairwise(peaks)
    )
    return [*peaks[:1], *later]


def _peak(trace: Trace, signal: Array, region: Region) -> Peak:
    """The area is of `signal`, which lacks skimmed peaks; the shape is as it was recorded."""
    time, raw = trace.time_min[region.samples], trace.signal[region.samples]
    net = signal[region.samples] - region.baseline
    shape = measure_shape(time, raw - region.baseline, raw)
    half_width = shape.half[1] - shape.half[0] if shape.half else None
    foot = shape.foot
    warning = "the record ends on the peak" if region.cut else ""
    return Peak(
        retention_time=shape.apex,
        area=60 * float(np.trapezoid(net, time)),
        height=shape.height,
        start=float(time[0]),
        end=float(time[-1]),
        half_width=half_width,
        plates=_plates(shape.apex, half_width),
        symmetry=formulas.symmetry(foot[1] - foot[0], shape.apex - foot[0]) if foot else None,
        separation=region.separation,
        warning="the top is flat, as from a saturated detector" if shape.flat_top else warning,
        _region=region,
    )


def _peak_to_valley(trace: Trace, first: Peak, second: Peak) -> float | None:
    """For two peaks that do not part at the baseline; both heights are above that baseline."""
    a, b = first._region, second._region
    if a is None or b is None or a.end < b.start:
        return None
    under = [region for region in (a, b) if region.separation != "skimmed"]
    if not under or {a.separation, b.separation} <= {"baseline", "manual"}:
        return None
    times = np.concatenate([trace.time_min[region.samples] for region in under])
    heights = np.concatenate([region.baseline for region in under])
    net = trace.signal - np.interp(trace.time_min, times, heights)
    apexes = [first.retention_time or 0, second.retention_time or 0]
    low, high = np.searchsorted(trace.time_min, apexes)
    valley = low + int(net[low : high + 1].argmin())
    minor = min(net[a.start : valley + 1].max(initial=0), net[valley : b.end + 1].max(initial=0))
    return formulas.peak_to_valley(minor, net[valley]) if minor >= net[valley] > 0 else None

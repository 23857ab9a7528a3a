"""A sample against a reference spectrum: the same bands at similar strengths (JP 2.24, 2.25)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

import numpy as np
from scipy import ndimage

from qspec.checks import Check, Limit, judge
from qspec.errors import InputError
from qspec.files import PathLike
from qspec.identity import sampling
from qspec.identity.bands import MIN_ABSORBANCE, MIN_SIGNAL_TO_NOISE, Band, Survey, pair_up, survey
from qspec.identity.listed import CLAUSES, remarks
from qspec.identity.overlay import Overlay, superimpose
from qspec.readers.spectra import read_spectrum
from qspec.readers.spectrum import Array, Kind, Spectrum
from qspec.result import JudgedResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from qspec.report.summary import Summary

Finding = Literal["matched", "missing", "extra", "unseen"]

# The JP gives no figures for "the same" and "similar": these are the project's choices.
_CORRELATION = {"uv": Limit.at_least("0.990"), "ir": Limit.at_least("0.950")}
_STRENGTH_FACTOR = {"uv": Limit.at_most("1.25"), "ir": Limit.at_most("2.0")}
_JUDGED_PERCENT = 5.0  # weaker bands may answer for a judged one, but are not judged themselves
_RATIO_PERCENT = 15.0  # weaker bands' heights depend too much on the baseline
_UV_TOLERANCE_NM = 2.0
_IR_TOLERANCE_PERCENT = 0.5
_IR_LEAST_TOLERANCE_CM1 = 4.0
_IR_BASELINE_CM1 = 500.0


@dataclass(frozen=True)
class ComparedBand:
    """A band of either spectrum, in nm or cm-1. `unseen`: the other spectrum could not show it."""

    finding: Finding
    expected: float | None
    found: float | None
    difference: float | None
    strength_percent: float
    strength_ratio: float | None = None  # sample over reference, once concentration is allowed for


@dataclass(frozen=True)
class Comparison(JudgedResult):
    kind: Kind
    sample: str
    reference: str
    unit: str
    range: tuple[float, float]
    correlation: float | None
    scale: float | None  # the sample's absorbance over the reference's
    bands: tuple[ComparedBand, ...]
    missing: tuple[float, ...]
    extra: tuple[float, ...]
    settings: dict[str, float]
    warnings: tuple[str, ...]
    checks: tuple[Check, ...]
    _overlay: Overlay = field(repr=False, compare=False)

    def _summary(self) -> Summary:
        from qspec.report.identity import comparison_summary

        return comparison_summary(self)

    def _draw(self, ax: Axes) -> None:
        from qspec.report.identity_plots import draw_comparison

        draw_comparison(self, ax)


def compare(
    sample: PathLike | Spectrum,
    reference: PathLike | Spectrum,
    *,
    range: tuple[float, float] | None = None,
    x_unit: str | None = None,
    y_unit: str | None = None,
    spectrum: int | None = None,
) -> Comparison:
    """Compare two UV or two IR spectra, whatever their concentrations and sloping baselines.

    `range` is in nm or cm-1; by default it is the reference's, within 400 to 4000 cm-1 for IR.
    `x_unit` and `y_unit` count for a file that names no unit; `spectrum` picks one of several
    in a file, from 1.
    """

    def read(file: PathLike | Spectrum, kind: Kind | None) -> Spectrum:
        if isinstance(file, Spectrum):
            return file
        return read_spectrum(file, x_unit=x_unit, y_unit=y_unit, number=spectrum, kind=kind)

    if range is not None and not (all(map(math.isfinite, range)) and range[0] != range[1]):
        raise InputError("--range needs two different numbers, such as 1800:600")
    known = read(reference, None)
    tested = read(sample, known.kind)
    overlay = superimpose(tested, known, range)
    ours, theirs = survey(overlay.sample), survey(overlay.reference)
    bands = _compare_bands(overlay, ours, theirs)
    return Comparison(
        known.kind,
        tested.source,
        known.source,
        known.x_unit,
        overlay.range,
        overlay.correlation,
        overlay.scale,
        bands,
        tuple(b.expected for b in bands if b.finding == "missing" and b.expected),
        tuple(b.found for b in bands if b.finding == "extra" and b.found),
        _settings(known.kind),
        _warnings(tested, known, ours, theirs),
        _checks(overlay, bands),
        overlay,
    )


def _tolerance(kind: Kind, band: Band) -> float:
    """The apex of a broad or saturated band is the less certain."""
    about = max(band.position * _IR_TOLERANCE_PERCENT / 100, _IR_LEAST_TOLERANCE_CM1)
    if kind == "uv":
        return max(_UV_TOLERANCE_NM, band.plateau / 2)
    return max(about, band.width / 10, band.plateau / 2)


def _compare_bands(overlay: Overlay, ours: Survey, theirs: Survey) -> tuple[ComparedBand, ...]:
    expected = [band for band in theirs.maxima if _is_judged(band, theirs, overlay)]
    paired = _counterparts(expected, ours)
    heights = _heights(ours), _heights(theirs)
    rows = []
    for index, band in enumerate(expected):
        strength = theirs.strength(band)
        if twin := paired.get(index):
            ratio = None
            if strength >= _RATIO_PERCENT and not (_is_dark(band, ours) or _is_dark(band, theirs)):
                ratio = _height_at(twin, ours, heights[0]) / _height_at(band, theirs, heights[1])
            shift = twin.position - band.position
            rows.append(
                ComparedBand("matched", band.position, twin.position, shift, strength, ratio)
            )
        else:
            finding: Finding = "missing" if _would_show(band, ours) else "unseen"
            rows.append(ComparedBand(finding, band.position, None, None, strength))

    others = [b for b in ours.maxima if _is_judged(b, ours, overlay) and b not in paired.values()]
    used = [expected[index] for index in paired]
    answered = _counterparts(
        others, replace(theirs, maxima=tuple(b for b in theirs.maxima if b not in used))
    )
    for index, band in enumerate(others):
        if index not in answered and not (_is_dark(band, theirs) or _is_dark(band, ours)):
            finding = "extra" if _would_show(band, theirs) else "unseen"
            rows.append(ComparedBand(finding, None, band.position, None, ours.strength(band)))
    rows.sort(key=lambda row: row.expected or row.found or 0, reverse=ours.curve.kind == "ir")
    return tuple(rows)


def _is_judged(band: Band, found: Survey, overlay: Overlay) -> bool:
    return found.strength(band) >= _JUDGED_PERCENT and overlay.includes(band.position)


def _counterparts(bands: list[Band], other: Survey) -> dict[int, Band]:
    """A small change of resolution turns a maximum into a shoulder, so either may answer."""
    positions = [band.position for band in bands]
    tolerances = [_tolerance(other.curve.kind, band) for band in bands]
    paired = pair_up(positions, tolerances, other.maxima)
    left = [index for index, _ in enumerate(bands) if index not in paired]
    more = pair_up([positions[i] for i in left], [tolerances[i] for i in left], other.shoulders)
    return paired | {left[index]: band for index, band in more.items()}


def _around(band: Band, found: Survey) -> slice:
    reach = _tolerance(found.curve.kind, band)
    return found.curve.within(band.position - reach, band.position + reach)


def _is_dark(band: Band, found: Survey) -> bool:
    return bool(found.curve.saturated[_around(band, found)].any())


def _would_show(band: Band, other: Survey) -> bool:
    """Whether the other spectrum covers this place well enough for a band's absence to count."""
    curve, near = other.curve, _around(band, other)
    reach = max(_tolerance(curve.kind, band), band.width / 2)
    noise = math.hypot(curve.white_noise[near].max(), curve.slow_noise)
    return bool(
        curve.x[0] + reach < band.position < curve.x[-1] - reach
        and not _is_dark(band, other)
        and curve.spacing[near].max() < band.width
        and band.height
        > max(1.5 * MIN_SIGNAL_TO_NOISE * noise, 0 if other.maxima else MIN_ABSORBANCE)
    )


def _heights(found: Survey) -> Array:
    """The curve above its own floor: local for IR, the lowest point for UV."""
    curve = found.curve
    smooth = curve.smoothed(1.0)[0]
    if curve.kind == "uv":
        return smooth - smooth.min()
    return ndimage.white_tophat(smooth, max(round(_IR_BASELINE_CM1 / curve.step), 3))


def _height_at(band: Band, found: Survey, heights: Array) -> float:
    return max(float(np.interp(band.position, found.curve.x, heights)), 1e-9)


def _checks(overlay: Overlay, bands: tuple[ComparedBand, ...]) -> tuple[Check, ...]:
    kind = overlay.reference.kind
    clause = CLAUSES[kind]
    note = "" if overlay.correlation is not None else "the reference shows no clear absorption"
    checks = [
        judge(
            "correlation",
            "Correlation",
            overlay.correlation,
            _CORRELATION[kind],
            clause=clause,
            note=note,
        ),
        judge(
            "coverage",
            "Range covered",
            overlay.coverage_percent,
            Limit.at_least("90"),
            unit="%",
            clause=clause,
        ),
    ]
    if checks[1].status == "fail":  # too little evidence, and no evidence of a difference
        note = "the sample is cut off or saturated; measure it again, or narrow --range"
        checks[1] = replace(checks[1], status="unknown", note=note)
    checks += [_count(bands, "missing", clause), _count(bands, "extra", clause)]
    if ratios := [band.strength_ratio for band in bands if band.strength_ratio]:
        factor = max(max(ratio, 1 / ratio) for ratio in ratios)
        title = "Largest factor between band strengths"
        checks.append(judge("band-strengths", title, factor, _STRENGTH_FACTOR[kind], clause=clause))
    return tuple(checks)


def _count(bands: tuple[ComparedBand, ...], finding: Finding, clause: str) -> Check:
    def places(wanted: Finding) -> list[str]:
        side = (b for b in bands if (b.expected is None) == (finding == "extra"))
        return [f"{b.expected or b.found:.0f}" for b in side if b.finding == wanted]

    certain, unseen = places(finding), places("unseen")
    title, note = f"{finding.capitalize()} bands", ", ".join(certain)
    check = judge(
        f"{finding}-bands", title, len(certain), Limit.between("0", "0"), clause=clause, note=note
    )
    if certain or not unseen:
        return check
    other = "sample" if finding == "missing" else "reference"
    note = f"the {other} is cut off, saturated, coarse or noisy at {', '.join(unseen)}"
    return replace(check, status="unknown", note=note)


def _settings(kind: Kind) -> dict[str, float]:
    tolerance = (
        {"tolerance_nm": _UV_TOLERANCE_NM}
        if kind == "uv"
        else {"tolerance_percent": _IR_TOLERANCE_PERCENT}
    )
    return tolerance | {
        "min_signal_to_noise": MIN_SIGNAL_TO_NOISE,
        "min_strength_percent": _JUDGED_PERCENT,
    }


def _warnings(tested: Spectrum, known: Spectrum, ours: Survey, theirs: Survey) -> tuple[str, ...]:
    said = [f"sample: {remark}" for remark in remarks(tested, ours)]
    said += [f"reference: {remark}" for remark in remarks(known, theirs)]
    first, second = sampling.recorded_method(tested), sampling.recorded_method(known)
    if known.kind == "ir" and first and second and first != second:
        said.append(
            f"the sample records {sampling.NAMES[first]} sampling and the reference "
            f"{sampling.NAMES[second]}; positions and strengths differ between methods"
        )
    return tuple(said)

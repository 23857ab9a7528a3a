"""The overlap test: is there anything in a signal's range that is not that signal?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qspec.nmr.leftovers import Extra, Fitted, explain
from qspec.nmr.lines import Span
from qspec.nmr.lineshape import Pattern, stretch, template_span
from qspec.nmr.measure import Located, Plan
from qspec.nmr.transform import Real

LEAST_PERCENT = 0.5  # the JP says only "obvious"; this figure is the project's choice

_SIGMAS = 5.0
_FIT_HZ = 30.0  # beyond the outer lines
_WATCH_HZ = 15.0  # a line this near is reported even if the range stops short of it
_FIRST_ORDER_MISFIT = 0.02
_EQUIVALENT_MISFIT = 0.004
_UNDECIDED_MISFIT = 0.1


@dataclass(frozen=True)
class Foreign:
    shift_ppm: float
    percent: float  # of the area of the signal that it disturbs


@dataclass(frozen=True, eq=False)
class Overlap:
    """`measured` has no background. The internal standard is its own model."""

    foreign: tuple[Foreign, ...]
    decided: bool
    first_order: bool
    hz: Real = field(repr=False)
    measured: Real = field(repr=False)
    model: Real = field(repr=False)


def find_overlaps(
    plan: Plan, patterns: Sequence[tuple[int, Sequence[float] | None]], silicon: bool
) -> list[Overlap | None]:
    """One result for each signal of `plan`, of which the first is the internal standard.

    `patterns` gives the hydrogens and couplings of the others. Without a signal there is None.
    """
    standard, *signals = plan.signals
    if standard.multiplet is None:
        return [None] * len(plan.signals)
    mhz = plan.mean.spectrum.frequency_mhz
    origin = standard.wanted.shift_ppm * mhz
    under_standard: list[Foreign] = []
    found: list[Overlap | None] = []
    for signal, (hydrogens, couplings) in zip(signals, patterns, strict=True):
        if signal.multiplet is None or signal.area.area <= 0:
            found.append(None)
            continue
        low, high = signal.multiplet.span
        window = max(signal.span[0], low - _FIT_HZ), min(signal.span[1], high + _FIT_HZ)
        data = stretch(plan.mean.spectrum, signal, window, standard, origin)
        if data.hz.size < 30:
            found.append(None)
            continue
        weights = np.clip(data.values - 0.1 * data.values.max(), 0, None)
        centre = float(data.hz @ weights / weights.sum())
        pattern = Pattern(data, centre, max(centre - low, high - centre), couplings, silicon)
        pattern, fitted = _fit(pattern, hydrogens, plan.mean.coarse.noise)
        foreign = list(_lone_lines(plan, signal, window))
        for extra in _flagged(fitted):
            percent = 100 * abs(extra.fraction)
            if extra.kind == "line":
                foreign.append(Foreign(extra.hz / mhz, percent))
            elif extra.fraction > 0:
                foreign.append(Foreign((centre + extra.hz) / mhz, percent))
            else:
                under_standard.append(Foreign((origin + extra.hz) / mhz, percent))
        found.append(
            Overlap(
                tuple(foreign),
                fitted.misfit < _UNDECIDED_MISFIT,
                pattern.couplings_hz is not None,
                data.hz,
                data.values - fitted.baseline,
                fitted.own[data.inside],
            )
        )
    # Every signal sees the same thing under the standard.
    foreign = sorted(under_standard, key=lambda each: -each.percent)[:1]
    foreign += _lone_lines(plan, standard, template_span(standard, origin))
    nothing = np.zeros(0)
    return [Overlap(tuple(foreign), True, False, nothing, nothing, nothing), *found]


def _fit(pattern: Pattern, hydrogens: int, noise: float) -> tuple[Pattern, Fitted]:
    """First order if that fits. Several equivalent hydrogens often have second-order lines, which
    a first-order fit would call foreign, so it must fit them almost perfectly."""
    if pattern.couplings_hz is not None:
        fitted = explain(pattern, noise)
        if fitted.misfit < (_FIRST_ORDER_MISFIT if hydrogens == 1 else _EQUIVALENT_MISFIT):
            return pattern, fitted
    symmetric = replace(pattern, couplings_hz=None)
    return symmetric, explain(symmetric, noise)


def _flagged(fitted: Fitted) -> Iterator[Extra]:
    for extra in fitted.extras:
        size = abs(extra.fraction) if extra.kind == "copy" else extra.fraction
        if 100 * size >= LEAST_PERCENT and extra.sigmas >= _SIGMAS:
            yield extra


def _lone_lines(plan: Plan, signal: Located, fitted: Span) -> Iterator[Foreign]:
    """Lines that the fit does not see, but that lie in the range or just beside the signal."""
    low, high = signal.span
    if signal.multiplet and signal.wanted.range_ppm is None:
        first, last = signal.multiplet.span
        low, high = min(low, first - _WATCH_HZ), max(high, last + _WATCH_HZ)
    for line in plan.mean.lines:
        percent = 100 * np.pi / 2 * line.height * line.width_hz / signal.area.area
        if (
            low < line.hz < high
            and not fitted[0] < line.hz < fitted[1]
            and percent >= LEAST_PERCENT
        ):
            yield Foreign(line.hz / plan.mean.spectrum.frequency_mhz, percent)

"""Fitting a pattern to a signal, and explaining what is left over by foreign signals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.ndimage import maximum_filter1d

from qspec.nmr.lineshape import TEMPLATE_HZ, Bounded, Pattern, Values
from qspec.nmr.transform import Real

_MOST_EXTRAS = 3
_WORTH_TRYING = 0.002  # of the signal's area
_EXTRA_WIDTHS_HZ = (0.3, 3.0, 10.0)
_LEAST_MISFIT = 0.0005

Kind = Literal["line", "copy"]


@dataclass(frozen=True)
class Extra:
    """A lone line at `hz`; or a copy of the multiplet moved by `hz`, as from a related compound.

    A negative copy is a signal under the internal standard, which spoils the template.
    """

    kind: Kind
    hz: float
    width_hz: float = 0.0
    fraction: float = 0.0  # of the signal's own area
    sigmas: float = 0.0


@dataclass(frozen=True, eq=False)
class Fitted:
    values: Values
    extras: Sequence[Extra]
    own: Real  # over the whole period
    baseline: Real
    residual: Real
    misfit: float  # the rms of the residual beyond noise, as a fraction of the signal's height


def explain(pattern: Pattern, noise: float) -> Fitted:
    """`noise` is a density, as in `lines.Profile`."""
    fitter = _Fitter(pattern, noise)
    fitted = fitter.fit({name: start for name, (start, *_) in pattern.parameters().items()}, ())
    while len(fitted.extras) < _MOST_EXTRAS and (extra := fitter.best_extra(fitted)):
        fitted = fitter.fit(fitted.values, (*fitted.extras, extra), fitted)
    return fitter.weighed(fitted)


class _Fitter:
    def __init__(self, pattern: Pattern, noise: float) -> None:
        self.pattern, self.data = pattern, pattern.data
        self.noise = noise / np.sqrt(self.data.step)
        self.smooth = np.vander(np.linspace(-1, 1, self.data.hz.size), 3).T
        reach = max(1, round(self.data.line_width_hz / self.data.step))
        self.envelope = maximum_filter1d(np.clip(self.data.values, 0, None), reach)
        self.correlated = reach  # a line-shape error is alike over this many points

    def weights(self, misfit: float) -> Real:
        return 1 / np.sqrt(self.noise**2 + self.correlated * (misfit * self.envelope) ** 2)

    def fit(self, values: Values, extras: Sequence[Extra], last: Fitted | None = None) -> Fitted:
        """Amplitudes are linear and solved inside; lmfit moves the rest."""
        import lmfit

        parameters = lmfit.Parameters()
        for name, (start, least, most) in self._bounds(values, extras).items():
            # lmfit's steps are relative, so each parameter is scaled to lie between 1 and 2.
            parameters.add(
                name, 1 + np.clip((start - least) / (most - least), 0.01, 0.99), min=1, max=2
            )
        bounds = self._bounds(values, extras)
        weights = self.weights(0.01)

        def unscaled(scaled: lmfit.Parameters) -> dict[str, float]:
            return {
                n: low + (scaled[n].value - 1) * (high - low)
                for n, (_, low, high) in bounds.items()
            }

        def residual(scaled: lmfit.Parameters) -> Real:
            return self._solve(unscaled(scaled), extras, weights, last).residual * weights

        best = lmfit.minimize(
            residual, parameters, ftol=1e-3, xtol=1e-5, epsfcn=1e-8, max_nfev=25 * len(bounds)
        )
        return self._solve(unscaled(best.params), extras, weights, last)

    def best_extra(self, fitted: Fitted) -> Extra | None:
        data = self.data
        weights = self.weights(min(fitted.misfit, 0.01))
        basis = self._basis(fitted, fitted.extras, weights)
        places = data.hz[:: max(1, self.correlated // 3)]
        shifts = np.arange(1.5 * data.line_width_hz + 0.5, TEMPLATE_HZ, data.line_width_hz / 3)
        candidates = [
            *(Extra("line", hz, width) for width in _EXTRA_WIDTHS_HZ for hz in places),
            *(Extra("copy", side * hz) for side in (-1, 1) for hz in shifts),
        ]
        columns = self._extras(fitted.values, candidates, fitted.own)[:, data.inside] * weights
        columns -= columns @ basis @ basis.T
        norms = np.linalg.norm(columns, axis=1) + 1e-300
        sigmas = columns @ (fitted.residual * weights) / norms
        copies = np.array([each.kind == "copy" for each in candidates])
        sigmas = np.where(copies, np.abs(sigmas), sigmas)
        sigmas[sigmas / norms < _WORTH_TRYING] = 0
        return (
            candidates[sigmas.argmax()]
            if sigmas.max() > 1.5 and self._beyond_noise(fitted)
            else None
        )

    def _beyond_noise(self, fitted: Fitted) -> bool:
        smooth = np.convolve(fitted.residual, np.ones(self.correlated), "same")
        wide = np.convolve(fitted.residual, np.ones(4 * self.correlated), "same") / 2
        return bool(
            max(np.abs(smooth).max(), np.abs(wide).max())
            > 3.5 * self.noise * np.sqrt(self.correlated)
        )

    def weighed(self, fitted: Fitted) -> Fitted:
        """With each extra's significance against the noise and the misfit that remains."""
        weights = self.weights(fitted.misfit)
        extras = []
        for extra in fitted.extras:
            basis = self._basis(fitted, [e for e in fitted.extras if e is not extra], weights)
            column = self._extras(fitted.values, [extra], fitted.own)[0, self.data.inside] * weights
            column -= basis @ (basis.T @ column)
            extras.append(
                replace(extra, sigmas=abs(extra.fraction) * float(np.linalg.norm(column)))
            )
        return replace(fitted, extras=extras)

    def _bounds(self, values: Values, extras: Sequence[Extra]) -> dict[str, Bounded]:
        bounds = {n: (values[n], *ends) for n, (_, *ends) in self.pattern.parameters().items()}
        for index, extra in enumerate(extras):
            reach = self.data.line_width_hz / 2 + extra.width_hz / 2
            bounds[f"place{index}"] = (extra.hz, extra.hz - reach, extra.hz + reach)
            if extra.kind == "line":
                bounds[f"width{index}"] = (extra.width_hz, -0.3 * self.data.line_width_hz, 20.0)
        return bounds  # type: ignore[return-value]

    def _extras(self, values: Values, extras: Sequence[Extra], own: Real) -> Real:
        """Each as large as the signal itself."""
        data = self.data
        hz, widths = (np.array([getattr(e, name) for e in extras]) for name in ("hz", "width_hz"))
        copies = np.array([extra.kind == "copy" for extra in extras], dtype=bool)
        signal = np.fft.rfft(own) * data.step
        shapes = np.where(copies[:, None], signal, signal[0].real * self.pattern.line(values))
        moves = data.at(hz + copies * data.period_hz[0])
        return data.spectrum(shapes * moves * np.exp(-np.pi * np.outer(widths, data.time_s)))

    def _solve(
        self, values: Values, extras: Sequence[Extra], weights: Real, last: Fitted | None
    ) -> Fitted:
        data = self.data
        extras = [
            replace(extra, hz=values[f"place{i}"], width_hz=values.get(f"width{i}", 0.0))
            for i, extra in enumerate(extras)
        ]
        shapes = data.spectrum(self.pattern.signals(values))
        rows = [shapes[:, data.inside], self.smooth]
        if last:
            rows.append(self._extras(values, extras, last.own)[:, data.inside])
        design = np.vstack(rows)
        weighted = design * weights
        scales = np.linalg.norm(weighted, axis=1) + 1e-300
        weighted /= scales[:, None]
        normal = weighted @ weighted.T + 1e-10 * np.eye(len(design))
        found = np.linalg.solve(normal, weighted @ (data.values * weights)) / scales
        amplitudes, smooth, sizes = np.split(found, [len(shapes), len(shapes) + 3])
        own, residual = amplitudes @ shapes, data.values - found @ design
        scale = last.own.sum() / max(own.sum(), 1e-3 * last.own.sum()) if last else 1.0
        extras = [replace(e, fraction=float(s * scale)) for e, s in zip(extras, sizes, strict=True)]
        return Fitted(values, extras, own, smooth @ self.smooth, residual, self._misfit(residual))

    def _misfit(self, residual: Real) -> float:
        emphasis = 1 / (self.envelope**2 + (0.05 * self.envelope.max()) ** 2 + 1e-300)
        emphasis *= self.envelope > 0.02 * self.envelope.max()
        # Smoothing has left about 0.4 of the noise's variance in each point.
        excess = (
            emphasis @ (residual**2 - 0.4 * self.noise**2) / (emphasis @ self.envelope**2 + 1e-300)
        )
        # A symmetric pattern has taken up half of whatever misfit there was.
        excess *= 2 if self.pattern.couplings_hz is None else 1
        return float(np.sqrt(max(excess, _LEAST_MISFIT**2)))

    def _basis(self, fitted: Fitted, extras: Sequence[Extra], weights: Real) -> Real:
        """Orthonormal columns for every way in which the weighted model can still move."""
        data, pattern = self.data, self.pattern
        shapes = data.spectrum(pattern.signals(fitted.values))
        amplitudes = np.linalg.lstsq(shapes.T, fitted.own, rcond=1e-6)[0]
        rows = [shapes, *([self._extras(fitted.values, extras, fitted.own)] if extras else [])]
        for name, (_, least, most) in pattern.parameters().items():
            moved = {**fitted.values, name: fitted.values[name] + 1e-4 * (most - least)}
            rows.append((amplitudes @ (data.spectrum(pattern.signals(moved)) - shapes))[None])
        design = np.vstack([np.vstack(rows)[:, data.inside], self.smooth]) * weights
        design /= np.linalg.norm(design, axis=1, keepdims=True) + 1e-300
        vectors, sizes, _ = np.linalg.svd(design.T, full_matrices=False)
        return vectors[:, sizes > 1e-4 * sizes[0]]

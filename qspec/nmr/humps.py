"""Broad lines, such as water or OH, found in what a linear fit leaves over."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import leastsq

from qspec.nmr.transform import Complex, Real

_SIGNIFICANCE = 30.0  # the least gain in chi-square


@dataclass(frozen=True)
class Hump:
    hz: float
    width_hz: float

    def shape(self, hz: Real) -> Complex:
        """Absorption and dispersion, of unit area."""
        return np.asarray(1 / (np.pi * (self.width_hz / 2 + 1j * (hz - self.hz))), complex)


@dataclass(frozen=True, eq=False)
class Leftover:
    """Weighted data at `hz`, of which a linear model explains the span of `basis`."""

    hz: Real
    weights: Real
    data: Real  # the bins, followed by the rows of the priors
    basis: Real  # orthonormal
    widths_hz: tuple[float, float]

    def unexplained(self, columns: Real) -> Real:
        padded = np.zeros((self.data.size, columns.shape[1]))
        padded[: self.hz.size] = columns * self.weights[:, None]
        return padded - self.basis @ (self.basis.T @ padded)


def find_humps(leftover: Leftover, known: Sequence[Hump], most: int) -> list[Hump]:
    """Refine the `known` humps, then add one at a time while that is significant."""
    data = leftover.data - leftover.basis @ (leftover.basis.T @ leftover.data)
    humps, residual = _refine(leftover, data, known) if known else ([], data)
    while len(humps) < most and leftover.hz.size > 10 * (len(humps) + 2):
        guess, gain = _best_guess(leftover, residual, humps)
        if not _significant(2 * gain, residual):
            break
        trial, after = _refine(leftover, data, [*humps, guess])
        if not _significant(float(residual @ residual - after @ after), residual):
            break
        humps, residual = trial, after
    return humps


def _significant(gain: float, residual: Real) -> bool:
    """Above the noise and, where the fit is poor for other reasons, a fair part of the misfit."""
    misfit = float(residual @ residual)
    return gain > _SIGNIFICANCE and gain > min(_SIGNIFICANCE / residual.size, 0.25) * misfit


def _columns(hz: Real, humps: Sequence[Hump]) -> Real:
    return np.array([hump.shape(hz).real for hump in humps]).T.reshape(hz.size, len(humps))


def _best_guess(leftover: Leftover, residual: Real, humps: Sequence[Hump]) -> tuple[Hump, float]:
    hz = leftover.hz
    narrowest, widest = leftover.widths_hz
    # Try the places where the residual is largest, and just beyond the ends.
    smoothed = np.convolve(residual[: hz.size], np.ones(5), "same")
    places = hz[np.argsort(-smoothed, kind="stable")[:48:3]]
    places = np.concatenate([places, places[0] + narrowest * np.array([-4, -2, 2, 4])])
    places = np.concatenate([places, [hz[0] - 5 * narrowest, hz[-1] + 5 * narrowest]])
    centre, width = (
        grid.ravel() for grid in np.meshgrid(places, np.geomspace(1.3 * narrowest, widest / 2, 4))
    )
    columns = leftover.unexplained(1 / ((hz[:, None] - centre) ** 2 + (width / 2) ** 2))
    if humps:
        taken = np.linalg.qr(leftover.unexplained(_columns(hz, humps)))[0]
        columns -= taken @ (taken.T @ columns)
    gains = np.clip(residual @ columns, 0, None) ** 2 / ((columns**2).sum(axis=0) + 1e-300)
    best = int(gains.argmax())
    return Hump(float(centre[best]), float(width[best])), float(gains[best])


def _refine(leftover: Leftover, data: Real, start: Sequence[Hump]) -> tuple[list[Hump], Real]:
    """Least squares over centres and widths; the amplitudes are linear and projected out."""
    low, high = np.log(leftover.widths_hz)
    reach = leftover.hz[0] - 3 * leftover.widths_hz[1], leftover.hz[-1] + 3 * leftover.widths_hz[1]

    def humps_at(x: Real) -> list[Hump]:
        return [
            Hump(
                float(np.clip(hump.hz + (move - 1) * hump.width_hz, *reach)),
                float(np.exp(np.clip(np.log(hump.width_hz) + growth - 1, low, high))),
            )
            for hump, move, growth in zip(start, x[::2], x[1::2], strict=True)
        ]

    def residual(x: Real) -> Real:
        columns = leftover.unexplained(_columns(leftover.hz, humps_at(x)))
        return data - columns @ np.linalg.lstsq(columns, data, rcond=1e-8)[0]

    x = np.ones(2 * len(start))
    x, _, info, *_ = leastsq(
        residual, x, full_output=True, ftol=1e-3, maxfev=12 * (x.size + 1), factor=1.0, diag=x
    )
    return humps_at(x), info["fvec"]

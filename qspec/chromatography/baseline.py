"""The noise and the slow drift of a chromatogram. Widths and positions are in samples."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.signal import fftconvolve, find_peaks

from qspec.readers.trace import Array

Mask = NDArray[np.bool_]

# The baseline's slope is the running median over this many widths of the widest peak.
_DRIFT_WIDTHS = 10


def smoothed(signal: Array, sigma: float) -> Array:
    """A Gaussian filter that continues a sloping baseline past both ends."""
    if sigma < 0.5:
        return signal
    reach = min(int(4 * sigma) + 1, len(signal) - 1)
    kernel = np.exp(-((np.arange(-reach, reach + 1) / sigma) ** 2) / 2)
    padded = np.pad(signal, reach, mode="reflect", reflect_type="odd")
    return fftconvolve(padded, kernel / kernel.sum(), mode="valid")


def noise_level(signal: Array, block: float) -> float:
    """The standard deviation about a parabola, in the quieter stretches of `block` samples."""
    size = int(np.clip(block, 10, max(10, len(signal) // 12)))
    blocks = signal[: len(signal) // size * size].reshape(-1, size).T
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, size), 3))[0]
    spread = np.sqrt(((blocks - basis @ (basis.T @ blocks)) ** 2).sum(axis=0) / (size - 3))
    # A detector that is switched off, or a solvent delay, records a constant.
    live = spread[np.ptp(blocks, axis=0) > 0]
    quiet = float(np.quantile(live if len(live) > len(spread) / 2 else spread, 0.3))
    steps = np.diff(np.unique(signal))
    digit = float(steps.min()) if len(steps) else 0.0
    return max(1.1 * quiet, 0.4 * digit, 1e-7 * float(np.ptp(signal)), 1e-30)


def despiked(signal: Array, noise: float) -> tuple[Array, int]:
    """Mend single samples that stand far off a smooth run of neighbours; count them."""
    padded = np.pad(signal, 2, mode="reflect", reflect_type="odd")
    far_left, left, right, far_right = padded[:-4], padded[1:-3], padded[3:-1], padded[4:]
    expected = (4 * (left + right) - far_left - far_right) / 6
    unrest = np.abs(left - far_left) + np.abs(right - far_right) + np.abs(right - left)
    spikes = np.abs(signal - expected) > np.maximum(10 * noise, 5 * unrest)
    return np.where(spikes, expected, signal), int(spikes.sum())


def without_dips(signal: Array, sigma: float, noise: float) -> Array:
    """Fill negative peaks, such as the solvent's, which would drag a baseline down with them."""
    filled, smooth = signal.copy(), smoothed(signal, sigma)
    minima, facts = find_peaks(-smooth, prominence=10 * noise, width=0, wlen=50_001)
    for index in np.argsort(-facts["prominences"])[:200]:
        at, width = minima[index], int(facts["widths"][index]) + 1
        reach = max(8 * width, len(signal) // 20)
        sides = smooth[max(at - reach, 0) : max(at - width, 0)], smooth[at + width : at + reach]
        if min(map(len, sides)) < 2 * width:
            continue
        # The lowest third of each side is baseline even among peaks; a valley is no lower.
        low, high = np.array([np.quantile(side, (0.1, 0.35)) for side in sides]).T
        if low.min() - smooth[at] > max(8 * noise, 2 * (high - low).max()):
            near = slice(max(at - 4 * width, 0), at + 4 * width)
            above = np.flatnonzero(smooth[near] >= high.min()) + near.start
            start = above[above < at].max(initial=near.start)
            end = above[above > at].min(initial=min(near.stop, len(signal) - 1))
            filled[start : end + 1] = np.linspace(smooth[start], smooth[end], end - start + 1)
    return filled


def outside(length: int, spans: Sequence[tuple[float, float]]) -> Mask:
    free = np.ones(length, dtype=bool)
    for start, end in spans:
        free[max(int(start), 0) : max(int(end) + 1, 0)] = False
    return free


def drift(signal: Array, free: Mask, width: float) -> Array:
    """The slow course of the baseline, up to an offset, from its slope where it is `free`.

    A median of slopes is not moved by steps, dips or peaks that were missed. Bridging the slope
    under a peak lets the baseline bend there as it does on both sides.
    """
    bunch = max(1, int(width / 4))
    slope = np.gradient(smoothed(signal, width / 6))[::bunch]
    index, known = np.arange(len(slope)), free[::bunch]
    if known.sum() < max(4, 0.1 * len(known)):
        return np.zeros(len(signal))
    size = int(_DRIFT_WIDTHS * width / bunch) | 1
    # Mirrored about the median of each end, a slope that keeps changing is followed to the end.
    steady = ndimage.median_filter(slope[known], max(3, size // 8) | 1, mode="nearest")
    slope = np.where(known, slope, np.interp(index, index[known], steady))
    edge = min(max(1, size // 10), len(slope))
    half = min(size // 2, len(slope) - 1)
    before = 2 * np.median(slope[:edge]) - slope[half:0:-1]
    after = 2 * np.median(slope[-edge:]) - slope[-2 : -half - 2 : -1]
    typical = ndimage.median_filter(np.concatenate([before, slope, after]), 2 * half + 1)
    typical = smoothed(typical[half : half + len(slope)], size / 20)
    return np.cumsum(np.interp(np.arange(len(signal)), index * bunch, typical))


def bridged(signal: Array, free: Mask) -> Array:
    """The signal with a straight line wherever it is not free."""
    known = np.flatnonzero(free)
    return np.interp(np.arange(len(signal)), known, signal[known]) if len(known) else signal


def wander(baseline: Array, width: float) -> float:
    """How far a baseline typically bulges over `width`: the noise that such a peak meets.

    NaN marks samples that are not baseline. With too few others, the answer is 0.
    """
    lag = max(1, round(width))
    bulge = baseline[lag:-lag] - (baseline[: -2 * lag] + baseline[2 * lag :]) / 2
    bulge = np.abs(bulge[np.isfinite(bulge)])
    return 1.2 * float(np.median(bulge)) if len(bulge) >= 2 * lag else 0.0


def lower_hull(values: Array) -> list[int]:
    """The samples that a string pulled tight under `values` touches."""
    hull: list[int] = []
    points = values.tolist()
    for x, y in enumerate(points):
        while len(hull) > 1:
            a, b = hull[-2:]
            if (points[b] - points[a]) * (x - a) < (y - points[a]) * (b - a):
                break
            hull.pop()
        hull.append(x)
    return hull

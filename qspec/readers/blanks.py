"""Stretches of zeros in binary data, which are what a failed copy or disk leaves behind."""

import numpy as np
from numpy.typing import NDArray

_SHORTEST = 32  # points


def blank_stretches(values: NDArray[np.float64]) -> list[tuple[int, int]]:
    """The start and the end, as of a slice, of each long run of zeros that sets in at once.

    A signal that fades below the last digit, as at a low gain or in a simulation, is not blank.
    """
    size = np.abs(values)
    runs = np.flatnonzero(np.diff(size == 0, prepend=False, append=False)).reshape(-1, 2)
    faint = max(2 * size.min(where=size > 0, initial=np.inf), 1e-12 * size.max())
    return [
        (start, end)
        for start, end in runs[runs[:, 1] - runs[:, 0] >= _SHORTEST].tolist()
        if start > 0 and size[max(start - 2, 0) : start].max() > faint
    ]

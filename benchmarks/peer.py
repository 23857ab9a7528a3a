"""The best automatic pipeline that nmrglue and pybaselines offer, as the yardstick.

A phase ramp for the digital filter, ACME phasing, the fabc baseline, and windows of 0.15 ppm on
each side. It is told where the standard is. Run as
`python benchmarks/peer.py FOLDER SHIFT...`; it prints the mean of I/N over the folder's FIDs.
"""

import sys
from pathlib import Path

import nmrglue
import numpy as np
from pybaselines import Baseline

STANDARD_PPM = 0.24
WINDOW_PPM = 0.15
JEOL_DELAY_POINTS = 21.109375


def read(path: Path) -> tuple[np.ndarray, float, float, float, float]:
    """The FID, its sweep in Hz, the frequency in MHz, the centre in ppm and the filter's delay."""
    if path.is_dir():
        found, data = nmrglue.bruker.read(str(path), read_pulseprogram=False, read_procs=False)
        p = found["acqus"]
        centre = (p["SFO1"] - p["BF1"]) * 1e6 / p["BF1"]
        return data[: p["TD"] // 2], p["SW_h"], p["BF1"], centre, p["GRPDLY"]
    found, data = nmrglue.jeol.read(str(path))
    p = found["parameters"]
    return data, p["x_sweep"], p["x_freq"] / 1e6, p["x_offset"], JEOL_DELAY_POINTS


def area_per_hydrogen(path: Path, shifts: list[float]) -> float:
    data, sweep, mhz, centre, delay = read(path)
    size = 1 << (2 * data.size - 1).bit_length()
    cycles = np.fft.fftshift(np.fft.fftfreq(size))
    spectrum = np.fft.fftshift(np.fft.fft(data, size)) * np.exp(2j * np.pi * cycles * delay)
    real = nmrglue.proc_autophase.autops(spectrum, "acme", disp=False).real
    real = real * np.sign(real[np.abs(real).argmax()])
    real = real - Baseline().fabc(real, lam=1e12, scale=16)[0]
    ppm = centre + cycles * sweep / mhz
    near = np.abs(ppm - STANDARD_PPM) < 0.05
    ppm = ppm - ppm[near][real[near].argmax()]
    standard, *areas = (real[np.abs(ppm - shift) < WINDOW_PPM].sum() for shift in (0, *shifts))
    return 18 * float(np.mean(areas) / standard)


def mean_area(folder: Path, shifts: list[float]) -> float:
    return float(np.mean([area_per_hydrogen(path, shifts) for path in sorted(folder.iterdir())]))


if __name__ == "__main__":
    print(mean_area(Path(sys.argv[1]), [float(shift) for shift in sys.argv[2:]]))

"""A free induction decay, in one convention for every vendor."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Acquisition:
    """How a FID was recorded. None means that the file does not say; nothing is guessed."""

    nucleus: str | None  # "1H", "13C"
    frequency_mhz: float  # of 0 ppm on the file's own axis
    sweep_hz: float
    centre_ppm: float
    points: int  # complex
    acquisition_time_s: float
    window_ppm: tuple[float, float]  # the usable band, low to high
    group_delay_points: float
    solvent: str | None = None  # as the file spells it
    relaxation_delay_s: float | None = None
    scans: int | None = None
    dummy_scans: int | None = None
    pulse_angle_deg: float | None = None
    spinning: bool | None = None
    carbon_decoupling: bool | None = None
    solvent_suppression: bool | None = None
    temperature_c: float | None = None
    pulse_program: str | None = None
    started: datetime | None = None


@dataclass(frozen=True, eq=False)
class Fid:
    """With f = fftshift(fftfreq(n)) and g the group delay, the spectrum is
    fftshift(fft(data, n)) * exp(2j * pi * f * g), at centre_ppm + f * sweep_hz / frequency_mhz.
    """

    path: Path  # what names it to the user: a folder, a file, or a member below a zip
    format: str  # "bruker", "jeol", "varian" or "jcamp-dx"
    acquisition: Acquisition
    data: NDArray[np.complex128] = field(repr=False)
    files: tuple[Path, ...] = ()  # every file on disk that was read for it
    simulated: bool = False

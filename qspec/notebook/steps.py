"""What became of one FID at each step of an assay."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from qspec.arrays import Array
from qspec.nmr.process import Applied, NmrSpectrum, process
from qspec.nmr.settings import Processing
from qspec.nmr.transform import transform
from qspec.qnmr.assay import Assay
from qspec.readers.fid import Fid
from qspec.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from qspec.report.summary import Summary


@dataclass(frozen=True)
class ProcessingSteps(Result):
    """`areas` are on the scale where the internal standard's is its number of hydrogens."""

    path: Path
    processing: Applied
    standard_ppm: float  # on the file's own axis
    areas: tuple[float, ...]
    purity: float  # %, from this FID alone
    simulated: bool
    _assay: Assay = field(repr=False, compare=False)
    _fid: Fid = field(repr=False, compare=False)
    _settings: Processing = field(repr=False, compare=False)
    _transformed: Array = field(repr=False, compare=False)
    _phased: NmrSpectrum = field(repr=False, compare=False)  # with its baseline still in it
    _final: NmrSpectrum = field(repr=False, compare=False)  # on the internal standard's scale

    def _summary(self) -> Summary:
        from qspec.report.steps import summary

        return summary(self)

    def _draw(self, ax: Axes) -> None:
        from qspec.report.steps import draw

        draw(self, ax)

    def _draw_figure(self, figure: Figure) -> Axes:
        from qspec.report.steps import draw_figure

        return draw_figure(self, figure)


def steps_of(assay: Assay, index: int, fid: Fid, settings: Processing) -> ProcessingSteps:
    repeat = assay.repeats[index]
    with threadpool_limits(1):
        phased = process(fid, settings.model_copy(update={"baseline": "none"}))
    return ProcessingSteps(
        repeat.path,
        repeat.processing,
        repeat.standard_ppm,
        repeat.areas,
        repeat.purity,
        fid.simulated,
        assay,
        fid,
        settings,
        transform(fid, settings)[1].real,
        phased,
        assay._run.recordings[index].spectrum,
    )

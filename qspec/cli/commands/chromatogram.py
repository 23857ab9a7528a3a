"""`qspec chromatogram`."""

from pathlib import Path
from typing import Annotated

import typer

from qspec.cli.options import Channel, Json, Plot, VendorPeaks, option
from qspec.cli.output import emit
from qspec.cli.parse import expand, parse_range

app = typer.Typer()

_INTEGRATION, _FIGURES = "Integration", "Further figures"


@app.command()
def chromatogram(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="A trace or peak table; several give their RSD."),
    ],
    channel: Channel = None,
    vendor_peaks: VendorPeaks = False,
    ranges: Annotated[
        list[str] | None,
        option("A:B", "Integrate these minutes as one peak; repeat it.", _INTEGRATION, "--range"),
    ] = None,
    baseline: Annotated[
        list[str] | None,
        option("A:B", "Draw a straight baseline between these minutes.", _INTEGRATION),
    ] = None,
    window: Annotated[
        str | None, option("A:B", "Keep only the peaks within these minutes.", _INTEGRATION)
    ] = None,
    min_area_percent: Annotated[
        float | None, option("PERCENT", "Drop peaks below this % of the largest.", _INTEGRATION)
    ] = None,
    blank: Annotated[Path | None, option("FILE", "A blank run: gives S/N.", _FIGURES)] = None,
    gradient: Annotated[
        bool,
        typer.Option("--gradient", help="A gradient run: no plates.", rich_help_panel=_FIGURES),
    ] = False,
    hold_up_time: Annotated[
        float | None, option("MIN", "t_M: gives k, the separation factor and r.", _FIGURES)
    ] = None,
    reference_time: Annotated[
        float | None, option("MIN", "The peak that retention is relative to.", _FIGURES)
    ] = None,
    flow: Annotated[float | None, option("ML/MIN", "Gives the retention volume.", _FIGURES)] = None,
    column_length: Annotated[
        float | None, option("MM", "Gives the plate height.", _FIGURES)
    ] = None,
    particle_size: Annotated[
        float | None, option("UM", "In µm: gives the reduced plate height.", _FIGURES)
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Integrate a chromatogram and give the figures of JP 2.00."""
    from qspec.chromatography.chromatogram import chromatogram

    result = chromatogram(
        expand(files),
        channel=channel,
        vendor_peaks=vendor_peaks,
        ranges=[parse_range(text) for text in ranges or ()],
        baselines=[parse_range(text, "--baseline") for text in baseline or ()],
        window=None if window is None else parse_range(window, "--window"),
        min_area_percent=min_area_percent,
        blank=blank,
        gradient=gradient,
        hold_up_time=hold_up_time,
        reference_time=reference_time,
        flow=flow,
        column_length=column_length,
        particle_size=particle_size,
    )
    emit(result, as_json, plot)

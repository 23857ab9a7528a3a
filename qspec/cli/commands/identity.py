"""`qspec identify` and `qspec compare`."""

from pathlib import Path
from typing import Annotated

import typer

from qspec.cli.options import Json, Plot, StandardName
from qspec.cli.output import emit
from qspec.cli.parse import parse_range

app = typer.Typer()

XUnit = Annotated[
    str | None,
    typer.Option(metavar="UNIT", help="nm, cm-1 or um, for a file that names no axis unit."),
]
YUnit = Annotated[
    str | None,
    typer.Option(
        metavar="UNIT", help="absorbance or transmittance, for a file that names neither."
    ),
]
Number = Annotated[
    int | None,
    typer.Option(metavar="N", help="Which spectrum, from 1, of a file that holds several."),
]


@app.command()
def identify(
    standard: StandardName,
    uv: Annotated[Path | None, typer.Option(metavar="FILE", help="The UV spectrum.")] = None,
    ir: Annotated[Path | None, typer.Option(metavar="FILE", help="The IR spectrum.")] = None,
    nmr: Annotated[Path | None, typer.Option(metavar="PATH", help="The 1H FID.")] = None,
    nmr_impurities: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="The FID for an impurity limit, if not that of --nmr."),
    ] = None,
    x_unit: XUnit = None,
    y_unit: YUnit = None,
    spectrum: Number = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Identify a standard by the UV maxima, IR bands and 1H pattern that its monograph lists."""
    from qspec.identity.identify import identify

    result = identify(
        standard,
        uv=uv,
        ir=ir,
        nmr=nmr,
        nmr_impurities=nmr_impurities,
        x_unit=x_unit,
        y_unit=y_unit,
        spectrum=spectrum,
    )
    emit(result, as_json, plot)


@app.command()
def compare(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The sample's UV or IR spectrum.")],
    reference: Annotated[Path, typer.Argument(metavar="REFERENCE", help="The reference spectrum.")],
    range: Annotated[
        str | None, typer.Option(metavar="A:B", help="Compare only this range, in nm or cm-1.")
    ] = None,
    x_unit: XUnit = None,
    y_unit: YUnit = None,
    spectrum: Number = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Compare a UV or IR spectrum with a reference spectrum."""
    from qspec.identity.compare import compare

    span = None if range is None else parse_range(range, example="1800:600")
    result = compare(file, reference, range=span, x_unit=x_unit, y_unit=y_unit, spectrum=spectrum)
    emit(result, as_json, plot)

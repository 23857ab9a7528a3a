"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(metavar: str, help: str, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


StandardName = Annotated[
    str,
    typer.Argument(metavar="STANDARD", help="A name from `qspec list`, or your own TOML file."),
]
Channel = Annotated[
    str | None,
    option("NAME", "Where a chromatogram holds several: a name, position or wavelength."),
]
VendorPeaks = Annotated[
    bool, typer.Option("--vendor-peaks", help="Take the file's own peak table, not its trace.")
]
Lang = Annotated[str, option("en|ja", "English or Japanese.")]
Plot = Annotated[Path | None, option("FILE", "Save a plot (.png, .svg or .pdf).")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of a table.")]

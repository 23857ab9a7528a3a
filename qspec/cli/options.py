"""The arguments and options that several commands share."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, get_args

import typer


def option(metavar: str, help: str, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


def accept_typed_numbers(command: Callable[..., Any]) -> None:
    """Have a command's numeric options read as numbers in files are, full-width digits included."""
    for hint in command.__annotations__.values():
        kind, *settings = get_args(hint) or (hint,)
        if kind in (float, float | None):
            settings[0].parser = _number


def _number(text: str | float) -> float:
    with suppress(ValueError):
        return float(text)
    from qspec.cli.parse import typed_number

    try:
        return typed_number(str(text))
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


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

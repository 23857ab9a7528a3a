"""The `qspec` command: arguments in, report out.

Command modules import the library inside their functions, which keeps `--help` quick.
"""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import qspec
from qspec.cli.commands import (
    catalogue,
    certificate,
    chromatogram,
    chromatography,
    demo,
    dissolution,
    identity,
    info,
    qnmr,
    solvents,
)
from qspec.cli.options import accept_typed_numbers
from qspec.cli.output import tolerate_narrow_encodings
from qspec.errors import QspecError

_PANELS = {
    "Start here": (demo, catalogue),
    "qNMR": (qnmr, info),
    "Identification": (identity,),
    "Chromatography and solvents": (chromatogram, chromatography, solvents),
    "Certificates and their use": (certificate, dissolution),
}
_NEED_NO_ARGUMENTS = (demo.demo, catalogue.list_monographs)

app = typer.Typer(
    name="qspec", add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)
for _panel, _modules in _PANELS.items():
    for _command in (each for module in _modules for each in module.app.registered_commands):
        _command.rich_help_panel = _panel
        _command.no_args_is_help = _command.callback not in _NEED_NO_ARGUMENTS
        if _command.callback:
            accept_typed_numbers(_command.callback)
        app.registered_commands.append(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"qspec {qspec.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Test and certify reference standards to the Japanese Pharmacopoeia.

    Exit status: 0 done or pass, 1 fail or incomplete, 2 bad input.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    tolerate_narrow_encodings()
    try:
        app(arguments, prog_name="qspec")
    except QspecError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)

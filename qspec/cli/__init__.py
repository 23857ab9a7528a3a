"""The `qspec` command: arguments in, report out.

Command modules import the library inside their functions, which keeps `--help` quick.
"""

import importlib
import pkgutil
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import qspec
from qspec.cli import commands
from qspec.cli.output import tolerate_narrow_encodings
from qspec.errors import QspecError

app = typer.Typer(
    name="qspec", add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)
for _module in pkgutil.iter_modules(commands.__path__):
    app.add_typer(importlib.import_module(f"{commands.__name__}.{_module.name}").app)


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

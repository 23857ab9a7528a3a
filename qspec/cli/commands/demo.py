"""`qspec demo`."""

from pathlib import Path
from typing import Annotated

import typer

from qspec.cli.options import Json, Lang
from qspec.cli.output import print_json, print_summary

app = typer.Typer()


@app.command()
def demo(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where the example lots and their pages go.")
    ] = Path("qspec-demo"),
    lang: Lang = "en",
    as_json: Json = False,
) -> None:
    """Run the whole chain on simulated examples: assay, certificates, dissolution."""
    from qspec.demo import run_demo

    steps = {}
    for step in run_demo(out, lang):
        steps[step.key] = step.content
        if not as_json:
            print_summary(step.summary)
            print()
    if as_json:
        print_json(steps)

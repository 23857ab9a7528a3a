"""The options and the output that all commands share."""

from __future__ import annotations

import codecs
import io
import json
import sys
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from qspec.report.summary import Summary
    from qspec.result import Result

_SPELLED = {"µ": "u", "μ": "u", "δ": "delta", "±": "+/-", "°": "deg ", "×": "x", "─": "-", "−": "-"}


def emit(result: Result, as_json: bool, plot: Path | None = None) -> None:
    """Save the plot, print the result, and exit 1 if it has a verdict other than `pass`."""
    if plot is not None:
        from qspec.report.figures import save

        save(result, plot)
    if as_json:
        print_json(result.to_dict())
    else:
        print_summary(result._summary())
    if getattr(result, "verdict", None) in ("fail", "incomplete"):
        raise typer.Exit(1)


def print_json(content: dict[str, Any]) -> None:
    # ASCII escapes make the output the same JSON in every console encoding.
    print(json.dumps(content, indent=2, allow_nan=False))


def print_summary(summary: Summary) -> None:
    from qspec.report.terminal import show

    show(summary)


def tolerate_narrow_encodings() -> None:
    """Spell out what a cp932 or ASCII console cannot show, rather than crash on it."""
    codecs.register_error("qspec-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="qspec-spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    spelled = (
        _SPELLED.get(char)
        or unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
        or "?"
        for char in error.object[error.start : error.end]
    )
    return "".join(spelled), error.end

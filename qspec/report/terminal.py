"""A summary as a terminal table. All text goes through `Text`, so none is read as markup."""

import io
import re

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from qspec.report.summary import Grid, Summary, found, required

_STYLES = {"pass": "green", "fail": "bold red", "unknown": "yellow", "incomplete": "bold yellow"}
_REDIRECTED_WIDTH = 120


def show(summary: Summary) -> None:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _REDIRECTED_WIDTH
    _render(summary, console)


def as_text(summary: Summary) -> str:
    buffer = io.StringIO()
    console = Console(file=buffer, width=_REDIRECTED_WIDTH, color_system=None, force_jupyter=False)
    _render(summary, console)
    return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines())


def _text(content: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", " ", content), style)


def _render(summary: Summary, console: Console) -> None:
    console.print(_text(summary.title, "bold"))
    facts = Table.grid(padding=(0, 2))
    facts.add_column(no_wrap=True)
    facts.add_column(overflow="fold")
    if summary.verdict:
        facts.add_row("Verdict", _text(summary.verdict.upper(), _STYLES[summary.verdict]))
    for label, value in summary.facts:
        facts.add_row(_text(label), _text(value))
    if facts.rows:
        console.print(facts)
    for grid in summary.grids:
        _render_grid(grid, console)
    if summary.checks:
        rows = [
            (c.title, found(c) + " (declared)" * c.declared, required(c), c.status)
            for c in summary.checks
        ]
        _render_grid(Grid("", ("Check", "Found", "Limit", "Status"), rows), console)
    notes = [f"{check.title}: {check.note}" for check in summary.checks if check.note]
    if notes or summary.notes:
        console.print()
    for note in (*notes, *summary.notes):
        console.print(_text(f"- {note}"))


def _render_grid(grid: Grid, console: Console) -> None:
    console.print()
    if grid.title:
        console.print(_text(grid.title, "bold"))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, numeric in zip(grid.columns, grid.numeric, strict=True):
        table.add_column(_text(column), justify="right" if numeric else "left", overflow="fold")
    for row in grid.rows:
        table.add_row(*(_text(cell, _STYLES.get(cell, "")) for cell in row))
    console.print(table)

"""What every result can do: turn into JSON, a terminal table, a notebook view and a plot."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from qspec.checks import Check, Verdict, verdict_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from qspec.report.summary import Summary


def plain(value: Any) -> Any:
    """`value` in JSON's types. Fields named with a leading underscore are left out."""
    if isinstance(value, Result):
        return value.to_dict()
    if dataclasses.is_dataclass(value):
        return _public_fields(value)
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json", exclude_none=True)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, date):
        return value.isoformat()
    return str(value) if isinstance(value, Decimal) else value


def _public_fields(record: Any) -> dict[str, Any]:
    names = (field.name for field in dataclasses.fields(record))
    return {name: plain(getattr(record, name)) for name in names if not name.startswith("_")}


class Result:
    """Base of the frozen dataclasses that qspec returns.

    A subclass keeps bulky arrays in fields named with a leading underscore, and hands `_summary`
    and `_draw` (and `_draw_figure`, for several panels) on to its module in `qspec.report`.
    """

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints with `--json`."""
        return _public_fields(self)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the main panel on `ax`, or every panel on a new figure; return the main axes."""
        from qspec.report.figures import plot

        return plot(self, ax)

    def __str__(self) -> str:
        from qspec.report.terminal import as_text

        return as_text(self._summary())

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        """IPython's console shows this, and a notebook stores it beside the HTML."""
        return {"text/plain": str(self)}

    def _repr_html_(self) -> str:
        from qspec.report.html import fragment

        return fragment(self)

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _draw(self, ax: Axes) -> None:
        raise NotImplementedError

    def _draw_figure(self, figure: Figure) -> Axes:
        ax = figure.add_subplot()
        self._draw(ax)
        return ax


class JudgedResult(Result):
    """A result whose `checks` field decides a verdict."""

    checks: tuple[Check, ...]

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.checks)

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, **super().to_dict()}

"""What a result shows, as plain strings that the terminal and HTML both lay out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from qspec.checks import Check, Verdict

MISSING = "-"


@dataclass(frozen=True)
class Grid:
    """A table of text. Columns that hold only numbers are aligned right."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]

    @property
    def numeric(self) -> list[bool]:
        return [
            all(re.fullmatch(r"[-+\d.e]*( ?%)?", row[column]) for row in self.rows)
            for column in range(len(self.columns))
        ]


@dataclass(frozen=True)
class Summary:
    """Shown in this order: title, verdict, facts, grids, checks, notes."""

    title: str
    facts: Sequence[tuple[str, str]] = ()
    grids: Sequence[Grid] = ()
    checks: Sequence[Check] = ()
    notes: Sequence[str] = ()
    verdict: Verdict | None = None


def fixed(value: float | None, decimals: int) -> str:
    return MISSING if value is None else f"{value:z.{decimals}f}"


def found(check: Check) -> str:
    """A check's value, with two more decimals than its limit, so that its rounding can be seen."""
    if check.value is None:
        return MISSING
    if isinstance(check.value, str):
        return check.value
    decimals = max((len(digits) for digits in re.findall(r"\.(\d+)", check.limit)), default=0)
    text = fixed(check.value, decimals if abs(check.value) >= 1000 else decimals + 2)
    return f"{text.removesuffix('.00') if decimals == 0 else text} {check.unit}".strip()


def required(check: Check) -> str:
    """A check's limit with its unit after the last number: "60 s or more"."""
    if not check.unit:
        return check.limit
    return re.sub(r"(\d)(?!.*\d)", lambda digit: f"{digit[1]} {check.unit}", check.limit)

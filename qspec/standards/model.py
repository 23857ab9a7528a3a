"""A reference standard's monograph. Each table is one test; an absent table is not required."""

from typing import Literal

from qspec.readers.documents import Model, Positive
from qspec.standards.formula import Formula, molar_mass
from qspec.standards.qnmr import QnmrMethod


class Standard(Model):
    format_version: Literal[1] = 1
    name: str  # lower case with hyphens; the file's stem unless given
    english_name: str
    japanese_name: str | None = None
    formula: Formula | None = None  # of the form that the content refers to
    molar_mass: Positive | None = None  # as printed; otherwise from the formula
    source: str = ""
    qnmr: QnmrMethod | None = None

    @property
    def mass_per_mole(self) -> float | None:
        return self.molar_mass or (molar_mass(self.formula) if self.formula else None)

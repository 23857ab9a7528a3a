"""The suitability of a monograph's HPLC systems, judged when chromatograms are given."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from qspec.checks import Check
from qspec.chromatography.runs import SuitabilityRuns
from qspec.dissolution.judgement import Finding
from qspec.dissolution.model import Hplc, Product
from qspec.dissolution.standards import by_analyte
from qspec.errors import InputError
from qspec.files import PathLike
from qspec.readers.documents import validate
from qspec.standards.chromatography import Suitability

Files = PathLike | Sequence[PathLike]
Chromatograms = Files | Mapping[str, Files]


def judge_systems(product: Product, given: Chromatograms) -> tuple[list[Finding], list[str]]:
    """The findings of the systems that have chromatograms, and a note for each of the others."""
    files = _files_by_system(product, given)
    findings, notes = [], []
    for index, system in enumerate(product.hplc):
        if system.suitability is None:
            continue
        name = " and ".join(system.analytes)
        if not files.get(index):
            notes.append(
                f"HPLC system suitability for {name} was not judged: no chromatograms given."
            )
            continue
        for check in _judge(system, system.suitability, files[index]):
            if len(product.hplc) > 1:
                check = replace(check, id=f"{check.id}-system-{index + 1}")
            findings.append(Finding(check, _NEXT_STEPS[check.status].format(name)))
    return findings, notes


_NEXT_STEPS = {
    "pass": "",
    "unknown": "give every injection that the system suitability for {} needs",
    "fail": "make the HPLC system for {} suitable and measure again",
}


def _judge(system: Hplc, limits: Suitability, files: list[Path]) -> Sequence[Check]:
    from qspec.chromatography.suitability import judge_suitability

    return judge_suitability(limits, validate(SuitabilityRuns, {"repeats": files}))


def _files_by_system(product: Product, given: Chromatograms) -> dict[int, list[Path]]:
    systems = {name: i for i, x in enumerate(product.hplc) if x.suitability for name in x.analytes}
    if isinstance(given, Mapping):
        named = by_analyte(product, given)
    elif not _paths(given):
        named = []
    elif len(set(systems.values())) > 1:
        raise InputError(
            f"{product.name} has several HPLC systems; give each chromatogram as ANALYTE=FILE"
        )
    else:
        named = [(next(iter(systems), product.analytes[0].name), given)]
    files: dict[int, list[Path]] = {}
    for analyte, paths in named:
        if analyte not in systems:
            raise InputError(
                f"{product.name} sets no HPLC suitability for {analyte}; give no chromatogram"
            )
        files.setdefault(systems[analyte], []).extend(_paths(paths))
    return files


def _paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else [Path(x) for x in files]

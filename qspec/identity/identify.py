"""All the identification tests of one monograph."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from qspec.checks import Check
from qspec.errors import InputError
from qspec.files import PathLike, shipped
from qspec.identity.listed import CLAUSES, TITLES, SpectrumIdentity, identify_ir, identify_uv
from qspec.readers.fid import Fid
from qspec.readers.fids import read_fid
from qspec.readers.spectra import read_spectrum
from qspec.readers.spectrum import Kind, Spectrum
from qspec.result import JudgedResult
from qspec.standards.catalogue import load_standard, locate
from qspec.standards.model import Standard

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from qspec.report.summary import Summary


@dataclass(frozen=True)
class Identification(JudgedResult):
    """One check for each test of the monograph, and the result of each test that was run.

    `files` is every file that was read, a monograph of the user's own included. `options` holds
    the keyword arguments, other than spectra, that were given.
    """

    standard: str
    uv: SpectrumIdentity | None
    ir: SpectrumIdentity | None
    nmr: JudgedResult | None
    files: tuple[Path, ...]
    options: dict[str, str | int]
    checks: tuple[Check, ...]

    @property
    def tests(self) -> list[JudgedResult]:
        return [test for test in (self.uv, self.ir, self.nmr) if test is not None]

    def _summary(self) -> Summary:
        from qspec.report.identity import identification_summary

        return identification_summary(self)

    def _draw(self, ax: Axes) -> None:
        self.tests[-1]._draw(ax)

    def _draw_figure(self, figure: Figure) -> Axes:
        from qspec.report.identity_plots import draw_panels

        return draw_panels(self.tests, figure)


def identify(
    standard: PathLike | Standard,
    *,
    uv: PathLike | Spectrum | None = None,
    ir: PathLike | Spectrum | None = None,
    nmr: PathLike | Fid | None = None,
    nmr_impurities: PathLike | Fid | None = None,
    x_unit: str | None = None,
    y_unit: str | None = None,
    spectrum: int | None = None,
) -> Identification:
    """Run a monograph's identification tests. One that is given no spectrum stays `unknown`.

    `nmr` is a FID. `nmr_impurities` is a second one, where the monograph limits an impurity in
    a solution of its own; without it, `nmr` serves for both.
    `x_unit` and `y_unit` count for a file that names no unit; `spectrum` picks one of several
    in a file, from 1.
    """
    monograph = load_standard(standard)
    name = monograph.english_name
    required = [test for test in TITLES if getattr(monograph, test) is not None]
    _check_request(name, required, {"uv": uv, "ir": ir, "nmr": nmr})

    def read(file: PathLike | Spectrum, kind: Kind) -> Spectrum:
        if isinstance(file, Spectrum):
            return file
        return read_spectrum(file, x_unit=x_unit, y_unit=y_unit, number=spectrum, kind=kind)

    uv_result = ir_result = None
    if monograph.uv and uv is not None:
        uv_result = identify_uv(monograph.uv, read(uv, "uv"), standard=name)
    if monograph.ir and ir is not None:
        ir_result = identify_ir(monograph.ir, read(ir, "ir"), standard=name)
    fids = [f if isinstance(f, Fid) else read_fid(f) for f in (nmr, nmr_impurities) if f]
    files = _own_monograph(standard)
    files += [Path(f) for f in (uv, ir) if f is not None and not isinstance(f, Spectrum)]
    files += [file for fid in fids for file in fid.files]
    given = {"x_unit": x_unit, "y_unit": y_unit, "spectrum": spectrum}
    options = {key: value for key, value in given.items() if value is not None}
    results = {"uv": uv_result, "ir": ir_result, "nmr": None}
    checks = (check for test in required for check in _checks(test, results[test]))
    return Identification(
        name, uv_result, ir_result, None, tuple(dict.fromkeys(files)), options, tuple(checks)
    )


def _own_monograph(standard: PathLike | Standard) -> list[Path]:
    if isinstance(standard, Standard):
        return []
    catalogue = shipped("reference_standards")
    file = locate(standard, catalogue, "standard")
    return [] if file.parent == catalogue else [file]


def _check_request(name: str, required: list[str], files: dict[str, object]) -> None:
    if not required:
        raise InputError(
            f"the monograph of {name} lists no spectrum to identify it by; "
            "use `qspec compare` with a reference spectrum"
        )
    options = " and ".join(f"--{test}" for test in required)
    given = [test for test, file in files.items() if file is not None]
    if not given:
        raise InputError(f"no spectrum was given; {name} is identified with {options}")
    if unwanted := [test for test in given if test not in required]:
        raise InputError(
            f"the monograph of {name} has no {unwanted[0].upper()} test; give only {options}"
        )


def _checks(test: str, result: JudgedResult | None) -> tuple[Check, ...]:
    if result is not None:
        return result.checks
    note = f"not measured; give --{test}"
    return (Check(test, TITLES[test], "unknown", None, "as listed", "", CLAUSES[test], note),)

"""`qspec chromatogram`, and the chromatographic tests of a monograph."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from qspec.cli.output import Json, Plot, StandardName, emit
from qspec.errors import InputError

app = typer.Typer()

_INTEGRATION, _FIGURES, _SUITABILITY = "Integration", "Further figures", "System suitability"


def _option(metavar: str, help: str, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


Standards = Annotated[
    list[Path] | None,
    typer.Argument(metavar="INJECTION", help="Repeat injections of the standard solution."),
]
Channel = Annotated[
    str | None, _option("NAME", "Where a file holds several: a name, position or wavelength.")
]
VendorPeaks = Annotated[
    bool, typer.Option("--vendor-peaks", help="Take the file's own peak table, not its trace.")
]
RetentionTime = Annotated[
    float | None, _option("MIN", "The main peak's time, if it is not the largest.")
]
Performance = Annotated[
    Path | None, _option("FILE", "The run for plates, symmetry and resolution.", _SUITABILITY)
]
Detection = Annotated[
    Path | None, _option("FILE", "The run of the diluted standard solution.", _SUITABILITY)
]
Blank = Annotated[Path | None, _option("FILE", "A blank run, for S/N.", _SUITABILITY)]
PeakNames = Annotated[
    list[str] | None,
    _option("NAME=MIN", "Name a peak by its retention time; repeat it.", _SUITABILITY),
]


@app.command(no_args_is_help=True)
def chromatogram(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="A trace or peak table; several give their RSD."),
    ],
    channel: Channel = None,
    vendor_peaks: VendorPeaks = False,
    ranges: Annotated[
        list[str] | None,
        _option("A:B", "Integrate these minutes as one peak; repeat it.", _INTEGRATION, "--range"),
    ] = None,
    baseline: Annotated[
        list[str] | None,
        _option("A:B", "Draw a straight baseline between these minutes.", _INTEGRATION),
    ] = None,
    window: Annotated[
        str | None, _option("A:B", "Keep only the peaks within these minutes.", _INTEGRATION)
    ] = None,
    min_area_percent: Annotated[
        float | None, _option("PERCENT", "Drop peaks below this % of the largest.", _INTEGRATION)
    ] = None,
    blank: Annotated[Path | None, _option("FILE", "A blank run: gives S/N.", _FIGURES)] = None,
    gradient: Annotated[
        bool,
        typer.Option("--gradient", help="A gradient run: no plates.", rich_help_panel=_FIGURES),
    ] = False,
    hold_up_time: Annotated[
        float | None, _option("MIN", "t_M: gives k, the separation factor and r.", _FIGURES)
    ] = None,
    reference_time: Annotated[
        float | None, _option("MIN", "The peak that retention is relative to.", _FIGURES)
    ] = None,
    flow: Annotated[
        float | None, _option("ML/MIN", "Gives the retention volume.", _FIGURES)
    ] = None,
    column_length: Annotated[
        float | None, _option("MM", "Gives the plate height.", _FIGURES)
    ] = None,
    particle_size: Annotated[
        float | None, _option("UM", "In µm: gives the reduced plate height.", _FIGURES)
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Integrate a chromatogram and give the figures of JP 2.00."""
    from qspec.chromatography.chromatogram import chromatogram

    result = chromatogram(
        _files(files),
        channel=channel,
        vendor_peaks=vendor_peaks,
        ranges=[_span(text, "--range") for text in ranges or ()],
        baselines=[_span(text, "--baseline") for text in baseline or ()],
        window=None if window is None else _span(window, "--window"),
        min_area_percent=min_area_percent,
        blank=blank,
        gradient=gradient,
        hold_up_time=hold_up_time,
        reference_time=reference_time,
        flow=flow,
        column_length=column_length,
        particle_size=particle_size,
    )
    emit(result, as_json, plot)


@app.command(no_args_is_help=True)
def peak_purity(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="Times down the first column, wavelengths along the first row."
        ),
    ],
    standard: Annotated[
        str | None, _option("NAME", "Take the wavelengths and suitability from this monograph.")
    ] = None,
    retention_time: RetentionTime = None,
    wavelength: Annotated[float | None, _option("NM", "Find the peak at this wavelength.")] = None,
    wavelength_range: Annotated[str | None, _option("A:B", "Compare only these nm.")] = None,
    tolerance: Annotated[
        float, _option("DEGREES", "The angle allowed between spectra, before noise.")
    ] = 1.0,
    performance: Performance = None,
    peak: PeakNames = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Compare the spectra at a peak's apex and half heights (JP 9.41)."""
    from qspec.chromatography.purity import peak_purity

    span = None if wavelength_range is None else _span(wavelength_range, "--wavelength-range")
    result = peak_purity(
        file,
        standard=standard,
        retention_time=retention_time,
        wavelength=wavelength,
        wavelength_range=span,
        tolerance=tolerance,
        suitability=_runs(None, peak, performance=performance),
    )
    emit(result, as_json, plot)


@app.command(no_args_is_help=True)
def related_substances(
    standard: StandardName,
    sample: Annotated[Path, typer.Argument(metavar="SAMPLE", help="The sample solution's run.")],
    injections: Standards = None,
    reference: Annotated[
        Path | None, _option("FILE", "Compare with this run, not with the mean of the repeats.")
    ] = None,
    solvent_end: Annotated[
        float | None, _option("MIN", "Leave out the peaks before this time.")
    ] = None,
    retention_time: RetentionTime = None,
    channel: Channel = None,
    vendor_peaks: VendorPeaks = False,
    performance: Performance = None,
    detection: Detection = None,
    blank: Blank = None,
    peak: PeakNames = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Judge a standard's related substances, and the suitability of the system."""
    from qspec.chromatography.related import related_substances

    result = related_substances(
        standard,
        sample,
        reference=reference,
        solvent_end=solvent_end,
        retention_time=retention_time,
        channel=channel,
        vendor_peaks=vendor_peaks,
        suitability=_runs(
            injections, peak, performance=performance, detection=detection, blank=blank
        ),
    )
    emit(result, as_json, plot)


@app.command(no_args_is_help=True)
def suitability(
    monograph: Annotated[
        str,
        typer.Argument(
            metavar="MONOGRAPH", help="A standard, a product, an assay, or your own TOML file."
        ),
    ],
    injections: Standards = None,
    system: Annotated[
        str | None, _option("NAME", "Where the monograph has several: its test or its analyte.")
    ] = None,
    channel: Channel = None,
    vendor_peaks: VendorPeaks = False,
    performance: Performance = None,
    detection: Detection = None,
    blank: Blank = None,
    peak: PeakNames = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Judge a chromatographic system against its monograph, before any sample is run."""
    from qspec.chromatography.system import system_suitability

    runs = _runs(injections, peak, performance=performance, detection=detection, blank=blank)
    result = system_suitability(
        monograph, system=system, channel=channel, vendor_peaks=vendor_peaks, **runs
    )
    emit(result, as_json, plot)


@app.command(no_args_is_help=True)
def external_standard(
    method: Annotated[
        str, typer.Argument(metavar="METHOD", help="maoto-extract, or your own TOML file.")
    ],
    sample: Annotated[
        str, typer.Argument(metavar="SAMPLE", help="The sample solution's run, or its area A_T.")
    ],
    standard_mass: Annotated[float, _option("MG", "M_S, as weighed.")],
    injections: Standards = None,
    reference: Annotated[
        str | None, _option("FILE|AREA", "A_S, if it is not the mean of the repeats.")
    ] = None,
    certificate: Annotated[
        Path | None, _option("FILE", "The standard's certificate.json; corrects M_S.")
    ] = None,
    standard_purity: Annotated[
        float | None, _option("PERCENT", "The standard's purity, if it has no certificate.")
    ] = None,
    standard_loss: Annotated[
        float | None, _option("PERCENT", "Its water or loss on drying, if the method subtracts it.")
    ] = None,
    sample_mass: Annotated[float | None, _option("G", "Gives the content in %.")] = None,
    retention_time: RetentionTime = None,
    channel: Channel = None,
    vendor_peaks: VendorPeaks = False,
    performance: Performance = None,
    detection: Detection = None,
    blank: Blank = None,
    peak: PeakNames = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Assay a sample against an external standard, as for amygdalin in Maoto extract."""
    from qspec.chromatography.assay import external_standard

    result = external_standard(
        method,
        _area_or_file(sample),
        reference=None if reference is None else _area_or_file(reference),
        standard_mass=standard_mass,
        certificate=certificate,
        standard_purity=standard_purity,
        standard_loss=standard_loss,
        sample_mass=sample_mass,
        retention_time=retention_time,
        channel=channel,
        vendor_peaks=vendor_peaks,
        suitability=_runs(
            injections, peak, performance=performance, detection=detection, blank=blank
        ),
    )
    emit(result, as_json, plot)


def _files(paths: list[Path]) -> list[Path]:
    """With a * in a file's name expanded, which not every shell does."""
    found: list[Path] = []
    for path in paths:
        pattern = re.sub(r"\*+", "*", path.name.replace("[", "[[]"))
        found += ("*" in pattern and sorted(path.parent.glob(pattern))) or [path]
    return found


def _runs(repeats: list[Path] | None, peaks: list[str] | None, **files: Any) -> dict[str, Any]:
    from qspec.readers.text import tidy

    times: dict[str, float] = {}
    for text in peaks or ():
        name, _, time = tidy(text).rpartition("=")
        if not name or name in times:
            raise InputError(f"--peak: name each peak once, as in epinastine=6.1, not {text!r}")
        times[name] = _number(time, "--peak")
    return {"repeats": _files(repeats or []), "retention_times": times, **files}


def _span(text: str, option: str) -> tuple[float, float]:
    from qspec.readers.text import tidy

    parts = tidy(text).split(":")
    if len(parts) != 2:
        raise InputError(f"{option}: write two numbers with a colon between them, not {text!r}")
    return _number(parts[0], option), _number(parts[1], option)


def _number(text: str, option: str) -> float:
    from qspec.readers.text import tidy, to_number

    try:
        return to_number(tidy(text), None if "," in text else ".")
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def _area_or_file(text: str) -> float | Path:
    from qspec.readers.text import is_number, tidy

    is_area = is_number(tidy(text)) and not (len(text) < 100 and Path(text).is_file())
    return _number(text, "the area") if is_area else Path(text)

"""Write the simulated FIDs of spectra/."""

from pathlib import Path

from qspec.qnmr.simulate import Spectrometer, Tube, write_run

WEIGHED = {"mass": 5.012, "is_mass": 1.003, "is_purity": 99.9}


def write_examples(spectra: Path) -> None:
    ferulic, ibuprofen = Tube("ferulic-acid", 99.5, **WEIGHED), Tube("ibuprofen", 99.7, **WEIGHED)
    write_run(spectra / "ferulic-acid" / "fids", ferulic, Spectrometer("bruker"), seed=1)
    write_run(spectra / "ibuprofen" / "fids", ibuprofen, Spectrometer("jeol"), seed=2)


if __name__ == "__main__":
    write_examples(Path(__file__).resolve().parent.parent / "spectra")

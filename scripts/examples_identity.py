"""Write the simulated identification spectra in spectra/."""

from pathlib import Path

from qspec.identity import simulate, simulate_nmr
from qspec.identity.simulate import Line
from qspec.nmr.writers import write_bruker
from qspec.standards.catalogue import load_standard

# Invented bands that make a spectrum look like one; none is near a listed band.
UNLISTED = [
    Line(3050, 0.25, 160), Line(2920, 0.15, 50), Line(1490, 0.3, 12), Line(1448, 0.25, 14),
    Line(1195, 0.12, 12), Line(1040, 0.1, 10), Line(905, 0.08, 9), Line(620, 0.15, 16),
]  # fmt: skip


def write_examples(spectra: Path) -> None:
    for name in ("epinastine-hydrochloride", "flutamide"):
        standard, folder = load_standard(name), spectra / name
        lines = simulate.ir_lines(standard.ir) + UNLISTED
        simulate.write_jcamp(simulate.simulate_ir(lines, step_cm1=2), folder / "ir.jdx")
        if standard.uv:
            simulate.write_csv(
                simulate.simulate_uv(simulate.uv_lines(standard.uv)), folder / "uv.csv"
            )
            thinner = [line._replace(height=0.6 * line.height) for line in lines]
            reference = simulate.simulate_ir(thinner, step_cm1=2, slope=0.01, seed=1)
            simulate.write_jcamp(reference, folder / "ir-reference.jdx")
    fid = simulate_nmr.simulate_fid(simulate_nmr.flutamide_tube(macrogol_percent=0.05))
    write_bruker(spectra / "flutamide" / "nmr", fid.acquisition, fid.data, "flutamide")


if __name__ == "__main__":
    write_examples(Path(__file__).resolve().parent.parent / "spectra")

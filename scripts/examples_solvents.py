"""Write the simulated examples that docs/solvents.md uses."""

from pathlib import Path

RESULTS = """\
Simulated results: not from a real sample
solvent,ppm
methanol,250
トルエン,40
"1,4-dioxane",<10
ethanol,1200
"""

PRODUCT = """\
# Simulated: not a real product. The excipient is above option 1; the product meets option 2.

[[components]]
name = "drug substance"
daily_mass_g = 0.5
ppm = { acetonitrile = 300, methanol = 900 }

[[components]]
name = "lactose"
daily_mass_g = 3.0
ppm = { acetonitrile = 600 }

[[components]]
name = "magnesium stearate"
daily_mass_g = 0.05
ppm = {}
"""

HEADSPACE = """\
# Simulated: not a real sample. Toluene goes through procedures A, B and C.
expected = ["methanol", "toluene"]

[procedure_a]
signal_to_noise = 12
lowest_signal_to_noise = 6
resolution = 1.8
rsd = 4.2
peaks.methanol = { test = 210, standard = 1480 }
peaks.toluene = { test = 9500, standard = 9100 }
peaks."1,1,1-trichloroethane" = { test = 880, standard = 40 }

[procedure_b]
signal_to_noise = 15
lowest_signal_to_noise = 5
resolution = 1.4
rsd = 5.0
peaks.toluene = { test = 8800, standard = 8700 }

[procedure_c]
water_soluble = true
sample_mass_g = 0.2512
resolution = 1.8

[procedure_c.peaks.toluene]
standard_ug_per_ml = 44.5
test = 9500
spiked = 20400
repeat_areas = [9100, 9350, 8920, 9210, 9040, 9280]
"""


def write_examples(spectra: Path) -> None:
    folder = spectra / "solvents"
    folder.mkdir(parents=True, exist_ok=True)
    files = {"results.csv": RESULTS, "product.toml": PRODUCT, "headspace.toml": HEADSPACE}
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write_examples(Path(__file__).resolve().parent.parent / "spectra")

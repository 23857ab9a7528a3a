"""Write the simulated dissolution table in spectra/."""

from pathlib import Path

import numpy as np

MEAN_PERCENT = {15: 52.0, 30: 76.0, 45: 88.0}  # by minutes
LABEL_MG, DILUTION, STANDARD_MG, STANDARD_AREA, FACTOR = 200, 2, 28.12, 251480, 360


def write_examples(spectra: Path) -> None:
    """Six ibuprofen tablets of 200 mg, as peak areas."""
    random = np.random.default_rng(610)
    area_per_percent = STANDARD_AREA * LABEL_MG / (STANDARD_MG * DILUTION * FACTOR)
    lines = [
        "# Simulated data: no tablet was tested",
        "unit,time,label,dilution,standard_mass,standard_response,response",
    ]
    for unit, scale in enumerate(random.normal(1, 0.03, 6), 1):
        for time, percent in MEAN_PERCENT.items():
            area = area_per_percent * (scale * percent + random.normal(0, 0.8))
            lines.append(
                f"{unit},{time},{LABEL_MG},{DILUTION},{STANDARD_MG},{STANDARD_AREA},{area:.0f}"
            )
    path = spectra / "ibuprofen" / "dissolution.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write_examples(Path(__file__).resolve().parent.parent / "spectra")

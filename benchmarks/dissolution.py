"""How the time of a dissolution calculation grows from 10,000 rows to 100,000.

Run as `python benchmarks/dissolution.py`. The tables are simulated. Times are processor time,
from the CSV file to the result's JSON object. Each of three rounds sets one large run against the
mean of ten small ones, so that both meet the same load; the round with the middle ratio is shown.
"""

import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

from qspec.dissolution.dissolve import dissolve

SIZES = (10_000, 100_000)
Layout = Callable[[int], tuple[int, float]]  # a row's number to its unit and time

# Ozagrel replaces the medium, so each reading also needs the sum of those before it.
LAYOUTS: dict[str, Layout] = {
    "many units, 3 times": lambda row: (row // 3 + 1, (15, 45, 120)[row % 3]),
    "6 units, many times": lambda row: (row % 6 + 1, (row // 6 + 1) / 4),
}


def write_table(path: Path, rows: int, layout: Layout) -> None:
    noise = random.Random(610)
    lines = ["unit,time,label,dilution,standard_mass,standard_loss,standard_response,response"]
    for unit, minutes in map(layout, range(rows)):
        lines.append(f"{unit},{minutes},100,20,22.1,6.4,0.5120,{noise.uniform(0.1, 0.5):.4f}")
    path.write_text("\n".join(lines), encoding="utf-8")


def seconds(path: Path) -> float:
    start = time.process_time()
    dissolve("ozagrel-hydrochloride-tablets", path, standard_purity=99.8).to_dict()
    return time.process_time() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, layout in LAYOUTS.items():
            paths = [Path(folder, f"{rows}.csv") for rows in SIZES]
            for path, rows in zip(paths, SIZES, strict=True):
                write_table(path, rows, layout)
            rounds = [
                (fmean(seconds(paths[0]) for _ in range(10)), seconds(paths[1])) for _ in range(3)
            ]
            small, large = sorted(rounds, key=lambda times: times[1] / times[0])[1]
            print(f"{name}: {small:.2f} s and {large:.2f} s, ratio {large / small:.1f}")


if __name__ == "__main__":
    main()

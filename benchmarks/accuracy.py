"""The error of qspec and of the peer pipeline on the same simulated six-FID assays.

Run as `python benchmarks/accuracy.py`. Errors are in points of purity.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from cases import case


def rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def report(seeds: range, signal_to_noise: float | None, with_peer: bool, verbose: bool) -> None:
    rows = []
    for seed in seeds:
        each = case(seed, signal_to_noise)
        with tempfile.TemporaryDirectory() as scratch:
            folder = each.write(Path(scratch))
            result, theirs = each.assay(folder), np.nan
            if with_peer:
                from peer import mean_area

                full = result.is_mass * result.is_purity / result.mass * result.factor
                theirs = full * mean_area(folder, each.shifts)
        # At S/N 100 the S/N check itself is a toss-up.
        flagged = [c.id for c in result.checks if c.status != "pass" and c.id != "signal-to-noise"]
        error = result.purity - each.tube.purity
        measuring = [t for t in result.budget.terms if t.id in ("repeats", "signals", "processing")]
        own = 2 * np.hypot.reduce([term.standard_uncertainty for term in measuring])
        rows.append(
            (error, theirs - each.tube.purity, result.expanded_uncertainty, own, not flagged)
        )
        if verbose:
            print(
                seed,
                each.tube.standard[:10],
                bool(each.tube.extras),
                np.round(rows[-1], 3),
                flagged,
            )
    errors, peers, stated, own, passed = np.array(rows).T
    worst = np.abs(errors).max()
    print(f"S/N {signal_to_noise or '1000 to 4000'}, {len(rows)} assays")
    print(f"  qspec: rms {rms(errors):.3f}, worst {worst:.3f}, mean {errors.mean():+.3f}")
    if with_peer:
        median = np.median(np.abs(peers))
        print(f"  peer: rms {rms(peers):.2f}, worst {np.abs(peers).max():.2f}, median {median:.2f}")
        tidy = [not case(seed).tube.extras for seed in seeds]
        print(
            f"  in the tidy tubes: qspec rms {rms(errors[tidy]):.3f}, peer {rms(peers[tidy]):.2f}"
        )
    print(f"  U: median {np.median(stated):.2f}, covers {np.mean(np.abs(errors) <= stated):.0%}")
    print(f"  its NMR terms alone cover {np.mean(np.abs(errors) <= own):.0%}")
    print(f"  every check passed in {passed.sum():.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=72, help="assays at S/N 1000 to 4000")
    parser.add_argument("--noisy", type=int, default=18, help="assays at S/N 300, and at 100")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--verbose", action="store_true")
    given = parser.parse_args()
    for level, count in ((None, given.count), (300, given.noisy), (100, given.noisy)):
        if count:
            seeds = range(given.first_seed, given.first_seed + count)
            report(seeds, level, not given.no_peer, given.verbose)


if __name__ == "__main__":
    main()

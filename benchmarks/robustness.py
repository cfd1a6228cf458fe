"""Seeded slopes over every criterion: does each one end, and is its error estimate honest?

    python benchmarks/robustness.py sweep      500 slopes at the default tolerance
    python benchmarks/robustness.py accuracy   60 other slopes, against a tolerance five times tighter

The slopes are those of tests/random_slopes.py. Times are CPU times.
The exit status is 1 after a solver failure.
"""

import argparse
import collections
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from random_slopes import WEIGHT_STRESS, random_slope

from fem_driver import NoFactorOfSafety, SolverFailure

TOLERANCE, TIGHT = 0.01, 0.002
FIRST_SEED = 10_000  # of the accuracy sample; the solver's rules were chosen on lower seeds


class Run(NamedTuple):
    seed: int
    outcome: str
    seconds: float
    factor: float = np.nan
    estimate: float = np.nan
    sigma3_max: float = np.nan
    doubts_sigma3: bool = False


def run(seed: int, tolerance: float = TOLERANCE) -> Run:
    case, start = random_slope(seed), time.process_time()
    try:
        result = case.analyse(tolerance=tolerance)
    except NoFactorOfSafety as reason:
        words = str(reason)
        outcome = "the factor falls with every finer mesh" if "every finer" in words else words[:48]
        return Run(seed, outcome, time.process_time() - start)
    except SolverFailure:
        return Run(seed, "SOLVER FAILURE", time.process_time() - start)
    estimate = result.error_estimate or np.nan
    outcome = "a factor within the tolerance" if estimate <= tolerance else "a factor with a larger error"
    seconds, doubts = time.process_time() - start, any("σ3max may be off" in w for w in result.warnings)
    return Run(seed, outcome, seconds, result.factor_of_safety, estimate, result.sigma3_max, doubts)


def run_both(seed: int) -> tuple[Run, Run]:
    usual = run(seed)
    return usual, usual if np.isnan(usual.factor) else run(seed, TIGHT)


def sweep(pool: ProcessPoolExecutor, count: int) -> list[Run]:
    runs = list(pool.map(run, range(count)))
    for outcome, number in collections.Counter(r.outcome for r in runs).most_common():
        print(f"{number:4d}  {outcome}")
    print(
        "seconds: median {:.2f}, 95 % {:.1f}, most {:.1f}".format(
            *np.percentile([r.seconds for r in runs], [50, 95, 100])
        )
    )
    for r in runs:
        if not r.estimate <= TOLERANCE:
            angle = random_slope(r.seed).slope.angle
            print(f"seed {r.seed}, {angle:.0f} degrees: {r.outcome}; {r.factor:.3g}, error {r.estimate:.1%}")
    return runs


def accuracy(pool: ProcessPoolExecutor, count: int) -> list[Run]:
    pairs: list[tuple[Run, Run]] = []
    seed = FIRST_SEED
    while (missing := count - len(pairs)) > 0:
        pairs += [pair for pair in pool.map(run_both, range(seed, seed + missing)) if pair[0].factor > 0]
        seed += missing
    error = np.array([abs(usual.factor / tight.factor - 1) for usual, tight in pairs])
    covered = error <= [usual.estimate for usual, _ in pairs]
    shift = np.array([abs(usual.sigma3_max / tight.sigma3_max - 1) for usual, tight in pairs])
    print(f"the estimate covers the error in {covered.sum()} of {count}")
    print(f"error: median {np.nanmedian(error):.2%}, most {np.nanmax(error):.2%}")
    print(f"sigma3max moves by under 5 % in {(shift < 0.05).sum()}; median {np.nanmedian(shift):.1%}")
    for (usual, tight), missed in zip(
        pairs, ~(covered & (error < 2 * TOLERANCE) & (shift < 0.05)), strict=True
    ):
        if missed:
            print(
                f"seed {usual.seed}: {usual.factor:.4g} ({usual.estimate:.1%}) against {tight.factor:.4g} "
                f"({tight.estimate:.1%}); sigma3max / (gamma H) {usual.sigma3_max / WEIGHT_STRESS:.4f} "
                f"against {tight.sigma3_max / WEIGHT_STRESS:.4f}{', with a warning' * usual.doubts_sigma3}"
            )
    return [r for pair in pairs for r in pair]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=["sweep", "accuracy"])
    parser.add_argument("--count", type=int)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        part, count = (sweep, 500) if options.part == "sweep" else (accuracy, 60)
        runs = part(pool, options.count or count)
    sys.exit(any(r.outcome == "SOLVER FAILURE" for r in runs))


if __name__ == "__main__":
    main()

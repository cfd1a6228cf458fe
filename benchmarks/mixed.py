"""Seeded real sections that mix every feature: how does each one end?

    python benchmarks/mixed.py [--first 0] [--count 3000] [--jobs 2] [--rows rows.jsonl]

The sections are `mixed_section` of tests/real_sections.py. Every tenth is run as `rocklode slope` runs it;
the others leave out the side analyses. Times are CPU times. With --rows, sections that the file already
holds are not run again. The exit status is 1 after a solver failure or a traceback.
"""

import argparse
import collections
import dataclasses
import json
import multiprocessing
import os
import sys
import time
import traceback
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from real_sections import mixed_section

from fem_driver import Analysis, NoFactorOfSafety, SlopeResult, SolverFailure
from rocklode import Case, InputError, run_case

TOLERANCE = 0.01
ACCURATE, FAULTS = "a factor within the tolerance", ("SOLVER FAILURE", "TRACEBACK")


def run(seed: int) -> dict:
    start = time.process_time()
    return {"seed": seed, **_outcome(seed), "seconds": time.process_time() - start}


def _outcome(seed: int) -> dict:
    try:
        result = _analysed(mixed_section(seed), is_whole=seed % 10 == 0)
    except InputError as error:
        return {"outcome": "refused", "words": str(error)}
    except NoFactorOfSafety as error:
        return {"outcome": "no factor", "words": str(error)}
    except SolverFailure as error:
        return {"outcome": FAULTS[0], "words": str(error)}
    except Exception:
        return {"outcome": FAULTS[1], "words": traceback.format_exc()}
    factor, error = result.factor_of_safety, result.error_estimate or np.inf
    outcome = ACCURATE if error <= TOLERANCE else "a factor with a larger error"
    return {"outcome": outcome, "words": f"{factor:.4g}, error {error:.1%}"}


def _analysed(case: Case, is_whole: bool) -> SlopeResult:
    if not is_whole:
        return dataclasses.replace(case, analysis=Analysis(compare=False, sensitivities=False)).analyse()
    assessment = run_case(case)
    assessment.as_dict(), assessment.summary()
    return assessment.result


def report(rows: list[dict]) -> None:
    for row in sorted(rows, key=lambda row: (row["outcome"], row["seed"])):
        if row["outcome"] != ACCURATE:
            print("seed {seed}, {seconds:.0f} s, {outcome}: {words}".format(**row))
    for outcome, number in collections.Counter(row["outcome"] for row in rows).most_common():
        print(f"{number:5d}  {outcome}")
    seconds = np.percentile([row["seconds"] for row in rows], [50, 95, 100])
    print("seconds: median {:.2f}, 95 % {:.1f}, most {:.0f}".format(*seconds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name, default in (("first", 0), ("count", 3000), ("jobs", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--rows", type=Path, default=Path(os.devnull))
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    with options.rows.open("a+", buffering=1, encoding="utf-8") as file:
        file.seek(0)
        rows = [row for row in map(json.loads, file) if row["seed"] in seeds]
        missing = sorted(set(seeds) - {row["seed"] for row in rows})
        with multiprocessing.get_context("spawn").Pool(options.jobs) as pool:
            for row in pool.imap_unordered(run, missing):
                rows.append(row)
                print(json.dumps(row), file=file)
    report(rows)
    sys.exit(any(row["outcome"] in FAULTS for row in rows))


if __name__ == "__main__":
    main()

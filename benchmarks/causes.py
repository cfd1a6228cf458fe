"""Is the cause true that rocklode gives for a section with no factor?

    python benchmarks/causes.py rows.jsonl [--count 20]      the rows are those of mixed.py

Such a section "collapses however great its shear strength". Here the upper-bound elements look for a
mechanism with ten times that strength. `fem_driver.proof`, which shares no code with the solver, checks it.
"""

import argparse
import contextlib
import dataclasses
import json
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from real_sections import mixed_section

from fem_driver import NoFactorOfSafety, proof
from fem_driver.adaptive.loop import reduce_strength
from fem_driver.adaptive.refinement import refined
from fem_driver.bounds.finishing import proved_upper
from fem_driver.bounds.linear_loads import claim_of
from fem_driver.bounds.loop import OUTSIDE
from fem_driver.bounds.upper import KinematicProblem
from fem_driver.limit.collapse import elastic_guess, towards_collapse
from fem_driver.limit.jointed import envelope_strengths

FACTOR, MESHES = 0.1, 4


def is_proved(model) -> bool:
    mesh, strengths = _last_mesh(model), envelope_strengths(model, OUTSIDE)
    slope = KinematicProblem(model, mesh, strengths)
    for _ in range(MESHES):
        state, _ = towards_collapse(slope, elastic_guess(slope), 0.01, FACTOR / 2, 300)
        if state.factor < FACTOR:
            with contextlib.suppress(proof.ProofFails):
                trial = dataclasses.replace(state, factor=FACTOR)
                return proved_upper(claim_of(model), slope, trial, 0.01) < 1.3 * FACTOR
        slope = KinematicProblem(model, refined(model, slope, state)[0].mesh, strengths)
    return False


def _last_mesh(model):
    mesh = model.mesh
    with contextlib.suppress(NoFactorOfSafety):
        for estimate in reduce_strength(model):
            mesh = estimate.slope.mesh
    return mesh


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", type=Path)
    parser.add_argument("--count", type=int, default=20)
    options = parser.parse_args()
    rows = map(json.loads, options.rows.read_text(encoding="utf-8").splitlines())
    seeds = sorted(row["seed"] for row in rows if "however great" in row["words"])[: options.count]
    unproved = [seed for seed in seeds if not is_proved(mixed_section(seed)._model)]
    print(f"{len(seeds) - len(unproved)} of {len(seeds)} are proved; not {unproved}")


if __name__ == "__main__":
    main()

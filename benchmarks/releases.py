"""Whole-process time of seeded real sections, beside another checkout of rocklode.

    git worktree add ../first 7be063d
    python benchmarks/releases.py ../first [--count 15]

The first release needs qdldl and tomli-w. The two take turns, with default settings and a warm cache.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]
sys.path.append(str(HERE / "tests"))
from real_sections import real_section  # noqa: E402

OWN_KEYS = ("unit_weight", "saturated_unit_weight", "tensile_strength")


def described(seed: int) -> str:
    case = real_section(seed)
    section, loads = case.geometry, case.loads
    materials = {
        name: {"criterion": rock.criterion.name, **rock.criterion.values}
        | {key: getattr(rock, key) for key in OWN_KEYS if getattr(rock, key) is not None}
        for name, rock in case.materials.items()
    }
    return json.dumps(
        {
            "section": {key: getattr(section, key) for key in ("ground", "base", "damage", "fill")},
            "layers": [(layer.name, layer.top) for layer in section.layers],
            "materials": materials,
            "water": loads.water and {"table": loads.water.table, "ru": loads.water.ru},
            "kh": loads.seismic and loads.seismic.kh,
            "surcharges": [{"x": load.x, "pressure": load.pressure} for load in loads.surcharges],
        }
    )


def timed(checkout: Path, section: str) -> tuple[float, float]:
    """Seconds, and the factor of safety."""
    command = [sys.executable, str(HERE / "benchmarks" / "peer_runs" / "run_section.py"), section]
    variables = {"PYTHONPATH": str(checkout), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    variables["PYTHONDONTWRITEBYTECODE"] = ""  # an installed package has its bytecode
    start = time.perf_counter()
    done = subprocess.run(command, env=os.environ | variables, stdout=subprocess.PIPE, check=True)
    return time.perf_counter() - start, json.loads(done.stdout)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("--count", type=int, default=15)
    options, rows, seen = parser.parse_args(), [], set()
    for seed in range(options.count):
        section, criteria = (
            described(seed),
            {rock.criterion.name for rock in real_section(seed).materials.values()},
        )
        for _ in range(1 if criteria <= seen else 2):  # a new criterion is compiled first
            (ours, factor), (theirs, other) = (
                timed(path, section) for path in (HERE, options.other.resolve())
            )
        seen |= criteria
        rows.append((ours, theirs, theirs / ours))
        print(f"seed {seed}: {factor:.4f} in {ours:.2f} s, against {other:.4f} in {theirs:.2f} s", flush=True)
    print(
        "medians: {:.2f} s against {:.2f} s; of the ratios, {:.2f}".format(
            *map(statistics.median, zip(*rows, strict=True))
        )
    )

"""Whole-process time, memory and error of rocklode, beside two other strength-reduction programs.

    python -m venv ../peers
    ../peers/bin/pip install "xslope[fem]==1.0.5" geotech-staff-engineer==5.33.0
    python benchmarks/peers.py --peer-python ../peers/bin/python

On a bare Debian, xslope's mesher also needs libglu1-mesa, libxcursor1, libxinerama1 and libxft2.
Without --peer-python only rocklode runs. This script needs Linux or macOS, and a quiet machine.

Every run is a new process on one thread. rocklode has its default settings and a warm code cache; its times
are medians. Each peer runs once, on the same domain, with about 550 six-node triangles and its solver's
defaults (see peer_runs/). The references are independent computations with associated flow, good to about
0.4 %, so the error of a program with another flow rule includes the effect of that rule.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

ROCKLODE = [sys.executable, "-m", "rocklode"]
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")} | {
    "VECLIB_MAXIMUM_THREADS": "1"
}
PARTS = ["dawson", "hammah", "criteria", "start-up"]
PEERS = {"dawson": ["xslope", "fem2d"], "hammah": ["xslope"]}
ROCK = {"sigma_ci": 30, "gsi": 40, "mi": 10, "unit_weight": 26}
# Name: height of a 45-degree slope in m, criterion, constants, reference factor under `shear`.
SLOPES: dict[str, tuple[float, str, dict[str, Any], float]] = {
    "dawson": (10, "mohr-coulomb", {"cohesion": 0.01238, "friction_angle": 20, "unit_weight": 20}, 0.995),
    "hammah": (10, "hoek-brown", {"sigma_ci": 30, "gsi": 5, "mi": 2, "unit_weight": 25}, 1.160),
    "hb-45": (100, "hoek-brown", ROCK, 2.386),
    "que-45": (100, "que", ROCK | {"n": 0.15}, 3.93),
    "jiang-zhao-45": (100, "jiang-zhao", ROCK, 2.587),
    "gao-45": (100, "gao", {"K": 0.8309, "a": 0.001199, "b": 0.000753, "d": 0.342, "unit_weight": 26}, 2.371),
}
COSTS = ["Wall, s", "CPU, s", "Peak MB"]


@dataclass(frozen=True)
class Run:
    """One process: seconds, peak resident memory, what it printed, and why it gave no answer, if so."""

    wall: float
    cpu: float
    megabytes: float
    output: str
    failure: str

    @property
    def answer(self) -> dict[str, Any]:
        """The JSON object that ends the output; peers print their progress before it."""
        return {} if self.failure else json.loads(self.output[self.output.rfind("\n{") + 1 :])

    @property
    def costs(self) -> list[str]:
        return [f"{self.wall:.2f}", f"{self.cpu:.2f}", f"{self.megabytes:.0f}"]


@dataclass(frozen=True)
class Bench:
    """Runs commands in a scratch folder, which also holds the code cache."""

    folder: Path
    repeats: int
    timeout: float

    def once(self, command: list[str], cache: str = "cache") -> Run:
        environment = os.environ | ONE_THREAD | {"ROCKLODE_CACHE": str(self.folder / cache)}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                command, stdout=output, stderr=errors, env=environment, cwd=self.folder
            )
            alarm = threading.Timer(self.timeout, process.kill)
            alarm.start()
            try:
                # Unlike getrusage, wait4 gives the peak memory of this child alone.
                _, status, usage = os.wait4(process.pid, 0)
            finally:
                alarm.cancel()
            wall = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            output.seek(0)
            errors.seek(0)
            failure = ""
            if process.returncode and wall >= self.timeout:
                failure = "did not finish"
            elif process.returncode:
                failure = f"failed, status {process.returncode}"
                print(*command, "failed:\n" + errors.read(), file=sys.stderr)
            megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
            return Run(wall, usage.ru_utime + usage.ru_stime, megabytes, output.read(), failure)

    def warm(self, command: list[str]) -> Run:
        """Median times and greatest memory, after one run that fills the cache; or the first failure."""
        runs = []
        for _ in range(1 + self.repeats):
            runs.append(self.once(command))
            if runs[-1].failure:
                return runs[-1]
        return replace(
            runs[-1],
            wall=statistics.median(run.wall for run in runs[1:]),
            cpu=statistics.median(run.cpu for run in runs[1:]),
            megabytes=max(run.megabytes for run in runs[1:]),
        )

    def slope(self, name: str, reduction: str = "shear") -> list[str]:
        """Write the case file, and return the command that solves it."""
        height, criterion, constants, _ = SLOPES[name]
        lines = ["[slope]", f"height = {height}", "angle = 45", "[material]", f'criterion = "{criterion}"']
        lines += [f"{key} = {value}" for key, value in constants.items()]
        lines += ["[analysis]", f'reduction = "{reduction}"']
        case = self.folder / f"{name}-{reduction}.toml"
        case.write_text("\n".join(lines))
        return [*ROCKLODE, "slope", str(case), "--json"]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def factor_and_error(run: Run, reference: float | None) -> list[str]:
    if run.failure:
        return [run.failure, ""]
    factor = run.answer["factor_of_safety"]
    return [f"{factor:.3f}", f"{factor / reference - 1:+.1%}" if reference else ""]


def ratio(run: Run, base: Run) -> str:
    """Wall time over that of `base`: a lower bound where time ran out, and blank after a failure."""
    if base.failure or run.failure.startswith("failed"):
        return ""
    return f"{'over ' if run.failure else ''}{run.wall / base.wall:.2f}"


def side_by_side(bench: Bench, name: str, peer_python: str | None) -> None:
    reference = SLOPES[name][-1]
    columns = "Program", "Flow rule", "Triangles", "Factor", "Error", *COSTS, "Wall / rocklode"
    heading(f"Slope `{name}`, reference {reference:.3f}", *columns)
    ours = bench.warm(bench.slope(name))

    def report(program: str, run: Run, triangles: object) -> None:
        flow_rule = run.answer.get("flow_rule", "")
        row(program, flow_rule, triangles, *factor_and_error(run, reference), *run.costs, ratio(run, ours))

    report("rocklode", ours, "adaptive")
    if peer_python:
        for peer in PEERS[name]:
            script = Path(__file__).resolve().parent / "peer_runs" / f"run_{peer}.py"
            run = bench.once([peer_python, str(script), name])
            report(peer, run, run.answer.get("triangles", ""))


def criteria(bench: Bench) -> None:
    heading("Criteria and reductions", "Slope", "Reduction", "Factor", "Error", *COSTS, "Wall / hb-45 shear")
    base = None
    for reduction in ("shear", "deviatoric", "gravity"):
        for name in ("hb-45", "que-45", "jiang-zhao-45", "gao-45"):
            run = bench.warm(bench.slope(name, reduction))
            base = base or run
            reference = SLOPES[name][-1] if reduction == "shear" else None
            row(name, reduction, *factor_and_error(run, reference), *run.costs, ratio(run, base))


def start_up(bench: Bench) -> None:
    heading("Start-up", "Command", *COSTS, "Outcome")
    for arguments in ("--help", "rockmass --sigma-ci 30 --gsi 40 --mi 10"):
        run = bench.warm([*ROCKLODE, *arguments.split()])
        row(f"`rocklode {arguments}`", *run.costs, run.failure or "ok")
    run = bench.once(bench.slope("hb-45"), cache="empty-cache")
    row("`rocklode slope` on hb-45, empty cache", *run.costs, run.failure or "ok")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peer-python", metavar="PATH", help="the Python that has the peers installed")
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part; may be repeated")
    parser.add_argument("--repeats", type=int, default=5, help="timed runs of rocklode (default 5)")
    parser.add_argument("--timeout", type=float, default=300, help="seconds for each process (default 300)")
    options = parser.parse_args()
    if options.repeats < 1 or options.timeout <= 0:
        parser.error("--repeats and --timeout must be positive")
    peer_python = None
    if options.peer_python:
        found = shutil.which(options.peer_python) or parser.error(f"cannot run {options.peer_python}")
        peer_python = str(Path(found).absolute())  # resolving the link would leave the virtual environment
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.repeats, options.timeout)
        for part in dict.fromkeys(options.only or PARTS):
            if part == "criteria":
                criteria(bench)
            elif part == "start-up":
                start_up(bench)
            else:
                side_by_side(bench, part, peer_python)


if __name__ == "__main__":
    main()

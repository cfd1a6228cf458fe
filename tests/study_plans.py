"""Small plans for the tests of studies, and ways to run them."""

import csv
import json
import subprocess
import sys
import time

from click.testing import CliRunner

from rocklode.cli import main

CASE = """
[slope]
height = 100
angle = 45

[material]
criterion = "hoek-brown"
sigma_ci = 30
gsi = 40
mi = 10
unit_weight = 26
"""
COARSE = CASE + "[analysis]\nrefine = false\n"
#: Hoek–Brown by another name. A worker that meets mi = 13 dies; one that meets mi = 14 dies the first time.
FRAGILE = """
import os
from pathlib import Path

from constitutive import register_criterion
from constitutive.criteria.hoek_brown import HoekBrown

@register_criterion
class Fragile(HoekBrown):
    name = "fragile"

    @classmethod
    def resolve_keys(cls, keys):
        mark = Path({mark!r})
        if keys["mi"] == 13 or (keys["mi"] == 14 and not mark.exists()):
            mark.touch(exist_ok=True) if keys["mi"] == 14 else None
            os._exit(9)
        return super().resolve_keys(keys)
"""


def write_plan(folder, vary, case=COARSE):
    path = folder / "plan.toml"
    path.write_text(f"{case}\n[vary]\n{vary}\n", encoding="utf-8")
    return path


def fragile_plan(folder, mi):
    """The options and the plan of a study with the criterion above."""
    criteria = folder / "fragile.py"
    criteria.write_text(FRAGILE.format(mark=str(folder / "died")), encoding="utf-8")
    plan = write_plan(folder, f'"material.mi" = {mi}', COARSE.replace("hoek-brown", "fragile"))
    return [plan, "--criteria", criteria]


def invoke(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def start_study(*arguments, **options):
    command = [sys.executable, "-m", "rocklode", "study", *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8", errors="replace", **options
    )


def results(folder):
    with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def saved(folder):
    """The fingerprints on the journal's whole lines."""
    path = folder / "slopes.jsonl"
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line)["slope"] for line in lines if line.startswith('{"slope"') and line.endswith("}")]


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)

"""What a slope with joints or faults reports. The wedge on a plane has a closed form."""

import csv
import json
import math
import tomllib

import meshio
import pytest
from click.testing import CliRunner

import rocklode
from rocklode.cli import main
from rocklode.studies.shipped import plan_path

WALL = """
[slope]
height = 60
angle = 55
[material]
criterion = "mohr-coulomb"
cohesion = 0.4
friction_angle = 38
unit_weight = 26
[analysis]
tolerance = 0.03
"""
FAULT = """
[[fault]]
name = "<b>F1"
line = [[-7.2794, 0], [107.0016, 80.0204]]
cohesion = 0.05
friction_angle = 28
tensile_strength = 0.094
"""


def wedge_factor(height, dip=35, face=55):
    dip, face = math.radians(dip), math.radians(face)
    weight = 0.026 * height**2 / 2 * (1 / math.tan(dip) - 1 / math.tan(face))
    strength = 0.05 * height / math.sin(dip) + weight * math.cos(dip) * math.tan(math.radians(28))
    return strength / (weight * math.sin(dip))


def test_a_wedge_fails_on_its_fault_alone():
    found = rocklode.run_case(rocklode.case_from_dict(tomllib.loads(WALL + FAULT)))
    assert found.result.factor_of_safety == pytest.approx(wedge_factor(50), rel=0.005)
    assert found.as_dict()["failure_modes"] == {"fault '<b>F1'": pytest.approx(1)}
    for text in ("100 % on fault '<b>F1'", "no rock fails", "cannot follow faults"):
        assert text in found.summary()
    assert "fitted up to σ3max" not in found.summary()


@pytest.mark.slow
def test_the_files_of_a_fault_that_ends_in_the_rock(tmp_path):
    case = WALL + FAULT.replace("[107.0016, 80.0204]", "[49.861, 40.0102]")
    (tmp_path / "wall.toml").write_text(case, "utf-8")
    arguments = ["slope", str(tmp_path / "wall.toml"), "--bounds", "--out", str(tmp_path)]
    summary = CliRunner().invoke(main, arguments, catch_exceptions=False).stdout
    answer = json.loads((tmp_path / "result.json").read_text("utf-8"))
    assert wedge_factor(50) < answer["bounds"]["lower"] < answer["bounds"]["upper"] < 2.598
    assert set(answer["failure_modes"]) == {"rock", "fault '<b>F1'"} and answer["bishop"] is None
    assert "in the part that fails through rock" in summary and "for the rock alone" in summary
    with (tmp_path / "failure_surface.csv").open(encoding="utf-8-sig", newline="") as file:
        counted = [row for row in csv.DictReader(file) if row["counted"] == "1"]
    assert {row["mode"] for row in counted} == {"rock"}
    assert max(float(row["sigma3"]) for row in counted) == answer["sigma3_max"]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;F1" in page and "<b>F1" not in page
    assert "isotropic" not in page and "not modelled" not in page
    assert "velocity" in meshio.read(tmp_path / "result.vtu").point_data


def test_the_shipped_study_of_dip_finds_the_wedge_through_the_toe(tmp_path):
    tables = tomllib.loads(plan_path("dip").read_text("utf-8"))
    assert len(rocklode.plan_from_dict(tables).variants) == 14
    tables["vary"] = {"dip": [40], "material.joints.tensile_strength": [0.094]}
    (row,) = rocklode.run_study(rocklode.plan_from_dict(tables), tmp_path, jobs=0, report=False).rows
    assert row["factor_of_safety"] == pytest.approx(wedge_factor(60, dip=40), rel=0.01)


@pytest.mark.slow
def test_the_report_of_jointed_hoek_brown_rock_describes_the_rock_between_the_joints(tmp_path):
    tables = tomllib.loads(rocklode.example_path("bedded").read_text("utf-8"))
    found = rocklode.run_case(rocklode.case_from_dict(tables | {"analysis": {"tolerance": 0.03}}), tmp_path)
    assert set(found.result.failure_modes) == {"joints 'bedding'", "rock"}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "beside the formulas" in page and "depends on direction" in page and "isotropic" not in page


@pytest.mark.parametrize("is_a_set", [False, True])
def test_bounds_hold_the_wedge_and_a_bare_result_is_drawn(is_a_set):
    tables = tomllib.loads(WALL + "bounds = true" + FAULT)
    if is_a_set:
        keys = {key: value for key, value in tables.pop("fault")[0].items() if key != "line"}
        tables["material"]["joints"] = [keys | {"dip": 35, "dips": "out"}]
    result = rocklode.case_from_dict(tables).analyse()
    assert result.bounds.lower <= wedge_factor(60 if is_a_set else 50) <= result.bounds.upper
    (legend,) = rocklode.plot_result(result).subfigs[0].legends
    assert (" fails on joints" if is_a_set else " fails on a fault") in [t.get_text() for t in legend.texts]

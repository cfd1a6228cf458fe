"""The bounds as users meet them: the flag, the summary, the JSON, the files and a study's columns."""

import dataclasses
import json
import tomllib

import meshio
import numpy as np
import pytest
from click.testing import CliRunner

import rocklode
from rocklode.cli import main
from rocklode.presentation.formatting import bracket_text
from rocklode.slopes.report import write_report
from rocklode.studies.summary import summary

CUT = """
[slope]
height = 10
angle = 90
[material]
criterion = "mohr-coulomb"
cohesion = 0.05
friction_angle = 0
unit_weight = 20
[analysis]
tolerance = 0.05
"""
EXACT = 3.7765 * 0.05 / 0.2


def run(folder, *flags, case=CUT):
    (folder / "cut.toml").write_text(case, "utf-8")
    return CliRunner().invoke(main, ["slope", str(folder / "cut.toml"), *flags])


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bounds")
    result = run(folder, "--bounds", "--out", str(folder))
    assert result.exit_code == 0, result.stderr
    (folder / "summary.txt").write_text(result.stdout, "utf-8")
    return folder


@pytest.fixture(scope="module")
def answer(out):
    return json.loads((out / "result.json").read_text("utf-8"))


def test_the_flag_gives_a_bracket_round_the_exact_factor(answer, out):
    lower, upper = answer["bounds"]["lower"], answer["bounds"]["upper"]
    assert lower < EXACT < upper < 1.1 * lower
    assert lower <= answer["factor_of_safety"] <= upper
    assert answer["inputs"]["analysis"]["bounds"] is True
    for name in ("summary.txt", "report.html"):
        text = (out / name).read_text("utf-8")
        assert bracket_text(lower, upper) in text and "Davis" not in text


def test_the_file_holds_a_field_that_carries_the_weight_within_the_strength(answer, out):
    mesh = meshio.read(out / "lower_bound.vtu")
    nodes, data = mesh.cells_dict["triangle6"], mesh.point_data
    assert len(np.unique(nodes)) == nodes.size
    radius = (data["lower_bound_sigma1"] - data["lower_bound_sigma3"]) / 2
    assert 0.05 / answer["bounds"]["upper"] < radius.max() <= 0.05 / answer["bounds"]["lower"]
    sides = nodes[:, [[0, 1, 3], [1, 2, 4], [2, 0, 5]]].reshape(-1, 3)
    base = sides[(mesh.points[sides, 1] == -10).all(axis=1)]
    reaction = np.ptp(mesh.points[base, 0], axis=1) @ data["lower_bound_stress_yy"][base[:, 2]]
    assert reaction == pytest.approx(0.02 * (40 * 10 + 25 * 10), rel=1e-6)
    sampled = meshio.read(out / "result.vtu").cell_data
    assert (
        0.8
        < (sampled["lower_bound_sigma1"][0] - sampled["lower_bound_sigma3"][0]).max() / 2 / radius.max()
        <= 1
    )


@pytest.mark.slow
def test_without_the_flag_there_are_none_and_an_earlier_proof_goes(tmp_path):
    (tmp_path / "lower_bound.vtu").write_text("of another slope")
    assert json.loads(run(tmp_path, "--json", "--out", str(tmp_path)).stdout)["bounds"] is None
    assert not (tmp_path / "lower_bound.vtu").exists()


def test_the_flag_is_refused_with_deviatoric(tmp_path):
    result = run(tmp_path, "--bounds", case=CUT + 'reduction = "deviatoric"')
    assert result.exit_code == 2 and "bounds cannot be proved" in result.stderr


@pytest.mark.slow
def test_davis_and_a_missing_bound_are_said(tmp_path):
    tables = tomllib.loads(CUT + "bounds = true")
    tables["material"] |= {"friction_angle": 30, "dilation_angle": 0}
    found = rocklode.run_case(rocklode.case_from_dict(tables))
    bounds = dataclasses.replace(found.result.bounds, lower=None, mesh=None, stress=None)
    found = dataclasses.replace(found, result=dataclasses.replace(found.result, bounds=bounds))
    write_report(found, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "at most" in found.summary() and "no lower bound; of the rock with Davis's" in found.summary()
    assert "bounds of the material with Davis's correction B" in page and "did not pass its check" in page
    assert found.as_dict()["bounds"]["lower"] is None


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        (0.99999, 1.00001, "0.9999 to 1.001"),
        (1.2, 12.3401, "1.200 to 12.35"),
        (1.2349, None, "at least 1.234"),
        (None, None, "none"),
    ],
)
def test_bounds_are_rounded_outwards(lower, upper, text):
    assert bracket_text(lower, upper) == text


def test_a_study_has_their_columns_where_it_asks(tmp_path):
    plan = rocklode.plan_from_dict({**tomllib.loads(CUT), "vary": {"bounds": [False, True]}})
    study = rocklode.run_study(plan, tmp_path, jobs=0, report=False)
    without, proved = study.rows
    assert without["lower_bound"] is None and proved["lower_bound"] < EXACT < proved["upper_bound"]
    assert "Proved bounds" in summary(study)
    assert rocklode.run_study(plan, tmp_path, jobs=0, report=False).rows == study.rows
    assert not rocklode.plan_from_dict({**tomllib.loads(CUT), "vary": {"height": [5, 6]}}).asks_for("bounds")

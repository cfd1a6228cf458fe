"""`rocklode fit`, `rockmass` and `chart`, and where a fitted material goes next."""

import json
import math
import subprocess
import sys

import pytest
from click.testing import CliRunner
from laboratory_data import SIGMA2, SIGMA3, que_strength

from constitutive import registered_criteria
from rocklode.cli import main

ROCK = ["--sigma-ci", "12.5", "--gsi", "50", "--mi", "15"]


def run(*arguments, status=0):
    result = CliRunner().invoke(main, [*map(str, arguments), "--json"])
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


@pytest.fixture
def table(tmp_path):
    rows = zip(que_strength(100, 12, 0.2), SIGMA2, SIGMA3, strict=True)
    (tmp_path / "tests.csv").write_text("s1,s2,s3\n" + "".join(f"{a},{b},{c}\n" for a, b, c in rows))
    return tmp_path / "tests.csv"


def test_fit_with_one_criterion_writes_nothing_unasked(table):
    found = run("fit", table, "--criterion", "que", "--sigma-ci", "0.1 GPa")
    assert found["parameters"] == pytest.approx({"sigma_ci": 100, "mi": 12, "n": 0.2})
    assert (found["count"], found["warnings"], found["held"]) == (12, [], ["sigma_ci"])
    assert max(found["aarep"], found["rmsle"], found["mape"], 1 - found["r_squared"]) < 1e-6
    assert list(table.parent.iterdir()) == [table]


@pytest.mark.slow
def test_the_best_of_all_criteria_becomes_a_rock_mass_for_other_commands(table, tmp_path):
    found = run("fit", table, "--gsi", 72, "--out", tmp_path / "out")
    assert found["criterion"] == found["ranking"][0]["criterion"] == "que"
    assert {entry["criterion"] for entry in found["ranking"]} == set(registered_criteria())
    written = {"material.toml", "fit.json", "tests.csv", "ranking.csv", "strength.png", "predicted.png"}
    assert {file.name for file in (tmp_path / "out").iterdir()} == written
    rock = run("rockmass", tmp_path / "out" / "material.toml")
    assert rock["mb"] == pytest.approx(12 / math.e)
    peak = run("triaxial", tmp_path / "out" / "material.toml", "--sigma3", 0)["peak"]
    assert peak["sigma1"] == pytest.approx(100 * rock["s"] ** rock["a"])


@pytest.mark.slow
def test_a_jointed_material_runs_in_a_slope_and_an_export(tmp_path):
    options = ["--sigma-ci", "measured", "--joint-angle", 60, "--gsi", 40, "--unit-weight", 26]
    found = run("fit", "--example", "marble", "--criterion", "hoek-brown", *options, "--out", tmp_path)
    mi = next(own["parameters"]["mi"] for own in found["orientations"] if own["angle"] == 60)
    plain = f'[material]\ncriterion = "hoek-brown"\nsigma_ci = 77.57\nmi = {mi}\ngsi = 40\nunit_weight = 26\n'
    slope = "[slope]\nheight = 100\nangle = 45\n[analysis]\nrefine = false\n"
    factors, properties = [], []
    for text in ((tmp_path / "material.toml").read_text("utf-8"), plain):
        (case := tmp_path / "case.toml").write_text(slope + text, encoding="utf-8")
        factors.append(run("slope", case)["factor_of_safety"])
        properties.append(run("export", case, "--to", "c", "--out", tmp_path / "c")["properties"])
    assert factors[0] == pytest.approx(factors[1], rel=1e-3)
    assert properties[0] == pytest.approx(properties[1])


def test_a_fit_that_plasticity_will_refuse_says_so(table):
    assert "not convex" in run("fit", table, "--criterion", "mogi-coulomb")["warnings"][0]


@pytest.mark.parametrize(
    "options, message",
    [
        (["--criterion", "gao", "--sigma-ci", 100], "gao has no key 'sigma_ci'"),
        (["--criterion", "mohr-coulomb", "--gsi", 50], "a GSI reduces"),
        (["--criterion", "que", "--relation", "cosine"], "several joint angles"),
        (["--hold", "mi"], "KEY=VALUE"),
        (["--hold", "mj=3"], "no criterion has a key 'mj'"),
        (["--sigma-ci", "-5"], "out of range"),
        (["--angle", "dip"], "no heading names an angle"),
    ],
)
def test_bad_options_of_fit_write_nothing(table, options, message):
    assert message in run("fit", table, *options, "--out", table.parent / "out", status=2)["error"]
    assert list(table.parent.iterdir()) == [table]


def test_rockmass_gives_table_1_of_wan_in_any_units():
    found = run("rockmass", *ROCK, "--height", "0.5 km", "--angle", 40, "--unit-weight", 25)
    estimate = found["estimates"]["hoek-2002"]
    assert estimate["friction_angle"] == pytest.approx(26.53, abs=0.04)
    assert estimate["cohesion"] == pytest.approx(12.5 * 0.1028, abs=0.002)
    assert found["sigma_t"] == pytest.approx(-12.5 * math.exp(-50 / 9) / (15 * math.exp(-50 / 28)))
    assert "li-2008" in found["estimates"]


def test_rockmass_names_a_likely_unit_and_what_is_missing():
    assert "kg/m3" in run("rockmass", *ROCK, "--height", 50, "--unit-weight", 2700)["warnings"][0]
    assert "unit_weight" in run("rockmass", *ROCK, "--height", 50, status=2)["error"]
    assert "--mi" in run("rockmass", *ROCK[:4], status=2)["error"]


def test_rockmass_describes_the_peak_of_a_material_with_tables_in_it(tmp_path):
    keys = 'criterion = "hoek-brown"\nsigma_ci = 30\ngsi = 40\nmi = 10\nwater_table = [[0, 0], [9, 1]]'
    (tmp_path / "rock.toml").write_text(f"[material]\n{keys}\n[material.residual]\ngsi = 20")
    found = run("rockmass", tmp_path / "rock.toml")
    assert found["mb"] == pytest.approx(10 * math.exp(-60 / 28))
    assert "peak strength" in found["warnings"][0]


def test_rockmass_loads_no_heavy_library():
    script = (
        f"import sys, rocklode.cli\ntry: rocklode.cli.main({['rockmass', *ROCK]})\n"
        "finally: print('heavy:', *{'numba', 'sympy', 'matplotlib', 'scipy'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.split()[-1] == b"heavy:"


def test_chart(tmp_path):
    found = run("chart", "--strength-ratio", 20, "--format", "csv", "--out", tmp_path)
    assert found["switch_points"][0]["gsi"] == pytest.approx(63, abs=0.5)
    assert len(list(tmp_path.iterdir())) == 5

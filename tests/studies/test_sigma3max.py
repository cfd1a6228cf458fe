import collections
import dataclasses
import itertools
import json
import math

import numpy as np
import pytest
from study_plans import invoke

from constitutive.rock_mass import describe_rock_mass
from constitutive.rock_mass.fitted import ANGLE_COEFFICIENTS, FULL_COEFFICIENTS, VALID
from rocklode import Material, Slope, analyse_slope, read_plan
from rocklode.studies.shipped import plan_path
from rocklode.studies.sigma3max import experiments
from rocklode.studies.sigma3max.conclusions import conclusions
from rocklode.studies.sigma3max.formulas import fit_formulas
from rocklode.studies.sigma3max.results import Results, setting_of

SHIPPED = Results.read()
FACTORS = ("angle", "gsi", "mi", "sigma_ci")


def rock_of(row):
    keys = ("sigma_ci", "gsi", "mi", "disturbance", "unit_weight")
    return Material.from_keys("hoek-brown", **{key: row[key] for key in keys})


def estimates(row):
    return describe_rock_mass(rock_of(row), height=row["height"], angle=row["angle"]).estimates


def test_the_command_regenerates_the_coefficients_in_use(tmp_path):
    found = json.loads(invoke("sigma3max", "--json", "--out", tmp_path).stdout)
    assert found["coefficients"] == {
        "fitted-angle": [*ANGLE_COEFFICIENTS],
        "fitted-full": [*FULL_COEFFICIENTS],
    }
    assert Results.read(tmp_path) == SHIPPED
    assert len(list(tmp_path.glob("*.png"))) == 2
    assert "the coefficients are those in use" in invoke("sigma3max").stdout


def test_the_fit_recovers_coefficients_that_were_planted():
    settings = [setting_of(row) for row in SHIPPED.slopes]
    beta = np.radians([each.angle for each in settings])
    tension = np.array([each.s * each.sigma_ci / each.mb / 2.6 for each in settings])
    assert fit_formulas(settings, 2.6 * 0.2 / np.tan(beta) ** 0.6)[0] == (0.2, 0.6)
    planted = 0.3 * np.cos(beta) ** 2 / np.sin(beta) ** 0.5 + 0.05 * tension**0.7
    assert fit_formulas(settings, 2.6 * planted)[1] == (0.3, 2, 0.5, 0.05, 0.7)


@pytest.mark.parametrize(
    ("name", "table", "count"), [("sigma3max", "slopes", 425), ("synthetic", "synthetic", 60)]
)
def test_the_tables_hold_the_slopes_of_the_plans(name, table, count):
    rows, variants = getattr(SHIPPED, table), read_plan(plan_path(name)).variants
    assert len(rows) == count
    for row, variant in zip(rows, variants, strict=True):
        assert variant.cells == {key: row[key.partition(".")[2]] for key in variant.cells}


def test_the_grid_is_balanced_and_spans_the_stated_range():
    assert len({tuple(row[key] for key in FACTORS) for row in SHIPPED.slopes}) == 425
    for first, second in itertools.combinations(FACTORS, 2):
        counts = collections.Counter((row[first], row[second]) for row in SHIPPED.slopes)
        assert set(counts.values()) == {5 if first == "angle" else 17}
    for key, limits in VALID.items():
        values = [getattr(setting_of(row), key) for row in SHIPPED.slopes]
        assert (min(values), max(values)) == pytest.approx(limits, rel=0.02)


def test_the_formulas_that_were_judged_are_those_that_users_get():
    for row in SHIPPED.synthetic:
        for name in ("hoek-2002", "li-2008", "fitted-angle", "fitted-full"):
            assert estimates(row)[name].sigma3_max == pytest.approx(row[f"sigma3_max {name}"], rel=1e-5)


def test_the_full_formula_beats_the_published_ones_on_the_synthetic_slopes():
    errors = conclusions(SHIPPED)["synthetic"]["errors"]
    for published, output in itertools.product(("hoek-2002", "li-2008"), ("factor_of_safety", "sigma3_max")):
        assert errors["fitted-full"][output]["mean"] < errors[published][output]["mean"]


@pytest.mark.parametrize(("angle", "ratio", "within"), [(30, 0.166, 0.1), (45, 0.112, 0.1), (75, 0.040, 0.2)])
def test_the_full_formula_is_near_an_independent_computation(angle, ratio, within):
    row = {"sigma_ci": 30, "gsi": 40, "mi": 10, "disturbance": 0, "unit_weight": 26, "height": 100}
    found = estimates({**row, "angle": angle})["fitted-full"]
    assert found.sigma3_max == pytest.approx(2.6 * ratio, rel=within)
    assert not found.warnings


@pytest.mark.parametrize(
    ("key", "value", "named"), [("angle", 90, "angle"), ("gsi", 5, "gsi"), ("height", 5, "strength_ratio")]
)
def test_outside_its_range_a_formula_warns(key, value, named):
    found = estimates({**SHIPPED.slopes[212], "sigma_ci": 30, key: value})
    for name in ("fitted-angle", "fitted-full"):
        (warning,) = found[name].warnings
        assert named in warning and math.isfinite(found[name].cohesion)


@pytest.mark.parametrize("index", [3, 111, 212, 308, 421])
def test_the_shipped_table_is_what_the_solver_gives_today(index):
    row = SHIPPED.slopes[index]
    result = analyse_slope(Slope(row["height"], row["angle"]), rock_of(row))
    assert result.factor_of_safety == pytest.approx(row["factor_of_safety"], rel=0.01)
    assert result.sigma3_max == pytest.approx(row["sigma3_max"], rel=0.1)


@pytest.mark.slow
def test_a_small_rerun_gives_the_shipped_rows(tmp_path, monkeypatch):
    """Six of the 425, one slope of the subset, and the first synthetic slope."""

    def shortened(path):
        plan = dataclasses.replace(read_plan(path))
        vars(plan)["variants"] = plan.variants[:1] if plan.sampled else plan.variants[::71]
        return plan

    monkeypatch.setattr(experiments, "read_plan", shortened)
    monkeypatch.setattr(experiments, "SUBSET_ANGLES", [45])
    monkeypatch.setattr(experiments, "SUBSET_GSI", [50])
    fresh = experiments.run_experiments(tmp_path, jobs=0)
    subset = [row for row in SHIPPED.variants if (row["angle"], row["gsi"]) == (45, 50)]
    for found, row in zip([*fresh.slopes, *fresh.variants], [*SHIPPED.slopes[::71], *subset], strict=True):
        assert found.get("variant") == row.get("variant")
        assert found["sigma3_max"] == pytest.approx(row["sigma3_max"], rel=0.1)
        assert found["factor_of_safety"] == pytest.approx(row["factor_of_safety"], rel=0.01)
    for heading in ("factor_of_safety", "factor_of_safety hoek-2002", "factor_of_safety analysis"):
        assert fresh.synthetic[0][heading] == pytest.approx(SHIPPED.synthetic[0][heading], rel=0.01)

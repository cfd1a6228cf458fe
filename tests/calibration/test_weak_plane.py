"""Rock and a plane of weakness, fitted together."""

import json

import numpy as np
import pytest
from click.testing import CliRunner
from laboratory_data import published

from constitutive import Material, MaterialError, laboratory_test
from constitutive.calibration import StrengthData, fit_weak_plane
from rocklode.cli import main

DIP, SIGMA3 = (grid.ravel() for grid in np.meshgrid([0.0, 20, 40, 50, 60, 75, 90], [0.0, 10, 30]))


def jaeger_tests(dip=DIP):
    """σci 100 and mi 12, with a plane of c 8 and φ 25°."""
    rock, friction = 100 * np.sqrt(12 * SIGMA3 / 100 + 1), np.tan(np.radians(25))
    with np.errstate(divide="ignore", invalid="ignore"):
        resolved = (1 - friction / np.tan(np.radians(dip))) * np.sin(np.radians(2 * dip))
        plane = np.where(resolved > 0, 2 * (8 + friction * SIGMA3) / resolved, np.inf)
    return {"sigma1": SIGMA3 + np.minimum(rock, plane), "sigma3": SIGMA3}


@pytest.mark.parametrize(("convention", "angle"), [("dip", DIP), ("sigma1", 90 - DIP)])
def test_known_values_are_recovered(convention, angle):
    fit = fit_weak_plane(StrengthData(**jaeger_tests(), angle=angle, convention=convention), "hoek-brown")
    assert fit.parameters == pytest.approx({"sigma_ci": 100, "mi": 12}, rel=1e-6)
    assert fit.joints == pytest.approx({"cohesion": 8, "friction_angle": 25}, rel=1e-6)
    assert set(DIP[fit.slides]) == {40, 50, 60, 75} and not fit.warnings
    assert fit.cross_predict() == pytest.approx(fit.data.sigma1, rel=1e-4)


def test_true_triaxial_tests_by_the_stress_update_are_fitted_exactly():
    plane = {"cohesion": 8, "friction_angle": 25}
    rows = [
        (d, w, s3 + gap, s3)
        for d, w in ((0, 0), (55, 0), (55, 45), (65, 90))
        for s3, gap in ((2, 0), (8, 20), (20, 9))
    ]
    peaks = []
    for dip, direction, sigma2, sigma3 in rows:
        joints = [plane | {"dip": dip, "dip_direction": direction}]
        rock = Material.from_keys("jiang-zhao", sigma_ci=100, mi=12, joints=joints)
        peaks.append(laboratory_test(rock, sigma2=sigma2, sigma3=sigma3, steps=4).peak.sigma1)
    columns = dict(zip(("angle", "direction", "sigma2", "sigma3"), np.transpose(rows), strict=True))
    fit = fit_weak_plane(StrengthData(sigma1=peaks, convention="dip", **columns), "jiang-zhao")
    assert fit.joints == pytest.approx(plane, rel=1e-6) and fit.errors.rmse < 1e-5


@pytest.mark.parametrize(
    ("rock", "error"),
    [
        ("austin_slate", 43.0),
        ("martinsburg_slate", 31.6),
        ("kumar_orthoquartzite_dry", 43.9),
        ("kumar_phyllite_dry", 16.3),
        ("kumar_slate_dry", 18.0),
    ],
)
def test_published_rocks_are_fitted_as_well_as_by_a_separate_program(rock, error):
    assert fit_weak_plane(published(rock), "hoek-brown").errors.rmse < error + 0.05


def test_a_key_of_the_plane_can_be_held():
    data = StrengthData(**jaeger_tests(), angle=DIP, convention="dip")
    fit = fit_weak_plane(data, "hoek-brown", hold={"joints.friction_angle": 20})
    assert fit.joints["friction_angle"] == 20 and fit.joints["cohesion"] > 9
    assert fit.held == ("joints.friction_angle",)
    with pytest.raises(MaterialError, match=r"joints\.cohesion"):
        fit_weak_plane(data, "hoek-brown", hold={"joints.cohesoin": 1})
    with pytest.raises(MaterialError, match="strongest direction"):
        fit_weak_plane(data, "hoek-brown", hold={"sigma_ci": "measured"})


def test_a_plane_that_never_slid_is_not_determined():
    dip = np.where(DIP < 45, 0.0, 90.0)
    fit = fit_weak_plane(StrengthData(**jaeger_tests(dip), angle=dip, convention="dip"), "hoek-brown")
    assert set(fit.undetermined) == {"joints.cohesion", "joints.friction_angle"}
    assert any("no test fails on the plane" in warning for warning in fit.warnings)
    with pytest.raises(MaterialError, match="several angles"):
        fit_weak_plane(StrengthData(**jaeger_tests()), "hoek-brown")


@pytest.mark.slow
def test_the_command_writes_a_material_that_needs_only_its_dip(tmp_path):
    def run(*arguments, status=0):
        result = CliRunner().invoke(main, [*map(str, arguments), "--json"])
        assert result.exit_code == status, result.output
        return json.loads(result.stdout)

    rows = np.column_stack([*jaeger_tests().values(), DIP])
    np.savetxt(tmp_path / "tests.csv", rows, delimiter=",", header="sigma1,sigma3,dip", comments="")
    fit = ["fit", tmp_path / "tests.csv", "--joints", "--criterion", "hoek-brown"]
    found = run(*fit, "--out", tmp_path / "out")
    assert found["joints"] == pytest.approx({"cohesion": 8, "friction_angle": 25}, rel=1e-6)
    plane, *relations = found["alternatives"]
    assert plane["constants"] == 4 and plane["rmse"] < 1e-4 < min(other["rmse"] for other in relations)

    material = tmp_path / "out" / "material.toml"
    assert "needs dip" in str(run("triaxial", material, status=2))
    material.write_text(material.read_text("utf-8") + "dip = 60\n", "utf-8")
    expected = rows[(DIP == 60) & (SIGMA3 == 10), 0].item()
    assert run("triaxial", material, "--sigma3", 10, "--steps", 6)["final"]["sigma1"] == pytest.approx(
        expected
    )
    for clash in (["--relation", "que"], ["--joint-angle", 40], ["--angle", "ignore"]):
        assert "--joints" in str(run(*fit, *clash, status=2))

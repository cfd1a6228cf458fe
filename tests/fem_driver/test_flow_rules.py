"""Where σ2 lies in a slope, Davis's correction, and the factors that show what each is worth."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest

import rocklode
from constitutive import Material, laboratory_test, registered_criteria
from constitutive.envelopes.mohr import MohrEnvelope
from fem_driver import Analysis, NoFactorOfSafety, analyse_slope
from fem_driver.core.stress_points import shear_stress
from fem_driver.limit.strength import DeviatorReduced, PlaneStrength
from fem_driver.tuning import TUNING
from meshes import Slope

WALL = Slope(100, 45)
QUE = Material.from_keys("que", sigma_ci=30, gsi=40, mi=10, n=0.15, unit_weight=26)
BUILT_IN = [
    name for name, kind in registered_criteria().items() if kind.__module__.startswith("constitutive")
]


def run(material, slope=WALL, **settings):
    return analyse_slope(slope, material, analysis=Analysis(**settings))


@pytest.mark.parametrize("dilates", [False, True])
@pytest.mark.parametrize("name", BUILT_IN)
def test_the_slopes_envelope_is_the_strength_of_the_plane_strain_test(name, dilates):
    criterion = registered_criteria()[name].typical()
    material = Material(criterion, poisson=0.22, dilation_angle=0.0 if dilates else None)
    sigma3 = 0.3 * criterion.strength(0, 0)
    sigma1 = laboratory_test(material, "plane-strain", sigma3=sigma3, steps=30).stress[-1, 0]
    cohesion, friction = (getattr(MohrEnvelope.of(material, sigma3), key) for key in ("cohesion", "friction"))
    clearance = (cohesion + friction * (sigma1 + sigma3) / 2) / np.hypot(1, friction)
    assert clearance.min() == pytest.approx((sigma1 - sigma3) / 2, rel=1e-3)


@pytest.mark.parametrize("factor", [1.0, 3.0])
def test_davis_acts_from_the_cut_off_upwards(factor):
    """Que's envelope starts with a corner, which here reaches past the normal stresses tried first."""
    normal = np.geomspace(1e-3, 3, 30) - QUE.cut_off
    associated = MohrEnvelope.of(QUE, 1.0, 0.3).reduced(factor).shear_strength(normal)
    corrected = MohrEnvelope.of(dataclasses.replace(QUE, dilation_angle=0), 1.0).reduced(factor)
    ratio = corrected.shear_strength(normal) / associated
    # At ψ = 0 the correction is cos φ, and the reduced envelope is nowhere flatter than at its end.
    flattest = np.diff(associated)[-1] / np.diff(normal)[-1]
    assert (ratio < 1 / np.hypot(1, 0.9 * flattest)).all()


def test_a_dilating_que_slope_has_the_factor_of_elastic_sigma2():
    result = run(dataclasses.replace(QUE, dilation_angle=10))
    assert result.factor_of_safety == pytest.approx(2.55, rel=0.01)
    assert "elastic" in result.sigma2 and result.factor_with_elastic_sigma2 is None
    assert result.factor_with_associated_flow == pytest.approx(3.93, rel=0.01)


def test_the_factor_with_elastic_sigma2_is_that_of_a_run_with_it_fixed():
    result, fixed = run(QUE), run(QUE, sigma2_ratio=QUE.poisson)
    assert result.factor_with_elastic_sigma2 == pytest.approx(fixed.factor_of_safety, rel=0.005)
    assert any("elastic σ2" in warning and "29 % lower" in warning for warning in result.warnings)
    assert fixed.factor_with_elastic_sigma2 is None and result.factor_with_associated_flow is None
    assert run(QUE, compare=False, tolerance=0.1).factor_with_elastic_sigma2 is None


def test_a_comparison_on_meshes_of_its_own_agrees_with_one_on_the_finished_mesh(monkeypatch):
    usual = run(QUE, tolerance=0.02)
    monkeypatch.setitem(vars(TUNING), "dear_mesh", 1)
    monkeypatch.setitem(vars(TUNING), "far_factor", 1)
    own = run(QUE, tolerance=0.02).factor_with_elastic_sigma2
    assert own == pytest.approx(usual.factor_with_elastic_sigma2, rel=0.01)
    assert own != usual.factor_with_elastic_sigma2


@pytest.mark.slow
@pytest.mark.parametrize("dear_mesh", [TUNING.dear_mesh, np.inf])
def test_a_comparison_whose_mechanism_lies_elsewhere_is_a_collapse_load(monkeypatch, dear_mesh):
    """Elastic σ2 turns a skin at 300 g into a deep slide. At that weight the shear factor must be 1."""
    monkeypatch.setitem(vars(TUNING), "dear_mesh", dear_mesh)
    gao = {"K": 0.8309, "a": 0.001199, "b": 0.000753, "d": 0.342}
    result = run(Material.from_keys("gao", **gao, unit_weight=26), reduction="gravity", tolerance=0.05)
    higher = Slope(100 * result.factor_with_elastic_sigma2, 45)
    shear = run(Material.from_keys("gao", **gao, unit_weight=26), higher, sigma2_ratio=0.3, tolerance=0.002)
    assert shear.factor_of_safety == pytest.approx(1, abs=0.004)


@pytest.mark.parametrize("reduction", ["deviatoric", "gravity"])
@pytest.mark.parametrize("factor", [0.6, 2.5])
def test_elastic_sigma2_under_the_other_definitions_lies_on_their_3d_surface(reduction, factor):
    analysis = Analysis(reduction=reduction)
    strain = np.array([[3.0, -1.0, 0.0, 0.5]])
    stress, _ = PlaneStrength(QUE, analysis, 1.0, 0.3).update(factor, 0 * strain, strain)
    radius, centre = shear_stress(stress)[0], stress[0, :2].mean()
    full, (load, shrinking) = (
        DeviatorReduced(QUE, 1.0),
        (factor, 1) if reduction == "gravity" else (1, factor),
    )
    for scale, is_admissible in ((0.998, True), (1.002, False)):
        trial = load * (centre + scale * radius * np.array([[1, -1, 2 * 0.3 - 1, 0]]) - [0, 0, 0, centre])
        assert np.allclose(full.update(shrinking, trial, 0 * trial)[0], trial, atol=1e-9) == is_admissible


def test_the_associated_factor_stands_beside_davis():
    case = rocklode.read_case(Path(__file__).with_name("cases") / "rs2-14-ru05.toml")
    rocks = {name: dataclasses.replace(rock, dilation_angle=0) for name, rock in case.regions.items()}
    result = dataclasses.replace(case, materials=rocks).analyse()
    assert result.factor_of_safety < 0.6
    assert result.factor_with_associated_flow == pytest.approx(0.98, rel=0.03)  # RS2, at ψ = 0
    assert any("associated flow" in warning for warning in result.warnings)


@pytest.mark.slow
def test_a_slope_that_only_davis_brings_down_says_so():
    sand = Material.from_keys("mohr-coulomb", cohesion=0, friction_angle=50, dilation_angle=0, unit_weight=20)
    with pytest.raises(NoFactorOfSafety, match=r"Davis.*associated flow the factor is 0\.6[89]"):
        run(sand, Slope(10, 60))  # tan 50°/tan 60° = 0.688

"""Cases that other programs have got wrong. Stresses are written tension positive, as they were reported."""

import numpy as np
import pytest
from stress_states import diagonal

from constitutive import Material, MaterialError, ReturnMappingError, ReturnMode, update_stress


def coulomb(cohesion, friction_angle, **keys):
    return Material.from_keys(
        "mohr-coulomb", cohesion=cohesion, friction_angle=friction_angle, young=1000, poisson=0.25, **keys
    )


def returned(material, trial):
    update = update_stress(material, -diagonal(np.array(trial, dtype=float)), np.zeros(6))
    assert np.isfinite(update.tangent).all()
    return -update.stress[..., :3], update.mode


@pytest.mark.parametrize("scale", [1e-6, 1, 1e8])
def test_round_off_does_not_choose_the_return_region(scale):
    trials = scale * ([1, 0, -1] + 1e-15 * np.random.default_rng(0).integers(-1, 2, (100, 3)))
    stress, _ = returned(coulomb(0, 30, dilation_angle=0), trials)
    np.testing.assert_allclose(stress, 0, atol=1e-12 * scale)


def test_cut_off_moves_the_other_stresses_too():
    stress, mode = returned(coulomb(10, 30, tensile_strength=1), [2, 0.5, 0])
    np.testing.assert_allclose(stress, [1, 1 / 6, -1 / 3], atol=1e-14)
    assert mode == ReturnMode.CUT_OFF


def test_three_planes_meet_in_a_corner():
    corner = np.array([1, 1, 3 - 20 * np.sqrt(3)])
    normals = np.array([[1, 0, 0], [0, 1, 0], [3, 0, -1], [0, 3, -1]])
    plastic = np.array([0.02, 0.01, 0.01, 0.005]) @ normals
    stress, mode = returned(coulomb(10, 30, tensile_strength=1), corner + 400 * plastic.sum() + 800 * plastic)
    np.testing.assert_allclose(stress, corner, rtol=1e-10)
    assert mode == ReturnMode.CORNER


@pytest.mark.parametrize("dilation", [None, 0])
def test_zero_friction_has_no_apex(dilation):
    tresca = coulomb(50, 0, dilation_angle=dilation)
    np.testing.assert_allclose(returned(tresca, [100, 0, -100])[0], [50, 0, -50], atol=1e-10)
    stress, mode = returned(tresca, [1e3, 1e3, 1e3])
    assert mode == ReturnMode.ELASTIC and (stress == 1e3).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_triaxial_states_have_a_lode_angle(sign):
    trials = sign * np.array([*([s, 10, 10] for s in range(11, 200)), [10, 10, 10], [50, 50, 10]])
    stress, _ = returned(coulomb(10, 30), trials)
    major, minor = -stress.min(axis=1), -stress.max(axis=1)
    assert (major <= 3 * minor + 20 * np.sqrt(3) + 1e-9).all()
    np.testing.assert_allclose(stress[:-1, 1], stress[:-1, 2], atol=1e-11)


@pytest.mark.parametrize("dilation", [0, 10, 30])
def test_dilation_angle_sets_the_plastic_strain_ratio(dilation):
    update = update_stress(coulomb(1, 30, dilation_angle=dilation), [50, 20, 5, 0], np.zeros(4))
    sine = np.sin(np.radians(dilation))
    np.testing.assert_allclose(
        update.plastic_strain / update.plastic_strain[0], [1, 0, -(1 + sine) / (1 - sine), 0], atol=1e-11
    )


@pytest.mark.parametrize("name", ["hoek-brown", "jiang-zhao"])
@pytest.mark.parametrize("dilation", [None, 0])
def test_default_cut_off_never_acts_short_of_the_apex(name, dilation):
    material = Material.from_keys(name, sigma_ci=30, gsi=40, mi=10, dilation_angle=dilation)
    _, modes = returned(material, np.random.default_rng(1).normal(size=(20_000, 3)))
    assert ReturnMode.APEX in modes and not {ReturnMode.CUT_OFF, ReturnMode.CORNER} & set(modes)


def test_que_needs_its_cut_off():
    material = Material.from_keys("que", sigma_ci=30, mb=1, s=0.01, a=0.5, n=0.5)
    stress, mode = returned(material, [0.4, -3, -3])
    assert mode == ReturnMode.CUT_OFF
    assert stress[0] == pytest.approx(0.01 * 30 / 1)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_failed_return_is_an_exception(bad):
    with pytest.raises(ReturnMappingError):
        update_stress(coulomb(1, 30), np.zeros(6), [bad, 0, 0, 0, 0, 0])


def test_state_goes_in_and_comes_out():
    """Tresca in simple shear: all strain beyond c/G is plastic."""
    clay = Material.from_keys("mohr-coulomb", cohesion=2, friction_angle=0, young=1000, poisson=0.25)
    first = update_stress(clay, np.zeros(4), [[0, 0, 0, 0.008], [0, 0, 0, 0.001]])
    given = first.state.copy()
    second = update_stress(clay, first.stress, [0, 0, 0, -0.011], state=given)
    assert (given == first.state).all()
    expected = [[1, 0.004 / 3**0.5, 0, 0, 0, 0.002, 0, 0], [1, 0.005 / 3**0.5, 0, 0, 0, -0.005, 0, 0]]
    assert second.state == pytest.approx(np.array(expected))
    with pytest.raises(MaterialError, match="state"):
        update_stress(clay, first.stress, np.zeros(4), state=np.zeros(3))

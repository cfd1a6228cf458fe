"""The description of joints: their laws, orientation and keys."""

import math

import numpy as np
import pytest

from constitutive import JointSet, JointStrength, Material, MaterialError
from constitutive.rock_mass import describe_rock_mass

COULOMB = {"cohesion": 0.05, "friction_angle": 28}
BARTON = {"criterion": "barton-bandis", "jrc": 5, "jcs": 50, "residual_friction_angle": 28}
POWER = {"criterion": "power", "A": 3.39344, "b": 0.6, "d": 0.152e-3, "unit": "kPa"}


@pytest.mark.parametrize(
    ("keys", "sigma_n", "expected"),
    [
        (COULOMB, 2, 0.05 + 2 * math.tan(math.radians(28))),
        (BARTON, 0.5, 0.5 * math.tan(math.radians(28 + 5 * 2))),
        (BARTON | {"jrc": 20}, 0.05, 0.05 * math.tan(math.radians(70))),
        (BARTON | {"jrc": 0}, 80, 80 * math.tan(math.radians(28))),
        (POWER, 0.1, 3.39344e-3 * 100.152**0.6),
        ({"criterion": "Power", "A": 0.7, "b": 0.8}, 3, 0.7 * 3**0.8),
    ],
)
def test_a_law_is_its_formula(keys, sigma_n, expected):
    assert JointStrength.from_keys(**keys).shear_strength(sigma_n)[0] == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("keys", [COULOMB, BARTON, BARTON | {"jrc": 20, "residual_friction_angle": 9}, POWER])
def test_a_law_rises_and_is_concave_with_the_slope_that_it_states(keys):
    plane = JointStrength.from_keys(**keys, tensile_strength=9)
    sigma_n = np.r_[0, np.geomspace(1e-9, 1e4, 600)] - plane.cut_off
    tau, slope = plane.shear_strength(sigma_n)
    chords = np.diff(tau) / np.diff(sigma_n)
    assert tau[0] == pytest.approx(0, abs=1e-15) and slope.min() >= 0
    assert (slope[:-1] >= chords * (1 - 1e-6)).all() and (chords >= slope[1:] * (1 - 1e-6)).all()


def test_the_cut_off_is_zero_unless_given_and_never_beyond_the_apex():
    def cut_off(**keys):
        return JointStrength.from_keys(**keys).cut_off

    assert cut_off(**COULOMB) == cut_off(**BARTON, tensile_strength=1) == 0
    assert cut_off(**COULOMB, tensile_strength=0.01) == 0.01
    assert cut_off(**COULOMB, tensile_strength=1) == pytest.approx(0.05 / math.tan(math.radians(28)))
    assert cut_off(cohesion=1, friction_angle=0, tensile_strength=7) == 7


@pytest.mark.parametrize(
    ("keys", "normal"),
    [
        ({"dip": 0}, [0, 1, 0]),
        ({"dip": 90}, [1, 0, 0]),
        ({"dip": 30, "dips": "Left"}, [-0.5, 0.75**0.5, 0]),
        ({"dip": 30, "dips": "in"}, [0.5, 0.75**0.5, 0]),
        ({"dip": 30, "dip_direction": 0}, [0, 0.75**0.5, -0.5]),
    ],
)
def test_the_normal_leans_the_way_the_joints_dip(keys, normal):
    assert JointSet.from_keys(**keys, **COULOMB).normal == pytest.approx(normal)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (COULOMB, "needs dip"),
        (COULOMB | {"dip": 120}, "dip = 120 is out of range"),
        (COULOMB | {"dip": 20, "dips": "up"}, "dips = 'up' is unknown"),
        (COULOMB | {"dip": 20, "dips": "in", "dip_direction": 4}, "leave one out"),
        (COULOMB | {"dip": 20, "dilation_angle": 40}, "must not exceed friction_angle"),
        (COULOMB | {"dip": 20, "jrc": 4}, "has no key 'jrc'"),
        (BARTON | {"dip": 20, "jrc": 20, "residual_friction_angle": 8}, "to 8.9 or more"),
        (POWER | {"dip": 20, "unit": "kN"}, "stress unit 'kN' is unknown"),
        ({"dip": 20, "criterion": "que"}, "no law for a joint"),
    ],
)
def test_bad_keys_are_named(keys, message):
    with pytest.raises(MaterialError, match=message):
        JointSet.from_keys(**keys)


def test_a_material_holds_up_to_three_sets_and_has_no_single_friction_angle():
    def rock(count):
        return Material.from_keys("hoek-brown", sigma_ci=30, mi=9, joints=[COULOMB | {"dip": 0}] * count)

    assert len({rock(3), rock(3), rock(0)}) == 2
    with pytest.raises(MaterialError, match="the limit is 3"):
        rock(4)
    with pytest.raises(MaterialError, match="joints"):
        describe_rock_mass(rock(1))

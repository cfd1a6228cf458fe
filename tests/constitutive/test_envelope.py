import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from stress_states import diagonal

from constitutive import (
    Material,
    MaterialError,
    equivalent_mohr_coulomb,
    plane_strain_envelope,
    update_stress,
)
from constitutive.envelopes.mohr import MohrEnvelope

ROCK = {"sigma_ci": 30, "mb": 1.2, "s": 0.002, "a": 0.53}
SIGMA3 = np.array([-0.0499, -0.02, 0, 0.3, 5, 80])


def hoek_brown_deviator(sigma3, sigma_ci, mb, s, a):
    return sigma_ci * (mb * sigma3 / sigma_ci + s) ** a


def test_hoek_brown_is_its_own_envelope():
    envelope = plane_strain_envelope(Material.from_keys("hoek-brown", **ROCK), SIGMA3)
    np.testing.assert_allclose(envelope.sigma1 - SIGMA3, hoek_brown_deviator(SIGMA3, **ROCK), rtol=1e-11)
    np.testing.assert_allclose(
        envelope.slope, 1 + 0.53 * 1.2 * (1.2 * SIGMA3 / 30 + 0.002) ** -0.47, rtol=1e-10
    )


def test_jiang_zhao_is_a_stronger_hoek_brown():
    envelope = plane_strain_envelope(Material.from_keys("jiang-zhao", **ROCK), SIGMA3)
    np.testing.assert_allclose(
        envelope.sigma1 - SIGMA3, 2 / 3**0.5 * hoek_brown_deviator(SIGMA3, **ROCK), rtol=1e-8
    )
    np.testing.assert_allclose(envelope.sigma2_ratio, 0.5, atol=1e-4)


@pytest.mark.parametrize("fixed, ratio", [(None, 1), (0, 0), (0.4, 0.4)])
def test_que_takes_the_largest_sigma2_unless_it_is_fixed(fixed, ratio):
    envelope = plane_strain_envelope(Material.from_keys("que", n=0.15, **ROCK), SIGMA3, fixed)
    deviator = envelope.sigma1 - SIGMA3
    confinement = SIGMA3 + 0.15 / 1.15 * ratio * deviator
    np.testing.assert_allclose(deviator, hoek_brown_deviator(confinement, **ROCK), rtol=1e-10)
    np.testing.assert_allclose(envelope.sigma2_ratio, ratio)


@pytest.mark.parametrize("K, b", [(0.7, 0.14), (1.0, 0.13)])
def test_gao_envelope_is_where_plane_strain_flow_ends(K, b):
    material = Material.from_keys("gao", K=K, a=0.2, b=b, d=0.6, young=1000)
    stress = diagonal(np.array([9.0, 5.0, 5.0]))
    for _ in range(300):  # shear at constant in-plane σ3, with no out-of-plane strain
        strain = np.array([0.02, -0.02, 0, 0, 0, 0])
        for _ in range(8):
            update = update_stress(material, stress, strain)
            strain[1] -= (update.stress[1] - 5) / update.tangent[1, 1]
        stress = update.stress
    envelope = plane_strain_envelope(material, 5.0)
    assert envelope.sigma1[0] == pytest.approx(stress[0], rel=1e-6)
    assert envelope.sigma2_ratio[0] == pytest.approx((stress[2] - 5) / (stress[0] - 5), abs=1e-3)


def test_unbounded_envelope_names_its_cure():
    material = Material.from_keys("gao", K=0.8433, a=0.001269, b=0.001185, d=0.1452)
    with pytest.raises(MaterialError, match="sigma2_ratio"):
        plane_strain_envelope(material, 1.0)
    assert np.isfinite(plane_strain_envelope(material, 1.0, sigma2_ratio=0.2).sigma1).all()


@pytest.mark.parametrize("sigma3_max", [0.0, 0.3, 7.5])
@pytest.mark.parametrize("s, a", [(0.002, 0.53), (1, 0.5), (1e-7, 0.65)])
def test_equivalent_parameters_are_hoeks(sigma3_max, s, a):
    sigma_ci, mb, n = 30, 1.2, sigma3_max / 30
    k, m = 6 * a * mb * (s + mb * n) ** (a - 1), (1 + a) * (2 + a)
    cohesion = (
        sigma_ci * ((1 + 2 * a) * s + (1 - a) * mb * n) * (s + mb * n) ** (a - 1) / (m * np.sqrt(1 + k / m))
    )
    fit = equivalent_mohr_coulomb(Material.from_keys("hoek-brown", sigma_ci=30, mb=mb, s=s, a=a), sigma3_max)
    assert fit.cohesion == pytest.approx(cohesion, rel=1e-8)
    assert fit.friction_angle == pytest.approx(np.degrees(np.arcsin(k / (2 * m + k))), rel=1e-8)


@pytest.mark.parametrize("cohesion, friction_angle", [(0.05, 0), (0, 38), (0.2, 25)])
def test_mohr_coulomb_is_its_own_equivalent(cohesion, friction_angle):
    material = Material.from_keys("mohr-coulomb", cohesion=cohesion, friction_angle=friction_angle)
    fit = equivalent_mohr_coulomb(material, 0.4)
    assert (fit.cohesion, fit.friction_angle) == pytest.approx((cohesion, friction_angle), abs=1e-9)


@pytest.mark.parametrize("factor", [0.1, 1, 3, 20])
@pytest.mark.parametrize("name, keys", [("hoek-brown", {}), ("que", {"n": 0.15})])
def test_reduction_divides_the_height_of_the_tallest_mohr_circle(name, keys, factor):
    material = Material.from_keys(name, **ROCK, **keys)
    reduced = MohrEnvelope.of(material, 2.0).reduced(factor)
    for normal in (-0.04, 0.0, 0.5, 4.0):

        def depth(sigma3, normal=normal):
            return -(plane_strain_envelope(material, sigma3).sigma1[0] - normal) * (normal - sigma3)

        deepest = min(
            minimize_scalar(depth, bounds=(-0.05, normal), options={"xatol": 1e-10}).fun, depth(-0.05)
        )
        assert reduced.shear_strength(normal) == pytest.approx(np.sqrt(-deepest) / factor, rel=4e-4)


@pytest.mark.parametrize("davis", ["A", "B", "C"])
@pytest.mark.parametrize("factor", [1.3, 6.0])
def test_davis_corrections(davis, factor):
    material = Material.from_keys("mohr-coulomb", cohesion=0.2, friction_angle=45, dilation_angle=15)
    phi, psi = np.radians([45, 15])
    phi_reduced, psi_reduced = np.arctan(np.tan([phi, psi]) / factor)
    phi, psi = {"A": (phi, psi), "B": (phi_reduced, psi_reduced), "C": (phi_reduced, min(psi, phi_reduced))}[
        davis
    ]
    share = np.cos(psi) * np.cos(phi) / (1 - np.sin(psi) * np.sin(phi))
    strength = MohrEnvelope.of(material, 1.0).reduced(factor, davis).shear_strength([0, 1])
    np.testing.assert_allclose(strength, share * np.array([0.2, 1.2]) / factor, rtol=1e-9)

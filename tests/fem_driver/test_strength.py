"""The return on the reduced plane-strain envelope."""

import numpy as np
import pytest

from constitutive import Material, plane_strain_envelope, registered_criteria
from fem_driver import Analysis
from fem_driver.core.stress_points import shear_stress
from fem_driver.limit.strength import PlaneStrength


def trial_strains(material, count=4000):
    rng = np.random.default_rng(0)
    size = material.criterion.strength(0, 0) * 10 ** rng.uniform(-1, 2, (count, 1))
    return size * rng.normal(size=(count, 4)) * [1, 1, 0, 1]


@pytest.fixture(params=list(registered_criteria()))
def material(request):
    return Material(registered_criteria()[request.param].typical())


def test_unreduced_it_returns_to_the_criterions_envelope(material):
    strain, strength = trial_strains(material), material.criterion.strength(0, 0)
    stress, tangent = PlaneStrength(material, Analysis(), strength, None).update(1.0, 0 * strain, strain)
    radius = shear_stress(stress)
    sigma3 = stress[:, :2].mean(axis=1) - radius
    assert sigma3.min() >= -material.cut_off - 1e-12 * strength
    yielding = (np.abs(np.linalg.det(tangent[:, [0, 1, 3]][:, :, [0, 1, 3]])) < 1e-9) & (sigma3 > 0)
    assert yielding.sum() > 100
    envelope = plane_strain_envelope(material, sigma3[yielding])
    np.testing.assert_allclose(2 * radius[yielding], envelope.sigma1 - envelope.sigma3, rtol=5e-4)


@pytest.mark.parametrize("factor", [0.1, 0.7, 4.0])
def test_the_return_is_a_projection_with_its_exact_tangent(material, factor):
    strain, strength = trial_strains(material), material.criterion.strength(0, 0)
    rock = PlaneStrength(material, Analysis(), strength, None)
    stress, tangent = rock.update(factor, 0 * strain, strain)
    np.testing.assert_allclose(rock.update(factor, stress, 0 * strain)[0], stress, atol=1e-8 * strength)
    others = np.roll(strain, 1, axis=0)
    assert (((stress - np.roll(stress, 1, axis=0)) * (strain - others)).sum(axis=1) >= -1e-9).all()
    step = 1e-5 * strength * np.array([0.3, -1, 0, 0.6])
    difference = (
        rock.update(factor, 0 * strain, strain + step)[0] - rock.update(factor, 0 * strain, strain - step)[0]
    )
    error = np.abs(difference / 2 - tangent @ step)[:, [0, 1, 3]].max(axis=1) / (1e-5 * strength)
    assert np.quantile(error, 0.98) < 1e-3

"""Singh, Pan–Hudson, Priest, Mogi–Coulomb and Li against their papers' explicit forms."""

import numpy as np
import pytest
from stress_states import diagonal, trial_stresses

from constitutive import Material, MaterialError, find_criterion, update_stress
from constitutive.calibration import StrengthData, fit_criterion
from constitutive.plasticity.convexity import yield_surface

SIGMA3 = np.array([0.0, 0.0, 2.0, 10.0, 10.0, 40.0, 90.0])
SIGMA2 = SIGMA3 + np.array([0.0, 10.0, 0.0, 5.0, 20.0, 45.0, 20.0])
MASSES = [{"mb": 12, "s": 1, "a": 0.5}, {"mb": 3, "s": 0.2, "a": 0.62}]


def build(name, **keys):
    return find_criterion(name).from_keys(**keys)


def hoek_brown(confinement, mb, s, a):
    return 80 * (mb * confinement / 80 + s) ** a


def second_invariant(sigma1):
    return ((sigma1 - SIGMA2) ** 2 + (SIGMA2 - SIGMA3) ** 2 + (SIGMA3 - sigma1) ** 2) / 6


def is_accepted(criterion):
    try:
        yield_surface(criterion)
    except MaterialError as error:
        assert "not convex" in str(error) or "not closed" in str(error)
        return False
    return True


@pytest.mark.parametrize("mass", MASSES)
def test_singh_is_equation_6(mass):
    expected = SIGMA3 + hoek_brown((SIGMA2 + SIGMA3) / 2, **mass)
    assert build("singh", sigma_ci=80, **mass).strength(SIGMA2, SIGMA3) == pytest.approx(expected)


@pytest.mark.parametrize("mu", [0, 0.3, 0.5, 2 / 3, 1])
@pytest.mark.parametrize("mass", MASSES)
def test_priest_is_equation_7(mass, mu):
    w = mu * SIGMA2 + (1 - mu) * SIGMA3
    expected = 3 * w + hoek_brown(w, **mass) - SIGMA2 - SIGMA3
    assert build("priest", sigma_ci=80, mu=mu, **mass).strength(SIGMA2, SIGMA3) == pytest.approx(expected)


def test_pan_hudson_is_equation_3():
    sigma1 = build("pan-hudson", sigma_ci=80, mb=9, s=0.7, a=0.5).strength(SIGMA2, SIGMA3)
    J2, I1 = second_invariant(sigma1), sigma1 + SIGMA2 + SIGMA3
    assert 3 * J2 / 80 + np.sqrt(3) / 2 * 9 * np.sqrt(J2) - 9 * I1 / 3 == pytest.approx(0.7 * 80)


def test_mogi_coulomb_is_equation_9_and_meets_mohr_coulomb_in_triaxial_compression():
    rock = build("mogi-coulomb", cohesion=20, friction_angle=30)
    sigma1 = rock.strength(SIGMA2, SIGMA3)
    tau_oct = np.sqrt(2 * second_invariant(sigma1) / 3)
    assert tau_oct == pytest.approx(np.sqrt(8) / 3 * (20 * np.sqrt(0.75) + 0.5 * (sigma1 + SIGMA3) / 2))
    assert rock.strength(10, 10) == pytest.approx(3 * 10 + 2 * 20 * np.sqrt(3))


@pytest.mark.parametrize("m, n", [(22, 0.6), (5, 0.1), (40, 3)])
def test_li_is_equation_12_in_tension_and_on_both_sides_of_the_critical_pressure(m, n):
    sigma3 = 50 * np.array([-0.5 / m, 0, 0.3 * n, n, 1.001 * n, 5 * n])
    rising = np.sqrt(m * 50 * sigma3 + 50**2) - m / (4 * n * 50 * np.sqrt(m * n + 1)) * sigma3**2
    deviator = np.where(sigma3 <= n * 50, rising, (3 * m * n + 4) / (4 * np.sqrt(m * n + 1)) * 50)
    assert build("li", sigma_c=50, m=m, n=n).strength(sigma3 + 3, sigma3) == pytest.approx(sigma3 + deviator)


@pytest.mark.parametrize("mu", [0, 0.01, 1 / 3, 0.499, 0.5, 0.501, 0.6, 2 / 3, 0.8, 1])
@pytest.mark.parametrize("mass", [*MASSES, {"mb": 0.02, "s": 0, "a": 0.6}, {"mb": 40, "s": 1, "a": 1}])
def test_priest_is_a_yield_surface_exactly_up_to_one_half(mass, mu):
    # The inside is w ≥ h(I1) with h convex, and w = μ (σ2 + σ3) + (1 − 2 μ) σ3 is concave for μ ≤ 1/2.
    assert is_accepted(build("priest", sigma_ci=80, mu=mu, **mass)) == (mu <= 0.5)


@pytest.mark.parametrize("friction_angle", [0, 0.01, 5, 30, 60, 85])
def test_mogi_coulomb_is_a_yield_surface_only_without_friction(friction_angle):
    # √J2 ∝ 1/(1 + (2/3) sin φ cos(θ − 2π/3)) is still falling when θ reaches triaxial extension.
    rock = build("mogi-coulomb", cohesion=20, friction_angle=friction_angle)
    assert is_accepted(rock) == (friction_angle == 0)


def test_between_two_failure_states_of_mogi_coulomb_lies_one_beyond_failure():
    rock = build("mogi-coulomb", cohesion=20, friction_angle=30)
    middle = (rock.strength(55, 0) + 55) / 2  # of (σ1, 55, 0) and (55, σ1, 0)
    assert middle > 20 * np.sqrt(3) + 0.5 * middle
    with pytest.raises(MaterialError, match="re-entrant in triaxial extension"):
        yield_surface(rock)


@pytest.mark.parametrize("name", ["singh", "pan-hudson"])
@pytest.mark.parametrize("mass", [*MASSES, {"mb": 0.02, "s": 0, "a": 0.66}, {"mb": 50, "s": 1, "a": 0.2}])
def test_singh_and_pan_hudson_are_always_yield_surfaces(name, mass):
    assert is_accepted(build(name, sigma_ci=80, **mass))


@pytest.mark.parametrize("dilation", [None, 0])
@pytest.mark.parametrize("n", [0.01, 0.5, 1e3])
@pytest.mark.parametrize("m", [0.5, 22, 200])
def test_li_is_always_a_yield_surface_and_returns_every_trial_stress(m, n, dilation):
    material = Material(build("li", sigma_c=50, m=m, n=n), dilation_angle=dilation)
    stress = update_stress(material, diagonal(trial_stresses(material, 3000, seed=1)), np.zeros(6)).stress
    plateau = (3 * m * n + 4) / (4 * np.sqrt(m * n + 1)) * 50
    assert np.ptp(stress[:, :3], axis=1).max() <= plateau * (1 + 1e-8)


def test_the_mogi_coulomb_fit_is_no_worse_than_a_grid_where_tests_in_extension_lose_their_root():
    major = np.array([25, 37, 43, 38, 58, 72, 82, 78, 80, 96, 108])
    middle, minor = np.array([0, 10, 25, 38, 5, 20, 45, 78, 10, 30, 60]), np.repeat([0, 5, 10], [4, 4, 3])
    # Squared, the criterion is a quadratic in x = σ1 − σ3.
    cohesion, phi = np.linspace(1, 25, 241)[:, None, None], np.radians(np.linspace(10, 50, 161))[:, None]
    sine, gap = np.sin(phi), middle - minor
    base = 2 * (cohesion * np.cos(phi) + minor * sine)
    a, b, c = 1 - sine**2, -gap - 2 * base * sine, gap**2 - base**2
    square = b * b - 4 * a * c
    grid = minor + np.where(square >= 0, (np.sqrt(np.abs(square)) - b) / (2 * a), 0)
    best = np.sqrt(np.mean((grid - major) ** 2, axis=-1)).min()
    fit = fit_criterion(StrengthData(sigma1=major, sigma2=middle, sigma3=minor), "mogi-coulomb")
    assert fit.errors.rmse <= best + 0.01 < 23.05

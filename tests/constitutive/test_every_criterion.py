"""Properties that hold for every registered criterion."""

import dataclasses
import functools

import numpy as np
import pytest
import sympy
from scipy.optimize import minimize
from stress_states import diagonal, principal, rotated, trial_stresses, uniaxial_strength

from constitutive import Material, ReturnMode, registered_criteria, update_stress
from constitutive.plasticity.kernels import layout
from constitutive.plasticity.surface import Surface

YOUNG = 1000.0
FLOWS = [None, 0.0, 15.0]


@pytest.fixture(params=list(registered_criteria()))
def criterion(request):
    return registered_criteria()[request.param].typical()


def material_of(criterion, dilation=None, cut=None, poisson=0.3):
    material = Material(criterion, young=YOUNG, poisson=poisson, dilation_angle=allowed(criterion, dilation))
    if cut is None:
        return material
    tension = material.cut_off if np.isfinite(material.cut_off) else uniaxial_strength(material)
    return dataclasses.replace(material, tensile_strength=cut * tension)


def allowed(criterion, dilation):
    """A dilation angle may not exceed the friction angle."""
    return dilation and min(dilation, criterion.values.get("friction_angle", 90))


def returned(material, trial, **options):
    return update_stress(material, trial, np.zeros(trial.shape[-1]), **options)


@functools.cache
def formula(criterion):
    """F(p, ρ, θ) straight from the criterion's expression, past the derivation and the compiler."""
    p, rho, theta = sympy.symbols("p rho theta", real=True)
    return sympy.lambdify((p, rho, theta), criterion.yield_function(3 * p, rho**2, theta), "numpy")


def invariants(stresses):
    major, middle, minor = np.moveaxis(stresses, -1, 0)
    x, y = (2 * major - middle - minor) / np.sqrt(12), (middle - minor) / 2
    return stresses.mean(axis=-1), np.hypot(x, y), np.arctan2(y, x)


def test_derivatives_match_finite_differences(criterion):
    rng = np.random.default_rng(1)
    strength = criterion.strength(0, 0)
    stresses = strength * np.cumsum(rng.uniform(0.1, 1, (50, 3)), axis=1)[:, ::-1]
    F, at = formula(criterion), np.array(invariants(stresses))
    steps = 1e-4 * np.diag([strength, strength, 1.0])

    def slope(function, i):
        step = steps[i][:, None]
        return lambda *x: (function(*(x + step)) - function(*(x - step))) / (2 * steps[i, i])

    pairs = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]
    expected = [F, *(slope(F, i) for i in range(3)), *(slope(slope(F, i), j) for i, j in pairs)]
    units = 1e4 * steps.diagonal()
    scales = np.array([1, *units, *(units[i] * units[j] for i, j in pairs)])
    wanted = scales * np.array([function(*at) for function in expected]).T
    computed = scales * Surface(criterion).evaluate(stresses)[0][:, : layout.Z]
    np.testing.assert_allclose(computed, wanted, atol=2e-6 * np.abs(wanted).max())


@pytest.mark.parametrize("cut", [None, 0.3])
@pytest.mark.parametrize("dilation", FLOWS)
def test_no_trial_state_fails_and_every_return_is_admissible(criterion, dilation, cut):
    material = material_of(criterion, dilation, cut)
    trial = trial_stresses(material, 100_000, seed=2)
    update = returned(
        material, np.concatenate([diagonal(trial[:80_000]), rotated(diagonal(trial[80_000:]), 3)])
    )
    assert np.isfinite(update.stress).all() and np.isfinite(update.tangent).all()
    stress = np.concatenate([update.stress[:80_000, :3], principal(update.stress[80_000:])])
    slack = 1e-10 * (np.abs(trial).max(axis=1) + uniaxial_strength(material))
    assert (stress.min(axis=1) >= -material.cut_off - slack).all()
    p, rho, theta = invariants(-np.sort(-stress, axis=1))
    F = formula(criterion)
    assert (F(p + slack, np.maximum(rho - slack, 0), theta) <= 0).all()
    on_surface = np.isin(update.mode, [ReturnMode.FACE, ReturnMode.EDGE, ReturnMode.CORNER])
    assert on_surface.sum() > 10_000
    assert (F(p - slack, rho + slack, theta)[on_surface] >= 0).all()


@pytest.mark.parametrize("cut", [None, 0.3])
def test_associated_return_is_the_closest_point(criterion, cut):
    material = material_of(criterion, cut=cut)
    trials = trial_stresses(material, 2000, seed=4, largest=10)
    update = returned(material, diagonal(trials))
    modes = set(update.mode) - {ReturnMode.ELASTIC}
    chosen = np.concatenate([np.flatnonzero(update.mode == mode)[:10] for mode in modes])
    agreed = 0
    for trial, stress in zip(trials[chosen], update.stress[chosen, :3], strict=True):
        size = np.abs(trial).max()
        energy, closest = closest_point(material, trial / size, size)
        if closest is not None:
            assert energy(stress / size) <= energy(closest) + 1e-7
            agreed += np.abs(stress / size - closest).max() < 1e-4
    assert agreed >= 0.9 * len(chosen)


@np.errstate(invalid="ignore")  # the minimiser strays outside the sector
def closest_point(material, trial, size):
    """By a general minimiser; None where that ends outside the admissible set."""
    compliance = (1 + material.poisson) * np.eye(3) - material.poisson
    F = formula(material.criterion)
    unit = abs(F(size, 0.0, 0.0) - F(0.0, 0.0, 0.0)) or abs(F(0.0, 0.0, 0.0))

    def energy(x):
        return (x - trial) @ compliance @ (x - trial)

    def margins(x):
        p, rho, theta = invariants(size * x)
        inside = -F(p, rho, theta) / unit
        return np.array([inside, x[0] - x[1], x[1] - x[2], x[2] + min(material.cut_off / size, 1e3)])

    constraint = {"type": "ineq", "fun": margins}
    starts = [
        [1.1, 1, 0.9],
        [3, 2, 1.5],
        [0.3, 0.1, 0.1],
        [0.6, 0.5, 0.1],
        trial + 0.01,
    ]  # it stalls from some
    ends = [minimize(energy, x, method="SLSQP", constraints=constraint, tol=1e-14).x for x in starts]
    return energy, min((x for x in ends if margins(x).min() > -1e-9), key=energy, default=None)


@pytest.mark.parametrize("count, factor", [(6, 1.0), (4, 1.0), (6, 1.7)])
@pytest.mark.parametrize("dilation", FLOWS)
def test_tangent_matches_finite_differences(criterion, dilation, count, factor):
    material = material_of(criterion, dilation, cut=0.5)
    trial = rotated(diagonal(trial_stresses(material, 3000, seed=5, largest=30)), 6)[:, :count]
    step = 1e-6 * np.abs(trial).max(axis=1)[:, None, None] / YOUNG

    def moved(multiple):
        strain = multiple * step * np.eye(count)
        return update_stress(material, trial[:, None], strain, reduction_factor=factor)

    centre, ahead, behind = returned(material, trial, reduction_factor=factor), moved(1), moved(-1)
    one_sided = [(side.stress - centre.stress[:, None]).transpose(0, 2, 1) / step for side in (ahead, behind)]
    # The map has kinks between return regions, and no derivative there.
    smooth = np.abs(one_sided[0] + one_sided[1]).max(axis=(1, 2)) < 1e-4 * YOUNG
    assert smooth.mean() > 0.7
    error = np.abs((one_sided[0] - one_sided[1]) / 2 - centre.tangent).max(axis=(1, 2))
    assert error[smooth].max() < 1e-4 * YOUNG
    assert np.quantile(error[smooth], 0.95) < 1e-6 * YOUNG


@pytest.mark.parametrize("dilation", FLOWS)
def test_rotation_changes_nothing(criterion, dilation):
    material = material_of(criterion, dilation)
    trial = diagonal(trial_stresses(material, 3000, seed=7))
    turned_first = returned(material, rotated(trial, 8)).stress
    turned_after = rotated(returned(material, trial).stress, 8)
    assert (np.abs(turned_first - turned_after) <= 1e-9 * np.abs(trial).max(axis=1, keepdims=True)).all()


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize("dilation", FLOWS)
def test_the_unit_of_stress_changes_nothing(criterion, dilation, unit):
    stresses = [key for key, declared in criterion.parameters().items() if declared.unit == "MPa"]
    scaled = dataclasses.replace(criterion, **{key: unit * getattr(criterion, key) for key in stresses})
    material = material_of(criterion, dilation)
    trial = diagonal(trial_stresses(material, 3000, seed=9))
    stiffer = dataclasses.replace(material, criterion=scaled, young=unit * YOUNG)
    other = returned(stiffer, unit * trial).stress
    difference = np.abs(other / unit - returned(material, trial).stress)
    assert (difference <= 1e-9 * np.abs(trial).max(axis=1, keepdims=True)).all()


def test_strain_splits_into_elastic_and_plastic_parts(criterion):
    material = material_of(criterion)
    strain = 5 * uniaxial_strength(material) / YOUNG * np.random.default_rng(10).normal(size=(200, 6))
    update = update_stress(material, np.zeros(6), strain)
    normal, shear = update.stress[:, :3], update.stress[:, 3:]
    elastic = np.hstack([1.3 * normal - 0.3 * normal.sum(axis=1, keepdims=True), 2.6 * shear]) / YOUNG
    assert np.abs(update.plastic_strain).max() > 0
    np.testing.assert_allclose(elastic + update.plastic_strain, strain, atol=1e-12)


def test_reduced_surface_is_the_surface_with_a_larger_deviator(criterion):
    material = material_of(criterion, cut=0.5)
    update = returned(material, diagonal(trial_stresses(material, 3000, seed=11)), reduction_factor=2.5)
    stress = update.stress[update.mode != ReturnMode.ELASTIC, :3]
    mean = stress.mean(axis=1, keepdims=True)
    enlarged = diagonal(mean + 2.5 * (stress - mean))
    slack = 1e-7 * (np.abs(enlarged).max(axis=1, keepdims=True) + uniaxial_strength(material))
    assert (returned(material, enlarged + slack * [1, 1, 1, 0, 0, 0]).mode == ReturnMode.ELASTIC).all()
    assert (returned(material, enlarged - slack * [1, 1, 1, 0, 0, 0]).mode != ReturnMode.ELASTIC).mean() > 0.5


@pytest.mark.parametrize("seed", range(6))
def test_other_parameters_and_elasticity_never_fail(criterion, seed):
    rng = np.random.default_rng(seed)
    for _ in range(200):
        try:
            values = {key: value * rng.lognormal(0, 0.7) for key, value in criterion.values.items()}
            material = Material(
                type(criterion)(**values),
                poisson=rng.choice([0, 0.25, 0.499]),
                dilation_angle=allowed(criterion, FLOWS[seed % 3]),
            )
            trial = trial_stresses(material, 5000, seed)
            break
        except ValueError:  # out of range, or not convex
            continue
    update = returned(material, diagonal(trial), reduction_factor=rng.choice([0.05, 1, 20]))
    assert np.isfinite(update.tangent).all()


@pytest.mark.parametrize("dilation", [15.0, 30.0, 60.0])
def test_plastic_work_is_never_negative(criterion, dilation):
    material = material_of(criterion, dilation)
    trial = diagonal(trial_stresses(material, 5000, seed=12))
    update = returned(material, trial)
    work = (update.stress * update.plastic_strain).sum(axis=1)
    assert (work >= -1e-10 * (trial**2).sum(axis=1) / YOUNG).all()


def test_a_dilation_angle_is_capped_at_the_local_friction_angle_and_leaves_sigma2_elastic(criterion):
    material = material_of(criterion, 30.0)
    update = returned(material, diagonal(trial_stresses(material, 3000, seed=13)))
    face = (update.mode == ReturnMode.FACE) & (np.ptp(update.stress[:, :3], axis=1) > 1e-9)
    (major, middle, minor), strain = update.stress[face, :3].T, update.plastic_strain[face, :3]
    ratio, F = (middle - minor) / (major - minor), formula(criterion)

    def slope(direction):
        stress, step = update.stress[face, :3], 1e-6 * (major - minor)[:, None] * np.transpose(direction)
        return F(*invariants(stress + step)) - F(*invariants(stress - step))

    # dσ3/dσ1 along the surface, at a constant (σ2 − σ3)/(σ1 − σ3).
    local = -slope([1 + 0 * ratio, ratio, 0 * ratio]) / slope([0 * ratio, 1 - ratio, 1 + 0 * ratio])
    given = np.tan(np.radians(45 - material.dilation_angle / 2)) ** 2
    clear = (strain[:, 2] < -1e-6 * np.abs(major) / YOUNG) & (major - minor > 1e-3 * np.abs(minor))
    expected = np.where(local < 1 + 1e-6, np.maximum(local, given), given)
    assert clear.sum() > 100
    assert (-strain[:, 0] / strain[:, 2])[clear] == pytest.approx(expected[clear], rel=1e-5)
    assert np.abs(strain[:, 1] / strain[:, 2])[clear].max() < 1e-6

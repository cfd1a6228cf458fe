"""The return to rock and joints together."""

import dataclasses

import numpy as np
import pytest
from jointed_rocks import jointed_rock
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation
from stress_states import diagonal, principal, rotated, to_tensor, to_voigt, trial_stresses

from constitutive import (
    Material,
    MaterialError,
    ReturnMappingError,
    ReturnMode,
    laboratory_test,
    update_stress,
)
from fem_driver import Displacement, ModelError, Stage, analyse_plane_strain
from verification.grids import grid

both_flows = pytest.mark.parametrize("associated", [True, False])
BEDS = {"cohesion": 1, "friction_angle": 30}


def trials(material, count, seed, **options):
    return rotated(diagonal(trial_stresses(material, count, seed, **options)), seed)


def returned(material, trial, **options):
    return update_stress(material, trial, np.zeros(trial.shape[-1]), **options)


def strong_rock(*joints, **keys):
    rock = {"cohesion": 100, "friction_angle": 40, "young": 1000, "poisson": 0.25}
    return Material.from_keys("mohr-coulomb", joints=joints, **rock | keys)


def resolved(stress, normal):
    traction = to_tensor(stress) @ normal
    return traction @ normal, np.linalg.norm(np.cross(traction, normal), axis=-1)


@both_flows
@pytest.mark.parametrize("count", [200, pytest.param(3400, marks=pytest.mark.slow)])
def test_no_trial_stress_fails_and_every_return_is_admissible(associated, count):
    for seed in range(30):
        material = jointed_rock(seed, associated)
        trial = trials(material, count, seed)
        update = returned(material, trial)
        slack = 1e-9 * np.abs(trial).max(axis=1) + 1e-12
        assert np.isfinite(update.tangent).all() and (update.mode >= ReturnMode.JOINTS).any()
        for joints in material.joints:
            sigma_n, tau = resolved(update.stress, joints.normal)
            assert (sigma_n >= -joints.strength.cut_off - slack).all()
            assert (tau <= joints.strength.shear_strength(sigma_n + slack)[0] + slack).all()
        rock = dataclasses.replace(material, joints=(), dilation_angle=None)
        assert (np.abs(returned(rock, update.stress).stress - update.stress).max(axis=1) <= slack).all()
        # The work of a split step is that of its parts, which this product does not give.
        work = (update.stress * update.plastic_strain).sum(axis=1)
        negative = work < -10 * slack * np.abs(trial).max(axis=1) / material.young
        assert negative.mean() <= (0 if associated else 0.06)


def test_the_associated_return_is_the_closest_point():
    """By a general minimiser, on the formulas of Hoek–Brown, Coulomb, Barton and the power law."""
    sets = [
        {"dip": 35, "dip_direction": 250, "cohesion": 0.3, "friction_angle": 28, "tensile_strength": 0.1},
        {"dip": 70, "dip_direction": 20, "criterion": "power", "A": 0.8, "b": 0.7, "d": 0.4},
        {
            "dip": 85,
            "dip_direction": 130,
            "criterion": "barton-bandis",
            "jrc": 6,
            "jcs": 900,
            "residual_friction_angle": 25,
        },
    ]
    laws = [
        lambda s: 0.3 + s * np.tan(np.radians(28)),
        lambda s: 0.8 * max(s + 0.4, 0) ** 0.7,
        lambda s: s * np.tan(np.radians(min(25 + 6 * np.log10(900 / max(s, 1e-12)), 70))),
    ]
    material = Material.from_keys("hoek-brown", sigma_ci=10, mb=2, s=0.05, a=0.5, poisson=0.25, joints=sets)

    def margins(stress):
        major, _, minor = principal(stress)
        found = [2 * minor + 0.5 - (major - minor) ** 2 / 10]
        for joints, law, tension in zip(material.joints, laws, (0.1, 0, 0), strict=True):
            sigma_n, tau = resolved(stress, joints.normal)
            found += [law(sigma_n) - tau, sigma_n + tension]
        return np.array(found)

    rng = np.random.default_rng(0)
    trial = rng.normal(0, 3, (24, 6)) + rng.uniform(-4, 3, (24, 1)) * [1, 1, 1, 0, 0, 0]
    agreed, together = 0, 0
    for start, stress in zip(trial, returned(material, trial).stress, strict=True):

        def energy(x, start=start):
            gap = to_tensor(x - start)
            return 1.25 * (gap**2).sum() - 0.25 * np.trace(gap) ** 2

        constraint = {"type": "ineq", "fun": margins}
        closest = minimize(
            energy, [3, 2.5, 2, 0.1, 0.2, 0.1], method="SLSQP", constraints=constraint, tol=1e-12
        ).x
        assert margins(stress).min() > -1e-9
        if margins(closest).min() > -1e-8:
            assert energy(stress) <= energy(closest) + 1e-6
            agreed += np.abs(stress - closest).max() < 1e-4
        together += (margins(stress) < 1e-9).sum() >= 3
    assert agreed >= 20 and together >= 5


@both_flows
@pytest.mark.parametrize("factor", [1.0, 1.7])
def test_the_tangent_matches_finite_differences(associated, factor):
    errors = []
    for seed in range(20):
        material = jointed_rock(seed, associated)
        rng = np.random.default_rng(seed)
        trial = material.criterion.strength(0, 0) * (rng.normal(0, 2, (45, 6)) + np.repeat([2, 0], 3))
        step = 1e-6 * np.abs(trial).max(axis=1)[:, None, None] / material.young
        centre = returned(material, trial, reduction_factor=factor)
        ahead, behind = (
            update_stress(material, trial[:, None], sign * step * np.eye(6), reduction_factor=factor).stress
            for sign in (1, -1)
        )
        # The map has kinks between return regions, and no derivative there.
        smooth = (
            np.abs((ahead + behind - 2 * centre.stress[:, None]) / step).max(axis=(1, 2))
            < 1e-4 * material.young
        )
        error = np.abs((ahead - behind).transpose(0, 2, 1) / (2 * step) - centre.tangent).max(axis=(1, 2))
        errors += list(error[smooth & (centre.mode >= ReturnMode.JOINTS)] / material.young)
    assert len(errors) > 400 and max(errors) < 1e-4 and np.quantile(errors, 0.95) < 1e-6


def test_one_set_slips_by_its_own_flow_rule():
    """τ falls by G γ and σn rises by (λ + 2 G) γ tan ψ, until τ = c + σn tan φ."""
    rock = strong_rock({"dip": 0, "dilation_angle": 10, **BEDS})
    friction, dilatancy = np.tan(np.radians([30, 10]))
    slip = (5 - 1 - 2 * friction) / (400 + 1200 * dilatancy * friction)
    update = returned(rock, np.array([3.0, 2, 3, 4, 0, 3]))
    assert update.mode == ReturnMode.JOINTS
    assert update.plastic_strain == pytest.approx(slip * np.array([0, -dilatancy, 0, 0.8, 0, 0.6]), abs=1e-15)


def test_joints_open_at_their_tensile_strength():
    update = returned(strong_rock({"dip": 90, "tensile_strength": 0.5, **BEDS}), np.array([-2.0, 0, 0, 0]))
    assert update.stress == pytest.approx([-0.5, 0.5, 0.5, 0])


def test_the_normals_in_the_state_turn_the_joints():
    material = jointed_rock(2, associated=True)
    turn, trial = Rotation.from_rotvec([0.3, -0.5, 0.4]).as_matrix(), trials(material, 200, 1)
    plain = returned(material, trial)
    state = np.r_[np.zeros(8), np.ravel([turn @ joints.normal for joints in material.joints])]
    turned = returned(material, to_voigt(turn @ to_tensor(trial) @ turn.T), state=state)
    error = np.abs(turned.stress - to_voigt(turn @ to_tensor(plain.stress) @ turn.T)).max(axis=1)
    assert (error <= 1e-8 * np.abs(trial).max(axis=1)).all()


def test_the_reduction_factor_shrinks_joints_as_it_does_rock():
    rock = strong_rock({"dip": 0, "dilation_angle": 0, **BEDS})
    stress = returned(rock, np.array([2.0, 2, 2, 9]), reduction_factor=2).stress
    assert stress == pytest.approx([2, 2, 2, (1 + 2 * np.tan(np.radians(30))) / 2])


def test_four_components_are_the_first_of_six_and_need_joints_along_z():
    rock = strong_rock({"dip": 50, "dips": "left", **BEDS}, {"dip": 20, "dips": "right", **BEDS}, cohesion=2)
    trial = np.random.default_rng(0).normal(0, 5, (200, 6)) * [1, 1, 1, 1, 0, 0]
    assert returned(rock, trial[:, :4]).stress == pytest.approx(returned(rock, trial).stress[:, :4], abs=1e-9)
    with pytest.raises(MaterialError, match="do not strike along z"):
        returned(strong_rock({"dip": 50, "dip_direction": 20, **BEDS}), trial[:, :4])
    with pytest.raises(MaterialError, match="need a direction"):
        returned(strong_rock({"dip": 50, **BEDS}), trial)
    with pytest.raises(ReturnMappingError):
        returned(rock, np.full(6, np.nan))


@pytest.mark.parametrize("dilation", [None, 0])
@pytest.mark.parametrize(
    ("test", "settings", "dip", "direction", "rate"),
    [
        ("compression", {"cycles": 2}, 60, 30, [1, 0, 0]),
        ("compression", {"sigma2_ratio": 0.8}, 90, 55, [1, 0.8, 0]),  # no slip shortens the sample
        ("extension", {}, 30, 0, [0, 1, 1]),
        ("extension", {}, 35, 90, [0, 1, 1]),
    ],
)
def test_laboratory_tests_end_where_the_plane_slides(test, settings, dip, direction, rate, dilation):
    rock = strong_rock({"dip": dip, "dip_direction": direction, "dilation_angle": dilation, **BEDS})
    beta, omega = np.radians([dip, direction])
    normal = np.array([np.cos(beta), np.sin(beta) * np.sin(omega), np.sin(beta) * np.cos(omega)])
    (sigma_n, tau), friction = resolved(np.r_[rate, 0, 0, 0], normal), np.tan(np.radians(30))
    expected = 4 + np.array(rate) * (1 + 4 * friction) / (tau - friction * sigma_n)
    path = laboratory_test(rock, test, sigma3=4, steps=12, **settings)
    assert path.stress[-1] == pytest.approx([*expected, 0, 0, 0], rel=1e-9, abs=1e-8)


def test_a_staged_analysis_honours_joints_whose_side_is_known():
    mesh = grid([0, 1], [0, 1])
    stage = Stage(
        steps=1,
        displacements=[
            Displacement(side, x=lambda points: 0.02 * points[:, 0], y=lambda points: -0.02 * points[:, 1])
            for side in ("left", "right", "bottom", "top")
        ],
    )
    for dips, side in (("left", 1), ("right", -1)):
        rock = strong_rock({"dip": 60, "dips": dips, **BEDS})
        step = analyse_plane_strain(mesh, rock, stage)[-1]
        sigma_n, tau = resolved(np.pad(step.stress, [(0, 0), (0, 2)]), np.array([-side * 0.75**0.5, 0.5, 0]))
        assert tau == pytest.approx(1 + sigma_n * np.tan(np.radians(30)))
    with pytest.raises(ModelError, match='"left" or "right"'):
        analyse_plane_strain(mesh, strong_rock({"dip": 30, "dips": "out", **BEDS}), stage)


def test_a_long_step_of_steady_slip_stays_on_the_joint():
    """Without dilation the rock could take the same strain, at another stress."""
    rock = strong_rock(
        {"dip": 60, "dips": "right", "dilation_angle": 0, **BEDS}, cohesion=1, dilation_angle=0
    )
    stress = np.array([0, 2 * 3**0.5, 1, 0])  # Jaeger's strength
    slip = np.array([-(3**0.5) / 4, 3**0.5 / 4, 0, 0.5])
    update = update_stress(rock, stress, slip * np.geomspace(1e-4, 10, 6)[:, None])
    assert (update.mode == ReturnMode.JOINTS).all()
    assert update.stress == pytest.approx(np.tile(stress, (6, 1)), abs=1e-8)

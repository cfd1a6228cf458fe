"""Stages, regions and refusals. The patch tests, tunnel and footings are in the verification suite."""

import dataclasses

import numpy as np
import pytest

from constitutive import Material
from fem_driver import ModelError, SolverFailure
from fem_driver.staged import Displacement, Pressure, Stage, analyse_plane_strain
from verification.grids import grid, quarter_ring

SQUARE = grid([0, 0.5, 1], [0, 0.5, 1])
ROLLERS = [Displacement("left", x=0), Displacement("bottom", y=0)]
HELD = Stage(displacements=ROLLERS)


def clay(cohesion=1.0, **keys):
    keys = {"young": 1000, "poisson": 0.0} | keys
    return Material.from_keys("mohr-coulomb", cohesion=cohesion, friction_angle=0, **keys)


def pressed(pressure, **settings):
    return Stage(displacements=ROLLERS, pressures=[Pressure("top", pressure)], **settings)


def test_thick_cylinder_follows_lame():
    mesh = quarter_ring(np.geomspace(1, 2, 7), 8)
    supports = [Displacement("x-axis", y=0), Displacement("y-axis", x=0)]
    stage = Stage(displacements=supports, pressures=[Pressure("wall", 0.3)])
    (step,) = analyse_plane_strain(mesh, clay(poisson=0.3), stage)
    radius = np.hypot(*mesh.points.T)
    assert np.hypot(*step.displacement.T) == pytest.approx(1.3e-4 * (0.4 * radius + 4 / radius), rel=1e-3)


def test_regions_have_their_own_materials():
    upper = SQUARE.points[SQUARE.triangles, 1].mean(axis=1) > 0.5
    mesh = dataclasses.replace(SQUARE, regions=upper.astype(int), region_names=("low", "high"))
    (step,) = analyse_plane_strain(mesh, {"low": clay(), "high": clay(young=250)}, pressed(1.0))
    assert step.displacement[:, 1].min() == pytest.approx(-0.5 / 1000 - 0.5 / 250)


def test_loads_ramp_from_the_stage_before():
    steps = analyse_plane_strain(SQUARE, clay(), [pressed(1.0, steps=2), pressed(0.2, steps=2)])
    assert [(step.stage, step.fraction) for step in steps] == [(0, 0.5), (0, 1), (1, 0.5), (1, 1)]
    assert [step.stress[0, 1] for step in steps] == pytest.approx([0.5, 1, 0.6, 0.2])
    assert [step.reactions[:, 1].sum() for step in steps] == pytest.approx([0.5, 1, 0.6, 0.2])


def test_reactions_hold_the_weight_inside_every_stage():
    weighed, rock = Stage(displacements=ROLLERS, gravity=1), clay(unit_weight=20)
    propped = dataclasses.replace(weighed, displacements=[*ROLLERS, Displacement("top", y=0)])
    stages = [propped, dataclasses.replace(weighed, steps=2), pressed(0.1, gravity=1, steps=4)]
    held = [step.reactions[:, 1].sum() for step in analyse_plane_strain(SQUARE, rock, stages)]
    assert held == pytest.approx([0.02, 0.02, 0.02, 0.045, 0.07, 0.095, 0.12])
    steps = analyse_plane_strain(
        SQUARE, rock, stages[1], initial_stress=lambda p: 0.02 * (1 - p[:, 1:]) * [0, 1, 0, 0]
    )
    assert [step.reactions[:, 1].sum() for step in steps] == pytest.approx([0.02, 0.02])


def test_a_released_support_lets_go_gradually_and_history_stays():
    squeezed = Stage(displacements=[*ROLLERS, Displacement("top", y=-0.01)])
    steps = analyse_plane_strain(SQUARE, clay(), [squeezed, dataclasses.replace(HELD, steps=2)])
    assert [step.stress[0, 1] for step in steps] == pytest.approx([2, 1, 0], abs=1e-6)
    assert steps[-1].displacement[:, 1].min() == pytest.approx(-0.008)
    assert steps[-1].plastic_strain[:, 1] == pytest.approx(0.008)


def test_geostatic_stress_moves_nothing():
    stage = Stage(displacements=[*ROLLERS, Displacement("right", x=0)], gravity=1)
    (step,) = analyse_plane_strain(
        SQUARE, clay(unit_weight=20), stage, initial_stress=lambda p: 0.02 * (1 - p[:, 1:]) * [2, 1, 2, 0]
    )
    assert step.displacement == pytest.approx(0, abs=1e-15)


def test_a_rigid_shift_makes_no_stress():
    (step,) = analyse_plane_strain(SQUARE, clay(), Stage(displacements=[Displacement("left", x=1, y=2)]))
    assert np.abs(step.displacement - [1, 2]).max() < 1e-9
    assert step.stress == pytest.approx(0, abs=1e-8)


def test_edges_may_run_either_way():
    backwards = Pressure(SQUARE.boundaries["top"][:, [1, 0, 2]], lambda p: 1 + 0 * p[:, 0])
    (step,) = analyse_plane_strain(SQUARE, clay(), Stage(displacements=ROLLERS, pressures=[backwards]))
    assert step.stress[:, 1] == pytest.approx(1)


def test_rock_pulled_to_its_apex_still_converges():
    sand = Material.from_keys("mohr-coulomb", cohesion=0.1, friction_angle=45, young=1000)
    pulled = Stage(displacements=[*ROLLERS, Displacement("top", y=0.01), Displacement("right", x=0.01)])
    assert analyse_plane_strain(SQUARE, sand, pulled)[-1].stress[:, :2] == pytest.approx(-0.1)


def test_a_load_beyond_the_strength_is_no_result():
    with pytest.raises(SolverFailure, match=r"beyond (79\.\d+|80) % of stage 1"):
        analyse_plane_strain(grid([0, 1], [0, 1]), clay(), pressed(2.5))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stages": Stage(displacements=ROLLERS[:1])}, "free to slide or turn"),
        ({"stages": Stage(displacements=[Displacement([0], x=0, y=0)])}, "free to slide or turn"),
        ({"stages": Stage(displacements=[Displacement("botom", y=0)])}, "did you mean 'bottom'"),
        ({"stages": Stage(displacements=[Displacement([99], y=0)])}, "node numbers"),
        ({"stages": Stage(displacements=[Displacement([], y=0)])}, "no node at all"),
        ({"stages": Stage(displacements=[*ROLLERS, Displacement("top", x=1)])}, "two values of x"),
        ({"stages": Stage(displacements=ROLLERS, gravity=1)}, "unit_weight"),
        ({"stages": Stage(displacements=ROLLERS, pressures=[Pressure([0, 1], 1)])}, "outline"),
        ({"stages": pressed(np.nan)}, "finite"),
        ({"stages": []}, "at least one"),
        ({"materials": {"shale": clay()}}, "region 'rock' has no material"),
        ({"materials": clay(young=None)}, "needs young"),
        ({"initial_stress": (5, 5, 0, 0)}, "outside the yield surface"),
        ({"initial_stress": (5, 5, 5)}, "4 numbers"),
        ({"initial_stress": 5}, "four components"),
        ({"tolerance": 0.5}, "tolerance"),
    ],
)
def test_bad_models_are_named(changes, message):
    with pytest.raises(ModelError, match=message):
        analyse_plane_strain(**{"mesh": SQUARE, "materials": clay(), "stages": HELD} | changes)

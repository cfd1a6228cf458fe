"""Faults planted in an exact mechanism, each of which the upper bound's check must name.

The wedge of a vertical cut above the plane at 45° through the toe is sheared evenly, with a velocity of
(y − x) down that plane. It dissipates c H² and its weight does γH³/6 of work, so F = 6c/γH, which is 3.
"""

import dataclasses

import numpy as np
import pytest
from exact_cut import CLAY, cut, element_at, problem

from constitutive import Material
from fem_driver import Loads, Seismic, Surcharge, Water
from fem_driver.proof import ProofFails, check_mechanism

MESH = cut()
X, Y = MESH.points.T
DEPTH = np.maximum(Y - X, 0) * (X >= 0)  # into the wedge
DRY = np.zeros((len(MESH.triangles), 3))


def mechanism(opening=0.0):
    return np.outer(DEPTH, [-1 - opening, -1 + opening])


def check(velocity, factor=3.01, pore_pressure=DRY, mesh=MESH, **changes):
    check_mechanism(problem(MESH, **changes), mesh, velocity, pore_pressure, factor)


@pytest.mark.parametrize(
    ("loads", "exact"),
    [
        (Loads(), 3),
        (Loads(seismic=Seismic(kh=0.3, kv=0.2)), 2),
        (Loads(surcharges=[Surcharge(x=(0, 20), pressure=0.1)]), 1.2),  # it adds q H²/2 to the work
        (Loads(water=Water(table=[(-20, 10), (20, 10)], unit_weight=10)), 6),  # the wedge is buoyant
    ],
)
def test_the_exact_mechanism_proves_its_factor_and_does_too_little_work_below_it(loads, exact):
    check(mechanism(), 1.001 * exact, loads=loads)
    with pytest.raises(ProofFails, match="dissipates more than the loads' work"):
        check(mechanism(), 0.9999 * exact, loads=loads)


@pytest.mark.parametrize("scale", [0, -1, np.nan])
def test_a_mechanism_that_does_no_work(scale):
    with pytest.raises(ProofFails):
        check(scale * mechanism(), 100)


@pytest.mark.parametrize(
    ("node", "direction", "message"),
    [((5, -10), 0, "the base moves"), ((7.5, -10), 1, "the base moves"), ((20, 2.5), 0, "a side moves")],
)
def test_a_moving_support(node, direction, message):
    velocity = mechanism()
    velocity[(MESH.points == node).all(axis=1), direction] = 1e-9
    with pytest.raises(ProofFails, match=message):
        check(velocity)


@pytest.mark.parametrize("opening", [1e-3, -1e-3])
def test_clay_that_changes_its_volume(opening):
    with pytest.raises(ProofFails, match="breaks the flow rule"):
        check(mechanism(opening), 100)


def test_a_frictional_soil_must_dilate_at_its_reduced_angle():
    """The wedge opens by tan φ/F for each unit of slip."""
    soil = Material.from_keys("mohr-coulomb", cohesion=0.1, friction_angle=45, unit_weight=20)
    check(mechanism(0.101), 10, material=soil)
    with pytest.raises(ProofFails, match="breaks the flow rule"):
        check(mechanism(0.099), 10, material=soil)


def test_a_curved_element():
    points = MESH.points.copy()
    points[MESH.triangles[element_at(MESH, 2, 8), 3]] += [1e-4, 0]
    with pytest.raises(ProofFails, match="an element is distorted"):
        check(mechanism(), mesh=dataclasses.replace(MESH, points=points))


def test_a_pore_pressure_that_is_too_high():
    with pytest.raises(ProofFails, match="the pore pressure is too high"):
        check(mechanism(), pore_pressure=DRY + 1e-6)


def test_a_water_table_that_changes_the_weight_within_an_element():
    heavy, loads = dataclasses.replace(CLAY, saturated_unit_weight=22), Loads(water=Water(table=[(0, -2)]))
    with pytest.raises(ProofFails, match="the water table crosses an element"):
        check(mechanism(), material=heavy, loads=loads)

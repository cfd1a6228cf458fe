"""Faults planted in an exact stress field, each of which the lower bound's check must name.

The slope is a vertical cut in clay. Its field is the textbook's: a column beside the face stands in uniaxial
compression, and the ground below is held by σxx = γ × (depth below the toe). So F = 2c/γH, which is 1.
"""

import dataclasses

import numpy as np
import pytest
from exact_cut import CLAY, HEIGHT, WEIGHT, cut, element_at, problem

from constitutive import Material
from fem_driver import Loads, Seismic, Surcharge, Water
from fem_driver.proof import ProofFails, check_stress_field

MESH = cut()
CORNERS = MESH.points[MESH.triangles[:, :3]]
CENTRES = CORNERS.mean(axis=1)
DRY = np.zeros((len(CORNERS), 3))
SMALL = 1e-6 * WEIGHT * HEIGHT


def field():
    y, is_behind = CORNERS[..., 1], CENTRES[:, :1] > 0
    return WEIGHT * np.stack([np.maximum(-y, 0), HEIGHT * is_behind - y, 0 * y], axis=-1)


def check(stress, factor=0.999, pore_pressure=DRY, mesh=MESH, **changes):
    check_stress_field(problem(mesh, **changes), mesh, stress, pore_pressure, factor)


def test_the_exact_field_proves_its_factor_and_no_higher_one():
    check(field(), 0.9999)
    with pytest.raises(ProofFails, match="exceeds the strength"):
        check(field(), 1.0001)


def test_an_element_out_of_equilibrium():
    stress = field()
    stress[element_at(MESH, 7, 3), :, 1] += SMALL * CORNERS[element_at(MESH, 7, 3), :, 1]
    with pytest.raises(ProofFails, match=r"an element is out of equilibrium near \(6.7, 3.3\)"):
        check(stress)


@pytest.mark.parametrize("component", range(3))
def test_a_jump_in_traction_across_an_edge(component):
    stress = field()
    stress[element_at(MESH, 7, -3), :, component] += SMALL
    with pytest.raises(ProofFails, match="the traction jumps across an edge"):
        check(stress)


def test_a_traction_on_free_ground():
    with pytest.raises(ProofFails, match=r"on the boundary is not the load near \(0.0, "):
        check(field() + np.array([SMALL, 0, 0]))


def test_shear_on_a_roller():
    """A band of τxy and σxx, whose own sides carry nothing, runs from the left roller down to the base."""
    is_in_band = (CENTRES.sum(axis=1) < -20)[:, None, None]
    stress = field() + SMALL * is_in_band * np.array([1, 1, -1])
    with pytest.raises(ProofFails, match=r"on the boundary is not the load near \(-20.0, "):
        check(stress)


def test_a_stress_that_is_in_equilibrium_but_too_great():
    is_deep = (CENTRES[:, 1] < -5)[:, None, None]
    check(field() + 0.99 * WEIGHT * HEIGHT * is_deep * np.array([1, 0, 0]))
    with pytest.raises(ProofFails, match="exceeds the strength"):
        check(field() + 1.01 * WEIGHT * HEIGHT * is_deep * np.array([1, 0, 0]))


def test_tension_beyond_the_cut_off():
    stress = field() - 0.1 * WEIGHT * HEIGHT * (CENTRES[:, 1] < 0)[:, None, None] * np.array([1, 0, 0])
    check(stress, 0.5)
    with pytest.raises(ProofFails, match="exceeds the strength"):
        check(stress, 0.5, material=dataclasses.replace(CLAY, tensile_strength=0.09 * WEIGHT * HEIGHT))


def test_a_pore_pressure_that_is_too_low():
    loads, pressure = Loads(water=Water(table=[(-20, 0), (20, 0)])), 0.00981 * np.maximum(-CORNERS[..., 1], 0)
    check(field(), pore_pressure=pressure, loads=loads)
    with pytest.raises(ProofFails, match="the pore pressure is too low"):
        check(field(), pore_pressure=0.9999 * pressure, loads=loads)


def test_strength_is_in_effective_stress():
    """In uniaxial compression with ru = 0.2: 0.5 γH = c cos φ + 0.3 γH sin φ."""
    cohesion = WEIGHT * HEIGHT * (0.5 - 0.3 * 0.5) / np.cos(np.pi / 6)
    soil = Material.from_keys("mohr-coulomb", cohesion=cohesion, friction_angle=30, unit_weight=1000 * WEIGHT)
    wet = {"pore_pressure": 0.2 * field()[..., 1], "loads": Loads(water=Water(ru=0.2)), "material": soil}
    check(field(), 0.999, **wet)
    with pytest.raises(ProofFails, match="exceeds the strength"):
        check(field(), 1.001, **wet)


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        (Loads(seismic=Seismic(kh=1e-5)), "out of equilibrium"),
        (Loads(seismic=Seismic(kv=1e-5)), "out of equilibrium"),
        (Loads(surcharges=[Surcharge(x=(5, 10), pressure=SMALL)]), "is not the load"),
        (Loads(surcharges=[Surcharge(x=(7, 10), pressure=SMALL)]), "bends within an edge"),
        (Loads(water=Water(table=[(-20, 5), (20, 5)])), "is not the load"),
    ],
)
def test_a_load_that_the_field_leaves_out(loads, message):
    with pytest.raises(ProofFails, match=message):
        check(field(), 0.5, loads=loads)


def test_a_stress_that_is_no_number():
    stress = field()
    stress[3, 1, 2] = np.nan
    with pytest.raises(ProofFails, match="not a number"):
        check(stress)

"""Loads on meshes that know nothing of their kinks, against integrals over polygons."""

import itertools

import numpy as np
import pytest
import shapely
from scipy.integrate import quad

from constitutive import Material
from fem_driver import Analysis, Loads, Surcharge, Water
from fem_driver.core.elements import Elements
from fem_driver.model.loading import load_vector
from fem_driver.model.slope import SlopeModel
from meshes import Layer, Section, triangulate

GROUND = [[-20, 0], [0, 0], [6, 6], [6, 10], [30, 10]]
SECTION = Section(GROUND, -8, [Layer("low", [[-20, -5], [11.3, 1], [30, -2]])])
TABLES = {
    "pond": [[0, 2.3]],
    "pond on the upright face": [[0, 7.7]],
    "kinks": [[-7.1, 1.2], [3.3, 1.2], [9.1, 6.4], [17.7, 5], [22.2, 9]],
    "step": [[-20, -1], [13.1, -1], [13.1, 8], [30, 8]],
}


def rock(unit_weight, **keys):
    return Material.from_keys("mohr-coulomb", cohesion=1, friction_angle=30, unit_weight=unit_weight, **keys)


def work(materials, loads, velocity):
    """Of the effective load, in kN/m, on a coarse mesh that was made without it."""
    mesh = triangulate(SECTION, 7)
    model = SlopeModel.of(mesh, materials, loads, Analysis())
    return 1000 * np.vdot(load_vector(model, Elements(mesh)), velocity(*mesh.points.T))


def field(x, y):
    """Quadratic, as the elements' are, and zero where the supports act."""
    return np.stack([(x + 20) * (30 - x) / 100, (y + 8) * (x - 3) / 50], axis=-1)


def integral(shape, function):
    """The mid-side rule is exact for quadratics."""
    corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(shape)).reshape(-1, 4, 2)
    middles = (corners[:, 1:] + corners[:, :-1]) / 2
    return shapely.area(shapely.polygons(corners)) @ function(*middles.T).mean(axis=0)


@pytest.mark.parametrize("name", TABLES)
def test_water_is_buoyancy_and_a_seepage_force(name):
    water, body = Water(table=TABLES[name], unit_weight=10), shapely.Polygon(SECTION.outline)
    line = [(-20, water.table[0][1]), *water.table, (30, water.table[-1][1])]
    expected = integral(body, lambda x, y: -18 * field(x, y)[..., 1])
    for (x0, y0), (x1, y1) in itertools.pairwise(line):
        if x1 > x0:
            force = np.array([-10 * (y1 - y0) / (x1 - x0), 10 - (21 - 18)])
            wet = body & shapely.Polygon([(x0, -9), (x1, -9), (x1, y1), (x0, y0)])
            expected += integral(wet, lambda x, y, force=force: field(x, y) @ force)
        elif y1 > y0:
            expected -= field(x0, 0)[0] * 5 * ((y1 + 8) ** 2 - (y0 + 8) ** 2)
    found = work(rock(18, saturated_unit_weight=21), Loads(water=water), field)
    assert found == pytest.approx(expected, rel=1e-7)


def test_ru_is_exact_under_kinks_in_the_ground_and_the_layers():
    def column(x):
        """The integral of the overburden from the base up, times the divergence of (0, x y)."""
        top, contact = SECTION.ground_level(x), np.interp(x, *np.transpose(SECTION.layers[0].top))
        upper, lower = top - contact, contact + 8
        return x * (15 * upper**2 / 2 + 15 * upper * lower + 25 * lower**2 / 2)

    def stretch(x, y):
        return np.stack([0 * x, x * y], axis=-1)

    rocks = {"rock": rock(15), "low": rock(25)}
    lift = work(rocks, Loads(water=Water(ru=0.4)), stretch) - work(rocks, Loads(), stretch)
    # The mesher rounds a contact's nodes, to about 1e-8 of the height.
    assert lift == pytest.approx(0.4 * quad(column, -20, 30, points=[0, 6, 11.3])[0], rel=1e-7)


def test_a_surcharge_may_end_inside_an_edge():
    loads = Loads(surcharges=[Surcharge(x=[2.2, 13.7], pressure=0.1)])
    expected = -100 * quad(lambda x: field(x, SECTION.ground_level(x))[1], 2.2, 13.7, points=[6])[0]
    assert work(rock(0), loads, field) == pytest.approx(expected, rel=1e-10)

"""Bishop's method against closed forms, identities and the finite elements."""

import contextlib
import dataclasses
import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest

from constitutive import Material
from fem_driver import Analysis, Loads, ModelError, Seismic, Surcharge, Water, analyse_slope
from meshes import Benches, Layer, Section, Slope, Zone, damaged, triangulate
from verification import BishopNotApplicable, bishop
from verification.limit_equilibrium.comparison import check_comparable

SECTION = Slope(20, 35).section()
TABLE = [(-30, 2), (0, 2), (30, 14), (80, 16)]


def soil(cohesion=0.02, friction_angle=28, **keys):
    keys = {"unit_weight": 20} | keys
    return Material.from_keys("mohr-coulomb", cohesion=cohesion, friction_angle=friction_angle, **keys)


def rock(**keys):
    return Material.from_keys("hoek-brown", **{"sigma_ci": 10, "gsi": 30, "mi": 8, "unit_weight": 25} | keys)


def factor(geometry=SECTION, materials=None, analysis=None, **loads):
    return bishop(geometry, materials or soil(), loads=Loads(**loads), analysis=analysis).factor_of_safety


def test_taylor_s_stability_number():
    assert factor(Slope(10, 60), soil(0.0382, 0)) == pytest.approx(1, rel=3e-3)  # c/(γ H) = 0.191


@pytest.mark.parametrize(("ru", "kh", "kv"), [(0, 0, 0), (0.3, 0, 0), (0, 0.2, 0), (0, 0.1, -0.2)])
def test_sand_fails_as_an_infinite_slope(ru, kh, kv):
    sine, cosine = math.sin(math.radians(25)), math.cos(math.radians(25))
    normal, shear = (1 + kv) * cosine - kh * sine - ru / cosine, (1 + kv) * sine + kh * cosine
    found = factor(Slope(10, 25), soil(0, 35), water=Water(ru=ru), seismic=Seismic(kh=kh, kv=kv))
    assert found == pytest.approx(math.tan(math.radians(35)) * normal / shear, rel=2e-3)


@pytest.mark.parametrize("cohesion", [0, 0.002, 0.02])
@pytest.mark.parametrize("level", [20, 60, 600])
def test_a_drowned_slope_is_a_dry_one_of_buoyant_weight(cohesion, level):
    drowned = factor(materials=soil(cohesion, saturated_unit_weight=22), water=Water(table=[(0, level)]))
    assert drowned == pytest.approx(factor(materials=soil(cohesion, unit_weight=22 - 9.81)), rel=3e-3)


def test_mirroring_and_mine_coordinates_change_nothing():
    def run(hand, x0, y0):
        def moved(points):
            return [(x0 + hand * x, y0 + y) for x, y in points]

        load = Surcharge(x=[x0 + 30 * hand, x0 + 36 * hand], pressure=0.05)
        section = Section(moved(SECTION.ground), SECTION.base + y0)
        return factor(section, water=Water(table=moved(TABLE)), seismic=Seismic(kh=0.1), surcharges=[load])

    assert run(-1, 5e5, 3e3) == pytest.approx(run(1, 0, 0), rel=1e-3)


def test_a_zone_equals_the_same_layer():
    materials = {"rock": soil(), "weak": soil(0.01, 20, unit_weight=16)}
    layered = dataclasses.replace(SECTION, layers=[Layer("weak", 8)])
    zoned = dataclasses.replace(SECTION, zones=[Zone("weak", [(-99, 8), (99, 8), (99, -99), (-99, -99)])])
    assert factor(zoned, materials) == pytest.approx(factor(layered, materials))
    assert factor(layered, materials) < 0.8 * factor()
    assert "circles only" in bishop(layered, materials).warnings[0]


def test_one_steep_bench_is_found_in_a_long_wall():
    ground = [(-50, 0), (0, 0), (150, 40), (170, 40), (174, 48), (200, 48), (350, 90), (500, 90)]
    assert factor(Section(ground, -50)) == pytest.approx(
        factor(Section([(0, 0), (20, 0), (24, 8), (50, 8)], -8)), 2e-3
    )


def test_a_thin_weak_outcrop_is_found():
    section = dataclasses.replace(SECTION, layers=[Layer("sand", 9), Layer("rock", 7.5)])
    found = factor(section, {"rock": soil(0.2), "sand": soil(0, 30)})
    assert found == pytest.approx(math.tan(math.radians(30)) / math.tan(math.radians(35)), rel=0.01)


def test_ground_that_floats_gets_no_number():
    with pytest.raises(BishopNotApplicable, match="no strength would hold"):
        factor(materials=soil(0), water=Water(ru=0.9))


def test_the_surface_lies_on_the_circle_from_the_toe_upwards():
    result = bishop(Slope(100, 50), rock())
    assert np.hypot(*(result.surface - result.centre).T) == pytest.approx(result.radius)
    assert result.surface[0] == pytest.approx([0, 0], abs=0.5)
    assert result.surface[-1, 1] == pytest.approx(100)
    assert not result.warnings


def test_a_narrow_section_is_flagged():
    assert "end of the section" in bishop(Slope(10, 20, 30, 5, 5), soil(0.05, 0)).warnings[0]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((Slope(10, 75), soil()), "steeper than 70"),
        ((Benches(10, 85, 15, 3), soil()), "face steeper than 70"),
        ((Section([(0, 0), (9, 0)], -5), soil()), "level"),
        ((Section([(-9, 0), (0, 0), (12, 5), (11, 6), (20, 10), (40, 10)], -5), soil()), "overhangs"),
        ((SECTION, soil(), Analysis(reduction="gravity")), "gravity"),
        ((SECTION, soil(unit_weight=0)), "no circle"),
    ],
)
def test_it_says_when_it_does_not_apply(arguments, reason):
    with pytest.raises(BishopNotApplicable, match=reason):
        factor(*arguments)


def test_meshes_and_missing_data_are_refused():
    with pytest.raises(BishopNotApplicable, match="mesh"):
        factor(triangulate(SECTION))
    with pytest.raises(ModelError, match="unit_weight"):
        factor(materials=soil(unit_weight=None))
    with pytest.raises(ModelError, match="'rock' has no material"):
        factor(materials={"shale": soil()})


LAYERED = dataclasses.replace(SECTION, layers=[Layer("lower", 10)])
QUE = Material.from_keys("que", sigma_ci=10, gsi=30, mi=8, n=0.3, unit_weight=25)
COMPARISONS = {
    "table": (SECTION, soil(saturated_unit_weight=23), Loads(water=Water(table=TABLE)), Analysis()),
    "ru": (Slope(50, 30), rock(), Loads(water=Water(ru=0.2)), Analysis()),
    "kv": (SECTION, soil(), Loads(seismic=Seismic(kh=0.1, kv=0.3)), Analysis()),
    "surcharge": (SECTION, soil(), Loads(surcharges=[Surcharge(x=[30, 40], pressure=0.06)]), Analysis()),
    "weights": (LAYERED, {"rock": soil(unit_weight=28), "lower": soil(unit_weight=15)}, Loads(), Analysis()),
    "unreduced": (LAYERED, soil(), Loads(), Analysis(unreduced=["lower"])),
    "damage": (
        dataclasses.replace(Slope(60, 45).section(), damage=25),
        {"rock": rock(), damaged("rock"): rock(disturbance=0.7)},
        Loads(),
        Analysis(),
    ),
    "benches": (Benches(15, 55, 8, 4), rock(), Loads(), Analysis()),
    "davis": (Slope(60, 45), rock(dilation_angle=0), Loads(), Analysis(davis="C")),
    "sigma2": (Slope(60, 45), QUE, Loads(), Analysis(sigma2_ratio=0.4)),
    "steep": (Slope(60, 70), rock(), Loads(), Analysis()),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", COMPARISONS)
def test_it_agrees_with_the_finite_elements(name):
    geometry, materials, loads, analysis = COMPARISONS[name]
    by_elements, by_slices = (
        method(geometry, materials, loads=loads, analysis=analysis).factor_of_safety
        for method in (analyse_slope, bishop)
    )
    assert by_slices == pytest.approx(by_elements, rel=0.03)


def test_an_earthquake_acts_out_of_the_lower_face_of_an_embankment_too():
    rock = Material.from_keys("mohr-coulomb", cohesion=0.02, friction_angle=30, unit_weight=20)
    loads, steep_side = Loads(seismic=Seismic(kh=0.2)), [(36, 12), (60, 12), (68, 4), (100, 4)]
    alone = bishop(Section(steep_side, -10), rock, loads=loads)
    whole = bishop(Section([(-30, 0), (0, 0), *steep_side], -10), rock, loads=loads)
    assert whole.factor_of_safety == pytest.approx(alone.factor_of_safety, rel=0.01)


def test_a_skin_under_a_crust_gives_the_infinite_slope():
    section = dataclasses.replace(Slope(6, 30).section(), layers=[Layer("sand", 4)], fill="crust")
    loads = Loads(water=Water(table=[(0, 0), (10.392, 6)]))
    found = bishop(section, {"crust": soil(0.01, 35), "sand": soil(0, 35)}, loads=loads)
    infinite = (1 - 9.81 / 20 / 0.75) * np.tan(np.radians(35)) / np.tan(np.radians(30))
    assert found.factor_of_safety == pytest.approx(infinite, rel=0.005)


def test_a_wet_toe_on_the_far_face_of_a_dam_is_found():
    dam = Section([(0, 0), (100, 50), (110, 50), (235, 0), (260, 0)], -10)
    loads = Loads(water=Water(table=[(0, -10), (200, 0), (222.5, 5), (235, 0)]))
    infinite = (1 - 9.81 / 20 * (1 + 0.4**2)) * np.tan(np.radians(38)) / 0.4
    assert bishop(dam, soil(0, 38), loads=loads).factor_of_safety == pytest.approx(infinite, rel=0.01)


@pytest.mark.parametrize(
    ("surface", "factor", "reason"),
    [
        ([(0, 0), (20, 0.5), (30, 10)], 1.2, "no circle follows"),
        ([(0, 0), (20, 0.5), (30, 10)], 1.03, None),
        ([(0, 0), (20, 0.5), (30, 10)], 0.8, None),
        ([(0, 0), (0.05, 0.01), (0.06, 0.03)], 1.2, "smaller than any circle"),
        ([(0, 0), (30, 10)], 1.2, None),
        ([(30 * np.sin(t), 30 - 30 * np.cos(t)) for t in np.linspace(0, 1, 40)], 1.2, None),
    ],
)
def test_it_does_not_apply_only_where_a_circle_cannot_follow(surface, factor, reason):
    points = np.vstack([np.linspace(start, end, 20) for start, end in itertools.pairwise(surface)])
    result = SimpleNamespace(factor_of_safety=1.0, failure_surface=points, section=Slope(10, 30).section())
    with pytest.raises(BishopNotApplicable, match=reason) if reason else contextlib.nullcontext():
        check_comparable(SimpleNamespace(factor_of_safety=factor), result)

"""Strength reduction against closed forms, and against itself where theory says that two runs must agree."""

import dataclasses
import functools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy
from random_slopes import random_slope
from scipy.optimize import brentq, minimize, newton

from constitutive import Criterion, Material, parameter, plane_strain_envelope
from fem_driver import (
    Analysis,
    Loads,
    ModelError,
    NoFactorOfSafety,
    Seismic,
    SolverFailure,
    Surcharge,
    Water,
    analyse_slope,
)
from fem_driver.core.elements import Elements
from fem_driver.model.loading import load_vector
from fem_driver.model.slope import SlopeModel
from fem_driver.tuning import TUNING
from meshes import Layer, Section, Slope, Zone, triangulate
from verification.topics.slopes import SLOPES

WALL = Slope(100, 45)
ROCK = {"sigma_ci": 30, "gsi": 40, "mi": 10, "unit_weight": 26}
HOEK_BROWN = Material.from_keys("hoek-brown", **ROCK)


def soil(cohesion, friction_angle, unit_weight=20, **keys):
    return Material.from_keys(
        "mohr-coulomb", cohesion=cohesion, friction_angle=friction_angle, unit_weight=unit_weight, **keys
    )


def run(geometry, materials, loads=None, **settings):
    return analyse_slope(geometry, materials, loads=loads, analysis=Analysis(**settings))


def factor(*model, **settings):
    return run(*model, **settings).factor_of_safety


@functools.cache
def wall():
    return run(WALL, HOEK_BROWN)


def test_a_vertical_cut_in_clay_has_the_exact_stability_number():
    result = run(Slope(10, 90), soil(0.05, 0))
    exact = 3.7765 * 0.05 / 0.2
    assert result.factor_of_safety == pytest.approx(exact, rel=result.error_estimate)
    assert result.error_estimate <= 0.01


@pytest.mark.parametrize("ru, kh, kv", [(0, 0, 0), (0.25, 0, 0), (0, 0.15, -0.1)])
@pytest.mark.slow
def test_sand_fails_as_an_infinite_slope(ru, kh, kv):
    cosine, sine = np.cos(np.radians(25)), np.sin(np.radians(25))
    normal, shear = (1 + kv) * cosine - kh * sine - ru / cosine, (1 + kv) * sine + kh * cosine
    loads = Loads(water=Water(ru=ru) if ru else None, seismic=Seismic(kh=kh, kv=kv))
    assert factor(Slope(10, 25), soil(0, 40), loads) == pytest.approx(
        np.tan(np.radians(40)) * normal / shear, rel=0.01
    )


def test_a_drowned_slope_is_a_dry_one_of_buoyant_weight():
    drowned = run(
        Slope(10, 40), soil(0.01, 25, 17, saturated_unit_weight=20), Loads(water=Water(table=[[0, 30]]))
    )
    dry = run(Slope(10, 40), soil(0.01, 25, 20 - 9.81))
    assert drowned.factor_of_safety == pytest.approx(dry.factor_of_safety, rel=0.005)
    assert drowned.sigma3_max == pytest.approx(dry.sigma3_max, rel=0.03)


def scaled(material, scale):
    stresses = [key for key, declared in material.criterion.parameters().items() if declared.unit == "MPa"]
    values = {key: scale * getattr(material.criterion, key) for key in stresses}
    return dataclasses.replace(material, criterion=dataclasses.replace(material.criterion, **values))


@pytest.mark.parametrize("name", ["que-45", "jiang-zhao-45", pytest.param("gao-45", marks=pytest.mark.slow)])
@pytest.mark.slow
def test_the_three_definitions_agree_at_a_factor_of_one(name):
    """This ties the plane-strain envelope to the full 3D return."""
    # At 45° friction alone all but holds Gao's rock, and 0.1 % in shear is 5 % in gravity.
    rock, steep = SLOPES[name].materials, Slope(100, 60)

    def log_factor(log_scale):
        """Zero within 0.2 %, because an adaptive mesh makes the factor too ragged for an exact root."""
        found = np.log(factor(steep, scaled(rock, np.exp(log_scale))))
        return found if abs(found) >= 0.002 else 0.0

    scale = np.exp(newton(log_factor, -1.5, x1=-1.8, tol=1e-6))
    assert log_factor(np.log(scale)) == 0
    assert factor(steep, scaled(rock, scale), reduction="deviatoric") == pytest.approx(1, rel=0.02)
    assert factor(steep, scaled(rock, scale), reduction="gravity") == pytest.approx(1, rel=0.04)


def test_que_with_sigma2_at_sigma3_is_hoek_brown():
    que = Material.from_keys("que", n=0.15, **ROCK)
    fixed, free = run(WALL, que, sigma2_ratio=0), run(WALL, que)
    assert fixed.factor_of_safety == pytest.approx(wall().factor_of_safety, rel=0.002)
    assert "fixed" in fixed.sigma2 and "equal to σ1" in free.sigma2 and "no effect" in wall().sigma2


@pytest.mark.parametrize("reduction", ["shear", "deviatoric", "gravity"])
def test_a_users_von_mises_is_tresca_in_plane_strain(reduction):
    class VonMises(Criterion):
        name = "von-mises"
        k: float = parameter("shear strength", "MPa", typical=0.1, above=0)

        def yield_function(self, I1, J2, theta):
            return sympy.sqrt(J2) - self.k

    clay = Material(VonMises(k=0.1), unit_weight=20)
    assert factor(Slope(10, 90), clay, reduction=reduction) == pytest.approx(3.7765 * 0.1 / 0.2, rel=0.01)


def test_the_failure_surface_runs_from_toe_to_crest_along_the_log_spiral():
    surface = run(Slope(10, 60), soil(0.02, 20)).failure_surface
    assert np.hypot(*surface[0]) < 0.15 and surface[-1, 1] == pytest.approx(10)
    assert np.abs(np.diff(surface, axis=0)).sum() < 1.02 * np.abs(surface[-1] - surface[0]).sum()
    x, y = log_spiral(60, 0.02 / 0.2, 20)
    # Higher up the spiral is too steep: a true slip line meets the crest at 45° + φ/2.
    lower = surface[surface[:, 1] < 7.5]
    assert np.abs(np.interp(lower[:, 1], 10 * y, 10 * x) - lower[:, 0]).max() < 0.4


def log_spiral(angle, cohesion, friction_angle):
    """The critical rotational mechanism through the toe, for a unit height and weight."""

    def curve(ends, friction):
        theta = np.linspace(*ends, 400)
        radius = np.exp((ends[0] - theta) * friction)
        x, y = radius * np.sin(theta), -radius * np.cos(theta)
        return x / (y[-1] - y[0]), y / (y[-1] - y[0]), theta

    def needed(ends, friction):
        x, y, theta = curve(ends, friction)
        px, py = np.append(x, x[0] + 1 / np.tan(np.radians(angle))), np.append(y, y[-1])
        cross = px * np.roll(py, -1) - np.roll(px, -1) * py
        return (cross * (px + np.roll(px, -1))).sum() / 6 / np.trapezoid(x**2 + y**2, theta)

    def critical(reduction):
        friction = np.tan(np.radians(friction_angle)) / reduction
        best = minimize(lambda ends: -needed(ends, friction), [0.1, 1.0], method="Nelder-Mead")
        return -best.fun - cohesion / reduction, curve(best.x, friction)

    x, y, _ = critical(brentq(lambda reduction: critical(reduction)[0], 0.7, 2))[1]
    return x - x[0], y - y[0]


def test_sigma3_max_settles_where_the_band_clings_to_the_mesh_or_says_that_it_has_not(monkeypatch):
    """The third and fourth meshes agree within 4 %, and both lie low."""
    case = random_slope(2039)
    assert case.analyse().sigma3_max == pytest.approx(case.analyse(tolerance=0.004).sigma3_max, rel=0.04)
    monkeypatch.setitem(vars(TUNING), "extra_meshes", 0)
    assert any("σ3max may be off" in warning for warning in case.analyse().warnings)


@pytest.mark.parametrize(("angle", "is_warned"), [(90, True), (60, False)])
def test_a_sigma3_max_that_is_nearly_zero_is_said_to_be_rough(angle, is_warned):
    """Behind an upright face σ3 is under 0.01 γH, where refinement does not settle it to 5 %."""
    rock = Material.from_keys("mohr-coulomb", cohesion=0.05, friction_angle=50, unit_weight=26)
    result = run(Slope(100, angle), rock, tolerance=0.05, compare=False)
    assert (0 < result.sigma3_max < 0.026) == is_warned
    assert any("so small beside the weight" in warning for warning in result.warnings) == is_warned


def test_a_small_sigma3_max_that_creeps_on_is_said_to_be_rough():
    """It is 0.012 γH, and a tolerance five times tighter moves it by 8 %."""
    assert any(
        "σ3max may be off" in warning for warning in random_slope(8043).analyse(compare=False).warnings
    )


@pytest.mark.slow
def test_sigma3_max_on_a_steep_surface_is_near_that_of_a_far_finer_mesh():
    """The factor settles while this band still lies 7 % short in σ3."""
    rough, fine = (random_slope(9012).analyse(compare=False, tolerance=t).sigma3_max for t in (0.01, 0.002))
    assert rough == pytest.approx(fine, rel=0.05)


def test_the_equivalent_line_gives_the_rocks_factor_only_with_its_cut_off():
    rock = Material.from_keys("singh", sigma_ci=30, gsi=40, mi=10, unit_weight=26)
    result = run(WALL, rock)
    keys = dataclasses.asdict(result.equivalent_mohr_coulomb) | {"unit_weight": 26}
    line = Material.from_keys("mohr-coulomb", **keys)
    assert factor(WALL, line) == pytest.approx(result.factor_of_safety, rel=0.02)
    assert factor(WALL, dataclasses.replace(line, tensile_strength=None)) > 1.2 * result.factor_of_safety


def test_threads_get_the_same_answer_without_searching_the_loaded_libraries(monkeypatch):
    monkeypatch.setattr("threadpoolctl.ThreadpoolController.__init__", None)
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(factor, [WALL] * 3, [HOEK_BROWN] * 3)) == {wall().factor_of_safety}


def test_a_surface_along_a_contact_needs_no_extra_meshes_for_sigma3_max():
    section = Section(WALL.section().ground, -100, [Layer("floor", 30)])
    floor = dataclasses.replace(soil(5, 45, 26), young=50_000)
    result = run(section, {"rock": dataclasses.replace(soil(0.2, 15, 26), young=100), "floor": floor})
    assert result.failure_surface[0] == pytest.approx([30, 30], abs=2)
    assert not result.warnings
    assert not any(result.surface_stresses.counted & (np.array(result.surface_stresses.regions) == "floor"))


def test_k0_of_the_elastic_value_is_gravity_turned_on():
    assert run(WALL, HOEK_BROWN, k0=0.3 / 0.7).sigma3_max == pytest.approx(wall().sigma3_max, rel=1e-3)


def test_k0_under_water_is_k0_of_the_buoyant_ground():
    drowned = run(Slope(10, 45), soil(0.02, 30), Loads(water=Water(table=[[0, 30]])), k0=1, tolerance=0.05)
    dry = run(Slope(10, 45), soil(0.02, 30, 20 - 9.81), k0=1, tolerance=0.05)
    assert drowned.sigma3_max == pytest.approx(dry.sigma3_max, rel=0.03)


def test_an_earthquake_is_tried_out_of_each_face():
    shaken = (soil(0.02, 30), Loads(seismic=Seismic(kh=0.2)))
    ridge = run(
        Section([[-30, 0], [0, 0], [36, 12], [60, 12], [68, 4], [100, 4]], -10), *shaken, tolerance=0.03
    )
    assert ridge.factor_of_safety == pytest.approx(factor(Slope(8, 45), *shaken), rel=0.015)
    assert "towards +x" in ridge.warnings[0]


def test_a_surcharge_over_an_overhang_acts_once():
    section = Section([[-15, 0], [3, 0], [3, 4], [0, 5], [0, 10], [30, 10]], -10)
    model = SlopeModel.of(
        section, soil(1, 30, 0), Loads(surcharges=[Surcharge(x=[0, 3], pressure=1)]), Analysis()
    )
    assert load_vector(model, Elements(model.mesh)).sum(axis=0) == pytest.approx([0, -3])


def test_a_bare_mesh_gets_its_supports_and_a_spare_material_a_warning():
    mesh = triangulate(WALL.section())
    bare = run(
        dataclasses.replace(mesh, boundaries={}), {"rock": HOEK_BROWN, "fault": HOEK_BROWN}, refine=False
    )
    assert bare.factor_of_safety == pytest.approx(factor(mesh, HOEK_BROWN, refine=False))
    assert "fault" in bare.warnings[-1]


def test_k0_is_the_stress_ratio_far_from_the_face():
    result = run(Slope(10, 45, front=15, back=400), soil(0.02, 30), k0=1.5, tolerance=0.05)
    xx, yy = result.fields.mesh.interpolate(result.fields.elastic_stress, [[400, 0]])[0, :2]
    assert (xx, yy) == pytest.approx((1.5 * 0.2, 0.2), rel=0.01)


def quarry(transform=lambda points: points, scale=1.0):
    def at(*points):
        return transform(scale * np.array(points, dtype=float))

    section = Section(
        at([-60, 0], [0, 0], [10, 20], [18, 20], [30, 40], [120, 42]),
        base=at([0, -40])[0, 1],
        layers=[Layer("shale", at([-60, 5], [120, 25]))],
    )
    rocks = {"rock": scaled(HOEK_BROWN, scale), "shale": soil(0.09 * scale, 28, 24, young=2000)}
    loads = Loads(
        water=Water(table=at([0, 3], [70, 30])),
        seismic=Seismic(kh=0.1),
        surcharges=[Surcharge(x=at([33, 0], [45, 0])[:, 0], pressure=0.05 * scale)],
    )
    return run(section, rocks, loads, tolerance=0.02)


def test_mirroring_mine_coordinates_and_units_change_nothing():
    plain, moved = quarry(), quarry(lambda points: points * [-1, 1] + [7.3e6, 1850], scale=3.28)
    assert moved.factor_of_safety == pytest.approx(plain.factor_of_safety, rel=0.003)
    assert moved.sigma3_max == pytest.approx(3.28 * plain.sigma3_max, rel=0.02)
    assert list(moved.crossings) == list(plain.crossings) == ["shale", "rock"]


def wall_with_a_bench_on_top():
    foot = 90 / np.tan(np.radians(30))
    top = foot + 10 / np.tan(np.radians(80))
    return Section([[-150, 0], [0, 0], [foot, 90], [top, 100], [top + 250, 100]], base=-100), foot


@pytest.mark.parametrize("cohesion", [pytest.param(0.036, marks=pytest.mark.slow), 0.0435])
@pytest.mark.slow
def test_a_bench_that_governs_narrowly_is_not_missed(cohesion):
    rock = soil(cohesion, 30, 25)
    result = run(wall_with_a_bench_on_top()[0], rock)
    assert result.factor_of_safety == pytest.approx(factor(Slope(10, 80), rock), rel=0.01)
    assert any("local" in warning for warning in result.warnings)


def test_an_unreduced_bench_shows_the_overall_failure():
    section, foot = wall_with_a_bench_on_top()
    section = dataclasses.replace(
        section, zones=[Zone("bench", [[foot - 4, 87], [foot + 12, 87], [foot + 12, 101], [foot - 4, 101]])]
    )
    result = run(section, soil(0.036, 30, 25), unreduced=["bench"], tolerance=0.03)
    assert result.surface_stresses.distance[-1] > 150 and result.factor_of_safety > 1.2
    with pytest.raises(NoFactorOfSafety, match="'bench' collapses at its full strength"):
        run(section, soil(0.01, 30, 25), unreduced=["bench"])


@pytest.mark.parametrize(
    "material, reduction, refine, reason",
    [
        (soil(1e9, 30), "shear", True, "check the units"),
        (soil(0.01, 50), "gravity", True, "friction alone"),
        (soil(0.01, 50), "gravity", False, "friction alone"),
        (soil(0, 25), "gravity", True, "any share of its loads"),
    ],
)
def test_a_missing_factor_has_a_physical_reason(material, reduction, refine, reason):
    with pytest.raises(NoFactorOfSafety, match=reason):
        run(Slope(10, 35), material, reduction=reduction, refine=refine)


def test_an_enormous_factor_is_that_of_the_strength_at_zero_normal_stress():
    rock = Material.from_keys("que", sigma_ci=30_000, mb=1, s=0.001, a=0.5, n=0.15, unit_weight=0.02)
    sigma3 = np.linspace(-30, 0, 200)
    strength = np.sqrt(-sigma3 * plane_strain_envelope(rock, sigma3).sigma1).max()
    assert factor(Slope(10, 90), rock) == pytest.approx(3.7765 * strength / 2e-4, rel=0.01)


def test_friction_that_holds_only_on_a_coarse_mesh_is_not_called_infinite():
    result = run(Slope(10, 45), soil(0.01, 42), reduction="gravity", tolerance=0.1)
    assert result.levels[0].factor_of_safety > 1e6 and result.factor_of_safety < 30


def test_running_out_of_iterations_is_no_factor(monkeypatch):
    monkeypatch.setitem(vars(TUNING), "collapse_iterations", 5)
    with pytest.raises(SolverFailure):
        run(WALL, HOEK_BROWN)


def test_a_cramped_domain_is_a_warning():
    cramped = run(Slope(10, 30, depth=3, front=4, back=4), soil(0.04, 0), tolerance=0.05).warnings
    assert any("a side" in warning for warning in cramped) and any("base" in warning for warning in cramped)
    assert wall().warnings == ()


def test_an_unrefined_mesh_errs_high_and_says_so():
    mesh = triangulate(WALL.section())
    result = run(mesh, HOEK_BROWN, refine=False)
    assert len(result.fields.mesh.triangles) == len(mesh.triangles) and result.error_estimate is None
    assert result.factor_of_safety > 1.02 * wall().factor_of_safety and "not refined" in result.warnings[0]


@pytest.mark.parametrize(
    "materials, loads, settings, words",
    [
        (soil(0.1, 30, dilation_angle=5), None, {"reduction": "gravity"}, "remove dilation_angle"),
        (HOEK_BROWN, None, {"reduction": "deviatoric", "sigma2_ratio": 0.5}, "sigma2_ratio belongs"),
        (HOEK_BROWN, None, {"unreduced": ["rocks"]}, "did you mean 'rock'"),
        (HOEK_BROWN, None, {"tolerance": 1}, "tolerance"),
        ({"granite": HOEK_BROWN}, None, {}, "region 'rock' has no material"),
        (Material(HOEK_BROWN.criterion), None, {}, "unit_weight"),
        (HOEK_BROWN.criterion, None, {}, "materials must be of type Material"),
        (HOEK_BROWN, Water(ru=0.2), {}, "loads must be of type Loads"),
        (soil(0.1, 30, 0), None, {}, "nothing loads"),
        (HOEK_BROWN, Loads(surcharges=[Surcharge(x=[900, 950], pressure=1)]), {}, "misses the ground"),
    ],
)
def test_a_bad_model_is_refused_with_its_cure(materials, loads, settings, words):
    with pytest.raises(ModelError, match=words):
        run(WALL, materials, loads, **settings)


def test_a_face_that_floats_or_falls_apart_has_a_reason():
    with pytest.raises(NoFactorOfSafety, match="however great its shear strength"):
        random_slope(10).analyse()


@pytest.mark.slow
def test_a_toppling_slab_is_refined_at_its_hinge():
    """Refining by strain rate alone left this factor twice too high. A uniformly fine face bounds it."""
    case = random_slope(170)
    fine = triangulate(case.slope.section(), size=3.0)
    bound = run(fine, case.material, case.loads, refine=False).factor_of_safety
    levels = []

    def stop_at_the_fourth(level):
        levels.append(level)
        if len(levels) == 4:
            raise StopIteration

    with pytest.raises(StopIteration):
        analyse_slope(case.slope, case.material, loads=case.loads, progress=stop_at_the_fourth)
    assert levels[-1].factor_of_safety < 1.15 * bound


@pytest.mark.slow
def test_sigma3_max_is_right_where_the_factor_settles_before_the_band():
    """On the first meshes that meet the tolerance the band is ten elements wide, and σ3max 9 % low."""
    case = random_slope(3027)
    assert case.analyse().sigma3_max == pytest.approx(case.analyse(tolerance=0.003).sigma3_max, rel=0.04)


@pytest.mark.parametrize("scale", [1e-5, 1e5])
def test_the_gravity_factor_of_hoek_brown_rock_is_in_proportion_to_its_strength(scale):
    rock = dataclasses.replace(HOEK_BROWN, tensile_strength=0.0)
    usual, other = (factor(WALL, scaled(rock, k), reduction="gravity", tolerance=0.03) for k in (1, scale))
    assert other == pytest.approx(scale * usual, rel=0.01)


@pytest.mark.slow
def test_sigma3_max_on_a_steep_surface_is_followed_while_it_creeps_on():
    """Its last change is 3 % on the first mesh that meets the tolerance, but it has 4 % more to go."""
    case = random_slope(4025)
    usual, tight = (case.analyse(tolerance=each, compare=False) for each in (0.01, 0.003))
    assert usual.sigma3_max == pytest.approx(tight.sigma3_max, rel=0.03)

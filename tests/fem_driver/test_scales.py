"""Mechanisms of a least depth and at each scale, beside Bishop's circles held to the same size."""

import dataclasses
import math
import re

import numpy as np
import pytest

import rocklode
from fem_driver import Analysis, Loads, ModelError, NoFactorOfSafety, Surcharge
from fem_driver.limit.strength import Increment, PlaneStrength
from fem_driver.scales.benches import benches_of, stacks_of
from meshes import Benches, Section, Slope

FILL, PIT = Slope(10, 26.57), Benches(10, 65, 12, 4)


def soil(kilopascals, friction_angle, **keys):
    keys |= {"cohesion": kilopascals / 1000, "friction_angle": friction_angle, "unit_weight": 22}
    return rocklode.Material.from_keys("mohr-coulomb", **keys)


def test_padding_adds_cohesion_and_has_an_exact_tangent():
    strength, rng = PlaneStrength(soil(50, 0), Analysis(), 1.0, None), np.random.default_rng(1)
    start, strain = np.zeros((40, 4)), rng.normal(0, 0.06, (40, 4)) * [1, 1, 0, 1]

    def update(strain):
        step = Increment(start, strain, *strength.update(1.0, start, strain))
        strength.pad(1.0, np.arange(40), step, np.full(40, 0.03))
        return step.stress, step.tangent

    stress, tangent = update(strain)
    assert stress == pytest.approx(
        PlaneStrength(soil(80, 0), Analysis(), 1.0, None).update(1.0, start, strain)[0]
    )
    nudge = 1e-6 * rng.normal(size=strain.shape) * [1, 1, 0, 1]
    change = (update(strain + nudge)[0] - stress - np.einsum("nij,nj->ni", tangent, nudge))[:, [0, 1, 3]]
    assert np.abs(change).max() < 1e-9


@pytest.mark.parametrize(
    ("geometry", "ground", "depth"),
    [
        (FILL, soil(0, 35), 3),
        pytest.param(Slope(10, 35), soil(4.4, 30), 5, marks=pytest.mark.slow),
        pytest.param(Benches(15, 68, 25, 4), soil(60, 40), 25, marks=pytest.mark.slow),
    ],
)
def test_the_deep_mechanism_cuts_the_skin_at_its_true_strength(geometry, ground, depth):
    settings = Analysis(min_depth=depth, compare=False)
    result = rocklode.analyse_slope(geometry, ground, analysis=settings)
    circle = rocklode.bishop(geometry, ground, analysis=settings)
    assert result.factor_of_safety == pytest.approx(circle.factor_of_safety, rel=0.02)
    assert result.factor_of_safety > 1.08 * rocklode.bishop(geometry, ground).factor_of_safety
    assert result.mechanisms[0].depth >= depth


@pytest.mark.slow
def test_a_mechanism_held_to_three_times_its_depth_errs_by_about_what_its_warning_says():
    silt, settings = dataclasses.replace(soil(4, 30), unit_weight=20), Analysis(min_depth=8, compare=False)
    result = rocklode.analyse_slope(Slope(10, 35), silt, analysis=settings)
    stated = float(re.search(r"about (\d+)% too high", " ".join(result.warnings))[1]) / 100
    circle = rocklode.bishop(Slope(10, 35), silt, analysis=settings)
    assert result.factor_of_safety == pytest.approx(circle.factor_of_safety, rel=stated + 0.01)


def test_a_least_depth_that_the_mechanism_has_anyway_changes_nothing():
    free, held = (
        rocklode.analyse_slope(FILL, soil(20, 20), analysis=Analysis(tolerance=0.03, min_depth=depth))
        for depth in (None, 1)
    )
    assert held.factor_of_safety == free.factor_of_safety == free.overall_factor_of_safety


@pytest.mark.slow
def test_a_least_depth_passes_over_a_loads_edge_on_sand():
    loads, settings = (
        Loads(surcharges=[Surcharge(x=[30, 32], pressure=0.3)]),
        Analysis(min_depth=3, tolerance=0.02),
    )
    result = rocklode.analyse_slope(
        FILL, soil(0, 36), loads=loads, analysis=dataclasses.replace(settings, compare=False)
    )
    unloaded = rocklode.bishop(FILL, soil(0, 36), analysis=settings)  # its circle ends before the load
    assert result.factor_of_safety == pytest.approx(unloaded.factor_of_safety, rel=0.02)


@pytest.mark.slow
def test_where_a_bench_governs_the_whole_walls_factor_is_given_too():
    result = rocklode.analyse_slope(PIT, soil(15, 35), analysis=Analysis(tolerance=0.03))
    bench, wall = result.mechanisms
    assert (bench.scale, bench.factor_of_safety, wall.scale) == ("bench", result.factor_of_safety, "wall")
    circle = rocklode.bishop(PIT, soil(15, 35), analysis=Analysis(min_depth=11))
    assert result.overall_factor_of_safety == pytest.approx(circle.factor_of_safety, rel=0.04)
    assert wall.height == pytest.approx(40, rel=0.05) and bench.height == pytest.approx(10, rel=0.1)


@pytest.mark.slow
def test_where_the_wall_governs_a_bench_has_the_factor_of_one_alone():
    ground, settings = soil(60, 22), Analysis(tolerance=0.02, mechanisms=True)
    bench, ramp, wall = rocklode.analyse_slope(PIT, ground, analysis=settings).mechanisms
    alone = rocklode.bishop(Slope(10, 65), ground).factor_of_safety
    assert bench.factor_of_safety == pytest.approx(alone, rel=0.04)
    assert wall.factor_of_safety < ramp.factor_of_safety < bench.factor_of_safety
    assert [each.scale for each in (bench, ramp, wall)] == ["bench", "ramp", "wall"]


def test_a_ramp_divides_a_wall_into_stacks():
    ground, x = [(-50, 0)], 0
    for bench, berm in enumerate([6, 6, 25, 6, 60]):
        ground += [(x, 10 * bench), (x + 4, 10 * bench + 10)]
        x += 4 + berm
    for hand in (1, -1):
        benches = benches_of(Section([(hand * x, y) for x, y in [*ground, (x, 50)]], -30))
        assert [stack.height for stack in stacks_of(benches)] == [30, 20]
    assert not benches_of(FILL.section())


@pytest.mark.slow
def test_a_depth_that_no_mechanism_reaches_is_no_factor():
    ledge = Section([(-2, 0), (0, 0), (2, 4), (6, 4)], -60)
    with pytest.raises(NoFactorOfSafety, match="no mechanism 50 m deep was found"):
        rocklode.analyse_slope(ledge, soil(5, 35), analysis=Analysis(min_depth=50, tolerance=0.05))


def test_what_cannot_go_together_is_refused_by_name():
    with pytest.raises(ModelError, match="bounds cannot be proved with min_depth"):
        Analysis(bounds=True, min_depth=2)
    with pytest.raises(ModelError, match="min_depth is more than the section's depth, 20 m"):
        rocklode.analyse_slope(FILL, soil(5, 30), analysis=Analysis(min_depth=25))


def test_softening_ground_has_the_factors_of_both_its_strengths():
    """Dawson's slope has 0.995 to 1.002, so with its strength times 1.5 at the peak it has 1.5."""
    peak = soil(
        1.5 * 13.618,
        math.degrees(math.atan(1.5 * math.tan(math.radians(20)))),
        residual={"cohesion": 0.013618, "friction_angle": 20},
    )
    result = rocklode.analyse_slope(Slope(10, 45), peak)
    assert (result.factor_of_safety, result.factor_at_residual) == pytest.approx((1.5, 1.0), rel=0.007)
    assert "the truth lies between" in result.warnings[-1]

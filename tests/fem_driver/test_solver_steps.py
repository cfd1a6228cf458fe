"""The parts of the collapse solver, each alone, and on problems that are no slopes."""

import dataclasses
import functools
import math

import numpy as np
import pytest

from constitutive import Material
from fem_driver import Analysis, analyse_slope
from fem_driver.adaptive.extrapolation import extrapolate
from fem_driver.adaptive.refinement import dorfler_marking
from fem_driver.core.stress_points import StressPoints
from fem_driver.limit.collapse import Continuation, elastic_guess, find_collapse, next_overstress
from fem_driver.limit.factor_search import GREATEST_FACTOR, FactorSearch
from fem_driver.limit.problem import CollapseProblem
from fem_driver.limit.proximal_step import Outcome
from fem_driver.limit.strength import rock_strength
from fem_driver.limit.tangents import Tangents
from fem_driver.tuning import TUNING
from meshes import Benches

SOIL = Material.from_keys("mohr-coulomb", cohesion=0.02, friction_angle=25, unit_weight=20)


def block():
    """A block on a plane is one node and one stress point."""
    points = StressPoints(np.array([[0]]), np.array([[[0.0, 1.0]]]), np.array([2.0]), 1)
    load, strength = np.array([[0.1, -0.3]]), rock_strength(SOIL, Analysis(), 0.1)
    return CollapseProblem(points, np.ones((1, 2), bool), load, [strength], np.zeros(1), np.ones(1, bool))


@pytest.mark.parametrize(
    ("overload", "sensitivity", "change", "waits"),
    [(-1, 1e-7, 0.2, True), (-1, 1e-7, 0, False), (-1, 0.01, 0.2, False), (-0.3, 1e-7, 0.2, False)],
)
def test_the_factor_waits_while_steps_lose_their_load_to_elastic_work(overload, sensitivity, change, waits):
    """It would otherwise run down a thousandfold, and then creep back too slowly to arrive."""
    guess = elastic_guess(problem := block())
    outcome = Outcome(guess.velocity, guess.stress, overload, sensitivity, change, True, 1, 0.0)
    assert (Continuation(problem, guess, 1e-3, 1e-8).accept(outcome).factor == guess.factor) == waits


def test_the_solver_needs_no_triangles():
    problem = block()
    expected = (0.02 * 2 + 0.3 * math.tan(math.radians(25))) / 0.1
    assert find_collapse(problem, elastic_guess(problem), 1e-5).factor == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("root, power", [(3.0, 1.0), (0.02, 4.0), (700.0, 0.3)])
def test_the_search_finds_where_the_load_multiplier_is_one(root, power):
    search = FactorSearch(1.0)
    for _ in range(40):
        search.advance((root / search.factor) ** power - 1, 0.4 * power)  # each step goes 2.5 times too far
    assert search.factor == pytest.approx(root, rel=TUNING.least_radius)


def test_the_search_closes_on_a_root_that_it_keeps_stepping_over():
    """Rock without tensile strength bears any load below some factor, and none above it."""
    search = FactorSearch(1.0)
    for _ in range(40):
        search.advance(0.1 if search.factor < 1.234 else -0.1, 0.2)
    assert search.factor == pytest.approx(1.234, rel=TUNING.least_radius / 10)


def test_the_search_stops_at_its_limit():
    search = FactorSearch(1.0)
    for _ in range(30):
        search.advance(1.0, 1e-3)
    assert search.factor == GREATEST_FACTOR and search.is_settled(1e-3)


def test_a_step_is_shorter_only_after_one_that_did_not_converge():
    easy = Outcome(None, None, 0.0, 1.0, change=0.0, converged=True, iterations=1, damping=0.0)
    usual, hard = TUNING.overstress, dataclasses.replace(easy, converged=False)
    assert next_overstress(usual, hard) < usual
    assert next_overstress(next_overstress(usual, hard), easy) == next_overstress(usual, easy) == usual


def test_a_point_that_unloads_and_yields_again_keeps_the_stiffness_that_it_showed():
    """Simple shear of clay: elastic with a modulus of 1 up to a strain of 1, and perfectly plastic beyond."""
    tangents, ones = Tangents(1), np.ones(1)

    def stiffness(strain):
        tangents.latest[:] = 0.0
        tangents.latest[0, 3, 3] = strain < 1
        shear = np.array([[0.0, 0.0, 0.0, 1.0]])
        return tangents.damped(0 * shear, strain * shear, min(strain, 1) * shear, ones, ones, 0.0)[0, 3, 3]

    assert stiffness(0.5) == 1
    assert stiffness(2.5) == pytest.approx((1 - 0.5) / (2.5 - 0.5))
    assert stiffness(3.0) == pytest.approx(TUNING.secant_memory * 0.25)


def test_marking_takes_the_fewest_elements():
    assert sorted(dorfler_marking(np.array([1.0, 5.0, 1.0, 3.0]), 0.6)) == [1, 3]


def sequence(order, ratio, count=4):
    sizes = ratio ** -np.arange(count, dtype=float)
    return list(sizes), list(2.0 * np.exp(0.1 * sizes**order))


def test_extrapolation_is_exact_at_its_own_order():
    assert extrapolate(*sequence(TUNING.order, 1.7))[0] == pytest.approx(2.0, rel=1e-12)
    assert extrapolate(*sequence(1, 2, count=2)) == (pytest.approx(2 * math.exp(0.05)), None)


@pytest.mark.parametrize("ratio", [1.1, 1.3, 1.6, 2.0])
@pytest.mark.parametrize("order", [0.75, 1.0, 1.5, 2.0])
def test_the_estimate_covers_other_orders_of_convergence(order, ratio):
    limit, error = extrapolate(*sequence(order, ratio))
    assert abs(math.log(limit / 2.0)) <= error


def test_a_sudden_fall_is_a_large_error_and_a_rise_no_correction():
    assert extrapolate([4, 2, 1], [2.0, 1.99, 1.8])[1] > 0.3
    assert extrapolate([4, 2, 1], [1.98, 1.99, 2.0])[0] == 2.0


@functools.cache
def usual():
    return benches()


def benches():
    return analyse_slope(Benches(5, 60, 3, 2), SOIL, analysis=Analysis(tolerance=0.03))


@pytest.mark.slow
@pytest.mark.parametrize("field", dataclasses.fields(TUNING), ids=lambda field: field.name)
def test_a_tuned_constant_is_safe_over_its_range(field, monkeypatch):
    low, high = field.metadata["safe"]
    expected = usual()
    assert low <= field.default <= high
    for value in {low, high} - {field.default}:
        monkeypatch.setitem(vars(TUNING), field.name, value)
        assert benches().factor_of_safety == pytest.approx(expected.factor_of_safety, expected.error_estimate)

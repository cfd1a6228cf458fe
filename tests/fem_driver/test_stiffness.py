"""The sparse factorisations, beside a dense solution of the same equations."""

import numpy as np
import pytest

from fem_driver.core.ldl import Fronts
from fem_driver.core.links import Linked, Links
from fem_driver.core.stiffness import Stiffness
from fem_driver.core.stress_points import StressPoints


def tangle(seed, nodes, size):
    """Random cells, some with a node twice. Three nodes are in no cell, and many are held."""
    rng = np.random.default_rng(seed)
    cells = np.vstack(
        [rng.integers(nodes, size=(2 * nodes, size)), np.arange(nodes).repeat(size).reshape(-1, size)]
    )
    count = 3 * len(cells)
    points = StressPoints(cells, rng.normal(size=(count, size, 2)), rng.uniform(1, 2, count), nodes + 3)
    root = rng.normal(size=(count, 4, 4))
    return points, rng.random((nodes + 3, 2)) < 0.8, root @ root.mT, rng.normal(size=(nodes + 3, 2))


def dense(points, tangent):
    units = np.eye(2 * points.nodes)
    stresses = (np.einsum("nij,nj->ni", tangent, points.strains(unit)) for unit in units)
    return np.column_stack([points.forces(stress).ravel() for stress in stresses])


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("nodes, size", [(1, 1), (9, 1), (40, 2), (60, 3), (128, 6)])
def test_the_displacements_are_those_of_a_dense_solution(symmetric, nodes, size):
    points, free, tangent, load = tangle(nodes, nodes, size)
    if not symmetric:
        tangent[:, 0, 1] += 0.3
    stiffness, matrix = Stiffness(points, free, symmetric, regularisation=0.01), dense(points, tangent)
    matrix += 0.01 * np.diag(matrix.diagonal())
    kept, expected = np.flatnonzero(free[:nodes]), np.zeros(load.size)
    expected[kept] = np.linalg.solve(matrix[np.ix_(kept, kept)], load.ravel()[kept])
    once, twice = stiffness.solve(tangent, load, 2 * load)
    assert once.ravel() == pytest.approx(expected, rel=1e-9, abs=1e-14)
    assert twice == pytest.approx(2 * once)


def test_a_staged_analysis_may_give_flat_vectors():
    points, free, tangent, load = tangle(0, 20, 3)
    (flat,) = Stiffness(points, free.ravel(), symmetric=False).solve(tangent, load.ravel())
    assert flat == pytest.approx(Stiffness(points, free).solve(tangent, load)[0].ravel())


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_singular_matrix_gives_no_number(symmetric):
    points, free, tangent, load = tangle(0, 20, 3)
    stiffness = Stiffness(points, free, symmetric)
    (found,) = stiffness.solve(0 * tangent, load)
    assert np.isnan(found[stiffness.free]).all() and not found[~stiffness.free].any()


def test_links_are_as_stiff_as_their_strains_and_forces_say():
    others, free, tangent, load = tangle(1, 30, 6)
    rng = np.random.default_rng(2)
    links = Links(rng.integers(33, size=(20, 6)), rng.normal(size=(20, 6, 2)), rng.uniform(1, 2, 20))
    points, tangent = Linked(others, links, 33), np.vstack([tangent, tangent[:20]])
    stiffness = Stiffness(points, free)
    (found,) = stiffness.solve(tangent, load)
    assert (dense(points, tangent) @ found.ravel())[stiffness.free.ravel()] == pytest.approx(
        load[stiffness.free]
    )


def test_the_factors_of_a_grid_grow_little_faster_than_it():
    """George's nested dissection of a k × k grid of cells fills 31/4 k² log₂ k entries, here 2 × 2 each."""
    k = 128
    corners = (np.arange(k)[:, None] * (k + 1) + np.arange(k)).reshape(-1, 1)
    points = StressPoints(
        corners + np.array([0, 1, k + 1, k + 2]), np.ones((k * k, 4, 2)), np.ones(k * k), (k + 1) ** 2
    )
    assert Fronts(points, np.ones((points.nodes, 2), bool)).size < 1.2 * 4 * 31 / 4 * k**2 * np.log2(k)

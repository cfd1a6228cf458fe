"""What Newton's method does at every stress point in each iteration, in one pass and with no temporaries."""

from math import sqrt

import numpy as np

from constitutive.compiler.jit import Vector, entry_point, kernel, row, scratch
from constitutive.compiler.primitives import lanes, put


@kernel
def _magnitude(stress: Vector) -> float:
    return sqrt(stress[0] ** 2 + stress[1] ** 2 + stress[3] ** 2)


@kernel
def _times(matrix: Vector, vector: Vector, i: int) -> float:
    own = matrix[4 * i :]
    return (own[0] * vector[0] + own[1] * vector[1]) + (own[2] * vector[2] + own[3] * vector[3])


@entry_point
def work(weights: np.ndarray, stress: np.ndarray, strain: np.ndarray) -> float:
    found = 0.0
    for point in range(len(weights)):
        found += weights[point] * _times(row(stress, point), row(strain, point), 0)
    return found


@kernel
def _learn(compliance: Vector, tangent: Vector, change: Vector, learnt: Vector) -> None:
    """Add the stiffness that the tangent lacks to explain a `change` of the trial, then of the stress.

    That is the symmetric rank-one update, kept between nothing and the elastic stiffness.
    """
    strain, miss = scratch(4), scratch(4)
    for i in range(4):
        strain[i] = _times(compliance, change, i)
    for i in range(4):
        miss[i] = change[4 + i] - _times(tangent, strain, i)
    work, energy = _times(miss, strain, 0), 0.0
    if work > 1e-280:
        for i in range(4):
            energy += miss[i] * _times(compliance, miss, i)
        weight = 1.0 / max(work, energy)
        for i in range(4):
            for j in range(4):
                learnt[4 * i + j] += weight * miss[i] * miss[j]


@entry_point
def damp(
    moduli: np.ndarray,
    compliance: np.ndarray,
    start: np.ndarray,
    strain: np.ndarray,
    stress: np.ndarray,
    scale: np.ndarray,
    modulus: np.ndarray,
    damping: float,
    kept: float,
    last: np.ndarray,
    learnt: np.ndarray,
    tangent: np.ndarray,
) -> None:
    """Turn the tangent into modulus × (tangent + learnt + share × moduli), and bring `last` up to date.

    The share is damping × scale/(scale + |trial − stress|), at most 1. Of what was `learnt` before, only the
    share `kept` stays. A `last` trial that is NaN teaches nothing.
    """
    now, change, excess, elastic = scratch(8), scratch(8), scratch(4), row(moduli, 0)
    for point in range(len(tangent)):
        own, added = row(tangent, point), row(learnt, point)
        for i in range(4):
            now[i], now[4 + i] = start[point, i] + _times(elastic, row(strain, point), i), stress[point, i]
            excess[i] = now[i] - now[4 + i]
        for i in range(8):
            change[i], last[point, i] = now[i] - last[point, i], now[i]
        for i in range(16):
            added[i] *= kept
        _learn(row(compliance, 0), own, change, added)
        share = min(damping * scale[point] / (scale[point] + _magnitude(excess)), 1.0)
        for i in (0, 8):
            put(own, i, (lanes(own, i) + lanes(added, i) + lanes(elastic, i) * share) * modulus[point])


@entry_point
def pad(
    moduli: np.ndarray,
    compliance: np.ndarray,
    poisson: float,
    points: np.ndarray,
    cohesion: np.ndarray,
    factor: float,
    start: np.ndarray,
    strain: np.ndarray,
    stress: np.ndarray,
    tangent: np.ndarray,
) -> None:
    """Turn the return to a strength into that to all stresses within cohesion/factor of it.

    A `poisson` of 0 or more fixes the trial's out-of-plane stress, where that plays no part.
    """
    excess = scratch(4)
    for point in points:
        if cohesion[point] <= 0.0:
            continue
        for i in range(4):
            excess[i] = start[point, i] + _times(row(moduli, 0), row(strain, point), i)
        if poisson >= 0.0:
            excess[2] = poisson * (excess[0] + excess[1])
        for i in range(4):
            excess[i] -= stress[point, i]
        energy = 0.0
        for i in range(4):
            energy += excess[i] * _times(row(compliance, 0), excess, i)
        distance = max(sqrt(energy), 1e-150)
        share = min(cohesion[point] / factor / distance, 1.0)
        along = 1.0 / distance**2 if share < 1.0 else 0.0
        for i in range(4):
            stress[point, i] += share * excess[i]
            for j in range(4):
                tangent[point, i, j] += share * (
                    moduli[i, j] - tangent[point, i, j] - along * excess[i] * excess[j]
                )

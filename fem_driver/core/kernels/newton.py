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


@entry_point
def find_mismatch(
    tangent: np.ndarray,
    strain: np.ndarray,
    stress: np.ndarray,
    next_strain: np.ndarray,
    next_stress: np.ndarray,
    out: np.ndarray,
) -> None:
    """How far each point's next stress lies from that which the tangent foretold."""
    step, miss = scratch(4), scratch(4)
    for point in range(len(out)):
        for i in range(4):
            step[i] = next_strain[point, i] - strain[point, i]
        for i in range(4):
            miss[i] = next_stress[point, i] - stress[point, i] - _times(row(tangent, point), step, i)
        out[point] = _magnitude(miss)


@entry_point
def damp(
    moduli: np.ndarray,
    start: np.ndarray,
    strain: np.ndarray,
    stress: np.ndarray,
    tangent: np.ndarray,
    added: np.ndarray,
    scale: np.ndarray,
    modulus: np.ndarray,
    out: np.ndarray,
) -> None:
    """modulus × (tangent + share × moduli), where share = added / (scale + |trial − stress|), at most 1."""
    excess, elastic = scratch(4), row(moduli, 0)
    for point in range(len(out)):
        for i in range(4):
            excess[i] = start[point, i] + _times(elastic, row(strain, point), i) - stress[point, i]
        share = min(added[point] / (scale[point] + _magnitude(excess)), 1.0)
        for i in (0, 8):
            put(
                row(out, point),
                i,
                (lanes(row(tangent, point), i) + lanes(elastic, i) * share) * modulus[point],
            )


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

"""Strains, forces and stiffness of any set of stress points, in the conventions of `stress_points`."""

import numpy as np

from constitutive.compiler.jit import Vector, entry_point, kernel, row, scratch


@entry_point
def strains(cells: np.ndarray, gradients: np.ndarray, displacement: np.ndarray, out: np.ndarray) -> None:
    per_cell = len(out) // len(cells)
    for cell in range(len(cells)):
        for point in range(per_cell * cell, per_cell * (cell + 1)):
            xx = yy = xy = 0.0
            for k in range(cells.shape[1]):
                node = cells[cell, k]
                along_x, along_y = gradients[point, k, 0], gradients[point, k, 1]
                xx -= along_x * displacement[node, 0]
                yy -= along_y * displacement[node, 1]
                xy -= along_y * displacement[node, 0] + along_x * displacement[node, 1]
            out[point, 0], out[point, 1], out[point, 2], out[point, 3] = xx, yy, 0.0, xy


@entry_point
def add_forces(
    cells: np.ndarray, gradients: np.ndarray, weights: np.ndarray, stress: np.ndarray, out: np.ndarray
) -> None:
    per_cell = len(weights) // len(cells)
    for cell in range(len(cells)):
        for point in range(per_cell * cell, per_cell * (cell + 1)):
            weight = weights[point]
            xx, yy, xy = weight * stress[point, 0], weight * stress[point, 1], weight * stress[point, 3]
            for k in range(cells.shape[1]):
                node = cells[cell, k]
                along_x, along_y = gradients[point, k, 0], gradients[point, k, 1]
                out[node, 0] -= along_x * xx + along_y * xy
                out[node, 1] -= along_y * yy + along_x * xy


@kernel
def _add_point(size: int, gradient: Vector, moduli: Vector, weight: float, matrix: Vector) -> None:
    """Add w BᵀDB to a cell's matrix, which has `size` rows."""
    response = scratch(36)
    for component in range(3):
        first = 12 if component == 2 else 4 * component
        for j in range(0, size, 2):
            along_x, along_y = weight * gradient[j], weight * gradient[j + 1]
            response[12 * component + j] = moduli[first] * along_x + moduli[first + 3] * along_y
            response[12 * component + j + 1] = moduli[first + 1] * along_y + moduli[first + 3] * along_x
    for i in range(0, size, 2):
        along_x, along_y = gradient[i], gradient[i + 1]
        for j in range(size):
            matrix[size * i + j] += along_x * response[j] + along_y * response[24 + j]
            matrix[size * i + size + j] += along_y * response[12 + j] + along_x * response[24 + j]


@entry_point
def add_stiffness(
    gradients: np.ndarray, weights: np.ndarray, tangent: np.ndarray, slots: np.ndarray, out: np.ndarray
) -> None:
    """Add entry k of cell c's matrix, counted by rows, to out[slots[c, k]] unless that slot is negative."""
    matrix, size, per_cell = scratch(144), 2 * gradients.shape[1], len(weights) // len(slots)
    for cell in range(len(slots)):
        for k in range(size * size):
            matrix[k] = 0.0
        for point in range(per_cell * cell, per_cell * (cell + 1)):
            if size == 12:  # a constant lets the compiler unroll the commonest case
                _add_point(12, row(gradients, point), row(tangent, point), weights[point], matrix)
            else:
                _add_point(size, row(gradients, point), row(tangent, point), weights[point], matrix)
        for k in range(size * size):
            if slots[cell, k] >= 0:
                out[slots[cell, k]] += matrix[k]

"""Strains, forces and stiffness of six-node triangles, in the conventions of `elements`."""

import numpy as np

from constitutive.compiler.jit import entry_point, row, scratch


@entry_point
def strains(triangles: np.ndarray, gradients: np.ndarray, displacement: np.ndarray, out: np.ndarray) -> None:
    for point in range(len(out)):
        xx = yy = xy = 0.0
        for corner in range(6):
            node = triangles[point // 3, corner]
            along_x, along_y = gradients[point, corner, 0], gradients[point, corner, 1]
            xx -= along_x * displacement[node, 0]
            yy -= along_y * displacement[node, 1]
            xy -= along_y * displacement[node, 0] + along_x * displacement[node, 1]
        out[point, 0], out[point, 1], out[point, 2], out[point, 3] = xx, yy, 0.0, xy


@entry_point
def add_forces(
    triangles: np.ndarray, gradients: np.ndarray, weights: np.ndarray, stress: np.ndarray, out: np.ndarray
) -> None:
    for point in range(len(weights)):
        weight = weights[point]
        xx, yy, xy = weight * stress[point, 0], weight * stress[point, 1], weight * stress[point, 3]
        for corner in range(6):
            node = triangles[point // 3, corner]
            along_x, along_y = gradients[point, corner, 0], gradients[point, corner, 1]
            out[node, 0] -= along_x * xx + along_y * xy
            out[node, 1] -= along_y * yy + along_x * xy


@entry_point
def add_stiffness(
    gradients: np.ndarray, weights: np.ndarray, tangent: np.ndarray, slots: np.ndarray, out: np.ndarray
) -> None:
    """Add entry k of element e, counted by rows, to out[slots[e, k]] unless that slot is negative."""
    matrix, response = scratch(144), scratch(36)
    for element in range(len(slots)):
        for k in range(144):
            matrix[k] = 0.0
        for point in range(3 * element, 3 * element + 3):
            gradient, moduli, weight = row(gradients, point), row(tangent, point), weights[point]
            for component in range(3):
                first = 12 if component == 2 else 4 * component
                for j in range(0, 12, 2):
                    along_x, along_y = weight * gradient[j], weight * gradient[j + 1]
                    response[12 * component + j] = moduli[first] * along_x + moduli[first + 3] * along_y
                    response[12 * component + j + 1] = (
                        moduli[first + 1] * along_y + moduli[first + 3] * along_x
                    )
            for i in range(0, 12, 2):
                along_x, along_y = gradient[i], gradient[i + 1]
                for j in range(12):
                    matrix[12 * i + j] += along_x * response[j] + along_y * response[24 + j]
                    matrix[12 * i + 12 + j] += along_y * response[12 + j] + along_x * response[24 + j]
        for k in range(144):
            if slots[element, k] >= 0:
                out[slots[element, k]] += matrix[k]

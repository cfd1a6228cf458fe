"""The closest stress that both a rock's envelope and its planes of weakness admit.

A stress is the point z = (S/√K, (σxx − σyy)/2, τxy), in which distance measures elastic energy. Each plane
of weakness is a polygon in its traction, and so a prism of half-spaces. The most violated half-space joins
a basis of at most three, and the closest point of the new basis is found by trying its subsets, as in
Welzl's algorithm. The distance grows with every round, so the rounds end.

A half-space is five numbers: its unit normal, its offset, and the number of its set.
"""

from math import sqrt

import numpy as np

from constitutive.compiler.jit import Vector, entry_point, kernel, row, scratch
from fem_driver.core.kernels.envelope import is_inside, project

OFFSET, OWNER, SIZE = 3, 4, 5
BASIS = 4 * SIZE  # three half-spaces and a newcomer
# A candidate: its point, the multipliers of its half-spaces, and the derivative of the point by the trial.
MULTIPLIERS, JACOBIAN, CANDIDATE = 3, 6, 15
ROUND_OFF = 1e-12  # of the trial stress
ROUNDS = 60


@kernel
def _dot(u: Vector, i: int, v: Vector, j: int) -> float:
    return u[i] * v[j] + u[i + 1] * v[j + 1] + u[i + 2] * v[j + 2]


@kernel
def _onto_rock(table: np.ndarray, bulk: float, trial: Vector, out: Vector) -> None:
    """The rock's own return, and its Jacobian. An empty table is no limit."""
    root, radius = sqrt(bulk), sqrt(trial[1] ** 2 + trial[2] ** 2)
    for i in range(3):
        out[i], out[MULTIPLIERS + i] = trial[i], 0.0
        for j in range(3):
            out[JACOBIAN + 3 * i + j] = 1.0 if i == j else 0.0
    if len(table) == 0 or is_inside(table, root * trial[0], radius):
        return
    centre, returned, slope, modulus = project(table, root * trial[0], radius, bulk)
    inverse = 1.0 / max(radius, 1e-150)
    cosine, sine = trial[1] * inverse, trial[2] * inverse
    out[0], out[1], out[2] = centre / root, returned * cosine, returned * sine
    along, around = (1.0 / root, slope * cosine, slope * sine), (0.0, -sine, cosine)
    for i in range(3):
        for j in range(3):
            out[JACOBIAN + 3 * i + j] = (
                modulus * along[i] * along[j] + returned * inverse * around[i] * around[j]
            )


@kernel
def _on_plane_alone(table: np.ndarray, bulk: float, trial: Vector, plane: Vector, out: Vector) -> bool:
    """The closest point on a plane, if the trial lies beyond it and the rock admits that point."""
    amount = _dot(trial, 0, plane, 0) - plane[OFFSET]
    for i in range(3):
        out[i], out[MULTIPLIERS + i] = trial[i] - amount * plane[i], 0.0 if i else amount
        for j in range(3):
            out[JACOBIAN + 3 * i + j] = (1.0 if i == j else 0.0) - plane[i] * plane[j]
    radius = sqrt(out[1] ** 2 + out[2] ** 2)
    return amount > 0.0 and (len(table) == 0 or is_inside(table, sqrt(bulk) * out[0], radius))


@kernel
def _on_one(table: np.ndarray, bulk: float, trial: Vector, plane: Vector, size: float, out: Vector) -> None:
    """The closest point of the rock on one plane: a bracketed search for that plane's multiplier."""
    shifted, rate = scratch(3), scratch(3)
    if _on_plane_alone(table, bulk, trial, plane, out):
        return
    low, high, amount, stiffness = 0.0, 1e300, 0.0, 0.0
    for iteration in range(100):
        for i in range(3):
            shifted[i] = trial[i] - amount * plane[i]
        _onto_rock(table, bulk, shifted, out)
        excess = _dot(out, 0, plane, 0) - plane[OFFSET]
        for i in range(3):
            rate[i] = _dot(out, JACOBIAN + 3 * i, plane, 0)
        stiffness = _dot(rate, 0, plane, 0)
        if iteration == 0 and excess < 0.0:
            return
        low, high = (amount, high) if excess > 0.0 else (low, amount)
        if abs(excess) <= 0.1 * ROUND_OFF * size or high - low <= 1e-3 * ROUND_OFF * size:
            break
        amount = min(amount + excess / max(stiffness, 1e-30), 4.0 * (amount + size))
        if not low < amount < high or (iteration > 12 and iteration % 2 == 0 and high < 1e300):
            amount = 0.5 * (low + high)
    out[MULTIPLIERS] = amount
    for i in range(9):
        out[JACOBIAN + i] -= rate[i // 3] * rate[i % 3] / max(stiffness, 1e-14)


@kernel
def _cross(u: Vector, i: int, v: Vector, j: int, out: Vector, k: int) -> None:
    for axis in range(3):
        second, third = (axis + 1) % 3, (axis + 2) % 3
        out[k + axis] = u[i + second] * v[j + third] - u[i + third] * v[j + second]


@kernel
def _dual_basis(planes: Vector, dual: Vector) -> bool:
    """The vectors whose products with three normals are the unit matrix; False if those are dependent."""
    for i in range(3):
        _cross(planes, SIZE * ((i + 1) % 3), planes, SIZE * ((i + 2) % 3), dual, 3 * i)
    volume = _dot(planes, 0, dual, 0)
    for i in range(9):
        dual[i] /= volume
    return abs(volume) > 1e-13


@kernel
def _on_several(
    table: np.ndarray, bulk: float, trial: Vector, planes: Vector, count: int, size: float, out: Vector
) -> bool:
    """The point on three planes; or on two, the closest of their line that lies in the rock."""
    dual, line, rock, gap = scratch(9), scratch(3), scratch(CANDIDATE), scratch(3)
    if count == 2:
        # The line's own direction stands for the third plane, until the rock's tangent plane does.
        _cross(planes, 0, planes, SIZE, line, 0)
        length = max(sqrt(_dot(line, 0, line, 0)), 1e-150)
        for i in range(3):
            line[i] /= length
            planes[2 * SIZE + i] = line[i]
        planes[2 * SIZE + OFFSET] = _dot(line, 0, trial, 0)
    slides = count == 2
    for _ in range(ROUNDS):
        if not _dual_basis(planes, dual):
            return False
        for i in range(3):
            out[i] = dual[i] * planes[OFFSET] + dual[3 + i] * planes[SIZE + OFFSET]
            out[i] += dual[6 + i] * planes[2 * SIZE + OFFSET]
        _onto_rock(table, bulk, out, rock)
        for i in range(3):
            gap[i] = out[i] - rock[i]
        distance = sqrt(_dot(gap, 0, gap, 0))
        if distance <= 10.0 * ROUND_OFF * size:
            break
        if count == 3 or (not slides and _dot(gap, 0, line, 0) * _dot(planes, 2 * SIZE, line, 0) <= 0.0):
            return False
        slides = False
        for i in range(3):
            planes[2 * SIZE + i] = gap[i] / distance
        planes[2 * SIZE + OFFSET] = _dot(planes, 2 * SIZE, rock, 0)
    for i in range(3):
        gap[i] = trial[i] - out[i]
    for i in range(3):
        out[MULTIPLIERS + i] = _dot(dual, 3 * i, gap, 0) if i < count else 0.0
        for j in range(3):
            out[JACOBIAN + 3 * i + j] = line[i] * line[j] if slides else 0.0
    return True


@kernel
def _worst_plane(
    lines: np.ndarray,
    starts: np.ndarray,
    axes: Vector,
    bulk: float,
    gain: float,
    point: Vector,
    worst: Vector,
) -> float:
    """The half-space that the point violates most, and by how much. `axes` holds cos 2α, sin 2α of each set.

    A set's rows of `lines` are its cut-off, then c and μ of each line |τ| ≤ c + μ σn from steep to flat.
    Each cut-off and c is multiplied by the `gain`.
    """
    root, most = sqrt(bulk), -1e300
    for owner in range(len(starts) - 1):
        cosine, sine = axes[2 * owner], axes[2 * owner + 1]
        normal = root * point[0] + cosine * point[1] + sine * point[2]
        shear = cosine * point[2] - sine * point[1]
        low, high = starts[owner] + 1, starts[owner + 1] - 1
        while low < high:
            k = (low + high) // 2
            is_lower = gain * (lines[k + 1, 0] - lines[k, 0]) < (lines[k, 1] - lines[k + 1, 1]) * normal
            low, high = (k + 1, high) if is_lower else (low, k)
        for kind in range(2):
            k, sign = (starts[owner], 0.0) if kind == 0 else (low, 1.0 if shear >= 0.0 else -1.0)
            friction = lines[k, 1]
            scale = 1.0 / sqrt(friction * friction * (bulk + 1.0) + sign * sign)
            excess = scale * (sign * shear - gain * lines[k, 0] - friction * normal)
            if excess > most:
                most, worst[OFFSET], worst[OWNER] = excess, scale * gain * lines[k, 0], owner
                worst[0] = -scale * friction * root
                worst[1] = -scale * (friction * cosine + sign * sine)
                worst[2] = scale * (sign * cosine - friction * sine)
    return most


@kernel
def _exchange(
    table: np.ndarray, bulk: float, trial: Vector, size: float, basis: Vector, count: int, best: Vector
) -> int:
    """Find the closest point on the basis's last half-space. Keep those that hold it, and count them."""
    chosen, kept, candidate = scratch(BASIS), scratch(BASIS), scratch(CANDIDATE)
    least, kept_count = 1e300, 0
    for subset in range(min(1 << count, 7)):
        used = 0
        for member in range(count, -1, -1):
            if member == count or (subset >> member) & 1:
                for i in range(SIZE):
                    chosen[SIZE * used + i] = basis[SIZE * member + i]
                used += 1
        if used == 1:
            _on_one(table, bulk, trial, chosen, size, candidate)
        elif not _on_several(table, bulk, trial, chosen, used, size, candidate):
            continue
        violation, negative = 0.0, 0.0
        for member in range(count + 1):
            violation = max(
                violation, _dot(basis, SIZE * member, candidate, 0) - basis[SIZE * member + OFFSET]
            )
        for member in range(used):
            negative = max(negative, -candidate[MULTIPLIERS + member])
        distance = 0.0
        for i in range(3):
            distance += (trial[i] - candidate[i]) ** 2
        merit = sqrt(distance) + 1e6 * max(violation - 10.0 * ROUND_OFF * size, 0.0) + 1e-3 * negative
        if merit < least:
            least, kept_count = merit, used
            for i in range(CANDIDATE):
                best[i] = candidate[i]
            for i in range(SIZE * used):
                kept[i] = chosen[i]
            if used == 1 and violation <= ROUND_OFF * size:
                break
    for i in range(SIZE * kept_count):
        basis[i] = kept[i]
    return kept_count


@kernel
def _fill_tangent(jacobian: Vector, root: float, tangent: Vector) -> None:
    """From the symmetric derivative of the point z by its trial."""
    mean, mixed, radial = root * root * jacobian[0], root * jacobian[1], jacobian[4]
    for i in range(16):
        tangent[i] = 0.0
    tangent[0], tangent[5], tangent[15] = (
        mean + 2.0 * mixed + radial,
        mean - 2.0 * mixed + radial,
        jacobian[8],
    )
    tangent[1] = tangent[4] = mean - radial
    tangent[3] = tangent[12] = root * jacobian[2] + jacobian[5]
    tangent[7] = tangent[13] = root * jacobian[2] - jacobian[5]


@entry_point
def integrate_jointed(
    table: np.ndarray,
    scales: np.ndarray,
    lines: np.ndarray,
    starts: np.ndarray,
    axes: np.ndarray,
    bulk: float,
    points: np.ndarray,
    start: np.ndarray,
    strain: np.ndarray,
    stress: np.ndarray,
    tangent: np.ndarray,
    slips: np.ndarray,
) -> None:
    """As `integrate_envelope`. Like `scales`, `axes` has one row, or one for each point.

    Unless it is empty, `slips` (points, sets, 2) gets the plastic closure and shear of each set.
    """
    trial, best, basis = scratch(3), scratch(CANDIDATE), scratch(BASIS)
    worst, root = scratch(SIZE), sqrt(bulk)
    for number, p in enumerate(points):
        trial[0] = 0.5 * (start[p, 0] + start[p, 1]) / root + root * (strain[p, 0] + strain[p, 1])
        trial[1] = 0.5 * (start[p, 0] - start[p, 1]) + strain[p, 0] - strain[p, 1]
        trial[2] = start[p, 3] + strain[p, 3]
        scale = scales[number if len(scales) > 1 else 0]
        for i in range(3):
            trial[i] /= scale
        size, count, own = (
            sqrt(_dot(trial, 0, trial, 0)) + 1e-150,
            0,
            row(axes, number if len(axes) > 1 else 0),
        )
        # The plane that the trial violates most usually ends the search, so it is tried first.
        if _worst_plane(lines, starts, own, bulk, 1.0 / scale, trial, basis) > 20.0 * ROUND_OFF * size:
            _on_one(table, bulk, trial, basis, size, best)
            count = 1 if best[MULTIPLIERS] > 0.0 else 0
        else:
            _onto_rock(table, bulk, trial, best)
        for _ in range(0 if best[0] == trial[0] and best[1] == trial[1] and best[2] == trial[2] else ROUNDS):
            if not _worst_plane(lines, starts, own, bulk, 1.0 / scale, best, worst) > 20.0 * ROUND_OFF * size:
                break
            for i in range(SIZE):
                basis[SIZE * count + i] = worst[i]
            count = _exchange(table, bulk, trial, size, basis, count, best)
        for i in range(JACOBIAN):
            best[i] *= scale
        centre = root * best[0]
        stress[p, 0], stress[p, 1], stress[p, 3] = centre + best[1], centre - best[1], best[2]
        stress[p, 2] = (1.0 - 1.0 / bulk) * centre
        _fill_tangent(best[JACOBIAN:], root, row(tangent, p))
        for member in range(count if len(slips) else 0):
            at, amount = SIZE * member, best[MULTIPLIERS + member]
            owner = int(basis[at + OWNER])
            slips[p, owner, 0] += amount * basis[at] / root
            slips[p, owner, 1] += amount * (
                own[2 * owner] * basis[at + 2] - own[2 * owner + 1] * basis[at + 1]
            )

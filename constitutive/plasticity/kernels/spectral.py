"""Principal stresses and directions, and the way back to components.

Components run xx, yy, zz, xy, xz, yz. Plane strain has the first four.
"""

from math import sqrt

from constitutive.compiler.jit import Vector, kernel, scratch


@kernel
def rotate_pair(values: Vector, shear: Vector, axes: Vector, i: int, j: int) -> None:
    """One Jacobi rotation, which removes the shear between the axes i < j."""
    coupling = shear[i + j - 1]
    half = 0.5 * (values[j] - values[i])
    reach = abs(half) + sqrt(half * half + coupling * coupling)
    tangent = coupling / reach if half >= 0.0 else -coupling / reach
    cosine = 1.0 / sqrt(1.0 + tangent * tangent)
    sine = tangent * cosine
    values[i] -= tangent * coupling
    values[j] += tangent * coupling
    shear[i + j - 1] = 0.0
    with_i = shear[2 - j]
    shear[2 - j] = cosine * with_i - sine * shear[2 - i]
    shear[2 - i] = sine * with_i + cosine * shear[2 - i]
    for k in range(3):
        old = axes[3 * i + k]
        axes[3 * i + k] = cosine * old - sine * axes[3 * j + k]
        axes[3 * j + k] = sine * old + cosine * axes[3 * j + k]


@kernel
def order_pair(values: Vector, axes: Vector, i: int) -> None:
    """Put the larger of values i and i + 1 first, with its axis."""
    if values[i] < values[i + 1]:
        old = values[i]
        values[i] = values[i + 1]
        values[i + 1] = old
        for k in range(3 * i, 3 * i + 3):
            old = axes[k]
            axes[k] = axes[k + 3]
            axes[k + 3] = old


@kernel
def decompose(count: int, tensor: Vector, values: Vector, axes: Vector) -> None:
    """Principal values, largest first, and their axes as rows. Jacobi's method is exact at ties."""
    shear = scratch(3)
    negligible = 0.0
    for i in range(3):
        values[i] = tensor[i]
        shear[i] = tensor[3 + i] if 3 + i < count else 0.0
        negligible += 1e-17 * (abs(values[i]) + abs(shear[i]))
        for j in range(3):
            axes[3 * i + j] = 1.0 if i == j else 0.0
    for _sweep in range(12):
        if max(abs(shear[0]), max(abs(shear[1]), abs(shear[2]))) <= negligible:
            break
        for i in range(2):
            for j in range(i + 1, 3):
                if abs(shear[i + j - 1]) > negligible:
                    rotate_pair(values, shear, axes, i, j)
    for i in range(3):
        order_pair(values, axes, i % 2)


@kernel
def dyad(axes: Vector, i: int, j: int, out: Vector, start: int) -> None:
    """The six components of the symmetric product of axes i and j, from out[start] on."""
    a = 3 * i
    b = 3 * j
    for k in range(3):
        out[start + k] = axes[a + k] * axes[b + k]
    out[start + 3] = 0.5 * (axes[a] * axes[b + 1] + axes[a + 1] * axes[b])
    out[start + 4] = 0.5 * (axes[a] * axes[b + 2] + axes[a + 2] * axes[b])
    out[start + 5] = 0.5 * (axes[a + 1] * axes[b + 2] + axes[a + 2] * axes[b + 1])


@kernel
def compose(
    count: int, axes: Vector, values: Vector, moduli: Vector, spins: Vector, stress: Vector, tangent: Vector
) -> None:
    """Stress and tangent in components.

    `moduli` is d(principal stress)/d(principal strain), and `spins` holds the shear moduli between the
    principal axes 12, 13 and 23.
    """
    basis = scratch(36)
    weighted = scratch(6)
    for i in range(3):
        dyad(axes, i, i, basis, 6 * i)
        for j in range(i + 1, 3):
            dyad(axes, i, j, basis, 6 * (i + j + 2))
    for k in range(count):
        stress[k] = values[0] * basis[k] + values[1] * basis[6 + k] + values[2] * basis[12 + k]
        for j in range(3):
            weighted[j] = basis[k] * moduli[j] + basis[6 + k] * moduli[3 + j] + basis[12 + k] * moduli[6 + j]
            weighted[3 + j] = 4.0 * spins[j] * basis[18 + 6 * j + k]
        for m in range(count):
            total = 0.0
            for j in range(6):
                total += weighted[j] * basis[6 * j + m]
            tangent[count * k + m] = total

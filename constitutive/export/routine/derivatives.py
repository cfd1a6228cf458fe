"""F with its gradient and Hessian in stress components, for a host that has its own integrator."""

from constitutive.compiler.jit import Vector, kernel, scratch
from constitutive.export.routine.boundary import host_factor, stress_from_host
from constitutive.export.routine.slots import ROWS
from constitutive.plasticity.kernels.layout import (
    AT_APEX,
    F_RHO,
    F_RHO_RHO,
    F_RHO_THETA,
    F_THETA,
    F_THETA_THETA,
    F_Z,
    F_Z_RHO,
    F_Z_THETA,
    F_Z_Z,
    FAILED,
    HUGE,
    ON_EDGE,
    ON_FACE,
    POINT_SIZE,
    REDUCTION,
    RHO,
    TINY,
    WEIGHT,
    F,
)
from constitutive.plasticity.kernels.point import evaluate_at, to_principal
from constitutive.plasticity.kernels.spectral import compose, decompose
from constitutive.plasticity.kernels.update import scale_deviator


@kernel
def principal_derivatives(model: Vector, point: Vector, on_axis: bool, normal: Vector, bend: Vector) -> None:
    """The gradient and Hessian of F in principal stresses. On the axis, only their hydrostatic parts."""
    frame = scratch(9)
    local = scratch(9)
    rho = point[RHO]
    reach = 0.0 if on_axis else 0.5 * model[REDUCTION]
    # The gradients of z, and of the distances along and across the meridian.
    to_principal(point, model[WEIGHT] / 3.0, 0.0, 0.0, frame)
    to_principal(point, 0.0, reach, 0.0, frame[3:])
    to_principal(point, 0.0, 0.0, reach, frame[6:])
    to_principal(
        point, point[F_Z] * model[WEIGHT] / 3.0, reach * point[F_RHO], reach * point[F_THETA] / rho, normal
    )
    local[0] = point[F_Z_Z]
    local[1] = point[F_Z_RHO]
    local[2] = point[F_Z_THETA] / rho
    local[3] = local[1]
    local[4] = point[F_RHO_RHO]
    local[5] = (point[F_RHO_THETA] - point[F_THETA] / rho) / rho
    local[6] = local[2]
    local[7] = local[5]
    local[8] = (point[F_THETA_THETA] / rho + point[F_RHO]) / rho
    for i in range(9):
        bend[i] = 0.0
        for k in range(9):
            bend[i] += frame[3 * (k // 3) + i // 3] * local[k] * frame[3 * (k % 3) + i % 3]


@kernel
def differentiate(
    model: Vector, count: int, given: Vector, value: Vector, gradient: Vector, hessian: Vector
) -> int:
    """F of the reduced surface, without the cut-off, and its derivatives by the host's stress components.

    Returns ON_FACE; ON_EDGE where two principal stresses tie, with the derivatives from one side; AT_APEX
    on the hydrostatic axis; or FAILED.
    """
    stress = scratch(6)
    values = scratch(3)
    enlarged = scratch(3)
    normal = scratch(3)
    spins = scratch(3)
    axes = scratch(9)
    bend = scratch(9)
    point = scratch(POINT_SIZE)
    for i in range(6):
        stress[i] = 0.0
        if i < count and not abs(given[i]) < HUGE:
            return FAILED
    stress_from_host(ROWS, count, given, stress)
    decompose(count, stress, values, axes)
    for i in range(3):
        enlarged[i] = values[i]
    scale_deviator(enlarged, 0, 1, model[REDUCTION], 1.0)
    evaluate_at(model, enlarged, point)
    if not abs(point[F]) < HUGE:
        return FAILED
    spread = values[0] - values[2]
    on_axis = spread <= 1e-14 * abs(values[0]) + TINY
    place = AT_APEX if on_axis else ON_FACE
    principal_derivatives(model, point, on_axis, normal, bend)
    # Turning the principal axes bends F too.
    for i in range(2):
        for j in range(i + 1, 3):
            if values[i] - values[j] > 1e-8 * spread and not on_axis:
                spins[i + j - 1] = 0.5 * (normal[i] - normal[j]) / (values[i] - values[j])
            else:
                spins[i + j - 1] = 0.25 * (bend[4 * i] - 2.0 * bend[3 * i + j] + bend[4 * j])
                place = AT_APEX if on_axis else ON_EDGE
    compose(count, axes, normal, bend, spins, gradient, hessian)
    value[0] = point[F]
    # A shear component stands for two entries of the tensor.
    for i in range(count):
        factor = (1.0 if i < 3 else 2.0) / host_factor(ROWS, i)
        gradient[i] *= factor
        for j in range(count):
            hessian[count * i + j] *= factor
            hessian[count * j + i] *= factor
    return place

"""Faults of run-time properties that their ranges do not show, by the check that Python makes."""

from constitutive.compiler.jit import Vector, kernel
from constitutive.export.routine.slots import (
    DILATION_ANGLE,
    NO_SURFACE,
    NOT_CONVEX,
    POISSON,
    REDUCTION_FACTOR,
    TENSILE_STRENGTH,
    YOUNG,
)
from constitutive.plasticity.kernels.checks.shape import fault_of_function, fault_of_shape, fault_on_axis
from constitutive.plasticity.kernels.layout import SOUND, WEIGHT
from constitutive.plasticity.kernels.update import describe_material


@kernel
def complete_model(properties: Vector, scale: float, thorough: bool, model: Vector) -> int:
    """Fill in a model whose constants are set. `scale` is a stress of the criterion's own size.

    Returns 0 or a fault. The thorough check costs as much as many returns, so it is made at the start only.
    """
    model[WEIGHT] = 1.0
    if fault_on_axis(model, scale, scale) != SOUND:
        return NO_SURFACE
    if thorough:
        if fault_of_function(model, scale) != SOUND:
            return NO_SURFACE
        fault, _mean = fault_of_shape(model, scale)
        if fault != SOUND:
            return NOT_CONVEX
    describe_material(
        model,
        properties[YOUNG],
        properties[POISSON],
        properties[DILATION_ANGLE],
        properties[TENSILE_STRENGTH],
        properties[REDUCTION_FACTOR],
    )
    return 0

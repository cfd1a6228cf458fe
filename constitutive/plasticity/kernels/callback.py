"""The calls from the kernels to functions that depend on the material.

They go through addresses, so that each kernel is compiled once for all materials, and apart from the others.
"""

from constitutive.compiler.jit import Vector, kernel
from constitutive.compiler.primitives import call_address
from constitutive.plasticity.kernels.layout import ADDRESS, CONSTANTS, CONSTANTS_ADDRESS, RETURN_ADDRESS

ARGUMENTS = (Vector, *[float] * 5, Vector)
CONSTANTS_ARGUMENTS = (Vector, Vector)
RETURN_ARGUMENTS = (Vector, int, Vector, Vector)


@kernel
def call_surface(model: Vector, p: float, rho: float, theta: float, c: float, s: float, out: Vector) -> None:
    """`surface_derivatives`, with the model's constants."""
    stress = float(p), float(rho), float(theta), float(c), float(s)
    call_address(model, ADDRESS, (model[CONSTANTS:], *stress, out))


#: The same, for a model that is known to hold a formula. Exported routines need it apart, to avoid recursion.
call_formula = call_surface


@kernel
def call_constants(model: Vector, parameters: Vector) -> None:
    """`surface_constants`, into the model's constants."""
    call_address(model, CONSTANTS_ADDRESS, (parameters, model[CONSTANTS:]))


@kernel
def call_return(model: Vector, count: int, state: Vector, attempt: Vector) -> None:
    """`attempt_rock` or `attempt_jointed`."""
    call_address(model, RETURN_ADDRESS, (model, count, state, attempt))

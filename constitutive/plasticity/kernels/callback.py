"""The call from the kernels to a criterion's compiled yield function.

It goes through an address, so that the return mapping is compiled once for all criteria.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from constitutive.compiler.interpreter import stand_in
from constitutive.compiler.jit import CALLBACKS, POINTER, Vector
from constitutive.plasticity.kernels.layout import ADDRESS, CONSTANTS

ARGUMENTS = (POINTER, *[types.float64] * 5, POINTER)


def _call_surface(
    typing_context: Any, model: Any, p: Any, rho: Any, theta: Any, c: Any, s: Any, out: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        from llvmlite import ir

        integer = ir.IntType(64)
        slot = builder.bitcast(builder.gep(arguments[0], [integer(ADDRESS)]), integer.as_pointer())
        prototype = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        function = builder.inttoptr(builder.load(slot), prototype.as_pointer())
        builder.call(function, [builder.gep(arguments[0], [integer(CONSTANTS)]), *arguments[1:]])
        return context.get_dummy_value()

    return types.void(*ARGUMENTS), generate


def _call_in_python(model: Vector, *arguments: Any) -> None:
    *stress, out = arguments
    CALLBACKS[int(model.view(np.uint64)[ADDRESS])](model[CONSTANTS:], *np.array(stress), out)


#: `call_surface(model, ...)` is `surface_derivatives(model[CONSTANTS:], ...)`.
call_surface: Callable[[Vector, float, float, float, float, float, Vector], None] = stand_in(
    intrinsic(_call_surface), _call_in_python
)

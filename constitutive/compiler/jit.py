"""Compilation with numba, through the checked code cache.

numba's own cache does not notice a change in a called function's file, and trusts what it reads.
"""

import inspect
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core import caching, ccallback, cgutils, compiler, serialize, types
from numba.extending import intrinsic

from constitutive.compiler import cache

#: A pointer to doubles, indexed from 0. Kernels use it in place of arrays, which count references.
Vector: TypeAlias = Any
F = TypeVar("F", bound=Callable[..., Any])
POINTER = types.CPointer(types.float64)
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


class _CheckedCache(caching.NullCache):
    def __init__(self, *identity: object) -> None:
        self._identity = (*identity, cache.source_digest(Path(__file__)), numba.__version__, sys.version)

    def _key(self, signature: object, context: Any) -> str:
        return cache.digest(self._identity, str(signature), context.codegen().magic_tuple())

    def load_overload(self, signature: object, context: Any) -> Any:
        content = cache.load(self._key(signature, context))
        if content is None:
            cache.report_compiling()
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: object, result: Any) -> None:
        cache.store(self._key(signature, result.target_context), serialize.dumps(result._reduce()))


def kernel(function: F) -> F:
    """A compiled function that only other compiled functions call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function))


def entry_point(function: F) -> F:
    """A compiled, cached function that Python calls. It allocates nothing and releases the GIL.

    It may call kernels from its own folder only, since the cache watches no others.
    """
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)(function)
    sources = cache.source_digest(Path(inspect.getfile(function)).parent)
    dispatcher._cache = _CheckedCache(function.__module__, function.__name__, sources)
    return cast(F, dispatcher)


def compile_callback(function: Any, arguments: tuple[Any, ...], key: str) -> Any:
    """Compile a generated function for calls through its `address`. `key` identifies its source."""
    # Machine code is linked by name, so two functions must never share one.
    function.__name__ = function.__qualname__ = f"{function.__name__}_{key}"
    callback = ccallback.CFunc(function, (arguments, types.void), locals={}, options=dict(OPTIONS))
    callback._cache = _CheckedCache(key)
    callback.compile()
    return callback


def _scratch(typing_context: Any, size: Any) -> Any:
    if not isinstance(size, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_value_type(types.float64), size=size.literal_value)

    return POINTER(size), generate


def _row(typing_context: Any, array: Any, index: Any) -> Any:
    if not (isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        fields = context.make_array(array)(context, builder, arguments[0])
        offset = arguments[1]
        for length in cgutils.unpack_tuple(builder, fields.shape)[1:]:
            offset = builder.mul(offset, length)
        return builder.gep(fields.data, [offset])

    return POINTER(array, types.intp), generate


#: `scratch(n)`: a Vector of n uninitialised doubles on the stack; n is a constant.
scratch: Callable[[int], Vector] = intrinsic(prefer_literal=True)(_scratch)
#: `row(array, i)`: the Vector that starts at `array[i]`, for a C-contiguous array of doubles.
row: Callable[[Any, int], Vector] = intrinsic(_row)

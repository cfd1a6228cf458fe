"""Compilation with numba, through the checked code cache.

numba's own cache does not notice a change in a called function's file, and trusts what it reads. Ours
leans on numba's internals. If they have changed, every run compiles; if compiling fails too, the kernels
run as plain Python, as they do under NUMBA_DISABLE_JIT=1.
"""

import contextlib
import functools
import inspect
import operator
import pickle
import sys
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from constitutive.compiler import cache
from constitutive.compiler.interpreter import interpreted, stand_in

#: A pointer to doubles, indexed from 0. Kernels use it in place of arrays, which count references.
Vector: TypeAlias = Any
F = TypeVar("F", bound=Callable[..., Any])
POINTER = types.CPointer(types.float64)
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
#: How a changed numba fails. Anything else, such as a caller's time limit, passes through.
COMPILER_ERRORS = (
    numba.NumbaError,
    AttributeError,
    ImportError,
    LookupError,
    NameError,
    RuntimeError,
    TypeError,
)
#: The generated functions in Python, by the address through which kernels call them.
CALLBACKS: dict[int, Callable[..., None]] = {}

_INTERPRETING = threading.Event()
if numba.config.DISABLE_JIT:
    _INTERPRETING.set()
_COMPILED_CALLBACKS: list[Any] = []  # their machine code lives as long as they do


class _CheckedCache:
    """What numba asks of a cache. Any failure is a miss."""

    cache_path = None

    def __init__(self, *identity: object) -> None:
        self._identity = (*identity, cache.source_digest(Path(__file__)), numba.__version__, sys.version)

    def _key(self, signature: object, context: Any) -> str:
        return cache.digest(self._identity, str(signature), context.codegen().magic_tuple())

    def load_overload(self, signature: object, context: Any) -> Any:
        with contextlib.suppress(Exception):
            from numba.core.compiler import CompileResult

            if content := cache.load(self._key(signature, context)):
                return CompileResult._rebuild(context, *pickle.loads(content))
        cache.report_compiling()
        return None

    def save_overload(self, signature: object, result: Any) -> None:
        with contextlib.suppress(Exception):
            from numba.core.serialize import dumps

            cache.store(self._key(signature, result.target_context), dumps(result._reduce()))


def kernel(function: F) -> F:
    """A compiled function that only other compiled functions call."""
    compiled = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function)
    return cast(F, stand_in(compiled, function))


def entry_point(function: F) -> F:
    """A compiled, cached function that Python calls. It allocates nothing and releases the GIL.

    It may call kernels from its own folder and those below only, since the cache watches no others.
    """
    compile_it = numba.njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)
    cached, uncached = compile_it(function), compile_it(function)
    sources = cache.source_digest(Path(inspect.getfile(function)).parent)
    with contextlib.suppress(AttributeError):
        cached._cache = _CheckedCache(function.__module__, function.__name__, sources)
    ways = [cached, uncached]

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        # Compiled kernels raise nothing, so an exception comes from the compiler.
        while not _INTERPRETING.is_set():
            way = ways[0]
            try:
                return way(*arguments)
            except COMPILER_ERRORS as error:
                if way is uncached:
                    _give_up_compiling(error)
                ways[0] = uncached
        with np.errstate(all="ignore"):
            return interpreted(function)(*(np.float64(a) if isinstance(a, float) else a for a in arguments))

    return cast(F, call)


def compile_callback(function: Any, arguments: tuple[Any, ...], key: str) -> int:
    """Compile a generated function, whose source `key` identifies. Returns its address."""
    # Machine code is linked by name, so two functions must never share one.
    function.__name__ = function.__qualname__ = f"{function.__name__}_{key}"
    address = len(CALLBACKS) + 1
    if not _INTERPRETING.is_set():
        try:
            _COMPILED_CALLBACKS.append(compiled := _c_function(function, arguments, key))
            address = compiled.address
        except COMPILER_ERRORS as error:
            _give_up_compiling(error)
    CALLBACKS[address] = interpreted(function)
    return address


def _c_function(function: Any, arguments: tuple[Any, ...], key: str) -> Any:
    with contextlib.suppress(Exception):
        from numba.core.ccallback import CFunc

        callback = CFunc(function, (arguments, types.void), locals={}, options=dict(OPTIONS))
        callback._cache = _CheckedCache(key)
        callback.compile()
        return callback
    return numba.cfunc(types.void(*arguments), **OPTIONS)(function)


def _give_up_compiling(error: Exception) -> None:
    _INTERPRETING.set()
    warnings.warn(
        f"numba {numba.__version__} cannot compile the kernels, so they run as Python, a hundred times "
        f"slower or more: install an earlier numba. It says: {error!s:.2000}",
        RuntimeWarning,
        stacklevel=3,
    )


def _scratch(typing_context: Any, size: Any) -> Any:
    if not isinstance(size, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        from numba.core.cgutils import alloca_once

        return alloca_once(builder, context.get_value_type(types.float64), size=size.literal_value)

    return POINTER(size), generate


def _row(typing_context: Any, array: Any, index: Any) -> Any:
    if not (isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        fields = context.make_array(array)(context, builder, arguments[0])
        offset = arguments[1]
        for axis in range(1, array.ndim):
            offset = builder.mul(offset, builder.extract_value(fields.shape, axis))
        return builder.gep(fields.data, [offset])

    return POINTER(array, types.intp), generate


@intrinsic
def _offset(typing_context: Any, vector: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return POINTER(POINTER, types.intp), generate


@overload(operator.getitem, jit_options=OPTIONS)
def _tail(vector: Any, part: Any) -> Any:
    """`vector[start:]`."""
    if vector != POINTER or not isinstance(part, types.SliceType):
        return None

    def tail(vector: Any, part: Any) -> Any:
        return _offset(vector, part.start)

    return tail


#: `scratch(n)`: a Vector of n uninitialised doubles on the stack; n is a constant.
scratch: Callable[[int], Vector] = stand_in(
    intrinsic(prefer_literal=True)(_scratch), lambda size: np.full(size, np.nan)
)
#: `row(array, i)`: the Vector that starts at `array[i]`, for a C-contiguous array of doubles.
row: Callable[[Any, int], Vector] = stand_in(intrinsic(_row), lambda array, i: array[i:].reshape(-1))

"""Kernels: Python functions that run as machine code from the cache, and are compiled on a miss.

Only a miss loads numba. If it cannot compile them, the kernels run as plain Python, as they do under
NUMBA_DISABLE_JIT=1.
"""

import ctypes
import functools
import inspect
import os
import threading
import typing
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np

from constitutive.compiler import cache
from constitutive.compiler.interpreter import KERNELS, interpreted
from constitutive.compiler.primitives import CALLBACKS
from constitutive.compiler.primitives import row as row
from constitutive.compiler.primitives import scratch as scratch

#: A pointer to doubles, indexed from 0. Kernels use it in place of arrays, which count references.
type Vector = Any
#: An argument: float, int, a Vector, or an array's type of element and number of axes.
type Kind = Any

_COMPILER = cache.source_digest(Path(__file__).parent)
_C_TYPES = {float: ctypes.c_double, int: ctypes.c_ssize_t}
_INTERPRETING = threading.Event()
if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
    _INTERPRETING.set()


def kernel[F: Callable[..., Any]](function: F) -> F:
    """A compiled function that only other compiled functions call."""
    KERNELS.add(function)
    return function


def entry_point[F: Callable[..., Any]](function: F) -> F:
    """A compiled function that Python calls. It allocates nothing and releases the GIL.

    Its annotations say which arguments and results are floats and ints; the other arguments are arrays.
    It may call kernels from its own folder and those below only, since the cache watches no others.
    """
    identity = (
        function.__module__,
        function.__name__,
        cache.source_digest(Path(inspect.getfile(function)).parent),
    )
    *declared, returned = function.__annotations__.values()
    results = typing.get_args(returned) or (returned,) * (returned is not None)

    @functools.cache
    def linked(kinds: tuple[Kind, ...]) -> Callable[..., None] | None:
        address = _address(function, cache.digest(identity, kinds), kinds, len(results))
        return ctypes.CFUNCTYPE(None, *_c_types(kinds), ctypes.c_void_p)(address) if address else None

    def call(*arguments: Any) -> Any:
        kinds, flat = _flattened(declared, arguments)
        if _INTERPRETING.is_set() or (compiled := linked(kinds)) is None:
            with np.errstate(all="ignore"):
                return interpreted(function)(*arguments)
        if not results:
            return compiled(*flat, None)
        compiled(*flat, numbers := (ctypes.c_double * len(results))())
        found = tuple(kind(number) for kind, number in zip(results, numbers, strict=True))
        return found if len(found) > 1 else found[0]

    call.__code__ = call.__code__.replace(co_name=function.__name__)  # for profilers
    return cast(F, functools.wraps(function)(call))


def callback_address(function: Any, kinds: tuple[Kind, ...], key: str) -> int:
    """The address at which kernels can call a function, whose source `key` identifies."""
    address = _address(function, key, kinds, None) or len(CALLBACKS) + 1
    CALLBACKS[address] = interpreted(function)
    return address


def _flattened(declared: Sequence[type], arguments: Sequence[Any]) -> tuple[tuple[Kind, ...], list[Any]]:
    """The arguments' kinds, and what C is given: each array as its address and its shape."""
    kinds: list[Kind] = []
    flat = []
    for kind, argument in zip(declared, arguments, strict=True):
        if kind is not np.ndarray:
            kinds.append(kind)
            flat.append(kind(argument))
        elif argument.flags.c_contiguous:
            kinds.append((argument.dtype, argument.ndim))
            flat += _start_of(argument), *argument.shape
        else:
            raise TypeError("a kernel takes only arrays that are contiguous by rows")
    return tuple(kinds), flat


def _start_of(array: np.ndarray) -> int:
    """Its address. The first way is three times as quick."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))
    except TypeError, ValueError:  # read-only, or empty
        return array.ctypes.data


def _c_types(kinds: Sequence[Kind]) -> list[Any]:
    each = ([_C_TYPES[k]] if k in _C_TYPES else [ctypes.c_void_p, *[ctypes.c_ssize_t] * k[1]] for k in kinds)
    return [part for parts in each for part in parts]


def _address(function: Any, key: str, kinds: tuple[Kind, ...], results: int | None) -> int | None:
    """That of the function's machine code, or None where it must run as Python."""
    if _INTERPRETING.is_set():
        return None
    from constitutive.compiler import machine

    name = f"rocklode_{cache.digest(key, _COMPILER, machine.identity())}"
    if (code := cache.load(name)) is None:
        cache.report_compiling()
        try:
            from constitutive.compiler.lowering import lowered

            code, stands_alone = machine.assembled(*lowered(function, kinds, results), name)
        except Exception as error:
            if not _is_from_the_compiler(error):
                raise
            _give_up_compiling(error)
            return None
        if stands_alone:
            cache.store(name, code)
        else:
            message = f"numba must compile {function.__name__} in every run, since it calls numba's helpers"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
    return machine.loaded(code, name)


def _is_from_the_compiler(error: Exception) -> bool:
    """How a changed or missing numba fails. Anything else, such as a caller's time limit, passes through."""
    changes = AttributeError, ImportError, LookupError, NameError, RuntimeError, TypeError
    return isinstance(error, changes) or type(error).__module__.startswith("numba.")


def _give_up_compiling(error: Exception) -> None:
    _INTERPRETING.set()
    warnings.warn(
        "numba here cannot compile the kernels, so they run as Python, a hundred times slower or more: "
        f"install another version of numba. It says: {error!s:.2000}",
        RuntimeWarning,
        stacklevel=3,
    )

"""Kernels as plain Python, for a debugger or for a numba that cannot compile them."""

import math
import types
from collections.abc import Callable
from typing import Any

import numpy as np

#: As in compiled code, and unlike those of `math`, numpy's functions give NaN or inf and never raise.
_IEEE = "sqrt exp log log10 sin cos tan asin acos atan atan2 sinh cosh tanh hypot"
#: What Python calls in place of a compiled function, by the id of the latter.
_PLAIN: dict[int, Callable[..., Any]] = {id(getattr(math, name)): getattr(np, name) for name in _IEEE.split()}
_NAMESPACES: dict[int, dict[str, Any]] = {}


def stand_in(compiled: Any, plain: Callable[..., Any]) -> Any:
    """Note that `plain` does the work of `compiled` in Python. Returns `compiled`."""
    _PLAIN[id(compiled)] = plain
    return compiled


def interpreted(function: Any) -> Callable[..., Any]:
    """The same code, with every compiled function that it calls replaced by its stand-in."""
    if not isinstance(function, types.FunctionType):
        return function
    names = _NAMESPACES.get(id(function.__globals__))
    if names is None:
        # Holding the original keeps its id from being used again.
        names = _NAMESPACES[id(function.__globals__)] = {"__original__": function.__globals__}
        for name, value in list(function.__globals__.items()):
            names[name] = interpreted(_PLAIN[id(value)]) if id(value) in _PLAIN else value
    return types.FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)

"""The kernels with other meanings for the names that they call: numba's, or those of plain Python."""

import functools
import math
import types
from collections.abc import Callable
from typing import Any

import numpy as np

KERNELS: set[Callable[..., Any]] = set()
#: As in compiled code, and unlike those of `math`, numpy's functions give NaN or inf and never raise.
_IEEE = "sqrt exp log log10 sin cos tan asin acos atan atan2 sinh cosh tanh hypot"


class Dialect:
    """Functions are replaced by their `meanings`, and kernels by what `finish` makes of their translation."""

    def __init__(self, meanings: dict[Any, Any], finish: Callable[[Any], Any] = lambda same: same) -> None:
        self._meanings, self._finish = meanings, finish
        self._namespaces: dict[int, dict[str, Any]] = {}

    def translated(self, function: Any) -> Any:
        """The same code, calling what this dialect calls."""
        original = function.__globals__
        if (names := self._namespaces.get(id(original))) is None:
            # Holding the original keeps its id from being used again.
            names = self._namespaces[id(original)] = {"__original__": original}
            names |= {name: self._meaning(value) for name, value in list(original.items())}
        return types.FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)

    def _meaning(self, value: Any) -> Any:
        if not isinstance(value, types.FunctionType | types.BuiltinFunctionType):
            return value
        if value in KERNELS and value not in self._meanings:
            self._meanings[value] = self._finish(self.translated(value))
        return self._meanings.get(value, value)


_PYTHON = Dialect({getattr(math, name): getattr(np, name) for name in _IEEE.split()})


def interpreted(function: Any) -> Callable[..., Any]:
    """The function as plain Python, for a debugger or for a numba that cannot compile it."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return _PYTHON.translated(function)(
            *(np.float64(a) if isinstance(a, float) else a for a in arguments)
        )

    return call

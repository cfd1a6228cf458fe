"""What kernels can do beyond plain Python. These are their meanings; `lowering` has their machine code."""

from collections.abc import Callable
from typing import Any

import numpy as np

#: The doubles in one `lanes`.
LANES = 8
#: The functions that kernels call by address, in Python.
CALLBACKS: dict[int, Callable[..., None]] = {}


def scratch(size: int) -> Any:
    """A Vector of uninitialised doubles on the stack. The size is a constant."""
    return np.full(size, np.nan)


def row(array: np.ndarray, index: int) -> Any:
    """The Vector that starts at `array[index]`, for an array of doubles."""
    return array[index:].reshape(-1)


def call_address(vector: Any, slot: int, arguments: tuple[Any, ...]) -> None:
    """Call the function whose address is in the bits of `vector[slot]`."""
    CALLBACKS[int(vector.view(np.uint64)[slot])](*arguments)


def lanes(vector: Any, start: int) -> Any:
    """Eight doubles from `vector[start]` on, which the processor adds, subtracts and multiplies at once.

    The right operand may be one float. A product may be fused with the sum that it enters.
    """
    return vector[start : start + LANES].copy()


def put(vector: Any, start: int, values: Any) -> None:
    """Store lanes from `vector[start]` on."""
    vector[start : start + LANES] = values


def total(values: Any) -> float:
    """The sum of the lanes."""
    return values.sum()

"""What kernels can do beyond plain Python. These are their meanings; `lowering` has their machine code."""

from collections.abc import Callable
from typing import Any

import numpy as np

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

"""Checks for loads and settings."""

import numbers
from collections.abc import Sequence

import numpy as np

from constitutive import MaterialError, Parameter
from fem_driver.errors import ModelError

MPA_PER_KPA = 1e-3
COORDINATE = Parameter("coordinate", "m")


def checked(key: str, value: object, allowed: Parameter) -> float:
    """`value` as a float, or a ModelError that names `key`."""
    try:
        return allowed.checked(key, value)
    except MaterialError as error:
        raise ModelError(str(error)) from None


def check_fields(owner: object, **allowed: Parameter) -> None:
    """Check the named fields of a frozen dataclass. Only one whose default is None may be None."""
    for key, declared in allowed.items():
        if getattr(owner, key) is not None or getattr(type(owner), key, ...) is not None:
            object.__setattr__(owner, key, checked(key, getattr(owner, key), declared))


def check_kind(key: str, value: object, *kinds: type) -> None:
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise ModelError(f"{key} must be of type {wanted}, not {type(value).__name__}")


def checked_pair(key: str, given: object, allowed: Parameter, wanted: str) -> tuple[float, float]:
    """Two numbers, or a ModelError that says what `key` must be: the `wanted` words."""
    values = np.ravel(np.array(given, dtype=object))
    if len(values) != 2:
        raise ModelError(f"{key} must {wanted}")
    return checked(key, values[0], allowed), checked(key, values[1], allowed)


def checked_items[Item](key: str, given: Sequence[Item], kind: type[Item]) -> tuple[Item, ...]:
    check_kind(key, given, Sequence)
    for item in given:
        check_kind(f"each of {key}", item, kind)
    return tuple(given)


def check_count(count: object, most: int) -> None:
    if not (isinstance(count, numbers.Real) and count in range(1, most + 1)) or isinstance(count, bool):
        raise ModelError(f"count must be a whole number from 1 to {most}, not {count!r}")

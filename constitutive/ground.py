"""Checks on the keys that describe a material in the ground: its water, and cohesion that grows downwards."""

import numbers
from typing import TYPE_CHECKING, Any

from constitutive.errors import MaterialError
from constitutive.parameters import Parameter

if TYPE_CHECKING:
    from constitutive.material import Material

LEVEL = Parameter("level", "m")
#: Each key, and the one without which it means nothing.
NEEDS = {
    "conductivity_ratio": "conductivity",
    "conductivity_angle": "conductivity_ratio",
    "cohesion_gradient": "cohesion_datum",
    "cohesion_datum": "cohesion_gradient",
}


def check_ground(material: Material) -> None:
    """Raise MaterialError where these keys do not fit together. The water table becomes a tuple."""
    for key, needed in NEEDS.items():
        if getattr(material, key) is not None and getattr(material, needed) is None:
            raise MaterialError(f"{key} needs {needed}: add it")
    if material.water_table is not None:
        if material.ru is not None:
            raise MaterialError("a material takes either ru or water_table, and not both")
        object.__setattr__(material, "water_table", _level_or_line(material.water_table))
    if material.cohesion_gradient is not None:
        _check_gradient(material)


def refuse_gradient(material: Material, where: str) -> None:
    """For a path that knows no depth, such as "a laboratory test"."""
    if material.cohesion_gradient:
        raise MaterialError(
            f"cohesion_gradient needs a depth, which {where} does not have: remove it and cohesion_datum, "
            "and give the cohesion at the depth that you mean"
        )


def _level_or_line(given: Any) -> float | tuple[tuple[float, float], ...]:
    if isinstance(given, numbers.Real):
        return LEVEL.checked("water_table", given)
    try:
        line = tuple((LEVEL.checked("water_table", x), LEVEL.checked("water_table", y)) for x, y in given)
    except TypeError, ValueError:
        line = ()
    if not line:
        raise MaterialError("water_table must be a level, or a list of [x, y] points")
    return line


def _check_gradient(material: Material) -> None:
    """The whole surface must grow with the cohesion, so no other parameter may be a stress."""
    criterion = material.criterion
    if [key for key, declared in criterion.parameters().items() if declared.unit == "MPa"] != ["cohesion"]:
        raise MaterialError(
            f"cohesion_gradient needs a criterion whose strength is set by a cohesion, and {criterion.name} "
            "is none: remove it, and use layers"
        )
    if material.tensile_strength:
        raise MaterialError(
            "cohesion_gradient cannot be used with a tensile_strength above 0: make that 0, or remove it so "
            "that it grows with the cohesion"
        )

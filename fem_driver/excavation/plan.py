"""An excavation, as its user gives it."""

import dataclasses
import numbers
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from constitutive import Parameter
from fem_driver.core.checks import COORDINATE, check_fields, check_kind, checked, checked_items, checked_pair
from fem_driver.errors import ModelError
from meshes import GeometryError
from meshes.geometry.polyline import as_tuples, checked_points

MAX_STAGES = 50
MAX_POINTS = 100
Line = float | Sequence[Sequence[float]]


@dataclasses.dataclass(frozen=True)
class NamedPoint:
    """A point `at` (x, y) in m, such as a prism, whose movement is listed under its `name` for each stage.

    >>> NamedPoint("P1", [60, 100]).at
    (60.0, 100.0)
    """

    name: str
    at: Sequence[float]

    def __post_init__(self) -> None:
        check_kind("name", self.name, str)
        object.__setattr__(self, "at", checked_pair("at", self.at, COORDINATE, "be a point [x, y]"))


@dataclasses.dataclass(frozen=True, kw_only=True)
class Excavation:
    """How a slope's section, which is the final wall, was cut from the original ground.

    Args:
        original_ground: a level in m, or a line of (x, y) points that is continued level beyond its ends.
            It is level with the section's highest point by default.
        stages: the number of equal lifts, or the level of the floor after each, from the top down. A last
            lift to the final floor is added if they stop above it.
        k0: the in-situ horizontal effective stress over the vertical one, in the section.
        k0_out_of_plane: the same along the wall; `k0` by default.
        original_water: the water table before the excavation, as a level or a line. By default it is level
            with the highest point of the final one, and nowhere above the original ground.
        element_size: in m, where the slope fails and at its face. It is chosen from the mechanism by default.
        points: NamedPoints; the crest and the toe by default.

    Raises:
        ModelError: for a value that cannot be used.

    >>> Excavation(original_ground=100, stages=[70, 35, 0], k0=1.5).stages
    (70.0, 35.0, 0.0)
    """

    original_ground: Line | None = None
    stages: int | Sequence[float] = 1
    k0: float = 1.0
    k0_out_of_plane: float | None = None
    original_water: Line | None = None
    element_size: float | None = None
    points: Sequence[NamedPoint] = ()

    KEYS: ClassVar = {
        "k0": Parameter("in-situ ratio of horizontal to vertical stress", typical=1, at_least=0, at_most=10),
        "k0_out_of_plane": Parameter("the same along the wall", typical=1, at_least=0, at_most=10),
        "element_size": Parameter("size of the elements where the slope fails", "m", typical=5, above=0),
    }

    def __post_init__(self) -> None:
        check_fields(self, **self.KEYS)
        for key in ("original_ground", "original_water"):
            if getattr(self, key) is not None:
                object.__setattr__(self, key, _level_or_line(key, getattr(self, key)))
        object.__setattr__(self, "stages", _stages(self.stages))
        object.__setattr__(self, "points", checked_items("points", self.points, NamedPoint))
        names = [point.name for point in self.points]
        if len(names) > MAX_POINTS:
            raise ModelError(f"there are {len(names)} points, and the limit is {MAX_POINTS}: remove some")
        if twice := [name for name in names if names.count(name) > 1]:
            raise ModelError(f"two points have the name '{twice[0]}': give each its own")

    @property
    def k0_along_wall(self) -> float:
        """`k0_out_of_plane`, or `k0` where that is not given."""
        return self.k0 if self.k0_out_of_plane is None else self.k0_out_of_plane


def across(line: Line, left: float, right: float) -> np.ndarray:
    """The (k, 2) points of a level or a line, from x = `left` to `right`."""
    x, y = np.transpose(line if isinstance(line, Sequence) else [(left, line)])
    inner = np.column_stack([x, y])[(left < x) & (x < right)]
    return np.vstack([[left, np.interp(left, x, y)], inner, [right, np.interp(right, x, y)]])


def _level_or_line(key: str, given: Line) -> Line:
    if not isinstance(given, list | tuple | np.ndarray):
        return checked(key, given, COORDINATE)
    try:
        line = checked_points(given, key, 2)
    except GeometryError as error:
        raise ModelError(str(error)) from None
    line = line if line[0, 0] < line[-1, 0] else line[::-1]
    if (np.diff(line[:, 0]) < 0).any() or not np.ptp(line[:, 0]):
        raise ModelError(f"{key} turns back: list its points from one side to the other")
    return as_tuples(line)


def _stages(given: object) -> int | tuple[float, ...]:
    if isinstance(given, list | tuple | np.ndarray) and 0 < len(given) <= MAX_STAGES:
        floors = tuple(checked("stages", level, COORDINATE) for level in given)
        if (np.diff(floors) >= 0).any():
            raise ModelError("stages must list the floor's levels from the top down, each below the last")
        return floors
    if isinstance(given, numbers.Real) and not isinstance(given, bool) and given in range(1, MAX_STAGES + 1):
        return round(float(given))
    raise ModelError(
        f"stages must be a whole number from 1 to {MAX_STAGES}, or a list of as many floor levels, "
        f"not {given!r:.60}"
    )

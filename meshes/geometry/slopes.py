"""Generated sections: one straight face, or a stack of benches."""

import math
from dataclasses import dataclass

from meshes.errors import GeometryError
from meshes.geometry.polyline import Point, number
from meshes.geometry.section import Section

MAX_BENCHES = 200


@dataclass(frozen=True)
class Slope:
    """One straight face with its toe at (0, 0), rising to the right. Lengths in m.

    Attributes:
        height: H, from toe to crest.
        angle: of the face in degrees, up to 90.
        depth: of the base below the toe; H by default. With 0 there is no ground in front.
        front: level ground before the toe; 1.5 H by default.
        back: level ground behind the crest; 2.5 H by default.

    Raises:
        GeometryError: if a length is negative, or the angle is not above 0 and at most 90.

    Example:
        >>> section = Slope(height=10, angle=90).section()
        >>> section.ground, section.base
        (((-15.0, 0.0), (0.0, 0.0), (0.0, 10.0), (25.0, 10.0)), -10.0)
    """

    height: float
    angle: float
    depth: float | None = None
    front: float | None = None
    back: float | None = None

    def __post_init__(self) -> None:
        self.section()

    def section(self) -> Section:
        """The slope as a section."""
        return _surround([(0.0, 0.0), (_run(self.height, self.angle), self.height)], self)


@dataclass(frozen=True)
class Benches:
    """Equal benches with the lowest toe at (0, 0), rising to the right. Lengths in m.

    Attributes:
        height: of one bench.
        angle: of each bench face in degrees, up to 90.
        berm: the width of the level step between two faces.
        count: the number of faces.
        depth, front, back: as for `Slope`, with H the height of the whole stack.

    Raises:
        GeometryError: as for `Slope`, or if `count` is not a whole number from 1 to 200.

    Example:
        >>> wall = Benches(height=15, angle=70, berm=8, count=10).section()
        >>> wall.height, round(wall.angle, 1)
        (150.0, 49.8)
    """

    height: float
    angle: float
    berm: float
    count: int
    depth: float | None = None
    front: float | None = None
    back: float | None = None

    def __post_init__(self) -> None:
        self.section()

    def section(self) -> Section:
        """The benches as a section."""
        if self.count not in range(1, MAX_BENCHES + 1):
            raise GeometryError(f"count must be a whole number from 1 to {MAX_BENCHES}, not {self.count!r}.")
        run = _run(self.height, self.angle)
        berm = _length(self.berm, "berm", 0)
        face = [
            ((bench + top) * run + bench * berm, (bench + top) * self.height)
            for bench in range(int(self.count))
            for top in (0, 1)
        ]
        return _surround(face, self)


def _run(height: float, angle: float) -> float:
    if number(height, "height") <= 0:
        raise GeometryError(f"height must be positive, not {height:g} m.")
    if not 0 < number(angle, "angle") <= 90:
        raise GeometryError(f"angle must be above 0 and at most 90 degrees, not {angle:g}.")
    return 0.0 if angle == 90 else height / math.tan(math.radians(angle))


def _length(value: float | None, name: str, default: float) -> float:
    if value is not None and number(value, name) < 0:
        raise GeometryError(f"{name} cannot be negative ({value:g} m).")
    return default if value is None else value


def _surround(face: list[Point], slope: Slope | Benches) -> Section:
    run, height = face[-1]
    depth = _length(slope.depth, "depth", height)
    front = _length(slope.front, "front", 1.5 * height)
    back = _length(slope.back, "back", 2.5 * height)
    if not back and slope.angle == 90:
        raise GeometryError("back must be positive: a vertical face needs rock behind it.")
    return Section([(0.0 - front, 0.0), *face, (run + back, height)], 0.0 - depth)

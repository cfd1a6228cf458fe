"""The upright plane in which a surveyed or drawn section lies."""

import math
from dataclasses import dataclass

import numpy as np

from meshes.element import Floats, cross
from meshes.errors import GeometryError, place
from meshes.geometry.polyline import Point

#: Shares of a section's length by which a line may stray from its plane: unremarked, and at most.
CLOSE, FARTHEST = 0.005, 0.05
ALONG_AXIS = math.cos(math.radians(0.5))  # shortens a length by 0.004 % at most


@dataclass(frozen=True)
class Plane:
    """Distances run from `origin` (x, y) in the unit `direction`, over a section's `length`; all in m."""

    origin: Point
    direction: Point
    length: float

    @classmethod
    def through(cls, points: Floats) -> Plane:
        """The plane that fits (k, 3) points best. Along an axis, that axis's coordinate is the distance.

        On any other bearing the distance starts at 0, and grows from the first point towards the last.
        """
        centre = points[:, :2].mean(0)
        plan = points[:, :2] - centre
        direction = np.linalg.eigh(plan.T @ plan)[1][:, 1] if plan.any() else np.array([1.0, 0.0])
        if abs(direction).max() >= ALONG_AXIS:
            direction = np.eye(2)[abs(direction).argmax()]
            origin = centre * (1 - direction)
        else:
            direction = direction * (1 if (plan[-1] - plan[0]) @ direction >= 0 else -1)
            origin = centre + (plan @ direction).min() * direction
        return cls(tuple(origin.tolist()), tuple(direction.tolist()), float(np.ptp(plan @ direction)))

    @property
    def is_oblique(self) -> bool:
        return all(self.direction)

    def offset(self, points: Floats) -> float:
        """How far the farthest of (k, 3) points lies from the plane, in m."""
        return float(np.abs(cross(points[:, :2] - self.origin, np.array(self.direction))).max())

    def holds(self, points: Floats, share: float = CLOSE) -> bool:
        return self.offset(points) <= share * self.length

    def project(self, points: Floats) -> Floats:
        """The distance and level (k, 2) of (k, 3) points. GeometryError if they are far from the plane."""
        if not self.holds(points, FARTHEST):
            worst = max(points, key=lambda point: self.offset(point[None]))
            raise GeometryError(
                f"The point {place(worst)} lies {self.offset(points):.4g} m off {self}, which is over "
                f"{FARTHEST:.0%} of the section's length. Give one straight section, or a flat drawing of it."
            )
        along = (points[:, :2] - self.origin) @ self.direction
        return np.c_[along.round(7) + 0.0 if self.is_oblique else along, points[:, 2]]

    def account(self, points: Floats) -> tuple[str, list[str]]:
        """What projecting the points does, as a phrase; and a warning, if they stray from the plane."""
        offset = self.offset(points)
        doubt = f"Points lie up to {offset:.3g} m off {self}, and are projected on it."
        return f"projected on {self}, from up to {round(offset, 3):.3g} m off it", [doubt] * (
            not self.holds(points)
        )

    def __str__(self) -> str:
        if not self.is_oblique:
            return f"the {'xy'[self.direction.index(1)]}-z plane"
        bearing = math.degrees(math.atan2(*self.direction)) % 360
        return (
            f"the upright plane on bearing {bearing:05.1f}° with x = 0 at {place(np.round(self.origin, 3))}"
        )

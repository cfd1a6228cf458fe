"""Whether lines with three coordinates are a section drawn flat, or one that stands upright."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meshes.element import Floats
from meshes.errors import GeometryError
from meshes.geometry.plane import CLOSE, FARTHEST, Plane

LEVEL = 0.01  # relief below this share of a line's size may be a slip of the pen in a flat drawing


@dataclass
class View:
    """The plane that all lines of a model share. The ground settles it, and names its `file` if it has one.

    `plane` is None where the ground has only x and y. With `on_ground`, the first lines are the ground, and
    the plane is fitted to them and not to the rest of their drawing.
    """

    on_ground: bool = False
    is_settled: bool = False
    plane: Plane | None = None
    file: Path | None = None

    def plane_for(
        self,
        points: Floats,
        file: Path,
        others: Callable[[], Iterable[Floats]] = tuple,
        upright: bool = False,
    ) -> Plane | None:
        """The plane on which (k, 3) points of a file are to be projected; None to take their x and y.

        A level line may be either, so the ground decides, or else the `others` in its file. `upright` says
        that z is known to be the level.
        """
        own, relief = Plane.through(points), np.ptp(points[:, 2])
        upright = upright or bool(relief > LEVEL * np.ptp(points, axis=0).max())
        is_tilted = own.offset(points) < 0.1 * relief and relief > 1e-6 * own.length
        if not self.is_settled:
            if upright and self.on_ground:
                return own
            shared = _plane_among(others(), points, upright) if upright or own.holds(points) else None
            return shared or (own if upright or is_tilted else None)
        if self.plane is None:
            if not (upright or (is_tilted and file != self.file)):
                return None
            if own.is_oblique:
                raise GeometryError(
                    "This line is in map coordinates, but the ground is not, so its place along the section "
                    "is unknown. Give both with easting, northing and level, or both as distance and level."
                )
            return own
        in_plane = bool(points[:, 2].any()) and self.plane.holds(points)
        return self.plane if upright or is_tilted or in_plane or file == self.file else None

    def settle(self, plane: Plane | None, file: Path | None) -> None:
        if not self.is_settled:
            self.is_settled, self.plane, self.file = True, plane, file


def _plane_among(lines: Iterable[Floats], points: Floats, upright: bool) -> Plane | None:
    """The plane of the line with most relief, of those in whose plane the points lie."""
    for line in sorted(lines, key=lambda line: -np.ptp(line[:, 2]))[:1_000]:
        if np.ptp(line[:, 2]) <= LEVEL * np.ptp(line, axis=0).max():
            continue
        plane = Plane.through(line)
        if (
            plane.length
            and plane.holds(line, FARTHEST)
            and plane.holds(points, FARTHEST if upright else CLOSE)
        ):
            return plane
    return None

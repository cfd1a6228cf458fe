"""The frame in which a section is meshed, so that its position, hand and units do not matter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meshes.element import Floats
from meshes.geometry.section import Section

GRID = 2.0**-22  # coarse enough to absorb the round-off of mine coordinates
SNAP = 5e-5  # lines and points closer than this are taken to meet


@dataclass(frozen=True, eq=False)
class Frame:
    """The toe at the origin, the ground rising to the right, and lengths in slope heights."""

    origin: Floats
    unit: float
    hand: int

    @classmethod
    def of(cls, section: Section) -> Frame:
        return cls(np.array(section.toe), section.scale, -section.direction)

    def inward(self, points: ArrayLike) -> Floats:
        """Section coordinates in the frame, rounded to its grid."""
        return (
            np.round((np.asarray(points) - self.origin) / [self.hand * self.unit, self.unit] / GRID) * GRID
            + 0.0
        )

    def outward(self, points: ArrayLike) -> Floats:
        """Frame coordinates in the section."""
        return self.origin + np.asarray(points) * [self.hand * self.unit, self.unit]

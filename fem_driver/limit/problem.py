"""A problem of limit analysis, as the collapse solver sees it."""

import copy
import functools
from collections.abc import Sequence
from typing import Self

import numpy as np

from fem_driver.core.stiffness import Stiffness
from fem_driver.core.stress_points import StressPoints
from fem_driver.limit.strength import Increment, Response, Sites, Strength
from fem_driver.tuning import TUNING


class CollapseProblem:
    """Find the largest factor at which stresses that the `strengths` admit can hold the `load`.

    Point i has the strength `strengths[kinds[i]]`, and the factor acts on it where `reduced[i]`.
    `free` masks the nodal displacements that no support holds. `sites` tells the strengths about each point.
    """

    def __init__(
        self,
        points: StressPoints,
        free: np.ndarray,
        load: np.ndarray,
        strengths: Sequence[Strength],
        kinds: np.ndarray,
        reduced: np.ndarray,
        sites: Sites | None = None,
        regularisation: float = 0.0,
    ) -> None:
        self.points, self.free, self.load, self.reduced = points, free, load * free, reduced
        self._regularisation = regularisation
        #: Where a stress may take a pressure without one on the free ground.
        self.confinable = np.ones(len(kinds), bool)
        #: A fictitious cohesion at each point, which the factor divides as it does the strength there.
        self.padding: np.ndarray | None = None
        self.stress_floor = TUNING.stress_floor
        self.strengths, self.kinds = strengths, kinds
        self.sites = sites or Sites.plain(len(kinds))
        self.parts = self._split(reduced * 1.0)

    @functools.cached_property
    def stiffness(self) -> Stiffness:
        return Stiffness(self.points, self.free, regularisation=self._regularisation)

    def release(self) -> None:
        """Give up the layout of the stiffness, which is most of the memory, until it is next needed."""
        vars(self).pop("stiffness", None)

    @property
    def unknowns(self) -> int:
        return int(self.free.sum())

    def strengthened(self, points: np.ndarray, gain: float) -> Self:
        """The same problem, with the factor divided by `gain` at the points in a mask."""
        other = copy.copy(self)
        other.parts = self._split(self.reduced / np.where(points, gain, 1.0))
        return other

    def confined(self, moving: np.ndarray) -> Self:
        """The same problem, with every node held that is not in a mask."""
        other = copy.copy(self)
        other.free = self.free & moving[:, None]
        other.load, other.stiffness = self.load * other.free, Stiffness(self.points, other.free)
        return other

    def prestressed(self, stress: np.ndarray) -> Self:
        """The same problem, for the stresses over and above these."""
        other = copy.copy(self)
        other.load = self.load - self.forces(stress)
        return other

    def forces(self, stress: np.ndarray) -> np.ndarray:
        return self.points.forces(stress) * self.free

    def update(
        self, factor: float, start: np.ndarray, strain: np.ndarray, room: np.ndarray | None = None
    ) -> Response:
        """Stress and tangent at all points, as `factor` leaves their strength. `room` takes the tangent."""
        step = Increment.of(start, strain, room)
        for strength, share, points in self.parts:
            self.respond(strength, share * factor or 1.0, points, step)
        return step.stress, step.tangent

    def respond(self, strength: Strength, factor: float, points: np.ndarray, step: Increment) -> None:
        """Fill in the same at these points alone, with one strength."""
        strength.respond(factor, points, step)
        if self.padding is not None:
            strength.pad(factor, points, step, self.padding)

    def _split(self, shares: np.ndarray) -> list[tuple[Strength, float, np.ndarray]]:
        """The points by strength and by their share of the factor; a share of 0 means unreduced."""
        order = np.lexsort((shares, self.kinds))
        changes = (np.diff(self.kinds[order]) != 0) | (np.diff(shares[order]) != 0)
        return [
            (self.strengths[kind].at(self.sites[points]), float(shares[points[0]]), points)
            for points in np.split(order, np.flatnonzero(changes) + 1)
            if (kind := int(self.kinds[points[0]])) < len(self.strengths)  # an elastic problem has none
        ]

"""A slope on one mesh."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from fem_driver.core.elements import Elements
from fem_driver.core.stiffness import Stiffness
from fem_driver.limit.reduced_rock import ReducedRock
from fem_driver.model.loading import load_vector
from fem_driver.model.slope import SlopeModel
from meshes import Mesh


class DiscreteSlope:
    """Elements, supports, loads and rocks. The base is fixed, and the sides are on rollers."""

    def __init__(self, model: SlopeModel, mesh: Mesh, rocks: Sequence[ReducedRock]) -> None:
        self.elements = Elements(mesh)
        self.free = np.ones(mesh.points.shape, dtype=bool)
        self.free[mesh.boundaries["base"]] = False
        if "sides" in mesh.boundaries:
            self.free[mesh.boundaries["sides"], 0] = False
        self.stiffness = Stiffness(self.elements, self.free)
        self.load = load_vector(model, self.elements) * self.free
        regions = np.repeat(mesh.regions, 3)
        is_reduced = np.array([name not in model.analysis.unreduced for name in mesh.region_names])
        #: Whether the factor acts at each Gauss point.
        self.reduced: np.ndarray = is_reduced[regions]
        self._rocks, self._regions = rocks, regions
        self._parts = self._split(self.reduced * 1.0)

    def strengthened(self, points: np.ndarray, gain: float) -> Self:
        """The same slope, with the factor divided by `gain` at the Gauss points in a mask."""
        other = copy.copy(self)
        other._parts = self._split(self.reduced / np.where(points, gain, 1.0))
        return other

    def forces(self, stress: np.ndarray) -> np.ndarray:
        return self.elements.forces(stress) * self.free

    def update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Stress and tangent at all Gauss points, with the strength that `factor` leaves."""
        if len(self._parts) == 1:
            rock, share, _ = self._parts[0]
            return rock.update(share * factor or 1.0, start, strain)
        stress, tangent = np.empty_like(start), np.empty((len(start), 4, 4))
        for rock, share, points in self._parts:
            stress[points], tangent[points] = rock.update(
                share * factor or 1.0, start[points], strain[points]
            )
        return stress, tangent

    def _split(self, shares: np.ndarray) -> list[tuple[ReducedRock, float, np.ndarray]]:
        """The Gauss points by rock and by their share of the factor; a share of 0 means unreduced."""
        return [
            (rock, float(share), np.flatnonzero((self._regions == region) & (shares == share)))
            for region, rock in enumerate(self._rocks)
            for share in np.unique(shares[self._regions == region])
        ]

"""Stress points of one dimension, such as a length of bar or its bond, beside those of the elements."""

import dataclasses

import numpy as np

from fem_driver.core.stress_points import StressPoints


@dataclasses.dataclass(frozen=True)
class Links:
    """A link stretches by Σₖ cₖ · uₖ, from the `coefficients` (links, nodes, 2) of its cell's nodes.

    Its force is its stress times its area. Its strain is its stretch over that same number, so that both
    compare with the rock's. They stand in a field's first component.
    """

    cells: np.ndarray
    coefficients: np.ndarray
    areas: np.ndarray


class Linked(StressPoints):
    """Other points, and then links whose cells have as many nodes. `nodes` counts those of both."""

    def __init__(self, others: StressPoints, links: Links, nodes: int) -> None:
        self._others = StressPoints(others.cells, others.gradients, others.weights, nodes)
        self._cells = links.cells
        self._gradients = links.coefficients / links.areas[:, None, None]
        cells, gradients = (
            np.vstack([others.cells, links.cells]),
            np.vstack([others.gradients, self._gradients]),
        )
        super().__init__(cells, gradients, np.r_[others.weights, links.areas**2], nodes)
        self.first_link = len(others.weights)

    @property
    def first_points(self) -> np.ndarray:
        return np.r_[self._others.first_points, self.first_link + 1 + np.arange(len(self._cells))]

    def strains(self, displacement: np.ndarray) -> np.ndarray:
        own = np.zeros((len(self._cells), 4))
        own[:, 0] = np.einsum("lkd,lkd->l", self._gradients, displacement.reshape(-1, 2)[self._cells])
        return np.vstack([self._others.strains(displacement), own])

    def forces(self, stress: np.ndarray) -> np.ndarray:
        out, first = self._others.forces(stress[: self.first_link]), self.first_link
        np.add.at(
            out, self._cells, (self.weights[first:] * stress[first:, 0])[:, None, None] * self._gradients
        )
        return out

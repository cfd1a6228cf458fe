"""The lower bound: linear stresses that may jump between elements (Lysmer 1970; Sloan 1988).

The stress points are the corners. The "nodes" are the multipliers of the equations of equilibrium: a pair
for each element, and a pair for each end of each edge. A corner then strains as a three-node cell does.
"""

from collections.abc import Sequence

import numpy as np

from fem_driver.bounds.free_surface import Uniaxial, surface_directions
from fem_driver.bounds.linear_loads import body_forces, ground_tractions, pore_pressure_limits
from fem_driver.core.stress_points import NORMAL, StressPoints
from fem_driver.limit.collapse import Collapse
from fem_driver.limit.problem import CollapseProblem
from fem_driver.limit.strength import PlaneStrength, Strength
from fem_driver.model.slope import SlopeModel
from fem_driver.tuning import TUNING
from meshes import Mesh
from meshes.element import EDGES


class StaticProblem(CollapseProblem):
    """Its stresses are effective: the total ones less `pore_pressure`, which is never below the true one."""

    def __init__(self, model: SlopeModel, mesh: Mesh, rocks: Sequence[PlaneStrength]) -> None:
        self.mesh, self._mid_nodes = mesh, np.unique(mesh.triangles[:, 3:])
        points, self.pore_pressure = self._corners(), pore_pressure_limits(model, mesh)[1]
        free, load = np.ones((points.nodes, 2), bool), np.zeros((points.nodes, 2))
        free[self._edge_ends(mesh.boundaries["base"])] = False
        free[self._edge_ends(mesh.boundaries["sides"]), 0] = False
        load[: len(mesh.triangles)] = mesh.areas[:, None] * body_forces(model, mesh)
        load[self._edge_ends(mesh.boundaries["ground"])] = ground_tractions(model, mesh) / 2
        load -= points.forces(self.pore_pressure.reshape(-1, 1) * NORMAL)

        surface = mesh.outline()
        surface = surface[free[self._edge_ends(surface)].all(axis=(1, 2))]
        lengths = np.linalg.norm(np.diff(mesh.points[surface[:, :2]], axis=1), axis=(1, 2))
        is_bare = (
            np.abs(load[self._edge_ends(surface)]).max(axis=(1, 2)) < 1e-10 * model.stress_scale * lengths
        )
        strengths, kinds = _strengths(model, mesh, rocks, surface[is_bare])
        reduced = model.is_reduced[np.repeat(mesh.regions, 3)]
        super().__init__(points, free, load, strengths, kinds, reduced, TUNING.static_regularisation)
        self.stress_floor = TUNING.static_stress_floor
        self.confinable = ~np.isin(mesh.triangles[:, :3], surface[:, :2]).ravel()
        #: The pressure that each point's stress can spare.
        self.room = np.where(
            self.confinable,
            np.inf,
            np.array([m.cut_off for m in model.materials])[np.repeat(mesh.regions, 3)],
        )

    @property
    def owners(self) -> np.ndarray:
        """The element of each point."""
        return np.arange(len(self.points.weights)) // 3

    def total_stress(self, stress: np.ndarray) -> np.ndarray:
        """xx, yy and xy at each element's corners."""
        return stress[:, [0, 1, 3]].reshape(-1, 3, 3) + self.pore_pressure[..., None] * [1, 1, 0]

    def imbalance(self, stress: np.ndarray, local: np.ndarray) -> float:
        """The largest unbalanced traction or body force, as a share of the `local` stress of its elements."""
        sizes, points = np.zeros(self.points.nodes), self.points
        lengths = points.weights[:, None] * np.linalg.norm(points.gradients, axis=2)
        np.maximum.at(sizes, points.cells, local[:, None] * lengths)
        sizes[: len(self.mesh.triangles)] /= 2
        return float((np.hypot(*(self.load - self.forces(stress)).T) / sizes).max())

    def weakest(self, state: Collapse) -> str:
        """The place where the multipliers strain most."""
        flow = self.points.weights * np.linalg.norm(self.points.strains(state.velocity), axis=1)
        x, y = self.mesh.points[self.mesh.triangles[:, :3].ravel()[flow.argmax()]]
        return f"({x:z.1f}, {y:z.1f})"

    def multipliers_of(self, velocity: np.ndarray) -> np.ndarray:
        """Those that do the same work on any of these stresses as a quadratic velocity does."""
        edges = self.mesh.triangles[:, EDGES].reshape(-1, 3)
        multipliers = np.empty((self.points.nodes, 2))
        multipliers[: len(self.mesh.triangles)] = velocity[self.mesh.triangles[:, 3:]].mean(axis=1)
        multipliers[self._edge_ends(edges)] = (velocity[edges[:, :2]] + 2 * velocity[edges[:, 2:]]) / 3
        return multipliers

    def _edge_ends(self, edges: np.ndarray) -> np.ndarray:
        """The multipliers at the start and the end of each edge."""
        first = len(self.mesh.triangles) + 2 * np.searchsorted(self._mid_nodes, edges[..., 2])
        is_reversed = edges[..., 0] > edges[..., 1]
        return np.stack([first + is_reversed, first + ~is_reversed], axis=-1)

    def _corners(self) -> StressPoints:
        mesh, count = self.mesh, len(self.mesh.triangles)
        ends = self._edge_ends(mesh.triangles[:, EDGES])
        own = np.repeat(np.arange(count), 3).reshape(-1, 3)
        cells = np.stack([ends[..., 0], np.roll(ends[..., 1], 1, axis=1), own], axis=-1)
        corners, weights = mesh.points[mesh.triangles[:, :3]], np.repeat(mesh.areas / 3, 3)
        leaving = (np.roll(corners, -1, axis=1) - corners)[..., ::-1] * [0.5, -0.5]
        arriving = np.roll(leaving, 1, axis=1)
        gradients = np.stack([leaving, arriving, -leaving - arriving], axis=2).reshape(-1, 3, 2)
        nodes = count + 2 * len(self._mid_nodes)
        return StressPoints(cells.reshape(-1, 3), gradients / weights[:, None, None], weights, nodes)


def _strengths(
    model: SlopeModel, mesh: Mesh, rocks: Sequence[PlaneStrength], bare: np.ndarray
) -> tuple[list[Strength], np.ndarray]:
    """Each region's rock, then its corners on bare ground if it has no tensile strength."""
    tensionless = np.array([material.cut_off == 0 for material in model.materials])[mesh.regions]
    directions, regions = surface_directions(mesh, bare, tensionless), np.repeat(mesh.regions, 3)
    is_uniaxial = ~np.isnan(directions[:, 0])
    rays = [Uniaxial(rock, directions[is_uniaxial & (regions == i)]) for i, rock in enumerate(rocks)]
    return [*rocks, *rays], regions + len(rocks) * is_uniaxial

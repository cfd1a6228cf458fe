"""A slope on one mesh of six-node triangles, cut open along its slip lines."""

from collections.abc import Sequence

import numpy as np

from fem_driver.core.elements import GAUSS_POINTS, Elements
from fem_driver.limit.collapse import Collapse
from fem_driver.limit.problem import CollapseProblem
from fem_driver.limit.strength import Strength
from fem_driver.model.loading import face_forces, load_vector
from fem_driver.model.slip_lines import cut_edges
from fem_driver.model.slope import SlopeModel
from meshes import Mesh
from meshes.opening import open_along

#: The Bernstein control values of a parabola, from its values at the start, end and middle. A convex flow
#: rule that holds for these holds all along an edge.
BERNSTEIN = np.array([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-0.5, -0.5, 2.0]])


class Layout:
    """Where a slope's stress points lie: three in each element, then `per_cut` on each edge of a slip line.

    For each, `kinds` numbers its strength in `slope_strengths`, and `owners` its element. A point on a slip
    line is a layer as thick as its edge is long, and has that edge's normal among the `axes`.
    """

    def __init__(self, model: SlopeModel, mesh: Mesh, per_cut: int) -> None:
        mid_nodes, self.lines = cut_edges(mesh, model.slip_lines)
        self.opening = open_along(mesh, mid_nodes)
        self.lengths = np.hypot(*self.opening.across.T)
        self.normals = self.opening.across / self.lengths[:, None]
        beside, in_elements = self.opening.sides // 3, np.repeat(np.arange(len(mesh.triangles)), 3)
        is_reduced = model.is_reduced[mesh.regions]
        self.owners = np.r_[in_elements, beside[:, 0].repeat(per_cut)]
        self.kinds = np.r_[mesh.regions[in_elements], len(model.materials) + self.lines.repeat(per_cut)]
        self.reduced = np.r_[is_reduced[in_elements], is_reduced[beside].any(axis=1).repeat(per_cut)]
        self.axes = np.vstack([np.zeros((len(in_elements), 2)), self.normals.repeat(per_cut, axis=0)])

    def by_element(self, values: np.ndarray) -> np.ndarray:
        """The sums over each element's points, and those of the slip lines along it."""
        return np.bincount(self.owners, values)

    def extended(self, stress: np.ndarray) -> np.ndarray:
        """Stresses in the elements, with each element's mean at the points of its slip lines."""
        return np.vstack([stress, stress.reshape(-1, 3, 4).mean(axis=1)[self.owners[len(stress) :]]])


class DiscreteSlope(CollapseProblem):
    """The base is fixed, and the sides are on rollers. `mesh` is uncut, and that of the `elements` is cut."""

    local = GAUSS_POINTS

    def __init__(self, model: SlopeModel, mesh: Mesh, strengths: Sequence[Strength]) -> None:
        self.mesh, self.layout = mesh, Layout(model, mesh, 3)
        layout, opened = self.layout, self.layout.opening.mesh
        self.elements = Elements(opened)
        free = np.ones(opened.points.shape, dtype=bool)
        free[opened.boundaries["base"]] = False
        free[opened.boundaries["sides"], 0] = False
        jumps = (
            np.hstack([-BERNSTEIN, BERNSTEIN])[..., None]
            * (layout.normals / layout.lengths[:, None])[:, None, None]
        )
        in_rock = self.elements if self.local is GAUSS_POINTS else Elements(opened, self.local)
        points = in_rock.joined(
            layout.opening.faces.reshape(-1, 6), jumps.reshape(-1, 6, 2), np.repeat(layout.lengths**2 / 3, 3)
        )
        super().__init__(
            points, free, self._load(model), strengths, layout.kinds, layout.reduced, layout.axes
        )

    def guess(self, factor: float, velocity: np.ndarray, stress: np.ndarray) -> Collapse:
        """A state from the velocity at each element's six nodes, and the stress at its three points."""
        nodal = np.zeros(self.free.shape)
        nodal[self.elements.cells] = velocity
        return Collapse(factor, nodal, self.layout.extended(stress))

    def in_elements(self, field: np.ndarray) -> np.ndarray:
        """The rows of a field that are not those of slip lines."""
        return field[: len(self.elements.weights)]

    def _load(self, model: SlopeModel) -> np.ndarray:
        return load_vector(model, self.elements) + face_forces(
            model, self.elements, self.layout.opening.faces
        )

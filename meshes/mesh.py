"""A mesh of six-node triangles with named regions and boundaries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meshes.element import (
    EDGES,
    NODES,
    Floats,
    Integers,
    cross,
    edge_keys,
    find,
    jacobians,
    shape_functions,
    signed_areas,
)
from meshes.errors import GeometryError, place
from meshes.locator import Locator


@dataclass(frozen=True, eq=False)
class Mesh:
    """Six-node triangles, which may be curved.

    Attributes:
        points: (n, 2) node coordinates in m, y upwards.
        triangles: (m, 6) corners counter-clockwise, then the mid-side nodes of 01, 12 and 20.
        regions: (m,) index of each element's region in `region_names`.
        region_names: the regions' names.
        boundaries: (k, 3) edges as start, end and mid node, with the body on their left.
            A slope has "base" (fixed), "sides" (rollers) and "ground" (free). An edge
            within the body, as of a fault in a mesh file, is listed once and may run either way.

    Raises:
        GeometryError: if an element's region has no name.

    Example:
        >>> square = Mesh.from_triangles([(0, 0), (2, 0), (2, 2), (0, 2)], [(0, 1, 2), (0, 2, 3)])
        >>> square
        <Mesh: 2 six-node triangles, 9 nodes, regions 'rock'>
        >>> square.area, square.contains([(1, 1), (3, 1)]).tolist()
        (4.0, [True, False])
    """

    points: Floats
    triangles: Integers
    regions: Integers
    region_names: tuple[str, ...]
    boundaries: Mapping[str, Integers] = field(default_factory=dict)

    def __post_init__(self) -> None:
        count, regions = len(self.region_names), np.asarray(self.regions)
        if regions.shape != (len(self.triangles),) or ((regions < 0) | (regions >= count)).any():
            raise GeometryError(
                f"Each element needs a region from 0 to {count - 1}. Give region_names a name for each."
            )

    def __repr__(self) -> str:
        names = ", ".join(map(repr, self.region_names[:6])) + ", ..." * (len(self.region_names) > 6)
        return (
            f"<Mesh: {len(self.triangles):,} six-node triangles, {len(self.points):,} nodes, regions {names}>"
        )

    @classmethod
    def from_triangles(
        cls,
        points: ArrayLike,
        corners: ArrayLike,
        regions: ArrayLike | None = None,
        region_names: Sequence[str] = ("rock",),
        boundaries: Mapping[str, ArrayLike] | None = None,
    ) -> Mesh:
        """Promote three-node triangles (m, 3) to six nodes. The given nodes keep their numbers.

        Args:
            points: (n, 2) node coordinates in m.
            corners: (m, 3) nodes of each triangle, either way round.
            regions: (m,) index of each triangle's region; the first by default.
            region_names: the regions' names.
            boundaries: named (k, 2) node pairs, which may run either way.

        Returns:
            The mesh, with straight sides.

        Raises:
            GeometryError: if a triangle has no area, or a pair of nodes is no edge.
        """
        xy, triangles = np.asarray(points, dtype=float), np.array(corners, dtype=np.int64)
        areas = signed_areas(xy[triangles])
        if not (np.abs(areas) > 0).all():
            where = place(xy[triangles[np.argmin(np.abs(areas))]].mean(0))
            raise GeometryError(f"The element at {where} has no area. Remove it or move its nodes apart.")
        triangles[areas < 0] = triangles[areas < 0][:, [0, 2, 1]]
        edges = triangles[:, EDGES[:, :2]].reshape(-1, 2)
        _, first, number = np.unique(edge_keys(edges), return_index=True, return_inverse=True)
        triangles = np.hstack([triangles, len(xy) + number.reshape(-1, 3)])
        xy = np.vstack([xy, xy[edges[first]].mean(1)])
        labels = np.zeros(len(triangles), np.int64) if regions is None else np.asarray(regions, np.int64)
        named = {name: _edges_between(triangles, pairs, name) for name, pairs in (boundaries or {}).items()}
        return cls(xy, triangles, labels, tuple(region_names), named)

    @property
    def areas(self) -> Floats:
        """The area of each element in m², exact for curved sides too."""
        nodes = self.points[self.triangles]
        return np.sum([cross(*jacobians(nodes, point)) for point in NODES[3:]], axis=0) / 6

    @property
    def area(self) -> float:
        """The whole area in m²."""
        return float(self.areas.sum())

    def outline(self) -> Integers:
        """All (k, 3) edges that belong to one element only, with the body on their left."""
        edges = self.triangles[:, EDGES].reshape(-1, 3)
        return edges[np.bincount(edges[:, 2])[edges[:, 2]] == 1]

    def locate(self, points: ArrayLike) -> tuple[Integers, Floats]:
        """The element (p,) and local coordinates (p, 2) of each point (p, 2), in m.

        A point outside the mesh gets a place on the edge of the nearest element. One that is not
        finite raises GeometryError.
        """
        elements, local, _ = self._locator.locate(points)
        return elements, local

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Whether each point (p, 2) lies in the mesh or on its outline."""
        return self._locator.locate(points)[2]

    def interpolate(self, values: ArrayLike, points: ArrayLike) -> Floats:
        """Nodal values (n, ...) at points (p, 2)."""
        elements, local = self.locate(points)
        return np.einsum(
            "pk,pk...->p...", shape_functions(local), np.asarray(values)[self.triangles[elements]]
        )

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.points[self.triangles])


def _edges_between(triangles: Integers, pairs: ArrayLike, name: str) -> Integers:
    edges = triangles[:, EDGES].reshape(-1, 3)
    ends = np.asarray(pairs, np.int64).reshape(-1, 2)
    found = find(edge_keys(edges), edge_keys(ends))
    if (found < 0).any():
        a, b = ends[found.argmin()]
        raise GeometryError(f"Boundary '{name}' joins nodes {a} and {b}, which are not the ends of an edge.")
    return edges[found]

"""Lines and fans put into a mesh that exists already, whether it was generated or imported."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from meshes.element import EDGES, Floats, cross
from meshes.generation.delaunay import Delaunay, Edge
from meshes.mesh import Mesh

NEAR = 0.35  # a free node this share of an edge from a line moves onto it, which spares a sliver


class MeshEditor(Delaunay):
    """A mesh taken apart. Its outline, contacts and named edges stay in place, and its sides become straight.

    Points closer than `snap` (m) are taken to meet.
    """

    def __init__(self, mesh: Mesh, snap: float) -> None:
        import shapely

        self._mesh, self._snap = mesh, snap
        used, corners = np.unique(mesh.triangles[:, :3], return_inverse=True)
        self._origin = mesh.points[used].min(axis=0)  # mine coordinates would cost digits
        points, corners = mesh.points[used] - self._origin, corners.reshape(-1, 3)
        self._names: dict[Edge, frozenset[str]] = {}
        for name, edges in mesh.boundaries.items():
            for a, b in np.searchsorted(used, edges[:, :2]).tolist():
                self._name(a, b, name)
        super().__init__(points, corners, np.vstack([_borders(mesh, corners), *self._names]))
        self._fixed = {a for a, _ in self.segments}
        self._body = shapely.coverage_union_all(shapely.polygons(points[corners]))

    def mesh(self) -> Mesh:
        """The mesh as it is now, with its regions and named edges."""
        points, triangles = np.array(self.points) + self._origin, self.triangles()
        regions = self._mesh.regions[self._mesh.locate(points[triangles].mean(axis=1))[0]]
        named: dict[str, list[Edge]] = {name: [] for name in self._mesh.boundaries}
        for (a, b), names in self._names.items():
            for name in names if a < b else ():
                named.setdefault(name, []).append((a, b))
        return Mesh.from_triangles(points, triangles, regions, self._mesh.region_names, named)

    def follow(self, line: ArrayLike, name: str | None = None) -> None:
        """Put edges along the part of a polyline that lies in the mesh. They are listed under `name`."""
        import shapely

        inside = shapely.linestrings(np.asarray(line) - self._origin) & self._body
        for part in shapely.get_parts(shapely.line_merge(inside)):
            if part.length > self._snap:
                nodes = [self._node_at(point) for point in shapely.get_coordinates(part)]
                for start, end in itertools.pairwise(nodes):
                    self._join(start, end, name)

    def add_node(self, point: ArrayLike) -> int:
        """The node at a point of the mesh, made if there is none. It will not be moved."""
        return self._node_at(np.asarray(point) - self._origin)

    def fan(self, node: int, widest: float) -> None:
        """Add rays at a node until no angle there exceeds `widest`, in radians."""
        start = next(b for a, b in self.segments if a == node)
        for _ in range(200):
            wedges = list(self._wedges(node, start))
            for ray in {end for wedge in wedges for end in wedge}:
                self._keep(node, ray, None)
            angles = [math.atan2(*self._span(a, b, self.points[node])) for a, b in wedges]
            if max(angles) <= widest:
                return
            a, b = wedges[angles.index(max(angles))]
            bisector = self.length(node, a) / (self.length(node, a) + self.length(node, b))
            self._divide(node, a, b, bisector)
            start = next(b for a, b in self.segments if a == node)

    def split_chords(self, name: str) -> None:
        """Halve every inner edge that has both ends on the named boundary."""
        on = {a for (a, _), names in self._names.items() if name in names}
        while chords := [(a, b) for a, b in self.apex if a < b and {a, b} <= on and (b, a) in self.apex]:
            for a, b in chords:
                if (a, b) in self.apex:
                    self._keep(a, b, None)
                    self.split(a, b, 0.5)

    def split(self, a: int, b: int, share: float) -> None:
        new, names = len(self.points), self._names.pop((a, b), frozenset())
        self._names.pop((b, a), None)
        self._fixed.add(new)
        super().split(a, b, share)
        for name in names:
            self._name(a, new, name)
            self._name(new, b, name)

    def _name(self, a: int, b: int, name: str) -> None:
        self._names[a, b] = self._names[b, a] = self._names.get((a, b), frozenset()) | {name}

    def _keep(self, a: int, b: int, name: str | None) -> None:
        self.segments.update([(a, b), (b, a)])
        self._fixed.update((a, b))
        if name is not None:
            self._name(a, b, name)

    def _divide(self, node: int | None, a: int, b: int, share: float) -> int:
        """Put a node on any edge ab, joined for good to the `node` that faces it."""
        new, was_kept = len(self.points), (a, b) in self.segments
        ray = [] if node is None else [(node, new), (new, node)]
        self.segments.update([(a, b), (b, a), *ray])
        self.split(a, b, share)
        if not was_kept:
            self.segments.difference_update([(a, new), (new, a), (new, b), (b, new)])
            self.restore([(a, new), (new, b)])
        return new

    def _node_at(self, point: Floats) -> int:
        points, triangles = np.array(self.points), self.triangles()
        distances = np.hypot(*(points - point).T)
        nearest = int(distances.argmin())
        if distances[nearest] > self._snap:
            arms = points[triangles] - point
            sides = np.roll(arms, -1, axis=1) - arms
            clearance = cross(arms, sides) / np.linalg.norm(sides, axis=2)
            home = clearance.min(axis=1).argmax()
            side = clearance[home].argmin()
            nearest = self._new_node(point, np.roll(triangles[home], -side).tolist(), clearance[home, side])
        self._fixed.add(nearest)
        return nearest

    def _new_node(self, point: Floats, corners: list[int], clearance: float) -> int:
        """`corners` is the triangle that holds the point, starting with the side that is nearest to it."""
        a, b, c = corners
        for node, other in ((a, b), (b, a)):
            is_near = math.dist(self.points[node], point) < NEAR * self.length(a, b)
            if is_near and self._move(node, other, point):
                return node
        if clearance <= self._snap:
            return self._divide(None, a, b, math.dist(self.points[a], point) / self.length(a, b))
        self.points.append((point[0], point[1]))
        for start, end in ((a, b), (b, c), (c, a)):
            self._add(start, end, len(self.points) - 1)
        self.restore([(a, b), (b, c), (c, a)])
        return len(self.points) - 1

    def _join(self, node: int, end: int, name: str | None) -> None:
        """Walk from one node to the other, and divide each edge that lies across the way."""
        origin = np.array(self.points[node])
        along = np.subtract(self.points[end], origin) / max(self.length(node, end), 1e-300)
        behind = next(b for a, b in self.apex if a == node)
        while node != end:
            ahead = self._step(node, behind, origin, along)
            self._keep(node, ahead, name)
            if np.subtract(self.points[end], self.points[ahead]) @ along <= self._snap:
                return
            behind, node = node, ahead

    def _step(self, node: int, behind: int, origin: Floats, along: Floats) -> int:
        """The next node on the line."""
        wedges = list(self._wedges(node, behind))
        arms = np.array([[self.points[a], self.points[b]] for a, b in wedges]) - origin
        offsets, gains = cross(along, arms), (arms + origin - self.points[node]) @ along
        if (on_line := (np.abs(offsets) <= self._snap) & (gains > 0)).any():
            return int(np.array(wedges)[on_line][gains[on_line].argmin()])
        index = ((offsets[:, 0] < 0) & (offsets[:, 1] > 0)).argmax()
        (a, b), (right, left) = wedges[index], offsets[index]
        share = right / (right - left)
        for corner, part, arm in ((a, share, arms[index, 0]), (b, 1 - share, arms[index, 1])):
            foot = origin + (arm @ along) * along
            if part < NEAR and (foot - self.points[node]) @ along > 0 and self._move(corner, node, foot):
                return corner
        return self._divide(node, a, b, share)

    def _move(self, node: int, neighbour: int, point: Floats) -> bool:
        """Move a free node, unless a triangle would lose most of its area."""
        target = (point[0], point[1])
        if node in self._fixed or any(
            self._span(a, b, target)[0] < 0.3 * self._span(a, b, self.points[node])[0]
            for a, b in self._wedges(node, neighbour)
        ):
            return False
        self.points[node] = target
        return True

    def _wedges(self, node: int, neighbour: int) -> Iterator[Edge]:
        """The far side of each triangle at a node, counter-clockwise, given any of its neighbours."""
        a = neighbour
        while (node, a) in self.apex:
            yield a, (a := self.apex[node, a])
            if a == neighbour:
                return
        b = neighbour
        while (b, node) in self.apex:
            yield self.apex[b, node], b
            b = self.apex[b, node]


def _borders(mesh: Mesh, corners: np.ndarray) -> np.ndarray:
    """The edges that have a region on one side only."""
    owned = mesh.triangles[:, 3:] * len(mesh.region_names) + mesh.regions[:, None]
    _, index, counts = np.unique(owned, return_inverse=True, return_counts=True)
    return corners[:, EDGES[:, :2]][counts[index].reshape(-1, 3) == 1]

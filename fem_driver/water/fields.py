"""Pore pressure as a field, whatever its source. Pressures are in MPa, and points are (..., 2) in m."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence

import numpy as np

from constitutive import Material
from fem_driver.core.checks import MPA_PER_KPA
from fem_driver.core.pieces import zeros
from fem_driver.water.nets.net import Net
from fem_driver.water.nets.triangles import Triangles
from fem_driver.water.water import Water, ponds_in, water_of
from meshes import Mesh, Section
from meshes.element import EDGES

ON_CONTACT = 1e-7  # of the size of a mesh, or of an element


class Field:
    """The water of one source; this one is dry.

    Rock is saturated below its `line`, if it has one. The pressure is linear in each region, except across
    that line and the verticals at `kinks`. With `triangles`, it is linear on those instead.
    """

    line: np.ndarray | None = None
    kinks = np.empty(0)
    triangles: Triangles | None = None

    def pressure(self, points: np.ndarray) -> np.ndarray:
        return np.zeros(points.shape[:-1])

    def level(self, x: np.ndarray) -> np.ndarray:
        """Of the line; −∞ where there is none."""
        return np.full(np.shape(x), -np.inf) if self.line is None else np.interp(x, *self.line.T)


class WaterTable(Field):
    """Hydrostatic below a line, or the share `hu` of that."""

    def __init__(self, water: Water) -> None:
        self._water, self.line = water, np.array(water.table)
        self.kinks = np.unique(self.line[:, 0])

    def pressure(self, points: np.ndarray) -> np.ndarray:
        return self._water.pressure(points)


class Triangulated(Field):
    """From seepage or a grid."""

    triangles: Triangles

    def __init__(self, net: Net) -> None:
        self.line, self.kinks = net.phreatic, np.unique(net.phreatic[:, 0])
        self.triangles = _triangles(net)

    def pressure(self, points: np.ndarray) -> np.ndarray:
        return self.triangles.at(points).clip(min=0)


class OverburdenRatio(Field):
    """The share `ru` of the weight of the column above (Bishop & Morgenstern 1960)."""

    def __init__(self, ru: float, mesh: Mesh, unit_weights: Sequence[float]) -> None:
        self._borders = [
            (ru * MPA_PER_KPA * weight, start, end)
            for region, weight in enumerate(unit_weights)
            for start, end in _straight_borders(mesh, region)
        ]
        self.kinks = np.unique([start[0] for _, start, _ in self._borders])

    def pressure(self, points: np.ndarray) -> np.ndarray:
        """Each region's tops count for the column, and its bottoms against."""
        flat = points.reshape(-1, 2)
        order = np.argsort(flat[:, 0])
        x, y, total = flat[order, 0], flat[order, 1], np.zeros(len(flat))
        for weight, (x0, y0), (x1, y1) in self._borders:
            under = slice(*x.searchsorted(sorted((x0, x1))))
            if under.stop > under.start:
                above = np.maximum(y0 + (y1 - y0) / (x1 - x0) * (x[under] - x0) - y[under], 0.0)
                total[under] += np.sign(x0 - x1) * weight * above
        total[order] = total.copy()
        return total.reshape(points.shape[:-1])


@dataclasses.dataclass(frozen=True)
class PorePressure:
    """The `fields` of a mesh's regions, and that of the `ponds` on its ground."""

    mesh: Mesh
    fields: tuple[Field, ...]
    ponds: Field

    def pond(self, points: np.ndarray) -> np.ndarray:
        """Of water that stands on the ground."""
        return self.ponds.pressure(points)

    def pressure(self, points: np.ndarray, regions: np.ndarray | None = None) -> np.ndarray:
        """In the rock of these regions, or of whichever holds each point. On a contact it is the greater."""
        found = np.zeros(points.shape[:-1])
        for field, chosen in self._around(points) if regions is None else self.parts(regions):
            found[chosen] = np.maximum(found[chosen], field.pressure(points[chosen]))
        return found

    def is_saturated(self, points: np.ndarray, regions: np.ndarray | None = None) -> np.ndarray:
        found = np.zeros(points.shape[:-1], bool)
        for field, chosen in self._around(points) if regions is None else self.parts(regions):
            found[chosen] |= points[chosen][..., 1] < field.level(points[chosen][..., 0])
        return found

    def at_nodes(self, mesh: Mesh) -> np.ndarray:
        """Of a mesh of the same regions. Each node is read from just inside one of its elements."""
        nodes, first = np.unique(mesh.triangles, return_index=True)
        points, centres = mesh.points[nodes], mesh.points[mesh.triangles[first // 6, :3]].mean(axis=1)
        found = np.zeros(len(mesh.points))
        found[nodes] = self.pressure(points + ON_CONTACT * (centres - points), mesh.regions[first // 6])
        return found.clip(min=0)

    def parts(self, regions: np.ndarray) -> Iterator[tuple[Field, np.ndarray]]:
        """Each different field, and a mask of the `regions` that have it."""
        for field in dict.fromkeys(self.fields):
            yield field, np.array([own is field for own in self.fields])[regions]

    def _around(self, points: np.ndarray) -> Iterator[tuple[Field, np.ndarray]]:
        """Each different field, and a mask of the points in or on its regions."""
        if len(set(self.fields)) == 1:
            yield self.fields[0], np.ones(points.shape[:-1], bool)
            return
        import shapely

        lost = np.ones(points.shape[:-1], bool)
        for field, shape in self._shapes:
            yield field, (chosen := shapely.contains_xy(shape, points[..., 0], points[..., 1]))
            lost &= ~chosen
        regions = np.zeros(lost.shape, int)
        regions[lost] = self.mesh.regions[self.mesh.locate(points[lost])[0]]
        yield from ((field, chosen & lost) for field, chosen in self.parts(regions))

    @functools.cached_property
    def _shapes(self) -> list[tuple[Field, object]]:
        import shapely

        elements = shapely.polygons(self.mesh.points[self.mesh.triangles[:, :3]])
        margin = ON_CONTACT * np.ptp(self.mesh.points, axis=0).max()
        return [
            (field, shapely.coverage_union_all(elements[chosen]).buffer(margin, join_style="mitre"))
            for field, chosen in self.parts(self.mesh.regions)
        ]


def pore_pressure_field(
    water: Water | None, mesh: Mesh, materials: Sequence[Material], net: Net | None
) -> PorePressure:
    """`materials` are those of the mesh's regions, and `net` is that of the water's seepage or grid."""

    @functools.cache
    def field(own: Water | None) -> Field:
        if own and own.table:
            return WaterTable(own)
        if own and own.ru:
            return OverburdenRatio(own.ru, mesh, [material.unit_weight or 0.0 for material in materials])
        if own and own.ru is None:
            assert net, "seepage and grids need their net"
            return Triangulated(net)
        return Field()

    line = net.ponds.tolist() if net else water and water.table
    ponds = Water(table=line, unit_weight=water.unit_weight) if water and line else None
    return PorePressure(mesh, tuple(field(water_of(material, water)) for material in materials), field(ponds))


def shores(section: Section, water: Water | None) -> list[float]:
    """The x of each place where a pond meets the ground."""
    if not (water and water.table):
        return [pond.shore[0] for pond in ponds_in(section, water) if pond.shore]
    x = np.unique(np.concatenate([np.transpose(section.ground)[0], np.transpose(water.table)[0]]))
    return zeros(x, water.level(x) - section.ground_level(x))


@functools.lru_cache(maxsize=2)
def _triangles(net: Net) -> Triangles:
    """Its search trees serve every variant of a model."""
    return Triangles(net.mesh, net.pressure)


def _straight_borders(mesh: Mesh, region: int) -> list[np.ndarray]:
    """The start and end of each straight stretch of a region's outline, with the region on its left."""
    import shapely

    edges = mesh.triangles[mesh.regions == region][:, EDGES].reshape(-1, 3)
    outline = mesh.points[edges[np.bincount(edges[:, 2])[edges[:, 2]] == 1, :2]]
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(outline), directed=True))
    round_off = 1e-14 * np.abs(mesh.points).max()
    corners = (shapely.get_coordinates(line.simplify(round_off)) for line in lines)
    return [ends for line in corners for ends in np.stack([line[:-1], line[1:]], axis=1)]

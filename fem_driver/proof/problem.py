"""The slope as its user gave it, and its loads on the elements of a mesh."""

import dataclasses
import functools
from collections.abc import Callable, Iterator

import numpy as np

from constitutive import JointStrength, Material
from fem_driver.model.analysis import Analysis
from fem_driver.model.loads import Loads
from fem_driver.model.slip_lines import SlipLine
from fem_driver.model.structures import Plane
from fem_driver.proof.strength import Envelope, plane_envelope, rock_envelope
from meshes import Mesh, Section

EXACT = 1e-8  # of the local stress
COINCIDENT = 1e-6  # in H: a line this near a side or corner runs along or through it


class ProofFails(Exception):
    """A stress field or mechanism proves nothing. The message says which check failed, and where."""


def require(holds: np.ndarray | np.bool_, places: np.ndarray, fault: str) -> None:
    if not holds.all():
        x, y = places[np.unravel_index(holds.argmin(), holds.shape)]
        raise ProofFails(f"{fault} near ({x:z.1f}, {y:z.1f})")


@dataclasses.dataclass(frozen=True)
class Problem:
    """`materials` follows the regions of `mesh`, which gives their shapes. kh acts along `direction`."""

    section: Section
    mesh: Mesh
    materials: tuple[Material, ...]
    loads: Loads
    analysis: Analysis
    direction: int
    planes: tuple[tuple[Plane, ...], ...] = ()
    slip_lines: tuple[SlipLine, ...] = ()

    @functools.cached_property
    def stress(self) -> float:
        """The order of magnitude of the stresses, in MPa."""
        return self.stress_over(self.section.height)

    def stress_over(self, height: float) -> float:
        """The weight of so much of the heaviest rock, and all surcharges."""
        heaviest = max(material.unit_weight or 0.0 for material in self.materials)
        return heaviest * height / 1000 + sum(load.pressure for load in self.loads.surcharges)

    def regions(
        self, mesh: Mesh, factor: float
    ) -> Iterator[tuple[np.ndarray, Envelope, tuple[Plane, ...], float]]:
        """The elements of each region, its rock, its joints, and the factor that acts on them."""
        for region, (name, material) in enumerate(zip(mesh.region_names, self.materials, strict=True)):
            rock = rock_envelope(material, self.stress, self.analysis.sigma2_ratio)
            acting = 1.0 if name in self.analysis.unreduced else factor
            yield mesh.regions == region, rock, self.planes[region] if self.planes else (), acting

    def slipping(self, mesh: Mesh, factor: float) -> Iterator[tuple[np.ndarray, SlipLine, float]]:
        """Pairs of elements' sides along each slip line, and the factor that acts there."""
        pairs, mids = twin_sides(mesh), mesh.triangles[:, 3:].ravel()
        regions = mesh.regions[pairs // 3]
        is_kept = np.isin(np.array(mesh.region_names)[regions], self.analysis.unreduced).all(axis=1)
        for line in self.slip_lines:
            is_on = np.isin(mids[pairs[:, 0]], mesh.boundaries.get(line.key, np.empty((0, 3)))[:, 2])
            if line.regions is not None:
                is_on &= np.isin(regions, line.regions).any(axis=1)
            yield pairs[is_on & ~is_kept], line, factor
            yield pairs[is_on & is_kept], line, 1.0

    def envelope(self, plane: JointStrength) -> Envelope:
        return plane_envelope(plane, self.stress)

    def body_force(self, mesh: Mesh) -> np.ndarray:
        """In each element, in MN/m³. It must be the same all over one."""
        weights = np.array(
            [(m.unit_weight, m.saturated_unit_weight or m.unit_weight) for m in self.materials]
        )
        dry, wet = weights[mesh.regions].T / 1000
        owners, points = self.extreme_points(mesh)
        depths, slack = self._head(points), COINCIDENT * self.section.height
        is_wet, is_dry = (np.bincount(owners, side * depths > slack, len(dry)) > 0 for side in (1, -1))
        require(~(is_wet & is_dry) | (dry == wet), centres(mesh), "the water table crosses an element")
        quake = self.loads.seismic
        gravity = [self.direction * quake.kh, -1 - quake.kv] if quake else [0.0, -1.0]
        return np.outer(np.where(self._head(centres(mesh)) > 0, wet, dry), gravity)

    def pore_pressure_excess(self, mesh: Mesh, linear: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By how much, at least and at most, the true pore pressure exceeds a linear one in each element."""
        owners, points = self.extreme_points(mesh)
        corners = mesh.points[mesh.triangles[owners, :3]]
        shares = np.linalg.solve((corners[:, 1:] - corners[:, :1]).mT, (points - corners[:, 0])[..., None])
        values = linear[owners, 0] + ((linear[owners, 1:] - linear[owners, :1]) * shares[..., 0]).sum(axis=1)
        excess = self._pore_pressure(points) - values
        least, most = np.full((2, len(linear)), [[np.inf], [-np.inf]])
        np.minimum.at(least, owners, excess)
        np.maximum.at(most, owners, excess)
        return least, most

    def extreme_points(self, mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
        """Elements and points just inside them: every corner of a part in which the water is linear."""
        corners, slack = mesh.points[mesh.triangles[:, :3]], COINCIDENT * self.section.height
        left, right = corners[..., 0].min(axis=1), corners[..., 0].max(axis=1)
        owners, points = [np.repeat(np.arange(len(corners)), 3)], [corners.reshape(-1, 2)]
        for x in self._kinks:
            crossed = np.flatnonzero((left < x - slack) & (right > x + slack))
            rows, places = _crossings(corners[crossed], corners[crossed, :, 0] - x)
            owners.append(crossed[rows])
            points.append(places)
        if self.loads.water and self.loads.water.table:
            # The sides of those parts are among the lines between their corners.
            for rows, places in _table_crossings(np.concatenate(owners), np.vstack(points), self._head):
                owners.append(rows)
                points.append(places)
        owner, point = np.concatenate(owners), np.vstack(points)
        return owner, point + 1e-6 * (centres(mesh)[owner] - point)

    def ground_traction(self, ends: np.ndarray) -> np.ndarray:
        """At both ends of edges (k, 2, 2) that have the rock on their left. It must be linear along each."""
        start, along = ends[:, 0], ends[:, 1] - ends[:, 0]
        breaks = np.r_[self._kinks, [x for load in self.loads.surcharges for x in load.x]]
        slack = COINCIDENT * self.section.height
        rows, columns = np.nonzero(
            (ends[:, :, :1].min(1) < breaks - slack) & (breaks + slack < ends[:, :, :1].max(1))
        )
        first, last = (self._traction(start + share * along, along) for share in (1 / 3, 2 / 3))
        shares = np.r_[
            (breaks[columns] - start[rows, 0]) / along[rows, 0], np.repeat([1e-3, 1 - 1e-3], len(ends))
        ]
        rows = np.r_[rows, np.tile(np.arange(len(ends)), 2)]
        points = start[rows] + shares[:, None] * along[rows]
        straight = first[rows] + (3 * shares[:, None] - 1) * (last - first)[rows]
        misfit = np.abs(self._traction(points, along[rows]) - straight).max(axis=1)
        require(misfit <= EXACT * self.stress, points, "the load on the ground bends within an edge")
        return np.stack([2 * first - last, 2 * last - first], axis=1)

    def _traction(self, points: np.ndarray, along: np.ndarray) -> np.ndarray:
        outward = along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]
        beside = points + [1e-7 * self.section.height, 0] * outward * (np.abs(outward[:, 1:]) < 1e-7)
        traction = -self._hydrostatic(beside)[:, None] * outward
        x, y = points.T
        is_open = self.section.ground_level(x) - y < 1e-3 * self.section.height
        for load in self.loads.surcharges:
            is_loaded = is_open & (load.x[0] < x) & (x < load.x[1])
            traction[:, 1] -= load.pressure * is_loaded * np.maximum(outward[:, 1], 0)
        return traction

    def _head(self, points: np.ndarray) -> np.ndarray:
        """The depth below the water table."""
        if not (self.loads.water and self.loads.water.table):
            return np.full(len(points), -np.inf)
        return np.interp(points[:, 0], *np.transpose(self.loads.water.table)) - points[:, 1]

    def _hydrostatic(self, points: np.ndarray) -> np.ndarray:
        return (
            self._head(points).clip(min=0) * (self.loads.water.unit_weight if self.loads.water else 0) / 1000
        )

    def _pore_pressure(self, points: np.ndarray) -> np.ndarray:
        if not (self.loads.water and self.loads.water.ru):
            return self._hydrostatic(points)
        import shapely

        sky = np.column_stack([points[:, 0], np.full(len(points), self.mesh.points[:, 1].max() + 1)])
        columns = shapely.linestrings(np.stack([points, sky], axis=1))
        lengths = np.column_stack([shapely.length(columns & shape) for shape in self._shapes])
        return self.loads.water.ru * lengths @ [material.unit_weight for material in self.materials] / 1000

    @functools.cached_property
    def _shapes(self) -> list:
        import shapely

        triangles = shapely.polygons(self.mesh.points[self.mesh.triangles[:, :3]])
        regions = (triangles[self.mesh.regions == region] for region in range(len(self.materials)))
        return [shapely.union_all(region).simplify(1e-13 * self.section.height) for region in regions]

    @functools.cached_property
    def _kinks(self) -> np.ndarray:
        """The x at which the pore pressure may bend or step."""
        import shapely

        water = self.loads.water
        if water and water.ru:
            return np.unique(shapely.get_coordinates(self._shapes)[:, 0])
        return np.unique(np.array(water.table)[:, 0]) if water and water.table else np.empty(0)


def twin_sides(mesh: Mesh) -> np.ndarray:
    """The two sides of each inner edge, numbered 3 × element + side, the lower number first."""
    seen: dict[int, int] = {}
    mids = enumerate(mesh.triangles[:, 3:].ravel().tolist())
    return np.array([(seen[mid], side) for side, mid in mids if seen.setdefault(mid, side) != side]).reshape(
        -1, 2
    )


def side_ends(values: np.ndarray) -> np.ndarray:
    """Values (elements, 3, ...) at the corners, as (sides, 2, ...) at the start and end of each side."""
    return np.stack([values, np.roll(values, -1, axis=1)], axis=2).reshape(-1, 2, *values.shape[2:])


def outward_normals(ends: np.ndarray) -> np.ndarray:
    along = ends[:, 1] - ends[:, 0]
    return along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]


def centres(mesh: Mesh) -> np.ndarray:
    return mesh.points[mesh.triangles[:, :3]].mean(axis=1)


def _crossings(corners: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The triangle and the place of each zero, on a side, of values that are linear along it."""
    following = np.roll(values, -1, axis=1)
    rows, sides = np.nonzero(values * following < 0)
    share = values[rows, sides] / (values - following)[rows, sides]
    start = corners[rows, sides]
    return rows, start + share[:, None] * (corners[rows, (sides + 1) % 3] - start)


def _table_crossings(
    owners: np.ndarray, points: np.ndarray, head: Callable[[np.ndarray], np.ndarray]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Where the table cuts the line between two points of one element, if it is straight between them."""
    order = np.argsort(owners, kind="stable")
    owners, points, depth = owners[order], points[order], head(points[order])
    for gap in range(1, np.bincount(owners).max()):
        first = np.flatnonzero((owners[gap:] == owners[:-gap]) & (depth[gap:] * depth[:-gap] < 0))
        share = depth[first] / (depth[first] - depth[first + gap])
        yield owners[first], points[first] + share[:, None] * (points[first + gap] - points[first])

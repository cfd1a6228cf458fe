"""The ground that is dug away, and one mesh for it and for the rock that stays."""

import dataclasses
from collections.abc import Sequence
from typing import Self

import numpy as np
import shapely

from fem_driver.errors import ModelError
from fem_driver.excavation.plan import Excavation, Line, across
from fem_driver.model.slope import SlopeModel
from fem_driver.model.structures import Fault
from meshes import Mesh, Section
from meshes.element import signed_areas
from meshes.generation.delaunay import Delaunay
from meshes.generation.frame import SNAP
from meshes.generation.grading import grade
from meshes.generation.insertion import MeshEditor
from meshes.generation.sizing import GROWTH
from meshes.geometry.section import undamaged

THINNEST = 1e-3  # in H: of a lift, and of the ground that is dug away anywhere


@dataclasses.dataclass(frozen=True)
class Overburden:
    """The `shape` between the `original` ground and the final one, and the level of each stage's floor."""

    original: np.ndarray
    shape: shapely.Geometry
    floors: tuple[float, ...]

    @classmethod
    def of(cls, section: Section, plan: Excavation) -> Self:
        """Raises ModelError where the plan does not fit the section."""
        ground, hair = np.array(section.ground), THINNEST * section.scale
        given = float(ground[:, 1].max()) if plan.original_ground is None else plan.original_ground
        original = across(given, ground[0, 0], ground[-1, 0])
        rock, before = shapely.Polygon(section.outline), _below(original, section.base - section.scale)
        if not (rock - before).buffer(-hair).is_empty:
            x, y = max(shapely.get_coordinates(rock - before).tolist(), key=lambda point: point[1])
            raise ModelError(
                f"original_ground lies below the section's ground, near ({x:z.7g}, {y:z.7g}), and nothing is "
                "built up here: raise it"
            )
        shape = _dug(before & shapely.box(ground[0, 0], section.base, ground[-1, 0], 1e9), rock, hair)
        if shape.is_empty:
            raise ModelError("original_ground is nowhere above the section's ground: raise it")
        _, low, _, top = shape.bounds
        if top - ground[:, 1].max() > 10 * np.ptp(section.outline, axis=0).max():
            raise ModelError(f"original_ground lies far above the section, at {top:.7g} m: check its unit")
        return cls(original, shape, _floors(plan.stages, top, low, hair))

    def holds(self, points: np.ndarray) -> np.ndarray:
        return shapely.contains_xy(self.shape, points)


def _below(line: np.ndarray, bottom: float) -> shapely.Geometry:
    bottom = min(bottom, line[:, 1].min() - 1)
    ring = shapely.Polygon([*line, (line[-1, 0], bottom), (line[0, 0], bottom)])
    return shapely.make_valid(ring, method="structure")


def _dug(before: shapely.Geometry, rock: shapely.Geometry, hair: float) -> shapely.Geometry:
    """Without the slivers that are left where both grounds were drawn along one line."""
    whole = before - rock
    thick = whole.buffer(-hair / 2, join_style="mitre").buffer(hair / 2, join_style="mitre", mitre_limit=200)
    if whole.area - thick.area < 1e-6 * hair**2:
        return whole
    return shapely.MultiPolygon([part for part in shapely.get_parts(thick) if part.area > hair**2])


def _floors(stages: int | Sequence[float], top: float, low: float, hair: float) -> tuple[float, ...]:
    if isinstance(stages, int):
        floors = np.linspace(top, low, stages + 1)[1:].tolist()
    else:
        if outside := [level for level in stages if not low - hair <= level < top]:
            raise ModelError(
                f"stages has a floor at {outside[0]:.8g} m, and the ground is dug from {top:z.8g} m down to "
                f"{low:z.8g} m: keep each level between them"
            )
        floors = [*(level for level in stages if level > low + hair), low]
    if -np.diff([top, *floors]).max() < hair:
        raise ModelError(f"stages makes a lift thinner than {hair:.2g} m, too thin to mesh: give fewer")
    return tuple(floors)


def whole_mesh(model: SlopeModel, overburden: Overburden, faults: Sequence[Fault]) -> Mesh:
    """The model's mesh and the overburden's, with edges along each floor, contact and fault.

    Its boundaries are the model's own, so "ground" is the final wall, and "sides" rise to the top.
    """
    section, snap = model.section, SNAP * model.section.scale
    editor = MeshEditor(model.mesh, snap)
    for corner in shapely.get_coordinates(overburden.shape):
        if shapely.LineString(section.ground).distance(shapely.Point(corner)) < 10 * snap:
            editor.add_node(corner)
    points, triangles = _graded(editor.mesh(), overburden, section)
    for point in points[shapely.dwithin(shapely.LineString(section.ground), shapely.points(points), snap)]:
        editor.add_node(point)
    editor = MeshEditor(_merged(editor.mesh(), points, triangles, snap), snap)
    for line, name in _lines(model, overburden, faults):
        for part in shapely.get_parts(shapely.line_merge(shapely.LineString(line) & overburden.shape)):
            if part.length > snap:
                editor.follow(shapely.get_coordinates(part), name)
    return _labelled(editor.mesh(), model, overburden)


def _graded(rock: Mesh, overburden: Overburden, section: Section) -> tuple[np.ndarray, np.ndarray]:
    """Points and three-node triangles, which have each node of the ground and grow away from it."""
    ends = rock.points[rock.boundaries["ground"][:, :2]]
    origin, snap = np.array(section.toe), SNAP * section.scale
    nodes = np.unique(ends.reshape(-1, 2), axis=0)
    faces = [_with_nodes(part, nodes, 10 * snap) for part in shapely.get_parts(overburden.shape)]
    parts = shapely.get_parts(shapely.constrained_delaunay_triangles(faces))
    corners = shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]
    corners = np.where(signed_areas(corners - origin)[:, None, None] > 0, corners, corners[:, ::-1])
    points, triangles = np.unique(corners @ [1, 1j], return_inverse=True)
    rings = [np.searchsorted(points, shapely.get_coordinates(face) @ [1, 1j]) for face in faces]
    segments = np.vstack([np.column_stack([ring[:-1], ring[1:]]) for ring in rings])
    mesh = Delaunay(np.column_stack([points.real, points.imag]) - origin, triangles.reshape(-1, 3), segments)
    middles, sizes = ends.mean(axis=1) - origin, np.hypot(*(ends[:, 1] - ends[:, 0]).T)

    def wanted(places: np.ndarray) -> np.ndarray:
        return (sizes + GROWTH * np.linalg.norm(places[:, None] - middles, axis=2)).min(axis=1)

    grade(mesh, wanted)
    return np.array(mesh.points) + origin, mesh.triangles()


def _with_nodes(face: shapely.Polygon, nodes: np.ndarray, snap: float) -> shapely.Polygon:
    """With those of the nodes that lie on its outline, in place of any corner that is near one."""
    ring, corners = face.exterior, shapely.get_coordinates(face.exterior)[:-1]
    on = nodes[shapely.dwithin(ring, shapely.points(nodes), snap)]
    points = np.vstack(
        [on, corners[~shapely.dwithin(shapely.multipoints(on), shapely.points(corners), snap)]]
    )
    return shapely.Polygon(points[shapely.line_locate_point(ring, shapely.points(points)).argsort()])


def _merged(rock: Mesh, points: np.ndarray, triangles: np.ndarray, snap: float) -> Mesh:
    from scipy.spatial import KDTree

    count = rock.triangles[:, :3].max() + 1
    distances, nearest = KDTree(rock.points[:count]).query(points)
    is_new = distances > snap
    numbers = np.where(is_new, count + np.cumsum(is_new) - 1, nearest)
    return Mesh.from_triangles(
        np.vstack([rock.points[:count], points[is_new]]),
        np.vstack([rock.triangles[:, :3], numbers[triangles]]),
        np.r_[rock.regions, np.full(len(triangles), len(rock.region_names))],
        (*rock.region_names, ""),
        {name: edges[:, :2] for name, edges in rock.boundaries.items()},
    )


def _lines(
    model: SlopeModel, overburden: Overburden, faults: Sequence[Fault]
) -> list[tuple[np.ndarray, str | None]]:
    section, (left, right) = model.section, overburden.original[[0, -1], 0]
    levels: list[Line] = [*overburden.floors[:-1], *(layer.top for layer in section.layers)]
    lines: list[tuple[np.ndarray, str | None]] = [(across(level, left, right), None) for level in levels]
    lines += [(np.array([*zone.polygon, zone.polygon[0]]), None) for zone in section.zones]
    for fault, line in zip(faults, (line for line in model.slip_lines if line.is_fault), strict=True):
        lines += [] if isinstance(fault.line, str) else [(trace, line.key) for trace in fault.traces(section)]
    return lines


def _labelled(mesh: Mesh, model: SlopeModel, overburden: Overburden) -> Mesh:
    """Each element of the overburden takes the layer or zone that it lies in, or else the nearest rock."""
    section, names = model.section, model.mesh.region_names
    is_dug = mesh.regions == len(names)
    centres = mesh.points[mesh.triangles[is_dug, :3]].mean(axis=1)
    found = sound_regions(names)[model.mesh.regions[model.mesh.locate(centres)[0]]]
    left, right = overburden.original[[0, -1], 0]
    shapes = [(layer.name, _below(across(layer.top, left, right), section.base)) for layer in section.layers]
    shapes += [(zone.name, shapely.Polygon(zone.polygon)) for zone in section.zones]
    for name, shape in [(section.fill, overburden.shape), *shapes] if shapes else ():
        if name in names:
            found[shapely.contains_xy(shape, centres)] = names.index(name)
    regions = mesh.regions.copy()
    regions[is_dug] = found
    outline = mesh.outline()
    x = mesh.points[outline[:, :2], 0]
    is_side = (np.minimum(np.abs(x - left).max(axis=1), np.abs(x - right).max(axis=1))) < SNAP * section.scale
    is_side &= np.isin(outline[:, 2], mesh.triangles[is_dug])
    sides = np.vstack([mesh.boundaries["sides"], outline[is_side]])
    return Mesh(mesh.points, mesh.triangles, regions, names, {**mesh.boundaries, "sides": sides})


def sound_regions(names: Sequence[str]) -> np.ndarray:
    """For each region, the number of the one that it was before any blast damage."""
    return np.array([names.index(own if (own := undamaged(name)[0]) in names else name) for name in names])

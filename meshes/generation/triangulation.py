"""From a section to its first mesh."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from meshes.element import Floats, Integers, signed_areas
from meshes.errors import GeometryError, place
from meshes.generation.delaunay import Delaunay
from meshes.generation.frame import GRID, SNAP, Frame
from meshes.generation.grading import grade
from meshes.generation.sizing import size_field
from meshes.geometry.polyline import number, offsets, self_crossing
from meshes.geometry.section import Section, damaged
from meshes.mesh import Mesh


def triangulate(section: Section, size: float | None = None, ground_points: Iterable[float] = ()) -> Mesh:
    """Mesh a section with graded six-node triangles that follow its regions.

    Args:
        section: what to mesh.
        size: element size at the face in m; about a quarter of the slope height by default.
        ground_points: x values at which the ground must have a node, such as the ends of a
            surcharge. Those outside the section are ignored.

    Returns:
        The Mesh, in m, with the section's regions and the boundaries "base", "sides" and "ground".

    Raises:
        GeometryError: for a size that is not positive, or a section too thin to mesh.

    Example:
        >>> from meshes import Slope
        >>> mesh = triangulate(Slope(height=10, angle=45).section(), size=2)
        >>> round(mesh.area), mesh.region_names
        (800, ('rock',))
    """
    import shapely

    if size is not None and number(size, "The element size") <= 0:
        raise GeometryError(f"The element size must be positive, not {size:g} m.")
    frame = Frame.of(section)
    marks = _marks(section, ground_points)
    outline = _outline(section, marks, frame)
    faces, labels, names = _faces(section, frame, outline)

    delaunay = _coarsest(faces)
    grade(delaunay, size_field(section, frame, size, marks))
    points, triangles = np.array(delaunay.points), delaunay.triangles()
    regions = np.full(len(triangles), labels[0])
    for face, label in zip(faces[1:], labels[1:], strict=True):
        regions[shapely.contains_xy(face, points[triangles].mean(1))] = label

    rim = np.array(
        [a for a, b in delaunay.segments if (a, b) in delaunay.apex and (b, a) not in delaunay.apex]
    )
    exact = frame.outward(points)
    exact[rim] = _onto(outline, exact[rim], 4 * GRID * frame.unit)
    mesh = Mesh.from_triangles(exact, triangles, regions, names)
    return replace(mesh, boundaries=_boundaries(mesh, section, 4 * GRID * frame.unit))


def region_names(section: Section) -> tuple[str, ...]:
    """Those that its mesh would have, without the work of meshing it."""
    frame = Frame.of(section)
    return tuple(_faces(section, frame, _outline(section, _marks(section, ()), frame))[2])


def _faces(section: Section, frame: Frame, outline: Floats) -> tuple[list, list[int], list[str]]:
    """The polygons to mesh, the region of each, and the regions' names in the section's order."""
    import shapely

    from meshes.generation.partition import partition

    _refuse_slivers(outline, frame)
    outline = frame.inward(outline)
    if section.fill is not None and not (section.layers or section.zones or section.damage):
        return [shapely.Polygon(outline)], [0], [section.fill]
    faces, owners = partition(section, frame, outline)
    given = [section.fill or "", *(x.name for x in section.layers), *(x.name for x in section.zones)]
    parts = [damaged(name, share) for share in section.bands for name in given]
    names = [name for name in dict.fromkeys([*given, *parts]) if name in owners]
    return faces, [names.index(owner) for owner in owners], names


def _marks(section: Section, ground_points: Iterable[float]) -> Floats:
    x = np.unique([number(x, "A ground point") for x in ground_points])
    x = x[(x >= section.ground[0][0]) & (x <= section.ground[-1][0])]
    return np.c_[x, section.ground_level(x)]


def _outline(section: Section, marks: Floats, frame: Frame) -> Floats:
    """The section's corners and the marks, from the base round the ground, alike for either hand."""
    import shapely

    ground = np.array(section.ground)[:: frame.hand]
    kept = shapely.get_coordinates(shapely.simplify(shapely.linestrings(frame.inward(ground)), 2 * GRID))
    ground = ground[np.isin(frame.inward(ground) @ [1, 1j], kept @ [1, 1j])]
    for mark in marks[:: frame.hand]:
        if np.linalg.norm(ground - mark, axis=1).min() > SNAP * frame.unit:
            segment = np.linalg.norm(offsets(mark[None], ground[:-1], ground[1:])[0], axis=1).argmin()
            ground = np.insert(ground, segment + 1, mark, axis=0)
    ring = np.vstack([[ground[0, 0], section.base], [ground[-1, 0], section.base], ground[::-1]])
    return ring[np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1) > 4 * GRID * frame.unit]


def _refuse_slivers(outline: Floats, frame: Frame) -> None:
    if (touching := self_crossing(frame.inward(np.vstack([outline, outline[:1]])))) is not None:
        raise GeometryError(
            f"The section is too thin to mesh at {place(frame.outward(touching))}. "
            "Move the ground or the base so that they meet exactly, or lie clearly apart."
        )


def _coarsest(faces: list) -> Delaunay:
    """The triangulation of the faces' own corners."""
    import shapely

    parts = shapely.get_parts(shapely.constrained_delaunay_triangles(faces))
    corners = shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]
    corners = np.where(signed_areas(corners)[:, None, None] > 0, corners, corners[:, ::-1])
    points, triangles = np.unique(corners @ [1, 1j], return_inverse=True)
    rings = [np.searchsorted(points, shapely.get_coordinates(r) @ [1, 1j]) for r in shapely.get_rings(faces)]
    segments = np.vstack([np.c_[ring[:-1], ring[1:]] for ring in rings])
    return Delaunay(np.c_[points.real, points.imag], triangles.reshape(-1, 3), segments)


def _onto(outline: Floats, points: Floats, hair: float) -> Floats:
    """Undo the frame's rounding: put points back on the true outline, and on its true corners."""
    import shapely

    following = np.roll(outline, -1, axis=0)
    tree = shapely.STRtree(shapely.linestrings(np.stack([outline, following], 1)))
    nearest = tree.nearest(shapely.points(points))
    start, end = outline[nearest], following[nearest]
    chord = end - start
    moved = start + chord * (((points - start) * chord).sum(1) / (chord**2).sum(1))[:, None]
    for corner in (start, end):
        moved = np.where(np.linalg.norm(points - corner, axis=1, keepdims=True) < hair, corner, moved)
    return moved


def _boundaries(mesh: Mesh, section: Section, hair: float) -> dict[str, Integers]:
    edges = mesh.outline()
    x, y = mesh.points[edges[:, :2]].transpose(2, 0, 1)
    base = (y < section.base + hair).all(1)
    sides = np.zeros(len(edges), bool)
    for end_x, end_y in (section.ground[0], section.ground[-1]):
        sides |= ((np.abs(x - end_x) < hair) & (y < end_y + hair)).all(1)
    return {"base": edges[base], "sides": edges[sides & ~base], "ground": edges[~base & ~sides]}

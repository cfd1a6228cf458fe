"""Joining lines that nearly meet, as drawn and typed lines do, so that no slivers are left."""

import numpy as np
import shapely

from meshes.element import Floats, Integers
from meshes.errors import GeometryError
from meshes.generation.frame import SNAP


def weld(outline: Floats, lines: list[shapely.Geometry]) -> list[shapely.LineString]:
    """The outline and the lines inside it, as segments that meet only at their ends.

    Points move by about `SNAP` at most. The outline keeps its shape, and only gains points.
    """
    for _ in range(8):
        ends = _segments(shapely.union_all(lines))
        points, inner = np.unique(ends @ [1, 1j], return_inverse=True)
        points, number, ring = _gather(outline, np.c_[points.real, points.imag])
        inner = _through_neighbours(points, number[inner.reshape(-1, 2)])
        rim = np.sort(np.c_[ring, np.roll(ring, -1)], axis=1)
        pairs = np.unique(np.vstack([rim, np.sort(inner, axis=1)]), axis=0)
        if shapely.multilinestrings(segments := shapely.linestrings(points[pairs])).is_simple:
            return list(segments)
        lines = list(segments)
    raise GeometryError(
        "Several lines of the section nearly coincide and could not be joined. "
        "Give lines that should coincide exactly the same points."
    )


def _segments(lines: shapely.Geometry) -> Floats:
    xy, part = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.stack([xy[:-1], xy[1:]], 1)[part[:-1] == part[1:]]


def _gather(outline: Floats, loose: Floats) -> tuple[Floats, Integers, Integers]:
    """Draw loose points on to the outline and on to one another.

    Returns the points that remain, each loose point's number among them, and the outline's in order.
    """
    corners, chords = len(outline), np.roll(outline, -1, axis=0) - outline
    sides = shapely.STRtree(shapely.linestrings(np.stack([outline, outline + chords], 1)))
    near, side = sides.query_nearest(shapely.points(loose), SNAP, all_matches=False)
    along = (((loose[near] - outline[side]) * chords[side]).sum(1) / (chords[side] ** 2).sum(1)).clip(0, 1)
    points = np.vstack([outline, loose])
    points[corners + near] = outline[side] + along[:, None] * chords[side]
    station = np.r_[np.arange(corners), np.full(len(loose), np.nan)]
    station[corners + near] = side + along

    # Each point draws in the later ones near it: corners first, then others on the outline.
    number = np.arange(len(points))
    rank = np.argsort(np.argsort(np.isnan(station), kind="stable"))
    pairs = shapely.STRtree(shapely.points(points)).query(shapely.points(points), "dwithin", 1.5 * SNAP).T
    pairs = pairs[(rank[pairs[:, 0]] < rank[pairs[:, 1]]) & (pairs[:, 1] >= corners)]
    gaps = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    for keeper, other in pairs[np.lexsort((gaps, rank[pairs[:, 1]]))].tolist():
        if number[keeper] == keeper and number[other] == other:
            number[other] = keeper
    kept, number = np.unique(number, return_inverse=True)
    ring = np.flatnonzero(~np.isnan(station[kept]))
    return points[kept], number[corners:], ring[np.argsort(station[kept][ring])]


def _through_neighbours(points: Floats, pairs: Integers) -> Integers:
    """Lead each segment through the points that lie next to it."""
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    tree = shapely.STRtree(shapely.points(points))
    segment, point = tree.query(shapely.linestrings(points[pairs]), "dwithin", SNAP)
    start, chord = points[pairs[segment, 0]], np.diff(points[pairs[segment]], axis=1)[:, 0]
    along = ((points[point] - start) * chord).sum(1) / (chord * chord).sum(1)
    order = np.lexsort((along, segment))
    order = order[(along[order] >= 0) & (along[order] <= 1)]
    return np.c_[point[order[:-1]], point[order[1:]]][np.diff(segment[order]) == 0]

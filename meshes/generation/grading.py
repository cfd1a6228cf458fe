"""Delaunay refinement (after Ruppert and Chew) to a size field, sparing thin layers."""

import math
from collections.abc import Callable

import numpy as np

from meshes.element import EDGES, Floats, Integers, cross, shape_quality
from meshes.errors import GeometryError
from meshes.generation.delaunay import Delaunay

SizeField = Callable[[Floats], Floats]

MAX_ELEMENTS = 50_000
SKINNY = math.sin(math.radians(26))  # triangles with a smaller angle are improved
BLUNT = math.cos(math.radians(115))  # and those with a larger one opposite a segment
# As shares of the local size: the least gap between two lines that gets well-shaped triangles,
# and the least edge that the mesh is graded down to.
THIN, TINY = 1 / 4, 1 / 24


def grade(mesh: Delaunay, size: SizeField) -> None:
    """Add points until the triangles have about the wanted size and a good shape, then smooth."""
    _divide_segments(mesh, size)
    for _ in range(200):
        count = len(mesh.points)
        for _ in range(200):
            if not _square_up(mesh, mesh.fresh_triangles()):
                break
        _improve(mesh, size)
        if len(mesh.points) == count:
            break
    for _ in range(3):
        _smooth(mesh)


def refuse_too_many(count: float) -> None:
    """Raise a GeometryError if this many elements are beyond the limit."""
    if count > MAX_ELEMENTS:
        raise GeometryError(
            f"The first mesh would have more than {MAX_ELEMENTS} elements. "
            "Choose a larger element size, or simplify the section's lines."
        )


def _divide_segments(mesh: Delaunay, size: SizeField) -> None:
    """Space points along each segment in proportion to the size field."""
    segments = sorted((a, b) for a, b in mesh.segments if a < b)
    ends = np.array(mesh.points)[segments]
    # Samples crowd towards the ends, where a long segment may meet small elements.
    along = (1 + np.tanh(np.linspace(-4, 4, 25)) / np.tanh(4)) / 2
    samples = ends[:, :1] + (along[1:, None] + along[:-1, None]) / 2 * (ends[:, 1:] - ends[:, :1])
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)[:, None] * np.diff(along)
    counts = np.cumsum(lengths / size(samples.reshape(-1, 2)).reshape(lengths.shape), axis=1)
    refuse_too_many(2 * (counts[:, -1] - 1).clip(min=0).sum())
    for (a, b), count, follows in zip(segments, counts, _followers(ends, size), strict=True):
        pieces = 1 if follows else max(1, int(count[-1] + 0.6))
        _divide(mesh, a, b, np.interp(np.linspace(0, count[-1], pieces + 1), np.r_[0, count], along).tolist())


def _followers(ends: Floats, size: SizeField) -> np.ndarray:
    """Segments that run close beside a longer one. They take their nodes from it, by `_square_up`."""
    import shapely

    chords, middles = ends[:, 1] - ends[:, 0], ends.mean(1)
    lengths, gaps = np.linalg.norm(chords, axis=1), THIN * size(middles)
    this, other = shapely.STRtree(shapely.linestrings(ends)).query(shapely.points(middles), "dwithin", gaps)
    rank = np.argsort(np.argsort(-lengths, kind="stable"))
    parallel = np.abs(cross(chords[this], chords[other])) < 2 * gaps[this] * lengths[other]
    return np.isin(np.arange(len(ends)), this[parallel & (rank[other] < rank[this])])


def _divide(mesh: Delaunay, a: int, b: int, stations: list[float]) -> None:
    """Split ab at the inner stations, the middle one first: that needs the fewest flips."""
    if len(stations) > 2:
        half, new = len(stations) // 2, len(mesh.points)
        mesh.split(a, b, (stations[half] - stations[0]) / (stations[-1] - stations[0]))
        _divide(mesh, a, new, stations[: half + 1])
        _divide(mesh, new, b, stations[half:])


def _longest_segments(mesh: Delaunay) -> Floats:
    """The length of the longest segment at each point; 0 at a free point."""
    points, ends = np.array(mesh.points), np.array(list(mesh.segments))
    longest = np.zeros(len(points))
    np.maximum.at(longest, ends[:, 0], np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1))
    return longest


def _improve(mesh: Delaunay, size: SizeField) -> None:
    """Put a point at the circumcentre of each large or skinny triangle, the largest first."""
    triangles, corners, sides, lengths = _measure(mesh, mesh.triangles(), np.argmin)
    refuse_too_many(len(triangles))
    u, v = sides[:, 0], -sides[:, 2]
    lever = u * lengths[:, 2:] ** 2 - v * lengths[:, :1] ** 2
    spoke = lever[:, ::-1] * [-1, 1] / (2 * cross(u, v)).clip(min=1e-300)[:, None]
    radius, shortest, wanted = np.hypot(*spoke.T), lengths[:, 0], size(corners.mean(1))

    skinny = _worth_improving(mesh, triangles, shortest, wanted)
    skinny &= np.maximum(shortest, TINY * wanted) < 2 * SKINNY * radius
    bad = np.flatnonzero(skinny | (lengths.max(1) > 1.45 * wanted))
    bad = bad[np.argsort(-radius[bad], kind="stable")]
    centres = corners[bad, 0] + spoke[bad]
    for (a, b, c), (x, y), floor in zip(
        triangles[bad].tolist(), centres.tolist(), (2 * TINY * wanted[bad]).tolist(), strict=True
    ):
        if (
            mesh.apex.get((a, b)) == c
            and (segment := mesh.insert((x, y), a, b))
            and mesh.length(*segment) > floor
        ):
            mesh.split(*segment, 0.5)


def _worth_improving(mesh: Delaunay, triangles: Integers, shortest: Floats, wanted: Floats) -> np.ndarray:
    """Whether a better shape comes at a fair price, for triangles with their shortest side first."""
    fixed = np.reshape(
        [(a, b) in mesh.segments for a, b in triangles[:, EDGES[:, :2]].reshape(-1, 2).tolist()], (-1, 3)
    )
    reach = _longest_segments(mesh)[triangles[:, :2]]
    junctions = np.bincount([a for a, _ in mesh.segments], minlength=len(mesh.points)) > 2
    # A side that spans a layer: within it, or where the layer ends on another line.
    bridges = np.where(fixed[:, 0], junctions[triangles[:, :2]].all(1), (reach > 0).all(1))
    surveyed = fixed[:, 0] & ~bridges & (reach.max(1) < THIN * wanted / 2)  # in a chain of short segments
    wedged = fixed[:, 1] & fixed[:, 2]  # the angle is the section's own
    return ~wedged & (surveyed | (shortest > np.where(bridges, THIN, TINY) * wanted))


def _square_up(mesh: Delaunay, triangles: Integers) -> bool:
    """Split each segment under the blunt corner that faces it, and tell whether there was any.

    Nodes then stand opposite one another across a thin layer. Its triangles are slender but
    right-angled, and it is large angles, not small ones, that spoil the interpolation.
    """
    count = len(mesh.points)
    triangles, _, sides, lengths = _measure(mesh, triangles, np.argmax)
    blunt = -(sides[:, 1] * sides[:, 2]).sum(1) < BLUNT * lengths[:, 1] * lengths[:, 2]
    shares = -(sides[:, 0] * sides[:, 2]).sum(1) / lengths[:, 0] ** 2
    blunt &= lengths.min(1) > 1e-3 * lengths[:, 0]
    for (a, b, c), share in zip(triangles[blunt].tolist(), shares[blunt].tolist(), strict=True):
        wedged = (a, c) in mesh.segments and (b, c) in mesh.segments
        if (a, b) in mesh.segments and mesh.apex.get((a, b)) == c and not wedged:
            mesh.split(a, b, share)
    return len(mesh.points) > count


def _measure(
    mesh: Delaunay, triangles: Integers, first: Callable[..., Integers]
) -> tuple[Integers, Floats, Floats, Floats]:
    """Triangles, corners, side vectors and side lengths, starting at the side that `first` picks."""
    corners = np.reshape([mesh.points[corner] for corner in triangles.ravel().tolist()], (-1, 3, 2))
    lengths = np.linalg.norm(corners[:, [1, 2, 0]] - corners, axis=2)
    turn = (first(lengths, axis=1)[:, None] + np.arange(3)) % 3
    triangles, corners = (
        np.take_along_axis(triangles, turn, 1),
        np.take_along_axis(corners, turn[..., None], 1),
    )
    return triangles, corners, corners[:, [1, 2, 0]] - corners, np.take_along_axis(lengths, turn, 1)


def _smooth(mesh: Delaunay) -> None:
    """Move free points to the mean of their neighbours, except where a poor triangle would worsen."""
    triangles, points = mesh.triangles(), np.array(mesh.points)
    target = np.zeros_like(points)
    np.add.at(target, triangles, points[triangles[:, [1, 2, 0]]])
    target /= np.bincount(triangles.ravel())[:, None]
    moving = _longest_segments(mesh) == 0
    least = np.minimum(shape_quality(points[triangles]), 0.75)
    while (
        worse := shape_quality((moved := np.where(moving[:, None], target, points))[triangles]) < least
    ).any():
        moving[triangles[worse]] = False
    mesh.points = [(x, y) for x, y in moved.tolist()]
    mesh.restore((a, b) for a, b in mesh.apex if a < b)

"""Lines of points: checking what users give, and measuring from them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from meshes.element import Floats, cross
from meshes.errors import GeometryError

Point = tuple[float, float]
Points = tuple[Point, ...]

MAX_POINTS = 5000
MAX_COORDINATE = 1e9


def number(value: float, what: str) -> float:
    """A finite number, or an error that names `what`."""
    try:
        if math.isfinite(value) and abs(value) <= MAX_COORDINATE:
            return float(value)
    except TypeError, OverflowError:
        pass
    raise GeometryError(f"{what} must be a number between -1e9 and 1e9, not {value!r}.")


def checked_points(points: ArrayLike, what: str, least: int) -> Floats:
    """Points as an array (k, 2) without repeats, or an error that names `what`."""
    try:
        xy = np.array(points, dtype=float)
    except TypeError, ValueError, OverflowError:
        xy = np.empty(0)
    if xy.ndim != 2 or xy.shape[1] != 2 or not len(xy):
        raise GeometryError(f"{what} must be a list of [x, y] points.")
    if len(xy) > MAX_POINTS:
        raise GeometryError(f"{what} has {len(xy)} points, and the limit is {MAX_POINTS}. Simplify the line.")
    if (bad := ~(np.abs(xy) <= MAX_COORDINATE).all(1)).any():
        raise GeometryError(f"{what}: point {bad.argmax() + 1} must be two numbers between -1e9 and 1e9.")
    xy = xy[np.r_[True, (np.diff(xy, axis=0) != 0).any(1)]]
    if len(xy) < least:
        raise GeometryError(f"{what} needs at least {least} different points.")
    return xy


def as_tuples(points: Floats) -> Points:
    """Points in the form that frozen dataclasses hold."""
    return tuple((x, y) for x, y in points.tolist())


def turns(line: Floats) -> Floats:
    """The angle in radians by which a line turns left at each inner point."""
    steps = np.diff(line, axis=0)
    return np.arctan2(cross(steps[:-1], steps[1:]), (steps[:-1] * steps[1:]).sum(1))


def offsets(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """The vectors (p, s, 2) from each point to the nearest place on each segment."""
    chords, reach = ends - starts, points[:, None] - starts
    along = (reach * chords).sum(2) / (chords**2).sum(1).clip(min=1e-300)
    return along.clip(0, 1)[..., None] * chords - reach


def self_crossing(line: Floats) -> Floats | None:
    """A place where a line (which may be closed) crosses or touches itself, if there is one."""
    import shapely

    if shapely.is_simple(shapely.linestrings(line)):
        return None
    if (back := np.abs(turns(line)) > math.pi - 1e-9).any():
        return line[1 + back.argmax()]
    segments = shapely.linestrings(np.stack([line[:-1], line[1:]], 1))
    first, second = shapely.STRtree(segments).query(segments, "intersects")
    apart = second - first > 1
    if (line[0] == line[-1]).all():
        apart &= second - first < len(segments) - 1
    if not apart.any():
        return line[0]
    return shapely.get_coordinates(segments[first[apart][0]].intersection(segments[second[apart][0]]))[0]

"""A constrained Delaunay triangulation that takes one new point at a time.

Plain Python is enough for the few hundred points of a first mesh, and starts sooner than any library.
"""

from collections.abc import Iterable

import numpy as np

from meshes.element import Floats, Integers
from meshes.geometry.polyline import Point

Edge = tuple[int, int]


class Delaunay:
    """Triangles held as `apex[a, b] = c` for each side of each counter-clockwise triangle abc.

    Segments (outline and interfaces, held in both directions) may be split, but are never flipped.
    """

    def __init__(self, points: Floats, triangles: Integers, segments: Integers) -> None:
        self.points: list[Point] = [(x, y) for x, y in points.tolist()]
        self.apex: dict[Edge, int] = {}
        self._added: list[tuple[int, int, int]] = []
        self.segments = {edge for a, b in segments.tolist() for edge in ((a, b), (b, a))}
        for a, b, c in triangles.tolist():
            self._add(a, b, c)
        self.restore(self.apex)

    def triangles(self) -> Integers:
        """The (m, 3) corners."""
        return np.array([(a, b, c) for (a, b), c in self.apex.items() if a < b and a < c], np.int64)

    def fresh_triangles(self) -> Integers:
        """Those that have appeared since this was last asked, as `triangles` would list them."""
        added, self._added = self._added, []
        first_sides = {min((a, b), (b, c), (c, a)) for a, b, c in added if self.apex.get((a, b)) == c}
        listed = [(*side, self.apex[side]) for side in filter(first_sides.__contains__, self.apex)]
        return np.array(listed, np.int64).reshape(-1, 3)

    def restore(self, edges: Iterable[Edge]) -> None:
        """Flip these edges, and those that they disturb, until all are Delaunay (Lawson)."""
        stack, apex = list(edges), self.apex
        while stack:
            a, b = stack.pop()
            if (a, b) in self.segments or (a, b) not in apex:
                continue
            c, d = apex[a, b], apex[b, a]
            if self._in_circle(a, b, c, self.points[d]):
                del apex[a, b], apex[b, a]
                self._add(a, d, c)
                self._add(d, b, c)
                stack += [(a, d), (d, b), (b, c), (c, a)]

    def split(self, a: int, b: int, share: float) -> None:
        """Put a point on the segment ab, at this share of the way from a."""
        (ax, ay), (bx, by), new = self.points[a], self.points[b], len(self.points)
        self.points.append((ax + share * (bx - ax), ay + share * (by - ay)))
        disturbed = []
        for start, end in ((a, b), (b, a)):
            self.segments.remove((start, end))
            self.segments.update([(start, new), (new, end)])
            if (c := self.apex.pop((start, end), None)) is not None:
                self._add(start, new, c)
                self._add(new, end, c)
                disturbed += [(end, c), (c, start)]
        self.restore(disturbed)

    def insert(self, point: Point, a: int, b: int) -> Edge | None:
        """Add a point that lies in the circumcircle of the triangle on ab (Bowyer and Watson).

        If a segment hides the point or lies too close to it, change nothing and return that segment.
        """
        c = self.apex[a, b]
        stack, cavity, rim = [(a, b), (b, c), (c, a)], [(a, b), (b, c), (c, a)], []
        while stack:
            a, b = stack.pop()
            if (a, b) not in self.segments and self._in_circle(b, a, c := self.apex[b, a], point):
                if (b, a) in cavity:
                    return None
                cavity += [(b, a), (a, c), (c, b)]
                stack += [(a, c), (c, b)]
            else:
                rim.append((a, b))
        # Seen from the point, a segment may span 120 degrees at most.
        spans = [(self._span(a, b, point), (a, b)) for a, b in rim]
        if blocked := [e for (sin, cos), e in spans if e in self.segments and sin < 1.73 * max(-cos, 1e-12)]:
            return max(blocked, key=lambda edge: self.length(*edge))
        if all(sin > 1e-12 for (sin, _), _ in spans):
            for edge in cavity:
                del self.apex[edge]
            for a, b in rim:
                self._add(a, b, len(self.points))
            self.points.append(point)
        return None

    def length(self, a: int, b: int) -> float:
        """The distance between two points."""
        (ax, ay), (bx, by) = self.points[a], self.points[b]
        return ((bx - ax) ** 2 + (by - ay) ** 2) ** 0.5

    def _add(self, a: int, b: int, c: int) -> None:
        self.apex[a, b], self.apex[b, c], self.apex[c, a] = c, a, b
        self._added.append((a, b, c))

    def _span(self, a: int, b: int, point: Point) -> tuple[float, float]:
        """Sine and cosine, times the same factor, of the angle from a to b seen from the point."""
        (ax, ay), (bx, by), (x, y) = self.points[a], self.points[b], point
        ax, ay, bx, by = ax - x, ay - y, bx - x, by - y
        return ax * by - ay * bx, ax * bx + ay * by

    def _in_circle(self, a: int, b: int, c: int, point: Point) -> bool:
        """Whether the point is inside the circle abc by more than round-off."""
        (ax, ay), (bx, by), (cx, cy), (x, y) = self.points[a], self.points[b], self.points[c], point
        ax, ay, bx, by, cx, cy = ax - x, ay - y, bx - x, by - y, cx - x, cy - y
        first = (ax * ax + ay * ay) * (bx * cy - by * cx)
        second = (bx * bx + by * by) * (cx * ay - cy * ax)
        third = (cx * cx + cy * cy) * (ax * by - ay * bx)
        return first + second + third > 1e-9 * (abs(first) + abs(second) + abs(third))

"""The ground of a section that is given as its whole outline, as Slide2 and RS2 export it."""

import numpy as np

from meshes.element import Floats, signed_areas
from meshes.errors import GeometryError, place
from meshes.geometry.polyline import self_crossing

HAIR = 1e-6  # share of the outline's size within which two coordinates are the same


def is_outline(line: Floats) -> bool:
    """Whether a line is closed, or runs along its lowest level from side to side and then goes on."""
    if len(line) < 4:
        return False
    hair = HAIR * np.ptp(line, axis=0).max()
    if np.abs(line[0] - line[-1]).max() <= hair:
        return True
    is_low = line[:, 1] <= line[:, 1].min() + hair
    along = np.abs(np.diff(line[:, 0]))[is_low[:-1] & is_low[1:]].sum()
    return not is_low.all() and bool(along >= np.ptp(line[:, 0]) - hair > 0)


def split_outline(line: Floats) -> tuple[Floats, Floats]:
    """The ground and the underside of an outline in any order, each from left to right, without its sides."""
    hair = HAIR * np.ptp(line, axis=0).max()
    ring = line[:-1] if np.abs(line[0] - line[-1]).max() <= hair else line
    if (crossing := self_crossing(np.vstack([ring, ring[:1]]))) is not None:
        raise GeometryError(
            f"The outline crosses itself at {place(crossing)}. Check the order of its points."
        )
    ring = ring[::-1] if signed_areas(ring - ring[0]) > 0 else ring  # clockwise: up the left side first
    x, y = ring.T
    slack = 1e3 * hair  # a side drawn by hand may lean a little
    left, right = np.flatnonzero(x <= x.min() + slack), np.flatnonzero(x >= x.max() - slack)

    def between(start: int, end: int) -> Floats:
        return np.roll(ring, -start, axis=0)[: (end - start) % len(ring) + 1]

    ground = between(left[y[left].argmax()], right[y[right].argmax()])
    return ground, between(right[y[right].argmin()], left[y[left].argmin()])[::-1]

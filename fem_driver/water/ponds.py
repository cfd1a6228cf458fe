"""Standing water, given by its level at each side of the section."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from fem_driver.core.checks import COORDINATE, checked
from fem_driver.errors import ModelError
from meshes import Section

COINCIDENT = 1e-9  # of the section's size


@dataclasses.dataclass(frozen=True)
class Levels:
    """Of the water at the sides of the section, in m. A side may have none."""

    left: float | None = None
    right: float | None = None

    @classmethod
    def of(cls, key: str, given: object) -> Levels:
        """From the mapping that a user gave as `key`."""
        levels = vars(given) if isinstance(given, Levels) else given
        if not isinstance(levels, Mapping) or levels.keys() - {"left", "right"}:
            raise ModelError(f"{key} takes a level for left, right or both, not {given!r:.60}")
        found = {side: checked(f"{key}.{side}", y, COORDINATE) for side, y in levels.items() if y is not None}
        if not found:
            raise ModelError(f"{key} needs a level, in m, for left, right or both")
        return cls(**found)

    def given(self) -> dict[str, float]:
        return {side: level for side, level in vars(self).items() if level is not None}


@dataclasses.dataclass(frozen=True)
class Pond:
    """Water at `level` from x = `start` to `end`. It has no `shore` if it covers all the ground."""

    side: str
    level: float
    start: float
    end: float
    shore: tuple[float, float] | None


def ponds_of(section: Section, levels: Levels, key: str) -> tuple[Pond, ...]:
    """A level above the ground at its side reaches to where the ground first rises above it."""
    ground = {"left": section.ground[0][1], "right": section.ground[-1][1]}
    ponds = tuple(
        _pond(section, side, level)
        for side, level in levels.given().items()
        if level > ground[side] + COINCIDENT * section.scale
    )
    for pond in ponds:
        if pond.shore is None and len(set(levels.given().values())) > 1:
            raise ModelError(
                f"{key}: {pond.side} = {pond.level:.10g} m covers all the ground, so the other side cannot "
                "have another level: lower it, or make both the same"
            )
    return ponds


def pond_level(ponds: tuple[Pond, ...], x: np.ndarray) -> np.ndarray:
    """At each x; −∞ where there is no pond."""
    level = np.full(np.shape(x), -np.inf)
    for pond in ponds:
        level[(pond.start <= x) & (x <= pond.end)] = pond.level
    return level


def pond_line(ponds: tuple[Pond, ...], section: Section) -> np.ndarray:
    """The same levels as a line from left to right, which runs below the base where there is no pond."""
    low, points = section.base - section.scale, []
    for pond in ponds:
        start, end = [(pond.start, low), (pond.start, pond.level)], [(pond.end, pond.level), (pond.end, low)]
        points += [point for point in start + end if np.isfinite(point[0])]
    return np.array(points or [(section.ground[0][0], ponds[0].level if ponds else low)])


def _pond(section: Section, side: str, level: float) -> Pond:
    hand = 1 if side == "left" else -1
    ground = np.array(section.ground)[::hand]
    if not (is_above := ground[:, 1] > level).any():
        return Pond(side, level, -np.inf, np.inf, None)
    first = is_above.argmax()
    (x0, y0), (x1, y1) = ground[first - 1 : first + 1].tolist()
    shore = x0 + (x1 - x0) * (level - y0) / (y1 - y0)
    reach = max(hand * shore, (hand * ground[:first, 0]).max()) + COINCIDENT * section.scale
    start, end = sorted([-hand * np.inf, hand * float(reach)])
    return Pond(side, level, start, end, (shore, level))

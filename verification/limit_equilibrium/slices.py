"""Bishop's (1955) equations, for many circles at once.

Each slice is in vertical equilibrium without interslice shear, and the whole mass in moment equilibrium:

    σn + τ tan α = w − u,    R Σ τ l = M,    τ = strength(σn)/F.
"""

import numpy as np

from fem_driver import Loads
from verification.limit_equilibrium.ground import Ground
from verification.limit_equilibrium.strength import Strength

FLATTEST_ARC = np.radians(0.5)
MAX_ITERATIONS = 40
TOLERANCE = 1e-5
LEAST_FACTOR = 1e-6
LEAST_DIVISOR = 0.02  # of 1 + tan α tan φ/F, at whose zero a slice's resistance is infinite


class Circles:
    """Arcs through two points of the ground.

    A row of `shapes` holds the distances of both along the ground, and a depth from 0 (the chord) to 1 (the
    deepest arc that stays above the base and does not overhang).
    """

    def __init__(self, ground: Ground, shapes: np.ndarray) -> None:
        (x1, y1), (x2, y2) = ground.point_at(shapes[:, :1]), ground.point_at(shapes[:, 1:2])
        half_chord, self._tilt = np.hypot(x2 - x1, y2 - y1) / 2, np.arctan2(y2 - y1, x2 - x1)
        # The arc touches the base where clearance sin θ = 1 − cos θ cos(tilt).
        clearance, cosine = ((y1 + y2) / 2 - ground.section.base) / half_chord, np.cos(self._tilt)
        touching = np.arctan2(clearance, cosine) + np.arccos(np.minimum(1 / np.hypot(clearance, cosine), 1))
        widest = np.minimum(touching, np.pi / 2 - np.abs(self._tilt))
        self.half_angle = np.maximum(shapes[:, 2:] * widest, FLATTEST_ARC)
        self.radius = half_chord / np.sin(self.half_angle)
        rise = self.radius * np.cos(self.half_angle)
        self.x, self.y = (x1 + x2) / 2 - rise * np.sin(self._tilt), (y1 + y2) / 2 + rise * cosine

    def points(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Evenly spaced points on each arc, from left to right."""
        angle = self._tilt + self.half_angle * np.linspace(-1, 1, count)
        return self.x + self.radius * np.sin(angle), self.y - self.radius * np.cos(angle)


class Slices:
    """The loads on `count` slices of each circle. Arrays have a row for each circle."""

    def __init__(self, ground: Ground, circles: Circles, count: int) -> None:
        x, y = circles.points(2 * count + 1)
        sides, width = x[:, ::2], np.diff(x[:, ::2])
        side_levels = np.hstack([y[:, :1], ground.level(sides[:, 1:-1]), y[:, -1:]])
        rises, self.length = np.diff(side_levels), 2 * circles.half_angle * circles.radius / count
        x, y = x[:, 1::2], y[:, 1::2]
        top = ground.level(x)
        self.in_rock = (top > y).all(axis=1) & (width > 0).all(axis=1)
        self.regions, self.levels, self.depth = ground.region(x, y), y, (top - y).max(axis=1)

        loads = ground.loads
        kh, kv = (loads.seismic.kh, loads.seismic.kv) if loads.seismic else (0.0, 0.0)
        weight, centroid = ground.column(x, np.maximum(top - y, 0))
        pond = ground.pond(x, top)
        surcharge, push = _applied(ground.loads, sides, rises)
        vertical = (1 + kv) * weight + pond + surcharge / width
        self.pressure = vertical - ground.pore_pressure(x, y, self.regions, weight)
        self.surcharge_share = np.sum(surcharge, axis=1) / (vertical * width).sum(axis=1)

        # Anticlockwise moments move the foot of the mass towards +x.
        # A uniform pressure has none, and left in, its error would swamp a small mass under deep water.
        uniform = pond.min(axis=1, keepdims=True)
        moments = (vertical - uniform) * width * (circles.x - x)
        moments += (pond - uniform) * rises * (circles.y - top)
        moments += push * (circles.y - top)
        # An earthquake acts out of whichever face the circle lies in.
        outwards = np.where(moments.sum(axis=1, keepdims=True) < 0, -1, 1)
        moments += outwards * kh * weight * width * (circles.y - top + centroid)
        moment = moments.sum(axis=1, keepdims=True)
        self.in_rock &= np.abs(moment[:, 0]) > 1e-9 * np.abs(moments).sum(axis=1)
        self.demand = np.abs(moment) / circles.radius / self.length
        self.tan_alpha = np.sign(moment) * (circles.x - x) / (circles.y - y)


def _applied(loads: Loads, sides: np.ndarray, rises: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The downward force of the surcharges on each slice, and that towards +x."""
    down, across = np.zeros((2, *rises.shape))
    for load in loads.surcharges:
        ends, lean = sides.clip(load.x[0], load.x[1]), np.radians(load.angle)
        force = np.diff(ends) * np.interp((ends[:, 1:] + ends[:, :-1]) / 2, load.x, load.pressures)
        down += force * np.cos(lean)
        across += force * (rises / np.diff(sides) if load.normal else np.sin(lean))
    return down, across


def factors_of_safety(slices: Slices, strength: Strength, guess: float) -> np.ndarray:
    """F of each circle, by Newton's method on 1/F: 0 where no strength would do, and inf if unsolved."""
    factors = np.full(len(slices.demand), np.inf)
    rows = np.flatnonzero(slices.in_rock)
    pressure, tan_alpha, regions = slices.pressure[rows], slices.tan_alpha[rows], slices.regions[rows]
    levels = slices.levels[rows]
    normal = pressure / (1 + 0.5 * np.maximum(tan_alpha, 0))
    inverse = np.full((len(rows), 1), 1 / guess)
    members = _members(regions)
    for _ in range(MAX_ITERATIONS if len(rows) else 0):
        cohesion, friction = _tangents(strength, members, normal, levels)
        reduced = True if strength.reduced.all() else strength.reduced[regions]
        share = np.where(reduced, inverse, 1.0)
        divisor = np.maximum(1 + share * friction * tan_alpha, LEAST_DIVISOR)
        resistance = np.maximum(cohesion + friction * pressure, 0) / divisor
        shear = share * resistance
        before, normal = normal, pressure - shear * tan_alpha

        demand = slices.demand[rows]
        growth = (reduced * resistance / divisor).sum(axis=1, keepdims=True)
        step = (demand - shear.sum(axis=1, keepdims=True)) / growth
        inverse = np.clip(inverse + step, inverse / 4, 4 * inverse)
        settled = (friction * share * np.abs(normal - before)).sum(axis=1) <= 300 * TOLERANCE * demand[:, 0]
        done = settled & (np.abs(step) <= TOLERANCE * inverse)[:, 0]
        factors[rows[done]] = 1 / inverse[done, 0]
        hopeless = inverse[:, 0] > 1 / LEAST_FACTOR
        factors[rows[hopeless]] = 0.0
        if (done := done | hopeless).all():
            break
        if done.any():
            rows, pressure, tan_alpha, regions, levels, normal, inverse = (
                values[~done] for values in (rows, pressure, tan_alpha, regions, levels, normal, inverse)
            )
            members = _members(regions)
    return factors


def _members(regions: np.ndarray) -> dict[int, np.ndarray]:
    """The slices in each region, counted row by row."""
    counts, order = np.bincount(regions.ravel()), np.argsort(regions.astype(np.int16), None, "stable")
    ends = counts.cumsum()
    return {k: order[ends[k] - counts[k] : ends[k]] for k in np.flatnonzero(counts).tolist()}


def _tangents(
    strength: Strength, members: dict[int, np.ndarray], normal: np.ndarray, levels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    cohesion, friction = np.empty((2, normal.size))
    for region, inside in members.items():
        cohesion[inside], friction[inside] = strength.tangent(
            region, normal.take(inside), levels.take(inside)
        )
    return cohesion.reshape(normal.shape), friction.reshape(normal.shape)

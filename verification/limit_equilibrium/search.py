"""The search for the critical circle: a grid, then a shrinking cloud round each of its best circles."""

import itertools
from collections.abc import Iterator

import numpy as np

from verification.limit_equilibrium.ground import Ground
from verification.limit_equilibrium.slices import Circles, Slices, factors_of_safety
from verification.limit_equilibrium.strength import Strength

DEPTHS = (0.12, 0.35, 0.6, 0.8, 1.0)
MAX_FACES = 12
#: The stages of the search: circles followed, slices on each, rounds, and the first reach in chords.
STAGES = ((6, 24, 4, 0.2), (3, 64, 4, 0.08), (1, 200, 7, 0.04))
FINAL_SLICES = 2000
SKIN_CIRCLES = 24
FINALISTS = 4
SLIVER = 0.02  # thin slices raise a factor by more than this only where they meet another layer
CLOUD = 26
SHORTEST = 0.01  # chord, in slope heights


def critical_circle(ground: Ground, strength: Strength, min_depth: float = 0.0) -> tuple[np.ndarray, float]:
    """The shape (see `Circles`) with the least factor of safety, and that factor, which may be 0 or inf."""
    search = _Search(ground, strength, min_depth)
    shapes = _grid(ground)
    factors = search.evaluate(shapes, 16)
    winners = shapes[_distinct_best(shapes, factors, 2 * STAGES[0][0])]
    winners = np.vstack([winners, _weakest_skin(search, ground)])
    # Thick slices favour circles whose slices happen to miss a strong layer, so each stage judges afresh.
    for kept, count, rounds, reach in STAGES:
        starts = winners[_distinct_best(winners, search.evaluate(winners, count), kept)]
        if not len(starts):
            return np.zeros(3), np.inf
        winners = np.vstack([winners, *search.descend(starts, count, rounds, reach)])
    coarse = search.evaluate(winners, STAGES[-1][1])
    winners, coarse = winners[np.argsort(coarse)], np.sort(coarse)
    factors = search.evaluate(winners[:FINALISTS], FINAL_SLICES)
    if factors.min() > (1 + SLIVER) * coarse[0]:
        # The best circles have crept into a strong layer by less than a slice, so all get a fair trial.
        factors = search.evaluate(winners, FINAL_SLICES)
        start = winners[[factors.argmin()]]
        winners = np.vstack([start, *search.descend(start, FINAL_SLICES, *STAGES[-1][2:])])
        factors = search.evaluate(winners, FINAL_SLICES)
    factors = factors if np.isfinite(factors).any() else search.evaluate(winners, STAGES[-1][1])
    return winners[factors.argmin()], float(factors.min())


def least_near(ground: Ground, strength: Strength, surface: np.ndarray, min_depth: float) -> float:
    """The factor of the best circle that can be reached from one between the ends of a failure surface."""
    import shapely

    search, line = _Search(ground, strength, min_depth), shapely.LineString(ground.profile)
    ends = np.sort(shapely.line_locate_point(line, shapely.points(surface[[0, -1]])))
    corners = ground.distance[np.abs(ground.distance - ends[:, None]).argmin(axis=1)]
    # A surface that ends at a toe misses it by a little, and so would its circle.
    shapes = np.array(
        [(*pair, depth) for pair in itertools.product(*zip(ends, corners, strict=True)) for depth in DEPTHS]
    )
    shapes = shapes[np.abs(shapes[:, :2] - ends).max(axis=1) <= STAGES[0][3] * np.ptp(ends)]
    best = shapes[[search.evaluate(shapes, STAGES[0][1]).argmin()]]
    for stage in STAGES:
        *_, best = search.descend(best, *stage[1:])
    return float(search.evaluate(best, FINAL_SLICES)[0])


class _Search:
    def __init__(self, ground: Ground, strength: Strength, min_depth: float) -> None:
        self._ground, self._strength, self._min_depth = ground, strength, min_depth
        self._least = 1.0
        self._rounds = itertools.count()

    def evaluate(self, shapes: np.ndarray, count: int) -> np.ndarray:
        with np.errstate(all="ignore"):
            slices = Slices(self._ground, Circles(self._ground, shapes), count)
            slices.in_rock &= shapes[:, 1] - shapes[:, 0] >= SHORTEST * self._ground.section.height
            slices.in_rock &= slices.depth >= self._min_depth
            factors = factors_of_safety(slices, self._strength, self._least)
        if 0 < (least := float(factors.min(initial=np.inf))) < np.inf:
            self._least = least
            self._strength.expect(least)
        return factors

    def descend(self, shapes: np.ndarray, count: int, rounds: int, reach: float) -> Iterator[np.ndarray]:
        """Move each circle to the best of a cloud round it, round by round."""
        reaches, limits = np.full(len(shapes), reach), [*self._ground.distance[[-1, -1]], 1]
        for _ in range(rounds):
            moves, chord = _moves(next(self._rounds)), shapes[:, 1] - shapes[:, 0]
            sizes = reaches[:, None] * np.column_stack([chord, chord, np.full_like(chord, 1.5)])
            cloud = np.clip(shapes[:, None] + sizes[:, None] * moves, 0, limits)
            best = self.evaluate(cloud.reshape(-1, 3), count).reshape(len(shapes), -1).argmin(axis=1)
            shapes = cloud[np.arange(len(shapes)), best]
            reaches = reaches * np.where(np.abs(moves[best]).max(axis=1) > 0.7, 1.0, 0.55)
            yield shapes


def _moves(number: int) -> np.ndarray:
    """No move, then a fresh part of an evenly spread sequence.

    The best circle often ends at a corner of the ground, so some moves leave either end in place.
    """
    counts = np.arange(number * CLOUD, (number + 1) * CLOUD)[:, None]
    spread = 2 * ((0.5 + counts * 1.2207440846 ** -np.arange(1.0, 4.0)) % 1) - 1
    spread[0::3, 0] = spread[1::3, 1] = 0
    return np.vstack([np.zeros(3), np.eye(3), -np.eye(3), spread])


def _grid(ground: Ground) -> np.ndarray:
    """Circles at the scale of the whole slope, of its highest faces, of each outcrop and each surcharge."""
    section, profile, distance = ground.section, ground.profile, ground.distance
    toe, crest = (
        distance[np.abs(profile - end).sum(axis=1).argmin()] for end in (section.toe, section.crest)
    )
    low, high = sorted((toe, crest))
    size = max(section.height, (high - low) / 3)
    beyond = size * np.array([0.08, 0.2, 0.4, 0.8, 1.5])
    stations = [
        np.r_[np.linspace(low, high, 7), low - beyond, high + beyond, np.linspace(0, distance[-1], 5)]
    ]
    rises = np.abs(np.diff(profile[:, 1]))
    faces = [i for i in np.argsort(-rises, kind="stable")[:MAX_FACES] if rises[i] > 0.02 * section.height]
    spans = [distance[i : i + 2] for i in faces if tuple(distance[i : i + 2]) != (low, high)]
    spans += [np.interp(load.x, profile[:, 0], distance) for load in ground.loads.surcharges[:MAX_FACES]]
    stations += [start + (end - start) * np.array([-1, -0.25, 0, 1, 1.25, 2]) for start, end in spans]
    stations += [np.linspace(start, end, 6) for start, end in _outcrops(ground, low, high)]
    pairs = {
        pair
        for line in stations
        for pair in itertools.combinations(sorted(set(line.clip(0, distance[-1]))), 2)
    }
    if len(profile) > MAX_FACES:  # a surveyed face may fail at any bump
        for count in (12, 48):
            line = np.linspace(low, high, count + 1)
            pairs |= set(zip(line[:-2], line[2:], strict=True))
    return np.array([(*pair, depth) for pair in sorted(pairs) for depth in DEPTHS])


def _weakest_skin(search: _Search, ground: Ground) -> np.ndarray:
    """The best of short, shallow circles along each high face: a wet or cohesionless skin may slide alone."""
    rises = np.abs(np.diff(ground.profile[:, 1]))
    faces = [ground.distance[i : i + 2] for i in np.argsort(-rises, kind="stable")[:MAX_FACES] if rises[i]]
    pairs = [pair for a, b in faces for pair in itertools.pairwise(np.linspace(a, b, SKIN_CIRCLES + 1))]
    shapes = np.array([(*pair, DEPTHS[0]) for pair in pairs])
    return shapes[search.evaluate(shapes, 8).argmin()]


def _outcrops(ground: Ground, low: float, high: float) -> list[tuple[float, float]]:
    """The stretches of the face that each lie in one region, where there are several."""
    distance = np.linspace(low, high, 400)
    x, y = ground.point_at(distance)
    changes = np.flatnonzero(np.diff(ground.region(x, y - 1e-3 * ground.section.height)))[: 2 * MAX_FACES]
    return list(itertools.pairwise([low, *distance[changes], high])) if len(changes) else []


def _distinct_best(shapes: np.ndarray, factors: np.ndarray, count: int) -> list[int]:
    """The best circles, leaving out close neighbours of a better one."""
    chosen: list[int] = []
    factors = factors.copy()
    while len(chosen) < count and np.isfinite(factors).any():
        chosen.append(int(factors.argmin()))
        start, end, _ = best = shapes[chosen[-1]]
        factors[(np.abs(shapes - best) <= [0.2 * (end - start), 0.2 * (end - start), 0.3]).all(axis=1)] = (
            np.inf
        )
    return chosen

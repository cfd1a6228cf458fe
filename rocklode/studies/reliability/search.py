"""The search for design points: one for the mechanism that governs at the medians, and one for each rival.

A search is a generator. It yields the cases that it needs and is sent their answers, so that the searches of
a whole grid share the workers.
"""

import abc
import dataclasses
import math
from collections.abc import Generator
from typing import Any

import numpy as np

from rocklode.studies.planning.correlation import JointDistribution
from rocklode.studies.reliability.tangent import REACH, Tangent

type Work[Found] = Generator[list[Any], list[Any], Found]

SETTLED = 0.1  # a step in u that ends a search; the error in β is of its square
LONGEST_STEP = 4.0
MOST_STEPS, MOST_RETREATS = 12, 3
#: A rival counts if its probability is this share of the first mechanism's.
RIVAL_SHARE = 0.03
#: Probes go this much further out than such a rival's β, since it may depend on several keys.
PROBE_REACH = 1.3
RIVAL_DROP = 0.02  # by this share F must lie below the first mechanism's, for a probe to be followed
SAME_DIRECTION = 0.9  # the cosine beyond which two design points are one


class LimitState(abc.ABC):
    """The factor of safety over the standard normal space of `joint`. `noise` is its relative error."""

    joint: JointDistribution
    noise: float

    @abc.abstractmethod
    def factors(self, points: list[np.ndarray]) -> Work[list[float | None]]:
        """0 where the slope is unstable, inf where it is infinitely safe, and None where it is unknown."""

    @abc.abstractmethod
    def gradients(self, point: np.ndarray) -> Work[np.ndarray | None]:
        """d ln F / d value of each key, at a point that has a factor."""


@dataclasses.dataclass(frozen=True)
class Ending:
    """Where a search ended. It has a `tangent` if it settled."""

    point: np.ndarray
    tangent: Tangent | None = None

    @property
    def index(self) -> float:
        """β, which is infinite if there is no design point."""
        assert self.tangent
        point = self.tangent.design_point
        return self.tangent.sign * (math.inf if point is None else float(np.linalg.norm(point)))

    @property
    def direction(self) -> np.ndarray:
        """The unit vector in which the factor falls fastest at the design point."""
        assert self.tangent and self.tangent.design_point is not None
        return _heading(self.tangent, self.tangent.design_point)


def find_design_points(state: LimitState) -> Work[list[Ending]]:
    """The search from the medians, then those of rival mechanisms. Any may not have settled."""
    endings = [(yield from _descend(state, np.zeros(len(state.joint.marginals)), []))]
    first = endings[0].tangent
    if not first or first.sign < 0:
        return endings
    limit = rival_limit(endings[0].index)
    for probe in (yield from _probes(state, first, min(PROBE_REACH * limit, REACH - 2))):
        known = [each.direction for each in endings if each.tangent and math.isfinite(each.index)]
        if ending := (yield from _rival(state, probe, known, limit)):
            endings.append(ending)
    return endings


def rival_limit(index: float) -> float:
    """The greatest β at which a rival counts."""
    from scipy.special import ndtr, ndtri

    return min(float(-ndtri(RIVAL_SHARE * ndtr(-index))), REACH)


def _rival(
    state: LimitState, probe: np.ndarray, known: list[np.ndarray], limit: float
) -> Work[Ending | None]:
    ending = yield from _descend(state, probe, known)
    if not ending.tangent:
        (factor,) = yield from state.factors([probe])
        return ending if factor is not None and factor < 1 and np.linalg.norm(ending.point) < limit else None
    is_new = 0 < ending.index < limit and not _is_among(ending.direction, known)
    return ending if is_new else None


def _descend(state: LimitState, u: np.ndarray, known: list[np.ndarray]) -> Work[Ending]:
    """From tangent to tangent (Rackwitz & Fiessler 1978), until it settles or heads a `known` way."""
    last = 0 * u
    for _ in range(MOST_STEPS):
        for _ in range(MOST_RETREATS + 1):
            if (tangent := (yield from _tangent(state, u))) or not u.any():
                break
            last = last / 2 if last.any() else u / 4
            u = u - last
        if not tangent:
            return Ending(u)
        target = tangent.design_point
        step = (tangent.utmost if target is None else target) - u
        if _has_settled(tangent, step, state.noise) or _is_among(_heading(tangent, u + step), known):
            return Ending(u, tangent)
        swings = step @ last < 0 and step @ step > last @ last / 4
        last = step * min(0.5 if swings else 1.0, LONGEST_STEP / np.linalg.norm(step))
        u = u + last
    return Ending(u)


def _tangent(state: LimitState, u: np.ndarray) -> Work[Tangent | None]:
    (factor,) = yield from state.factors([u])
    if not factor or math.isinf(factor) or (gradients := (yield from state.gradients(u))) is None:
        return None
    return Tangent(state.joint, u, factor, gradients)


def _has_settled(tangent: Tangent, step: np.ndarray, noise: float) -> bool:
    """Without a design point: if it is well on its way to the end of its reach, and the rest adds little."""
    length = float(np.linalg.norm(step))
    if tangent.design_point is None:
        is_far = float(np.linalg.norm(tangent.u)) > LONGEST_STEP - SETTLED
        return length < SETTLED or (is_far and tangent.margin(tangent.utmost) / (tangent.factor - 1) > 0.5)
    return length < max(SETTLED, min(noise / 2 / float(np.linalg.norm(tangent.normal(tangent.u)) or 1), 1))


def _probes(state: LimitState, first: Tangent, reach: float) -> Work[list[np.ndarray]]:
    """Move each key alone far the wrong way. Where the slope is weaker than foreseen, a rival may govern."""
    pairs = zip(state.joint.mixing, first.slopes(first.u), strict=True)
    faint = 0.02 * np.abs(first.slopes(first.u)).max()
    probes = [way * reach * axis for axis, slope in pairs for way in (-1, 1) if way * slope <= faint]
    suspects = []
    for _ in range(MOST_RETREATS):
        found = list(zip(probes, (yield from state.factors(probes)), strict=True))
        suspects += [
            (f, u) for u, f in found if f is not None and f < (1 - RIVAL_DROP) * (1 + first.margin(u))
        ]
        probes = [0.7 * u for u, factor in found if factor is None]
    return [u for _, u in sorted(suspects, key=lambda suspect: suspect[0])]


def _heading(tangent: Tangent, u: np.ndarray) -> np.ndarray:
    normal = tangent.normal(u)
    return -normal / (np.linalg.norm(normal) or 1.0)


def _is_among(direction: np.ndarray, known: list[np.ndarray]) -> bool:
    return any(direction @ other > SAME_DIRECTION for other in known)


def union_probability(indices: list[float], directions: list[np.ndarray]) -> float:
    """That any of several mechanisms fails, the likeliest first. Ditlevsen's upper bound, exact for two."""
    from scipy.integrate import quad
    from scipy.special import ndtr

    def both(i: int, j: int) -> float:
        rho = float(np.clip(directions[i] @ directions[j], -0.999999, 0.999999))

        def density(u: float) -> float:
            return math.exp(-u * u / 2) * ndtr((rho * u - indices[j]) / math.sqrt(1 - rho**2))

        return quad(density, indices[i], indices[i] + 10, epsabs=0)[0] / math.sqrt(2 * math.pi)

    alone = (
        ndtr(-index) - max((both(i, j) for j in range(i)), default=0.0) for i, index in enumerate(indices)
    )
    return min(float(sum(alone)), 1.0)

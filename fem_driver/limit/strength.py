"""The strength at a stress point under each definition of the factor of safety.

Collapse does not depend on elasticity, so all share one stand-in with a shear modulus of 1.
"""

import abc
import copy
import dataclasses
import functools
import math
from typing import NamedTuple, Self

import numpy as np

from constitutive import Material
from constitutive.envelopes.mohr import MohrEnvelope
from constitutive.plasticity.convexity import yield_surface
from constitutive.plasticity.kernels.loops import integrate_points
from fem_driver.core.elements import plane_moduli
from fem_driver.core.kernels import envelope, newton
from fem_driver.core.stress_points import doubles
from fem_driver.errors import SolverFailure
from fem_driver.limit.gradient import Gradient
from fem_driver.model.analysis import Analysis

POISSON = 1 / 6
YOUNG = 2 * (1 + POISSON)
BULK = 1 / (1 - 2 * POISSON)  # in the plane
MODULI = plane_moduli(YOUNG, POISSON)
COMPLIANCE = np.linalg.inv(MODULI)
Response = tuple[np.ndarray, np.ndarray]


class Increment(NamedTuple):
    """At every point, a strain from a stress, and room for the stress and tangent that it leads to."""

    start: np.ndarray
    strain: np.ndarray
    stress: np.ndarray
    tangent: np.ndarray

    @classmethod
    def of(cls, start: np.ndarray, strain: np.ndarray, room: np.ndarray | None = None) -> Self:
        tangent = np.empty((len(start), 4, 4)) if room is None else room
        return cls(doubles(start), doubles(strain), np.empty(start.shape), tangent)


@dataclasses.dataclass(frozen=True)
class Sites:
    """What a strength may need to know of each point.

    That is a unit vector where it has a direction, its level, and for a link the least and greatest stress.
    """

    axes: np.ndarray
    levels: np.ndarray
    limits: np.ndarray

    @classmethod
    def plain(cls, count: int) -> Sites:
        return cls(np.zeros((count, 2)), np.zeros(count), np.zeros((count, 2)))

    def __getitem__(self, rows: np.ndarray) -> Sites:
        return Sites(self.axes[rows], self.levels[rows], self.limits[rows])


class Strength(abc.ABC):
    """A convex set of stresses that shrinks as the factor grows.

    With a `gradient` it is that of the reference material, times each point's own number in `scales`.
    """

    gradient: Gradient | None = None
    scales: np.ndarray = np.ones(1)
    is_plane = True  # the out-of-plane stress plays no part

    @abc.abstractmethod
    def respond(self, factor: float, points: np.ndarray, step: Increment) -> None:
        """Fill in the stress and tangent of these points, with the strength that `factor` leaves."""

    def update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        """Stress and tangent after `strain` from `start`, at all of its points."""
        self.respond(factor, np.arange(len(start)), step := Increment.of(start, strain))
        return step.stress, step.tangent

    def pad(self, factor: float, points: np.ndarray, step: Increment, cohesion: np.ndarray) -> None:
        """Give the points that have responded a fictitious cohesion too, which the factor divides."""
        newton.pad(MODULI, COMPLIANCE, POISSON if self.is_plane else -1.0, points, cohesion, factor, *step)

    def at(self, sites: Sites) -> Self:
        """This strength for these points, in their order."""
        if self.gradient is None:
            return self
        placed = copy.copy(self)
        placed.scales = self.gradient.scales(sites.levels)
        return placed

    def _uniform(self, material: Material, stress: float) -> Material:
        """The material whose surface is to be used, once any gradient is noted."""
        self.gradient = Gradient.of(material, stress)
        return self.gradient.reference if self.gradient else material


class ArrayStrength(Strength):
    """One that is written for whole arrays of its own points."""

    def respond(self, factor: float, points: np.ndarray, step: Increment) -> None:
        scales, start, strain = self.scales[:, None], step.start[points], step.strain[points]
        stress, step.tangent[points] = self._update(factor, start / scales, strain / scales)
        step.stress[points] = scales * stress

    @abc.abstractmethod
    def _update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        """The same as `update`, for the reference material."""


class LinkStrength(ArrayStrength):
    """A link's stress lies between its limits, divided by the factor."""

    _limits = np.empty((0, 2))

    def at(self, sites: Sites) -> Self:
        placed = copy.copy(self)
        placed._limits = sites.limits
        return placed

    def _update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        stress, tangent = np.zeros_like(start), np.zeros((len(start), 4, 4))
        trial, (least, most) = start[:, 0] + strain[:, 0] / COMPLIANCE[0, 0], self._limits.T / factor
        stress[:, 0], tangent[:, 0, 0] = (
            trial.clip(least, most),
            (least < trial) * (trial < most) / COMPLIANCE[0, 0],
        )
        return stress, tangent


def with_margin(lines: MohrEnvelope, margin: float) -> MohrEnvelope:
    """Inside the true envelope by a share of τ, or outside it where the `margin` is negative."""
    return lines.inscribed(margin) if margin > 0 else lines.widened(-margin) if margin else lines


class PlaneStrength(Strength):
    """The plane-strain envelope, reduced as the analysis defines the factor.

    `stress` is the order of magnitude of the stresses in the slope. `sigma2_ratio` fixes σ2, as
    "deviatoric" requires here.
    """

    def __init__(
        self,
        material: Material,
        analysis: Analysis,
        stress: float,
        sigma2_ratio: float | None,
        margin: float = 0.0,
    ) -> None:
        material = self._uniform(material, stress)
        self._around = functools.cache(
            lambda size: with_margin(MohrEnvelope.of(material, size, sigma2_ratio), margin)
        )
        self._around(stress)  # a material with no envelope is refused here
        self._analysis, self._stress, self._sigma2_ratio = analysis, stress, sigma2_ratio
        self.table = functools.lru_cache(4)(self._tabulate)

    def respond(self, factor: float, points: np.ndarray, step: Increment) -> None:
        envelope.integrate_envelope(self.table(factor), self.scales, BULK, points, *step)

    def uniaxial_strength(self, factor: float, axes: np.ndarray) -> np.ndarray:
        """Along each axis, for a rock whose cut-off lies at zero."""
        table = self.table(factor)
        has_corner = len(table) > 1 and table[0, envelope.SLOPE_AFTER] == 1
        centre = table[1, envelope.CENTRE] - table[1, envelope.REACH_BEFORE] if has_corner else 0.0
        return np.full(len(axes), 2 * centre) * self.scales

    def _tabulate(self, factor: float) -> np.ndarray:
        apex, intercepts, slopes = self._lines(factor)
        table = np.empty((len(slopes), envelope.COLUMNS))
        return table[: envelope.tabulate(apex, intercepts, slopes, table)]

    def _lines(self, factor: float) -> tuple[float, np.ndarray, np.ndarray]:
        """The apex, and the lines R = intercept + slope S that bound a Mohr circle's radius and centre."""
        reduction = self._analysis.reduction
        # Multiplied loads may leave the decades of stress that one envelope spans.
        size = self._stress * (100.0 ** int(math.log10(factor) / 2) if reduction == "gravity" else 1.0)
        lines = self._around(size).reduced(
            factor if reduction == "shear" else 1.0, self._analysis.davis, self._analysis.reduce_tension
        )
        out_of_reach = 1e6 * (size + lines.cohesion[0])
        cut_off = out_of_reach if math.isinf(lines.cut_off) else lines.cut_off
        cosine = 1 / np.sqrt(1 + lines.friction**2)
        intercepts, slopes = (
            np.append(cut_off, lines.cohesion * cosine),
            np.append(1.0, lines.friction * cosine),
        )
        if reduction == "gravity":
            return -cut_off / factor, intercepts / factor, slopes
        if reduction == "deviatoric":
            assert self._sigma2_ratio is not None
            # The mean stress S + (2b − 1) R/3 stays as R is multiplied by the factor.
            divisor = np.maximum(factor + slopes * (2 * self._sigma2_ratio - 1) * (factor - 1) / 3, 1e-9)
            return -cut_off, intercepts / divisor, slopes / divisor
        return -cut_off, intercepts, slopes


class DeviatorReduced(ArrayStrength):
    """The full surface, shrunk towards the hydrostatic axis."""

    is_plane = False

    def __init__(self, material: Material, stress: float) -> None:
        material = self._uniform(material, stress)
        self._surface = yield_surface(material.criterion)
        self._tensile_strength = material.tensile_strength

    def _update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        model = self._surface.model(YOUNG, POISSON, None, self._tensile_strength, factor)
        stress, tangent, modes = (
            np.empty_like(start),
            np.empty((len(start), 4, 4)),
            np.empty(len(start), np.int8),
        )
        integrate_points(model, start, strain, stress, np.empty_like(start), tangent, modes)
        if modes.min(initial=0) < 0:
            raise SolverFailure("the return mapping failed at a Gauss point")
        return stress, tangent


def rock_strength(material: Material, analysis: Analysis, stress: float) -> Strength:
    """`stress` is the order of magnitude of the stresses in the slope."""
    if analysis.reduction == "deviatoric":
        return DeviatorReduced(material, stress)
    return PlaneStrength(material, analysis, stress, analysis.sigma2_ratio)

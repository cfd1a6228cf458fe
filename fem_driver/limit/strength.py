"""The strength at a stress point under each definition of the factor of safety.

Collapse does not depend on elasticity, so all share one stand-in with a shear modulus of 1.
"""

import functools
import math
from typing import Protocol

import numpy as np

from constitutive import Material
from constitutive.envelopes.mohr import MohrEnvelope
from constitutive.plasticity.convexity import yield_surface
from constitutive.plasticity.kernels.loops import integrate_points
from fem_driver.core.elements import plane_moduli
from fem_driver.core.kernels import envelope
from fem_driver.errors import SolverFailure
from fem_driver.model.analysis import Analysis
from fem_driver.tuning import TUNING

POISSON = TUNING.stand_in_poisson
YOUNG = 2 * (1 + POISSON)
MODULI = plane_moduli(YOUNG, POISSON)
COMPLIANCE = np.linalg.inv(MODULI)
Response = tuple[np.ndarray, np.ndarray]


class Strength(Protocol):
    """A convex set of stresses that shrinks as the factor grows."""

    def update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        """Stress and tangent after `strain` from `start`, with the strength that `factor` leaves."""


class ShearReduced:
    """The plane-strain envelope, with its shear strength divided by the factor."""

    def __init__(self, material: Material, analysis: Analysis, stress: float) -> None:
        self._envelope = MohrEnvelope.of(material, stress, analysis.sigma2_ratio)
        self._davis = analysis.davis
        self._stress = stress
        self._table = functools.lru_cache(4)(self._tabulate)

    def update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        stress, tangent = np.empty_like(start), np.empty((len(start), 4, 4))
        envelope.integrate_envelope(
            self._table(factor), 1 / (1 - 2 * POISSON), start, strain, stress, tangent
        )
        return stress, tangent

    def _tabulate(self, factor: float) -> np.ndarray:
        lines = self._envelope.reduced(factor, self._davis)
        out_of_reach = 1e6 * (self._stress + lines.cohesion[0])
        cut_off = out_of_reach if math.isinf(lines.cut_off) else lines.cut_off
        table = np.empty((len(lines.friction) + 1, envelope.COLUMNS))
        return table[: envelope.tabulate(lines.cohesion, lines.friction, cut_off, table)]


class DeviatorReduced:
    """The full surface, shrunk towards the hydrostatic axis."""

    def __init__(self, material: Material) -> None:
        self._surface = yield_surface(material.criterion)
        self._tensile_strength = material.tensile_strength

    def update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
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


class GravityLoaded(DeviatorReduced):
    """The full surface, shrunk towards the origin: the same as multiplying all loads."""

    def update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        stress, tangent = super().update(1.0, factor * start, factor * strain)
        return stress / factor, tangent


def rock_strength(material: Material, analysis: Analysis, stress: float) -> Strength:
    """`stress` is the order of magnitude of the stresses in the slope."""
    if analysis.reduction == "shear":
        return ShearReduced(material, analysis, stress)
    return DeviatorReduced(material) if analysis.reduction == "deviatoric" else GravityLoaded(material)

"""The shear strength on the base of a slice."""

import numpy as np

from constitutive.envelopes.mohr import MohrEnvelope
from fem_driver import Analysis
from fem_driver.limit.gradient import Gradient
from verification.limit_equilibrium.ground import KPA_PER_MPA, Ground

Lines = tuple[np.ndarray, np.ndarray, np.ndarray]


class Strength:
    """The tangent to each region's plane-strain envelope, at any normal stress."""

    def __init__(self, ground: Ground, analysis: Analysis) -> None:
        self._ground, self._analysis = ground, analysis
        self.reduced = np.array([name not in analysis.unreduced for name in ground.names])
        heaviest = max(material.unit_weight or 0.0 for material in ground.materials if material)
        surcharge = max((max(load.pressures) for load in ground.loads.surcharges), default=0.0)
        self._stress = heaviest / KPA_PER_MPA * ground.section.height + surcharge or 1.0
        self._envelopes: dict[int, MohrEnvelope] = {}
        self._lines: dict[int, Lines] = {}
        self._factor = 1.0

    def expect(self, factor: float) -> None:
        """Davis's correction depends on the factor of safety, so the search passes on its best so far."""
        self._factor = factor
        self._lines = {k: lines for k, lines in self._lines.items() if self._envelopes[k].is_associated}

    def tangent(self, region: int, normal: np.ndarray, level: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Cohesion and tan φ before reduction."""
        if region not in self._lines:
            self._lines[region] = self._find_lines(region)
        breaks, cohesion, friction = self._lines[region]
        growth = self._growth(region, level)
        line = np.searchsorted(breaks, normal / growth)
        return growth * cohesion[line], friction[line]

    def _growth(self, region: int, level: np.ndarray) -> np.ndarray | float:
        gradient = Gradient.of(self._ground.material(region), self._stress)
        return gradient.scales(level) if gradient else 1.0

    def _find_lines(self, region: int) -> Lines:
        if region not in self._envelopes:
            gradient = Gradient.of(material := self._ground.material(region), self._stress)
            material = gradient.reference if gradient else material
            self._envelopes[region] = MohrEnvelope.of(material, self._stress, self._analysis.sigma2_ratio)
        factor = self._factor if self.reduced[region] else 1.0
        lines = self._envelopes[region].reduced(factor, self._analysis.davis)
        return _least(factor * lines.cohesion, factor * lines.friction)


def _least(cohesion: np.ndarray, friction: np.ndarray) -> Lines:
    """The lines that are the lowest somewhere, and the normal stresses at which each gives way."""
    order = np.lexsort((cohesion, -friction))
    order = order[np.r_[True, np.diff(friction[order]) < 0]]
    while True:
        breaks = -np.diff(cohesion[order]) / np.diff(friction[order])
        hidden = np.flatnonzero(np.diff(breaks) <= 0)
        if not len(hidden):
            return breaks, cohesion[order], friction[order]
        order = np.delete(order, hidden + 1)

"""The balance of work on the collapse mechanism, and how a slightly different slope would upset it.

At collapse the dissipation D equals the work W of the loads, and the mechanism makes D − W least. So a small
change of the mechanism costs nothing to first order (Danskin's theorem), and it may be held fixed:

    d ln F = (dD − dW) / (−∂D/∂ ln F).
"""

import numpy as np

from fem_driver.core.stress_points import magnitude
from fem_driver.errors import SolverFailure
from fem_driver.limit.collapse import Collapse, stress_scale, unit_modulus
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.mechanism import true_share
from fem_driver.limit.strength import COMPLIANCE, Increment, Sites, Strength
from fem_driver.model.loading import ground_forces
from fem_driver.model.slope import SlopeModel

STEP = 1e-3  # relative; results agree to 0.2 % from 1e-5 to 1e-3
NEGLECTED = 1e-4  # share of the plastic work, in the points that do least of it
IDLE = 3e-4  # share of the work, below which the sensitivities to a region's strength are taken as 0
OVERSTRESS = 3.0  # trial stress over strength; safe from 1 to 30


class WorkBalance:
    """Each method whose name begins with `with` gives the change in ln F.

    `real_share` is the share of the factor that is not owed to a fictitious cohesion.
    """

    def __init__(self, slope: DiscreteSlope, collapse: Collapse) -> None:
        self.slope, self._collapse = slope, collapse
        scale = stress_scale(slope, collapse.velocity, collapse.stress)
        modulus = OVERSTRESS * unit_modulus(slope, collapse.velocity, scale)
        self._strain = modulus[:, None] * slope.points.strains(collapse.velocity)
        self._stress = slope.update(collapse.factor, collapse.stress, self._strain)[0]
        plastic = self._strain - (self._stress - collapse.stress) @ COMPLIANCE
        self._flow = (slope.points.weights / modulus)[:, None] * plastic
        work = scale * magnitude(self._flow)
        ranked = np.sort(work)
        self._working = work >= ranked[np.searchsorted(ranked.cumsum(), NEGLECTED * work.sum())]
        self._work = work / work.sum()
        self.real_share = true_share(slope, collapse)
        weaker = slope.update(collapse.factor * (1 + STEP), collapse.stress, self._strain)[0]
        self._per_factor = np.vdot(
            (self._stress - weaker)[self._working], self._flow[self._working]
        ) / np.log1p(STEP)
        if not self._per_factor > 0:
            raise SolverFailure("the work on the mechanism does not fall as the factor grows")

    def matters(self, chosen: np.ndarray) -> bool:
        """Whether the points in a mask do enough work for their strength to count."""
        return bool(self._work[chosen].sum() > IDLE)

    def with_strength(self, strength: Strength, chosen: np.ndarray, sites: Sites | None = None) -> float:
        """With another strength, or other `sites`, at the points in a mask."""
        gain, factor, step = 0.0, self._collapse.factor, Increment.of(self._collapse.stress, self._strain)
        for _, share, points in self.slope.parts:
            if len(rows := points[(chosen & self._working)[points]]):
                placed = strength.at((sites or self.slope.sites)[rows])
                self.slope.respond(placed, share * factor or 1.0, rows, step)
                gain += np.vdot(step.stress[rows] - self._stress[rows], self._flow[rows])
        return float(gain / self._per_factor / self.real_share)

    def with_loads(self, model: SlopeModel) -> float:
        """With the weights, water and loads of another model."""
        return self._with_forces(self.slope.load_of(model) - self.slope.load)

    def with_body_force(self, region: int, force: np.ndarray) -> float:
        """The same for a further force (x, y) in MN/m³ throughout one region, at far less cost."""
        elements = self.slope.elements
        inside = np.repeat(self.slope.mesh.regions == region, 3)
        return self._with_forces(elements.body_forces(inside[:, None] * force))

    def with_ground_loads(self, old: SlopeModel, new: SlopeModel) -> float:
        """The same for a model that differs only in what lies on its ground."""
        elements = self.slope.elements
        return self._with_forces(ground_forces(new, elements) - ground_forces(old, elements))

    def _with_forces(self, change: np.ndarray) -> float:
        return float(-np.vdot(change, self._collapse.velocity[: len(change)]) / self._per_factor)

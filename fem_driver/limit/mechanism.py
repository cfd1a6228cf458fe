"""Measures of a collapse mechanism, element by element."""

import copy
import dataclasses
from typing import Self

import numpy as np

from fem_driver.core.stress_points import shear_strain, shear_stress
from fem_driver.limit.collapse import Collapse, stress_scale, unit_modulus
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.factor_search import LEAST_FACTOR
from fem_driver.tuning import TUNING


@dataclasses.dataclass(frozen=True)
class Mechanism:
    """`rate` is each element's shear strain rate, and `power` its share of the shear stresses' work.

    Slip on a line counts for an element beside it. Bolts do not count.

    `opening` is the share of all that strain which opens cracks. `cohesive_work` is the share of that work
    which friction does not give back by lifting the rock.
    """

    centres: np.ndarray
    areas: np.ndarray
    rate: np.ndarray
    power: np.ndarray
    opening: float
    cohesive_work: float

    @classmethod
    def of(cls, slope: DiscreteSlope, collapse: Collapse) -> Self:
        elements, by_element = slope.elements, slope.layout.by_element
        strain = slope.points.strains(collapse.velocity)
        flow = slope.points.weights * shear_strain(strain) * ~slope.layout.is_link
        areas = elements.weights.reshape(-1, 3).sum(axis=1)
        flows, power = by_element(flow), by_element(flow * shear_stress(collapse.stress))
        # In a crack that opens without sliding, the volume grows as fast as the shear strain.
        opens = -(strain[:, 0] + strain[:, 1]) > 0.9 * shear_strain(strain)
        return cls(
            elements.points.reshape(-1, 3, 2).mean(axis=1),
            areas,
            flows / areas,
            power / power.sum(),
            float(flow[opens].sum() / flow.sum()),
            float(np.vdot(slope.load, collapse.velocity) / power.sum()),
        )

    @property
    def element_size(self) -> float:
        """The mean size of the elements that do the work."""
        return float(self.power @ np.sqrt(self.areas))

    @property
    def centre(self) -> np.ndarray:
        """The mean place of the work."""
        return self.power @ self.centres

    @property
    def length(self) -> float:
        """That of a straight band whose work would be as widely spread."""
        return float(np.sqrt(12 * self.power @ ((self.centres - self.centre) ** 2).sum(axis=1)))


def true_share(slope: DiscreteSlope, collapse: Collapse, counted: np.ndarray | None = None) -> float:
    """The share of the factor that this mechanism has without the problem's fictitious cohesion.

    On one mechanism F is linear in a cohesion, so its tangent at the padded state leads to that share.
    Only the work of the `counted` elements is taken, if that mask is given.
    """
    if slope.padding is None or collapse.overload:
        return 1.0
    strain, step = slope.points.strains(collapse.velocity), TUNING.sensitivity_step
    scale = stress_scale(slope, collapse.velocity, collapse.stress)
    trial = TUNING.rigid_overstress * unit_modulus(slope, collapse.velocity, scale)[:, None] * strain
    weights = slope.points.weights * (1.0 if counted is None else counted[slope.layout.owners])
    thinner = copy.copy(slope)
    thinner.padding = slope.padding / (1 + step)
    full, unpadded, weaker = (
        weights @ (problem.update(factor, collapse.stress, trial)[0] * strain).sum(axis=1)
        for problem, factor in (
            (slope, collapse.factor),
            (thinner, collapse.factor),
            (slope, collapse.factor * (1 + step)),
        )
    )
    return max(1 - float((full - unpadded) / (full - weaker)), LEAST_FACTOR)

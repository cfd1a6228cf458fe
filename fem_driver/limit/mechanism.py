"""Measures of a collapse mechanism, element by element."""

import dataclasses
from typing import Self

import numpy as np

from fem_driver.core.stress_points import shear_strain, shear_stress
from fem_driver.limit.collapse import Collapse
from fem_driver.limit.discrete_slope import DiscreteSlope


@dataclasses.dataclass(frozen=True)
class Mechanism:
    """`rate` is each element's shear strain rate, and `power` its share of the shear stresses' work."""

    areas: np.ndarray
    rate: np.ndarray
    power: np.ndarray

    @classmethod
    def of(cls, slope: DiscreteSlope, collapse: Collapse) -> Self:
        elements = slope.elements
        flow = elements.weights * shear_strain(elements.strains(collapse.velocity))
        areas, flows, power = (
            field.reshape(-1, 3).sum(axis=1)
            for field in (elements.weights, flow, flow * shear_stress(collapse.stress))
        )
        return cls(areas, flows / areas, power / power.sum())

    @property
    def element_size(self) -> float:
        """The mean size of the elements that do the work."""
        return float(self.power @ np.sqrt(self.areas))

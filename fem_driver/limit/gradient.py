"""Cohesion that grows with depth. The whole yield surface grows with it, about zero stress."""

import dataclasses

import numpy as np

from constitutive import Material

LEAST_SCALE = 1e-6  # stands for no cohesion


def cohesion_at(material: Material, levels: np.ndarray | float) -> np.ndarray:
    depth = np.maximum((material.cohesion_datum or 0.0) - levels, 0.0)
    return material.criterion.values["cohesion"] + (material.cohesion_gradient or 0.0) * depth


def at_level(material: Material, level: float) -> Material:
    """The material as it is at that level, all through."""
    if material.cohesion_gradient is None:
        return material
    keys = material.criterion.values | {"cohesion": float(cohesion_at(material, level))}
    criterion = type(material.criterion)(**keys)
    return dataclasses.replace(material, criterion=criterion, cohesion_gradient=None, cohesion_datum=None)


@dataclasses.dataclass(frozen=True)
class Gradient:
    """A `material`, and the uniform `reference` that it is a multiple of at every level."""

    material: Material
    reference: Material

    @classmethod
    def of(cls, material: Material, stress: float) -> Gradient | None:
        """The reference lies deep enough to have gained the cohesion `stress`/10."""
        if not material.cohesion_gradient:
            return None
        level = (material.cohesion_datum or 0.0) - stress / 10 / material.cohesion_gradient
        return cls(material, at_level(material, level))

    def scales(self, levels: np.ndarray) -> np.ndarray:
        return (cohesion_at(self.material, levels) / self.reference.criterion.values["cohesion"]).clip(
            LEAST_SCALE
        )

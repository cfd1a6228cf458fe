"""Joints in a laboratory sample, whose axis x is upright, with σ2 along y and σ3 along z."""

import dataclasses

import numpy as np
from numpy.typing import ArrayLike

from constitutive.joints.sets import SIDES, JointSet
from constitutive.joints.strength import JointStrength
from constitutive.material import Material

BISECTIONS = 60
#: σ1 − σ2 is sought between these multiples of the stresses at hand.
REACH = (1e-12, 1e9)


def direction_in_sample(joints: JointSet) -> float:
    """The dip direction from σ3 towards σ2, in degrees. Sets that dip "in" or "right" face the others."""
    if joints.dip_direction is not None:
        return joints.dip_direction
    return (SIDES[joints.dips or "out"] - SIDES["out"]) % 360


def normal_in_sample(dip: ArrayLike, direction: ArrayLike) -> np.ndarray:
    """The unit normal along σ1, σ2 and σ3, on a last axis, for angles in degrees."""
    dip, direction = np.broadcast_arrays(np.radians(dip), np.radians(direction))
    return np.stack([np.cos(dip), np.sin(dip) * np.sin(direction), np.sin(dip) * np.cos(direction)], axis=-1)


def as_sample(material: Material) -> Material:
    """The material, with its joints turned into the sample's axes."""
    turned = (j.facing(normal_in_sample(j.dip, direction_in_sample(j))) for j in material.joints)
    return dataclasses.replace(material, joints=tuple(turned))


def sliding_strength(plane: JointStrength, normal: np.ndarray, sigma2: float, sigma3: float) -> np.ndarray:
    """σ1 at which a plane slides, for each of its `normal`s: Jaeger (1960), for any law.

    It is σ2 where the plane has slid already, and infinite where it never does.
    """
    squares = normal**2

    def slides(rise: np.ndarray) -> np.ndarray:
        stresses = np.stack(np.broadcast_arrays(sigma2 + rise, sigma2, sigma3), axis=-1)
        sigma_n = (squares * stresses).sum(axis=-1)
        tau = np.sqrt((squares * (stresses - sigma_n[..., None]) ** 2).sum(axis=-1))
        return np.asarray(tau > plane.shear_strength(sigma_n)[0] + 1e-14 * stresses[..., 0])

    low, high = (np.full(squares.shape[:-1], share * (1 + abs(sigma2))) for share in REACH)
    at_once, ever = slides(low), slides(high)
    for _ in range(BISECTIONS):
        middle = np.sqrt(low * high)
        low, high = np.where(slides(middle), (low, middle), (middle, high))
    return np.where(at_once, sigma2, np.where(ever, sigma2 + high, np.inf))

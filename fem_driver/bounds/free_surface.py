"""What equilibrium leaves of a rock without tensile strength, at the corners on unloaded ground.

Its stress there can only be a compression along the ground. That lies on the very edge of the rock's
strength, where Newton's method stalls. So such a corner is given that ray as its strength (facial reduction).
"""

import dataclasses

import numpy as np

from fem_driver.core.kernels.envelope import CENTRE, REACH_BEFORE, SLOPE_AFTER
from fem_driver.limit.strength import COMPLIANCE, MODULI, PlaneStrength, Response
from meshes import Mesh
from meshes.element import cross

STRAIGHT = 1e-6  # in radians


@dataclasses.dataclass(frozen=True)
class Uniaxial:
    """Compression along each point's unit `direction`, up to the rock's strength; none where that is zero."""

    rock: PlaneStrength
    direction: np.ndarray

    def update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        table, (x, y) = self.rock.table(factor), self.direction.T
        has_corner = len(table) > 1 and table[0, SLOPE_AFTER] == 1
        strength = 2 * (table[1, CENTRE] - table[1, REACH_BEFORE]) if has_corner else 0.0
        unit = np.column_stack([x * x, y * y, MODULI[2, 0] * (x * x + y * y) / MODULI[0, :2].sum(), x * y])
        flexibility = np.maximum(((unit @ COMPLIANCE) * unit).sum(axis=1), 1e-300)
        trial = ((start @ COMPLIANCE + strain) * unit).sum(axis=1) / flexibility
        stiffness = ((trial > 0) & (trial < strength)) / flexibility
        tangent = stiffness[:, None, None] * unit[:, :, None] * unit[:, None]
        return np.clip(trial, 0, strength)[:, None] * unit, tangent


def surface_directions(mesh: Mesh, bare: np.ndarray, tensionless: np.ndarray) -> np.ndarray:
    """For each corner: the one direction in which it can bear stress, zero for none, or NaN for any.

    `bare` holds the unloaded edges of the outline, and `tensionless` masks the elements.
    """
    along = np.diff(mesh.points[bare[:, :2]], axis=1)[:, 0]
    leaving, arriving, own = np.full((3, *mesh.points.shape), np.nan)
    leaving[bare[:, 0]] = arriving[bare[:, 1]] = own[bare[:, 2]] = along / np.hypot(*along.T)[:, None]
    corners, mids = mesh.triangles[:, :3], mesh.triangles[:, 3:]
    directions = np.where(np.isnan(own[mids]), np.roll(own[mids], 1, axis=1), own[mids])
    # Unless the ground is hollow there, the same holds for every corner at the node.
    turn = cross(arriving, leaving)
    turn[corners[~tensionless]] = np.nan
    directions = np.where(turn[corners, None] > -STRAIGHT, leaving[corners], directions)
    directions[turn[corners] > STRAIGHT] = 0.0
    directions[~tensionless] = np.nan
    return directions.reshape(-1, 2)

"""What equilibrium leaves of a rock without tensile strength, at the corners on unloaded ground.

Its stress there can only be a compression along the ground. That lies on the very edge of the rock's
strength, where Newton's method stalls. So such a corner is given that ray as its strength (facial reduction).
"""

import dataclasses

import numpy as np

from fem_driver.limit.jointed import Jointed
from fem_driver.limit.strength import COMPLIANCE, MODULI, PlaneStrength, Response, Strength
from meshes import Mesh
from meshes.element import cross

STRAIGHT = 1e-6  # in radians


@dataclasses.dataclass(frozen=True)
class Uniaxial(Strength):
    """Compression along each point's axis, up to the rock's strength; none where that axis is zero."""

    rock: PlaneStrength | Jointed
    axes: np.ndarray | None = None

    def along(self, axes: np.ndarray) -> "Uniaxial":
        return Uniaxial(self.rock, axes)

    def update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        assert self.axes is not None
        strength, (x, y) = self.rock.uniaxial_strength(factor, self.axes), self.axes.T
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

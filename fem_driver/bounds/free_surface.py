"""What equilibrium leaves of a rock without tensile strength, at the corners on unloaded ground.

Its stress there can only be a compression along the ground. That lies on the very edge of the rock's
strength, where Newton's method stalls. So such a corner is given that ray as its strength (facial reduction).
"""

import dataclasses
from typing import Self

import numpy as np

from constitutive import Material, plane_strain_envelope
from fem_driver.limit.jointed import Jointed
from fem_driver.limit.strength import COMPLIANCE, MODULI, ArrayStrength, PlaneStrength, Response, Sites
from meshes import Mesh
from meshes.element import cross

STRAIGHT = 1e-6  # in radians


@dataclasses.dataclass(frozen=True)
class Uniaxial(ArrayStrength):
    """Compression along each point's axis, up to the rock's strength; none where that axis is zero."""

    rock: PlaneStrength | Jointed
    axes: np.ndarray | None = None

    def at(self, sites: Sites) -> Self:
        return type(self)(self.rock.at(sites), sites.axes)

    def _update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        assert self.axes is not None
        strength, (x, y) = self.rock.uniaxial_strength(factor, self.axes), self.axes.T
        unit = np.column_stack([x * x, y * y, MODULI[2, 0] * (x * x + y * y) / MODULI[0, :2].sum(), x * y])
        flexibility = np.maximum(((unit @ COMPLIANCE) * unit).sum(axis=1), 1e-300)
        trial = ((start @ COMPLIANCE + strain) * unit).sum(axis=1) / flexibility
        stiffness = ((trial > 0) & (trial < strength)) / flexibility
        tangent = stiffness[:, None, None] * unit[:, :, None] * unit[:, None]
        return np.clip(trial, 0, strength)[:, None] * unit, tangent


def is_loose(rock: Material, stress_scale: float) -> bool:
    """Whether the rock has no strength without confinement."""
    return rock.cut_off == 0 and plane_strain_envelope(rock, np.zeros(1)).sigma1[0] < 1e-9 * stress_scale


def surface_directions(
    mesh: Mesh, bare: np.ndarray, tensionless: np.ndarray, loose: np.ndarray
) -> np.ndarray:
    """For each corner: the one direction in which it can bear stress, zero for none, or NaN for any.

    `bare` holds the unloaded edges of the outline. `tensionless` and `loose` mask the elements.
    """
    corners = mesh.triangles[:, :3]
    ahead = np.roll(mesh.points[corners], -1, axis=1) - mesh.points[corners]
    ahead /= np.linalg.norm(ahead, axis=2, keepdims=True)
    behind, (is_leaving, is_arriving) = np.roll(ahead, 1, axis=1), _unloaded_sides(mesh, bare, loose)
    is_stressless = loose[:, None] & (is_leaving | is_arriving)
    leaving, arriving = np.full((2, *mesh.points.shape), np.nan)
    leaving[corners[is_leaving & ~is_stressless]] = ahead[is_leaving & ~is_stressless]
    arriving[corners[is_arriving & ~is_stressless]] = behind[is_arriving & ~is_stressless]
    directions = np.where(is_leaving[..., None], ahead, np.where(is_arriving[..., None], behind, np.nan))
    # Unless the ground is hollow there, the same holds for every corner at the node.
    turn = cross(arriving, leaving)
    turn[corners[~tensionless]] = np.nan
    directions = np.where(turn[corners, None] > -STRAIGHT, leaving[corners], directions)
    directions[(turn[corners] > STRAIGHT) | is_stressless] = 0.0
    directions[~tensionless] = np.nan
    return directions.reshape(-1, 2)


def _unloaded_sides(mesh: Mesh, bare: np.ndarray, loose: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """At each corner, whether the side that leaves it bears no traction there, and the side that arrives.

    A loose corner with one such side has no stress at all, and so unloads its other side too.
    """
    corners, mids = mesh.triangles[:, :3].astype(np.int64), mesh.triangles[:, 3:]
    ends = np.stack([mids, np.roll(mids, 1, axis=1)]) + corners * len(mesh.points)
    unloaded = np.isin(ends % len(mesh.points), bare[:, 2])
    while True:
        spread = unloaded | np.isin(ends, ends[:, loose[:, None] & unloaded.any(axis=0)])
        if (spread == unloaded).all():
            return unloaded[0], unloaded[1]
        unloaded = spread

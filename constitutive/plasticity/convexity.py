"""Whether a criterion can serve as a yield surface."""

import functools
import math
from typing import TYPE_CHECKING

import numpy as np

from constitutive.errors import MaterialError
from constitutive.plasticity.kernels import layout as at
from constitutive.yield_function import YieldFunction

if TYPE_CHECKING:
    from constitutive.plasticity.surface import Surface

ROUNDING = 1e-6
DENT = 1e-4  # a share of √J2


@functools.lru_cache(maxsize=256)
def yield_surface(criterion: YieldFunction) -> "Surface":
    """The criterion's surface, or a MaterialError that says why plasticity cannot use it."""
    from constitutive.plasticity.surface import Surface  # loads the compiler

    surface = Surface(criterion)
    if fault := _fault_of_function(surface) or _fault_of_shape(surface):
        values = ", ".join(f"{key} = {value:g}" for key, value in criterion.values.items())
        raise MaterialError(f"{criterion.name} with {values} cannot serve as a yield surface: {fault}")
    return surface


def _directions() -> np.ndarray:
    """Deviators with √J2 = 1, from triaxial compression to extension."""
    theta = np.linspace(0, math.pi / 3, 13)[:, None]
    return 2 / math.sqrt(3) * np.cos(theta + np.array([0, -2, 2]) * math.pi / 3)


def _fault_of_function(surface: "Surface") -> str | None:
    sizes = surface.scale * np.geomspace(1e-3, 1e3, 7)
    means = np.concatenate([-sizes, sizes])
    trials = means[:, None, None, None] + sizes[:, None, None] * _directions()
    if not np.isfinite(surface.evaluate(trials)[0]).all():
        return "F is undefined for some trial stresses. Write it in power form, not with a root"
    unstressed = surface.evaluate([0.0, 0.0, 0.0])[0][0]
    if not unstressed[at.F] <= 1e-12 * surface.scale * (abs(unstressed[at.F_Z]) + abs(unstressed[at.F_RHO])):
        return "F is positive at zero stress. It must be negative inside, with compression positive"
    if (surface.evaluate(np.repeat(sizes, 3))[0][:, at.F] >= 0).any():
        return "it yields under hydrostatic compression. Compression is positive, and caps are not supported"
    return None


def _fault_of_shape(surface: "Surface") -> str | None:
    directions = _directions()
    start = min(surface.apex_tension, 1e3 * surface.scale)
    means = (surface.scale + start) * np.geomspace(1e-5, 1e2, 29) - start
    radii = surface.shoot(means[:, None, None] * np.ones(3), directions).reshape(len(means), -1)
    if not np.isfinite(radii).all():
        return "its deviatoric section is not closed. Change its parameters, or use another criterion"
    if math.isinf(surface.apex_tension) and radii.min() < 1e-9 * surface.scale:
        return "F must be positive beyond the apex. Write it in power form, with no Max that stops it at zero"
    stresses = means[:, None, None] + radii[..., None] * directions
    points, gradients = surface.evaluate(stresses)
    faults = _shape_faults(points.T.reshape(-1, *radii.shape))
    faults["it has a re-entrant kink or a step"] = _cut_by_tangents(stresses, gradients, radii)
    for fault, found in faults.items():
        if found.any():
            mean = means[np.argwhere(found)[0][0]]
            return (
                f"it is not convex: {fault} at a mean stress of {mean:.3g} MPa. "
                "It still predicts strength; for plasticity change its parameters, or use another criterion"
            )
    return None


def _shape_faults(point: np.ndarray) -> dict[str, np.ndarray]:
    """Tests on the graph ρ(p, θ), whose derivatives follow from those of F."""
    rho, f = point[at.RHO], point / point[at.F_RHO]
    rho_p, rho_t = -f[at.F_Z], -f[at.F_THETA]
    rho_pp = -(f[at.F_Z_Z] + 2 * f[at.F_Z_RHO] * rho_p + f[at.F_RHO_RHO] * rho_p**2)
    rho_tt = -(f[at.F_THETA_THETA] + 2 * f[at.F_RHO_THETA] * rho_t + f[at.F_RHO_RHO] * rho_t**2)
    rho_pt = -(
        f[at.F_Z_THETA] + f[at.F_Z_RHO] * rho_t + (f[at.F_RHO_THETA] + f[at.F_RHO_RHO] * rho_t) * rho_p
    )
    # The second fundamental form, made dimensionless.
    meridian = -rho * rho_pp
    section = 1 + 2 * (rho_t / rho) ** 2 - rho_tt / rho
    twist = rho_p * rho_t / rho - rho_pt
    slack = ROUNDING * (1 + rho_p**2)
    return {
        "it is re-entrant in triaxial compression": rho_t[:, :1] > ROUNDING * rho[:, :1],
        "it is re-entrant in triaxial extension": rho_t[:, -1:] < -ROUNDING * rho[:, -1:],
        "its deviatoric section curves inwards": section < -ROUNDING,
        "its strength falls with confinement": rho_p < -ROUNDING,
        "its meridian curves upwards": meridian < -slack,
        "it is saddle-shaped": (meridian + slack) * (section + ROUNDING) * (1 + ROUNDING) < twist**2,
    }


def _cut_by_tangents(stresses: np.ndarray, gradients: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Where a point lies outside the tangent plane of another. Curvature alone cannot show a kink."""
    points = stresses.reshape(-1, 3)
    normals = gradients / np.linalg.norm(gradients, axis=1, keepdims=True)
    slack = DENT * radii.ravel() + 1e-10 * np.abs(points).max(axis=1)
    heights = np.einsum("ik,jk->ij", normals, points) - (normals * points).sum(axis=1)[:, None]
    cut = heights > slack[:, None] + slack
    # Of each such pair, the point under more pressure is the first beyond the kink.
    return np.triu(cut | cut.T).any(axis=0).reshape(radii.shape)

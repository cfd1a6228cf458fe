"""The plane-strain envelope of any criterion, and its equivalent Mohr–Coulomb parameters.

With associated flow, the out-of-plane stress at collapse takes whichever value is strongest. So all that
counts is the surface's shadow on the plane of the two in-plane principal stresses. With a dilation angle no
plastic strain runs out of the plane, so that stress stays elastic: (σ2 − σ3)/(σ1 − σ3) = ν.
"""

import dataclasses
import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from constitutive.errors import MaterialError
from constitutive.material import Material
from constitutive.parameters import Parameter
from constitutive.plasticity.convexity import yield_surface

if TYPE_CHECKING:
    from constitutive.plasticity.surface import Surface

SIGMA2_RATIO = Parameter("(σ2 − σ3)/(σ1 − σ3)", at_least=0, at_most=1)
BISECTIONS = 14  # the strength is stationary in σ2, so its error is the square of this search's


@dataclasses.dataclass(frozen=True)
class Envelope:
    """Points of a plane-strain envelope, in MPa with compression positive.

    `slope` is dσ1/dσ3. `sigma2_ratio` is (σout − σ3)/(σ1 − σ3) of the out-of-plane stress; where all
    are equally strong, as for Hoek–Brown, it is 0.
    """

    sigma3: np.ndarray
    sigma1: np.ndarray
    slope: np.ndarray
    sigma2_ratio: np.ndarray


@dataclasses.dataclass(frozen=True)
class MohrCoulombFit:
    """A `cohesion` in MPa and a `friction_angle` in degrees, down to a tension cut-off.

    That lies at `tensile_strength` (MPa), which is infinite where there is none. The line alone may be far
    stronger in tension than the rock.
    """

    cohesion: float
    friction_angle: float
    tensile_strength: float


def plane_strain_envelope(
    material: Material, sigma3: ArrayLike, sigma2_ratio: float | None = None
) -> Envelope:
    """The rock's strength in plane strain, which is that of its plane-strain test. Joints play no part.

    Args:
        material: the rock. Its flow rule decides where σ2 lies.
        sigma3: the in-plane minor stresses in MPa, from the tension cut-off upwards.
        sigma2_ratio: (σ2 − σ3)/(σ1 − σ3), to fix σ2 whatever the flow rule.

    Returns:
        An Envelope, with σ1 at each σ3.

    Raises:
        MaterialError: for a σ3 below the cut-off, a surface that is not convex, or no finite strength.
    """
    if sigma2_ratio is None and material.dilation_angle is not None:
        sigma2_ratio = material.poisson
    surface = yield_surface(material.criterion)
    minor = np.array(sigma3, dtype=float).ravel()
    if not (np.isfinite(minor) & (minor >= -material.cut_off * (1 + 1e-12))).all():
        raise MaterialError(f"sigma3 must be finite and not below the cut-off at {-material.cut_off:g} MPa")
    # At the apex itself every ray has a root at its origin.
    start = np.maximum(minor, -surface.apex_tension * (1 - 1e-12) + 1e-30 * surface.scale)
    if sigma2_ratio is None:
        position = _strongest_position(surface, start)
    else:
        position = np.full_like(start, SIGMA2_RATIO.checked("sigma2_ratio", sigma2_ratio))
    distance, gradient = _shoot(surface, start, position)
    if not np.isfinite(distance).all():
        raise MaterialError(
            f"{material.criterion.name} with these parameters has no finite strength in plane strain, "
            "because σ2 strengthens it without limit: fix σ2 with sigma2_ratio"
        )
    in_plane = np.minimum(1, 2 - position)
    growth = -gradient.sum(axis=1) / np.maximum((gradient * _direction(position)).sum(axis=1), 1e-300)
    slope = 1 + in_plane * np.maximum(growth, 0)
    return Envelope(minor, minor + in_plane * distance, slope, np.minimum(position, 1) / in_plane)


def equivalent_mohr_coulomb(
    material: Material, sigma3_max: float, sigma2_ratio: float | None = None
) -> MohrCoulombFit:
    """The least-squares line through the plane-strain envelope, from the cut-off to `sigma3_max`.

    For Hoek–Brown this is the closed form of Hoek, Carranza-Torres & Corkum (2002).

    Args:
        material: the rock.
        sigma3_max: the upper end of the range, in MPa.
        sigma2_ratio: as for `plane_strain_envelope`.

    Returns:
        A MohrCoulombFit.

    Raises:
        MaterialError: for a `sigma3_max` below the cut-off, and as `plane_strain_envelope` does.
    """
    lowest = -material.cut_off
    if not lowest <= sigma3_max < math.inf:
        raise MaterialError(f"sigma3_max = {sigma3_max:g} must lie above the cut-off at {lowest:g} MPa")
    scale = yield_surface(material.criterion).scale
    if math.isinf(lowest):
        lowest = sigma3_max - scale
    span = max(sigma3_max - lowest, 1e-9 * scale)
    # The fourth power crowds the Gauss points towards the cut-off, where the envelope is steep.
    nodes, weights = np.polynomial.legendre.leggauss(48)
    position, weights = ((nodes + 1) / 2) ** 4, weights * (nodes + 1) ** 3
    envelope = plane_strain_envelope(material, lowest + span * position, sigma2_ratio)
    rise, at_lowest = np.polyfit(position, envelope.sigma1 - envelope.sigma3, 1, w=np.sqrt(weights))
    growth = max(rise / span, 0.0)
    return MohrCoulombFit(
        cohesion=float((at_lowest - growth * lowest) / (2 * math.sqrt(1 + growth))),
        friction_angle=math.degrees(math.asin(growth / (growth + 2))),
        tensile_strength=material.cut_off,
    )


def _direction(position: np.ndarray) -> np.ndarray:
    """Sorted stresses above σ3. The out-of-plane one is intermediate up to position 1, and major to 2."""
    return np.column_stack([np.ones_like(position), 1 - np.abs(position - 1), np.zeros_like(position)])


def _shoot(
    surface: Surface, sigma3: np.ndarray, position: np.ndarray, guess: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    direction = _direction(position)
    distance = surface.shoot(sigma3[:, None], direction, guess)
    reached = np.where(np.isfinite(distance), distance, 0.0)
    return distance, surface.evaluate(sigma3[:, None] + reached[:, None] * direction)[1]


def _strongest_position(surface: Surface, sigma3: np.ndarray) -> np.ndarray:
    """Bisect on the sign of dF/dσout, after trying the two edges."""

    def wants_more(rows: np.ndarray, position: np.ndarray, column: np.ndarray | int) -> np.ndarray:
        distance, gradient = _shoot(surface, sigma3[rows], position, guess[rows])
        guess[rows] = np.where(np.isfinite(distance) & (distance > 0), distance, guess[rows])
        unbounded[rows] = np.where(np.isinf(distance), position, unbounded[rows])
        return gradient[np.arange(len(rows)), column] < -1e-7 * np.abs(gradient).max(axis=1, initial=0.0)

    rows = np.arange(len(sigma3))
    guess, unbounded = surface.scale + np.abs(sigma3), np.full_like(sigma3, np.nan)
    ones = np.ones_like(sigma3)
    reaches_major = wants_more(rows, ones, 1)
    low = reaches_major * 1.0
    high = low + np.where(reaches_major, wants_more(rows, ones, 0), wants_more(rows, 0 * ones, 1))
    rows = np.flatnonzero(high > low)
    for _ in range(BISECTIONS if len(rows) else 0):
        middle = (low[rows] + high[rows]) / 2
        more = wants_more(rows, middle, (middle < 1).astype(int))
        low[rows], high[rows] = np.where(more, middle, low[rows]), np.where(more, high[rows], middle)
    return np.where(np.isnan(unbounded), (low + high) / 2, unbounded)

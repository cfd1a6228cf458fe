"""The strength of rock in plane strain, and of joints, found from their formulas by bisection alone."""

import dataclasses
import functools
import math
from collections.abc import Callable

import numpy as np

from constitutive import Criterion, JointStrength, Material
from fem_driver.model.analysis import Analysis

Formula = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
REACH = 1e3  # the greatest σ3 that is sampled, in the slope's own stresses
SAMPLES = 2400  # so that the chords between them lie within 2e-5 of the envelope
SAG = 1e-4  # a share of τ that puts those chords outside the envelope


@dataclasses.dataclass(frozen=True, eq=False)
class Envelope:
    """The convex hull of admissible (σn, τ), as lines τ = `cohesion` + `friction` σn down to −`tension`.

    It was sampled up to a stress of `reach`. Lines steeper than `steepest` belong to a corner on the cut-off.
    """

    cohesion: np.ndarray
    friction: np.ndarray
    tension: float
    dilation_angle: float | None
    reach: float
    steepest: float = math.inf

    def lines(self, factor: float, analysis: Analysis, outside: bool) -> tuple[np.ndarray, np.ndarray, float]:
        """Cohesions, frictions and tension after reduction, just inside the true ones or just `outside`."""
        kept = self.friction <= (self.steepest * (1 + 1e-9) if analysis.reduce_tension else math.inf)
        cohesion, friction = (1 + SAG * outside) * np.array([self.cohesion, self.friction])[:, kept]
        if analysis.reduction == "gravity":
            return cohesion / factor, friction, self.tension / factor
        dilation = math.inf if self.dilation_angle is None else math.tan(math.radians(self.dilation_angle))
        share = davis_share(np.minimum(friction, self.steepest), dilation, factor, analysis.davis) / factor
        return share * cohesion, share * friction, self.tension / (factor if analysis.reduce_tension else 1.0)

    def limits(self, factor: float, analysis: Analysis, outside: bool) -> tuple[np.ndarray, np.ndarray]:
        """The same as lines R ≤ intercept + slope S, on a Mohr circle's radius and centre."""
        cohesion, friction, tension = self.lines(factor, analysis, outside)
        intercepts, slopes = np.array([cohesion, friction]) / np.hypot(1, friction)
        return (
            (intercepts, slopes) if math.isinf(tension) else (np.r_[tension, intercepts], np.r_[1.0, slopes])
        )


@functools.lru_cache(maxsize=64)
def rock_envelope(material: Material, stress: float, sigma2_ratio: float | None) -> Envelope:
    """Of the Mohr circles on which the formula is not positive. `stress` is their size in the slope."""
    formula, given = _formula(material.criterion), material.tensile_strength
    tension = min(_apex(formula, stress), math.inf if given is None else given)
    if math.isinf(tension):
        sigma3 = stress * np.linspace(-REACH, REACH, 41)
    else:
        sigma3 = (stress + tension) * np.geomspace(1e-10, REACH, SAMPLES) - tension
    if sigma2_ratio is None and material.dilation_angle is not None:
        sigma2_ratio = material.poisson
    ratio = _strongest_ratio(formula, sigma3, stress) if sigma2_ratio is None else sigma2_ratio
    radius = _deviator(formula, sigma3, ratio, stress) / 2
    cohesion, friction = upper_chords(_outline(sigma3, radius, tension))
    steepest = _friction(sigma3, radius, len(sigma3) // 12) * (1 + 1e-6)
    return Envelope(
        cohesion, friction, tension, material.dilation_angle, sigma3[-1], max(steepest, friction[-1])
    )


@functools.lru_cache(maxsize=64)
def plane_envelope(plane: JointStrength, stress: float) -> Envelope:
    """Of a joint or fault, from its law."""
    import sympy

    symbol = sympy.Symbol("sigma_n", real=True)
    law = sympy.lambdify(symbol, plane.law.shear_strength(symbol), "numpy")

    def shear(normal: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return law(normal) + 0 * normal

    (apex,) = _last_inside(lambda tension: shear(-tension) >= 0, np.full(1, stress))
    tension = min(plane.tensile_strength, float(apex))
    normal = (stress + tension) * np.r_[0.0, np.geomspace(1e-10, REACH, SAMPLES)] - tension
    cohesion, friction = upper_chords(np.column_stack([normal, shear(normal).clip(min=0)]))
    return Envelope(cohesion, friction, tension, plane.dilation_angle, normal[-1])


def davis_share(friction: np.ndarray, dilation: float, factor: float, davis: str) -> np.ndarray:
    """cos ψ cos φ/(1 − sin ψ sin φ), with the angles that variant A, B or C takes."""
    phi = np.arctan(friction if davis == "A" else friction / factor)
    psi = np.minimum(math.atan(dilation / factor if davis == "B" else dilation), phi)
    corrected = np.cos(psi) * np.cos(phi) / np.maximum(1 - np.sin(psi) * np.sin(phi), 1e-300)
    return np.where((psi < phi) & (dilation < friction), corrected, 1.0)


def upper_chords(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The intercept and slope of each side of the points' upper convex hull, from left to right."""
    x, y = upper_hull(points).T
    slopes = np.maximum(np.diff(y) / np.diff(x), 0.0)
    return y[:-1] - slopes * x[:-1], slopes


def upper_hull(points: np.ndarray) -> np.ndarray:
    """Andrew's monotone chain."""
    points = points[np.lexsort((-points[:, 1], points[:, 0]))]
    hull: list[list[float]] = []
    for x, y in points[np.diff(points[:, 0], prepend=-np.inf) > 0].tolist():
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append([x, y])
    return np.array(hull)


@functools.lru_cache(maxsize=256)
def _formula(criterion: Criterion) -> Formula:
    """F at σ3, the deviator σ1 − σ3, and b = (σ2 − σ3)/(σ1 − σ3)."""
    import sympy

    invariants = sympy.symbols("I1 J2 theta", real=True)
    of_invariants = sympy.lambdify(
        invariants, criterion.yield_function(*invariants), [{"sqrt": np.sqrt}, "numpy"]
    )

    def formula(sigma3: np.ndarray, deviator: np.ndarray, b: np.ndarray) -> np.ndarray:
        lode = np.arctan2(3**0.5 * b, 2 - b) + 0 * deviator
        with np.errstate(all="ignore"):
            return of_invariants(3 * sigma3 + (1 + b) * deviator, deviator**2 * (1 - b + b * b) / 3, lode)

    return formula


def _last_inside(is_inside: Callable[[np.ndarray], np.ndarray], size: np.ndarray) -> np.ndarray:
    """The greatest distance that is inside, from 1e-18 to 1e12 times `size`."""
    low, high = 1e-18 * size, 1e12 * size
    for _ in range(58):
        middle = np.sqrt(low * high)
        inside = is_inside(middle)
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
    return low


def _apex(formula: Formula, stress: float) -> float:
    nothing = np.zeros(1)
    (tension,) = _last_inside(lambda t: formula(-t, nothing, nothing) <= 0, np.full(1, stress))
    return math.inf if tension > 1e11 * stress else 0.0 if tension < 1e-17 * stress else float(tension)


def _deviator(formula: Formula, sigma3: np.ndarray, ratio: np.ndarray | float, stress: float) -> np.ndarray:
    return _last_inside(
        lambda deviator: formula(sigma3, deviator, np.asarray(ratio)) <= 0, stress + 0 * sigma3
    )


def _strongest_ratio(formula: Formula, sigma3: np.ndarray, stress: float) -> np.ndarray:
    """On finer and finer grids of b, for some of the stresses. Strength is stationary there."""
    rows = np.unique(np.linspace(0, len(sigma3) - 1, 100).astype(int))
    best, reach = np.full((len(rows), 1), 0.5), 0.5
    for _ in range(4):
        ratios = np.clip(best + reach * np.linspace(-1, 1, 11), 0, 1)
        strengths = _deviator(formula, sigma3[rows, None] + 0 * ratios, ratios, stress)
        best, reach = np.take_along_axis(ratios, strengths.argmax(axis=1)[:, None], axis=1), reach / 5
        if np.allclose(strengths[-20:], strengths[-20:, :1], 1e-9, 0):
            break
    return np.interp(np.arange(len(sigma3)), rows, best[:, 0])


def _friction(sigma3: np.ndarray, radius: np.ndarray, index: int) -> float:
    """tan φ of the line that touches the first circle and one very near it."""
    growth = 2 * (radius[index] - radius[0]) / (sigma3[index] - sigma3[0])
    return float(max(growth, 0.0) / (2 * math.sqrt(1 + max(growth, 0.0))))


def _outline(sigma3: np.ndarray, radius: np.ndarray, tension: float) -> np.ndarray:
    """Points (σn, τ): where each circle touches the envelope, and all round the first, on the cut-off."""
    growth = np.maximum(2 * np.gradient(radius) / np.gradient(sigma3), 0.0)
    # The angle on a circle, from σ3, at which dσ1/dσ3 = 1 + growth puts the point of contact.
    angle = 2 * np.arctan(1 / np.sqrt(1 + growth))
    if math.isfinite(tension):
        arc = 2 * np.arctan(np.r_[0.0, np.geomspace(1e-6, 1, SAMPLES)])
        sigma3, radius = np.r_[0 * arc - tension, sigma3], np.r_[0 * arc + radius[0], radius]
        angle = np.r_[arc, angle]
    return np.column_stack([sigma3 + 2 * radius * np.sin(angle / 2) ** 2, radius * np.sin(angle)])

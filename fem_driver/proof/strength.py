"""A rock's strength in plane strain, found from its formula by bisection alone."""

import functools
import math
from collections.abc import Callable

import numpy as np

from constitutive import Criterion, Material

Formula = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
REACH = 1e3  # the greatest σ3 that is sampled, in the slope's own stresses
SAMPLES = 2400  # so that the chords between them lie within 2e-5 of the envelope
SAG = 1e-4  # a share of τ that puts those chords outside the envelope


class Envelope:
    """The convex hull of Mohr circles on which the formula is not positive, as lines τ = c + μ σn.

    `stress` is the order of magnitude of the stresses, and `sigma2_ratio` fixes σ2 as in an Analysis.
    """

    def __init__(self, material: Material, stress: float, sigma2_ratio: float | None) -> None:
        formula, psi = _formula(material.criterion), material.dilation_angle
        given = math.inf if material.tensile_strength is None else material.tensile_strength
        self.tension = min(_apex(formula, stress), given)
        self.dilation = math.inf if psi is None else math.tan(math.radians(psi))
        if math.isinf(self.tension):
            sigma3 = stress * np.linspace(-REACH, REACH, 41)
        else:
            sigma3 = (stress + self.tension) * np.geomspace(1e-10, REACH, SAMPLES) - self.tension
        if sigma2_ratio is None and psi is not None:
            sigma2_ratio = material.poisson
        ratio = _strongest_ratio(formula, sigma3, stress) if sigma2_ratio is None else sigma2_ratio
        radius = _deviator(formula, sigma3, ratio, stress) / 2
        self.reach = float(sigma3[-1])
        self._steepest = _friction(sigma3, radius, len(sigma3) // 12)
        self._cohesion, self._friction = upper_chords(_outline(sigma3, radius, self.tension))

    def limits(
        self, factor: float, reduction: str, davis: str, outside: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Lines R ≤ intercept + slope S on a Mohr circle's radius and centre, just inside or `outside`."""
        cohesion, friction = (1 + SAG * outside) * np.array([self._cohesion, self._friction])
        tension = self.tension
        if reduction == "gravity":
            cohesion, tension = cohesion / factor, tension / factor
            factor = 1.0
        divisor = factor / davis_share(np.minimum(friction, self._steepest), self.dilation, factor, davis)
        secant = np.hypot(divisor, friction)
        if math.isinf(tension):
            return cohesion / secant, friction / secant
        return np.r_[tension, cohesion / secant], np.r_[1.0, friction / secant]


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

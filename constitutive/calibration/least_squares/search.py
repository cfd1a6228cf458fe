"""Least squares that does not depend on a lucky start. Residuals are not finite outside the allowed set."""

import dataclasses
from collections.abc import Callable, Iterable

import numpy as np

Residuals = Callable[[np.ndarray], np.ndarray]
STEP = 1e-6
#: Weights of a penalty: a mild one finds the limit, and the stiff ones keep it.
MILD, STIFF = 10.0, (300.0, 1e4)


@dataclasses.dataclass(frozen=True)
class Constrained:
    """The first `count` of the `values` are residuals. The rest must not be positive, and are penalised."""

    values: Residuals
    count: int
    penalty: float = MILD

    def __call__(self, x: np.ndarray) -> np.ndarray:
        values = self.values(x)
        return np.append(values[: self.count], self.penalty * np.maximum(values[self.count :], 0))

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """Differences of the penalty itself would straddle its kink, where the solution lies."""
        values = self.values(x)
        weights = np.append(np.ones(self.count), self.penalty * (values[self.count :] > 0))
        return weights[:, None] * jacobian(self.values, x, centre=values)


def cost(residuals: Residuals, x: np.ndarray) -> float:
    values = residuals(x)
    return float(values @ values) if np.isfinite(values).all() else np.inf


def best_starts(residuals: Residuals, box: np.ndarray, draws: int, count: int) -> list[np.ndarray]:
    """The best of many points that fill the box (lower row, upper row), kept apart from each other."""
    size = box.shape[1]
    ratio = 2.0
    for _ in range(40):  # Roberts's generalised golden ratio spreads points evenly, with no seed
        ratio = (1 + ratio) ** (1 / (size + 1))
    shares = (0.5 + np.arange(draws)[:, None] * ratio ** -np.arange(1.0, size + 1)) % 1
    points = box[0] + shares * (box[1] - box[0])
    costs = np.array([cost(residuals, x) for x in points])
    chosen: list[int] = []
    for i in np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]:
        if len(chosen) < count and all(np.abs(shares[i] - shares[j]).max() > 0.1 for j in chosen):
            chosen.append(i)
    return list(points[chosen])


def jacobian(residuals: Residuals, x: np.ndarray, centre: np.ndarray, central: bool = False) -> np.ndarray:
    """Finite differences, from whichever side is allowed."""
    columns = []
    for step in STEP * np.eye(len(x)):
        slopes = []
        for sign in (1, -1):
            slope = sign * (residuals(x + sign * step) - centre) / STEP
            if np.isfinite(slope).all() and slope.any():
                slopes.append(slope)
                if not central:
                    break
        columns.append(np.mean(slopes, axis=0) if slopes else np.zeros_like(centre))
    return np.array(columns).reshape(len(x), len(centre)).T


def minimise(
    problem: Constrained, starts: Iterable[np.ndarray], bounds: np.ndarray, steps: int = 300
) -> np.ndarray:
    """Go some way down from every start, and up to so many steps from the best."""
    ends = list(starts)
    if len(ends) > 1:
        ends = [_descend(problem, start, bounds, 25, 1e-5) for start in ends]
    x = _descend(problem, min(ends, key=lambda x: cost(problem, x)), bounds, steps)
    for penalty in STIFF:
        if problem(x)[problem.count :].any():
            x = _descend(dataclasses.replace(problem, penalty=penalty), x, bounds, steps // 2)
    # The search stays strictly within the bounds, and would report a weight of 0 as 1e-12.
    return np.select([x < bounds[0] + 1e-7, x > bounds[1] - 1e-7], list(bounds), x)


def _descend(
    problem: Constrained, start: np.ndarray, bounds: np.ndarray, steps: int, tolerance: float = 1e-11
) -> np.ndarray:
    from scipy.optimize import least_squares

    inside = np.clip(start, bounds[0] + 1e-9, bounds[1] - 1e-9)
    if not len(start) or np.isinf(cost(problem, inside)):
        return start
    tolerances = {"ftol": tolerance, "xtol": tolerance, "gtol": tolerance / 100}
    with np.errstate(all="ignore"):
        return least_squares(problem, inside, problem.jacobian, bounds, max_nfev=steps, **tolerances).x

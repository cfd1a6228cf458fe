"""How well the data determine each unknown."""

import numpy as np

from constitutive.calibration.least_squares import search
from constitutive.calibration.least_squares.problem import LEAST_TENSION, Problem

#: Below this share of the largest singular value, a direction is lost in the finite differences.
SINGULAR = 1e-6


def inert_keys(problem: Problem, x: np.ndarray) -> list[str]:
    """The unknowns that change no prediction, such as a weight of σ2 where σ2 = σ3 in every test."""
    centre, inert = problem.errors(x), []
    for i, (key, axis) in enumerate(problem.axes.items()):
        probes = np.tile(x, (5, 1))
        probes[:, i] = np.linspace(*axis.box, 7)[1:-1]
        changes = [np.abs(problem.errors(probe) - centre).max() for probe in probes]
        allowed = [change for change in changes if np.isfinite(change)]
        if len(allowed) > 1 and max(allowed) < 1e-9 * problem.scale:
            inert.append(key)
    return inert


def standard_errors(problem: Problem, x: np.ndarray) -> dict[str, float | None]:
    """√diag(s² (JᵀJ)⁻¹), in each key's unit. Infinite where J is singular, and None with no test to spare."""
    if not problem.axes:
        return {}
    data = problem.data
    weights = 1.0 if problem.objective == "squares" else 1 / (data.sigma1 - data.sigma3)
    residuals = weights * problem.errors(x)
    slopes = search.jacobian(lambda x: weights * problem.errors(x), x, residuals, central=True)
    _, values, directions = np.linalg.svd(slopes, full_matrices=False)
    seen = values > SINGULAR * values[0]
    is_lost = np.linalg.norm(directions[~seen], axis=0) > 0.01
    spread = np.linalg.norm(directions[seen] / values[seen, None], axis=0)
    spare = len(data) - seen.sum()
    scatter = np.linalg.norm(residuals) / np.sqrt(max(spare, 1))
    return {
        key: np.inf if is_lost[i] else float(scatter * spread[i] * axis.slope(x[i])) if spare else None
        for i, (key, axis) in enumerate(problem.axes.items())
    }


def doubts(problem: Problem, x: np.ndarray, errors: dict[str, float | None]) -> tuple[list[str], list[str]]:
    """The keys that the data leave open, and the warnings about them and about limits."""
    loose, warnings = [], []
    for (key, axis), at in zip(problem.axes.items(), x, strict=True):
        error, value = errors[key], axis.value(at)
        is_bounded = not axis.logarithmic and np.isfinite(axis.bounds).all()
        # A cohesion of 0 is well determined if its error is small beside the strengths.
        size = value if axis.logarithmic else max(abs(value), axis.unit / (2 if is_bounded else 10))
        if error is not None and error > size:
            loose.append(key)
        elif min(abs(at - bound) for bound in axis.bounds) < 1e-5:
            warnings.append(f"{key} lies at the end of its range, so the data would have it go further")
    if loose:
        warnings.append(
            f"the data cannot determine {', '.join(loose)}: quite other values fit about as well. "
            "Hold a value, or add tests over a wider range of stress"
        )
    if problem.axes and problem.trial(x)[1] > -2 * LEAST_TENSION * problem.scale:
        warnings.append("the fit has no tensile strength, so do not trust it below the stresses of the tests")
    if None in errors.values():
        warnings.append("there are no more tests than unknowns, so the errors say nothing about the fit")
    return loose, warnings

"""A misfit with steps in it.

Where σ2 weakens the rock, as in Mogi–Coulomb, a test near extension may lose its root σ1 all at once. The
misfit then steps, its least values lie along the steps, and no descent can see across one.
"""

import dataclasses

import numpy as np

from constitutive.calibration.least_squares import search
from constitutive.calibration.least_squares.misfit import beyond_apex, predict
from constitutive.calibration.least_squares.problem import Problem
from constitutive.errors import MaterialError

NEARBY = 1e-2  # in the unknowns' coordinates, which are of order one
MARGIN = 1e-4  # of the typical strength: it keeps the fit off a step, so that rounding cannot tip it over


def cross_steps(problem: Problem, x: np.ndarray) -> np.ndarray:
    """`x`, or a better point by differential evolution (Storn & Price 1997) if a step lies near."""
    moves = NEARBY * np.vstack([np.eye(len(x)), -np.eye(len(x))])
    if not any(_has_lost_a_root(problem, x + move) for move in moves):
        return x
    from scipy.optimize import differential_evolution

    data = problem.data
    looser = dataclasses.replace(data, sigma3=data.sigma3 - MARGIN * problem.scale)
    residuals = dataclasses.replace(problem, data=looser).residuals
    boxes = [axis.box for axis in problem.axes.values()]
    with np.errstate(all="ignore"):
        found = differential_evolution(
            lambda at: search.cost(residuals, at),
            [(min(low, at), max(high, at)) for (low, high), at in zip(boxes, x, strict=True)],
            strategy="rand1bin",
            maxiter=150,
            popsize=20,
            tol=1e-4,
            seed=0,
            polish=False,
        ).x
    allowed = [at for at in (found, problem.solve([found])) if problem.trial(at)[1] <= 0]
    return min([x, *allowed], key=lambda at: search.cost(problem.residuals, at))


def _has_lost_a_root(problem: Problem, x: np.ndarray) -> bool:
    """Beyond the apex a test has no root either, but there the misfit is continuous."""
    try:
        criterion, data = problem.trial(x)[0], problem.data
    except MaterialError:
        return False
    return bool(((predict(criterion, data) <= data.sigma3) & (beyond_apex(criterion, data.sigma3) < 0)).any())

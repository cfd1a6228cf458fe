"""Fitting the σ3max formulas to analysed slopes."""

from collections.abc import Callable, Sequence

import numpy as np

from constitutive.rock_mass.fitted import angle_formula, full_formula, tension_ratio
from constitutive.rock_mass.setting import Setting
from fem_driver.errors import SolverFailure

Coefficients = tuple[float, ...]
DECIMALS = 3


def fit_formulas(
    settings: Sequence[Setting], sigma3_max: Sequence[float]
) -> tuple[Coefficients, Coefficients]:
    """Those of the formula in the angle, and of the full one: least squares on the logarithm of σ3max."""
    angle = np.array([setting.angle for setting in settings])
    tension = np.array([tension_ratio(setting) for setting in settings])
    ratio = np.array(sigma3_max) / [setting.overburden for setting in settings]
    return (
        _fit(lambda coefficients: angle_formula(coefficients, angle), ratio, (0.1, 1)),
        _fit(lambda coefficients: full_formula(coefficients, angle, tension), ratio, (0.1, 1, 1, 0.1, 0.5)),
    )


def _fit(
    formula: Callable[[Sequence[float]], np.ndarray], ratio: np.ndarray, start: Coefficients
) -> Coefficients:
    from scipy.optimize import least_squares

    found = least_squares(
        lambda x: np.log(formula(x) / ratio), start, bounds=(0, np.inf), ftol=1e-14, xtol=1e-14
    )
    if not found.success:
        raise SolverFailure(f"the fit of a σ3max formula did not converge: {found.message}")
    return tuple(round(float(value), DECIMALS) for value in found.x)

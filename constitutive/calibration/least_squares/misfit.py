"""How far a trial criterion misses the tests, continued so that a search can always find its way back."""

from collections.abc import Mapping

import numpy as np

from constitutive.calibration.data import StrengthData
from constitutive.criteria.criterion import Criterion
from constitutive.errors import MaterialError
from constitutive.plasticity.kernels import layout

#: What a fit may minimise.
OBJECTIVES = {
    "squares": "the squared error in σ1",
    "relative": "the mean absolute relative error in σ1 − σ3",
}
CEILING = 1e3  # times the measured σ1 − σ3: stands for a rock that never fails


def predict(criterion: Criterion, data: StrengthData) -> np.ndarray:
    """σ1 at the σ2 and σ3 of each test: σ3 where the criterion leaves no strength at all."""
    from constitutive.plasticity.strength import continued_strength

    sigma1 = continued_strength(criterion, data.sigma2, data.sigma3)
    ceiling = data.sigma3 + CEILING * (data.sigma1 - data.sigma3)
    return np.minimum(np.where(np.isnan(sigma1), data.sigma3, sigma1), ceiling)


def misfit(criterion: Criterion, data: StrengthData) -> np.ndarray:
    """Predicted less measured σ1. Beyond the apex it goes on falling."""
    predicted = predict(criterion, data)
    if (lost := predicted <= data.sigma3).any():
        predicted[lost] -= 10 * np.maximum(beyond_apex(criterion, data.sigma3[lost]), 0)
    return predicted - data.sigma1


def beyond_apex(criterion: Criterion, pressures: np.ndarray) -> np.ndarray:
    """To first order, how far each hydrostatic stress lies on the tensile side of the apex, in MPa."""
    from constitutive.plasticity.surface import Surface

    points = Surface(criterion).evaluate(np.repeat(pressures, 3))[0]
    with np.errstate(all="ignore"):
        distance = points[:, layout.F] / np.abs(points[:, layout.F_Z])
    return np.where(np.isfinite(distance), distance, -np.inf)


def trial_criterion(kind: type[Criterion], keys: Mapping[str, float]) -> tuple[Criterion, float]:
    """The criterion, and how far zero stress lies beyond its apex.

    Best fits often have no tensile strength (Gao's a = d), and a search stalls at a limit that it cannot
    step over. So a criterion that is refused for failing unstressed is built all the same.
    """
    try:
        criterion = kind.from_keys(**keys)
    except MaterialError:
        criterion, values = object.__new__(kind), kind.resolve_keys(dict(keys))
        for key, declared in kind.parameters().items():
            object.__setattr__(criterion, key, declared.checked(key, values.get(key)))
        if beyond_apex(criterion, np.zeros(1))[0] <= 0:
            raise
    return criterion, float(beyond_apex(criterion, np.zeros(1))[0])


def weigh(errors: np.ndarray, data: StrengthData, objective: str, scale: float) -> np.ndarray:
    """Residuals whose sum of squares is the objective. `scale` is a typical strength."""
    if objective == "squares":
        return errors / scale
    relative = errors / (data.sigma1 - data.sigma3)
    return relative / (relative**2 + 1e-8) ** 0.25

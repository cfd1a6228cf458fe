"""Fitting one criterion to one series of tests."""

import dataclasses
import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from constitutive.calibration.data import StrengthData, as_tests
from constitutive.calibration.least_squares import uncertainty
from constitutive.calibration.least_squares.misfit import predict
from constitutive.calibration.least_squares.problem import Problem
from constitutive.calibration.least_squares.steps import cross_steps
from constitutive.calibration.least_squares.unknowns import Axis, Held, choose_keys, held_values
from constitutive.calibration.measures import Errors
from constitutive.criteria.criterion import Criterion, declared_keys
from constitutive.criteria.registry import find_criterion
from constitutive.errors import MaterialError
from constitutive.plasticity.convexity import yield_surface

FOLDS = 10


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A criterion fitted to tests, from `fit_criterion`.

    Attributes:
        criterion: with the fitted values.
        parameters: the keys of a material file, in MPa and degrees, the `held` ones included.
        standard_errors: for each fitted key, in its unit; None where the data give none.
        undetermined: the keys that the data leave open.
        data, predicted: the tests, and σ1 of each by the fit, in MPa.
        refusal: why plasticity cannot use the surface; None where it can.
        warnings: what the user should know of the fit.

    >>> fit_criterion({"sigma3": [0, 10, 20], "sigma1": [60, 90, 120]}, "mohr-coulomb").predicted.round(3)
    array([ 60.,  90., 120.])
    """

    criterion: Criterion
    parameters: dict[str, float]
    standard_errors: dict[str, float | None]
    held: tuple[str, ...]
    undetermined: tuple[str, ...]
    data: StrengthData
    predicted: np.ndarray
    refusal: str | None
    warnings: tuple[str, ...]
    _problem: Problem

    def __repr__(self) -> str:
        values = ", ".join(f"{key} = {value:.4g}" for key, value in self.parameters.items())
        return f"<{type(self).__name__} of {self.name}: {values}; RMS error {self.errors.rmse:.3g} MPa>"

    @property
    def name(self) -> str:
        """The criterion's name."""
        return self.criterion.name

    @property
    def errors(self) -> Errors:
        """AAREP, RMSLE, MAPE, R² and the RMS error of σ1."""
        return Errors.of(self.data.sigma1, self.predicted)

    @property
    def _solution(self) -> np.ndarray:
        return self._problem.coordinates(self.parameters)

    def cross_predict(self) -> np.ndarray | None:
        """σ1 of each test from a fit that has not seen it, in ten folds; None with too few tests."""
        data, problem = self.data, self._problem
        count = min(FOLDS, len(data))
        if len(data) - math.ceil(len(data) / count) < max(len(problem.axes), 1):
            return None
        # Dealt out in order of stress, so that each fold spans the range and the file's order is immaterial.
        order = np.lexsort((data.sigma1, data.sigma2, data.sigma3))
        predicted = np.empty(len(data))
        for fold in range(count):
            unseen = order[fold::count]
            rest = dataclasses.replace(problem, data=data.select(np.setdiff1d(order, unseen)))
            predicted[unseen] = rest.predict(rest.solve([self._solution], steps=40), data.select(unseen))
        return predicted


def fit_criterion(
    data: StrengthData | Mapping[str, Any],
    criterion: str | type[Criterion],
    *,
    hold: Held | None = None,
    free: Collection[str] = (),
    objective: str = "squares",
) -> Fit:
    """Fit any criterion by least squares on σ1, from many starts. Joint angles are ignored.

    Criteria of the Hoek–Brown family are fitted as intact rock, by sigma_ci and mi.

    Args:
        data: the tests, or a mapping of the arguments of StrengthData: arrays by "sigma1", "sigma3" and
            perhaps "sigma2", in MPa.
        criterion: its name or class.
        hold: keys to keep at a value; sigma_ci may be "measured", the mean of the unconfined tests.
        free: other keys to fit, such as "a".
        objective: "squares", or "relative" for the mean absolute relative error in σ1 − σ3.

    Returns:
        The criterion, with its standard errors, predictions and warnings.

    Raises:
        MaterialError: a name or value is not valid, or the tests are too few.

    >>> tests = {"sigma3": [0, 10, 20, 30], "sigma1": [60, 90, 120, 150]}
    >>> round(fit_criterion(tests, "mohr-coulomb").parameters["friction_angle"], 4)
    30.0
    """
    problem, keys, inert = pose(as_tests(data), criterion, hold, free, objective)
    problem.check_count()
    return conclude(problem, cross_steps(problem, problem.solve(problem.starts())), keys, inert)


def pose(
    data: StrengthData,
    criterion: str | type[Criterion],
    hold: Held | None,
    free: Collection[str],
    objective: str,
) -> tuple[Problem, list[str], dict[str, float]]:
    """The problem, the keys that describe the criterion, and the values of those that change nothing."""
    if not (isinstance(criterion, str) or (isinstance(criterion, type) and issubclass(criterion, Criterion))):
        raise MaterialError(
            f'criterion must be a name, such as "hoek-brown", or a class; not {criterion!r:.60}'
        )
    kind = find_criterion(criterion) if isinstance(criterion, str) else criterion
    keys, held = choose_keys(kind, held_values(kind, data, hold or {}), free)
    axes = {key: Axis.of(declared_keys(kind)[key], data.scale) for key in keys if key not in held}
    problem = Problem(kind, data, held, axes, objective, data.scale)
    inert = {key: axes[key].neutral for key in uncertainty.inert_keys(problem, problem.starts()[0])}
    return problem.holding(inert), keys, inert


def conclude(problem: Problem, x: np.ndarray, keys: list[str], inert: dict[str, float]) -> Fit:
    """The fit at the solution `x` of a problem from `pose`."""
    data, values = problem.data, problem.keys(x)
    found, errors = problem.kind.from_keys(**problem.rock_keys(x)), uncertainty.standard_errors(problem, x)
    loose, doubts = uncertainty.doubts(problem, x, errors)
    predicted = problem.predict(x, data)
    unknowns = [key for key in dict.fromkeys([*keys, *errors]) if key in errors or key in inert]
    return Fit(
        found,
        parameters={key: values[key] for key in keys},
        standard_errors={key: None if errors.get(key) == np.inf else errors.get(key) for key in unknowns},
        held=tuple(key for key in problem.held if key not in inert),
        undetermined=(*inert, *loose),
        data=data,
        predicted=predicted,
        refusal=refusal_of(found),
        warnings=(*_inert_warnings(inert, data), *doubts, *_data_warnings(data, found, predicted)),
        _problem=problem,
    )


def refusal_of(criterion: Criterion) -> str | None:
    """Why plasticity cannot use the criterion, if it cannot."""
    try:
        yield_surface(criterion)
    except MaterialError as error:
        return str(error)
    return None


def _inert_warnings(inert: dict[str, float], data: StrengthData) -> list[str]:
    if not np.ptp(data.sigma3):
        cause = "as every test has the same σ3"
    else:
        cause = "as it changes no prediction" if data.is_true_triaxial else "as σ2 = σ3 in every test"
    return [
        f"the data cannot determine {key}, {cause}. It is set to {value:g}, which is not a measurement: "
        "hold it at a value of your own"
        for key, value in inert.items()
    ]


def _data_warnings(data: StrengthData, criterion: Criterion, predicted: np.ndarray) -> list[str]:
    warnings = []
    if count := int((predicted <= data.sigma3).sum()):
        warnings.append(f"the fit has no strength at all at the σ2 and σ3 of {count} of the tests")
    if not data.is_true_triaxial and _depends_on_sigma2(criterion, data):
        warnings.append("σ2 = σ3 in every test, so the effect of σ2 is the criterion's own, and is untested")
    if np.mean(data.sigma1 - data.sigma2 < 0.01 * (data.sigma1 - data.sigma3)) > 0.5:
        warnings.append(
            "most tests have σ1 = σ2, so predicting σ1 from σ2 says little: add tests in compression"
        )
    if (data.sigma1 <= 0).any():
        warnings.append("tests with σ1 ≤ 0 are fitted, but left out of AAREP, RMSLE and MAPE")
    return warnings


def _depends_on_sigma2(criterion: Criterion, data: StrengthData) -> bool:
    raised = StrengthData(sigma1=data.sigma1, sigma2=(data.sigma1 + 3 * data.sigma2) / 4, sigma3=data.sigma3)
    return not np.allclose(predict(criterion, raised), predict(criterion, data), atol=1e-6 * data.scale)

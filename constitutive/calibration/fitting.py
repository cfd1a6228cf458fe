"""Fitting one criterion to one series of tests."""

import dataclasses
import math
from collections.abc import Collection

import numpy as np

from constitutive.calibration.data import StrengthData
from constitutive.calibration.least_squares import search, uncertainty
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


@dataclasses.dataclass(frozen=True, eq=False)
class Fit:
    """A criterion fitted to `data`. `parameters` are the keys of a material file, the `held` ones included.

    `standard_errors` has each fitted key: None where the data give none. `undetermined` lists the keys that
    they leave open. `predicted` is σ1 of each test, in MPa. `refusal` says why plasticity cannot use the
    surface, and is None where it can.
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
    _problem: Problem = dataclasses.field(repr=False)

    @property
    def name(self) -> str:
        """The criterion's name."""
        return self.criterion.name

    @property
    def errors(self) -> Errors:
        """AAREP, RMSLE, MAPE, R² and the RMS error of σ1."""
        return Errors.of(self.data.sigma1, self.predicted)

    def cross_predict(self) -> np.ndarray | None:
        """σ1 of each test from a fit that has not seen it, in ten folds; None with too few tests."""
        data, problem = self.data, self._problem
        count = min(FOLDS, len(data))
        if len(data) - math.ceil(len(data) / count) < max(len(problem.axes), 1):
            return None
        # Dealt out in order of stress, so that each fold spans the range and the file's order is immaterial.
        order = np.lexsort((data.sigma1, data.sigma2, data.sigma3))
        start, predicted = problem.coordinates(self.parameters), np.empty(len(data))
        for fold in range(count):
            unseen = order[fold::count]
            rest = dataclasses.replace(problem, data=data.select(np.setdiff1d(order, unseen)))
            criterion, _ = rest.trial(rest.solve([start], steps=40))
            predicted[unseen] = predict(criterion, data.select(unseen))
        return predicted


def fit_criterion(
    data: StrengthData,
    criterion: str | type[Criterion],
    *,
    hold: Held | None = None,
    free: Collection[str] = (),
    objective: str = "squares",
) -> Fit:
    """Fit any criterion by least squares on σ1, from many starts. Joint angles are ignored.

    `hold` fixes keys; sigma_ci may be "measured", the mean of the unconfined tests. Criteria of the
    Hoek–Brown family are fitted as intact rock, by sigma_ci and mi. `free` names other keys to fit, such as
    "a". The objective "relative" minimises the mean absolute relative error in σ1 − σ3 instead.
    """
    kind = find_criterion(criterion) if isinstance(criterion, str) else criterion
    keys, held = choose_keys(kind, held_values(kind, data, hold or {}), free)
    axes = {key: Axis.of(declared_keys(kind)[key], data.scale) for key in keys if key not in held}
    problem = Problem(kind, data, held, axes, objective, data.scale)
    inert = {key: axes[key].neutral for key in uncertainty.inert_keys(problem, _starts(problem)[0])}
    problem = problem.holding(inert)
    if len(data) < len(problem.axes):
        raise MaterialError(
            f"{kind.name} has {len(problem.axes)} unknowns ({', '.join(problem.axes)}), so it needs as many "
            f"tests, and has {len(data)}: add tests, or hold a value"
        )
    x = cross_steps(problem, problem.solve(_starts(problem)))
    found, errors = kind.from_keys(**problem.keys(x)), uncertainty.standard_errors(problem, x)
    loose, doubts = uncertainty.doubts(problem, x, errors)
    predicted, refusal = predict(found, data), refusal_of(found)
    return Fit(
        found,
        parameters={key: problem.keys(x)[key] for key in keys},
        standard_errors={key: None if errors.get(key) == np.inf else errors.get(key) for key in axes},
        held=tuple(held),
        undetermined=(*inert, *loose),
        data=data,
        predicted=predicted,
        refusal=refusal,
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


def _starts(problem: Problem) -> list[np.ndarray]:
    size = len(problem.axes)
    if not size:
        problem.kind.from_keys(**problem.held)  # refuses values that do not fit together
        return [np.empty(0)]
    box = np.array([axis.box for axis in problem.axes.values()]).T
    for draws in (25 * size**2, 2000):
        if starts := search.best_starts(problem.residuals, box, draws, count=max(2 * size - 1, 2)):
            return starts
    problem.trial(box.mean(axis=0))
    raise MaterialError(f"no values of {', '.join(problem.axes)} give {problem.kind.name} a strength")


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

"""The misfit of a criterion to a series of tests, as a function of its unknowns."""

import dataclasses
from collections.abc import Iterable, Mapping

import numpy as np

from constitutive.calibration.data import StrengthData
from constitutive.calibration.least_squares import search
from constitutive.calibration.least_squares.misfit import OBJECTIVES, misfit, trial_criterion, weigh
from constitutive.calibration.least_squares.unknowns import Axis
from constitutive.criteria.criterion import Criterion
from constitutive.errors import MaterialError

#: The least tension at the apex of a fit, as a share of the typical strength.
LEAST_TENSION = 1e-5


@dataclasses.dataclass(frozen=True)
class Problem:
    """`held` and `axes` share out the criterion's keys. `scale` is a typical strength."""

    kind: type[Criterion]
    data: StrengthData
    held: Mapping[str, float]
    axes: Mapping[str, Axis]
    objective: str
    scale: float

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            raise MaterialError(f"the objective must be {' or '.join(OBJECTIVES)}, not {self.objective!r}")

    def keys(self, x: np.ndarray) -> dict[str, float]:
        found = {key: axis.value(at) for (key, axis), at in zip(self.axes.items(), x, strict=True)}
        return {**self.held, **found}

    def coordinates(self, keys: Mapping[str, float]) -> np.ndarray:
        return np.array([axis.coordinate(keys[key]) for key, axis in self.axes.items()])

    def trial(self, x: np.ndarray) -> tuple[Criterion, float]:
        return trial_criterion(self.kind, self.keys(x))

    def errors(self, x: np.ndarray) -> np.ndarray:
        """The misfit in MPa; infinite where the criterion refuses its keys."""
        try:
            return misfit(self.trial(x)[0], self.data)
        except MaterialError:
            return np.full(len(self.data), np.inf)

    @property
    def residuals(self) -> search.Constrained:
        """One for each test, and the demand that the unstressed rock has not failed."""
        return search.Constrained(self._values, len(self.data))

    def _values(self, x: np.ndarray) -> np.ndarray:
        try:
            criterion, excess = self.trial(x)
        except MaterialError:
            return np.full(len(self.data) + 1, np.inf)
        errors = weigh(misfit(criterion, self.data), self.data, self.objective, self.scale)
        return np.append(errors, max(excess / self.scale + LEAST_TENSION, -1))

    def solve(self, starts: Iterable[np.ndarray], steps: int = 300) -> np.ndarray:
        bounds = np.array([axis.bounds for axis in self.axes.values()]).reshape(-1, 2).T
        return search.minimise(self.residuals, starts, bounds, steps)

    def holding(self, values: Mapping[str, float]) -> "Problem":
        axes = {key: axis for key, axis in self.axes.items() if key not in values}
        return dataclasses.replace(self, held={**self.held, **values}, axes=axes)

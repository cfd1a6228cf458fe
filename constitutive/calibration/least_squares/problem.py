"""The misfit of a criterion to a series of tests, as a function of its unknowns."""

import dataclasses
from collections.abc import Iterable, Mapping

import numpy as np

from constitutive.calibration.data import StrengthData
from constitutive.calibration.least_squares import search
from constitutive.calibration.least_squares.misfit import OBJECTIVES, misfit, predict, trial_criterion, weigh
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
        return trial_criterion(self.kind, self.rock_keys(x))

    def rock_keys(self, x: np.ndarray) -> dict[str, float]:
        """Those of `keys` that are the criterion's."""
        return self.keys(x)

    def ceiling(self, x: np.ndarray, data: StrengthData) -> np.ndarray:
        """The σ1 at which each test would fail in some other way than by the criterion."""
        return np.full(len(data), np.inf)

    def predict(self, x: np.ndarray, data: StrengthData) -> np.ndarray:
        return np.minimum(predict(self.trial(x)[0], data), self.ceiling(x, data))

    def _misfit(self, criterion: Criterion, x: np.ndarray) -> np.ndarray:
        return np.minimum(misfit(criterion, self.data), self.ceiling(x, self.data) - self.data.sigma1)

    def errors(self, x: np.ndarray) -> np.ndarray:
        """The misfit in MPa; infinite where the criterion refuses its keys."""
        try:
            return self._misfit(self.trial(x)[0], x)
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
        errors = weigh(self._misfit(criterion, x), self.data, self.objective, self.scale)
        return np.append(errors, max(excess / self.scale + LEAST_TENSION, -1))

    def check_count(self) -> None:
        if len(self.data) < len(self.axes):
            raise MaterialError(
                f"{self.kind.name} has {len(self.axes)} unknowns ({', '.join(self.axes)}), so it needs "
                f"as many tests, and has {len(self.data)}: add tests, or hold a value"
            )

    def starts(self) -> list[np.ndarray]:
        size = len(self.axes)
        if not size:
            self.kind.from_keys(**self.rock_keys(np.empty(0)))  # refuses values that do not fit together
            return [np.empty(0)]
        box = np.array([axis.box for axis in self.axes.values()]).T
        for draws in (25 * size**2, 2000):
            if starts := search.best_starts(self.residuals, box, draws, count=max(2 * size - 1, 2)):
                return starts
        self.trial(box.mean(axis=0))
        raise MaterialError(f"no values of {', '.join(self.axes)} give {self.kind.name} a strength")

    def solve(self, starts: Iterable[np.ndarray], steps: int = 300) -> np.ndarray:
        bounds = np.array([axis.bounds for axis in self.axes.values()]).reshape(-1, 2).T
        return search.minimise(self.residuals, starts, bounds, steps)

    def holding(self, values: Mapping[str, float]) -> Problem:
        axes = {key: axis for key, axis in self.axes.items() if key not in values}
        return dataclasses.replace(self, held={**self.held, **values}, axes=axes)

"""Jointed and bedded rock: a fit at each tested orientation, and then relations across them."""

import dataclasses
import functools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from constitutive.calibration.data import Place, StrengthData, as_tests, place_text
from constitutive.calibration.fitting import Fit, fit_criterion
from constitutive.calibration.least_squares.unknowns import Held
from constitutive.calibration.measures import Errors
from constitutive.calibration.orientation.anisotropy import Anisotropy
from constitutive.calibration.orientation.joint_warnings import joint_warnings
from constitutive.calibration.orientation.refinement import refine
from constitutive.calibration.orientation.relations import FORMS, TABLE, Relation, constants_of, fit_relation
from constitutive.criteria.criterion import Criterion
from constitutive.errors import MaterialError, suggest

MAX_ORIENTATIONS = 60
Points = tuple[np.ndarray, np.ndarray]


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class JointFit:
    """A criterion whose keys vary with the joints' orientation, from `fit_joints`.

    Attributes:
        places, fits: each tested orientation in degrees, such as {"angle": 30}, and the Fit there.
        model: the relations that join them.
        data, predicted: the tests, and σ1 of each by the model, in MPa.
        warnings: what the user should know of the fit.
    """

    data: StrengthData
    places: tuple[Place, ...]
    fits: tuple[Fit, ...]
    model: Anisotropy
    predicted: np.ndarray
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        error = f"RMS error {self.errors.rmse:.3g} MPa"
        return f"<JointFit of {self.name} at {len(self.places)} orientations; {error}>"

    @property
    def name(self) -> str:
        """The criterion's name."""
        return self.model.kind.name

    @property
    def parameters(self) -> dict[str, Any]:
        """The keys of a material file: numbers, and tables for relations."""
        return self.model.as_keys()

    @property
    def errors(self) -> Errors:
        """Those of the model, over all the tests."""
        return Errors.of(self.data.sigma1, self.predicted)

    @property
    def weakest(self) -> Place:
        """The tested orientation that is weakest at the least confinement, as a slope's is low."""
        test = self.data.select([np.lexsort((self.data.sigma2, self.data.sigma3))[0]])
        return min(self.places, key=lambda place: self.model.predict(test, place)[0])

    def at(self, angle: float | None = None, direction: float | None = None) -> Criterion:
        """The isotropic criterion with the parameters of one orientation, in degrees."""
        return self.model.criterion_at({"angle": angle, "direction": direction})

    def points(self, key: str) -> dict[str, Points]:
        """The fitted values of a key against each orientation; factors of it where both vary."""
        return _points(self.places, [fit.parameters[key] for fit in self.fits])

    @functools.cached_property
    def comparison(self) -> dict[str, list[tuple[Relation, Errors]]]:
        """For each varying key, every relation that the tested angles can fix, with the closest first."""
        return {key: _compare(self.points(key)) for key in self.model.varying}

    def cross_predict(self) -> np.ndarray | None:
        """σ1 of each test from a fit at its orientation that has not seen it; None with too few tests."""
        predicted = np.empty(len(self.data))
        for (_, rows), fit in zip(self.data.groups(), self.fits, strict=True):
            if (unseen := fit.cross_predict()) is None:
                return None
            predicted[rows] = unseen
        return predicted


def fit_joints(
    data: StrengthData,
    criterion: str | type[Criterion],
    *,
    relation: str | Mapping[str, str] = TABLE,
    hold: Held | None = None,
    free: Collection[str] = (),
    objective: str = "squares",
) -> JointFit:
    """Fit the criterion at each orientation (see `fit_criterion`), and relate each key to the orientation.

    Where both angle and direction vary, a key is a product of one relation for each (Que et al., eq. 24).

    Args:
        data: tests at 2 to 60 orientations.
        criterion, hold, free, objective: as for `fit_criterion`.
        relation: one name for all keys, or one for each. The default joins the fitted values by straight
            lines; the constants of any other are adjusted together, to fit all the tests.

    Returns:
        The fits and their relations.

    Raises:
        MaterialError: a name is unknown, or an orientation has too few tests.
    """
    data = as_tests(data)
    groups = data.groups()
    if not 2 <= len(groups) <= MAX_ORIENTATIONS:
        raise MaterialError(
            f"a fit across joints needs 2 to {MAX_ORIENTATIONS} orientations, and there are {len(groups)}: "
            "round the angles into groups, or ignore them"
        )
    fits = []
    for place, rows in groups:
        try:
            fits.append(
                fit_criterion(data.select(rows), criterion, hold=hold, free=free, objective=objective)
            )
        except MaterialError as error:
            raise MaterialError(f"at {place_text(place)}: {error}") from None
    return relate(data, fits, relation, hold, free, objective)


def relate(
    data: StrengthData,
    fits: Sequence[Fit],
    relation: str | Mapping[str, str],
    hold: Held | None,
    free: Collection[str],
    objective: str,
) -> JointFit:
    """Join the `fits` at each orientation of the data. The other arguments are those of `fit_joints`."""
    places = [place for place, _ in data.groups()]
    values = {key: [fit.parameters[key] for fit in fits] for key in fits[0].parameters}
    names = _relation_names(relation, [key for key in values if np.ptp(values[key])], values)
    kind = type(fits[0].criterion)
    model = _model(kind, places, values, names)
    if set(names.values()) - {TABLE}:
        # Keys that trade off against each other scatter widely, so a fit to all tests is a second start.
        numbers = {key: value for key, value in (hold or {}).items() if not isinstance(value, str)}
        pooled = fit_criterion(data, kind, hold=numbers, free=free, objective=objective).parameters
        level = {key: [pooled[key]] * len(places) for key, name in names.items() if name != TABLE}
        model = refine([model, _model(kind, places, values | level, names)], data, objective)
    predicted = model.predict(data)
    warnings = joint_warnings(data, list(fits), model)
    return JointFit(data, tuple(places), tuple(fits), model, predicted, warnings)


def _relation_names(
    relation: str | Mapping[str, str], varying: list[str], keys: Collection[str]
) -> dict[str, str]:
    chosen = dict.fromkeys(varying, relation) if isinstance(relation, str) else relation
    for key, name in chosen.items():
        constants_of(name)
        if key not in keys:
            raise MaterialError(f"no relation can be fitted for '{key}': {suggest(key, keys)}")
    return {key: chosen.get(key, TABLE) for key in varying}


def _model(
    kind: type[Criterion], places: list[Place], values: dict[str, list[float]], names: dict[str, str]
) -> Anisotropy:
    keys: dict[str, float | tuple[Relation, ...]] = {key: series[0] for key, series in values.items()}
    for key, name in names.items():
        keys[key] = tuple(fit_relation(name, *xy, of) for of, xy in _points(places, values[key]).items())
    return Anisotropy(kind, keys)


def _points(places: Sequence[Place], values: list[float]) -> dict[str, Points]:
    """With two orientations, the factors come from alternating least squares; that of α has a mean of 1."""
    y = np.array(values)
    levels = {of: np.unique([place[of] for place in places], return_inverse=True) for of in places[0]}
    if len(levels) == 1:
        return {of: (angles, y) for of, (angles, _) in levels.items()}
    (angles, row), (directions, column) = levels.values()
    if len(places) < len(angles) + len(directions) - 1:
        raise MaterialError("angle and direction change together, so their effects cannot be told apart")
    across = np.ones(len(directions))
    for _ in range(200):
        down = np.bincount(row, y * across[column]) / np.maximum(
            np.bincount(row, across[column] ** 2), 1e-300
        )
        across = np.bincount(column, y * down[row]) / np.maximum(np.bincount(column, down[row] ** 2), 1e-300)
    mean = across.mean() or 1.0
    return {"angle": (angles, down * mean), "direction": (directions, across / mean)}


def _compare(points: dict[str, Points]) -> list[tuple[Relation, Errors]]:
    found = [
        (relation, Errors.of(values, relation(angles)))
        for of, (angles, values) in points.items()
        for name, form in FORMS.items()
        if len(angles) >= len(form.constants)
        for relation in [fit_relation(name, angles, values, of)]
    ]
    return sorted(found, key=lambda pair: (pair[0].of, pair[1].rmse))

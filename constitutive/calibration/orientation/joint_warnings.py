"""What may be wrong with a fit across joint orientations."""

import numpy as np

from constitutive.calibration.data import Place, StrengthData, place_text
from constitutive.calibration.fitting import Fit
from constitutive.calibration.measures import Errors
from constitutive.calibration.orientation.anisotropy import Anisotropy
from constitutive.calibration.orientation.refinement import gaps, mean_strength
from constitutive.errors import MaterialError

#: How much stronger than at the tested orientations around it the rock may be.
SWING = 1.2


def joint_warnings(data: StrengthData, fits: list[Fit], model: Anisotropy) -> tuple[str, ...]:
    places = [place for place, _ in data.groups()]
    return (*_gather(places, fits), *_loss(data, fits, model.predict(data)), *_swings(model, data))


def _gather(places: list[Place], fits: list[Fit]) -> list[str]:
    """Each warning once, with the orientations at which it arose."""
    where: dict[str, list[str]] = {}
    for place, fit in zip(places, fits, strict=True):
        for warning in fit.warnings:
            where.setdefault(warning, []).append(place_text(place))
    return [text if len(at) == len(places) else f"at {'; '.join(at)}: {text}" for text, at in where.items()]


def _loss(data: StrengthData, fits: list[Fit], predicted: np.ndarray) -> list[str]:
    own = np.sqrt(sum(fit.errors.rmse**2 * len(fit.data) for fit in fits) / len(data))
    joined = Errors.of(data.sigma1, predicted).rmse
    if joined <= max(2 * own, 0.02 * data.scale):
        return []
    return [
        f"the relations miss the tests by {joined:.3g} MPa (RMS), where the fits at each orientation "
        f"miss them by {own:.3g} MPa: try another relation"
    ]


def _swings(model: Anisotropy, data: StrengthData) -> list[str]:
    """Between the tested orientations the rock must be valid, and hardly stronger than at them."""
    groups = data.groups()
    tests = data.select(groups[0][1])

    def strength(place: Place) -> float:
        try:
            return mean_strength(model.criterion_at(place), tests)
        except MaterialError:
            return np.inf

    tested = np.array([strength(place) for place, _ in groups])
    for place, around in gaps(data, 9 if len(data.orientations) == 1 else 1):
        if strength(place) > SWING * tested[around].max():
            return [
                f"the relations swing far beyond the tests near {place_text(place)}: keep to tested angles"
            ]
    return []

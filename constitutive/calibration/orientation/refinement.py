"""Adjusting the constants of all relations together, so that they fit the tests themselves."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from constitutive.calibration.data import Place, StrengthData
from constitutive.calibration.least_squares import search
from constitutive.calibration.least_squares.misfit import misfit, predict, trial_criterion, weigh
from constitutive.calibration.orientation.anisotropy import Anisotropy
from constitutive.calibration.orientation.relations import TABLE, Relation, shape_bounds
from constitutive.criteria.criterion import Criterion, declared_keys
from constitutive.errors import MaterialError

#: The least tension at the apex, over the typical strength: enough to cover the gaps between checked angles.
LEAST_TENSION = 3e-3
#: Between tested angles, a key may dip to this share of its least value at one, and the strength may rise to
#: this multiple of that at its neighbours. Unchecked, Gao's a falls to nearly 0 there, and b/a runs wild.
DEEPEST_DIP, HIGHEST_RISE = 0.5, 1.1


def gaps(data: StrengthData, count: int) -> list[tuple[Place, list[int]]]:
    """Untested orientations, `count` across each gap, each with the indices of the tested ones around it."""
    varying, tested = data.orientations, [place for place, _ in data.groups()]
    levels = [np.unique(values) for values in varying.values()]
    grids = [
        np.interp(np.arange((len(v) - 1) * (count + 1) + 1) / (count + 1), range(len(v)), v) for v in levels
    ]
    found = []
    for point in itertools.product(*(grid.tolist() for grid in grids)):
        if (place := dict(zip(varying, point, strict=True))) not in tested:
            near = [(v[v <= x].max(), v[v >= x].min()) for v, x in zip(levels, point, strict=True)]
            are_near = (all(map(tuple.__contains__, near, own.values(), strict=True)) for own in tested)
            around = [i for i, is_near in enumerate(are_near) if is_near]
            found.append((place, around or list(range(len(tested)))))
    return found


def mean_strength(criterion: Criterion, tests: StrengthData) -> float:
    return float(np.mean(predict(criterion, tests) - tests.sigma3))


def refine(starts: Sequence[Anisotropy], data: StrengthData, objective: str) -> Anisotropy:
    """The best model below any of the `starts`, which differ in their constants alone."""
    first, varying, scale = starts[0], data.orientations, data.scale
    places, series = zip(*((place, data.select(rows)) for place, rows in data.groups()), strict=True)
    between = gaps(data, 2 if len(varying) == 1 and len(places) < 12 else 1)
    limits = np.hstack([_limits(relation, varying[relation.of]) for relation in _formulas(first)])
    units = np.hstack([_units(relation, varying[relation.of]) for relation in _formulas(starts[-1])])

    def values(x: np.ndarray) -> np.ndarray:
        model = _with_constants(first, x * units)
        try:
            everywhere = (*places, *(place for place, _ in between))
            rocks, excess = zip(
                *(trial_criterion(model.kind, model.keys_at(at)) for at in everywhere), strict=True
            )
        except MaterialError:
            return np.full(len(data) + len(places) + 2 * len(between) + 1, np.inf)
        pairs = zip(rocks, series, strict=False)
        errors = [weigh(misfit(rock, tests), tests, objective, scale) for rock, tests in pairs]
        strengths = np.array([mean_strength(rock, series[0]) for rock in rocks]) / scale
        rises = strengths[len(places) :] - [HIGHEST_RISE * strengths[around].max() for _, around in between]
        tensions = np.maximum(np.array(excess) / scale + LEAST_TENSION, -1)
        return np.concatenate([*errors, tensions, rises, [_dip(model, varying)]])

    residuals = search.Constrained(values, len(data))
    vectors = [np.array([x for r in _formulas(start) for x in r.constants.values()]) for start in starts]
    x = search.minimise(residuals, [x / units for x in vectors], limits / units, steps=20)
    if np.isinf(search.cost(residuals, x)):
        raise MaterialError(
            f"these relations leave the range of {first.kind.name}: choose another, or 'table'"
        )
    return _with_constants(first, x * units)


def _dip(model: Anisotropy, tested: Mapping[str, np.ndarray]) -> float:
    """Positive where a key that must exceed some value dips too near it between the tested angles."""
    known, dips = declared_keys(model.kind), [-1.0]
    for key, (first, *others) in model.varying.items():
        if (floor := known[key].above) is not None and first.name != TABLE:
            for relation in (first, *others):
                angles, offset = tested[relation.of], 0 if others else floor
                curve = relation(np.linspace(angles.min(), angles.max(), 181)) - offset
                least = (relation(angles) - offset).min()
                dips.append((DEEPEST_DIP * least - curve.min()) / curve.max())
    return max(dips)


def _formulas(model: Anisotropy) -> list[Relation]:
    return [relation for value in model.varying.values() for relation in value if relation.name != TABLE]


def _limits(relation: Relation, angles: np.ndarray) -> np.ndarray:
    shaped = shape_bounds(relation.name, angles)
    return np.hstack([np.tile([[-np.inf], [np.inf]], len(relation.constants) - shaped.shape[1]), shaped])


def _units(relation: Relation, angles: np.ndarray) -> np.ndarray:
    """The size of each constant: that of the relation's values where it is linear in it."""
    low, high = _limits(relation, angles)
    return np.where(np.isinf(low), np.abs(relation(angles)).max() or 1.0, (high - low) / 10)


def _with_constants(model: Anisotropy, constants: np.ndarray) -> Anisotropy:
    supply = iter(constants.tolist())

    def filled(relation: Relation) -> Relation:
        if relation.name == TABLE:
            return relation
        return dataclasses.replace(relation, constants={name: next(supply) for name in relation.constants})

    keys = {key: tuple(map(filled, value)) for key, value in model.varying.items()}
    return Anisotropy(model.kind, {**model.keys, **keys})

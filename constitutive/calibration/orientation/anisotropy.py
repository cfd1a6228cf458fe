"""A criterion whose keys depend on the orientation of the joints."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from constitutive.calibration.data import StrengthData
from constitutive.calibration.least_squares.misfit import predict
from constitutive.calibration.least_squares.unknowns import within_range
from constitutive.calibration.orientation.relations import Relation
from constitutive.criteria.criterion import Criterion, declared_keys
from constitutive.errors import MaterialError

Orientation = Mapping[str, float | None]


def value_at(factors: Sequence[Relation], place: Orientation) -> float:
    """The product of the relations."""
    value = 1.0
    for relation in factors:
        if (angle := place.get(relation.of)) is None:
            raise MaterialError(f"joint_{relation.of} is needed, in degrees")
        value *= float(relation(angle))
    return value


@dataclasses.dataclass(frozen=True)
class Anisotropy:
    """Each of the `keys` is a number, or a product of relations."""

    kind: type[Criterion]
    keys: Mapping[str, float | tuple[Relation, ...]]

    @property
    def varying(self) -> dict[str, tuple[Relation, ...]]:
        return {key: value for key, value in self.keys.items() if isinstance(value, tuple)}

    def keys_at(self, place: Orientation) -> dict[str, float]:
        known = declared_keys(self.kind)
        return {
            key: within_range(value_at(value, place), known[key]) if isinstance(value, tuple) else value
            for key, value in self.keys.items()
        }

    def criterion_at(self, place: Orientation) -> Criterion:
        """Raises MaterialError outside the range of orientations that were tested."""
        for relation in itertools.chain(*self.varying.values()):
            check_range(relation, place)
        return self.kind.from_keys(**self.keys_at(place))

    def predict(self, data: StrengthData, place: Orientation | None = None) -> np.ndarray:
        """σ1 of each test, at its own orientation or at the one given."""
        predicted = np.empty(len(data))
        for own, rows in data.groups():
            predicted[rows] = predict(self.criterion_at(place or own), data.select(rows))
        return predicted

    def as_keys(self) -> dict[str, Any]:
        tables = {key: [relation.as_keys() for relation in value] for key, value in self.varying.items()}
        return {**self.keys, **{key: value if value[1:] else value[0] for key, value in tables.items()}}


def check_range(relation: Relation, place: Orientation) -> None:
    angle = place.get(relation.of)
    if angle is not None and relation.range and not relation.range[0] <= angle <= relation.range[1]:
        low, high = relation.range
        raise MaterialError(
            f"joint_{relation.of} = {angle:g} lies outside {low:g} to {high:g} degrees, "
            "where the rock was tested"
        )

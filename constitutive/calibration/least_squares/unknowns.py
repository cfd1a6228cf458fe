"""Which keys a fit finds, and the coordinates in which it looks for them."""

import dataclasses
import itertools
import math
from collections.abc import Collection, Mapping
from typing import Self

from constitutive.calibration.data import StrengthData
from constitutive.criteria.criterion import Criterion, declared_keys
from constitutive.criteria.hoek_brown.family import HoekBrownFamily
from constitutive.errors import MaterialError, suggest
from constitutive.parameters import Parameter

#: In place of a number: hold the uniaxial strength at the mean of the unconfined tests.
MEASURED = "measured"
#: The criteria's names for the uniaxial strength. Holding one holds whichever the criterion has.
UNIAXIAL_KEYS = ("sigma_ci", "sigma_c")
INTACT = {"s": 1.0, "a": 0.5}
OPEN_MARGIN = 1e-6

Held = Mapping[str, float | str]


def within_range(value: float, declared: Parameter) -> float:
    """A finite value that overshoots a limit which the key may take, as n may 0, stops there."""
    least, most = declared.at_least, declared.at_most
    if not math.isfinite(value):
        return value
    return min(max(value, -math.inf if least is None else least), math.inf if most is None else most)


def own_key(kind: type[Criterion], key: str) -> str:
    """The criterion's name for `key`."""
    known = declared_keys(kind)
    if key in UNIAXIAL_KEYS and key not in known:
        return next((other for other in UNIAXIAL_KEYS if other in known), key)
    return key


def held_by(kind: type[Criterion], hold: Held) -> dict[str, float | str]:
    """The part of `hold` whose keys the criterion has."""
    return {key: value for key, value in hold.items() if own_key(kind, key) in declared_keys(kind)}


def held_values(kind: type[Criterion], data: StrengthData, hold: Held) -> dict[str, float]:
    """`hold` as checked numbers, under the criterion's own names."""
    known, values = declared_keys(kind), {}
    for given, value in hold.items():
        if (key := own_key(kind, given)) not in known:
            raise MaterialError(f"{kind.name} has no key '{key}' to hold: {suggest(key, known)}")
        if value == MEASURED and key in UNIAXIAL_KEYS:
            if data.uniaxial_strength is None:
                raise MaterialError(f"{key} cannot be held as measured, as no test is unconfined")
            value = data.uniaxial_strength
        values[key] = known[key].checked(key, value)
    return values


def choose_keys(
    kind: type[Criterion], held: Mapping[str, float], free: Collection[str]
) -> tuple[list[str], dict[str, float]]:
    """The fewest keys that describe the criterion and include those named, and the values of those held."""
    known, named = declared_keys(kind), {*held, *free}
    for key in free:
        if key not in known:
            raise MaterialError(f"{kind.name} has no key '{key}' to fit: {suggest(key, known)}")
        if key in held:
            raise MaterialError(f"{key} cannot be both held and fitted")
    if issubclass(kind, HoekBrownFamily):  # specimens are intact unless the user says otherwise
        if named & {"mb", *INTACT}:
            held = {key: value for key, value in INTACT.items() if key not in free} | dict(held)
        else:
            named.add("mi")
    if "unit" in known and known["unit"].unit == "MPa" and "unit" not in free:  # that of a power law's factor
        held = {"unit": 1.0, **held}
    if not named & kind.alternative_keys.keys():
        return list(kind.parameters()), dict(held)
    others = [key for key in known if key not in named]
    for count in range(len(others) + 1):
        for extra in itertools.combinations(others, count):
            keys = [key for key in known if key in named or key in extra]
            if _describes(kind, keys):
                return sorted(
                    keys, key=lambda key: (key not in UNIAXIAL_KEYS, key in kind.parameters())
                ), dict(held)
    raise MaterialError(f"{kind.name} cannot take {', '.join(sorted(named))} together")


def _describes(kind: type[Criterion], keys: list[str]) -> bool:
    known = declared_keys(kind)
    try:
        return kind.resolve_keys({key: known[key].typical for key in keys}).keys() == kind.parameters().keys()
    except MaterialError, KeyError:
        return False


@dataclasses.dataclass(frozen=True)
class Axis:
    """One unknown as a coordinate of order one: a multiple of `unit`, or the logarithm of that.

    The search keeps within `bounds`, and draws its starts from `box`.
    """

    declared: Parameter
    unit: float
    logarithmic: bool
    bounds: tuple[float, float]
    box: tuple[float, float]

    @classmethod
    def of(cls, declared: Parameter, stress: float) -> Self:
        """`stress` is a typical strength of the data, so that a fit does not depend on their unit."""
        low = next((x for x in (declared.at_least, declared.above) if x is not None), -math.inf)
        high = next((x for x in (declared.at_most, declared.below) if x is not None), math.inf)
        is_stress, logarithmic = declared.unit == "MPa", declared.above == 0
        unit = stress if is_stress else abs(declared.typical) or 1.0
        if logarithmic:
            low, high = math.log(1e-6), math.log(min(high / unit, 1e3 if is_stress else 1e4))
            box = (-6.0, 2.0) if is_stress else (-4.0, 4.0)
        else:
            unit = high - low if math.isfinite(high - low) else unit
            low, high = low / unit, high / unit
            centre = min(max(0.0 if is_stress else declared.typical / unit, low), high)
            box = (centre - 2, centre + 2)
        low += OPEN_MARGIN * (declared.above is not None)
        high -= OPEN_MARGIN * (declared.below is not None)
        return cls(declared, unit, logarithmic, (low, high), (max(box[0], low), min(box[1], high)))

    def value(self, x: float) -> float:
        return within_range(self.unit * (math.exp(x) if self.logarithmic else float(x)), self.declared)

    def coordinate(self, value: float) -> float:
        x = math.log(value / self.unit) if self.logarithmic else value / self.unit
        return min(max(x, self.bounds[0]), self.bounds[1])

    def slope(self, x: float) -> float:
        """d value / d coordinate."""
        return self.value(x) if self.logarithmic else self.unit

    @property
    def neutral(self) -> float:
        """The value for a key that the data say nothing about. For a weight of σ2 it is zero."""
        declared = self.declared
        return float(
            declared.typical if None in (declared.at_least, declared.at_most) else declared.at_least or 0
        )

"""The table [vary]: lists, ranges and distributions."""

import dataclasses
import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

from rocklode.cases.parsing.table import Table
from rocklode.errors import InputError
from rocklode.studies.planning.sampling import Distribution, tidy
from rocklode.units import NUMBER, UNITS, quantity, unit_size

MAX_SLOPES = 20_000
MOMENTS = ("mean", "sd", "min", "mode", "max")
RANGE = ("from", "to", "step", "count")
HINTS = {
    **dict.fromkeys(["std", "stdev", "sigma", "standard_deviation"], "write sd"),
    **dict.fromkeys(["low", "lower", "minimum"], "write min"),
    **dict.fromkeys(["high", "upper", "maximum"], "write max"),
    **dict.fromkeys(["samples", "seed"], "put it under the header [study]"),
}
FORMS = (
    "give a list such as [30, 45], a range such as { from = 30, to = 60, step = 5 }, "
    'or a distribution such as { distribution = "normal", mean = 40, sd = 5 }'
)


@dataclasses.dataclass(frozen=True)
class Sampled:
    """A distribution in `unit`, which is "" where the plan gave bare numbers."""

    distribution: Distribution
    unit: str


def entries(vary: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each dotted key and what it takes. Without quotes, TOML makes nested tables of a dotted key."""
    for key, value in vary.items():
        if (
            isinstance(value, Mapping)
            and value
            and not value.keys() & {"distribution", *MOMENTS, "from", "to"}
        ):
            yield from entries(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def variation(value: Any) -> list[Any] | Sampled:
    """The values of a grid, or the distribution to sample."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple | range) and value:
        return list(value[: MAX_SLOPES + 1] if isinstance(value, range) else value)
    if not isinstance(value, Mapping) or not value.keys() & {"distribution", "from", "to"}:
        raise InputError(FORMS)
    table = Table(value)
    if "distribution" not in table:
        Table(value, "the range").allow(RANGE)
        return _range(table)
    Table(value, "the distribution").allow(["distribution", *MOMENTS], HINTS)
    numbers, unit = _in_one_unit(table, MOMENTS)
    kind = table.text("distribution").lower().replace("-", "")
    return Sampled(Distribution(kind, **numbers), unit)


def with_unit(value: float, unit: str) -> float | str:
    """As a case file has it. The reader then checks that the unit suits the key."""
    return f"{value!r} {unit}" if unit else value


def shown(value: Any) -> Any:
    """A varied value as a cell of the results: a quantity is a number in our units."""
    if isinstance(value, bool | list | Mapping):
        return json.dumps(value, ensure_ascii=False, default=str)
    if isinstance(value, str) and (unit := _our_unit(value)) is not None:
        try:
            value = tidy(quantity(value, unit))
        except InputError:
            return value
    if isinstance(value, int | float) and abs(value) < 1e300:
        return int(value) if value == int(value) and abs(value) < 1e15 else value
    return None if value is None else str(value)


def whole_number(table: Table, key: str, least: int, most: int) -> int:
    number = table.number(key)
    if not number.is_integer() or not least <= number <= most:
        raise table.error(f"{key} must be a whole number from {least} to {most:,}, not {number:g}")
    return int(number)


def _range(table: Table) -> list[Any]:
    if "from" not in table or "to" not in table or ("step" in table) == ("count" in table):
        raise InputError("a range takes from, to, and either step or count")
    numbers, unit = _in_one_unit(table, RANGE[:3])
    span = numbers["to"] - numbers["from"]
    if "count" in table:
        count = whole_number(table, "count", 2, MAX_SLOPES)
        step = span / (count - 1)
    else:
        step = math.copysign(numbers["step"], span)
        if not step or span / step >= MAX_SLOPES:
            raise InputError(f"the step is too small: the limit is {MAX_SLOPES:,} slopes")
        count = math.floor(span / step + 1e-9) + 1
    values = (numbers["from"] + index * step for index in range(count))
    return [with_unit(tidy(value) if abs(value) > 1e-9 * abs(step) else 0.0, unit) for value in values]


def _in_one_unit(table: Table, keys: tuple[str, ...]) -> tuple[dict[str, float], str]:
    given = [key for key in keys if key in table]
    units = {key: _our_unit(table[key]) or "" for key in given}
    unit = max(units.values(), key=len, default="")
    numbers = table.numbers(**dict.fromkeys(given, unit))
    if bare := [key for key in given if units[key] != unit and numbers[key]]:
        raise InputError(
            f"{bare[0]} has no unit while others have one: give a unit to all of them, or to none"
        )
    if "sd" in table and "%" in str(table["sd"]):
        raise InputError("give sd in the unit of the mean, not as a percentage")
    return numbers, unit


def _our_unit(value: object) -> str | None:
    """Our unit of the kind that a text such as "30 kPa" has; "" for a bare number; None for other text."""
    match = NUMBER.fullmatch(value.strip()) if isinstance(value, str) else None
    if not match:
        return None
    return next((unit for unit in UNITS if unit_size(match[2], unit)), None) if match[2] else ""

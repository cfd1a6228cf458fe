"""A table's keys, declared once: for the reader, for studies, and for the forms of the page."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, Literal, Self

from constitutive import Parameter
from rocklode.cases.parsing.points import level_or_points, points
from rocklode.cases.parsing.table import Table
from rocklode.units import quantity

#: A "point" is [x, y], and a "pair" any two numbers. "number or pair" takes one number for both.
#: "named numbers" is an inline table that has a number for any of the key's `choices`.
#: A point that is one number is passed on too, since a bolt takes it for a level.
Kind = Literal[
    "number",
    "count",
    "pair",
    "number or pair",
    "number or choice",
    "named numbers",
    "point",
    "line",
    "lines",
    "level or line",
    "polygon",
    "flag",
    "choice",
    "text",
    "names",
    "material",
    "file",
]


@dataclasses.dataclass(frozen=True)
class Key:
    """`limits` has the range that the model checks. `default` is what holds without the key, if anything."""

    help: str
    kind: Kind = "number"
    unit: str = ""
    required: bool = False
    default: Any = None
    limits: Parameter | None = None
    choices: tuple[str, ...] = ()

    @classmethod
    def of(cls, declared: Parameter, kind: Kind = "number", **more: Any) -> Self:
        return cls(declared.description, kind, declared.unit, limits=declared, **more)


@dataclasses.dataclass(frozen=True)
class Keys:
    """One table. It `repeats` if its header has double brackets. `hints` are as for `Table.allow`."""

    title: str
    keys: Mapping[str, Key]
    repeats: bool = False
    hints: Mapping[str, str] = dataclasses.field(default_factory=dict)

    def allow(self, table: Table) -> None:
        """Refuse any other key."""
        table.allow(self.keys, self.hints)

    def build[Built](self, table: Table, kind: Callable[..., Built]) -> Built:
        """A part of the model, from the table's keys."""
        keys = read_keys(table, self)
        with table.blamed():
            return kind(**keys)


def number_keys(declared: Mapping[str, Parameter]) -> dict[str, Key]:
    return {name: Key.of(parameter) for name, parameter in declared.items()}


def numbers_of(kind: Any) -> dict[str, Key]:
    """The numbers that a class of the model declares in its KEYS, with the defaults of its fields."""
    defaults = {field.name: field.default for field in dataclasses.fields(kind)}
    return {
        name: Key.of(declared, required=True)
        if defaults[name] is dataclasses.MISSING
        else Key.of(declared, default=defaults[name])
        for name, declared in kind.KEYS.items()
    }


def read_keys(table: Table, declared: Keys) -> dict[str, Any]:
    """The keys that are given, each as its kind and in our units. The model checks their ranges."""
    declared.allow(table)
    return {
        name: _value(table, name, key) for name, key in declared.keys.items() if key.required or name in table
    }


def _value(table: Table, name: str, key: Key) -> Any:
    given = table[name]
    match key.kind:
        case "number or pair" | "point" if not isinstance(given, list | tuple):
            return table.number(name, key.unit)
        case "number":
            return table.number(name, key.unit)
        case "count":
            return int(number) if (number := table.number(name)).is_integer() else number
        case "pair" | "point" | "number or pair":
            with table.blamed(name):
                return [quantity(each, key.unit) for each in given] if isinstance(given, list | tuple) else []
        case "line" | "polygon":
            return points(table, name)
        case "level or line":
            return level_or_points(table, name)
        case "choice" | "text" | "material":
            return table.text(name)
    return given

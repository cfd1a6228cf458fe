"""A grid of pore pressures: typed into the case file, or taken from a table or a VTU file."""

import dataclasses
import functools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

import numpy as np

from constitutive.errors import suggest
from fem_driver import PressureGrid
from fem_driver.water.nets.grid import Quantity
from rocklode.cases.parsing.points import SHEET_OPTIONS, length_unit, sheet_options, source_of
from rocklode.cases.parsing.profiles import (
    length_sizes,
    lengths_in,
    not_a_number,
    open_sheet,
    table_of_points,
)
from rocklode.cases.parsing.survey_columns import column_named, numeric, role_of, score, varies
from rocklode.cases.parsing.table import Table
from rocklode.errors import InputError, located
from rocklode.tables import Reading
from rocklode.tables.headings import Headed, Heading, folded
from rocklode.tables.sheet import MAX_ROWS, readings
from rocklode.units import quantity, unit_size

#: Words in lower case and without accents. The first that matches counts, and the first is none of ours.
NAMES = {
    "": r"excess|suction|capillary|effective|gas|air|gradient|velocity|elevation head|drawdown|change"
    r"|ratio|超",
    "pressure head": r"pressure ?head|hp|carga de presion|(?:hauteur|charge) de pression|druckho?e?he"
    r"|压力水头",
    "pressure": r"(?:pore ?)?(?:water ?)?press(?:ure)?|pwp|por|pp|[up]w?|presion|pressao|pression|\w*druck"
    r"|давлени\w|孔隙水?压力|孔压|水压力?",
    "total head": r"(?:total|hydraulic|piezometric|potentiometric) ?(?:head|level|elev\w*)"
    r"|water ?(?:level|elev\w*)|carga (?:total|hidraulica)|nivel piezometrico|charge (?:totale|hydraulique)"
    r"|standrohrspiegel\w*|总水头|水位",
    "head": r"heads?|h|напор|水头",
}
#: What other programs write where a point has no value.
NO_DATA = (-999, -999.9, -999.99, -9999, -99999, -888.88, -999999)
OPTIONS = ["quantity", "unit", "pressure_unit", "interpolation"]
SAY_WHICH = 'add quantity = "pressure", "pressure head" or "total head"'
CHOOSE = 'name x, y and the values, as in { file = "grid.csv", columns = ["x", "level", "u"] }'


def grid_from(table: Table, key: str) -> PressureGrid:
    """The grid under `key`: a file's name, or a table that has a `file` or `points` with options."""
    source = source_of(table, key)
    if "points" in source:
        source.allow(["points", *OPTIONS])
        parts = _typed(source)
    else:
        path = source.path("file")
        parts, reading = (_from_vtu if path.suffix.lower().startswith((".vt", ".pv")) else _from_table)(
            source, path
        )
    interpolation = source.text("interpolation", "") or None
    with source.blamed():
        grid = PressureGrid(**parts, interpolation=interpolation)  # type: ignore[arg-type]
    if "points" not in source:
        source.record(reading)
    return grid


@functools.lru_cache(maxsize=1024)
def meaning_of(heading: Heading) -> str | None:
    """What a column or a field holds, by its name: one of NAMES."""
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])|[_-]", " ", heading.without("MPa")[0]))
    found = (
        name for name, words in NAMES.items() if re.search(f"(?<![a-zа-я])(?:{words})(?![a-zа-я])", text)
    )
    return next(found, None)


@dataclasses.dataclass(frozen=True)
class _Options:
    """What the case file says of the data: their `quantity`, and the m and MPa in one of their units."""

    quantity: str | None
    length: float | None
    pressure: float | None

    @classmethod
    def of(cls, source: Table) -> _Options:
        given, name = source.text("quantity", "").lower().replace("_", " "), source.text("pressure_unit", "")
        if given and given not in get_args(Quantity):
            raise source.error(f"quantity = '{given}' is unknown: {suggest(given, get_args(Quantity))}")
        if name and unit_size(name, "MPa") is None:
            raise source.error(
                f"pressure_unit = '{name}' is unknown: choose from MPa, kPa, Pa, psf, psi, bar"
            )
        return cls(given or None, length_unit(source), unit_size(name, "MPa") if name else None)

    def quantity_of(self, heading: Heading, reading: Reading) -> str:
        """The name must agree with the unit and with the case file."""
        name, meaning = f"'{heading.text:.60}'", meaning_of(heading)
        is_stress = bool(heading.size("MPa"))
        if meaning == "pressure" and not is_stress and _in_water(heading).size("m"):
            meaning = "pressure head"
        if is_stress and meaning is None:
            meaning = "pressure"
        if self.quantity and meaning in get_args(Quantity) and meaning != self.quantity:
            raise InputError(f"{name} is a {meaning}, but quantity = '{self.quantity}': correct one")
        if not self.quantity and meaning == "head":
            reading.doubts.append(
                f"{name} of {reading.file} is taken as the total head. To be sure, {SAY_WHICH}"
            )
        if not (found := self.quantity or {"head": "total head"}.get(meaning or "", meaning)):
            raise InputError(
                f"no heading says what the values{f' under {name}' * bool(heading.text)} are: {SAY_WHICH}"
            )
        if found != "pressure" and (is_stress or self.pressure):
            raise InputError(
                f"the values are a {found}, which is a length, but have a unit of pressure: correct one"
            )
        return found

    def pressure_size(self, heading: Heading, reading: Reading | None) -> float:
        """The MPa in one unit of the values. With a `reading`, having to assume it is a doubt."""
        stated = heading.size("MPa")
        if stated and self.pressure and abs(stated / self.pressure - 1) > 1e-4:
            raise InputError(f"'{heading.text:.60}' has another unit than pressure_unit: correct one")
        if reading and not (stated or self.pressure):
            reading.doubts.append(
                f"the pressures of {reading.file} have no unit, and are read in MPa: add one, as in "
                'pressure_unit = "kPa"'
            )
        return stated or self.pressure or 1.0


def _in_water(heading: Heading) -> Heading:
    """With "mH2O" and the like as plain lengths."""
    return Heading((re.sub(r"(?i)(?<![a-z])(m|ft) ?(?:h2o|wc|ws)\b", r"\1", heading.text),))


def _typed(source: Table) -> dict[str, Any]:
    options, rows = _Options.of(source), source["points"]
    if not isinstance(rows, list | tuple) or not all(
        isinstance(r, list | tuple) and len(r) == 3 for r in rows
    ):
        raise source.error("must be a file's name, or have points that are rows of [x, y, value]")
    if not options.quantity:
        raise source.error(f"needs to know what its values are: write {{ points = [...] }} and {SAY_WHICH}")
    with source.blamed():
        kind, length = options.quantity_of(Heading(), Reading("")), ("m", options.length or 1.0)
        units = [length, length, ("MPa", options.pressure or 1.0) if kind == "pressure" else length]
        numbers = np.empty((len(rows), 3))
        for count, row in enumerate(rows):
            with located(f"point {count + 1}"):
                numbers[count] = [quantity(value, *unit) for value, unit in zip(row, units, strict=True)]
    return {"points": numbers[:, :2], "values": numbers[:, 2], "quantity": kind}


def _from_vtu(source: Table, path: Path) -> tuple[dict[str, Any], Reading]:
    from meshes.formats.vtu import read_field  # loads XML

    source.allow(["file", "field", *OPTIONS])
    options, wanted = _Options.of(source), source.text("field", "")

    def choose(names: Sequence[str]) -> str:
        headings = [Heading((name,)) for name in names]
        found = (
            [i for i, h in enumerate(headings) if h.is_called(wanted)]
            if wanted
            else _likeliest(headings, options)
        )
        if wanted in names:
            return wanted
        if len(found) != 1:
            raise InputError(f"{path}: give field = one of {', '.join(map(repr, names)):.500}")
        return names[found[0]]

    with source.blamed():
        field = read_field(path, choose)
        reading, heading = Reading(path.name, field.used, field.left, field.notes), Heading((field.name,))
        kind, length = options.quantity_of(heading, reading), options.length or 1.0
        size = options.pressure_size(heading, reading) if kind == "pressure" else _in_water(heading).size("m")
        if (is_blank := np.isin(field.values.astype(np.float32), np.array(NO_DATA, np.float32))).any():
            raise InputError(f"{path}: {_no_data(field.values[is_blank.argmax()])}")
    reading.used[0] += f", as the {kind}"
    parts = {"points": length * field.points, "values": (size or length) * field.values}
    return parts | {"quantity": kind, "triangles": field.triangles}, reading


def _from_table(source: Table, path: Path) -> tuple[dict[str, Any], Reading]:
    source.allow(["file", "columns", *SHEET_OPTIONS, *OPTIONS])
    options, named = _Options.of(source), source.keys.get("columns")
    hows = sheet_options(source)
    with source.blamed():
        sheet, reading = open_sheet(path, lambda heading: role_of(heading) or meaning_of(heading), **hows)
    with source.blamed(), located(sheet.source):
        table = table_of_points(sheet, lambda headings: _score(headings, named), reading, MAX_ROWS)
        *places, last = chosen = _columns(table, options) if named is None else _named(table, named)
        kind = options.quantity_of(table.heading(last), reading)
        table = dataclasses.replace(table, headings=tuple(map(_in_water, table.headings)))
        lengths = places if kind == "pressure" else chosen
        sizes = length_sizes(table, lengths, options.length, reading)
        numbers = [lengths_in(table, *pair, reading) for pair in zip(lengths, sizes, strict=True)]
        if kind == "pressure":
            numbers.append(_pressures(table, last, options, reading))
        for row in table.below:
            if blanks := set(readings(row.cell(last)).values()) & set(NO_DATA):
                raise InputError(f"line {row.line}: {_no_data(blanks.pop())}")
    x, y, values = map(table.name, chosen)
    reading.used.insert(
        0, f"{len(table.below):,} points, with x from {x}, y from {y} and the {kind} from {values}"
    )
    reading.left += table.left(chosen)
    return {"points": np.transpose(numbers[:2]), "values": numbers[2], "quantity": kind}, reading


def _no_data(value: float) -> str:
    return f"the value {value:g} looks like a mark for no data: remove such points"


def _score(headings: Sequence[Heading], named: object) -> float:
    known = [bool(meaning_of(heading)) + bool(heading.without("MPa")[1]) for heading in headings]
    return score(headings, named) and score(headings, named) + 10 * sum(known)


def _likeliest(headings: Sequence[Heading], options: _Options) -> list[int]:
    """The columns of the quantity that was asked for; else those whose meaning is surest."""
    meanings = [meaning_of(heading) for heading in headings]
    in_stress = [i for i, h in enumerate(headings) if meanings[i] == "pressure" and h.size("MPa")]
    of = {name: [i for i, meaning in enumerate(meanings) if meaning == name] for name in NAMES}
    if options.quantity:
        return of[options.quantity] or (of["head"] or of["pressure"]) * (options.quantity != "pressure")
    if options.pressure:
        return of["pressure"]
    return in_stress or of["pressure head"] or of["total head"] or of["pressure"] or of["head"]


def _columns(table: Headed, options: _Options) -> list[int]:
    filled = sorted({column for row in table.below for column in numeric(row)})
    if not table.headings and len(filled) == 3:
        return filled
    headings = [table.heading(column) for column in filled]
    roles = {c: role_of(h) for c, h in zip(filled, headings, strict=True) if meaning_of(h) is None}
    along = [c for c, role in roles.items() if role in ("along", "x", "east", "north")]
    levels = [c for c, role in roles.items() if role in ("level", "y", "z")]
    along, levels = ([c for c in found if len(found) == 1 or varies(table, c)] for found in (along, levels))
    values = [filled[i] for i in _likeliest(headings, options)]
    values = values or [c for c, role in roles.items() if role is None]
    for what, found in (("x", along), ("y", levels), ("pressure or head", values)):
        if len(found) != 1:
            problem = f"{' and '.join(map(table.name, found))} may each be" if found else "no column is"
            raise InputError(f"{problem} the {what}: {CHOOSE}")
    return along + levels + values


def _named(table: Headed, names: object) -> list[int]:
    chosen = [column_named(table, name) for name in names] if isinstance(names, list | tuple) else []
    if not len(chosen) == len(set(chosen)) == 3:
        raise InputError(f"columns needs three: {CHOOSE}")
    return chosen


def _pressures(table: Headed, column: int, options: _Options, reading: Reading) -> list[float]:
    is_bare = any(readings(row.cell(column)) for row in table.below)
    size, values = options.pressure_size(table.heading(column), reading if is_bare else None), []
    for row in table.below:
        with located(f"line {row.line}"):
            value = table.sheet.quantity(row.cell(column), "MPa", size)
        if value is None:
            raise not_a_number(row, column)
        values.append(value)
    return values

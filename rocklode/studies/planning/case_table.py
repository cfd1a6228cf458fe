"""A table of cases: a column for each varied key, and a row for each case."""

import dataclasses
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rocklode.errors import InputError, InputWarning, located
from rocklode.studies.planning.keys import Place, name_of, place_of, value_at
from rocklode.tables import Row, Sheet, read_rows, split_unit
from rocklode.units import UNITS, unit_size

#: Headings of columns that go into the results as they are.
LABELS = {"name", "id", "case", "label", "title", "no", "no.", "#", "description"}
LABELS |= {"note", "notes", "comment", "comments", "remarks"}
FOOTERS = ("total", "totals", "sum")
NO_UNIT = ("", "-", "–")
MAX_TITLE_ROWS = 30


@dataclasses.dataclass(frozen=True)
class CaseTable:
    """Each row maps labels to their text, and places to their values. A blank cell is left out."""

    labels: tuple[str, ...] = ()
    places: tuple[Place, ...] = ()
    rows: tuple[Mapping[Any, Any], ...] = ({},)


@dataclasses.dataclass(frozen=True)
class Column:
    """`target` is a label, or a place in the case."""

    target: str | Place
    unit: str = ""


def read_case_table(path: Path, document: Mapping[str, Any], **options: Any) -> CaseTable:
    """`options` are those of `read_rows`. Rows above the headings are titles."""
    sheet = read_rows(path, **options)
    start = _heading_row(sheet, document)
    with located(f"{sheet.source}, line {sheet.rows[start].line}"):
        columns = _columns(sheet.rows[start], document)
    rows: list[dict[Any, Any]] = []
    for row in sheet.rows[start + 1 :]:
        with located(f"{sheet.source}, line {row.line}"):
            if not rows and (units := _units_in(row, columns)):
                columns |= units
            elif row.cells != sheet.rows[start].cells:
                rows.append(_values(sheet, row, columns, document))
    if not rows:
        raise InputError(f"{sheet.source} has no cases below its headings")
    targets = [column.target for column in columns.values()]
    places = tuple(target for target in targets if isinstance(target, tuple))
    for place in places:
        if blanks := sum(place not in row for row in rows):
            message = (
                f"{name_of(place)} is blank in {blanks} of {len(rows)} rows, which keep the plan's value"
            )
            warnings.warn(InputWarning(f"{sheet.source}: {message}"), stacklevel=2)
    return CaseTable(tuple(target for target in targets if isinstance(target, str)), places, tuple(rows))


def _heading_row(sheet: Sheet, document: Mapping[str, Any]) -> int:
    """The first of the rows with the most keys."""

    def is_key(heading: str) -> bool:
        try:
            target = _column(heading, document).target
        except InputError:
            return False
        return isinstance(target, tuple) and len(target) > 1

    scores = [sum(map(is_key, filter(None, row.cells[:60]))) for row in sheet.rows[:MAX_TITLE_ROWS]]
    if not scores:
        raise InputError(f"{sheet.source} is empty")
    return scores.index(max(scores))


def _columns(row: Row, document: Mapping[str, Any]) -> dict[int, Column]:
    columns: dict[int, Column] = {}
    for index, heading in enumerate(row.cells):
        if heading:
            try:
                column = _column(heading, document)
            except InputError as error:
                raise InputError(f"the heading {error}. Text of your own goes under name or notes") from None
            if column.target in (other.target for other in columns.values()):
                raise InputError(f"two columns mean '{heading:.60}': remove one")
            columns[index] = column
    if all(isinstance(column.target, str) for column in columns.values()):
        raise InputError("no heading is a key of the case, such as slope.angle")
    return columns


def _column(heading: str, document: Mapping[str, Any]) -> Column:
    if heading.lower() in LABELS:
        return Column(heading.lower())
    key, unit = split_unit(heading)
    return Column(place_of(key, document), "" if unit in NO_UNIT else unit)


def _units_in(row: Row, columns: dict[int, Column]) -> dict[int, Column]:
    """The columns to which a row of units gives one; none for any other row."""
    found = {}
    for index, column in columns.items():
        unit = row.cell(index).strip("()[] ")
        if isinstance(column.target, str) or unit in NO_UNIT:
            continue
        sizes = [unit_size(unit, kind) for kind in UNITS]
        if not any(sizes):
            return {}
        if column.unit and sizes != [unit_size(column.unit, kind) for kind in UNITS]:
            raise InputError(f"the unit {unit} contradicts {column.unit} in its heading: remove one")
        found[index] = Column(column.target, unit)
    return found


def _values(
    sheet: Sheet, row: Row, columns: dict[int, Column], document: Mapping[str, Any]
) -> dict[Any, Any]:
    if row.cell(0).lower().rstrip(":") in FOOTERS:
        raise InputError(f"'{row.cell(0)}' looks like a sum of the cases: remove the row, or rename it")
    values = {}
    for index, text in enumerate(row.cells):
        if not text:
            continue
        if index not in columns:
            raise InputError(f"'{text:.60}' stands in column {index + 1}, which has no heading")
        target, unit = columns[index].target, columns[index].unit
        values[target] = text if isinstance(target, str) else _value(sheet, text, unit)
        if isinstance(target, tuple) and isinstance(values[target], str):
            _check_text(values[target], name_of(target), value_at(document, target))
    if not any(isinstance(target, tuple) for target in values):
        raise InputError("this row has no values: fill it in, or remove it")
    return values


def _value(sheet: Sheet, text: str, unit: str) -> Any:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if (number := sheet.number(text)) is not None:
        return f"{number!r} {unit}" if unit else number
    return re.sub(r"^([-+]?\d+),(\d)", r"\1.\2", text) if sheet.decimal == "," else text


def _check_text(text: str, key: str, usual: object) -> None:
    """A footer, or a note in place of a number, would otherwise pass for a case."""
    if (
        type(usual) in (int, float)
        and not re.match(r"[-+−.]?\d", text)
        and not key.endswith(("table", "top"))
    ):
        raise InputError(f"{key} needs a number, not '{text:.60}': correct the cell, or remove the row")

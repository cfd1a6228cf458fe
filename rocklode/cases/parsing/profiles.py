"""Lines of points from CSV files and workbooks, as survey and design programs save them."""

import dataclasses
import re
from pathlib import Path

from meshes.geometry.polyline import MAX_POINTS, Point
from rocklode import tables
from rocklode.errors import InputError, located
from rocklode.tables.sheet import readings
from rocklode.units import unit_size

ACROSS = {"x", "distance", "dist", "chainage", "station", "offset"}
UPWARDS = {"y", "z", "elevation", "elev", "level", "rl", "height"}
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # a spreadsheet's error is no comment
CHOOSE = 'choose two, as in { file = "ground.csv", columns = ["chainage", "level"] } or columns = [2, 3]'


@dataclasses.dataclass(frozen=True)
class Row(tables.Row):
    """With the columns that hold numbers."""

    numeric: list[int]


def read_profile(
    path: Path,
    unit: float | None = None,
    columns: object = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> list[Point]:
    """The (x, y) points of a file, in m.

    `unit` is the metres in one unit of the file; else the header's unit counts, or m. `columns` holds two
    headings or column numbers, for a file whose headings do not say which are x and y.
    """
    table = tables.read_rows(path, sheet=sheet, decimal=decimal)
    with located(table.source):
        heads, rows = _split([Row(row.line, row.cells, _numeric(row)) for row in table.rows])
        if len(rows) > MAX_POINTS:
            raise InputError(
                f"there are {len(rows)} points, and the limit is {MAX_POINTS}: simplify the line"
            )
        x, y = chosen = _guess_columns(heads, rows) if columns is None else _named_columns(heads, columns)
        x_size, y_size = _sizes(heads, chosen, unit)
        return [(x_size * _number(table, row, x), y_size * _number(table, row, y)) for row in rows]


def _numeric(row: tables.Row) -> list[int]:
    if COMMENT.match(row.cell(0)):
        return []
    return [column for column, cell in enumerate(row.cells) if readings(cell)]


def _split(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows above the first point, and all the rest but comments."""
    first = next((i for i, row in enumerate(rows) if _is_point(row, rows[i + 1 : i + 2])), None)
    if first is None:
        raise InputError(
            "there are no points: each row needs two plain numbers, with any unit in the heading"
        )
    # A broken first point must not pass for a title.
    columns = set(rows[first].numeric)
    while first and columns & set(rows[first - 1].numeric):
        first -= 1
    return rows[:first], [row for row in rows[first:] if not COMMENT.match(row.cell(0))]


def _is_point(row: Row, following: list[Row]) -> bool:
    """A title may hold two numbers too, but then it is not laid out as the row after it."""
    return len(row.numeric) >= 2 and (
        len(row.numeric) == len(list(filter(None, row.cells)))
        or all(len(set(row.numeric) & set(other.numeric)) >= 2 for other in following)
    )


def _words(heading: str) -> list[str]:
    return re.findall(r"us-ft|[^\W_]+", heading.lower())


def _guess_columns(heads: list[Row], rows: list[Row]) -> list[int]:
    numeric = sorted({column for row in rows for column in row.numeric})
    for head in reversed(heads[-2:]):
        across, upwards = (
            [column for column in numeric if names & set(_words(head.cell(column)))]
            for names in (ACROSS, UPWARDS)
        )
        if len(across) == len(upwards) == 1 and across != upwards:
            _refuse_long_rows(head, rows)
            return across + upwards
        if len(numeric) == 2 and (across, upwards) in ((numeric[1:], []), ([], numeric[:1])):
            return numeric[::-1]
    if len(numeric) != 2:
        raise InputError(
            f"{len(numeric)} columns hold numbers, and no headings say which are x and y: {CHOOSE}"
        )
    return numeric


def _refuse_long_rows(head: Row, rows: list[Row]) -> None:
    width = max(column for column, cell in enumerate(head.cells) if cell)
    for row in rows:
        if row.numeric and row.numeric[-1] > width:
            raise InputError(
                f"line {row.line} has more numbers than there are headings. "
                "If its commas are decimal ones, save the file with semicolons"
            )


def _named_columns(heads: list[Row], columns: object) -> list[int]:
    if not isinstance(columns, list | tuple) or len(columns) != 2 or columns[0] == columns[1]:
        raise InputError(f"columns is not a pair: {CHOOSE}")
    return [_named_column(heads, name) for name in columns]


def _named_column(heads: list[Row], name: object) -> int:
    if type(name) is int and name >= 1:
        return name - 1
    wanted = _words(str(name))
    for head in reversed(heads[-2:]):
        exact = [i for i, cell in enumerate(head.cells) if _words(cell) == wanted]
        found = exact or [i for i, cell in enumerate(head.cells) if _words(cell)[: len(wanted)] == wanted]
        if len(found) == 1:
            return found[0]
    headings = ", ".join(heads[-1].cells) if heads else "none"
    raise InputError(f"no one column is headed {name!r:.60}; the headings are {headings:.200}")


def _sizes(heads: list[Row], columns: list[int], unit: float | None) -> list[float]:
    """The metres in a unit of each column. One column's unit serves for both."""
    x, y = (_heading_unit(heads, column) for column in columns)
    if unit and any(size and abs(size / unit - 1) > 1e-4 for size in (x, y)):
        raise InputError("its headings give another unit than the case file does: correct one")
    return [unit or x or y or 1.0, unit or y or x or 1.0]


def _heading_unit(heads: list[Row], column: int) -> float | None:
    for head in reversed(heads[-2:]):
        words = _words(head.cell(column))
        if words and len(list(filter(None, head.cells))) > 1:
            # "in" is the inch only at the end: not in "level in feet".
            sizes = (unit_size(word, "m") for word in (words[-1], *(w for w in words if w != "in")))
            if size := next(filter(None, sizes), None):
                return size
    return None


def _number(table: tables.Sheet, row: Row, column: int) -> float:
    with located(f"line {row.line}"):
        number = table.number(cell := row.cell(column))
    if number is None:
        found = f"holds '{cell:.40}'" if cell else "is empty"
        raise InputError(
            f"line {row.line}, column {column + 1}, {found}: give a plain number, or remove the row"
        )
    return number

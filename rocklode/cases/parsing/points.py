"""Lines and polygons: typed into the case file, or taken from a table or a DXF drawing."""

import dataclasses
from collections.abc import Mapping

from meshes.formats.common import Account
from meshes.formats.dxf.lines import read_drawing
from meshes.geometry.polyline import MAX_POINTS, Point
from rocklode.cases.parsing.profiles import read_survey
from rocklode.cases.parsing.table import Table
from rocklode.errors import InputError, located
from rocklode.tables import Reading
from rocklode.units import quantity, unit_size

#: How to read a file that holds a table.
SHEET_OPTIONS = ("sheet", "decimal", "encoding")


def points(table: Table, key: str) -> list[Point]:
    """The (x, y) points under `key`, in m: a list, a file's name, or a table that has either with options.

    A line that is drawn closed ends with its first point.
    """
    return _lines(table, key, only_one=True)[0]


def lines(table: Table, key: str) -> list[list[Point]]:
    """As `points`, but every line: those of a drawing's layer, or a list of lists of points."""
    return _lines(table, key, only_one=False)


def source_of(table: Table, key: str) -> Table:
    """A key that takes points or a file's name, as a table that has `points` or `file`."""
    value = table[key]
    if not isinstance(value, Mapping):
        value = {"file" if isinstance(value, str) else "points": value}
    return dataclasses.replace(table, keys=value, label=f"{table.label} {key}")


def sheet_options(source: Table) -> dict[str, str | None]:
    return {option: source.text(option, "") or None for option in SHEET_OPTIONS}


def _lines(table: Table, key: str, only_one: bool) -> list[list[Point]]:
    source = source_of(table, key)
    if "points" in source:
        source.allow(["points", "unit"])
        size, typed = length_unit(source) or 1.0, source["points"]
        with source.blamed():
            return [_typed(line, size) for line in (typed if not only_one and _depth(typed) > 2 else [typed])]
    if source.path("file").suffix.lower() in (".dxf", ".dwg"):
        return _drawn(source, only_one)
    source.allow(["file", "unit", "columns", *SHEET_OPTIONS])
    path, unit, columns = source.path("file"), length_unit(source), source.keys.get("columns")
    options = sheet_options(source)
    with source.blamed():
        line, reading = read_survey(path, source.view, unit, columns, **options)
    source.record(reading)
    return [line]


def _depth(value: object) -> int:
    return 1 + _depth(value[0]) if isinstance(value, list | tuple) and value else 0


def level_or_points(table: Table, key: str) -> float | list[Point]:
    """As `points`, but one length is a level line."""
    value = table[key]
    is_file = isinstance(value, str) and value.strip().rpartition(".")[2].isalpha()
    return (
        points(table, key) if is_file or isinstance(value, Mapping | list | tuple) else table.number(key, "m")
    )


def length_unit(table: Table) -> float | None:
    """The metres in the table's `unit`, if it has one."""
    if "unit" not in table:
        return None
    name = table.text("unit")
    if (size := unit_size(name, "m")) is None:
        raise table.error(f"unit = '{name}' is unknown: choose from m, cm, mm, km, ft, us-ft, in, yd")
    return size


def _typed(rows: object, size: float) -> list[Point]:
    if not isinstance(rows, list | tuple) or not rows:
        raise InputError(
            "give a list of [x, y] points, such as [[0, 25], [30, 25], [50, 35]], or a file's name"
        )
    if len(rows) > MAX_POINTS:
        raise InputError(f"there are {len(rows)} points, and the limit is {MAX_POINTS}: simplify the line")
    line = []
    for count, row in enumerate(rows, 1):
        if not isinstance(row, list | tuple) or len(row) != 2:
            raise InputError(f"point {count} must be a pair [x, y], not {row!r:.60}")
        with located(f"point {count}"):
            x, y = (quantity(value, "m", bare=size) for value in row)
        line.append((x, y))
    return line


def _drawn(source: Table, only_one: bool) -> list[list[Point]]:
    source.allow(["file", "layer", "unit"])
    path, layer, unit = source.path("file"), source.text("layer", ""), source.text("unit", "")
    with source.blamed():
        found = read_drawing(path, layer or None, unit or None, source.view, account := Account())
        layers = sorted({line.layer for line in found})
        if len(layers) > 1 or not found or (only_one and len(found) > 1):
            cure = "leave one line on that layer, with no gaps"
            if len(layers) > 1:
                cure = f'choose a layer, as in {{ file = "{path.name}", layer = "{layers[0]}" }}'
            raise InputError(f"{path} has {len(found)} separate lines, on {', '.join(layers):.500}: {cure}")
    source.record(Reading(path.name, account.used, account.left, account.notes))
    if not unit and found[0].unit != "m":
        source.warn(f'is read in {found[0].unit}, as {path.name} declares. If that is wrong, add unit = "m"')
    return [[*line.points, *line.points[: line.closed]] for line in found]

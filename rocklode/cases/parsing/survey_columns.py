"""Which columns of a table of points are the distance and the level, or the easting, northing and level."""

import dataclasses
import functools
import re
from collections.abc import Sequence

import numpy as np

from meshes.geometry.plane import FARTHEST, Plane
from rocklode.errors import InputError
from rocklode.tables import Reading, Row
from rocklode.tables.headings import Headed, Heading, columns_called, folded
from rocklode.tables.sheet import is_figure, readings

#: Words in lower case and without accents, in English, Chinese, Spanish, Portuguese, French, German and
#: Russian. The first role that matches counts.
ROLES = {
    "globe": r"lat|latitude?|lon|longitude|широта|долгота|纬度|经度",
    "depth": r"depth|profundidade?|profondeur|tiefe|глубина|深度|埋深",
    "level": r"elev\w*|el|level|rl|height|alti?tud[eo]|alt|altura|cot[ae]|nive(?:l|au)|\w*ho?e?he"
    r"|отметк\w|высот\w|уровень|高程|标高|標高|海拔|水位",
    "along": r"dist\w*|chainage|ch|station\w*|sta|offset|progresiva|abscis\w+|estaca|estacion|pk"
    r"|entfernung|abstand"
    r"|расстояни\w|пикет\w*|пк|距离|距離|里程|桩号|平距",
    "east": r"east\w*|l?este?|rechtswert|ost\w*|восток|东",
    "north": r"north\w*|norte|nord\w*|hochwert|север|北",
    "z": "z(?:coord[a-z]*)?",
    "x": "[xх](?:coord[a-z]*)?",
    "y": "[yу](?:coord[a-z]*)?",
    "label": r"id|no|nr|num\w*|n|pt|point|punto|ponto|punkt\w*|name|code|index|vertex|node|fid|номер"
    r"|点号|序号|编号",
}
CHOOSE = 'choose two, as in { file = "ground.csv", columns = ["chainage", "level"] } or columns = [2, 3]'
CHOOSE += "; or three, for easting, northing and level"


@dataclasses.dataclass(frozen=True)
class Columns:
    """The `places` of x and y, or of three coordinates. The third `is_level` for certain, or is a bare z."""

    places: list[int]
    is_level: bool = True


@functools.lru_cache(maxsize=1024)
def role_of(heading: Heading) -> str | None:
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading.without("m")[0])).replace("_", " ")
    letter = "[a-zа-я]"  # Chinese has no spaces, so only these end a word
    if re.fullmatch(r"\W*[enh]\W*", text):
        return {"e": "east", "n": "n", "h": "z"}[re.sub(r"\W", "", text)]
    return next(
        (role for role, words in ROLES.items() if re.search(f"(?<!{letter})(?:{words})(?!{letter})", text)),
        None,
    )


def numeric(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if is_figure(cell)]


def score(headings: Sequence[Heading], columns: object) -> float:
    """How much a row looks like the headings of points."""
    names = [name for name in columns if isinstance(name, str)] if isinstance(columns, list | tuple) else []
    known = {i for i, heading in enumerate(headings) if role_of(heading) not in (None, "label", "n")}
    known |= {column for name in names for column in columns_called(headings, name)}
    return (len(known) >= 2) * (10 * len(known) + sum(headings[i].without("m")[1] for i in known))


def choose_columns(table: Headed, named: object, reading: Reading) -> Columns:
    filled = sorted({column for row in table.below for column in numeric(row)})
    roles = {column: role_of(table.heading(column)) for column in filled}
    roles |= {column: "north" for column, role in roles.items() if role == "n" and "east" in roles.values()}
    if named is not None:
        chosen = _named(table, named)
        across = [c for c in filled if roles[c] in ("x", "y", "east", "north") and varies(table, c)]
        if len(chosen) == 2 and len(across) == 2 and chosen[0] in across and chosen[1] not in across:
            reading.doubts.append(
                f"{reading.file} varies in both {' and '.join(map(table.name, across))}, so one alone "
                "shortens "
                "the section. Name all three columns"
            )
        return Columns(chosen)
    if table.headings and len(filled) > 2 and table.sheet.separator:
        _refuse_long_rows(table)
    return _by_role(table, roles, reading) or _by_place(roles)


def _by_role(table: Headed, roles: dict[int, str | None], reading: Reading) -> Columns | None:
    def having(*wanted: str) -> list[int]:
        """Of rivals, those that vary."""
        found = [column for column, role in roles.items() if role in wanted]
        return [column for column in found if len(found) == 1 or varies(table, column)] or found[:1]

    along, east, north = having("along"), having("x", "east"), having("y", "north")
    levels = [column for column, role in roles.items() if role == "level"] or having("z")
    if (
        len(along) == 1 and (east or north) and not varies(table, along[0])
    ):  # the station of the whole section
        along = []
    if len(levels) == 1 and roles[levels[0]] == "z" and not east and north and not varies(table, levels[0]):
        levels = []
    if len(levels) == 1 and len(along) == 1 and (len(east + north) != 1 or roles[levels[0]] == "level"):
        return Columns(along + levels)
    if len(levels) == 1 and not along and (len(east), len(north)) in ((1, 1), (1, 0), (0, 1)):
        return Columns(east + north + levels, roles[levels[0]] == "level" or "north" in roles.values())
    if not levels and len(along + east) == len(north) == 1 and roles[north[0]] == "y":
        _check_third(table, along + east + north, roles, reading)
        return Columns(along + east + north)
    return None


def _by_place(roles: dict[int, str | None]) -> Columns:
    found = set(roles.values())
    if "globe" in found:
        raise InputError("it gives latitude and longitude: convert them to easting and northing in m")
    if "depth" in found and not found & {"level", "y", "z"}:
        raise InputError(
            f"it gives depths, and levels are needed: subtract them from the ground's, or {CHOOSE}"
        )
    if "north" in found and found & {"east", "x"} and len(roles) == 2:
        raise InputError("it gives eastings and northings, which are a plan: add a column of levels")
    if len(roles) != 2:
        raise InputError(
            f"{len(roles)} columns hold numbers, and no headings say which are x and y: {CHOOSE}"
        )
    first, second = roles.values()
    is_reversed = first in ("level", "y", "z") or second in ("along", "x", "east")
    return Columns(list(roles)[:: -1 if is_reversed and first != second else 1])


def _check_third(table: Headed, chosen: list[int], roles: dict[int, str | None], reading: Reading) -> None:
    """Beside x and y, a column that we cannot name may be the level, and then they are a plan."""
    for column in (c for c, role in roles.items() if role in (None, "depth") and roles[chosen[0]] != "along"):
        x, y, third = (_rough(table, c) for c in (*chosen, column))
        if not varies(table, column) or (np.diff(third) == 1).all():  # as a count of the points does
            continue
        plan = np.c_[x, y, third]
        if (plane := Plane.through(plan)).holds(plan, FARTHEST) and plane.length:
            raise InputError(
                f"{table.name(column)} may be the level, as x and y lie on a straight line: {CHOOSE}"
            )
        reading.doubts.append(
            f"{table.name(column)} of {reading.file} is not used. If it is the level, name all three columns"
        )


def _rough(table: Headed, column: int) -> np.ndarray:
    values = [next(iter(readings(row.cell(column)).values()), 0.0) for row in table.below]
    return np.clip(values, -1e12, 1e12)


def varies(table: Headed, column: int) -> bool:
    return (
        len({min(readings(cell).values(), default=cell) for row in table.below if (cell := row.cell(column))})
        > 1
    )


def _refuse_long_rows(table: Headed) -> None:
    for row in table.below:
        if max(numeric(row), default=0) >= len(table.headings):
            raise InputError(
                f"line {row.line} has more numbers than there are headings. "
                "If its commas are decimal ones, save the file with semicolons"
            )


def _named(table: Headed, names: object) -> list[int]:
    if isinstance(names, list | tuple) and len(names) in (2, 3):
        chosen = [column_named(table, name) for name in names]
        if len(set(chosen)) == len(chosen):
            return chosen
    raise InputError(f"columns is not a pair: {CHOOSE}")


def column_named(table: Headed, name: object) -> int:
    """The column that the key `columns` means by a number from 1, a heading, or the first words of one."""
    found = [name - 1] if type(name) is int and name >= 1 else columns_called(table.headings, name)
    starts = [i for i, h in enumerate(table.headings) if folded(h.text).startswith(f"{folded(str(name))} ")]
    if len(found := found or starts) != 1:
        headings = ", ".join(heading.text for heading in table.headings) or "none"
        raise InputError(f"no one column is headed {name!r:.60}; the headings are {headings:.200}")
    return found[0]

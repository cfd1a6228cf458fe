"""A table's rows, and the numbers in its cells."""

import dataclasses
import functools
import math
import re
import unicodedata
from collections.abc import Sequence

from rocklode.errors import InputError
from rocklode.units import UNITS, unit_size

MAX_ROWS, MAX_COLUMNS = 20_000, 200
MAX_NUMBER_LENGTH = 40
#: Thousands may be set apart by the mark that is not the decimal one, by a space or by an apostrophe.
WHOLE = r"(?:\d+|[1-9]\d{0,2}(?:[%s '’]\d{3})+)"
EXPONENT = r"(?:[eE][-+]?\d+)?"
NUMBERS = {
    ".": re.compile(rf"[-+]?(?:{WHOLE % ','}(?:\.\d*)?|\.\d+){EXPONENT}", re.ASCII),
    ",": re.compile(rf"[-+]?(?:{WHOLE % '.'}(?:,\d+)?|,\d+){EXPONENT}", re.ASCII),
}
#: A surveyor's station, such as 1+80.00 or K0+180: whole hundreds or thousands, and the rest.
STATION = re.compile(
    r"(?:[A-ZПКМ]{1,3}\.? ?)?([-−]?)(\d{1,5}) ?\+ ?(\d{1,3})((?:[.,]\d{1,9})?)", re.IGNORECASE
)
DIGIT = re.compile("[0-9]")
WITH_UNIT = re.compile(r"(.{0,40}?\d) ?([^\d\s.,].{0,9})")


class Stored(str):
    """A cell that a workbook holds as a number, so that no decimal mark is in doubt."""


@dataclasses.dataclass(frozen=True)
class Row:
    """`line` counts from 1, as an editor or a spreadsheet shows it."""

    line: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclasses.dataclass(frozen=True)
class Sheet:
    """The rows that are not blank. `source` names them in messages, and `name` is a worksheet's.

    `separator` is a space for aligned text and empty for a workbook. `decimal` is the user's word on the
    decimal mark, if any. `kind` is "sheet" or "group" where the file may hold `others`, and `code_page` is
    the one that was guessed, if any.
    """

    source: str
    rows: tuple[Row, ...]
    separator: str = ""
    decimal: str | None = None
    name: str = ""
    kind: str = ""
    code_page: str = ""
    others: tuple[str, ...] = ()

    def number(self, text: str, may_be_large: bool = False) -> float | None:
        """The number in a cell, or None for anything else.

        The other cells settle what 1,234 means; where they do not, it is an InputError. So is 1.234 between
        semicolons, or where thousands are to be expected (`may_be_large`).
        """
        if isinstance(text, Stored):
            return float(text)
        found = readings(text)
        if len(set(found.values())) < 2:
            return next(iter(found.values()), None)
        if (mark := self.decimal or self._evident_mark) is None:
            if "." in text and self.separator != ";" and not may_be_large:
                return found["."]
            low, high = sorted(found.values(), key=abs)
            raise InputError(
                f"'{text}' may mean {low:g} or {high:g}. Save the file with no separator of thousands and "
                "with decimal points, or name its decimal mark (--decimal)"
            )
        return found[mark]

    def quantity(self, text: str, unit: str, size: float = 1.0) -> float | None:
        """A cell in `unit` ("MPa", "m" or "degrees"), or None. Its own unit overrules its column's `size`."""
        if not readings(text) and (match := WITH_UNIT.fullmatch(text)):
            text, size = match[1], unit_size(match[2], unit) or 0.0
        number = self.number(text, may_be_large=unit == "MPa" and size < 0.05) if size else None
        if number is None or abs(number) > 1e12:
            return None
        return number if size == 1 else float(f"{size * number:.14g}")  # so that 300 kPa is just 0.3 MPa

    @functools.cached_property
    def _evident_mark(self) -> str | None:
        """The decimal mark of all the cells that can be read only one way."""
        cells = (cell for row in self.rows for cell in row.cells if not isinstance(cell, Stored))
        marks = {mark for found in map(readings, cells) if len(found) == 1 for mark in found}
        return marks.pop() if len(marks) == 1 else None


@functools.lru_cache(maxsize=65_536)
def is_figure(cell: str) -> bool:
    """Whether a cell is a number, with a unit or without, or a station."""
    if len(cell) > MAX_NUMBER_LENGTH or not DIGIT.search(cell):
        return False
    if readings(cell) or STATION.fullmatch(cell):
        return True
    match = WITH_UNIT.fullmatch(cell)
    return bool(match and readings(match[1]) and any(unit_size(match[2], unit) for unit in UNITS))


def figures(cells: Sequence[str]) -> int:
    return sum(map(is_figure, cells[:MAX_COLUMNS]))


def readings(text: str) -> dict[str, float]:
    """The value of a cell under each decimal mark with which it is a number."""
    if len(text) > MAX_NUMBER_LENGTH or not DIGIT.search(text):
        return {}
    text = re.sub("^[−–]", "-", text.removeprefix("'"))
    found = {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, pattern in NUMBERS.items()
        if pattern.fullmatch(text)
    }
    return {mark: value for mark, value in found.items() if math.isfinite(value)}


def tidy(text: str) -> str:
    """A cell without full-width forms, subscripts, invisible characters or stray spaces."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return " ".join("".join(c for c in text if c.isprintable() or c.isspace()).split())


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"there are more than {MAX_ROWS:,} rows, which is the limit")
    if columns > MAX_COLUMNS:
        raise InputError(f"there are more than {MAX_COLUMNS} columns, which is the limit")

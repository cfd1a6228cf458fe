"""Finding a table's headings, and the unit of each column. Every reader of tables does so here."""

import dataclasses
import functools
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence

from rocklode.errors import InputError
from rocklode.tables.sheet import Row, Sheet, figures
from rocklode.units import UNITS, unit_size

STACKED = 3  # rows over which a heading may run
REACH = 8  # rows of text that may stand between the start of the headings and the first numbers
FIRST_ROWS = 30  # headings this near the top need no numbers below them
MAX_CELLS = 5_000  # that are tried as headings, so that a file with none is refused quickly
NO_UNIT = ("", "-", "–", "—", "/")
#: Units as other languages and surveyors write them.
SPELLINGS = {
    "MPa": r"\bМПа\b|兆帕|\bM Pa\b",
    "kPa": r"\bкПа\b|千帕|\bk Pa\b",
    "GPa": r"\bГПа\b|\bG Pa\b",
    "Pa": r"\bПа\b",
    "kgf/cm2": r"\bкгс?/см2",
    "bar": r"\bбар\b",
    "km": r"\bкм\b|千米|公里",
    "cm": r"\bсм\b|厘米",
    "mm": r"\bмм\b|毫米",
    "m": r"\bм\b|米|\bm[èe]tr[eo]s?\b|\bm[. ]*(?:a[. ]*m?s[. ]*l|s[. ]*n[. ]*m|a[. ]*o[. ]*d|ahd|rl"
    r"|ngf|ü[. ]*nh?n)\b",
    "ft": r"\bpies\b|\bpés\b|\bpieds\b|英尺",
    "us-ft": r"\b(?:us[- ]?(?:survey )?|survey )(?:ft|feet|foot)\b|\bft ?us\b",
    "deg": r"\bград(?:усы)?\b|\bgra(?:dos|us)\b|\bdegrés\b|(?<=[(/])度",
}
#: Units of nothing that we read. They still show that a row holds units, and what a column is not.
OTHER_UNITS = r"[kM]?N|кН|kgf?|lbf?|kips?|tonf?|s|sec|min|h|mm/mm|[uµμ]m/m|[uµμ]ε|°[CF]|m/s|g"
#: How a row of sums or means is labelled, in lower case and without accents.
TOTAL = re.compile(
    r"((grand |sub ?)?totals?|sum|mean|average|avg|median|count|s\.?d|std.{0,12}|standard deviation"
    r"|media|promedio"
    r"|moyenne|mittel(wert)?|summe|среднее.{0,10}|итого|平均值?|均值|合计|标准差)[ .:]*"
)
#: How a number begins, even one that is mistyped or only a limit.
NUMBER_START = re.compile(r"['<>~≈]? ?[-+−–]?[.,]?\d")
WORD = re.compile(r"(?<![A-Za-zÀ-ÿ])(?:us-ft|[A-Za-z]+(?:/[A-Za-z]+\^?[23])?)(?![A-Za-zÀ-ÿ\d])|°(?![CF])")


@dataclasses.dataclass(frozen=True)
class Heading:
    """What stands above one column: its `cells`, from the top down."""

    cells: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return " ".join(self.cells)

    def split(self) -> tuple[str, str]:
        """The name, and the unit that stands apart from it: in brackets, or in a cell below."""
        names, units = [], []
        for row, cell in enumerate(self.cells):
            name, unit = ("", cell.strip("()[] ")) if row and is_unit(cell) else split_unit(cell)
            names.append(name)
            units += [_respelled(unit).strip()] * (unit not in NO_UNIT)
        if len({tuple(unit_size(unit, kind) for kind in UNITS) for unit in units}) > 1:
            raise InputError(
                f"the unit {units[-1]:.20} contradicts {units[0]:.20} in its heading: remove one"
            )
        return " ".join(filter(None, names)), units[0] if units else ""

    def size(self, unit: str) -> float | None:
        """How many `unit` ("MPa", "m" or "degrees") make the one that the heading names anywhere."""
        sizes = _without_units(self.text, unit)[1]
        if sizes and max(sizes) > 1.0001 * min(sizes):
            raise InputError(f"the heading '{self.text:.60}' names two units: remove one")
        return sizes[0] if sizes else None

    def without(self, unit: str) -> tuple[str, bool]:
        """The text without any unit of that kind, and whether it had one."""
        text, sizes = _without_units(self.text, unit)
        return text, bool(sizes)

    def is_called(self, name: str) -> bool:
        """Whether a user's `name` is this heading, with or without its unit, in any letter case."""
        wanted = plain_words(name)
        bare = (split_unit(self.text)[0], *self.cells, *(self.without(unit)[0] for unit in ("m", "MPa")))
        return bool(wanted) and wanted in map(plain_words, (self.text, *bare))


@dataclasses.dataclass(frozen=True)
class Headed:
    """A sheet as the rows `above` its headings, the `headings` of all its columns, and the rows `below`."""

    sheet: Sheet
    above: Sequence[Row]
    headings: tuple[Heading, ...]
    below: Sequence[Row]

    @property
    def line(self) -> int:
        """The line on which the headings begin."""
        return self.sheet.rows[len(self.above)].line

    def heading(self, column: int) -> Heading:
        return self.headings[column] if column < len(self.headings) else Heading()

    def name(self, column: int) -> str:
        """A column as the user knows it."""
        text = self.heading(column).text
        return f"'{text:.60}'" if text else f"column {column + 1}"

    def left(self, used: Sequence[int]) -> list[str]:
        """What a reader of the `used` columns passes over, in words."""
        filled = {i for row in self.below for i, cell in enumerate(row.cells) if cell}
        names = [self.name(i) for i in sorted(filled.difference(used))]
        left = [", ".join(names[:12]) + f" and {len(names) - 12} more" * (len(names) > 12)] * bool(names)
        return left + [f"{lines_text([row.line for row in self.above])} above the table"] * bool(self.above)


def find_headings(
    sheet: Sheet, score: Callable[[tuple[Heading, ...]], float], adjacent: bool = False
) -> Headed | None:
    """The rows that `score` rates highest as headings, from the first that it rates above 0 to its numbers.

    A heading may run over three rows, and always takes in a row of units below it. Of equals the first
    and shortest wins, so a title is not taken in. With `adjacent`, numbers must follow at once.
    """
    rows, best = sheet.rows, None
    counts = [figures(row.cells) for row in rows]
    rated: tuple[float, ...] = (0,)
    for start, end in _candidates(rows, counts):
        if best and (start > len(best.above) + FIRST_ROWS or max(counts[len(best.above) : start + 1]) >= 2):
            break
        if adjacent and not any(count >= 2 for count in counts[end : end + 1]):
            continue
        headings = _stacked(rows[start:end])
        if (points := score(headings)) > 0 and (points, -end, start) > rated:
            best, rated = Headed(sheet, rows[:start], headings, rows[end:]), (points, -end, start)
    return best


def headed_at(sheet: Sheet, first: int) -> Headed:
    """A table whose headings mean nothing to us, or that has none, with its numbers from row `first`."""
    rows, start = sheet.rows, first
    while start and first - start < STACKED - 1 and _is_unit_row(rows[start - 1]):
        start -= 1
    if start and sum(map(bool, rows[start - 1].cells)) > 1 and not figures(rows[start - 1].cells):
        start -= 1
    return Headed(sheet, rows[:start], _stacked(rows[start:first]), rows[first:])


def columns_called(headings: Sequence[Heading], name: object) -> list[int]:
    """The columns that a user means by a heading, or by a number from 1."""
    text = " ".join(str(name).casefold().split())
    if re.fullmatch("[0-9]{1,9}", text):
        return [int(text) - 1] if 1 <= int(text) <= len(headings) else []
    exact = [i for i, heading in enumerate(headings) if heading.text.casefold() == text]
    return exact or [i for i, heading in enumerate(headings) if heading.is_called(text)]


def split_unit(heading: str) -> tuple[str, str]:
    """A heading, and what follows it in brackets.

    >>> split_unit("S1 (MPa)")
    ('S1', 'MPa')
    """
    match = re.fullmatch(r"(.*?) ?[(\[]([^()\[\]]*)[)\]]", heading[:200])
    return (match[1], match[2].strip()) if match else (heading, "")


def stated_sizes(text: str, unit: str) -> tuple[float, ...]:
    """The size in `unit` of each unit of its kind that a text names."""
    return _without_units(text, unit)[1]


@functools.lru_cache(maxsize=4096)
def is_unit(cell: str) -> bool:
    name = _respelled(cell.strip("()[] ")[:40]).strip()
    return name in NO_UNIT or bool(re.fullmatch(OTHER_UNITS, name)) or any(unit_size(name, k) for k in UNITS)


def folded(text: str) -> str:
    """Text in lower case and without accents, as the lists of words are written."""
    letters = unicodedata.normalize("NFD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def plain_words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(text))


def lines_text(lines: Sequence[int]) -> str:
    if len(lines) > 3 and list(lines) == list(range(lines[0], lines[-1] + 1)):
        return f"lines {lines[0]} to {lines[-1]}"
    listed = ", ".join(map(str, lines[:8])) + (f" and {len(lines) - 8} more" if len(lines) > 8 else "")
    return f"line{'s' * (len(lines) > 1)} {listed}"


def _candidates(rows: Sequence[Row], counts: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The start and end of each run of rows that could be headings."""
    starts = [
        i
        for i, count in enumerate(counts)
        if count < 2 and (i < FIRST_ROWS or max(counts[i : i + REACH + 1]) >= 2)
    ]
    tried = 0
    for start in starts:
        if (tried := tried + len(rows[start].cells)) > MAX_CELLS:
            return
        is_title = sum(map(bool, rows[start].cells)) < 2
        for end in range(start + 1, min(start + STACKED, len(rows)) + 1):
            if end > start + 1 and (
                _has_values(rows[end - 1]) or (is_title and not _is_unit_row(rows[end - 1]))
            ):
                break
            if not any(map(_is_unit_row, rows[end : end + 1])) or end - start == STACKED:
                yield start, end


def _has_values(row: Row) -> bool:
    """Even a number that is mistyped shows that the headings have ended."""
    return any(NUMBER_START.match(cell) for cell in row.cells) or bool(figures(row.cells))


def _is_unit_row(row: Row) -> bool:
    units = [is_unit(cell) or cell[0] + cell[-1] in ("()", "[]") for cell in row.cells if cell not in NO_UNIT]
    return not figures(row.cells) and (any(units) or not units) and 3 * sum(units) >= len(units) - 1


def _stacked(rows: Sequence[Row]) -> tuple[Heading, ...]:
    width = max((len(row.cells) for row in rows), default=0)
    cells = ([row.cell(i).lstrip("# ")[:200] or row.cell(i)[:1] for row in rows] for i in range(width))
    return tuple(Heading(tuple(filter(None, column))) for column in cells)


def _respelled(text: str) -> str:
    for unit, pattern in SPELLINGS.items():
        text = re.sub(pattern, f" {unit} ", text, flags=re.IGNORECASE)
    return text


@functools.lru_cache(maxsize=4096)
def _without_units(text: str, unit: str) -> tuple[str, tuple[float, ...]]:
    sizes = []

    def taken(match: re.Match[str]) -> str:
        # "in" is the inch only at the end: not in "level in feet".
        is_word = match[0].lower() == "in" and re.search(r"\w", match.string[match.end() :])
        if is_word or (size := unit_size(match[0], unit)) is None:
            return match[0]
        sizes.append(size)
        return " "

    return WORD.sub(taken, _respelled(text[:600])), tuple(sizes)

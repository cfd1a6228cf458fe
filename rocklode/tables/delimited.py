"""From text to rows, whatever separates the cells."""

import collections
import csv
import itertools
import re

from rocklode.tables.headings import is_unit
from rocklode.tables.sheet import MAX_COLUMNS, Row, check_size, figures, tidy

SAMPLE = 300  # lines from which the separator is judged
BLANKS = 10  # lines, blank ones included, that are allowed for each row
HEADINGS = 3  # lines that they may take
PREAMBLE = 10  # more lines than this above the numbers are kept out of the sample


def split_text(text: str) -> tuple[list[Row], str]:
    """The rows that are not blank, and the separator: a space stands for aligned text."""
    lines = text.replace("；", ";").replace("，", ",").split("\n")
    # A spreadsheet may save a million rows that only once had a format.
    while len(lines) > 1 and not lines[-1].strip(" \t,;"):
        lines.pop()
    check_size(len(lines) // BLANKS, 0)
    check_size(sum(bool(line.strip(" \t,;")) for line in lines), 0)
    if re.fullmatch(r'"?sep=."?[,;\t]*', lines[0], re.IGNORECASE):  # Excel's hint
        lines[0] = ""
    separator = _separator(_sample(lines))
    return _mended(split_at(lines, separator), lines, separator), separator


def _sample(lines: list[str]) -> list[str]:
    """The lines from just above the longest run with two numbers or more, as a preamble may be long."""
    lines = [line[:5000] for line in lines if line.strip(" \t,;")]
    runs = itertools.groupby(range(len(lines)), lambda i: bool(re.search(r"\d[\s,;|\"]\D{0,80}\d", lines[i])))
    longest = max((list(run) for has_numbers, run in runs if has_numbers), key=len, default=[0])
    start = max(longest[0] - HEADINGS, 0) if longest[0] > PREAMBLE else 0
    return lines[start : start + SAMPLE]


def _mended(rows: list[Row], lines: list[str], separator: str) -> list[Row]:
    """Split again a row that has another separator than the rest, as headings typed by hand often do."""
    counts = [figures(row.cells) for row in rows]
    widths = collections.Counter(
        len(row.cells) for row, count in zip(rows, counts, strict=True) if count >= 2
    )
    width = max(widths, key=widths.__getitem__, default=0)
    for i in reversed(range(len(rows))):
        row, ahead = rows[i], range(i + 1, min(i + HEADINGS, len(rows)))
        # Only units may stand between headings and their numbers; any other short row is a title.
        after = next((j for j in ahead if not all(map(is_unit, rows[j].cells))), None)
        if (
            len(row.cells) >= width
            or counts[i] >= 2
            or not re.search(r"[\s;|,]", lines[row.line - 1].strip())
        ):
            continue
        may_head = after is not None and counts[after] >= 2 and max(counts[max(i - HEADINGS, 0) : i + 1]) < 2
        for mark in "\t;|, ".replace(separator, ""):
            for again in split_at([lines[row.line - 1]], mark, limited=False):
                found = figures(again.cells)
                if len(again.cells) == width and (found >= 2 or (may_head and not found)) and rows[i] is row:
                    rows[i], counts[i] = Row(row.line, again.cells), found
    return rows


def _separator(lines: list[str]) -> str:
    """Spaces and commas come last, as they also occur within cells."""
    splits = {mark: [cells for _, cells in _records(lines, mark)] for mark in "\t;| ,"}
    counts = {mark: [*map(_numbers, records)] for mark, records in splits.items()}
    for mark in "\t;|,":
        if _is_regular(splits[mark], counts[mark]):
            return mark
    rows = {mark: sum(count >= 2 for count in found) for mark, found in counts.items()}
    if not any(rows.values()):
        return max("\t;|,", key=lambda mark: sum(mark in line for line in lines))
    if rows[best := max("\t;|", key=rows.__getitem__)] >= max(rows.values()) / 2:
        return best
    return max(" ,", key=lambda mark: sum(counts[mark]))


def _is_regular(records: list[list[str]], numbers: list[int]) -> bool:
    """Whether a row of headings, and most rows with a number, have the same count of cells."""
    widths = collections.Counter(len(cells) for cells, count in zip(records, numbers, strict=True) if count)
    headed = {
        len(cells) for cells, count in zip(records, numbers, strict=True) if not count and all(cells[-1:])
    }
    return any(width > 1 and width in headed and 2 * rows >= len(records) for width, rows in widths.items())


def _numbers(cells: list[str]) -> int:
    return figures([tidy(cell[:100]) for cell in cells[:MAX_COLUMNS]])


def split_at(lines: list[str], separator: str, limited: bool = True) -> list[Row]:
    """The rows that are not blank. If `limited`, one with too many cells is an error."""
    rows = []
    for line, cells in _records(lines, separator):
        while cells and not cells[-1].strip():
            cells.pop()
        check_size(0, len(cells) * limited)
        if any(tidied := tuple(_unwrapped(tidy(cell)) for cell in cells)):
            rows.append(Row(line, tidied))
    return rows


def _unwrapped(cell: str) -> str:
    """Exports write ="5" to keep a spreadsheet from changing a cell."""
    if not cell.endswith(('"', "'")):
        return cell
    match = re.fullmatch(r"""=?"(.*)"|'(.*)'""", cell)
    return (match[1] or match[2] or "").strip() if match else cell


def _records(lines: list[str], separator: str) -> list[tuple[int, list[str]]]:
    if separator == " ":
        return _aligned(lines)
    reader = csv.reader(
        (f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        return [(reader.line_num, cells) for cells in reader]
    except csv.Error:  # an open quote must not swallow the rows after it
        return [(number, _alone(line, separator)) for number, line in enumerate(lines, 1)]


def _alone(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True), [])
    except csv.Error:
        return line.split(separator)


def _aligned(lines: list[str]) -> list[tuple[int, list[str]]]:
    """Cells may hold single spaces where wider gaps set the columns apart."""
    wide = [re.split(r"\s{2,}|\t", line.strip()) for line in lines]
    narrow = [_words(line) for line in lines]
    numeric = [i for i, cells in enumerate(narrow) if _numbers(cells) >= 2]
    gapped = [i for i in numeric if _numbers(wide[i]) >= 2]
    widths = [len(wide[i]) for i in gapped] if 2 * len(gapped) > len(numeric) else []
    width = collections.Counter(widths or [len(narrow[i]) for i in numeric] or [0]).most_common(1)[0][0]
    is_clean = [not any(re.fullmatch(r"[-+\d.,]+ [-+\d., ]+", cell) for cell in cells) for cells in wide]
    chosen = (
        w if len(w) == width and clean else n for w, n, clean in zip(wide, narrow, is_clean, strict=True)
    )
    return list(enumerate(chosen, 1))


def _words(line: str) -> list[str]:
    """A unit in brackets, and the digit of "sigma 1", belong to the word before."""
    line = re.sub(
        r"(?i)\b(sigma|σ) (?=[123]\b)",
        r"\1",
        " ".join(line.lstrip("# " if not re.match(r"#\s*[-+\d]", line) else "").split()),
    )
    return re.findall(r'"[^"]*"|[^ (\[][^ ]*(?: [(\[][^ ]*)?|[^ ]+', line)

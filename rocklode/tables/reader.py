"""Opening a file of any tabular kind."""

import os
import re
from collections.abc import Callable, Sequence

from constitutive.errors import suggest
from rocklode.errors import InputError, located
from rocklode.tables.ags import is_ags, split_groups
from rocklode.tables.delimited import split_text
from rocklode.tables.headings import Heading
from rocklode.tables.reading import Reading
from rocklode.tables.sheet import Sheet, tidy
from rocklode.tables.workbook import is_workbook, split_workbook
from rocklode.text import decode, read_bytes, warn_of_code_page

SAMPLE = 200  # lines with letters beyond ASCII, from which a code page is judged


def read_sheets(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    knows: Callable[[Heading], object] | None = None,
) -> list[Sheet]:
    """Every worksheet or AGS4 group that holds anything, or the one named; any other text file is one sheet.

    The content decides the kind of file, not its name. `decimal` is "." or ",", for where the numbers leave
    it open. A file in a code page does not say which, so the one is taken in which the caller `knows` most
    headings; without `knows`, the guess gives an InputWarning. The limits are 10 MB, 20,000 rows and 200
    columns.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be . or , and not {decimal!r}")
    data, separator, page = read_bytes(path), "", ""
    if not is_workbook(data):
        text, page = decode(data, path, encoding, knows and (lambda text: _sense(text, knows)))
        if page and knows is None:
            warn_of_code_page(path, page)
    with located(path):
        if is_workbook(data):
            kind, book = "sheet", split_workbook(data)
        elif is_ags(text):
            kind, book = "group", split_groups(text)
            decimal = decimal or "."
        else:
            _refuse_markup(text)
            rows, separator = split_text(text)
            kind, book = "", {"": rows}
    names = [name for name, rows in book.items() if rows]
    chosen = names if sheet is None else [_chosen(path, kind, list(book), sheet)]
    sheets = [
        Sheet(
            f"{path}, {kind} '{name}'" if kind else str(path),
            tuple(book[name]),
            separator,
            decimal,
            name,
            kind,
            page,
            tuple(other for other in names if other != name),
        )
        for name in chosen
        if book[name]
    ]
    if not sheets:
        raise InputError(f"{path} is empty")
    return sheets


def read_rows(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    knows: Callable[[Heading], object] | None = None,
) -> Sheet:
    """The one table of a file; see `read_sheets`. A workbook with several needs `sheet`."""
    first, *others = sheets = read_sheets(path, sheet=sheet, encoding=encoding, decimal=decimal, knows=knows)
    if others:
        names = ", ".join(found.name for found in sheets)
        raise InputError(f"{path} has several {first.kind}s: choose one of {names:.300}")
    return first


def reading_of(sheet: Sheet, file: str) -> Reading:
    """The start of a reader's account: which sheet, and in which code page."""
    used = [f"{sheet.kind} '{sheet.name}'"] * bool(sheet.name) + [f"{sheet.code_page} text"] * bool(
        sheet.code_page
    )
    others = ", ".join(f"'{name}'" for name in sheet.others)
    return Reading(file, used, [f"{sheet.kind}{'s' * (len(sheet.others) > 1)} {others}"] * bool(others))


def _chosen(path: object, kind: str, names: Sequence[str], sheet: str) -> str:
    if not kind:
        raise InputError(f"{path} is no workbook, so it has no sheet '{sheet}'")
    alike = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
    if sheet not in names and len(alike) != 1:
        raise InputError(f"{path}: there is no {kind} '{sheet}': {suggest(sheet, names)}")
    return sheet if sheet in names else alike[0]


def _sense(text: str, knows: Callable[[Heading], object]) -> int:
    """How many of the cells and words beyond ASCII are known headings."""
    lines = "\n".join([line[:2000] for line in text.split("\n") if not line.isascii()][:SAMPLE])
    cells = {*re.split(r'[,;\t|"\n]| {2,}', lines), *lines.split()}
    return sum(bool(knows(Heading((tidy(cell),)))) for cell in sorted(cells)[:500] if not cell.isascii())


def _refuse_markup(text: str) -> None:
    """Some programs save a web page or XML under the name .xls."""
    if re.match(r"\s*<(\?xml|!doctype|html|table|head|meta)", text[:200], re.IGNORECASE):
        raise InputError(
            "it holds HTML or XML, whatever its name: open it in a spreadsheet, and save it as xlsx or CSV"
        )

"""From an xlsx or xls workbook to rows."""

import io
import itertools
import math
import re
import warnings
import zipfile
from typing import Any

from rocklode.errors import InputError
from rocklode.tables.sheet import MAX_COLUMNS, MAX_ROWS, Row, Stored, check_size, tidy

MAX_UNPACKED_BYTES = 30_000_000
MAX_SHEETS = 50
UNCALCULATED = "a formula with no saved result"
ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)/")
OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary workbook (xlsb)",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers file",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND))


def split_workbook(data: bytes) -> dict[str, list[Row]]:
    """The rows of each worksheet that are not blank. A formula gives the result that was saved with it."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            return _xlsx(_transitional(data)) if data.startswith(ZIP) else _xls(data)
    except InputError:
        raise
    except Exception as error:  # the libraries have no one exception for a damaged file
        raise InputError(
            f"it is no workbook, or is damaged ({error!s:.80}): save it as xlsx or CSV"
        ) from None


def _transitional(data: bytes) -> bytes:
    """A strict xlsx differs from the usual kind, for our purpose, only in its namespaces."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to over {MAX_UNPACKED_BYTES / 1e6:g} MB: save the table on its own")
    for part, kind in OTHER_ARCHIVES.items():
        if part in archive.namelist():
            raise InputError(f"it is {kind}, which is not read: save the table as xlsx or CSV")
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError("it is a zip archive: unpack it, and name the table in it")
    if b"purl.oclc.org/ooxml" not in archive.read("_rels/.rels"):
        return data
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as out:
        for name in archive.namelist():
            out.writestr(name, STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", archive.read(name)))
    return copy.getvalue()


def _xlsx(data: bytes) -> dict[str, list[Row]]:
    import openpyxl

    results, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only).worksheets
        for only in (True, False)
    )
    _check_count(len(results))
    return {sheet.title: _rows(sheet, twin) for sheet, twin in zip(results, formulas, strict=True)}


def _xls(data: bytes) -> dict[str, list[Row]]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("it is protected by a password: save it without one")
    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True, on_demand=True)
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise InputError("it is protected by a password: save it without one") from None
        raise

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE:  # which must not pass for its serial number
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        is_whole = cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer() and abs(cell.value) < 1e15
        return _text(int(cell.value) if is_whole else cell.value, None)

    _check_count(book.nsheets)
    sheets: dict[str, list[Row]] = {}
    for sheet in book:
        rows = sheets[sheet.name] = []
        for line, cells in enumerate(sheet.get_rows(), 1):
            texts = [*map(text, cells)]
            if filled := [i for i, cell in enumerate(texts) if cell]:
                check_size(len(rows) + 1, filled[-1] + 1)
                rows.append(Row(line, tuple(texts[: filled[-1] + 1])))
    return sheets


def _check_count(sheets: int) -> None:
    if sheets > MAX_SHEETS:
        raise InputError(f"there are more than {MAX_SHEETS} sheets, which is the limit")


def _rows(results: Any, formulas: Any) -> list[Row]:
    for sheet in (results, formulas):
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    pairs = zip(results.iter_rows(values_only=True), formulas.iter_rows(values_only=True), strict=True)
    rows: list[Row] = []
    for line, (values, written) in enumerate(itertools.islice(pairs, 60 * MAX_ROWS), 1):
        filled = [i for i, value in enumerate(written) if value is not None]
        if filled:
            check_size(len(rows) + 1, filled[-1] + 1)
            cells = tuple(map(_text, values[: min(filled[-1] + 1, MAX_COLUMNS)], written, strict=False))
            rows += [Row(line, cells)] if any(cells) else []
    return rows


def _text(value: Any, written: Any) -> str:
    if value is None:
        return "" if written is None or '""' in str(written) else UNCALCULATED
    if type(value) in (int, float) and abs(value) < 1e300 and math.isfinite(value):
        return Stored(value)
    return tidy(str(value))

"""JSON and CSV as other programs will read them."""

import csv
import dataclasses
import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rocklode.version import version


def plain(value: Any) -> Any:
    """`value` in JSON's types. NaN and infinity, which JSON lacks, become None."""
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def stamp(kind: str, format_version: int) -> dict[str, Any]:
    """The keys that head every stored record, by which a later release knows it."""
    return {"format": f"rocklode-{kind}", "format_version": format_version, "rocklode_version": version()}


def to_json(value: Any, ascii_only: bool = False) -> str:
    """Strict JSON. `ascii_only` escapes the rest, so that no console's code page can alter it."""
    return json.dumps(plain(value), indent=2, allow_nan=False, ensure_ascii=ascii_only)


def write_json(path: Path, value: Any) -> None:
    path.write_text(to_json(value, ascii_only=True) + "\n", encoding="utf-8")


def csv_cell(value: Any) -> Any:
    """A cell that a spreadsheet will not run as a formula. No value is an empty cell."""
    value = plain(value)
    if value is None or isinstance(value, numbers.Number):
        return "" if value is None else value
    text = str(value)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r") else text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Comma-separated UTF-8. Excel needs a byte-order mark to see that, so non-ASCII text brings one."""
    cells = [[csv_cell(value) for value in row] for row in (header, *rows)]
    is_ascii = all(cell.isascii() for row in cells for cell in row if isinstance(cell, str))
    with path.open("w", newline="", encoding="utf-8" if is_ascii else "utf-8-sig") as file:
        csv.writer(file).writerows(cells)

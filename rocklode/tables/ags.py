"""AGS4 files of ground investigations, in which each group is a table."""

import re

from rocklode.errors import InputError
from rocklode.tables.delimited import split_at
from rocklode.tables.sheet import Row, check_size

MAX_LINES = 200_000  # a project's file has many groups


def is_ags(text: str) -> bool:
    start = text[:1000].lstrip()
    if re.match(r'"\*\*[A-Z]{4}"', start):
        raise InputError("it is in the old AGS 3 format: export it as AGS4, or save the table as CSV")
    return re.match(r'"?GROUP"?,"?\w{1,4}"?[, ]*\n\s*"?HEADING"?,', start, re.IGNORECASE) is not None


def split_groups(text: str) -> dict[str, list[Row]]:
    """Each group's rows of headings, units and data, without the word that begins each."""
    lines = text.split("\n")
    if len(lines) > MAX_LINES:
        raise InputError(f"there are more than {MAX_LINES:,} lines, which is the limit: export fewer groups")
    groups: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for row in split_at(lines, ","):
        kind = row.cell(0).upper()
        if kind == "GROUP":
            if groups.setdefault(row.cell(1).upper(), rows := []) is not rows:
                raise InputError(f"line {row.line}: the group {row.cell(1):.20} is there twice. Join the two")
        elif kind not in ("HEADING", "UNIT", "TYPE", "DATA") or (kind == "HEADING") == bool(rows):
            raise InputError(f"line {row.line} breaks the order of AGS4: GROUP, HEADING, UNIT, TYPE, DATA")
        elif kind == "UNIT":
            units = (row.cell(i + 1) for i in range(len(rows[0].cells)))
            named = (f"{name} ({u})" if u else name for name, u in zip(rows[0].cells, units, strict=True))
            rows[0] = Row(rows[0].line, tuple(named))
        elif kind != "TYPE" and any(row.cells[1:]):
            rows.append(Row(row.line, row.cells[1:]))
    check_size(0, max((len(row.cells) for rows in groups.values() for row in rows), default=0))
    return groups

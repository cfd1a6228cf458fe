"""The rows under the headings: which are tests, of what type, and what they take from the rows above."""

import itertools
import re
from collections.abc import Sequence

from rocklode.calibration.sheets.headings import ANGLES, PRINCIPAL, STRESSES, meaning_of
from rocklode.calibration.sheets.layout import Layout
from rocklode.calibration.sheets.vocabulary import OUTCOME, SUMMARY, TEST_TYPE, UNMISTAKABLE, type_of_test
from rocklode.errors import InputError
from rocklode.tables import Reading, Row
from rocklode.tables.headings import NUMBER_START, Heading, folded, lines_text
from rocklode.tables.sheet import figures, readings

ERROR_VALUE = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")
COMPRESSION = (None, "triaxial", "uniaxial", "compression")
DITTO = ("", '"', "〃", "同上", "ditto", "idem")
#: The key among the columns of the titles that stand between the rows.
TITLES = -1


def rows_with_tests(layout: Layout, reading: Reading) -> tuple[list[Row], list[str]]:
    """The rows with a stress, each with the title that stands last above it."""
    stresses = [column for role, column in layout.columns.items() if role in STRESSES]
    principal = [column for role, column in layout.columns.items() if role in PRINCIPAL]
    tests, titles = [], []
    skipped = [row for row in layout.table.above if all(readings(row.cell(i)) for i in principal)]
    above = layout.table.above[-1:]
    title = next((row.cell(0) for row in above if len(row.cells) == 1), "")
    group: Row | None = None
    for row in layout.table.below:
        first = next(filter(None, row.cells))
        is_summary = _is_summary(first) or any(
            _is_summary(c) and c[0] != "#" for c in row.cells[: min(stresses)]
        )
        if not is_summary and _has_numbers(row, stresses):
            tests.append(_under(group, row, stresses))
            titles.append(title)
            group = None
            continue
        skipped.append(row)
        if not is_summary and not _repeats_headings(layout, row) and sum(map(bool, row.cells)) <= 2:
            group, title = row, " ".join(filter(None, row.cells))
    if not tests:
        raise InputError("there are no tests under the headings")
    if skipped:
        example, lines = next(filter(None, skipped[0].cells)), lines_text([row.line for row in skipped])
        reading.doubts.append(
            f"left out {lines}, as holding no test; line {skipped[0].line} begins '{example:.50}'"
        )
        reading.left.append(lines)
    return tests, titles


def _is_summary(cell: str) -> bool:
    return bool(SUMMARY.fullmatch(folded(cell[:100]))) and not ERROR_VALUE.fullmatch(cell)


def _under(group: Row | None, row: Row, stresses: Sequence[int]) -> Row:
    """A group's first test takes the cells, such as its angle, that stand alone in the row above it."""
    if group is None:
        return row
    width = max(len(row.cells), len(group.cells))
    return Row(row.line, tuple(row.cell(i) or ("" if i in stresses else group.cell(i)) for i in range(width)))


def _has_numbers(row: Row, columns: list[int]) -> bool:
    return any(NUMBER_START.match(row.cell(i)) and len(row.cell(i).split()) < 4 for i in columns) or (
        figures(row.cells) >= 2 and len(row.cells) <= max(columns)
    )


def _repeats_headings(layout: Layout, row: Row) -> bool:
    """Headings may be repeated, as on each page of a report, but they may not change."""
    again = [Heading((cell[:200],)) for cell in row.cells]
    if sum(meaning_of(heading).role in STRESSES for heading in again) < 2:
        return False
    for i in layout.columns.values():
        heading, first = again[i] if i < len(again) else Heading(), layout.table.heading(i)
        if meaning_of(heading).role != meaning_of(first).role or heading.size("MPa") not in (
            None,
            first.size("MPa"),
        ):
            raise InputError(f"line {row.line} begins another table: give each its own file or sheet")
    return True


def types_of_test(layout: Layout, labels: dict[int, list[str]], reading: Reading) -> list[str | None]:
    """Each row's type of test. Where columns differ, one that is no compression test counts."""
    found: list[str | None] = [None] * len(labels[TITLES])
    for column in [layout.columns["type"]] if "type" in layout.chosen else [*layout.spare, TITLES]:
        cells = _type_cells(layout, column, labels[column])
        types = {cell: type_of_test(cell) for cell in dict.fromkeys(cells)}
        if not any(types.values()):
            continue
        if column != TITLES:
            layout.columns.setdefault("type", column)
        found = [
            (types[cell] or old) if old in COMPRESSION else old
            for cell, old in zip(cells, found, strict=True)
        ]
        if unknown := [
            cell for cell, kind in types.items() if not kind and cell and not re.search(r"\d", cell)
        ]:
            reading.doubts.append(f"tests of the type '{unknown[0]:.40}' are taken as compression to failure")
    return found


def _type_cells(layout: Layout, column: int, written: Sequence[str]) -> list[str]:
    """A column's cells as they bear on the type of test; blank where they do not."""
    name = "" if column == TITLES else folded(layout.table.heading(column).text.replace("_", " "))
    cells = [folded(cell[:100].replace("_", " ")) for cell in written]
    if "type" in layout.chosen:
        return carried(cells)
    if OUTCOME.search(name):  # a remark holds for its own row alone
        return [cell if UNMISTAKABLE.match(cell) else "" for cell in cells]
    if column == TITLES and len(set(cells)) == 1:  # the table's own title may list every test of a project
        return [""] * len(cells)
    gives_types = TEST_TYPE.search(name) or any(map(UNMISTAKABLE.search, set(cells)))
    return carried(cells) if gives_types else [""] * len(cells)


def carried(cells: Sequence[str]) -> list[str]:
    """A column with its gaps filled from above, if it is written only where it changes."""
    written = [cell for cell in cells if cell not in DITTO]
    if cells[0] in DITTO or any(a == b for a, b in itertools.pairwise(written)):
        return list(cells)
    filled = [cells[0]]
    for cell in cells[1:]:
        filled.append(filled[-1] if cell in DITTO else cell)
    return filled


def filled_down(layout: Layout, rows: list[Row], kinds: Sequence[str | None], reading: Reading) -> list[Row]:
    """An angle or a confining pressure may be written once for each group of rows.

    That is believed only where most values are followed by a gap, so a value that is missing stays an error.
    """
    rows = list(rows)
    for role in (role for role in ("sigma3", *ANGLES) if role in layout.columns):
        column = layout.columns[role]
        strengths = [layout.columns[name] for name in ("sigma1", "deviator") if name in layout.columns]
        places = [
            i
            for i, row in enumerate(rows)
            if role != "sigma3"
            or (kinds[i] in (None, "triaxial", "compression") and any(map(row.cell, strengths)))
        ]
        cells = [rows[i].cell(column) for i in places]
        gaps = [cell in DITTO for cell in cells]
        groups = sum(after and not before for before, after in itertools.pairwise(gaps))
        if sum(gaps) < 2 or 2 * groups <= gaps.count(False) or (filled := carried(cells)) == cells:
            continue
        for i, cell in zip(places, filled, strict=True):
            padded = (*rows[i].cells, *[""] * column)
            rows[i] = Row(rows[i].line, (*padded[:column], cell, *rows[i].cells[column + 1 :]))
        reading.used.append(f"{layout.name(role)} filled down into {sum(gaps)} blank cells")
        if role == "sigma3":
            reading.doubts.append(
                f"{layout.name(role)} is blank in {sum(gaps)} rows, which take the value above"
            )
    return rows

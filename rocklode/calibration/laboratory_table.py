"""From a laboratory's file to checked strength data."""

import dataclasses
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from constitutive.calibration import StrengthData
from constitutive.errors import suggest
from rocklode.calibration.sheets.ags import gather_tests
from rocklode.calibration.sheets.body import Rows, read_body
from rocklode.calibration.sheets.curves import peaks
from rocklode.calibration.sheets.groups import by_rock, check_pooling
from rocklode.calibration.sheets.headings import ANGLES, VAGUE, meaning_of
from rocklode.calibration.sheets.layout import Layout, NoHeadings, find_layout
from rocklode.calibration.sheets.vocabulary import in_english
from rocklode.errors import InputError, InputWarning, located
from rocklode.tables import Reading, read_sheets
from rocklode.tables.headings import Heading, folded, lines_text
from rocklode.tables.reader import reading_of

ANGLE_MEANINGS = ("dip", "sigma1", "ignore")
MAX_TESTS = 2_000
#: σ1 may fall this far short of σ2, as a share of σ1 − σ3, before the row counts as a mistake.
OVERLAP = 0.1
STRONGEST = 3_000  # MPa
SPOKEN = {
    "sigma1": "σ1",
    "sigma2": "σ2",
    "sigma3": "σ3",
    "deviator": "σ1 − σ3",
    "from_sigma1": "angle from σ1",
}


class FiledTests(StrengthData):
    """Tests with the `reading` of the file that they came from. A selection of them has none."""

    reading: Reading | None = None


def read_tests(
    path: str | os.PathLike[str],
    *,
    angle: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rock: str | None = None,
    ignore: Sequence[str | int] = (),
    residual: bool = False,
) -> StrengthData:
    """Read one rock's strength tests from CSV, TSV, aligned text, xlsx, xls or AGS4.

    The headings say which columns hold σ1 (or the deviator stress), σ2, σ3, the joints' angle, the rock and
    the type of test, and their units. Whole stress–strain curves give their peaks.

    Args:
        path: the file.
        angle: whether a column of angles is a "dip" or is measured from "sigma1", or to "ignore" it.
        columns: overrules the headings, by name or number from 1, as in {"sigma3": "Pc"} or {"sigma3": 2}.
        unit: that of stresses whose heading has none; MPa by default.
        sheet: the worksheet or AGS4 group, where several hold tests.
        encoding: the code page, where it is guessed wrongly.
        decimal: "." or ",", where the numbers leave it open.
        rock: which rock to take, where the table has several.
        ignore: columns to pass over, by name or number, although the strength varies with them.
        residual: take the residual strengths: a column or rows so named, the level ends of whole curves, or
            else the table as it is.

    Returns:
        The stresses at failure in MPa, and any angles in degrees. Its `reading` says what was used and left.

    Raises:
        InputError: if the file cannot be read, or leaves its meaning open. A row that is left out or
            reordered gives an InputWarning.

    Example:
        >>> from rocklode import example_tests
        >>> tests = read_tests(example_tests("marble"))
        >>> tests.is_true_triaxial, sorted(tests.orientations)
        (True, ['angle'])
    """
    options: dict[str, Any] = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "residual": residual}
    rocks = read_rocks(path, angle=angle, columns=columns, unit=unit, rock=rock, ignore=ignore, **options)
    if len(rocks) > 1:
        raise InputError(
            f"{path} has tests of several rocks: choose one of {', '.join(rocks)}, as in rock='{min(rocks)}'"
        )
    return rocks.popitem()[1]


def read_rocks(
    path: str | os.PathLike[str],
    *,
    angle: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    unit: str | None = None,
    rock: str | None = None,
    ignore: Sequence[str | int] = (),
    residual: bool = False,
    **options: Any,
) -> dict[str, StrengthData]:
    """As `read_tests`, but the tests of every rock by name. A table that names none has one, called ""."""
    if angle not in (None, *ANGLE_MEANINGS):
        raise InputError(f"the angle must be {', '.join(ANGLE_MEANINGS)}, not {angle!r}")
    ignore = [ignore] if isinstance(ignore, str | int) else ignore
    layout, reading = _open(path, columns or {}, ignore, residual, options)
    with located(layout.table.sheet.source):
        if angle == "ignore":
            layout = _without_angles(layout)
        _check_headings(layout, angle, reading.doubts)
        rocks = by_rock(
            layout, peaks(layout, read_body(layout, unit, reading, residual), reading, residual), reading
        )
        rocks = rocks if rock is None else _one(rocks, rock, reading)
        found = {name: _tests(layout, rows, angle, reading) for name, rows in rocks.items()}
    if max(data.scale for data in found.values()) > STRONGEST and not (
        unit or layout.heading("sigma3").size("MPa")
    ):
        reading.doubts.append("the stresses are read in MPa, but look like kPa, psi or Pa: give --unit")
    if layout.table.line:  # an AGS4 file has no columns of these names
        reading.used[:0] = [f"{SPOKEN.get(role, role)} from {layout.name(role)}" for role in layout.columns]
        reading.left += layout.table.left(list(layout.columns.values()))
    for doubt in dict.fromkeys(reading.doubts):
        warnings.warn(InputWarning(f"{reading.file}: {doubt}"), stacklevel=3)
    return found


def _open(
    path: str | os.PathLike[str],
    columns: Mapping[str, str | int],
    ignore: Sequence[str | int],
    residual: bool,
    options: Mapping[str, Any],
) -> tuple[Layout, Reading]:
    """The one sheet that has the headings."""
    sheets = read_sheets(path, **options, knows=lambda heading: meaning_of(heading, residual).role)
    if sheets[0].kind == "group" and not columns.keys() & {"sigma1", "sigma3", "deviator"}:
        if residual:
            raise InputError(f"{path}: residual strengths are not read from AGS4: give them in a table")
        reading = Reading(Path(path).name)
        return find_layout(gather_tests(sheets, path, reading), columns, ignore), reading
    found, faults = [], []
    for sheet in sheets:
        try:
            found.append(find_layout(sheet, columns, ignore, residual))
        except NoHeadings as error:
            faults.append(f"{sheet.source}: {error}")
        except InputError as error:
            raise InputError(f"{sheet.source}: {error}") from None
    if len(found) > 1:
        names = ", ".join(f"'{layout.table.sheet.name}'" for layout in found)
        raise InputError(f"{path} has tests on the sheets {names}: choose one with --sheet")
    if not found:
        page = sheets[0].code_page
        hint = f". It was read as {page}: if its letters look wrong, name its code page with --encoding"
        raise InputError("\n".join(faults[:3]) + hint * bool(page))
    return found[0], reading_of(found[0].table.sheet, Path(path).name)


def _without_angles(layout: Layout) -> Layout:
    kept = {role: column for role, column in layout.columns.items() if role not in ANGLES}
    alike = {i for i, heading in enumerate(layout.table.headings) if meaning_of(heading).resembles == "angle"}
    ignored = layout.ignored | alike | {column for role, column in layout.columns.items() if role in ANGLES}
    return dataclasses.replace(layout, columns=kept, ignored=ignored)


def _check_headings(layout: Layout, angle: str | None, notes: list[str]) -> None:
    """A column that is passed over must not be one that would change the answer."""
    has_angle = angle == "ignore" or layout.columns.keys() & {"angle", "dip", "from_sigma1"}
    for column in layout.spare:
        heading = layout.table.heading(column)
        name, meaning = f"column {column + 1} ('{heading.text:.60}')", meaning_of(heading)
        if meaning.resembles == "sigma2" and "sigma2" not in layout.columns:
            raise InputError(
                f"{name} may be σ2: if so give --column sigma2={column + 1}, and if not --ignore {column + 1}"
            )
        if meaning.resembles == "angle" and not has_angle:
            notes.append(f"{name} is not used. If it is the joints' angle, give --column angle={column + 1}")
        if meaning.role == "pore":
            notes.append(f"{name} is not subtracted: the stresses are taken to be effective already")
    if "sigma1" in layout.columns.keys() - layout.chosen and _is_vague(layout.heading("sigma1")):
        notes.append(
            f"{layout.name('sigma1')} is taken as σ1. If it is σ1 − σ3, give "
            f"--column deviator={layout.columns['sigma1'] + 1}"
        )


def _is_vague(heading: Heading) -> bool:
    """A bare "strength", peak or residual, may be σ1 or the deviator."""
    bare = re.sub(r"(?i)\bres(idual)?\b", "peak", in_english(folded(heading.text)))
    return VAGUE in (meaning_of(heading).sureness, meaning_of(Heading((bare,))).sureness)


def _one(rocks: dict[str, Rows], wanted: str, reading: Reading) -> dict[str, Rows]:
    if list(rocks) == [""]:
        raise InputError("no column names the rock: choose one with --column rock=HEADING")
    name = next((name for name in rocks if name.casefold() == wanted.casefold()), None)
    if name is None:
        raise InputError(f"there is no rock '{wanted}': {suggest(wanted, rocks)}")
    reading.left += [f"the tests of {other}" for other in rocks if other != name]
    return {name: rocks[name]}


def _tests(layout: Layout, rows: Rows, angle: str | None, reading: Reading) -> StrengthData:
    if len(rows) > MAX_TESTS:
        raise InputError(
            f"there are {len(rows):,} rows, and the limit is {MAX_TESTS:,}: give one row a test, at its peak"
        )
    notes = reading.doubts
    data = FiledTests(
        **_stresses(rows.lines, rows.values, notes), **_angles(layout, rows.values, angle, notes)
    )
    check_pooling(layout, rows, reading)
    object.__setattr__(data, "reading", reading)
    return data


def _stresses(lines: np.ndarray, values: dict[str, np.ndarray], notes: list[str]) -> dict[str, Any]:
    def refuse(faulty: np.ndarray, reason: str) -> None:
        if faulty.any():
            raise InputError(f"{lines_text(lines[faulty].tolist())}: {reason}")

    major, middle, minor = (values[role] for role in ("sigma1", "sigma2", "sigma3"))
    if (major <= 0).all() and (minor <= 0).all():
        raise InputError("no stress is positive: compression must be positive, with σ1 the largest")
    refuse(major <= minor, "σ1 does not exceed σ3. Are the columns swapped, or is σ1 the deviator stress?")
    refuse(middle - major > OVERLAP * (major - minor), "σ2 exceeds σ1: correct the row")
    refuse((middle == 0) & (minor > 0), "σ2 is 0 and σ3 is not. In a triaxial test σ2 equals σ3")
    if (unsorted := (middle < minor) | (middle > major)).any():
        notes.append(
            f"σ2 lies outside σ3 to σ1 on {lines_text(lines[unsorted].tolist())}, so the three were sorted"
        )
    return dict(zip(("sigma3", "sigma2", "sigma1"), np.sort([minor, middle, major], axis=0), strict=True))


def _angles(
    layout: Layout, values: dict[str, np.ndarray], meaning: str | None, notes: list[str]
) -> dict[str, Any]:
    """The angle and the direction, and what the angle means."""
    stated = {name: role for name, role in (("sigma1", "from_sigma1"), ("dip", "dip")) if role in values}
    if len(stated) == 2 and abs(values["dip"] + values["from_sigma1"] - 90).max() > 0.5 and meaning is None:
        raise InputError(
            "the dip and the angle from σ1 do not add up to 90°: choose with --angle dip or sigma1"
        )
    meaning = meaning or next(iter(stated), None)
    role = stated.get(meaning or "", "angle")
    if role not in values:
        if stated:
            raise InputError(
                f"--angle {meaning} contradicts the heading {layout.name(next(iter(stated.values())))}"
            )
        if meaning in ("dip", "sigma1"):
            raise InputError("no heading names an angle: give --column angle=HEADING")
        return {"direction": values.get("direction")}
    angles = values[role]
    if meaning is None:
        if not np.ptp(angles):
            return {"direction": values.get("direction")}
        raise InputError(
            f"say what {layout.name(role)} means: --angle dip, --angle sigma1 if it is measured from σ1, "
            "or --angle ignore to fit all the tests together"
        )
    if angles.min() < 0 or angles.max() > 90:
        raise InputError(
            f"{layout.name(role)} must lie from 0 to 90 degrees, not at {angles[abs(angles - 45).argmax()]:g}"
        )
    if 0 < angles.max() < 1.6:
        notes.append(
            f"{layout.name(role)} is read in degrees, but looks like radians: put (rad) in its heading"
        )
    return {"angle": angles, "direction": values.get("direction"), "convention": meaning}

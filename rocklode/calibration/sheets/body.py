"""The stresses of each test, in MPa."""

import dataclasses
import re
from typing import Any

import numpy as np

from rocklode.calibration.sheets.headings import ANGLES, PRINCIPAL, STRESSES
from rocklode.calibration.sheets.layout import Layout
from rocklode.calibration.sheets.rows import TITLES, carried, filled_down, rows_with_tests, types_of_test
from rocklode.calibration.sheets.vocabulary import type_of_test
from rocklode.errors import InputError, located
from rocklode.tables import Reading, Row
from rocklode.tables.headings import folded, lines_text, stated_sizes
from rocklode.tables.sheet import readings
from rocklode.units import UNITS, unit_size

BLANKS = ("", "-", "–", "—", "/")
#: These give a tensile strength only by a formula, or do not say how it was measured.
TENSILE = ("Brazilian", "tensile-strength")
NOT_FITTED = (*TENSILE, "point-load", "shear", "residual", "creep or fatigue")


@dataclasses.dataclass(frozen=True)
class Rows:
    """Each row's line, its `values` by role in MPa or degrees, and its text in the other columns."""

    lines: np.ndarray
    values: dict[str, np.ndarray]
    labels: dict[int, np.ndarray]

    def __len__(self) -> int:
        return len(self.lines)

    def select(self, which: Any) -> Rows:
        values = {role: column[which] for role, column in self.values.items()}
        return Rows(self.lines[which], values, {i: column[which] for i, column in self.labels.items()})

    @property
    def deviator(self) -> np.ndarray:
        return self.values["sigma1"] - self.values["sigma3"]


def read_body(layout: Layout, unit: str | None, reading: Reading, residual: bool = False) -> Rows:
    """The rows that hold a strength in compression or direct tension, with σ1, σ2 and σ3 for each.

    For `residual` strengths they are those of that type, or else all that have one above zero.
    """
    rows, titles = rows_with_tests(layout, reading)
    sizes = _sizes(layout, unit)
    for row in rows:
        _check_width(layout, row)
    others = [i for i in range(len(layout.table.headings)) if i not in layout.ignored]
    labels = {i: [row.cell(i) for row in rows] for i in others} | {TITLES: titles}
    kinds = types_of_test(layout, labels, reading)
    rows = filled_down(layout, rows, kinds, reading)
    tests, left = {}, dict[str, list[int]]()
    for index, (row, kind) in enumerate(zip(rows, kinds, strict=True)):
        cells = _Cells(layout, row, sizes)
        if residual:
            is_wanted = kind == "residual" or (
                "residual" not in kinds and kind not in (*NOT_FITTED, "tension")
            )
            stresses = (
                cells.stresses(kind) if is_wanted and ("sigma1" in cells or "deviator" in cells) else {}
            )
            if stresses and stresses["sigma1"] != stresses["sigma3"]:
                tests[index] = stresses | cells.angles()
            elif is_wanted:
                left.setdefault("blank or zero residual", []).append(row.line)
        elif (kind := kind or cells.evident_kind()) in NOT_FITTED:
            left.setdefault(kind, []).append(row.line)
        else:
            tests[index] = cells.stresses(kind) | cells.angles()
    for kind, lines in left.items():
        cure = ". To fit them as the tensile strength, call their type 'direct tension'"
        cure = ", which only --residual fits" if kind == "residual" else cure * (kind in TENSILE)
        reading.doubts.append(f"left out the {kind} tests on {lines_text(lines)}{cure}")
        reading.left.append(f"{kind} tests on {lines_text(lines)}")
    if not tests:
        raise InputError(
            f"there are only {' and '.join(left) or 'other'} tests, to which no criterion can be fitted"
        )
    if pulled := [rows[i].line for i in tests if kinds[i] == "tension"]:
        reading.used.append(f"direct tension on {lines_text(pulled)}")
    values = {role: np.array([test[role] for test in tests.values()]) for role in next(iter(tests.values()))}
    numeric = {layout.columns[role] for role in sizes}
    texts = {
        i: np.array(carried(cells), object)[list(tests)] for i, cells in labels.items() if i not in numeric
    }
    return Rows(np.array([rows[i].line for i in tests]), values, texts)


@dataclasses.dataclass(frozen=True)
class _Cells:
    """The numbers of one row."""

    layout: Layout
    row: Row
    sizes: dict[str, float]

    def __contains__(self, role: str) -> bool:
        return role in self.sizes and self.row.cell(self.layout.columns[role]) not in BLANKS

    def __getitem__(self, role: str) -> float:
        with located(f"line {self.row.line}, {self.layout.name(role)}"):
            cell = self.row.cell(self.layout.columns[role])
            unit = "MPa" if role in STRESSES else "degrees"
            if (value := self.layout.table.sheet.quantity(cell, unit, self.sizes[role])) is None:
                found = f"'{cell:.40}' is no number" if cell else "the cell is empty"
                raise InputError(f"{found}. Give one in every row, or remove the row")
            return value

    def evident_kind(self) -> str | None:
        """The type of a test whose only strength stands in a column of its own."""
        if "sigma1" in self or "deviator" in self:
            return None
        if "ucs" in self and ("sigma3" not in self or self["sigma3"] == 0):
            return "uniaxial"
        if "tensile" in self:
            name = folded(self.layout.heading("tensile").text)
            if type_of_test(name) == "Brazilian":
                return "Brazilian"
            return "tension" if re.search("dire[ct]|uniax|uts|dts|直接", name) else "tensile-strength"
        return None

    def stresses(self, kind: str | None) -> dict[str, float]:
        if kind == "tension":
            return self._tension()
        minor = 0.0 if kind == "uniaxial" and "sigma3" not in self else self["sigma3"]
        is_conventional = "sigma2" not in self.sizes or (kind == "uniaxial" and "sigma2" not in self)
        if kind == "uniaxial" and "ucs" in self and "sigma1" not in self and "deviator" not in self:
            major = self["ucs"]
        else:
            major = self["sigma1"] if "sigma1" in self.sizes else minor + self["deviator"]
        if (
            "sigma1" in self
            and "deviator" in self
            and abs(major - minor - self["deviator"]) > 0.02 * abs(major - minor)
        ):
            raise InputError(
                f"line {self.row.line}: the deviator is not σ1 − σ3. Choose one, as in --column "
                "deviator=NUMBER"
            )
        return {"sigma1": major, "sigma2": minor if is_conventional else self["sigma2"], "sigma3": minor}

    def angles(self) -> dict[str, float]:
        return {role: self[role] for role in ANGLES if role in self.sizes}

    def _tension(self) -> dict[str, float]:
        """Laboratories put a tensile strength in any column, with either sign."""
        given = {role: self[role] for role in (*PRINCIPAL, "tensile") if role in self}
        if given.get("sigma3", 0) < 0 < given.get("sigma1", 0):  # pulled under a confining pressure
            return {"sigma2": given["sigma1"]} | {
                role: given[role] for role in PRINCIPAL[:3] if role in given
            }
        strengths = {abs(value) for value in given.values()} - {0}
        if len(strengths) != 1:
            raise InputError(
                f"line {self.row.line} is a tension test: give its strength as a negative σ3, with σ1 the "
                "confining pressure or 0"
            )
        return {"sigma1": 0.0, "sigma2": 0.0, "sigma3": -strengths.pop()}


def _check_width(layout: Layout, row: Row) -> None:
    width, separator = len(layout.table.headings), layout.table.sheet.separator
    if separator == " " and len(row.cells) != width:
        raise InputError(
            f"line {row.line} has {len(row.cells)} cells under {width} headings, so its columns cannot be "
            "told apart: separate them with tabs, commas or semicolons"
        )
    if separator and any(map(readings, row.cells[width:])):
        raise InputError(
            f"line {row.line} has more numbers than there are headings. Give each column a heading; or, if "
            "commas stand within numbers, save the file with semicolons"
        )


def _sizes(layout: Layout, unit: str | None) -> dict[str, float]:
    """Each column's unit in MPa or degrees."""
    stated = {role: layout.heading(role).size("MPa") for role in STRESSES if role in layout.columns}
    known = {size for size in stated.values() if size}
    bare = [role for role, size in stated.items() if not size]
    default = 1.0
    if unit is not None:
        if (default := unit_size(unit, "MPa") or 0.0) == 0:
            raise InputError(
                f"'{unit}' is no unit of stress: use {', '.join(n.split()[0] for n in UNITS['MPa'])}"
            )
        if known - {default} and not bare:
            raise InputError(f"the headings give another unit than {unit}: leave out --unit")
    elif bare and known - {1.0}:
        raise InputError(
            f"{layout.name(bare[0])} has no unit, and others are not in MPa: add it, or give --unit"
        )
    elif bare and not known:
        for row in layout.table.above:
            if set(stated_sizes(" ".join(row.cells), "MPa")) - {1.0}:
                raise InputError(
                    f"line {row.line} names a unit other than MPa, and the headings name none: say which "
                    "holds for the stresses, as in --unit kPa"
                )
    angles = {role: layout.heading(role).size("degrees") or 1.0 for role in ANGLES if role in layout.columns}
    return {role: size or default for role, size in stated.items()} | angles

"""The strength tests of an AGS4 file, gathered from their groups into one table."""

from collections.abc import Iterator, Sequence

from rocklode.errors import InputError, located
from rocklode.tables import Reading, Row, Sheet, split_unit
from rocklode.tables.headings import lines_text
from rocklode.units import quantity

#: Each group's type of test, and its heading for the strength.
GROUPS = {
    "RUCS": ("uniaxial", "RUCS_UCS"),
    "TRIT": ("triaxial", "TRIT_DEVF"),
    "TRET": ("triaxial", "TRET_DEVF"),
    "RTEN": ("Brazilian", "RTEN_TENS"),
}
HEADINGS = ("type", "LOCA_ID", "rock", "sigma3 (MPa)", "deviator (MPa)")
Record = dict[str, str]


def gather_tests(groups: Sequence[Sheet], path: object, reading: Reading) -> Sheet:
    """One row for each test, on its own line of the file. The group GEOL, if any, names its rock."""
    strata = [record for group in groups if group.name == "GEOL" for _, record in _records(group)]
    rows, used = [], [group for group in groups if group.name in GROUPS]
    for group in used:
        kind, strength = GROUPS[group.name]
        records = list(_records(group))
        if blank := [line for line, record in records if strength not in record]:
            reading.doubts.append(f"left out {lines_text(blank)}, where {strength} is blank")
        for line, record in records:
            if strength in record:
                with located(f"{path}, line {line}"):
                    stresses = (
                        f"{value!r}"
                        for value in (_confinement(group.name, record), _stress(record, strength))
                    )
                    rows.append(
                        Row(line, (kind, record.get("LOCA_ID", ""), _rock(record, strata), *stresses))
                    )
    if not rows:
        raise InputError(f"{path} has no strength tests, which stand in the groups {', '.join(GROUPS)}")
    reading.used.append(f"AGS4 group{'s' * (len(used) > 1)} {', '.join(group.name for group in used)}")
    if "TRIT" in (group.name for group in used):
        reading.used.append("the total stresses of TRIT as effective ones")
    if others := [name for name in (groups[0].name, *groups[0].others) if name not in (*GROUPS, "GEOL")]:
        reading.left.append(f"groups {', '.join(others)}")
    return Sheet(str(path), (Row(0, HEADINGS), *rows), decimal=".")


def _records(group: Sheet) -> Iterator[tuple[int, Record]]:
    """Each row's filled cells by heading, with their units."""
    headings = [split_unit(cell) for cell in group.rows[0].cells]
    for row in group.rows[1:]:
        cells = zip(headings, row.cells, strict=False)
        yield row.line, {name.upper(): f"{cell} {unit}".strip() for (name, unit), cell in cells if cell}


def _stress(record: Record, heading: str) -> float:
    if heading not in record:
        raise InputError(f"{heading} is blank: give it, or remove the row")
    with located(heading):
        if record[heading][-1].isdigit() and "/" not in record[heading]:
            raise InputError("its unit is missing from the UNIT row")
        return quantity(record[heading], "MPa")


def _confinement(group: str, record: Record) -> float:
    if group == "TRIT":
        return _stress(record, "TRIT_CELL")
    return _stress(record, "TRET_CELL") - _stress(record, "TRET_PWPF") if group == "TRET" else 0.0


def _rock(record: Record, strata: Sequence[Record]) -> str:
    """The stratum that was logged at the specimen's depth."""
    depth = record.get("SPEC_DPTH") or record.get("SAMP_TOP")
    for stratum in strata:
        if (
            depth
            and stratum.get("LOCA_ID") == record.get("LOCA_ID")
            and {"GEOL_TOP", "GEOL_BASE"} <= {*stratum}
        ):
            top, at, base = (
                quantity(text, "m") for text in (stratum["GEOL_TOP"], depth, stratum["GEOL_BASE"])
            )
            if top <= at < base:
                return stratum.get("GEOL_GEOL") or stratum.get("GEOL_LEG") or "unlogged"
    return "unlogged" if strata else ""

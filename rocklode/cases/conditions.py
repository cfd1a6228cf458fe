"""The tables [water], [seismic], [[surcharge]] and [analysis]."""

from collections.abc import Collection

from fem_driver import Analysis, Loads, Seismic, Surcharge, Water
from meshes import Section
from rocklode.cases.parsing.points import level_or_points
from rocklode.cases.parsing.table import Table
from rocklode.units import quantity


def loads_from(document: Table, section: Section) -> Loads:
    return Loads(
        water=_water(document.table("water"), section) if "water" in document else None,
        seismic=_seismic(document.table("seismic")) if "seismic" in document else None,
        surcharges=[_surcharge(table, section) for table in document.tables("surcharge")],
    )


def analysis_from(table: Table, regions: Collection[str]) -> Analysis:
    numbers = dict.fromkeys(["tolerance", "sigma2_ratio", "k0"], "")
    words = ["reduction", "davis", "refine", "unreduced", "compare", "bounds", "reduce_tension"]
    table.allow([*words, *numbers], {"exclude": "write unreduced"})
    keys = table.numbers(**numbers) | {key: table[key] for key in words if key in table}
    keys |= {key: table.text(key) for key in ("reduction", "davis") if key in table}
    with table.blamed():
        return Analysis(**keys).for_regions(regions)


def _water(table: Table, section: Section) -> Water:
    table.allow(["table", "ru", "unit_weight"], {"level": "write table"})
    keys = table.numbers(ru="", unit_weight="kN/m3")
    if "table" in table:
        line = level_or_points(table, "table")
        keys["table"] = line if isinstance(line, list) else [(section.ground[i][0], line) for i in (0, -1)]
    with table.blamed():
        return Water(**keys)


def _seismic(table: Table) -> Seismic:
    table.allow(["kh", "kv"])
    keys = table.numbers(kh="", kv="")
    with table.blamed():
        return Seismic(**keys)


def _surcharge(table: Table, section: Section) -> Surcharge:
    table.allow(["x", "pressure"])
    ends, pressure = table["x"], table.number("pressure", "MPa")
    with table.blamed("x"):
        x = [quantity(end, "m") for end in ends] if isinstance(ends, list | tuple) else []
    with table.blamed():
        surcharge = Surcharge(x=x, pressure=pressure)
    left, right = section.ground[0][0], section.ground[-1][0]
    if max(x) <= left or min(x) >= right:
        raise table.error(f"x lies outside the ground, which spans x = {left:.8g} to {right:.8g} m")
    return surcharge

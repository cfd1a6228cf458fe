"""The tables [water], [seismic], [[surcharge]] and [analysis]."""

from collections.abc import Collection

import numpy as np

from constitutive.errors import suggest
from fem_driver import Analysis, Loads, Seismic, Surcharge, Water
from meshes import Section, damaged
from rocklode.cases import slips
from rocklode.cases.parsing.points import level_or_points
from rocklode.cases.parsing.table import Table
from rocklode.units import quantity

USUAL_ACCELERATION = 0.6  # in g: pseudo-static coefficients seldom reach half of this


def loads_from(document: Table, section: Section) -> Loads:
    return Loads(
        water=_water(document.table("water"), section) if "water" in document else None,
        seismic=_seismic(document.table("seismic")) if "seismic" in document else None,
        surcharges=[_surcharge(table, section) for table in document.tables("surcharge")],
    )


def analysis_from(table: Table, regions: Collection[str]) -> Analysis:
    numbers = dict.fromkeys(["tolerance", "sigma2_ratio", "k0"], "")
    table.allow(["reduction", *numbers, "davis", "refine", "unreduced"], {"exclude": "write unreduced"})
    keys = table.numbers(**numbers)
    keys |= {
        "reduction": table.text("reduction", Analysis.reduction).lower(),
        "davis": table.text("davis", Analysis.davis).upper(),
        "refine": table.keys.get("refine", Analysis.refine),
        "unreduced": _unreduced(table, regions),
    }
    with table.blamed():
        return Analysis(**keys)


def _unreduced(table: Table, regions: Collection[str]) -> list[str]:
    """A region's name covers its damaged part too."""
    names = table.keys.get("unreduced", [])
    names = [names] if isinstance(names, str) else names
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise table.error('unreduced must list names of regions, as in ["top bench"]')
    chosen = []
    for name in names:
        found = [r for r in regions if r.casefold() in (name.casefold(), damaged(name).casefold())]
        if not found:
            raise table.error(f"unreduced names '{name:.60}', which is no region: {suggest(name, regions)}")
        chosen += found
    if set(chosen) == set(regions):
        raise table.error("unreduced covers every region, which leaves nothing to reduce: remove a name")
    return list(dict.fromkeys(chosen))


def _water(table: Table, section: Section) -> Water:
    table.allow(["table", "ru", "unit_weight"], {"level": "write table"})
    keys = table.numbers(ru="", unit_weight="kN/m3")
    slips.check_units(table, {"unit_weight": "kN/m3"})
    if "table" in table:
        line = level_or_points(table, "table")
        keys["table"] = line if isinstance(line, list) else [(section.ground[i][0], line) for i in (0, -1)]
    with table.blamed():
        water = Water(**keys)
    if water.table:
        _check_table(table, water, np.array(water.table)[:, 0], section)
    return water


def _check_table(table: Table, water: Water, given_x: np.ndarray, section: Section) -> None:
    ground_x = np.array(section.ground)[:, 0]
    left, right = ground_x[[0, -1]]
    if len(given_x) > 1 and (given_x[-1] < left or given_x[0] > right):
        table.warn(f"table lies beside the section, which spans x = {left:.8g} to {right:.8g}: check its x")
    edges = np.unique(np.clip([*ground_x, *given_x, *np.linspace(left, right, 400)], left, right))
    x, level = (edges[1:] + edges[:-1]) / 2, water.level(edges)
    if level.max() <= section.base:
        table.warn("table lies below the base, so the section is dry. It is a level, not a depth")
    if level.min() > section.crest[1] + section.height:
        table.warn(
            f"table lies far above the crest, at y = {section.crest[1]:.8g}: all is under water. Check its y"
        )
    depth = water.level(x) - section.ground_level(x)
    tilted = np.where(np.abs(np.diff(level)) > 0.02 * np.diff(edges), depth, 0.0)
    if tilted.max() > 0.02 * section.height:
        table.warn(
            f"table slopes while {tilted.max():.3g} m above the ground at x = {x[tilted.argmax()]:.7g}, "
            "and is taken as ponded water that supports the face. "
            "Where water seeps out, make the table follow the ground"
        )


def _seismic(table: Table) -> Seismic:
    table.allow(["kh", "kv"])
    keys = table.numbers(kh="", kv="")
    for key, value in keys.items():
        if abs(value) > USUAL_ACCELERATION:
            table.warn(f"{key} = {value:g} is a share of g, and very large: is it in m/s2?")
    with table.blamed():
        return Seismic(**keys)


def _surcharge(table: Table, section: Section) -> Surcharge:
    table.allow(["x", "pressure"])
    ends, pressure = table["x"], table.number("pressure", "MPa")
    slips.check_units(table, {"pressure": "MPa"})
    with table.blamed("x"):
        x = [quantity(end, "m") for end in ends] if isinstance(ends, list | tuple) else []
    with table.blamed():
        surcharge = Surcharge(x=x, pressure=pressure)
    left, right = section.ground[0][0], section.ground[-1][0]
    span = f"the ground, which spans x = {left:.8g} to {right:.8g}"
    if max(x) <= left or min(x) >= right:
        raise table.error(f"x lies outside {span}")
    if max(left - min(x), max(x) - right) > 1e-6 * (right - left):
        table.warn(f"reaches beyond {span}; only the part on the ground acts")
    return surcharge

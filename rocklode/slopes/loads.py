"""Loads, cracks and bolts in words."""

from collections.abc import Iterator

from fem_driver import Bolt, LineLoad, SlopeResult, Surcharge
from fem_driver.post.result import BoltForces
from rocklode.cases import Case
from rocklode.presentation.unit_systems import Units
from rocklode.slopes.water import water_facts

MAX_LISTED = 12
LIMITS = {
    "bar": "its bar",
    "bond": "its bond",
    "plate": "its plate",
    "ground": "the ground",
    "none": "not stretched",
}


def load_facts(case: Case) -> Iterator[tuple[str, str]]:
    loads, units = case.loads, case.shown
    yield from water_facts(case)
    if seismic := loads.seismic:
        yield "Earthquake", f"kh = {seismic.kh:g} out of the slope, kv = {seismic.kv:g} downwards"
    for load in loads.surcharges:
        lean = ", square on the ground" if load.normal else _lean(load)
        yield "Surcharge", f"{surcharge_text(load, units)} from x = {units.span(*load.x)}{lean}"
    for line in loads.line_loads:
        force, width = units.quantity(line.force, "kN/m", 5), units.quantity(line.width, "m")
        yield "Line load", f"{force} at {units.point(line.at)}, over {width}{_lean(line)}"
    for cover in loads.covers:
        extent = units.span(cover.top[0][0], cover.top[-1][0])
        yield "Cover", f"{units.quantity(cover.unit_weight, 'kN/m3')} with no strength, from x = {extent}"
    for crack in case.cracks[:MAX_LISTED]:
        water = "the rock's pore pressure"
        if crack.water_depth is not None:
            water = f"{units.quantity(crack.water_depth, 'm')} of water" if crack.water_depth else "no water"
        yield "Crack", f"{units.quantity(crack.depth, 'm')} deep at x = {units.span(crack.x)}, with {water}"
    for number, bolt in enumerate(case.bolts[:MAX_LISTED], 1):
        yield from _bolt_facts(case, number, bolt)
    for name, listed in (("Cracks", case.cracks), ("Bolts", case.bolts)):
        if len(listed) > MAX_LISTED:
            yield name, f"{len(listed) - MAX_LISTED} more, which the JSON lists"


def surcharge_text(load: Surcharge, units: Units) -> str:
    numbers = dict.fromkeys(units.number(1e3 * pressure, "kPa", 5) for pressure in load.pressures)
    return f"{' to '.join(numbers)} {units.symbol('kPa')}"


def bolt_summary(result: SlopeResult) -> list[tuple[str, str]]:
    """How many bolts each kind of limit governs."""
    limits = [bolt.limit for bolt in result.bolts]
    parts = [
        f"{limits.count(key)} by the {key}" for key in ("bar", "bond", "plate", "ground") if key in limits
    ]
    parts = [f"limited: {', '.join(parts)}"] * bool(parts)
    parts += [f"{limits.count('none')} not stretched"] * ("none" in limits)
    return [("Bolts at collapse", "; ".join(parts))] if limits else []


def bolt_table(result: SlopeResult, units: Units) -> tuple[list[str], list[list[str]]]:
    rows = []
    for bolt in result.bolts:
        label, head, *forces = bolt_cells(bolt, units)
        rows.append([label, head, *(["–", "–"] if bolt.limit == "none" else forces), LIMITS[bolt.limit]])
    return [*bolt_headings(units), "Limited by"], rows


def bolt_headings(units: Units) -> list[str]:
    force = units.symbol("kN")
    return ["Bolt", f"Head ({units.symbol('m')})", f"At the head ({force})", f"Greatest ({force})"]


def bolt_cells(bolt: BoltForces, units: Units) -> list[str]:
    forces = [units.number(round(each, 2), "kN", 3) for each in (bolt.force[0], bolt.force.max())]
    return [bolt.label.removeprefix("bolt "), units.point(bolt.head, 2), *forces]


def _lean(load: Surcharge | LineLoad) -> str:
    side = "+x" if load.angle > 0 else "−x"
    return f", leaning {abs(load.angle):g}° from straight down towards {side}" if load.angle else ""


def _bolt_facts(case: Case, number: int, bolt: Bolt) -> Iterator[tuple[str, str]]:
    """Where it lies, and what it holds."""
    amount, first = case.shown.quantity, next(each for each in case.placed_bolts if each.number == number)
    lie = [f"{bolt.action}, from {case.shown.point(first.head, 2)}"]
    lie += [f"{amount(bolt.length, 'm')} long at {bolt.inclination:g}°"]
    lie += [f"{amount(bolt.free_length, 'm')} of it free"] * bool(bolt.free_length)
    lie += [f"{bolt.count:g} rows {amount(bolt.step or 0.0, 'm')} apart"] * (bolt.count > 1)
    lie += ["held by the side of the model"] * first.is_anchored
    yield "Bolt", f"{bolt.name or number}: {', '.join(lie)}"
    plate = f"plate {amount(first.head_capacity, 'kN', 5)} on {amount(bolt.plate_width, 'm')}"
    held = f"bar {amount(bolt.capacity, 'kN', 5)}, bond {amount(bolt.bond, 'kN/m', 5)}"
    yield (
        "",
        f"{held}, {plate if first.plate else 'no plate'}; every {amount(bolt.spacing, 'm')} along the wall",
    )

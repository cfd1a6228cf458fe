"""Bare numbers that were probably meant in another unit. Writing the unit out silences each warning."""

import math
from collections.abc import Mapping

from rocklode.cases.parsing.table import Table

#: Ranges that no ground has in the default unit, and the unit in which it would: (above, up to, unit).
WEIGHTS = ((0.005, 0.1, "MN/m3"), (0.9, 6, "t/m3"), (58, 400, "pcf"), (900, 6e3, "kg/m3"), (9e3, 6e4, "N/m3"))
STRENGTHS = ((600, 6e5, "kPa"), (6e5, math.inf, "Pa"))
COHESIONS = ((100, 5e3, "kPa"), (5e3, math.inf, "Pa"))
ANGLES = ((0, math.pi / 2 + 1e-3, "rad"),)
SLIPS = {
    "unit_weight": WEIGHTS,
    "saturated_unit_weight": WEIGHTS,
    "cohesion": COHESIONS,
    "tensile_strength": COHESIONS,
    "young": ((2e5, 1e7, "kPa"), (1e7, math.inf, "kPa or Pa")),
    "pressure": ((3, 3e3, "kPa"), (3e3, math.inf, "Pa")),
    "height": ((3e3, math.inf, "mm"),),
}
LEAST_MODULUS_RATIO = 10  # E/σci of intact rock is 100 to 1,000


def check_units(table: Table, units: Mapping[str, str]) -> None:
    """Warn of each of the named keys whose size suggests another unit."""
    for key, unit in units.items():
        if table.is_bare(key):
            value = table.number(key, unit)
            ranges = SLIPS.get(key) or {"MPa": STRENGTHS, "degrees": ANGLES}.get(unit, ())
            for low, high, likely in ranges:
                if low < value <= high and not (likely == "rad" and value == 1):
                    warn_of_slip(table, key, unit, likely)


def check_modulus(table: Table, keys: Mapping[str, float]) -> None:
    strength = max(keys.get("sigma_ci", 0), keys.get("sigma_c", 0), 20 * keys.get("cohesion", 0))
    if table.is_bare("young") and keys["young"] < min(LEAST_MODULUS_RATIO * strength, 150):
        warn_of_slip(table, "young", "MPa", "GPa")


def check_cohesion(table: Table, overburden: float) -> None:
    """Soil's cohesion is quoted in kPa, and passes for rock's in MPa until it is set beside γH (MPa)."""
    if overburden and table.is_bare("cohesion") and table.number("cohesion", "MPa") > 2 * overburden:
        warn_of_slip(table, "cohesion", "MPa", "kPa")


def warn_of_slip(table: Table, key: str, unit: str, likely: str) -> None:
    value = f"{table.number(key, unit):g}"
    start = f"{key} = {value} is read in {unit}"
    if not any(warning.startswith(f"{table.label} {start}") for warning in table.warnings):
        named = "radians" if likely == "rad" else likely
        table.warn(
            f'{start}, but looks like {named}. Write "{value} {likely.split()[0]}" if so, '
            f'or "{value} {unit}" to confirm it'
        )

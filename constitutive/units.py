"""Units of stress, for exported routines and for formulas that hold in one unit only."""

from collections.abc import Mapping
from typing import Any

from constitutive.errors import MaterialError, suggest

_PSI = 145.03773773020922
#: How many of each unit make one MPa.
STRESS_UNITS = {
    "Pa": 1e6,
    "kPa": 1e3,
    "MPa": 1.0,
    "GPa": 1e-3,
    "psi": _PSI,
    "ksi": _PSI / 1e3,
    "psf": 144 * _PSI,
    "ksf": 144 * _PSI / 1e3,
}


def find_stress_unit(unit: str) -> str:
    """The usual spelling of a stress unit, whatever its case."""
    for known in STRESS_UNITS:
        if known.lower() == unit.strip().lower():
            return known
    raise MaterialError(f"the stress unit '{unit}' is unknown: {suggest(unit, STRESS_UNITS)}")


def power_law_keys(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of τ = A (σn + d)^b with their defaults, and with `unit` as its size in MPa."""
    if isinstance(unit := keys.get("unit", "MPa"), str):
        unit = 1 / STRESS_UNITS[find_stress_unit(unit)]
    return {"d": 0.0, **keys, "unit": unit}


#: How many of each unit of a host's lengths make a metre.
LENGTH_UNITS = {"m": 1.0, "cm": 100.0, "mm": 1000.0, "ft": 1 / 0.3048, "in": 1 / 0.0254}

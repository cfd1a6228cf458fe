"""The tables [[material.joints]], and the strength keys that joints and faults share."""

import dataclasses
from collections.abc import Collection, Mapping
from typing import Any

from constitutive import JointSet, JointStrength
from constitutive.joints.laws import JOINT_LAWS, Coulomb, find_joint_law
from constitutive.joints.sets import ANGLE_KEYS, MAX_JOINT_SETS, SET_KEYS
from constitutive.joints.strength import STRENGTH_KEYS
from constitutive.yield_function import declared_keys
from rocklode.cases import slips
from rocklode.cases.parsing.table import Table, synonym_hints
from rocklode.cases.strengths.residuals import MISPLACED, residual_keys, warn_unless_weaker
from rocklode.units import unit_size

#: Other programs' names for our keys.
SYNONYMS = {
    "cohesion": "c",
    "friction_angle": "phi φ friction",
    "residual_friction_angle": "phir phi_r φr",
    "dilation_angle": "psi ψ dilation",
    "tensile_strength": "tension",
    "dip": "angle inclination",
    "dip_direction": "direction dipdir strike",
}


def strength_from(table: Table, other_keys: Collection[str] = ()) -> JointStrength:
    """The strength of a joint or fault. The table may also hold `other_keys`, which the caller reads."""
    keys = strength_keys(table, other_keys)
    with table.blamed():
        strength = JointStrength.from_keys(**keys)
    if strength.tensile_strength > 1.001 * strength.cut_off:
        table.warn(
            f"tensile_strength = {strength.tensile_strength:g} MPa lies beyond the law's apex, "
            f"so the cut-off is at the apex, {strength.cut_off:.3g} MPa"
        )
    warn_unless_weaker(table, strength)
    return strength


def strength_keys(table: Table, other_keys: Collection[str] = ()) -> dict[str, Any]:
    """The arguments of `JointStrength.from_keys`, in our units."""
    name = table.text("criterion", Coulomb.name)
    with table.blamed():
        law = find_joint_law(name)
    units = {key: declared.unit for key, declared in (declared_keys(law) | STRENGTH_KEYS).items()}
    known = ["criterion", *units, "residual", *other_keys]
    table.allow(known, _hints(known) | MISPLACED)
    units.pop("unit", None)
    slips.check_units(table, units)
    return {
        "criterion": law.name,
        **table.numbers(**units),
        **law_unit(table),
        **residual_keys(table, law, _hints(known)),
    }


def joint_keys(material: Table) -> list[dict[str, Any]]:
    """The arguments of `JointSet.from_keys` for each of a material's sets, checked."""
    header = f"[[{material.label.strip('[]') or 'material'}.joints]]"
    given = material.keys.get("joints", [])
    items = [given] if isinstance(given, Mapping) else given
    if not isinstance(items, list) or not all(isinstance(item, Mapping) for item in items):
        raise material.error(f"joints must be tables: put the keys of each set under a header {header}")
    if len(items) > MAX_JOINT_SETS:
        raise material.error(f"has {len(items)} sets of joints, and the limit is {MAX_JOINT_SETS}")
    labels = [header] if len(items) == 1 else [f"{header} {i + 1}" for i in range(len(items))]
    return [
        _set_keys(dataclasses.replace(material, keys=item, label=label))
        for item, label in zip(items, labels, strict=True)
    ]


def _set_keys(table: Table) -> dict[str, Any]:
    strength_from(table, SET_KEYS)
    keys = {
        **{key: table.text(key) for key in ("name", "dips") if key in table},
        **table.numbers(**dict.fromkeys(ANGLE_KEYS, "degrees")),
        **strength_keys(table, SET_KEYS),
    }
    slips.check_units(table, {"dip": "degrees"})
    with table.blamed():
        JointSet.from_keys(**keys)
    return keys


def law_unit(table: Table) -> dict[str, float]:
    """The size in MPa of the unit in which a law's constants hold."""
    if "unit" not in table:
        return {}
    size = unit_size(name := table.text("unit"), "MPa")
    if size is None:
        raise table.error(f'unit = "{name:.60}" is no unit of stress: give one such as "kPa" or "psf"')
    if size != 1 and table.is_bare("d") and (d := table.number("d", "MPa")):
        table.warn(
            f'd = {d:g} is read in MPa, since unit is that of A alone. Write "{d:g} {name}" if so meant, '
            f'or "{d:g} MPa" to confirm it'
        )
    return {"unit": size}


def _hints(known: Collection[str]) -> dict[str, str]:
    others = {key.lower(): law.name for law in JOINT_LAWS.values() for key in declared_keys(law)}
    hints = {key: f'it belongs to criterion = "{name}"' for key, name in others.items()}
    hints |= synonym_hints(SYNONYMS, known)
    return hints | {key.lower(): f"write {key}" for key in known}

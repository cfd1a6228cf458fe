"""The tables [material] and [materials.NAME]."""

import os
import warnings
from collections.abc import Mapping
from typing import Any

from constitutive import Material, MaterialError, find_criterion
from constitutive.criteria.criterion import declared_keys
from constitutive.errors import suggest
from constitutive.material import MATERIAL_KEYS
from constitutive.parameters import GROUND_KEYS
from fem_driver.model.doubts import material_doubts
from rocklode.cases import slips
from rocklode.cases.parsing.points import level_or_points
from rocklode.cases.parsing.table import Table, synonym_hints
from rocklode.cases.parsing.toml_files import read_toml
from rocklode.cases.strengths.joint_sets import joint_keys, law_unit
from rocklode.cases.strengths.relations import JOINT_KEYS, at_joint_angle
from rocklode.cases.strengths.residuals import MISPLACED, residual_keys, warn_unless_weaker
from rocklode.errors import InputError, InputWarning, located

#: The region that a lone [material] fills.
LONE = "rock"
MAX_MATERIALS = 200
#: The version that a fitted material carries within its table, so that it can be pasted into any case.
MATERIAL_FORMAT = 1
#: Other programs' names for our keys.
SYNONYMS = {
    "sigma_ci": "ucs sigci σci",
    "cohesion": "c",
    "friction_angle": "phi φ friction",
    "dilation_angle": "psi ψ",
    "unit_weight": "gamma γ density",
    "young": "e modulus youngs_modulus",
    "poisson": "nu ν",
    "disturbance": "d",
}


def read_material(path: str | os.PathLike[str], name: str | None = None) -> Material:
    """Read the material of any TOML file that has one: a case, a plan or a fitted material.

    Args:
        path: the file.
        name: chooses the table [materials.`name`]; needless where there is a [material] or only one.

    Returns:
        The Material, in MPa, kN/m³ and degrees whatever units the file used.

    Raises:
        InputError: with the file and key. A value that seems to be in the wrong unit is an InputWarning.

    >>> from rocklode import example_path
    >>> read_material(example_path("que")).criterion.name
    'que'
    """
    document = Table(read_toml(path))
    with located(path):
        material = material_from(chosen_table(document, name))
    for warning in document.warnings:
        warnings.warn(InputWarning(warning), stacklevel=2)
    return material


def material_tables(document: Table) -> dict[str, Table]:
    """Every material's table by name."""
    group = document.table("materials")
    if "criterion" in group:
        raise InputError("[materials] needs a name, as in [materials.granite]; for one rock write [material]")
    if len(group.keys) > MAX_MATERIALS:
        raise InputError(f"there are {len(group.keys)} materials, and the limit is {MAX_MATERIALS}")
    for name in group.keys:
        if not name.strip() or not name.isprintable() or len(name) > 60:
            raise group.error(f"has the name {name!r:.70}: use 1 to 60 printable characters")
    tables = {name: group.table(name) for name in group.keys}
    if "material" in document:
        if LONE in tables:
            raise InputError(f"[material] is known as '{LONE}': give [materials.{LONE}] another name")
        tables = {LONE: document.table("material"), **tables}
    if not tables:
        raise InputError("there is no [material] table. `rocklode example que` shows one")
    return tables


def material_keys(table: Table) -> dict[str, Any]:
    """The arguments of `Material.from_keys`, in our units."""
    table.check_format(MATERIAL_FORMAT)
    name = table.text("criterion")
    try:
        kind = find_criterion(name)
    except MaterialError as error:
        raise InputError(f"{table.label}: {error}") from None
    units = {
        key: declared.unit for key, declared in (GROUND_KEYS | declared_keys(kind) | MATERIAL_KEYS).items()
    }
    hints = synonym_hints(SYNONYMS, units)
    tables = ["joints", "residual", "damaged"]
    table.allow(["criterion", *units, *JOINT_KEYS, *tables, "water_table", "format"], hints | MISPLACED)
    table = at_joint_angle(table, declared_keys(kind))
    named_unit = law_unit(table) if isinstance(table.keys.get("unit"), str) and units.pop("unit") else {}
    keys = {
        "criterion": kind.name,
        **table.numbers(**units),
        **named_unit,
        **residual_keys(table, kind, hints),
    }
    if "water_table" in table:
        keys["water_table"] = level_or_points(table, "water_table")
    return keys | {"joints": joints} if (joints := joint_keys(table)) else keys


def build_material(table: Table) -> Material:
    """A slope's material."""
    material = _material(table)
    if any(
        isinstance(table.keys.get(key), Mapping | list) for key in declared_keys(type(material.criterion))
    ):
        table.warn(
            "takes its relations at one angle, so it has that strength in every direction and cannot slide "
            "along its joints. For that, fit rock and plane together with `rocklode fit --joints`"
        )
    return material


def _material(table: Table) -> Material:
    keys = material_keys(table)
    with table.blamed():
        material = Material.from_keys(**keys)
    warn_unless_weaker(table, material)
    return material


def material_from(table: Table) -> Material:
    """A material that is used on its own, with its doubts as the table's warnings."""
    material = _material(table)
    slips.warn_unless_confirmed(table, material_doubts(material))
    return material


def chosen_table(document: Table, name: str | None) -> Table:
    tables = material_tables(document)
    if name is None:
        if "material" not in document and len(tables) > 1:
            raise InputError(
                f"there are several materials: name one of {', '.join(tables)} (--material NAME)"
            )
        name = next(iter(tables))
    if name not in tables:
        raise InputError(f"there is no material '{name}': {suggest(name, tables)}")
    return tables[name]

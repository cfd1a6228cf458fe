"""From a case file to a checked Case."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from constitutive import Material
from constitutive.plasticity.convexity import yield_surface
from fem_driver import Analysis
from fem_driver.model.doubts import model_doubts
from meshes import Mesh, section_of
from rocklode.cases import keys, slips
from rocklode.cases.case import Case
from rocklode.cases.materials import build_material, material_keys, material_tables
from rocklode.cases.parsing.table import Table
from rocklode.cases.parsing.toml_files import read_toml
from rocklode.cases.parts.conditions import analysis_from, loads_from
from rocklode.cases.parts.excavation import excavation_from
from rocklode.cases.parts.faults import azimuth_from, check_joints, faults_from
from rocklode.cases.parts.geometry import geometry_from
from rocklode.cases.parts.regions import divide, mesh_regions
from rocklode.cases.parts.support import bolts_from, cracks_from
from rocklode.errors import InputError, InputWarning, located
from rocklode.presentation.unit_systems import Units

FORMAT = 1
TABLES = ("material", "materials", *(name for name in keys.TABLES if name != "analysis"))
HINTS = {
    "vary": "this is a study plan, so run it with `rocklode study`",
    **dict.fromkeys(["height", "angle"], "put it under the header [slope]"),
    **dict.fromkeys(["criterion", "unit_weight"], "put it under the header [material]"),
    "units": "put it under the header [output]",
    **dict.fromkeys(["reduction", "tolerance", "bounds"], "put it under the header [analysis]"),
    **dict.fromkeys(["joint", "joints"], "write [[material.joints]] for a set, or [[fault]] for one line"),
    **dict.fromkeys(["anchor", "nail", "geogrid", "support", "reinforcement"], "write [[bolt]]"),
    "tension_crack": "write [[crack]]",
    "azimuth": "put it under the header of the geometry, such as [slope]",
}


def read_case(path: str | os.PathLike[str]) -> Case:
    """Read and check a case file.

    Args:
        path: the TOML file. Files that it names are relative to it.

    Returns:
        The Case, in MPa, m, kN/m³ and degrees. Each of its `warnings` is also issued as an InputWarning.

    Raises:
        InputError: with the file and key.

    >>> read_case(rocklode.example_path("que")).section.scale
    100.0
    """
    case = case_from_dict(read_toml(path), Path(path).parent, os.fspath(path))
    for warning in case.warnings:
        warnings.warn(InputWarning(warning), stacklevel=2)
    return case


def case_from_dict(
    document: Mapping[str, Any], folder: str | os.PathLike[str] = ".", source: str = ""
) -> Case:
    """Check a dict laid out as a case file.

    Args:
        document: the tables. A bare number is in MPa, m, kN/m³ or degrees, and text may carry a unit.
        folder: where the files that it names lie.
        source: what errors and the report call it.

    Returns:
        The Case, with any doubts in its `warnings`.

    Raises:
        InputError: with the table and key.

    >>> clay = {"criterion": "mohr-coulomb", "cohesion": "20 kPa", "friction_angle": 25, "unit_weight": 19}
    >>> case_from_dict({"slope": {"height": "50 ft", "angle": 30}, "material": clay})
    <Case: 15.24 m high at 30°, regions 'rock'>
    """
    with located(source):
        return _case(Table(document, folder=Path(folder)), source)


def _case(document: Table, source: str) -> Case:
    document.check_format(FORMAT)
    document.allow(["title", "format", *TABLES, "analysis", "output"], HINTS)
    tables = material_tables(document)
    for table in tables.values():
        build_material(table)
    geometry = geometry_from(document, tables)
    if isinstance(geometry, Mesh):
        section, regions = section_of(geometry), mesh_regions(document, geometry, tables)
    else:
        section, regions = divide(document, geometry, tables)
        geometry = section
    analysis = analysis_from(document.table("analysis"), regions)
    materials = {name: _slope_material(table, analysis) for name, table in regions.items()}
    azimuth = azimuth_from(document, materials)
    for name, table in regions.items():
        check_joints(document, table, materials[name], section, azimuth, analysis)
    faults = faults_from(document, geometry if isinstance(geometry, Mesh) else None, section, analysis)
    loads = loads_from(document, section)
    doubts = model_doubts(section, materials, loads)
    confirmed = frozenset(doubt.text for doubt in doubts if slips.is_confirmed(doubt, document, regions))
    return Case(
        geometry,
        materials,
        loads=loads,
        analysis=analysis,
        faults=tuple(faults),
        azimuth=azimuth,
        cracks=cracks_from(document),
        bolts=bolts_from(document, section),
        excavation=excavation_from(document, section),
        title=document.text("title", ""),
        units=units_from(document.table("output")),
        source=source,
        document=document.keys,
        material_keys={name: material_keys(table) for name, table in regions.items()},
        warnings=(*document.warnings, *(doubt.text for doubt in doubts if doubt.text not in confirmed)),
        confirmed=confirmed,
        readings=document.readings,
    )


def units_from(output: Table) -> str:
    output.allow(["units"], {"unit": "write units"})
    with output.blamed():
        return Units(output.keys.get("units", "si")).system


def _slope_material(table: Table, analysis: Analysis) -> Material:
    material = build_material(table)
    if material.unit_weight is None:
        raise table.error("needs unit_weight, in kN/m3")
    if material.dilation_angle is not None and analysis.reduction != "shear":
        raise table.error(
            f"has a dilation_angle, but reduction = '{analysis.reduction}' uses associated flow: remove one"
        )
    with table.blamed():
        yield_surface(material.criterion)  # refuses a surface that is not convex
    return material


def as_case(case: Case | str | os.PathLike[str]) -> Case:
    """A case as it is, or read from its file."""
    if isinstance(case, str | os.PathLike):
        return read_case(case)
    if not isinstance(case, Case):
        raise InputError(
            f"a Case or the path of a case file is needed, not a {type(case).__name__}: "
            "use Case(geometry, materials), or case_from_dict for a dict"
        )
    return case

"""The files of a deck."""

import dataclasses
import functools
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from constitutive import MaterialError
from constitutive.export import Routine, generate_routine
from constitutive.export.generation import CALCULIX_CONSTANTS, templates
from constitutive.export.request import needs_length
from constitutive.units import LENGTH_UNITS, STRESS_UNITS
from fem_driver.core.elements import Elements
from fem_driver.staged.body import element_lengths
from rocklode.cases import Case
from rocklode.decks.slope import HostSlope, host_materials, host_slope, refuse_what_is_not_carried
from rocklode.errors import InputError, located
from rocklode.exporting import write_export

#: The hosts for which a target has a deck, and where each gives the routine its factor.
HOSTS: dict[str, tuple[str, str | None]] = {
    "abaqus": ("umat", "host"),
    "calculix": ("umat", "temperature"),
    "opengeosys": ("mgis", None),
}
#: The factor starts and ends at these shares of rocklode's own.
FIRST_SHARE, LAST_SHARE = 0.6, 1.5


@dataclasses.dataclass(frozen=True, repr=False)
class Deck:
    """A slope's job for another solver, from `export_slope`.

    Attributes:
        host: the solver.
        files: texts by file name.
        commands: those that build the routine and run the job.
        factor_of_safety, factor_at_residual: rocklode's own on the deck's mesh; the second if it softens.
        warnings: why the host may find another.

    >>> soil = rocklode.Material.from_keys("mohr-coulomb", cohesion=0.02, friction_angle=25, unit_weight=20)
    >>> case = rocklode.Case(rocklode.Slope(10, 45), soil, analysis=rocklode.Analysis(refine=False))
    >>> export_slope(case, "calculix", "deck").commands
    ('ccx slope',)
    """

    host: str
    files: Mapping[str, str]
    commands: tuple[str, ...]
    factor_of_safety: float
    factor_at_residual: float | None
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Deck for {self.host}: {len(self.files)} files, to compare with {self.factor_of_safety:.3f}>"


def export_slope(
    case: Case,
    host: str,
    out: str | os.PathLike[str],
    *,
    stress_unit: str = "MPa",
    length_unit: str = "m",
    force: bool = False,
) -> Deck:
    """Write a slope's refined mesh, its routine and a job that raises the factor until the slope collapses.

    Args:
        case: the slope. It is analysed first, for its mesh and for a factor to compare with.
        host: "opengeosys", "abaqus" or "calculix".
        out: the folder.
        stress_unit, length_unit: those of the job.
        force: replaces even files that were edited.

    Returns:
        The Deck.

    Raises:
        InputError: for anything in the case that the deck cannot carry, by name.
        NoAnswer: where the slope has no factor.

    >>> soil = rocklode.Material.from_keys("mohr-coulomb", cohesion=0.02, friction_angle=25, unit_weight=20)
    >>> case = rocklode.Case(rocklode.Slope(10, 45), soil, analysis=rocklode.Analysis(refine=False))
    >>> "slope.prj" in export_slope(case, "opengeosys", "deck").files
    True
    """
    if host not in HOSTS:
        raise InputError(f"there is no deck for {host!r}: choose from {', '.join(HOSTS)}")
    refuse_what_is_not_carried(case)
    routines = _routines(case, host, stress_unit=stress_unit, length_unit=length_unit)
    slope = host_slope(case)
    ordered = [routines[region] for region in slope.mesh.region_names]
    commands, warnings = _commands(host, ordered), _warnings(case)
    files = {routine.source: routine.files[routine.source] for routine in ordered}
    context: dict[str, Any] = _context(slope, ordered) | {
        "host": host,
        "commands": commands,
        "warnings": warnings,
    }
    if context["first"] < 1:  # not every envelope can be made stronger
        _routines(case, host, reduction_factor=context["first"])
    files |= (
        _opengeosys(slope, context) if host == "opengeosys" else {"slope.inp": _render("slope.inp", context)}
    )
    files["README.md"] = _render("README.md", context)
    write_export(files, out, force)
    return Deck(host, files, commands, slope.factor, slope.factor_at_residual, warnings)


def _routines(case: Case, host: str, **given: Any) -> dict[str, Routine]:
    target, source = HOSTS[host]
    options = {"reduction": case.analysis.reduction, "sigma2_ratio": case.analysis.sigma2_ratio, **given}
    routines = {}
    for region, material in host_materials(case).items():
        if host == "calculix" and needs_length(material):
            raise InputError("CalculiX gives no element's length, so its deck cannot carry softening_length")
        # OpenGeoSys's deck gives each element its own length, and the factor as a property.
        length = 1.0 if host == "opengeosys" and needs_length(material) else None
        generate = functools.partial(generate_routine, material, target, element_length=length, **options)
        with located(f"region '{region}'"):
            routines[region] = generate(factor_from=source or "temperature")  # checks a range of factors
            if not source:
                routines[region] = generate()
        if host == "calculix" and len(routines[region].properties) > CALCULIX_CONSTANTS:
            raise MaterialError(
                f"region '{region}' has more than the {CALCULIX_CONSTANTS} constants of CalculiX"
            )
    sources = {routine.files[routine.source] for routine in routines.values()}
    if len(sources) > (len({routine.source for routine in routines.values()}) if target == "mgis" else 1):
        kinds = "of one criterion" if target == "mgis" else "share one criterion, and"
        raise InputError(
            f"in a deck for {host}, regions {kinds} must be alike in their laws of joints and in whether "
            "they soften, since they share one routine"
        )
    if case.analysis.unreduced and target == "umat":
        raise InputError(
            f"a deck for {host} cannot carry unreduced, since its factor is a field at the nodes"
        )
    return routines


def _commands(host: str, routines: list[Routine]) -> tuple[str, ...]:
    if host == "opengeosys":
        return (*dict.fromkeys(routine.build_command for routine in routines), "ogs slope.prj")
    return (f"abaqus job=slope user={routines[0].source}",) if host == "abaqus" else ("ccx slope",)


def _warnings(case: Case) -> tuple[str, ...]:
    materials = [case.regions[region] for region in case.mesh.region_names]
    angles = [rock.dilation_angle for rock in materials]
    angles += [joints.strength.dilation_angle for rock in materials for joints in rock.joints]
    notes = {
        "The host follows the true non-associated flow, with its own σ2. rocklode's factor stands in for "
        "that by Davis's correction, so the two will differ, and the host may stop converging early": any(
            angle is not None for angle in angles
        ),
        "The deck has none of the slip lines that rocklode lays along joints, so on its mesh both factors "
        "are too high: design with that of `rocklode slope`": any(rock.joints for rock in materials),
        "The ground softens, so the host's factor depends on the mesh and the modulus, and an implicit "
        "solver may stop at the first local instability": any(rock.softens for rock in materials),
        "young is not given, so the displacements mean nothing": any(
            rock.young is None for rock in materials
        ),
    }
    return (*case.doubts, *(text for text, applies in notes.items() if applies))


def _context(slope: HostSlope, routines: list[Routine]) -> dict[str, Any]:
    mesh, length = slope.mesh, LENGTH_UNITS[routines[0].request.length_unit]
    factors = [slope.factor, slope.factor_at_residual or slope.factor]
    base = np.unique(mesh.boundaries["base"])
    forces = slope.forces * STRESS_UNITS[routines[0].stress_unit] * length
    return {
        "slope": slope,
        "routines": routines,
        "points": mesh.points * length,
        "forces": forces,
        "total_force": float(np.linalg.norm(forces)),
        "base": base,
        "sides": np.setdiff1d(mesh.boundaries["sides"], base),
        "first": float(f"{FIRST_SHARE * min(factors):.2g}"),
        "last": float(f"{LAST_SHARE * max(factors):.2g}"),
        "lengths": length * element_lengths(Elements(mesh)),
    }


def _opengeosys(slope: HostSlope, context: dict[str, Any]) -> dict[str, str]:
    mesh, points = slope.mesh, context["points"]

    def of_nodes(nodes: np.ndarray, **data: np.ndarray) -> str:
        grid = {"points": points[nodes], "cells": np.arange(len(nodes))[:, None], "cell_data": {}}
        return _render("mesh.vtu", grid | {"point_data": {"bulk_node_ids": nodes.astype(np.uint64), **data}})

    cell_data = {"MaterialIDs": mesh.regions.astype(np.int32), "element_length": context["lengths"]}
    grid = {"points": points, "cells": mesh.triangles, "cell_data": cell_data, "point_data": {}}
    x, y = context["forces"].T
    return {
        "slope.prj": _render("slope.prj", context),
        "slope.vtu": _render("mesh.vtu", grid),
        "base.vtu": of_nodes(context["base"]),
        "sides.vtu": of_nodes(context["sides"]),
        "loads.vtu": of_nodes(np.arange(len(points)), force_0=x, force_1=y),
    }


def _render(name: str, context: Mapping[str, Any]) -> str:
    return templates("rocklode.decks").get_template(f"{name}.jinja").render(context)

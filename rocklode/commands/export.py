"""`rocklode export`: a material routine for another solver."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rocklode.commands import Outcome, command, out_option

if TYPE_CHECKING:
    from constitutive.export import Routine


@command()
@click.argument("file", metavar="MATERIAL.toml", type=click.Path(path_type=Path))
@click.option(
    "--to",
    "target",
    type=click.Choice(["umat", "udsm", "c", "mgis"], case_sensitive=False),
    required=True,
    help="umat: Abaqus, CalculiX, Kratos. udsm: PLAXIS, Kratos. c: your own code. mgis: OpenGeoSys.",
)
@out_option("Write the routine, the host's input and a README into this folder.", required=True)
@click.option("--material", "name", metavar="NAME", help="Which one, where the file has several.")
@click.option(
    "--stress-unit",
    default="MPa",
    show_default=True,
    metavar="UNIT",
    help="The unit of stress in the host's model: Pa, kPa, MPa, GPa, psi, ksi, psf or ksf.",
)
@click.option("--reduction-factor", default=1.0, show_default=True, help="Deviatoric strength reduction.")
@click.option(
    "--vertical",
    type=click.Choice(["y", "z"], case_sensitive=False),
    default="y",
    show_default=True,
    help="The host's upward axis, from which joints dip. East is x.",
)
@click.option("--check", is_flag=True, help="Compile the routine, and compare it with Python.")
@click.option("--force", is_flag=True, help="Overwrite files that have been edited.")
def export(
    file: Path,
    target: str,
    out: Path,
    name: str | None,
    stress_unit: str,
    reduction_factor: float,
    vertical: str,
    check: bool,
    force: bool,
) -> Outcome:
    """Write a material routine for another solver.

    The routine holds the whole return mapping with its consistent tangent. Exporting needs no compiler.
    """
    from rocklode.cases import read_material
    from rocklode.exporting import export_material

    routine = export_material(
        read_material(file, name),
        target,
        out,
        stress_unit=stress_unit,
        reduction_factor=reduction_factor,
        vertical=vertical,
        force=force,
    )
    data = {
        "target": target,
        "criterion": routine.material.criterion.name,
        "files": [out / written for written in routine.files],
        "stress_unit": routine.stress_unit,
        "property_names": routine.property_names,
        "properties": routine.values,
        "state_variables": len(routine.state_variables),
        "state_variable_names": routine.state_variables,
        "build_command": routine.build_command,
    }
    checked = _checked(routine) if check else Outcome({}, "")
    summary = "\n".join([_summary(routine, out), checked.summary]).rstrip()
    warnings = [*_assumptions(file, name, routine), *_sides(routine), *checked.warnings]
    return Outcome({**data, **checked.data}, summary, warnings, checked.status)


def _assumptions(file: Path, name: str | None, routine: "Routine") -> list[str]:
    """A strength does not depend on the modulus, but every displacement in the host does."""
    from rocklode.cases.materials import material_tables
    from rocklode.cases.parsing.table import Table
    from rocklode.cases.parsing.toml_files import read_toml

    tables = material_tables(Table(read_toml(file)))
    table = tables[name or next(iter(tables))]
    if "young" in table:
        return []
    source = "GSI" if "gsi" in table else "GSI = 100"
    return [
        f"young is not given, so {routine.material.young:.4g} MPa is estimated from {source}. "
        "The host's displacements depend on it: give young if you know it"
    ]


def _sides(routine: "Routine") -> list[str]:
    if not any(joints.dips in ("out", "in") and 0 < joints.dip < 90 for joints in routine.material.joints):
        return []
    return [
        'joints that dip "out" or "in" are set for a slope that rises towards +x. '
        'If the host\'s rises the other way, give dips = "right" for out, or "left" for in'
    ]


def _summary(routine: "Routine", out: Path) -> str:
    from rocklode.presentation.console import columns

    rows = [
        (
            str(number),
            entry.name,
            f"{entry.value:.6g}",
            f"({entry.if_not_given})" if entry.if_not_given and entry.value < 0 else entry.declared.unit,
        )
        for number, entry in enumerate(routine.properties, 1)
    ]
    return "\n".join(
        [
            f"Wrote {', '.join(routine.files)} to {out}",
            f"Properties, for a model in {routine.stress_unit}:",
            columns(rows, "  "),
            f"State variables: {len(routine.state_variables)}",
            f"Build: {routine.build_command}",
        ]
    )


def _checked(routine: "Routine") -> Outcome:
    from constitutive.export import CheckFailed, NoCompiler, check_routine

    try:
        result = check_routine(routine)
    except NoCompiler as error:
        return Outcome({"check": None}, "Check: not made", [f"the routine was not checked: {error}"])
    except CheckFailed as error:
        return Outcome({"check": {"passed": False}}, "Check: FAILED", [str(error)], status=1)
    summary = (
        f"Check: {'passed' if result.passed else 'FAILED'}. On {result.count} states it differs from "
        f"Python by {result.stress_error:.1e} in stress and {result.tangent_error:.1e} in the tangent"
    )
    data = {"check": {"passed": result.passed, **dataclasses.asdict(result)}}
    return Outcome(data, summary, status=0 if result.passed else 1)

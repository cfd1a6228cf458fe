"""`rocklode export`: a material routine for another solver."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rocklode.commands import Outcome, Quantity, command, out_option

if TYPE_CHECKING:
    from constitutive.export import Routine

DECK_OPTIONS = ("stress_unit", "length_unit", "force")


@command()
@click.argument("file", metavar="MATERIAL.toml", type=click.Path(path_type=Path))
@click.option(
    "--to",
    "target",
    type=click.Choice(["umat", "vumat", "udsm", "c", "mgis"], case_sensitive=False),
    help="umat: Abaqus/Standard, CalculiX, Kratos. vumat: Abaqus/Explicit. udsm: PLAXIS, Kratos. "
    "c: your own code. mgis: OpenGeoSys.",
)
@click.option(
    "--deck",
    type=click.Choice(["opengeosys", "abaqus", "calculix"], case_sensitive=False),
    help="In place of --to: the file's whole slope, as a job that finds its factor of safety in this host.",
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
@click.option(
    "--length-unit",
    default="m",
    show_default=True,
    metavar="UNIT",
    help="The unit of length in the host's model: m, cm, mm, ft or in.",
)
@click.option("--reduction-factor", type=float, help="Reduce the strength by this factor.  [default: 1]")
@click.option(
    "--reduction",
    type=click.Choice(["deviatoric", "shear"], case_sensitive=False),
    help="What the factor does; shear is the default of a slope.  [default: deviatoric]",
)
@click.option("--sigma2-ratio", type=Quantity(""), help="For shear: fix b.  [default: the point's own]")
@click.option(
    "--factor-from",
    type=click.Choice(["host", "temperature"], case_sensitive=False),
    help="Take the factor from the host's field variable, Safety phase or external variable; "
    "or from its temperature, as CalculiX and OpenGeoSys need.",
)
@click.option("--element-length", type=Quantity("m"), help="For softening_length, if the host gives none.")
@click.option(
    "--vertical",
    type=click.Choice(["y", "z"], case_sensitive=False),
    help="The host's upward axis, from which joints dip. East is x.  [default: y]",
)
@click.option("--check", is_flag=True, help="Compile the routine, and compare it with Python.")
@click.option("--force", is_flag=True, help="Overwrite files that have been edited.")
def export(
    file: Path, target: str | None, deck: str | None, out: Path, name: str | None, check: bool, **given: Any
) -> Outcome:
    """Write a material routine for another solver.

    The routine holds the whole return mapping with its consistent tangent. Exporting needs no compiler.
    With --deck the file is a case, and its mesh and loads are written too.
    """
    from rocklode.cases import read_material
    from rocklode.exporting import export_material

    options = {key: value for key, value in given.items() if value is not None}
    if deck:
        alone = {"to": target, "material": name, "check": check or None, **options}
        if stray := [key for key, value in alone.items() if value is not None and key not in DECK_OPTIONS]:
            raise click.UsageError(
                f"--deck takes all from the case file: leave out --{stray[0].replace('_', '-')}"
            )
        return _deck(file, deck, out, options)
    if target is None:
        raise click.UsageError("give --to for a material's routine, or --deck for a whole slope")
    routine = export_material(read_material(file, name), target, out, **options)
    data = {
        "target": target,
        "criterion": routine.material.criterion.name,
        "files": [out / written for written in routine.files],
        "stress_unit": routine.stress_unit,
        "reduction": routine.request.reduction,
        "factor_from": routine.request.factor_from,
        "property_names": routine.property_names,
        "properties": routine.values,
        "state_variables": len(routine.state_variables),
        "state_variable_names": routine.state_variables,
        "build_command": routine.build_command,
    }
    checked = _checked(routine) if check else Outcome({}, "")
    summary = "\n".join([_summary(routine, out), checked.summary]).rstrip()
    warnings = [*_assumptions(file, name, routine), *checked.warnings]
    return Outcome({**data, **checked.data}, summary, warnings, checked.status)


def _deck(file: Path, host: str, out: Path, options: dict[str, Any]) -> Outcome:
    from rocklode.cases import read_case
    from rocklode.decks.export import export_slope

    deck = export_slope(read_case(file), host, out, **options)
    factors = {"factor_of_safety": deck.factor_of_safety, "factor_at_residual": deck.factor_at_residual}
    data = {"host": host, "files": [out / name for name in deck.files], "commands": deck.commands, **factors}
    residual = f" at peak, {deck.factor_at_residual:.3f} at residual" if deck.factor_at_residual else ""
    lines = [
        f"Wrote {', '.join(deck.files)} to {out}",
        f"Factor of safety on this mesh, by rocklode: {deck.factor_of_safety:.3f}{residual}",
        *(f"Run: {command}" for command in deck.commands),  # Windows PowerShell has no &&
    ]
    return Outcome(data, "\n".join(lines), list(deck.warnings))


def _assumptions(file: Path, name: str | None, routine: Routine) -> list[str]:
    from rocklode.cases.materials import chosen_table
    from rocklode.cases.parsing.table import Table
    from rocklode.cases.parsing.toml_files import read_toml
    from rocklode.exporting import assumptions

    return list(assumptions(chosen_table(Table(read_toml(file)), name).keys, routine))


def _summary(routine: Routine, out: Path) -> str:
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


def _checked(routine: Routine) -> Outcome:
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

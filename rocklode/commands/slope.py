"""`rocklode slope`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rocklode.commands import Outcome, case_arguments, command, open_case, out_option
from rocklode.presentation import console

if TYPE_CHECKING:
    from fem_driver.post.result import Level


@command()
@case_arguments
@out_option("Write the report, result.json, the figure, the failure surface and the fields here.")
@click.option("--bounds", is_flag=True, help="Also prove a lower and an upper bound on the factor of safety.")
@click.option("--mechanisms", is_flag=True, help="Also find the weakest bench, ramp and whole wall.")
def slope(
    file: Path | None, example: str | None, out: Path | None, bounds: bool, mechanisms: bool
) -> Outcome:
    """Factor of safety, failure surface and sigma3max of a slope.

    \b
      rocklode slope --example que
      rocklode slope wall.toml --out results
      rocklode slope wall.toml --bounds
      rocklode slope --example open-pit --mechanisms
    """
    from rocklode.slopes.run import REPORT, run_case

    case = open_case(file, example)
    asked: dict[str, Any] = {
        key: True for key, flag in (("bounds", bounds), ("mechanisms", mechanisms)) if flag
    }
    case = dataclasses.replace(case, analysis=dataclasses.replace(case.analysis, **asked))
    with console.status("Solving the first mesh") as status:
        assessment = run_case(case, out, lambda level: status.show(_level_text(level)))
    written = f"\n\nReport: {out / REPORT}" if out else ""
    return Outcome(assessment.as_dict(), assessment.summary() + written)


def _level_text(level: Level) -> str:
    error = f" ± {level.error_estimate:.1%}" if level.error_estimate else ""
    return f"Refining: {level.factor_of_safety:.4g}{error} at {level.unknowns:,} unknowns"

"""The subcommands, one module each, and what they share.

A command's module imports only click and this package at the top, so that `--help` stays quick.
"""

import dataclasses
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rocklode.errors import InputError, InputWarning
from rocklode.plugins import criteria_from_environment, load_criteria
from rocklode.presentation import console
from rocklode.presentation.serialise import to_json
from rocklode.shipped import example_path, list_examples
from rocklode.units import quantity

if TYPE_CHECKING:
    from rocklode.cases import Case
    from rocklode.presentation.unit_systems import Units


@dataclasses.dataclass(frozen=True)
class Outcome:
    """What a command returns: `data` is printed with --json, and `summary` without."""

    data: Mapping[str, Any]
    summary: str
    warnings: Sequence[str] = ()
    status: int = 0


class Command(click.Command):
    """Adds --json and --criteria, and prints the callback's Outcome."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.params += [
            click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object, not the summary."),
            click.Option(
                ["--criteria", "criteria_files"],
                multiple=True,
                metavar="FILE.py",
                help="Run a Python file that registers criteria of your own.",
            ),
        ]

    def invoke(self, ctx: click.Context) -> int:
        as_json, files = ctx.params.pop("as_json"), ctx.params.pop("criteria_files")
        with console.notices(ctx.ensure_object(console.Notices)) as raised, warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = raised.show
            load_criteria(*criteria_from_environment(), *files)
            outcome: Outcome = super().invoke(ctx)
        for warning in (*outcome.warnings, *outcome.data.get("warnings", ())):
            raised.add(warning)
        if as_json:
            click.echo(to_json({**outcome.data, "warnings": raised.messages}, ascii_only=True))
        else:
            click.echo(outcome.summary)
        return outcome.status


def command(name: str | None = None, **options: Any) -> Callable[[Callable[..., Outcome]], click.Command]:
    """`click.command` for a function that returns an Outcome."""
    return click.command(name, cls=Command, **options)


def out_option(text: str, required: bool = False) -> Callable[[Any], Any]:
    """The option `--out DIR`, passed on as a Path or None."""
    return click.option("--out", type=click.Path(path_type=Path), metavar="DIR", required=required, help=text)


class Quantity(click.ParamType):
    """An option that is a bare number in `unit`, or a number with any unit of that kind."""

    def __init__(self, unit: str) -> None:
        self.unit, self.name = unit, unit or "number"

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.unit or "NUMBER"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            return quantity(value, self.unit)
        except InputError as error:
            self.fail(str(error), param, ctx)


def case_arguments(function: Callable[..., Outcome]) -> Callable[..., Outcome]:
    """The argument CASE.toml and its alternative, --example NAME. Pass both to `open_case`."""
    function = click.option("--example", metavar="NAME", help="Take a shipped case; see `rocklode example`.")(
        function
    )
    return click.argument("file", metavar="[CASE.toml]", required=False, type=click.Path(path_type=Path))(
        function
    )


def case_path(file: Path | None, example: str | None) -> Path:
    if example is not None and file is None:
        return example_path(example)
    if file is None or example is not None:
        raise click.UsageError("give either a case file or --example NAME, such as --example que")
    if not file.exists() and str(file) in list_examples():
        raise InputError(f"{file}: there is no such file. For the shipped case, write --example {file}")
    return file


def speak_in(units: Units) -> console.Notices:
    """From now on, print this command's warnings and errors in these units. Its JSON keeps ours."""
    notices = click.get_current_context().ensure_object(console.Notices)
    notices.wording = units.message
    return notices


def open_case(file: Path | None, example: str | None) -> Case:
    """Read the case of `case_arguments`, and print its warnings in its own units."""
    from rocklode.cases import case_from_dict, read_toml

    path = case_path(file, example)
    case = case_from_dict(read_toml(path), path.parent, str(path))
    notices = speak_in(case.shown)
    for warning in case.warnings:
        notices.add(warning)
    return case

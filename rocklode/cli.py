"""The `rocklode` command: finds the subcommands, and turns exceptions into an exit status."""

import atexit
import gc
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from rocklode import commands
from rocklode.errors import InputError, no_answer_errors
from rocklode.presentation import console
from rocklode.presentation.serialise import to_json
from rocklode.version import version

NO_ANSWER, BAD_INPUT, INTERRUPTED = 1, 2, 130
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Rocklode(click.Group):
    """Each module in `rocklode.commands` holds the command of its name, and is imported when called."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in self.list_commands(ctx):
            return getattr(importlib.import_module(f"{commands.__name__}.{cmd_name}"), cmd_name)
        if ctx.resilient_parsing:
            return None
        from constitutive.errors import suggest

        cure = suggest(cmd_name, self.list_commands(ctx))
        if cmd_name.lower().endswith(".toml"):
            cure = f"to analyse this case, run: rocklode slope {cmd_name}"
        raise click.UsageError(f"there is no command '{cmd_name}': {cure}", ctx)

    def main(self, args: Sequence[str] | None = None, *rest: Any, **options: Any) -> NoReturn:
        # The matrices are too small to gain from threads, and idle ones spin. This must precede numpy.
        for name in THREAD_VARIABLES:
            os.environ.setdefault(name, "1")
        gc.set_threshold(200_000)  # imports make many objects and no garbage
        atexit.register(gc.freeze)  # spares the exit a last sweep through them
        console.spell_what_cannot_be_encoded()
        notices = console.Notices()
        try:
            status = super().main(args, *rest, **{**options, "standalone_mode": False, "obj": notices})
        except (Exception, KeyboardInterrupt) as error:
            status = _report(error, "--json" in (sys.argv[1:] if args is None else args), notices)
        sys.exit(status or 0)


def _report(error: BaseException, as_json: bool, notices: console.Notices) -> int:
    status, kind, message = _classify(error)
    if isinstance(error, click.ClickException):
        error.show()
    else:
        console.note(f"{'No answer' if kind == 'no answer' else 'Error'}: {notices.wording(message)}")
    if as_json:
        click.echo(to_json({"error": message, "status": kind}, ascii_only=True))
    return status


def _classify(error: BaseException) -> tuple[int, str, str]:
    if isinstance(error, click.Abort | KeyboardInterrupt):
        return INTERRUPTED, "interrupted", "interrupted"
    if isinstance(error, click.ClickException):
        return BAD_INPUT, "bad input", error.format_message()
    if isinstance(error, OSError):
        return BAD_INPUT, "bad input", f"{error.filename}: {error.strerror}" if error.filename else str(error)
    if isinstance(error, MemoryError):
        return NO_ANSWER, "no answer", "out of memory: use a smaller model or a looser tolerance"
    if isinstance(error, InputError):
        return BAD_INPUT, "bad input", str(error)
    if isinstance(error, no_answer_errors()):
        return NO_ANSWER, "no answer", str(error)
    if os.environ.get("ROCKLODE_DEBUG"):
        raise error
    advice = "This is a fault in rocklode; set ROCKLODE_DEBUG=1 to see where."
    return NO_ANSWER, "internal error", f"{type(error).__name__}: {error}. {advice}"


def _print_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        click.echo(f"rocklode {version()}")
        ctx.exit()


@click.group("rocklode", cls=Rocklode, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version.",
)
def main() -> None:
    """Rock strength criteria and slope stability, in MPa, m, kN/m3 and degrees, compression positive.

    \b
    To begin:
      rocklode slope --example que --out results
      rocklode example que > wall.toml

    Exit status: 0 for a result, 2 for bad input, 1 where no answer could be reached.
    """

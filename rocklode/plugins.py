"""Criteria from users' own Python files. Only an option or the environment names one, never a case file."""

import os
import sys
import traceback
import types
import zlib
from pathlib import Path

from rocklode.errors import InputError
from rocklode.text import read_text

VARIABLE = "ROCKLODE_CRITERIA"


def criteria_from_environment() -> list[str]:
    """The files listed in ROCKLODE_CRITERIA, which is separated like PATH."""
    return [name for name in os.environ.get(VARIABLE, "").split(os.pathsep) if name]


def load_criteria(*files: str | os.PathLike[str]) -> None:
    """Run each Python file once, and add it to ROCKLODE_CRITERIA, which worker processes inherit."""
    for path in (Path(file).resolve() for file in files):
        name = f"rocklode_criteria_{zlib.crc32(os.fsencode(path)):08x}"
        if name not in sys.modules:
            _run(path, name)
        if str(path) not in (listed := criteria_from_environment()):
            os.environ[VARIABLE] = os.pathsep.join([*listed, str(path)])


def _run(path: Path, name: str) -> None:
    from constitutive import registered_criteria
    from constitutive.compiler.symbolic import expression

    source, before = read_text(path), registered_criteria()
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = str(path)
    try:
        exec(compile(source, path, "exec"), vars(module))
        for criterion in set(registered_criteria().values()) - set(before.values()):
            expression(criterion)  # now, while a slip in the formula can be traced to its line
    except Exception as error:
        del sys.modules[name]
        raise InputError(_fault(path, error)) from None
    if registered_criteria() == before:
        del sys.modules[name]
        raise InputError(f"{path} registers no criterion: put @register_criterion above its class")


def _fault(path: Path, error: Exception) -> str:
    frames = traceback.extract_tb((error.__cause__ or error).__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    place = f"{path}, line {lines[-1]}" if lines else path
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{place}: {kind}{error}"

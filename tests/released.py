"""Descriptions of the public interface, to be compared with those that a release gave.

To record a release, run `python released.py FOLDER` with that release on the path.
"""

import dataclasses
import importlib
import inspect
import json
import shlex
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from click.testing import CliRunner

from rocklode.cli import main

PACKAGES = ("constitutive", "meshes", "fem_driver", "verification", "rocklode")
MODULES = (*PACKAGES, "constitutive.calibration", "constitutive.export", "constitutive.rock_mass")
CASE = """[slope]\nheight = 30\nangle = 45\n[water]\nru = 0.1\n[analysis]\ntolerance = 0.05
[material]\ncriterion = "hoek-brown"\nsigma_ci = 30\ngsi = 40\nmi = 10\nunit_weight = 26\n"""
PLAN = (
    CASE + '[vary]\n"material.gsi" = { distribution = "normal", mean = 40, sd = 5 }\n[study]\nsamples = 2\n'
)
COMMANDS = (
    "chart --gsi 40 --mi 10 --out charts",
    "example",
    "export case.toml --to umat --out umat",
    "fit --example blocks --criterion que",
    "fit --example blocks",
    "fit --example marble --criterion hoek-brown",
    "plot case.toml --out plots",
    "preview case.toml",
    "rockmass case.toml",
    "sigma3max --out sigma3max",
    "slope case.toml",
    "slope missing.toml",
    "study plan.toml --out study --jobs 1",
    "triaxial case.toml --sigma3 1",
    "verify --only patch-tests",
    "verify --list",
)


def parameters(function):
    """Each parameter's name, kind and default. Only a plain default is spelled out."""

    def default(value):
        if value is inspect.Parameter.empty:
            return ""
        return f"={value!r}" if isinstance(value, str | float | int | tuple | None) else "=..."

    marks = {"KEYWORD_ONLY": "keyword ", "VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}
    found = inspect.signature(function).parameters.values()
    return [marks.get(each.kind.name, "") + each.name + default(each.default) for each in found]


def describe(thing):
    """The parameters of a function, or of a class and its methods. Other attributes have None."""
    if not inspect.isclass(thing):
        return {"()": parameters(thing)}
    ours = [kind for kind in thing.__mro__ if kind.__module__.partition(".")[0] in PACKAGES]
    found = {f"is a {kind.__name__}": None for kind in thing.__mro__[1:-1] if issubclass(kind, Exception)}
    if dataclasses.is_dataclass(thing):
        found |= {"()": parameters(thing), **dict.fromkeys(field.name for field in dataclasses.fields(thing))}
    for name in sorted({name for kind in ours for name in vars(kind) if not name.startswith("_")}):
        member = getattr(thing, name, None)
        found[name] = parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
    return found


def signatures():
    modules = map(importlib.import_module, MODULES)
    return {f"{m.__name__}.{name}": describe(getattr(m, name)) for m in modules for name in m.__all__}


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in key_paths(item, f"{path}/{key}")} | {path}
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)} | {path}
    return {path}


def json_keys(command):
    """Every key that a command prints with --json, by its path."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("case.toml").write_text(CASE, "utf-8")
        Path("plan.toml").write_text(PLAN, "utf-8")
        printed = CliRunner().invoke(main, [*shlex.split(command), "--json"]).stdout
    return sorted(key_paths(json.loads(printed)) - {""})


if __name__ == "__main__":
    for name, record in {
        "signatures": signatures(),
        "json-keys": {c: json_keys(c) for c in COMMANDS},
    }.items():
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
        Path(sys.argv[1], f"{name}.json").write_text(f"{{\n{lines}\n}}\n", "utf-8")

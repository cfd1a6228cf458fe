import inspect
import json
import os
import re
import subprocess
import sys
from importlib import metadata

import pytest
from click.testing import CliRunner

import constitutive
import fem_driver
import rocklode
from meshes import read_mesh
from rocklode.cli import main
from rocklode.presentation.console import columns

CRITERION = """
from constitutive import Criterion, parameter, register_criterion

@register_criterion
class Cylinder(Criterion):
    name = "cylinder"
    k: float = parameter("strength in pure shear", "MPa", typical=1, above=0)

    def yield_function(self, I1, J2, theta):
        return J2**0.5 - self.k
"""


def run(*args):
    return CliRunner().invoke(main, [str(arg) for arg in args])


def python(*args, **environment):
    command = [sys.executable, *map(str, args)]
    return subprocess.run(command, capture_output=True, env={**os.environ, **environment}, timeout=120)


def test_help_loads_nothing_heavy():
    process = python("-X", "importtime", "-m", "rocklode", "--help")
    imported = {line.split("|")[-1].strip() for line in process.stderr.decode().splitlines()}
    assert b"slope" in process.stdout and "click" in imported
    assert not imported & {"numpy", "numba", "matplotlib", "sympy"}


def test_version():
    assert run("--version").stdout == f"rocklode {metadata.version('rocklode')}\n"


def test_every_public_name_is_there_and_documented():
    for_editors = re.findall(r"(\w+) as \1\b", inspect.getsource(rocklode))
    assert sorted(for_editors) == rocklode.__all__
    for name in rocklode.__all__:
        assert callable(getattr(rocklode, name)) and getattr(rocklode, name).__doc__, name


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["slop"], "did you mean 'slope'"),
        (["slope"], "--example"),
        (["slope", "que"], "--example que"),
        (["slope", "--bogus"], "--bogus"),
        (["slope", "missing.toml"], "missing.toml: there is no such file"),
        (["slope", "."], "is a folder"),
        (["example", "open_pit"], "did you mean 'open-pit'"),
        (["preview", "--example", "que", "--size", "3 kPa"], "unit of stress"),
        (["preview", "--example", "que", "--mesh", "inp"], "--out"),
    ],
)
def test_bad_input_is_status_2_and_one_json_object(args, message):
    result = run(*args, "--json")
    assert result.exit_code == 2
    assert message in result.stderr and message in json.loads(result.stdout)["error"]
    assert run(*args).stdout == ""


@pytest.mark.parametrize(
    ("error", "code", "status"),
    [
        (fem_driver.NoFactorOfSafety("friction alone holds it"), 1, "no answer"),
        (constitutive.ReturnMappingError("stuck"), 1, "no answer"),
        (fem_driver.ModelError("too large"), 2, "bad input"),
        (KeyboardInterrupt(), 130, "interrupted"),
        (KeyError("slip"), 1, "internal error"),
    ],
)
def test_a_run_that_stops_gives_no_factor_and_no_files(error, code, status, monkeypatch, tmp_path):
    def stop(*args):
        raise error

    monkeypatch.delenv("ROCKLODE_DEBUG", raising=False)
    monkeypatch.setattr(rocklode.Case, "analyse", stop)
    result = run("slope", "--example", "que", "--out", tmp_path / "out", "--json")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["status"]) == (code, status)
    assert "factor_of_safety" not in answer and not list(tmp_path.iterdir())


def test_a_printed_example_is_a_case_and_warnings_go_to_standard_error(tmp_path):
    assert run("example").stdout.startswith("que ")
    (tmp_path / "a.toml").write_text(run("example", "que").stdout.replace("= 26", "= 2600"))
    result = run("preview", tmp_path / "a.toml", "--json")
    (warning,) = json.loads(result.stdout)["warnings"]
    assert result.stderr == f"Warning: {warning}\n" and "kg/m3" in warning


def test_preview_draws_the_model_and_writes_its_mesh(tmp_path):
    result = run("preview", "--example", "water", "--out", tmp_path, "--mesh", "inp", "--size", "6", "--json")
    mesh = read_mesh(tmp_path / "mesh.inp").mesh
    assert (tmp_path / "model.png").read_bytes().startswith(b"\x89PNG")
    assert mesh.area == pytest.approx(300 * 60 + 60 * (150 + 210) / 2)
    assert len(mesh.triangles) == json.loads(result.stdout)["elements"]


def test_a_console_without_greek_gets_it_spelled_out():
    code = "import rocklode.presentation.console as c; c.spell_what_cannot_be_encoded()"
    code += f"; print(c.columns({[('σ3 ≥ 2°', 'm³'), ('depth', 'm')]!a}))"
    lines = python("-c", code, PYTHONIOENCODING="ascii").stdout.splitlines()
    assert lines == [b"sigma3 >= 2 deg  m3", b"depth            m"]


def test_columns_allow_two_places_for_a_wide_letter():
    assert columns([("砂岩", 1), ("shale", 2)]) == "砂岩   1\nshale  2"


def test_a_criterion_from_a_file(tmp_path):
    mine, case = tmp_path / "mine.py", tmp_path / "a.toml"
    mine.write_text(CRITERION)
    case.write_text(
        '[slope]\nheight=9\nangle=45\n[material]\ncriterion="cylinder"\nk="50 kPa"\nunit_weight=20'
    )
    command = ("-m", "rocklode", "preview", case, "--json")
    unknown = run(*command[2:])
    assert unknown.exit_code == 2 and "--criteria" in unknown.stderr
    for process in python(*command, "--criteria", mine), python(*command, ROCKLODE_CRITERIA=str(mine)):
        assert json.loads(process.stdout)["inputs"]["materials"]["rock"]["k"] == 0.05


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("\n1 / 0", "line 2: ZeroDivisionError"),
        ("", "no criterion"),
        (CRITERION.replace("J2**0.5", "sqrt(J2)"), "line 10: NameError"),
        (CRITERION.replace("J2**0.5", "float(J2)"), "line 10: the yield_function of cylinder"),
    ],
    ids=["error", "empty", "missing import", "no symbol"],
)
def test_a_faulty_criteria_file(code, message, tmp_path):
    (tmp_path / "mine.py").write_text(code)
    process = python("-m", "rocklode", "example", "--criteria", tmp_path / "mine.py")
    assert process.returncode == 2 and message in process.stderr.decode()

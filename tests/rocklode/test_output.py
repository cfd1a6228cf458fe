import csv
import json
from pathlib import Path

import numpy as np
import pytest

from rocklode import InputError
from rocklode.presentation.formatting import significant
from rocklode.presentation.output import output_folder
from rocklode.presentation.serialise import to_json, write_csv
from rocklode.units import quantity


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_dir() or path.read_text() for path in folder.rglob("*")
    }


def test_a_folder_gains_the_new_files_and_keeps_the_others(tmp_path):
    (tmp_path / "a").write_text("old")
    (tmp_path / "notes").write_text("mine")
    with output_folder(tmp_path) as folder:
        (folder / "a").write_text("new")
    assert contents(tmp_path) == {"a": "new", "notes": "mine"}


def test_an_interruption_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), output_folder(tmp_path / "deep" / "out") as folder:
        (folder / "a").write_text("new")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {}


def test_a_locked_file_keeps_the_old_set_whole(tmp_path, monkeypatch):
    def replace_unless_locked(path, target, replace=Path.replace):
        if path == tmp_path.resolve() / "b":
            raise PermissionError(13, "Access is denied", str(path))
        return replace(path, target)

    for name in "ab":
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(Path, "replace", replace_unless_locked)
    with pytest.raises(InputError, match="open in another program"), output_folder(tmp_path) as folder:
        for name in "ab":
            (folder / name).write_text("new")
    assert contents(tmp_path) == {"a": "old", "b": "old"}


def test_an_impossible_folder_is_refused_before_the_work(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(InputError, match="is a file"):
        output_folder(tmp_path / "file" / "out").__enter__()


def test_json_has_no_nan():
    text = to_json({"a": np.array([1, np.nan]), "b": np.float64("inf"), "c": np.True_})
    assert json.loads(text) == {"a": [1, None], "b": None, "c": True}


def test_csv_text_is_no_formula_and_numbers_stay_numbers(tmp_path):
    write_csv(tmp_path / "a.csv", ["σ"], [["=1+1"], [" @x"], [np.float64(-2.5)], ["a,b"]])
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        assert [row[0] for row in csv.reader(file)] == ["\ufeffσ", "'=1+1", "' @x", "-2.5", "a,b"]


@pytest.mark.parametrize(
    ("value", "text"), [(2.0, "2.00"), (0.09996, "0.100"), (12345.6, "12346"), (-0.0, "0"), (None, "–")]
)
def test_significant_digits(value, text):
    assert significant(value) == text


# Factors from NIST Special Publication 811.
@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1 psi", "MPa", 6.894757e-3),
        ("1ksf", "MPa", 47.88026e-3),
        ("1 kgf/cm²", "MPa", 98.0665e-3),
        ("2.5e3 KPA", "MPa", 2.5),
        ("1 lb/ft^3", "kN/m3", 16.01846 * 9.80665e-3),
        ("2.7 g/cm³", "kN/m3", 26.47796),
        ("−3 in", "m", -0.0762),
        ("1 rad", "degrees", 57.29578),
        ("0.5 %", "", 0.005),
    ],
)
def test_units(text, unit, value):
    assert quantity(text, unit) == pytest.approx(value, rel=1e-6)


def test_a_file_that_only_an_earlier_run_wrote_goes(tmp_path):
    for name in ("extra.png", "notes.txt"):
        (tmp_path / name).write_text("old")
    with output_folder(tmp_path, r"extra\.png") as folder:
        (folder / "result.json").write_text("new")
    assert {file.name for file in tmp_path.iterdir()} == {"notes.txt", "result.json"}

"""[[material.joints]] in a file."""

import pytest

from constitutive import JointSet, JointStrength
from rocklode import InputError, InputWarning, read_material
from rocklode.cases.joint_sets import strength_from
from rocklode.cases.parsing.table import Table

ROCK = '[materials.slate]\ncriterion = "mohr-coulomb"\ncohesion = 0.4\nfriction_angle = 38\n'
BEDS = 'dip = 35\ndips = "out"\ncohesion = "50 kPa"\nfriction_angle = 28\n'
POWER = 'dip = 0\ncriterion = "power"\nA = 3.4\nb = 0.6\nunit = "kN/m2"\n'


def read(tmp_path, *sets):
    text = ROCK + "".join(f"[[materials.slate.joints]]\n{keys}" for keys in sets)
    (tmp_path / "rock.toml").write_text(text, encoding="utf-8")
    return read_material(tmp_path / "rock.toml").joints


def test_sets_are_read_with_their_units(tmp_path):
    assert read(tmp_path, BEDS + 'name = "beds"\n', POWER + 'd = "2 kPa"\n') == (
        JointSet.from_keys(dip=35, dips="out", cohesion=0.05, friction_angle=28, name="beds"),
        JointSet.from_keys(dip=0, criterion="power", A=3.4, b=0.6, d=0.002, unit="kPa"),
    )


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        ([BEDS, BEDS.replace("35", "135")], r"\[\[materials.slate.joints\]\] 2: dip = 135 is out of range"),
        ([BEDS.replace("dip = 35", "")], "needs dip"),
        ([BEDS + "jrc = 4"], 'belongs to criterion = "barton-bandis"'),
        ([BEDS + "phi = 4"], "write friction_angle"),
        ([BEDS + "unit_weight = 26"], "unknown key 'unit_weight'"),
        ([POWER.replace("kN/m2", "kN")], "no unit of stress"),
        ([POWER.replace("A =", "a =")], "write A"),
        ([BEDS] * 4, "the limit is 3"),
    ],
)
def test_a_slip_is_named(tmp_path, sets, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, *sets)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (POWER + "d = 0.152", "d = 0.152 is read in MPa"),
        (BEDS.replace("28", "0.49"), "looks like radians"),
        (BEDS + "tensile_strength = 1", "apex, 0.094 MPa"),
    ],
)
def test_a_doubtful_value_is_a_warning(tmp_path, keys, message):
    with pytest.warns(InputWarning, match=message):
        read(tmp_path, keys)


def test_a_strength_can_share_a_table_with_other_keys():
    table = Table({"line": [[0, 0], [1, 1]], "cohesion": 0, "friction_angle": 30}, "[[fault]] 1")
    assert strength_from(table, ["line"]) == JointStrength.from_keys(cohesion=0, friction_angle=30)

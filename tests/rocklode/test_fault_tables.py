"""[[fault]], azimuth and reduce_tension in a case file, its preview and a study's plan."""

import json
import math

import ezdxf
import numpy as np
import pytest

import rocklode
from meshes import read_mesh, write_mesh
from rocklode import InputError, case_from_dict, plan_from_dict, preview_case
from rocklode.slopes.structures import modes_text
from rocklode.studies.running.attachments import Attachments

SLOPE = {"height": 60, "angle": 55}
ROCK = {"criterion": "mohr-coulomb", "cohesion": 0.4, "friction_angle": 38, "unit_weight": 26}
WEAK = {"cohesion": "50 kPa", "friction_angle": 28}
LINE = [[10, 0], [40, 40]]  # 50 m long, and all in the rock


def tables(*faults, joints=None, **more):
    material = ROCK | ({"joints": [WEAK | joints]} if joints else {})
    return {"slope": SLOPE, "material": material, "fault": [WEAK | keys for keys in faults]} | more


def lengths(case, mesh=None):
    mesh = mesh or case.mesh
    ends = {line.label: mesh.points[mesh.boundaries[line.key][:, :2]] for line in case.slip_lines}
    return {label: np.linalg.norm(each[:, 1] - each[:, 0], axis=1).sum() for label, each in ends.items()}


def test_a_table_gives_the_fault_that_python_builds():
    case = case_from_dict(tables({"line": LINE, "spacing": "10 ft", "count": 3, "name": "F1"}))
    keys = {"spacing": 3.048, "count": 3, "name": "F1", "cohesion": 0.05, "friction_angle": 28}
    assert case.faults == (rocklode.Fault.from_keys(LINE, **keys),)
    assert lengths(case) == {"fault 'F1'": pytest.approx(150)}
    assert lengths(case, preview_case(case, size=10).mesh) == {"fault 'F1'": pytest.approx(150)}


def test_lines_from_a_table_and_a_drawing_keep_the_numbers_of_their_tables(tmp_path):
    (tmp_path / "fault.csv").write_text("Level;Chainage\n0,0;10,0\n40,0;40,0\n")
    drawing = ezdxf.new(units=6)
    for line in ([(60, 0), (60, 20)], [(70, 0), (70, 90)]):
        drawing.modelspace().add_line(*line, dxfattribs={"layer": "FAULTS"})
    drawing.saveas(tmp_path / "section.dxf")
    document = tables({"line": {"file": "section.dxf", "layer": "faults"}}, {"line": "fault.csv"})
    found = lengths(case_from_dict(document, tmp_path))
    assert found == pytest.approx({"fault '1.1'": 20, "fault '1.2'": 60, "fault '2'": 50})
    assert len(Attachments(tmp_path).named_in(document)) == 2


@pytest.mark.parametrize("key", ["edges", "line"])
def test_a_group_of_an_imported_mesh(tmp_path, key):
    mesh = case_from_dict(tables({"line": LINE})).mesh
    mesh.boundaries["F1.main"] = mesh.boundaries.pop("slip line 1")
    write_mesh(mesh, tmp_path / "wall.msh")
    assert "F1.main" in read_mesh(tmp_path / "wall.msh").mesh.boundaries

    def read(name):
        return case_from_dict(
            {"mesh": {"file": "wall.msh"}, "material": ROCK, "fault": WEAK | {key: name}}, tmp_path
        )

    assert lengths(read("f1.MAIN")) == {"fault 1": pytest.approx(50)}
    with pytest.raises(InputError, match=rf"\[\[fault\]\] 1 {key} = 'F1main' is no group .* 'F1.main'"):
        read("F1main")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "needs either line"),
        ({"line": LINE, "edges": "F1"}, "needs either line"),
        ({"edges": "F1"}, r"imported \[mesh\]"),
        ({"points": LINE}, "write line"),
        ({"line": LINE, "dip": 35}, "line gives its dip"),
        ({"line": LINE, "phi": 3}, "write friction_angle"),
        ({"line": [[10, 0]]}, "2 "),
        ({"line": "none.csv"}, "none.csv"),
        ({"line": [[0, 30], [10, 60]]}, r"from \(0, 30\) to \(10, 60\) lies outside the rock"),
        ({"line": [[-20, 0], [-5, 0]]}, "along its outline"),
        ({"line": LINE, "count": 2}, "needs a spacing"),
        ({"line": LINE, "spacing": 5, "count": 2.5}, "whole number"),
        ({"line": LINE, "spacing": 0}, "spacing"),
        ({"line": LINE, "spacing": "5 MPa"}, "spacing"),
        ({"line": LINE, "spacing": 0.001}, "limit is 1000"),
        ({"line": LINE, "spacing": 0.01, "count": 1000}, "limit of 1000"),
        ({"line": [*LINE, [90, 45]], "spacing": 5}, "straight"),
        ({"line": LINE, "name": 3}, "name must be text"),
        ({"line": LINE, "friction_angle": 90}, "friction_angle"),
    ],
)
def test_a_bad_fault_is_refused_as_it_is_read(keys, message):
    with pytest.raises(InputError, match=rf"^\[\[fault\]\] 2.*{message}"):
        case_from_dict(tables({"line": LINE}, keys))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (tables(joints={"dip": 35}), r"\[material\].*have no direction"),
        (tables(joints={"dip": 35, "dip_direction": 250}), r"\[slope\] needs azimuth"),
        (tables(slope=SLOPE | {"azimuth": 400}), r"\[slope\].*azimuth"),
        (tables(joints={"dip": 90, "dip_direction": 0}, slope=SLOPE | {"azimuth": 90}), "never cut it"),
        (
            tables({"line": LINE, "dilation_angle": 0}, analysis={"reduction": "gravity"}),
            r"\[\[fault\]\] 1 has a plane with a dilation_angle",
        ),
        (tables(analysis={"reduction": "gravity", "reduce_tension": True}), r"\[analysis\].*reduce_tension"),
        ({"joints": [WEAK], **tables()}, r"write \[\[material.joints\]\]"),
    ],
)
def test_joints_that_have_no_place_are_refused_as_they_are_read(document, message):
    with pytest.raises(InputError, match=message):
        case_from_dict(document)


def test_an_azimuth_that_nothing_uses_is_a_warning():
    assert "azimuth has no effect" in case_from_dict(tables(slope=SLOPE | {"azimuth": 90})).warnings[0]


def test_the_preview_shows_every_key(tmp_path):
    document = tables(
        {"line": LINE, "spacing": 6.096, "count": 2, "name": "<F1>"},
        joints={"name": "beds", "dip": 45, "dip_direction": 210, "dilation_angle": 5},
        slope=SLOPE | {"azimuth": 90},
        analysis={"reduce_tension": True},
        output={"units": "us"},
    )
    preview = preview_case(case_from_dict(document), tmp_path)
    for text in (
        "bears 90°",
        "'beds': dip 45° towards 210°, which in the section is 26.6° out of the slope",
        "cohesion 1044.3 psf, friction_angle 28°, dilation_angle 5°, tensile_strength 0 psf",
        "'<F1>': from (32.808, 0) to (131.234, 131.234), repeated every 20 ft, 2 in all",
        "tensile strengths are divided",
    ):
        assert text in preview.summary()
    data = json.loads(json.dumps(preview.as_dict()))
    (joints,), (fault,) = data["inputs"]["materials"]["rock"]["joints"], data["inputs"]["faults"]
    assert joints["apparent_dip"] == pytest.approx(math.degrees(math.atan(0.5)))
    assert (joints["apparent_dips"], joints["cohesion"], data["inputs"]["geometry"]["azimuth"]) == (
        "out",
        0.05,
        90,
    )
    assert (fault["line"], fault["spacing"], fault["count"]) == (LINE, 6.096, 2)
    assert "60° off the wall" in data["warnings"][0]


def test_many_faults_and_modes_are_told_briefly():
    case = case_from_dict(
        tables({"line": [[[50 + x, 0], [55 + x, 10]] for x in range(0, 80, 8)], "name": "J"})
    )
    assert "'J 1' to 'J 10', 10 in all" in preview_case(case).summary()
    modes = {"fault 1": 0.5, "rock": 0.2, "fault 2": 0.1, "fault 3": 0.1, "fault 4": 0.06, "fault 5": 0.04}
    assert modes_text(modes).endswith(
        "through rock, 10 % on fault 2, 10 % on fault 3, 10 % on 2 other joints or faults"
    )


def test_every_key_can_be_varied():
    power = {"criterion": "power", "A": 0.8, "b": 0.9, "dip": 30, "dip_direction": 270}
    document = tables({"line": LINE}, slope=SLOPE | {"azimuth": 90}) | {
        "material": ROCK | {"joints": [power]}
    }
    document["vary"] = {
        "dip": [40],
        "material.joints.1.a": [0.7],
        "material.joints.d": ["10 kPa"],
        "azimuth": [80],
        "spacing": [20],
        "fault.count": [2],
        "fault.1.line.2.2": [35],
        "fault.cohesion": [0.01],
        "reduce_tension": [True],
    }
    plan = plan_from_dict(document)
    assert [*plan.units.values()] == ["degrees", "", "MPa", "degrees", "m", "", "m", "MPa", ""]
    case = case_from_dict(plan.document(plan.variants[0]))
    (joints,), (fault,) = case.regions["rock"].joints, case.faults
    assert (joints.dip, joints.strength.law.A, joints.strength.law.d, case.azimuth) == (40, 0.7, 0.01, 80)
    assert (fault.spacing, fault.count, fault.line[1], fault.strength.law.cohesion) == (20, 2, (40, 35), 0.01)
    assert case.analysis.reduce_tension


def test_where_a_planes_law_varies_each_is_spared_the_keys_of_the_other():
    laws, rough = ["mohr-coulomb", "barton-bandis"], {"jrc": 5, "jcs": 50, "residual_friction_angle": 28}
    plan = plan_from_dict(tables({"line": LINE, **rough}, vary={"fault.criterion": laws}))
    assert [case_from_dict(plan.document(each)).faults[0].strength.law.name for each in plan.variants] == laws


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (tables({"line": LINE}), "faults"),
        (tables(joints={"dip": 0}), "joints"),
        (tables(analysis={"reduce_tension": True}), "reduce_tension"),
    ],
)
def test_bishops_method_never_ignores_them(document, reason):
    case = case_from_dict(document)
    with pytest.raises(rocklode.BishopNotApplicable, match=reason):
        rocklode.bishop(case.geometry, case.materials, analysis=case.analysis, faults=case.faults)

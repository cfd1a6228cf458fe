"""Water in case files, grids in tables and VTU files, and what a run writes of them."""

import json
import re

import meshio
import numpy as np
import pytest

from meshes import triangulate, write_mesh
from rocklode import Drain, InputError, Slope, Water, case_from_dict, preview_case, run_case

SOIL = {"criterion": "mohr-coulomb", "cohesion": "15 kPa", "friction_angle": 28, "unit_weight": 20}
POINTS = np.array([(-20, -12), (50, -12), (50, 12), (-20, 12), (10, -4.0)])
FOOT, PSF = 0.3048, 4.788026e-5


def head(points):
    return -2 + 0.125 * points[..., 0]


def case(water, folder=".", material=None, **tables):
    document = {"slope": {"height": 10, "angle": 30}, "material": SOIL | (material or {}), "water": water}
    return case_from_dict(document | {"analysis": {"tolerance": 0.05}} | tables, folder)


def assert_has_the_head(found):
    net, probes = found.water_net, np.array([(0, -8), (30, -3), (20, -1.0)])
    assert net.mesh.interpolate(net.pressure, probes) == pytest.approx(
        0.00981 * (head(probes) - probes[:, 1]), 1e-4
    )


def with_table(folder, heading, values, size=1.0, **options):
    rows = [",".join(f"{number:.9g}" for number in row) for row in np.column_stack([POINTS / size, values])]
    (folder / "grid.csv").write_text("\n".join([heading, *rows]), "utf-8")
    return case({"grid": {"file": "grid.csv", **options} if options else "grid.csv"}, folder)


TOTAL = head(POINTS)
DEPTH = TOTAL - POINTS[:, 1]
KPA = 9.81 * DEPTH


@pytest.mark.parametrize(
    ("heading", "values", "size", "options"),
    [
        ("x,y,u (kPa)", KPA, 1, {}),
        ("X (m),Elevation (m),Pore-Water Pressure [kPa]", KPA, 1, {}),
        ("x,y,pressure\nm,m,kPa", KPA, 1, {}),
        ("x,z,pwp_kPa", KPA, 1, {}),
        ("x,y,pore_pressure", KPA, 1, {"pressure_unit": "kPa"}),
        ("x,y,Pressure Head (m)", DEPTH, 1, {}),
        ("x,y,pressure (mH2O)", DEPTH, 1, {}),
        ("x,y,total_head", TOTAL, 1, {}),
        ("chainage,level,piezometric level", TOTAL, 1, {}),
        ("x,y,head", DEPTH, 1, {"quantity": "pressure head"}),
        ("", TOTAL, 1, {"quantity": "total head"}),
        ("x (ft),y (ft),u (psf)", KPA / 1e3 / PSF, FOOT, {}),
        ("x,y,hydraulic head", TOTAL / FOOT, FOOT, {"unit": "ft"}),
        ("x,y,excess pressure (kPa),total head", np.c_[KPA / 2, TOTAL], 1, {}),
        ("x,y,u 2020 (kPa),u 2021 (kPa)", np.c_[KPA / 2, KPA], 1, {"columns": ["x", "y", 4]}),
        ("距离,高程,孔隙水压力(kPa)", KPA, 1, {}),
    ],
)
def test_a_table_gives_the_same_pressures_however_it_states_them(tmp_path, heading, values, size, options):
    found = with_table(tmp_path, heading, values, size, **options)
    assert_has_the_head(found)
    assert not [warning for warning in found.warnings if "grid.csv" in warning]


@pytest.mark.parametrize(
    ("heading", "values", "doubt"),
    [("x,y,head", TOTAL, "taken as the total head"), ("x,y,u", KPA / 1e3, "are read in MPa")],
)
def test_what_a_heading_leaves_open_is_assumed_aloud(tmp_path, heading, values, doubt):
    found = with_table(tmp_path, heading, values)
    assert_has_the_head(found)
    assert any(doubt in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("heading", "values", "options", "message"),
    [
        ("x,y,u", KPA, {}, "check its unit"),
        ("", KPA, {}, "add quantity ="),
        ("x,y,value", KPA, {}, "add quantity ="),
        ("x,y,total head (kPa)", KPA, {}, "a length, but have a unit of pressure"),
        ("x,y,pressure head", DEPTH, {"quantity": "total head"}, "is a pressure head, but|no column is"),
        ("x,y,u (kPa)", KPA, {"pressure_unit": "psf"}, "another unit than pressure_unit"),
        ("x,y,u1 (kPa),u2 (kPa)", np.c_[KPA, KPA], {}, "may each be the pressure or head"),
        ("x,depth,u (kPa)", KPA, {}, "no column is the y"),
        ("x,y,total head", [1, 1, -9999, 1, 1], {}, "line 4: the value -9999 looks like a mark for no data"),
        ("x,y,u (kPa)", [1, 1, np.nan, 1, 1], {}, "line 4, column 3, holds 'nan'"),
        ("x,y,u (kPa)", KPA, {"field": "u"}, "unknown key 'field'"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, heading, values, options, message):
    with pytest.raises(InputError, match=message):
        with_table(tmp_path, heading, values, **options)


def test_typed_points_are_a_grid_too():
    rows = np.column_stack([POINTS, KPA]).tolist()
    assert_has_the_head(case({"grid": {"points": rows, "quantity": "pressure", "pressure_unit": "kPa"}}))
    with pytest.raises(InputError, match="what its values are"):
        case({"grid": rows})


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"field": "Pressure", "pressure_unit": "Pa"},
        {"field": "cells", "quantity": "total head"},
    ],
)
def test_a_vtu_field_at_points_or_in_cells(tmp_path, options):
    mesh = triangulate(Slope(10, 30).section())
    at_points = {
        "hydraulic_head": head(mesh.points),
        "Pressure": 9810 * (head(mesh.points) - mesh.points[:, 1]),
    }
    in_cells = {"cells": head(mesh.points[mesh.triangles[:, :3]].mean(axis=1))}
    write_mesh(mesh, tmp_path / "flow.vtu", at_points | {"velocity": mesh.points}, in_cells)
    assert_has_the_head(case({"grid": {"file": "flow.vtu", **options}}, tmp_path))
    with pytest.raises(InputError, match=r"give field = one of .*'hydraulic_head', 'Pressure'"):
        case({"grid": {"file": "flow.vtu", "field": "velocity"}}, tmp_path)


@pytest.mark.parametrize("cells", [("quad", [[0, 1, 2, 3]]), ("vertex", [[i] for i in range(5)])])
def test_a_vtu_of_quadrilaterals_or_bare_points_in_the_upright_plane(tmp_path, cells):
    meshio.write(
        tmp_path / "flow.vtu", meshio.Mesh(np.insert(POINTS, 1, 0, 1), [cells], {"total head": TOTAL})
    )
    assert_has_the_head(case({"grid": "flow.vtu"}, tmp_path))


@pytest.mark.parametrize(
    ("name", "encoding", "declared", "number"),
    [
        ("Druckhöhe", "cp1252", "", r"\1.\2e"),
        ("压力水头", "gbk", "GB2312", r"\1.\2e"),
        ("Druckhöhe", "utf-16", "UTF-8", r"\1,\2e"),
        ("Druckhöhe", "utf-8-sig", "UTF-16", r"\1.\2D"),
    ],
)
def test_a_vtu_as_a_script_or_an_editor_leaves_it(tmp_path, name, encoding, declared, number):
    grid = meshio.Mesh(np.insert(POINTS, 2, 0, 1), [("quad", [[0, 1, 2, 3]])], {"NAME": DEPTH})
    meshio.vtu.write(path := tmp_path / "flow.vtu", grid, binary=False)
    text = re.sub(r"(\d)\.(\d+)e", number, path.read_text("ascii")).replace("NAME", name)
    text = text.replace("?>", f' encoding="{declared}"?>' if declared else "?>")
    path.write_bytes(f"\r\n{text}\x1a".encode(encoding))
    assert_has_the_head(case({"grid": "flow.vtu"}, tmp_path))


def test_seepage_in_a_file_is_that_of_python():
    water = {"seepage": {"left": 1, "right": "25 ft"}}
    found = case(water, material={"conductivity": "2 m/day"}, drain=[{"line": [[3, 2], [14, 3]]}])
    assert found.loads.water == Water(
        seepage={"left": 1, "right": 25 * FOOT}, drains=[Drain([(3, 2), (14, 3)])]
    )
    assert case({"table": 3, "hu": "Auto"}).loads.water.hu == "auto"


@pytest.mark.parametrize(
    ("water", "tables", "message"),
    [
        ({"seepage": 5}, {}, r"seepage = \{ left = 5"),
        ({"seepage": {"lfet": 5}}, {}, "unknown key 'lfet'"),
        ({"seepage": {"left": 5}}, {}, "needs a conductivity"),
        ({"table": 3}, {"drain": [{"line": [[0, 0], [5, 0]]}]}, "a drain needs seepage"),
        ({"table": 3, "hu": "steep"}, {}, "hu must be a number from 0 to 1, or 'auto'"),
        ({"table": 3, "hu": 1.5}, {}, "hu"),
        ({"unit_weight": 10}, {}, "needs one of table, ru, seepage and grid"),
    ],
)
def test_a_file_is_refused_as_it_is_read(water, tables, message):
    with pytest.raises(InputError, match=message):
        case(water, **tables)


@pytest.mark.slow
def test_a_run_reports_its_seepage_and_another_can_take_its_heads_as_a_grid(tmp_path):
    seeping = case(
        {"seepage": {"left": 1, "right": 8}}, material={"conductivity": 1e-6}, output={"units": "us"}
    )
    first = run_case(seeping, tmp_path)
    record = json.loads((tmp_path / "result.json").read_text("utf-8"))["seepage"]
    assert record["flow"] == first.result.seepage.flow == preview_case(seeping).as_dict()["seepage"]["flow"]
    assert record["phreatic_surface"][0] == pytest.approx([-15, 1])
    assert f"{record['flow'] / FOOT**2:.3g} ft³/s per ft" in first.summary()
    assert "Groundwater" in (tmp_path / "report.html").read_text("utf-8")
    fields = meshio.read(tmp_path / "result.vtu").point_data
    assert fields["total_head"].max() == pytest.approx(10) and fields["pressure_head"].max() == pytest.approx(
        18
    )

    second = run_case(case({"grid": "seepage.vtu", "pond": {"left": 1}}, tmp_path))
    assert second.result.factor_of_safety == pytest.approx(first.result.factor_of_safety, rel=3e-3)
    assert second.as_dict()["seepage"] is None and not second.warnings
    assert second.as_dict()["inputs"]["loads"]["water"]["grid"]["quantity"] == "pressure head"

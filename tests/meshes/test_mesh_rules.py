"""Each format by its own rules: what other programs write is read as they mean it."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from mesh_samples import length, region_areas
from pytest import approx

from meshes import GeometryError, Layer, Slope, read_mesh, refine, triangulate, write_mesh
from meshes.formats import common
from meshes.formats.abaqus.keywords import included_files

INPUTS = Path(__file__).parents[1] / "inputs"
# Three squares in a row, 1, 2 and 3, on the nodes 1 to 4 below and 5 to 8 above.
NODES = "*Node\n" + "".join(f"{1 + x + 4 * y}, {x}, {y}\n" for y in range(2) for x in range(4))
SQUARES = "*Element, type=CPE4\n1, 1,2,6,5\n2, 2,3,7,6\n3, 3,4,8,7\n"
ROW = NODES + SQUARES
MESH = triangulate(replace(Slope(10, 45).section(), layers=[Layer("shale", 3)]))


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "deck.inp").write_text(text + "*Step\n", encoding="utf-8")
        return read_mesh(tmp_path / "deck.inp", **options)

    return read


@pytest.mark.parametrize(
    "keyword",
    [
        "*ELSET, ELSET=weak, GEN",
        "*els, el=weak, g",
        "* El Set, El Set = weak ,\n GENER",
        "*ELSET,GENERATE,ELSET=weak,",
    ],
)
def test_names_may_be_cut_short(read, keyword):
    text = ROW.replace("*Element, type", "*ELEM, TY") + f"{keyword}\n** a comment\n1, 3, 2\n"
    assert region_areas(read(text).mesh) == approx({"weak": 2, "ungrouped": 1})


@pytest.mark.parametrize(
    "rest, message",
    [
        ("*Elset, elset=a, in\n1\n", "Line 14: the option IN of"),
        ("*Element, type=CPE4, offset=10\n", "option OFFSET"),
        ("*Node, sys=C\n9, 1, 45\n", "not read"),
        ("*NGE\n1, 4\n", "not read"),
        ("*Import, state=yes\n", "not read"),
        ("*Model change\n1\n", "needs ADD or REMOVE"),
        ("*Model change, remove\n7\n", "element 7, which the file lacks"),
        ("*Solid section, elset=typo, material=a\n", "'typo', which the file lacks"),
    ],
)
def test_what_could_change_the_mesh_is_refused(read, rest, message):
    with pytest.raises(GeometryError, match=message):
        read(ROW + rest)


def test_a_mesh_that_is_a_line_or_turns_about_no_axis(read):
    with pytest.raises(GeometryError, match="on one line"):
        read("*Node\n1,0,0,0\n2,0,0,1\n3,0,0,2\n*Element, type=CPE3\n1, 1,2,3\n")
    with pytest.raises(GeometryError, match="'0, 0, 0, 0, 0, 0, 90' is not"):
        read(
            f"*Part, name=P\n{ROW}*End Part\n*Instance, name=I, part=P\n0,0,0\n0,0,0,0,0,0,90\n*End "
            "Instance\n"
        )


def test_the_mesh_is_that_after_the_last_step(read):
    steps = "*Elset, elset=cut\n2, 3\n*Step\n*Model Change, rem\ncut\n*End Step\n"
    steps += "*Step\n*Model Change, add=strain free\n2\n"
    imported = read(ROW + steps + "*Model Change, type=contact pair, remove\nA, B\n*Dsload\nA, P, 5\n")
    assert imported.mesh.area == approx(2)
    assert [note[:22] for note in imported.notes[:2]] == ["*DSLOAD in the file ha", "1 elements are removed"]
    assert "keywords *STEP, *DSLOAD" in imported.left


def part(name, material, square):
    return (
        f"*Part, name={name}\n{NODES}*Element, type=CPE4, elset=Set-1\n{square}\n"
        f"*Solid Section, elset=Set-1, material={material}\n*End Part\n"
    )


@pytest.mark.parametrize("second, areas", [("A", {"Set-1": 2}), ("B", {"West.Set-1": 1, "East.Set-1": 1})])
def test_the_name_of_a_set_holds_within_its_part(read, second, areas):
    text = part("P", "A", "1, 1,2,6,5") + part("Q", second, "1, 2,3,7,6") + "*Assembly, name=A\n"
    text += "*Instance, name=West, part=P\n*End Instance\n*Instance, name=East, part=Q\n*End Instance\n"
    imported = read(text + "*Elset, elset=Set-1, instance=East\n1\n*End Assembly\n")
    assert region_areas(imported.mesh) == approx(areas)
    assert "Assembly.Set-1" in imported.left[-1]


@pytest.mark.parametrize("name", ["inc/nodes.inp", "nodes.inp", r"inc\NODES.INP"])
def test_nested_includes(read, tmp_path, name):
    (tmp_path / "inc").mkdir()
    (tmp_path / "inc" / "nodes.inp").write_text(NODES.removeprefix("*Node\n"), encoding="utf-8")
    (tmp_path / "inc" / "mesh.inp").write_text(f"*Node\n*INCL, INP={name}\n{SQUARES}", encoding="utf-8")
    assert read("*Include, input=inc/mesh.inp\n").mesh.area == approx(3)
    assert [file.name.lower() for file in included_files(tmp_path / "deck.inp")] == ["mesh.inp", "nodes.inp"]


@pytest.mark.parametrize(
    "fault",
    [
        "*Nset, nset=fault\n2, 9, 6\n",
        "*Surface, name=fault\n1, S2\n2, S4\n",
        "*Element, type=T2D2, elset=fault\n9, 6,2\n",
    ],
)
def test_edges_within_the_rock_are_kept(read, fault):
    if "Nset" in fault:  # a set of nodes is within the rock only if one of them is
        above = "*Node\n9,1,2\n10,0,2\n11,2,2\n*Element, type=CPE4\n4, 5,6,9,10\n5, 6,7,11,9\n"
        mesh, expected = read(ROW + above + fault).mesh, 2
    else:
        mesh, expected = read(ROW + fault).mesh, 1
    for each in (mesh, refine(mesh, [0, 1, 2, 3]).mesh):
        assert length(each, each.boundaries["fault"]) == approx(expected)
        assert each.points[each.boundaries["fault"], 0] == approx(1)


@pytest.mark.parametrize("suffix", [".msh", ".inp", ".vtu"])
def test_an_inner_group_is_written_and_read_back(tmp_path, suffix):
    edges = MESH.triangles[MESH.regions == 0][:, [[0, 1, 3], [1, 2, 4], [2, 0, 5]]].reshape(-1, 3)
    contact = edges[np.isin(edges[:, 2], MESH.triangles[MESH.regions == 1])]
    write_mesh(
        replace(MESH, boundaries={**MESH.boundaries, "contact": contact}), path := tmp_path / f"a{suffix}"
    )
    mesh = read_mesh(path).mesh
    assert length(mesh, mesh.boundaries["contact"]) == approx(35 - 3)


@pytest.mark.parametrize(
    "name, angle", [("vtk_lz4.vtu", 45), ("vtk_raw_offsets.vtu", 44), ("vtk_string_field.vtu", 45)]
)
def test_files_that_vtk_wrote(name, angle):
    mesh = read_mesh(INPUTS / name).mesh
    assert (mesh.area, mesh.region_names) == (approx(Slope(50, angle).section().area), ("upper", "lower"))


def test_parametric_nodes_of_gmsh():
    imported = read_mesh(INPUTS / "gmsh41_parametric.msh")
    assert set(imported.mesh.region_names) == {"lower", "upper rock"}
    assert np.ptp(imported.mesh.points[:, 0]) == approx(240)
    assert "groups of points pin" in imported.left


@pytest.mark.parametrize(
    "options", [{"binary": False}, {"compression": None}, {"compression": "lzma", "header_type": "UInt64"}]
)
def test_a_vtu_in_two_pieces_however_it_is_packed(tmp_path, options):
    pieces = []
    for region in (0, 1):
        cells = MESH.triangles[MESH.regions == region]
        half = meshio.Mesh(
            np.pad(MESH.points, ((0, 0), (0, 1))),
            [("triangle6", cells)],
            {},
            {"MaterialIDs": [[region] * len(cells)]},
        )
        meshio.vtu.write(path := tmp_path / "a.vtu", half, **options)
        pieces.append(path.read_text("utf-8"))
    second = pieces[1][pieces[1].index("<Piece") :]
    path.write_text(pieces[0][: pieces[0].index("</UnstructuredGrid")] + second, "utf-8")
    assert list(region_areas(read_mesh(path).mesh).values()) == approx(list(region_areas(MESH).values()))


def test_a_vtu_is_utf8_in_any_locale(tmp_path):
    script = (
        "from meshes import *; m = triangulate(Slope(10, 45).section()); "
        r"write_mesh(m, 'a.vtu', {'\u03c31': m.points[:, 0]})"
    )
    plain = {
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "PYTHONPATH": str(INPUTS.parents[1]),
    }
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | plain, check=True)
    assert list(meshio.read(tmp_path / "a.vtu").point_data) == ["σ1"]


@pytest.mark.parametrize("suffix, node", [(".inp", "\n1, "), (".msh", "\n1 "), (".vtu", 'NumberOfPoints="')])
def test_too_many_elements_are_refused_before_the_nodes_are_parsed(tmp_path, monkeypatch, suffix, node):
    write_mesh(MESH, path := tmp_path / f"a{suffix}")
    text = path.read_text("utf-8")
    start = text.index("$Nodes") if suffix == ".msh" else 0
    path.write_text(text[:start] + text[start:].replace(node, node + "broken", 1), "utf-8")
    monkeypatch.setattr(common, "MAX_ELEMENTS", len(MESH.triangles) - 1)
    with pytest.raises(GeometryError, match=f"has {len(MESH.triangles)} elements, and the limit"):
        read_mesh(path)

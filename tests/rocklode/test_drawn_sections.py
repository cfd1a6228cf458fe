"""Sections as they are drawn and surveyed give the section that is typed."""

import dataclasses
import pickle

import ezdxf
import numpy as np
import pytest
from pytest import approx

from meshes import GeometryError, Section, read_dxf
from rocklode import Case, InputError, Loads, Water, case_from_dict, preview_case
from rocklode.cases.parsing.points import lines
from rocklode.cases.parsing.table import Table

GROUND = np.array([(0, 100), (40, 100), (60, 130), (68, 130), (88, 160), (180, 160)], float)
OUTLINE = [(0, 40), *GROUND.tolist(), (180, 40), (90, 40)]
ROCK = {"criterion": "mohr-coulomb", "cohesion": 0.2, "friction_angle": 35, "unit_weight": 25}


def upright(line, bearing, offset=0.0):
    east, north = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
    start = (0, 0) if bearing in (0, 90) else (512_300, 7_431_200)
    return [(start[0] + x * east + offset * north, start[1] + x * north - offset * east, z) for x, z in line]


@pytest.fixture
def draw(tmp_path):
    def draw(**layers):
        drawing = ezdxf.new(units=6)
        for layer, line in layers.items():
            drawing.modelspace().add_polyline3d(line, dxfattribs={"layer": layer})
        drawing.saveas(tmp_path / "pit.dxf")
        return tmp_path / "pit.dxf"

    return draw


def on(layer):
    return {"file": "pit.dxf", "layer": layer}


def case(folder, ground, **tables):
    return case_from_dict({"section": {"ground": ground, "base": 40}, "material": ROCK, **tables}, folder)


@pytest.mark.parametrize("bearing", [0, 53, 90, 160, 290])
def test_all_layers_and_files_share_the_plane_of_the_ground(draw, tmp_path, bearing):
    path = draw(top=upright(GROUND, bearing), bed=upright([(200, 120), (-20, 120)], bearing, 0.3))
    water = "\n".join(f"{x},{y},{z}" for x, y, z in upright([(150, 110), (30, 110)], bearing))
    (tmp_path / "water.csv").write_text("E,N,Level\n" + water, encoding="utf-8")
    found = case(tmp_path, on("top"), layer=[{"top": on("bed")}], water={"table": "water.csv"})
    assert np.array(found.section.ground) == approx(GROUND, abs=1e-6)
    assert np.array(found.section.layers[0].top) == approx(np.array([(-20, 120), (200, 120)]))
    assert np.array(found.loads.water.table) == approx(np.array([(30, 110), (150, 110)]))
    (bed,) = read_dxf(path, "bed")
    assert (sorted(bed.points)[0], bed.offset) == (approx((-20, 120)), approx(0.3))


def test_a_line_of_another_section_is_refused(draw, tmp_path):
    draw(top=upright(GROUND, 53), bed=upright([(0, 120), (180, 120)], 53, 50))
    with pytest.raises(InputError, match="50 m off the upright plane on bearing 053"):
        case(tmp_path, on("top"), layer=[{"top": on("bed")}])
    with pytest.raises(InputError, match="map coordinates, but the ground is not"):
        case(tmp_path, GROUND.tolist(), water={"table": on("top")})


def test_layers_of_a_flat_drawing_may_lie_at_any_z(draw, tmp_path):
    draw(top=[(x, y, 0) for x, y in GROUND], bed=[(0, 120, 5), (180, 120, 5.2)])
    found = case(tmp_path, on("top"), layer=[{"top": on("bed")}])
    assert found.section.layers[0].top == ((0, 120), (180, 120))
    assert "z varies by 0.2 m" in found.warnings[0]


@pytest.mark.parametrize("hand", [1, -1])
@pytest.mark.parametrize("start", range(len(OUTLINE)))
def test_an_outline_in_any_order(tmp_path, start, hand):
    ring = (OUTLINE[start:] + OUTLINE[:start])[::hand]
    assert np.array_equal(Section([*ring, ring[0]], 40).ground, GROUND)
    (tmp_path / "external.txt").write_text(
        "\n".join(f"{x} {y}" for x, y in [*ring, ring[0]]), encoding="utf-8"
    )
    section = case_from_dict({"section": {"ground": "external.txt"}, "material": ROCK}, tmp_path).section
    assert (np.array(section.ground).tolist(), section.base) == (GROUND.tolist(), 40)


def test_an_outline_that_is_not_closed_or_not_level(tmp_path):
    (tmp_path / "external.txt").write_text("\n".join(f"{x} {y}" for x, y in OUTLINE[:-1]), encoding="utf-8")
    assert np.array_equal(case(tmp_path, "external.txt").section.ground, GROUND)
    assert "stands free" in case(tmp_path, OUTLINE[:-1]).warnings[0]
    sloping = [*OUTLINE[:-2], (180, 60), (0, 40)]
    assert "underside, at y = 40 to 60" in case(tmp_path, sloping).warnings[0]
    with pytest.raises(InputError, match="give base"):
        case_from_dict({"section": {"ground": sloping}, "material": ROCK})


def test_copies_of_a_block_and_all_the_lines_of_a_layer(tmp_path):
    drawing = ezdxf.new(units=6)
    drawing.blocks.new("joint").add_line((0, 0), (5, 10))
    drawing.modelspace().add_blockref("joint", (0, 0), {"layer": "faults"}).grid((1, 3), (0, 15))
    drawing.modelspace().add_3dface([(0, 0), (1, 0), (1, 1)], dxfattribs={"layer": "faults"})
    drawing.saveas(tmp_path / "pit.dxf")
    table = Table({"drawn": on("faults"), "typed": [[[0, 0], [1, 1]], [[2, 0], [3, 1]]]}, folder=tmp_path)
    assert sorted(lines(table, "drawn")) == [[(x, 0), (x + 5, 10)] for x in (0, 15, 30)]
    assert "1 3DFACE not read" in table.warnings[0]
    assert lines(table, "typed") == [[(0, 0), (1, 1)], [(2, 0), (3, 1)]]


def test_survey_points_are_joined_along_the_section(tmp_path):
    drawing = ezdxf.new(units=6)
    for point in np.array(upright(GROUND, 120))[[0, 3, 1, 4, 2, 5]]:
        drawing.modelspace().add_point(point)
    drawing.saveas(tmp_path / "pit.dxf")
    assert np.array(case(tmp_path, "pit.dxf").section.ground) == approx(GROUND, abs=1e-6)


def test_a_spline_fit_polyline_leaves_out_its_frame(tmp_path):
    drawing = ezdxf.new(units=6)
    line = drawing.modelspace().add_polyline2d([], dxfattribs={"flags": 4})
    line.append_vertices([(0, 100), (50, 90), (70, 170), (180, 160)], {"flags": 16})
    line.append_vertices(GROUND.tolist(), {"flags": 8})
    drawing.saveas(tmp_path / "pit.dxf")
    assert np.array_equal(read_dxf(tmp_path / "pit.dxf")[0].points, GROUND)


@pytest.mark.parametrize(
    "written, encoding, name",
    [
        (r"\U+0420\U+0435\U+043b", "ascii", "рел"),
        ("地形线", "gbk", "地形线"),
        ("Gelände", "utf-8", "GELÄNDE"),
    ],
)
def test_a_bare_drawing_and_the_names_of_its_layers(tmp_path, written, encoding, name):
    vertices = "".join(f"10|{x}|20|{y}|" for x, y in GROUND)
    text = f"0|SECTION|2|ENTITIES|0|LWPOLYLINE|8|{written}|90|6|70|0|{vertices}0|ENDSEC|0|EOF"
    (tmp_path / "pit.dxf").write_bytes(text.replace("|", "\r\n").encode(encoding))
    assert np.array_equal(read_dxf(tmp_path / "pit.dxf", name)[0].points, GROUND)


def test_a_vast_array_of_blocks_is_refused_at_once(tmp_path):
    drawing = ezdxf.new()
    drawing.blocks.new("dot")
    drawing.modelspace().add_blockref("dot", (0, 0)).grid((30_000, 30_000), (1, 1))
    drawing.saveas(tmp_path / "pit.dxf")
    with pytest.raises(GeometryError, match="more than 100000"):
        read_dxf(tmp_path / "pit.dxf")


def test_the_preview_says_what_was_read_and_passed_over(draw, tmp_path):
    draw(top=upright(GROUND, 53), road=upright(GROUND, 53, 20))
    preview = preview_case(case(tmp_path, on("top")))
    (read,) = preview.as_dict()["inputs"]["read"]
    assert (read["key"], read["file"], read["left"]) == (
        "[section] ground",
        "pit.dxf",
        ["the other layers, road"],
    )
    assert (
        "1 POLYLINE on layer top; in m; projected on the upright plane on bearing 053.0°" in preview.summary()
    )


def test_a_water_line_that_turns_back_a_little_is_mended_with_one_warning(tmp_path):
    line = [(0, 90), (70, 100), (69.5, 110), (180, 120)]
    read = case(tmp_path, GROUND.tolist(), water={"table": line})
    water = pickle.loads(pickle.dumps(dataclasses.replace(Water(table=line[::-1]), unit_weight=10)))
    assert water.table == read.loads.water.table == ((0, 90), (70, 100), (70, 110), (180, 120))
    warning = "The water table turns back by 0.5 m at (69.5, 110), and is taken as upright there"
    assert read.doubts == Case(read.geometry, read.materials, loads=Loads(water=water)).doubts == (warning,)
    with pytest.raises(InputError, match=r"turns back at \(50, 110\)"):
        Water(table=[(0, 90), (70, 100), (50, 110), (180, 120)])

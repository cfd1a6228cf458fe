"""Damaged files give a result or a clear error, and nothing else.

Each parser gets good files with a few random edits. ROCKLODE_FUZZ=20000 tries that many new ones.
"""

import contextlib
import io
import os
import re
import warnings
from pathlib import Path

import ezdxf
import meshio
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from meshes import Slope, read_dxf, read_mesh, triangulate, write_mesh
from rocklode import InputError, case_from_dict, read_tests
from rocklode.studies.planning.case_table import read_case_table

INPUTS = Path(__file__).with_name("inputs")
EXAMPLES = int(os.environ.get("ROCKLODE_FUZZ", 0))
ROCK = {"criterion": "mohr-coulomb", "cohesion": 0.2, "friction_angle": 35, "unit_weight": 25}
WORDS = [
    *'\n\t ,;"*=(#-+.0\0',
    "",
    "1",
    "-1",
    "2",
    "99",
    "1e308",
    "9" * 25,
    "nan",
    "1,234",
    "1+80",
    "kPa",
    "ft",
    "σ3",
    "围压",
]
PIECES = [*(word.encode() for word in WORDS), b"\xff", b"\xa6\xd2"]
EDITS = st.lists(
    st.tuples(
        st.sampled_from(["word", "insert", "drop line", "copy line", "swap", "cut"]),
        *[st.integers(0, 9999)] * 2,
    ),
    min_size=1,
    max_size=4,
)


def edited(content, edits):
    for kind, here, there in edits:
        parts = content.splitlines(True) if "line" in kind else re.split(rb'([\s,;"=]+)', content)
        if not parts:
            break
        i, j = (7919 * here) % len(parts), (7919 * there) % len(parts)
        piece = PIECES[there % len(PIECES)]
        new = {
            "word": [piece],
            "insert": [parts[i], piece],
            "copy line": [parts[j], parts[i]],
            "swap": [parts[j]],
        }
        content = b"".join([*parts[:i], *new.get(kind, []), *([] if kind == "cut" else parts[i + 1 :])])
    return content


def laboratory_sheets(folder):
    curves = "".join(f"{k},{s3},{s3 + q}\n" for s3 in (0, 5) for k, q in enumerate([0, 30, 60, 90, 50]))
    return [
        "Site "
        "4\nRock;Test;Dip;σ3;σ1;Hole\n;;°;MPa;MPa\nslate;UCS;0;;100,5;A\n;Triaxial;;5;131;A\n;;30;10;158;B\n"
        ";Direct tension;;-8;0;B\nMean;;;5;130\n".encode(),
        b"s1 s2 s3 T\n" + b"".join(b"%d\t%d\t%d\t%d\n" % (90 + 7 * k, 2 * k, k, k % 2) for k in range(8)),
        f"strain,围压,轴向应力\n{curves}".encode("gbk"),
        b'"GROUP","TRIT"\n"HEADING","LOCA_ID","SAMP_TOP","TRIT_CELL","TRIT_DEVF"\n"UNIT","","m","kPa","kPa"\n'
        b'"DATA","A","2","0","9000"\n"DATA","A","3","500","12000"\n\n"GROUP","GEOL"\n'
        b'"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_GEOL"\n"UNIT","","m","m",""\n"DATA","A","0","9","tuff"\n',
    ]


def surveys(folder):
    return [
        b"Section 4\nStation,Elevation (ft)\n0+00,100\n0+40,100\n0+60,130\n1+80,130\n",
        b"No;X;Y;Z\n1;200;100;100\n2;232;124;100\n3;248;136;130,5\n4;344;208;130,5\n",
        b"x y code\n0 40 3\n0 100 1\n40 100 7\n60 130 2\n180 130 2\n180 40 9\n0 40 3\n",
    ]


def drawings(folder):
    drawing, text = ezdxf.new("R2000", units=6), io.StringIO()
    drawing.blocks.new("b").add_line((0, 0), (5, 1))
    space = drawing.modelspace()
    space.add_blockref("b", (0, 0)).grid((1, 2), (0, 9))
    space.add_lwpolyline([(0, 0, 0.5), (9, 0, 0), (9, 9, 0)], "xyb")
    space.add_spline([(20, 0), (25, 4), (30, 0)])
    space.add_arc((40, 0), 3, 0, 90)
    drawing.write(text)
    blocks_and_entities = re.search(r"(?s)  0\nSECTION\n  2\nBLOCKS.*ENTITIES.*?ENDSEC\n", text.getvalue())[0]
    vertices = "".join(f"0|VERTEX|8|A|10|{3 * k}|20|{4 * k}|30|{k * k}|70|32|" for k in range(4))
    upright = f"0|SECTION|2|ENTITIES|0|POLYLINE|8|A|66|1|70|8|{vertices}0|SEQEND|0|ENDSEC|0|EOF"
    return [(blocks_and_entities + "0\nEOF\n").encode(), upright.replace("|", "\n").encode()]


def decks(folder):
    return [
        b"*Part, name=P\n*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,2,0\n6,2,1\n"
        b"*Element, type=CPE4, elset=a\n1,1,2,3,4\n"
        b"2,2,5,6,3\n*Elset, elset=b, gen\n1,2,1\n*Solid Section, elset=b, material=m\n*End Part\n*Assembly\n"
        b"*Instance, name=I, part=P\n0,0,0\n0,0,0,0,0,1,90\n*End Instance\n"
        b"*Nset, nset=n, instance=I, elset=a\n"
        b"*Surface, name=s\nI.a, S2\n*End Assembly\n*Model Change, remove\nI.2\n"
    ]


def written(suffix, *others):
    def seeds(folder):
        mesh = triangulate(Slope(10, 45).section(), 30)
        write_mesh(mesh, path := folder / f"seed{suffix}")
        contents = [path.read_bytes()]
        bare = meshio.Mesh(np.pad(mesh.points, ((0, 0), (0, 1))), [("triangle", mesh.triangles[:, :3])])
        for binary in (False, True):
            meshio.write(path, bare, "gmsh" if suffix == ".msh" else "vtu", binary=binary)
            contents.append(path.read_bytes())
        return [*contents, *((INPUTS / name).read_bytes() for name in others)]

    return seeds


PARSERS = {
    "tests.csv": (laboratory_sheets, read_tests),
    "ground.csv": (
        surveys,
        lambda path: case_from_dict({"section": {"ground": str(path), "base": 0}, "material": ROCK}),
    ),
    "cases.csv": (
        lambda _: [b"Walls\nname,slope.height,angle\n,ft,deg\nA,100,45\nB,120.5,50\n"],
        lambda path: read_case_table(path, {"slope": {"height": 10, "angle": 45}, "material": ROCK}),
    ),
    "section.dxf": (drawings, read_dxf),
    "deck.inp": (decks, read_mesh),
    "mesh.msh": (written(".msh", "gmsh41_parametric.msh"), read_mesh),
    "mesh.vtu": (written(".vtu", "vtk_lz4.vtu", "vtk_raw_offsets.vtu"), read_mesh),
}


@pytest.mark.parametrize("name", PARSERS)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    make_seeds, read = PARSERS[name]
    seeds, path = make_seeds(tmp_path), tmp_path / name

    @settings(
        max_examples=EXAMPLES or 60,
        derandomize=not EXAMPLES,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.integers(0, len(seeds) - 1), EDITS)
    def check(seed, edits):
        path.write_bytes(edited(seeds[seed], edits))
        with contextlib.suppress(InputError):
            read(path)

    with warnings.catch_warnings(action="ignore"):
        for seed in seeds:  # the edits start from files that are read
            path.write_bytes(seed)
            read(path)
        check()

import warnings

import numpy as np
import openpyxl
import pytest

from meshes.geometry.view import View
from rocklode import InputError, InputWarning
from rocklode.cases.parsing.profiles import read_survey

POINTS = [(0, 25.5), (30.25, 25.5), (50.5, -35.75)]


def read_profile(path, unit=None, columns=None, **options):
    line, reading = read_survey(path, View(), unit, columns, **options)
    for doubt in reading.doubts:
        warnings.warn(InputWarning(doubt), stacklevel=1)
    return line


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "ground.csv").write_bytes(text.encode(encoding))
        return read_profile(tmp_path / "ground.csv", **options)

    with warnings.catch_warnings(action="error"):
        yield read


@pytest.mark.parametrize(
    "text",
    [
        "0,25.5\n30.25,25.5\n50.5,-35.75",
        "x,y\r\n0, 25.5\r\n\r\n30.25, 25.5\r\n50.5, −35.75\r\n,\r\n",
        "sep=;\nX;Y\n0;25,5\n30,25;25,5\n50,5;-35,75\n",
        "0\t25,5\n30,25\t25,5\n50,5\t-35,75\n",
        "  0  25,5\n30,25  25,5\n50,5 -35,75\n",
        'x,y\n"0","25,5"\n"30,25","25,5"\n"50,5","-35,75"\n',
        "Section,12\n\nPoint,RL (m),Chainage (m)\n1,25.5,0\n2,25.5,30.25\n3,-35.75,50.5\n",
        "Elevation,Easting\n25.5,0\n25.5,30.25\n-35.75,50.5\n",
        "# y x\n25.5 0\n# 1 2\n25.5 30.25\n-35.75 50.5\n",
        'x,y,note\n0,25.5,"two\nlines"\n30.25,25.5,\n50.5,-35.75,crest\n',
        'x,y,note\n0,25.5,"open\n30.25,25.5,\n50.5,-35.75,crest\n',
        "name,a,b\nfloor,0,25.5\ntoe,30.25,25.5\ncrest,5.05e1,-35.75\n",
    ],
)
def test_layouts_give_the_same_points(read, text):
    assert read(text) == POINTS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings(read, encoding):
    assert read("Böschung\n0,25.5\n30.25,25.5\n50.5,-35.75", encoding) == POINTS


def test_a_code_page_is_a_guess_that_is_owned_up_to(read):
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert read("Böschung\n0,25.5\n30.25,25.5\n50.5,-35.75", "cp1252") == POINTS


@pytest.mark.parametrize(
    "header",
    [
        "x (ft),y (ft)",
        "x_ft,y_ft",
        "x,y\nft,ft",
        "offset in feet,level in feet",
        "Distancia (pies),Cota (pies)",
    ],
)
def test_units_in_headings(read, header):
    assert read(f"{header}\n0,10\n100,10")[1] == pytest.approx((30.48, 3.048))


def test_columns_by_name_or_number(read):
    text = "x,y,z\n1,2,3\n4,2,6\n"
    assert read(text, columns=["x", "Z"]) == read(text, columns=[1, 3]) == [(1, 3), (4, 6)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,5,6\n", "3 columns hold numbers"),
        ("Easting,Northing\n1,2\n4,5", "a plan"),
        ("Lat,Long,Elevation\n1,2,3\n4,5,6", "latitude"),
        ("Distance,Depth\n1,2\n4,5", "depths"),
        ("X,Y,Kote\n0,0,100\n30,40,100\n60,80,130", "'Kote' may be the level"),
        ("X,Y,Z\n0,0,100\n30,40,100\n90,40,130", "over 5%"),
        ("x (mm),y\n0,1\n2,3", "'y' has none"),
        ("Station,Level\n1+80,1\n1+180,3", "100 or 1,000 apart"),
        ("Station,Offset,Level\n10,0,1\n20,5,3", "3 columns hold numbers"),
        ("x,y\nn/a,25\n30,25\n50,35\n", "line 2, column 1, holds 'n/a'"),
        ("x,y\n0,25\n#N/A,25\n50,35\n", "line 3, column 1"),
        ("0,25\n30,\n50,35\n", "line 2, column 2, is empty"),
        ("x;y\n0;1,025\n30;1,035\n", "line 2: '1,025' may mean"),
        ("x,y\n0,25\n30,5,25\n50,35\n", "line 3 has more numbers"),
        ("x,y\n", "no points"),
        pytest.param("1,2\n" * 5001, "limit is 5000", id="too long"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Ground")
    for row in [("x", "y"), *POINTS]:
        sheet.append(row)
    book.save(tmp_path / "survey.xlsx")
    assert read_profile(tmp_path / "survey.xlsx", sheet="Ground") == POINTS


def test_two_units_must_agree(read):
    with pytest.raises(InputError, match="another unit"):
        read("x (m),y (m)\n0,1\n2,3", unit=0.3048)


@pytest.mark.parametrize(
    "text",
    [
        "Distance (km),Elevation (masl)\n0,100\n0.04,100\n0.18,160",
        "Station,Elevation\n0+00.00,100\n0+40.00,100\n1+80.00,160",
        "桩号;高程/米\nK0+000;100\nK0+040,0;100\nK0+180;160",
        "Höhe [m ü. NN];Entfernung\n100;0\n100;40\n160;180",
        "Отметка, м;Расстояние, м\n100;0\n100;40\n160;180",
        "Station,Offset,Elevation\n12+00,0,100\n12+00,40,100\n12+00,180,160",
        "Punto,X,Y,Cota\n1,200,100,100\n2,232,124,100\n3,344,208,160",
        "P,N,E,Z\n1,7000200,500100,100\n2,7000168,500076,100\n3,7000056,499992,160",
        "Chainage,Easting,Northing,RL\n0,200,100,100\n40,232,124,100\n180,344,208,160",
        "x,y\n0 m,100 m\n40 m,100 m\n0.18 km,160 m",
        "x,y,z\n0,100,0\n40,100,0\n180,160,0",
        "x,y,z\n0,7,100\n40,7,100\n180,7,160",
        "x y\n0\t100\n40\t100\n180\t160",
    ],
)
def test_surveys_give_the_same_section(read, text):
    assert np.array(read(text)) == pytest.approx(np.array([(0, 100), (40, 100), (180, 160)]))


@pytest.mark.parametrize(
    "text, message, last",
    [
        ("x,y [ft]\n0,0\n100,10", "'x' of ground.csv has no unit, and is read in feet", (30.48, 3.048)),
        ("Distance (km),Level\n0,0\n0.1,10", "is read in m", (100, 10)),
        ("name,x,y\na,0,0\nb,100,10\nTotal,100,10.5", "left out line 4", (100, 10)),
        ("Estaca;Cota\n0+00;0\n5+12,5;10", "20 m apart", (112.5, 10)),
        ("All in feet\nx,y\n0,0\n100,10", "although line 1 says", (100, 10)),
        ("x (varas),y (varas)\n0,0\n100,10", "'varas' .* no unit that is known", (100, 10)),
        ("E,N,RL\n0,0,0\n50,3,5\n100,0,10", "up to 2 m off the x-z plane", (100, 10)),
    ],
)
def test_assumptions_are_owned_up_to(read, text, message, last):
    with pytest.warns(InputWarning, match=message):
        assert read(text)[-1] == pytest.approx(last)

import openpyxl
import pytest

from rocklode import InputError, InputWarning
from rocklode.cases.parsing.profiles import read_profile

POINTS = [(0, 25.5), (30.25, 25.5), (50.5, -35.75)]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "ground.csv").write_bytes(text.encode(encoding))
        return read_profile(tmp_path / "ground.csv", **options)

    return read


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
    "header", ["x (ft),y (ft)", "x_ft,y_ft", "x,y\nft,ft", "offset in feet,level in feet", "x,y [ft]"]
)
def test_units_in_headings(read, header):
    assert read(f"{header}\n0,10\n100,10")[1] == pytest.approx((30.48, 3.048))


def test_columns_by_name_or_number(read):
    text = "x,y,z\n1,2,3\n4,5,6\n"
    assert read(text, columns=["x", "Z"]) == read(text, columns=[1, 3]) == [(1, 3), (4, 6)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z\n1,2,3\n4,5,6\n", "3 columns hold numbers"),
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

import tomllib

import openpyxl
import pytest
from study_plans import CASE, write_plan

from rocklode import InputError, InputWarning, case_from_dict
from rocklode.studies.planning.plan import plan_from_dict, read_plan
from rocklode.studies.shipped import FOLDER

LAYERED = """
[slope]
height = 50
angle = 40
[materials."No. 1 seam"]
criterion = "mohr-coulomb"
cohesion = 0.1
friction_angle = 25
unit_weight = 20
[material]
criterion = "gao"
K = 0.72
a = 0.2
b = 0.14
d = 0.6
unit_weight = 26
[[layer]]
material = "No. 1 seam"
top = 10
[[surcharge]]
x = [70, 80]
pressure = 0.1
"""


def plan_of(vary, case=CASE):
    return plan_from_dict(tomllib.loads(f"{case}\n[vary]\n{vary}"))


def cells(plan):
    return [tuple(variant.cells.values()) for variant in plan.variants]


def cases(plan):
    return [case_from_dict(plan.document(variant), plan.folder) for variant in plan.variants]


def table_plan(folder, content, vary="", name="cases.csv"):
    if content is not None:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_plan(write_plan(folder, f'{vary}\n[study]\ncases = "{name}"', CASE))


def test_a_grid_holds_every_combination():
    plan = plan_of('"slope.angle" = [30, 60]\nmaterial.gsi = { from = 20, to = 45, step = 10 }')
    assert cells(plan) == [(angle, gsi) for angle in (30, 60) for gsi in (20, 30, 40)]
    assert [case.section.angle for case in cases(plan)] == pytest.approx([30] * 3 + [60] * 3)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("from = 0, to = 0.3, step = 0.1", [0, 0.1, 0.2, 0.3]),
        ("from = 0.3, to = 0, step = 0.1", [0.3, 0.2, 0.1, 0]),
        ("from = 0, to = 0.2, count = 3", [0, 0.1, 0.2]),
    ],
)
def test_a_range_reaches_its_end_and_may_add_a_table(text, expected):
    assert [case.loads.seismic.kh for case in cases(plan_of(f'"seismic.kh" = {{ {text} }}'))] == expected


def test_units_are_converted_for_the_results_and_checked_against_the_key():
    plan = plan_of('height = ["100 ft", 50]\nsigma_ci = { from = "9000 kPa", to = "0.02 GPa", count = 2 }')
    assert cells(plan) == [(30.48, 9), (30.48, 20), (50, 9), (50, 20)]
    with pytest.raises(InputError, match="unit of stress"):
        plan_of('height = { from = "9 MPa", to = "20 MPa", count = 2 }')


def test_keys_reach_named_materials_repeated_tables_and_lists():
    vary = (
        '"materials.no. 1 seam.cohesion" = [0.2]\n"surcharge.pressure" = [0.3]\n"surcharge.1.x.2" = [90]\n'
        '"Material.k" = [0.8]\n"layer.1.top" = [5]'
    )
    (case,) = cases(plan_of(vary, LAYERED))
    assert case.regions["No. 1 seam"].criterion.cohesion == 0.2
    assert case.regions["rock"].criterion.K == 0.8
    assert (case.loads.surcharges[0].pressure, tuple(case.loads.surcharges[0].x)) == (0.3, (70, 90))
    assert case.document["layer"][0]["top"] == 5


def test_each_criterion_is_spared_the_others_keys():
    plan = plan_of('"material.criterion" = ["hoek-brown", "que"]', CASE + "n = 0.2")
    assert [case.regions["rock"].criterion.values.get("n") for case in cases(plan)] == [None, 0.2]


def test_every_grid_point_gets_the_same_samples():
    plan = plan_of(
        'angle = [30, 60]\ngsi = { distribution = "uniform", min = 20, max = 60 }\n[study]\nsamples = 4'
    )
    angles, ratings = zip(*cells(plan), strict=True)
    assert angles == (30,) * 4 + (60,) * 4
    assert ratings[:4] == ratings[4:]
    assert sorted(rating // 10 for rating in ratings[:4]) == [2, 3, 4, 5]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("", "nothing varies"),
        ('"slope.angel" = [30]', "did you mean 'angle'"),
        ('"slop.angle" = [30]', "did you mean 'slope.angle'"),
        ('"slope.angle" = 30', "give a list"),
        ('"slope.angle" = []', "give a list"),
        ('"slope.angle.x" = [1]', "single value"),
        ('"surcharge.1.pressure" = [1]', "does not have"),
        ('"materials.granite.gsi" = [1]', "names no material"),
        ('"slope.angle" = [30]\nangle = [40]', "varied already"),
        ('"slope.angle" = [95, 100]', "at most 90"),
        ("angle = { from = 1, to = 2 }", "either step or count"),
        ("angle = { from = 1, to = 2, step = 0 }", "too small"),
        ("angle = { from = 10, to = 80, count = 9000 }\ngsi = [1, 2, 3]", "27,000 slopes, and the limit"),
        ('gsi = { distribution = "normal", mean = 40, sd = 5 }', "samples = 200"),
        ('gsi = { distribution = "normal", mean = 40, std = 5 }', "write sd"),
        ('gsi = { distribution = "normal", mean = 40, sd = "10 %" }', "sd|unit"),
        ('sigma_ci = { distribution = "normal", mean = "9000 kPa", sd = 900 }', "sd has no unit"),
        ("gsi = [30]\n[study]\nsamples = 9", "no distribution"),
        ("gsi = [30]\nsamples = 9", r"under the header \[study\]"),
    ],
)
def test_a_faulty_plan_is_refused_with_its_cure(vary, message):
    with pytest.raises(InputError, match=message):
        plan_of(vary)


def test_an_ambiguous_name_is_refused():
    with pytest.raises(InputError, match="may mean"):
        plan_of("unit_weight = [20]", LAYERED)


@pytest.mark.parametrize(
    "content",
    [
        "name,slope.angle,Material.Sigma ci\nNörd,37.5,30\nSouth,50,12.5\n",
        "Walls of 2024;;\n\nName;Angle (°);Sigma_ci [kPa]\r\nNörd;37,5;30000\r\n;;\r\nSouth;50;12500\r\n",
        "name,angle,sigma_ci\n-,deg,(kPa)\nNörd,37.5,30000\nSouth,50,12500\n",
        "name\tslope.angle\tmaterial.sigma_ci\nNörd\t37.5\t30 MPa\nSouth\t50\t12500 kPa\n".encode("utf-16"),
    ],
)
def test_a_table_of_cases_as_people_save_it(tmp_path, content):
    plan = table_plan(tmp_path, content)
    assert list(plan.variants[0].cells) == ["name", "slope.angle", "material.sigma_ci"]
    assert cells(plan) == [("Nörd", 37.5, 30), ("South", 50, 12.5)]


def test_a_workbook_combines_with_a_grid(tmp_path):
    book = openpyxl.Workbook()
    for row in (["slope.angle"], [30], [50]):
        book.active.append(row)
    book.save(tmp_path / "cases.xlsx")
    assert cells(table_plan(tmp_path, None, "gsi = [20, 60]", "cases.xlsx")) == [
        (angle, gsi) for angle in (30, 50) for gsi in (20, 60)
    ]


def test_a_blank_cell_keeps_the_plans_value_and_says_so(tmp_path):
    with pytest.warns(InputWarning, match="material.gsi is blank in 1 of 2 rows"):
        assert cells(table_plan(tmp_path, "angle,gsi\n30,\n50,60\n")) == [(30, 40), (50, 60)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("slope.angle,gsl\n30,40\n", "line 1: the heading 'gsl' .* did you mean 'gsi'"),
        ("slope.angle,angle\n30,40\n", "two columns"),
        ("slope.angle,gsi\n", "no cases"),
        ("height (ft),gsi\nm,-\n30,40\n", "line 2: the unit m contradicts ft"),
        ("name,angle,gsi\nA,30,40\nB,20,30\nTotal,50,70\n", "line 4: 'Total' looks like a sum"),
        ("30,40\n50,60\n", "line 1: the heading '30'"),
        ("slope.angle,gsi\n30,40\n50,n/a\n", "line 3: material.gsi needs a number"),
        ("slope.angle,gsi\n30,40\n50,60\n30,40,7\n", "line 4"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        table_plan(tmp_path, content)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.toml")), ids=lambda path: path.stem)
@pytest.mark.filterwarnings("error")
def test_the_shipped_plans_are_sound(path):
    assert not any(case.warnings for case in cases(read_plan(path)))

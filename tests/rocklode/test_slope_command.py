import csv
import dataclasses
import html.parser
import json
import math
import os
import shutil
import subprocess
import tomllib

import meshio
import numpy as np
import pytest
from click.testing import CliRunner

import rocklode
from rocklode.cli import main
from rocklode.shipped import list_examples
from rocklode.slopes.plots.envelope import tractions
from rocklode.slopes.plots.mechanism import movement

TITLE = "<script>document.title = 'run'</script> $x^$ & σ"
REGION = "=1+<b>"
# The slope of Hammah et al. (2005), cut in two layers of the same rock.
CASE = f"""
title = "{TITLE}"
[slope]
height = 10
angle = 45
[material]
criterion = "hoek-brown"
sigma_ci = 30
gsi = 5
mi = 2
unit_weight = 25
tensile_strength = 1
[[layer]]
name = "{REGION}"
top = 7
[analysis]
tolerance = 0.03
"""


class Page(html.parser.HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("slope") / "results"


@pytest.fixture(scope="module")
def answer(out):
    case = out.with_name("wall.toml")
    case.write_text(CASE, encoding="utf-8")
    result = CliRunner().invoke(main, ["slope", str(case), "--out", str(out), "--json"])
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.fixture(scope="module")
def soil():
    """The slope of Dawson et al. (1999), built in Python."""
    material = rocklode.Material.from_keys(
        "mohr-coulomb", cohesion=0.01238, friction_angle=20, unit_weight=20
    )
    analysis = rocklode.Analysis(tolerance=0.03)
    return rocklode.run_case(rocklode.Case(rocklode.Slope(10, 45), material, analysis=analysis))


def test_a_circle_in_a_like_bench_is_no_warning():
    """Bishop's method lies 2 % below the elements on either bench, so neither has been passed over."""
    rock = rocklode.Material.from_keys(
        "hoek-brown", sigma_ci=25, gsi=32, mi=10, disturbance=1, unit_weight=25
    )
    alone = rocklode.Analysis(compare=False)
    found = rocklode.run_case(rocklode.Case(rocklode.Benches(12, 65, 40, 2), rock, analysis=alone))
    assert found.bishop.factor_of_safety < 0.99 * found.result.factor_of_safety
    is_same = abs(found.bishop.surface[0, 1] - found.result.failure_surface[0, 1]) < 6
    other = dataclasses.replace(found.bishop, surface=found.bishop.surface + is_same * np.array([45.6, 12]))
    assert not [text for text in dataclasses.replace(found, bishop=other).warnings if "Bishop" in text]


def test_a_lower_circle_in_another_place_is_a_warning():
    soil = rocklode.Material.from_keys("mohr-coulomb", cohesion=0.01, friction_angle=20, unit_weight=20)
    found = rocklode.run_case(rocklode.Case(rocklode.Slope(10, 45), soil))

    def warnings(share, shift):
        factor, surface = share * found.result.factor_of_safety, found.bishop.surface + shift
        circle = dataclasses.replace(found.bishop, factor_of_safety=factor, surface=surface)
        return dataclasses.replace(found, bishop=circle).warnings

    assert "in another place" in warnings(0.97, 30)[0]
    assert not warnings(0.97, 0) and not warnings(1.02, 30)


def test_json_has_the_published_answer(answer):
    assert answer["factor_of_safety"] == pytest.approx(1.15, rel=0.03)
    assert answer["bishop"]["factor_of_safety"] == pytest.approx(1.15, rel=0.03)
    assert 0 < answer["error_estimate"] <= 0.03
    assert (answer["reduction"], answer["flow_rule"]) == ("shear", "associated")
    assert answer["sigma3_max"] == pytest.approx(0.129 * 0.25, rel=0.1)
    assert set(answer["equivalent_mohr_coulomb"]) == {"cohesion", "friction_angle", "tensile_strength"}
    assert set(answer["crossings"]) == {"rock", REGION}
    assert answer["failure_surface"][-1][1] == pytest.approx(10, abs=0.01)
    assert "apex" in answer["warnings"][0]


def test_the_stored_result_holds_inputs_that_can_be_read_again(answer, out):
    assert json.loads((out / "result.json").read_text("utf-8")) == answer
    assert answer["format_version"] == 1
    assert answer["inputs"]["geometry"]["back"] == pytest.approx(25)
    assert answer["inputs"]["materials"]["rock"]["mb"] == pytest.approx(2 * math.exp(-95 / 28))
    assert rocklode.case_from_dict(answer["inputs"]["case"]).title == TITLE


def test_the_surface_file(answer, out):
    with (out / "failure_surface.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [[float(row["x"]), float(row["y"])] for row in rows] == answer["failure_surface"]
    assert max(float(row["sigma3"]) for row in rows if row["counted"] == "1") == answer["sigma3_max"]
    assert {row["region"] for row in rows} == {"rock", "'" + REGION}


def test_the_fields_file_has_the_overburden_far_from_the_face(answer, out):
    mesh = meshio.read(out / "result.vtu")
    corner = np.argmax(mesh.points[:, 0] - mesh.points[:, 1])
    assert mesh.point_data["elastic_stress_yy"][corner] == pytest.approx(0.025 * 20, rel=0.05)
    assert mesh.cell_data["shear_strain_rate"][0].max() == 1


def test_the_report_is_self_contained_and_keeps_text_as_text(answer, out):
    page = Page((out / "report.html").read_text("utf-8"))
    assert not page.tags & {"script", "b", "link"}
    assert len(page.links) == 7 and all(link.startswith("data:image/png") for link in page.links)
    for text in (
        TITLE,
        REGION,
        f"{answer['factor_of_safety']:.3f}",
        *answer["warnings"],
        rocklode.__version__,
    ):
        assert text in page.text


def test_the_report_sets_hoeks_formula_beside_the_analysis(answer, out):
    # Hoek, Carranza-Torres & Corkum (2002), eqs. 18 and 20.
    mb, s, a = 2 * math.exp(-95 / 28), math.exp(-95 / 9), 0.5 + (math.exp(-1 / 3) - math.exp(-20 / 3)) / 6
    strength = 30 * (mb + 4 * s - a * (mb - 8 * s)) * (mb / 4 + s) ** (a - 1) / (2 * (1 + a) * (2 + a))
    sigma3_max = 0.72 * strength * (strength / 0.25) ** -0.91
    assert f"(2002), slopes{sigma3_max:.3f}" in Page((out / "report.html").read_text("utf-8")).text


@pytest.mark.slow
def test_a_browser_shows_the_title_and_runs_nothing(answer, out, tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "google-chrome", "chrome"))), None)
    if not browser and os.environ.get("CI") != "true":
        pytest.skip("Chromium is not installed")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    flags += "--disable-component-update --disable-sync --dump-dom"
    flags += " --no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [
        browser or "chromium",
        *flags.split(),
        f"--user-data-dir={tmp_path}",
        (out / "report.html").as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    assert f"<title>{html.escape(TITLE, quote=False)}</title>" in shown


def test_the_summary_says_what_the_numbers_rest_on(soil):
    assert soil.result.factor_of_safety == pytest.approx(1.0, rel=0.03)
    summary = soil.summary()
    for text in (
        "shear strength is divided",
        "associated",
        "σ2",
        "Poisson's ratio 0.3",
        "25 m behind the crest",
    ):
        assert text in summary
    assert f"{soil.result.factor_of_safety:.3f}" in summary and "c = 0.0124 MPa, φ = 20.0°" in summary


def test_tractions_of_a_uniform_stress_on_a_plane(soil):
    fields, stress, dip = soil.result.fields, np.array([[1, 0.5], [0.5, 3]]), math.radians(20)
    uniform = dataclasses.replace(fields, elastic_stress=np.tile([1, 3, 0, 0.5], (len(fields.velocity), 1)))
    along, normal = np.array([math.cos(dip), math.sin(dip)]), np.array([-math.sin(dip), math.cos(dip)])
    plane = dataclasses.replace(soil.result, fields=uniform, failure_surface=np.outer([1, 2, 5], along))
    expected = np.outer([normal @ stress @ normal, abs(along @ stress @ normal)], np.ones(3))
    assert np.array(tractions(plane)) == pytest.approx(expected)


def test_a_wall_with_every_load_facing_the_other_way_is_reported(tmp_path):
    tables = tomllib.loads(CASE)
    del tables["slope"]
    tables |= {
        "section": {"ground": [[7e6, 10], [7e6 + 25, 10], [7e6 + 28, 0], [7e6 + 45, 0]], "base": -8},
        "water": {"table": 2},
        "seismic": {"kh": 0.05},
        "surcharge": [{"x": [7e6 + 18, 7e6 + 22], "pressure": "10 kPa"}],
        "analysis": {"refine": False, "k0": 1},
    }
    assessment = rocklode.run_case(rocklode.case_from_dict(tables), tmp_path)
    text = Page((tmp_path / "report.html").read_text("utf-8")).text
    for fact in ("no error estimate", "not applicable", "kh = 0.05", "10 kPa", "k0 = 1", "17 m before it"):
        assert fact in text and fact in assessment.summary()


@pytest.mark.slow
@pytest.mark.parametrize("name", list_examples())
def test_examples_converge_without_warnings_and_agree_with_bishop(name):
    assessment = rocklode.run_case(rocklode.read_case(rocklode.example_path(name)))
    expected = {"que": ["With elastic σ2"], "benches": ["The failure is "], "bolted": ["The slope fails"]}
    expected["excavation"] = ["With associated", "This is the fin"]
    assert [warning[:15] for warning in assessment.warnings] == expected.get(name, [])
    if name == "bolted":
        assert "bar" in [bolt.limit for bolt in assessment.result.bolts]
    elif name in ("bedded", "faulted-pit"):
        assert "cannot follow" in assessment.bishop and len(assessment.result.failure_modes) > 1
    else:
        assert assessment.result.factor_of_safety == pytest.approx(
            assessment.bishop.factor_of_safety, rel=0.05
        )


def test_arrows_follow_the_ground_that_moves(soil):
    fields = soil.result.fields
    x, y = fields.mesh.points.T
    wedge = np.outer(np.maximum(y - x / 2, 0) * (x > 0), [-0.16, -0.08])
    points, arrows = movement(dataclasses.replace(fields, velocity=wedge), width=40)
    assert len(points) > 15 and (points[:, 1] > points[:, 0] / 2 - 0.1).all()
    assert arrows[:, 0] == pytest.approx(2 * arrows[:, 1]) and (arrows < 0).all()

import json
import re
import tomllib

import pytest
from click.testing import CliRunner

from fem_driver import NoAnswer
from rocklode import Case, InputError, case_from_dict, plot_result, run_case
from rocklode.cli import main
from rocklode.presentation.unit_systems import Units

CASE = """
title = "A 20 m wall"
[slope]
height = "60 ft"
angle = 45
[materials."3 m clay"]
criterion = "mohr-coulomb"
cohesion = "500 psf"
friction_angle = 25
unit_weight = "120 pcf"
[[surcharge]]
x = ["70 ft", "900 ft"]
pressure = "250 psf"
[analysis]
tolerance = 0.05
"""
US = CASE + '[output]\nunits = "us"\n'
OURS = r"\d (m|MPa|kPa|kN/m³)\b|[(,] ?(m|m²|MPa|kN/m³)(\)|\s)"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, command, *options):
        (tmp_path / "case.toml").write_text(text, "utf-8")
        return CliRunner().invoke(main, [command, "case.toml", *options])

    return run


def has_our_units(text):
    return re.search(OURS, text.replace("A 20 m wall", "").replace("3 m clay", ""))


@pytest.mark.parametrize(
    ("system", "text", "shown"),
    [
        (
            "us",
            "12.2 m long, near (3.048, -7.62), at 0.1 MPa.",
            "40 ft long, near (10, -25) ft, at 2090 psf.",
        ),
        ("us", "spans x = -30.48 to 1,524 m", "spans x = -100 to 5000 ft"),
        ("us", "at x = [3.048, 6.096] m", "at x = [10, 20] ft"),
        ("us", "at (512345.67, 1.0)", "at (1680924.1, 3.28) ft"),
        ("us", "the rock's 18.85 kN/m3 isn't 9.29 m²", "the rock's 120 pcf isn't 100 ft²"),
        ("kpa", "2e-05 MPa over 12 m, near (4.0, 7.5)", "0.02 kPa over 12 m, near (4.0, 7.5)"),
        ("us", "bench 12 m east is 112 m long", "bench 12 m east is 367 ft long"),
        ("us", """'5 m' or "2.7 kN/m3", 9.8 m/s2, 3 meshes, 4 more""", None),
        ("si", "12.2 m", None),
    ],
)
def test_messages_are_converted_and_users_words_are_not(system, text, shown):
    assert Units(system, ("bench 12 m east", "m")).message(text) == (shown or text)


def test_a_slope_is_shown_in_feet_and_psf_while_its_data_keep_ours(run, tmp_path):
    done = run(US, "slope", "--out", "us")
    page = re.sub(
        r"(?s)<style.*?</style>|base64,[^\"]*", "", (tmp_path / "us/report.html").read_text("utf-8")
    )
    for text in (done.stdout, page):
        assert "60 ft high" in text and "250 psf from x = 70 to 900 ft" in text and "A 20 m wall" in text
        assert not has_our_units(text)
    assert "c = 500 psf" in done.stdout and "unit_weight (pcf)" in page and ">120<" in page
    assert done.stderr.count("spans x = -90 to 210 ft") == page.count("spans x = -90 to 210 ft") == 1
    us, si = (json.loads(run(text, "slope", "--json").stdout) for text in (US, CASE))
    assert us["inputs"]["case"].pop("output") and us == si


def test_a_preview_and_a_study_are_shown_in_them_too(run, tmp_path):
    shown = run(US, "preview").stdout
    assert "Area, ft²" in shown and "28800" in shown  # 300 × 60 below the toe, and 10,800 above
    vary = '[vary]\n"slope.height" = [9.144]\n'
    done = run(US + vary, "study", "--out", "study", "--jobs", "1")
    assert re.search(r"slope.height, ft .* σ3max, psf.*\n1 +30 ", done.stdout) and not has_our_units(
        done.output
    )
    assert "9.144" in (tmp_path / "study/results.csv").read_text("utf-8-sig")
    assert "1 were saved before" in run(CASE + vary, "study", "--out", "study").stdout


def test_an_error_is_shown_in_them(run, monkeypatch):
    def fail(*_):
        raise NoAnswer("3 m clay slides 3.048 m")

    monkeypatch.setattr(Case, "analyse", fail)
    done = run(US, "slope", "--json")
    assert "3 m clay slides 10 ft" in done.stderr and "3.048 m" in json.loads(done.stdout)["error"]


def test_ticks_lie_at_round_feet():
    axes = plot_result(run_case(case_from_dict(tomllib.loads(US)))).axes[0]
    ticks = dict(zip((label.get_text() for label in axes.get_yticklabels()), axes.get_yticks(), strict=True))
    assert axes.get_ylabel() == "y (ft)" and ticks["60"] == pytest.approx(18.288)


def test_unknown_units_are_refused(run):
    assert "[output]: units = 'feet' is unknown" in run(US.replace('"us"', '"feet"'), "preview").stderr
    with pytest.raises(InputError, match="si, kpa, us"):
        Case(None, None, units="metric")

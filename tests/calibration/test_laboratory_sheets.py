"""Sheets with more in them than one rock's peaks. All are made from σci = 100 MPa and mi = 12."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from rocklode import InputError, InputWarning, read_tests
from rocklode.cli import main

PRESSURES = [0, 5, 10, 15, 20, 30]


def strength(minor, sigma_ci=100):
    return round(minor + sigma_ci * (12 * minor / sigma_ci + 1) ** 0.5, 2)


PEAKS = [strength(minor) for minor in PRESSURES]


def rows(form, sigma_ci=100):
    return "".join(
        form.format(s3=s3, s1=strength(s3, sigma_ci), q=strength(s3) - s3) + "\n" for s3 in PRESSURES
    )


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", warns=None, **options):
        (tmp_path / "tests.csv").write_bytes(text.encode(saved_as))
        with pytest.warns(InputWarning, match=warns) if warns else warnings.catch_warnings(action="error"):
            return read_tests(tmp_path / "tests.csv", **options)

    return read


def assert_peaks(data):
    assert (data.sigma3.tolist(), data.sigma1.tolist()) == (approx(PRESSURES), approx(PEAKS))


@pytest.mark.parametrize(
    "headings, encoding",
    [
        ("围压/MPa;轴向应力/MPa", "gbk"),
        ("圍壓（兆帕）;最大主應力（兆帕）", "cp950"),
        ("側圧 σ3;破壊時 σ1", "cp932"),
        ("Presión de confinamiento (MPa);Esfuerzo principal mayor (MPa)", "cp1252"),
        ("Tensão confinante σ3 (MPa);Tensão de ruptura σ1 (MPa)", "utf-8"),
        ("Tensión confinante;Tensión axial", "cp1252"),
        ("σ2 = σ3;Peak axial stress σp", "utf-8"),
        ("Confining pressure σc;σ1", "utf-8"),
        ("Pressão confinante;Tensão axial", "cp1252"),
        ("Pression de confinement;Contrainte axiale à la rupture", "cp1252"),
        ("Manteldruck [MPa];Axialspannung [MPa]", "cp1252"),
        ("Kleinste Hauptspannung;Größte Hauptspannung", "cp850"),
        ("Боковое давление, МПа;Осевое напряжение, МПа", "cp1251"),
        ("Yanal basınç sigma3;Eksenel gerilme sigma1", "cp1254"),
    ],
)
def test_headings_in_other_languages(read, headings, encoding):
    assert_peaks(read(headings + "\n" + rows("{s3};{s1}"), encoding))


@pytest.mark.parametrize(
    "deviator", ["主应力差", "Esfuerzo desviador", "Differenzspannung", "Девиатор", "Pic de σ1-σ3 mesuré"]
)
def test_a_deviator_in_other_languages(read, deviator):
    assert_peaks(read(f"σ3;{deviator}\n" + rows("{s3};{q}")))


@pytest.mark.parametrize(
    "other", ["σ1 residual", "残余强度 σ1", "σ1/σ3", "σ1 at crack initiation", "Peak strength (MPa)"]
)
def test_a_lookalike_is_left(read, other):
    data = read(f"{other};σ3;σ1 erreicht\n" + rows("777;{s3};{s1}"))
    assert_peaks(data)
    assert data.reading.left == [f"'{other}'"]


def test_a_peak_strength_is_sigma1_with_a_warning(read):
    assert_peaks(read("围压,峰值强度\n" + rows("{s3},{s1}"), "gbk", warns="taken as σ1.*deviator=2"))


@pytest.mark.parametrize(
    "text",
    [
        "s3 s1\n" + rows("{s3}\t{s1}"),
        "s3,s1\n" + rows("{s3};{s1}"),
        "s3\ts1\nMPa MPa\n" + rows("{s3}   {s1}"),
        "s3\ts2\ts1\n" + rows("{s3}\t{s3}\t{s1}").replace("5\t5\t", "5 5\t", 1),
        "note,some text\nmass,512\n" * 400 + "s3;s1\n" + rows("{s3};{s1}"),
        "σ3 is the cell pressure,σ1 is found at failure\ns3,s1\n" + rows("{s3},{s1}"),
        "σ3,σ1\n" + rows("{s3} MPa,{s1} MPa"),
    ],
    ids=range(7),
)
def test_mixed_separators_and_preambles(read, text):
    assert_peaks(read(text))


def curves(form, wobble=0.0):
    rng, shares = np.random.default_rng(1), [0, 0.2, 0.4, 0.6, 0.8, 0.95, 1, 0.7, 0.3, 0.28]
    lines = [
        form.format(name=f"T{s3}", strain=step / 1000, s3=s3 + noise, s1=s3 + share * (strength(s3) - s3))
        for s3 in PRESSURES
        for step, share in enumerate(shares)
        for noise in [wobble * rng.uniform(0, 1) * (share < 1)]
    ]
    return "\n".join(lines)


@pytest.mark.parametrize(
    "text",
    [
        "strain,s3,s1\n" + curves("{strain},{s3},{s1}"),
        "time (s),s3,s1\n" + curves("{strain},{s3},{s1}", wobble=0.05),
        "specimen,s3,s1\n" + curves("{name},{s3},{s1}"),
        "s3,s1\n" + curves("{s3},{s1}"),
    ],
    ids=range(4),
)
def test_whole_curves_give_their_peaks(read, text):
    assert_peaks(read(text, warns="6 stress–strain curves"))


def test_logged_curves_with_noise_and_a_surge_at_failure(read):
    rng, strain, lines = np.random.default_rng(2), np.linspace(0, 2, 401), ["Axial strain (%),s3,s1"]
    for s3 in PRESSURES:
        minor = s3 + rng.normal(0, 0.02, 401) + 2.0 * (abs(strain - 1.02) < 0.012)
        share = np.interp(strain, [0, 1, 1.03, 2], [0, 1, 0.4, 0.35])
        lines += [
            f"{e},{a},{a + k * (strength(s3) - s3)}" for e, a, k in zip(strain, minor, share, strict=True)
        ]
    assert read("\n".join(lines), warns="6 stress–strain curves").sigma1 == approx(PEAKS, abs=0.1)


def test_two_curves_at_one_pressure_are_two_tests(read):
    lines = curves("{strain},{s3},{s1}").split("\n")
    data = read("\n".join(["strain,s3,s1", *lines[:10], *lines]), warns="7 stress–strain curves")
    assert data.sigma1.tolist() == approx([100, *PEAKS])


def test_repeated_tests_with_their_strains_at_failure_are_no_curves(read):
    lines = [f"{k / 1000},{s3},{strength(s3) + 3 * k}" for s3 in PRESSURES for k in range(6)]
    assert len(read("\n".join(["strain,s3,s1", *lines]))) == 36


@pytest.mark.parametrize(
    "text",
    [
        "Test,s3,s1\n" + rows("Triaxial,{s3},{s1}") + "Brazilian,0,8.3\nBTS,,9",
        "试验,s3,s1\n" + rows("三轴,{s3},{s1}") + "劈裂,0,8.3",
        "s3,s1,remarks\n" + rows("{s3},{s1},axial splitting") + "0,8.3,Brazilian",
        "s3,s1,Brazilian tensile strength\n" + rows("{s3},{s1},") + ",,8.3",
        "id,hole,method,s3,s1\n" + rows("UCS-{s3},BD-1,,{s3},{s1}") + "X-9,BD-1,splitting,0,8.3",
    ],
    ids=range(5),
)
def test_brazilian_rows_are_left_out_by_name(read, text):
    assert_peaks(read(text, warns="left out the Brazilian tests on lines? 8"))


@pytest.mark.parametrize("row", ["0,8.3", "-8.3,0", ",8.3", "0,-8.3"])
def test_direct_tension_however_it_is_written(read, row):
    data = read("type,s3,s1\nUCS,,100\n" + rows("TX,{s3},{s1}") + f"Direct tension,{row}")
    assert (data.sigma3[[0, -1]].tolist(), data.sigma1[[0, -1]].tolist()) == ([0, -8.3], [100, 0])


def test_a_mode_of_failure_is_no_type_of_test(read):
    assert_peaks(read("s3,s1,Failure type\n" + rows("{s3},{s1},shear").replace("shear", "tensile", 1)))


def test_unlabelled_tension_is_suspected(read):
    read("s3,s1\n" + rows("{s3},{s1}") + "0,8.3", warns="line 8 is under a fifth")


def test_cells_filled_once_for_a_group(read):
    text = "Rock No.,b°,s3,s1\n1,,,Slate\n,0,0,102\n,,10,158\n,,30,247\n,60,0,34\n,,10,59\n,,30,102"
    for options in ({"columns": {"dip": 2}}, {"angle": "dip"}):
        assert read(text, warns="left out line 2", **options).angle.tolist() == [0, 0, 0, 60, 60, 60]
    data = read("s3,s1\n0,99\n,101\n5,130\n,133", warns="take the value above")
    assert data.sigma3.tolist() == [0, 0, 5, 5]
    with pytest.raises(InputError, match="line 8, 's3': the cell is empty"):
        read("s3,s1\n" + rows("{s3},{s1}") + ",300\n,310")


TWO_ROCKS = "{},s3,s1\n" + rows("granite,{s3},{s1}") + rows("../shale,{s3},{s1}", 30)


def test_each_rock_has_its_own_fit(tmp_path, capsys):
    (path := tmp_path / "two.csv").write_text(TWO_ROCKS.format("Lithology") + "coal,5,9", encoding="utf-8")
    options = [
        "--criterion",
        "hoek-brown",
        "--sigma-ci",
        "measured",
        "--json",
        "--out",
        str(tmp_path / "out"),
    ]
    with pytest.raises(SystemExit, match="0"):
        main(["fit", str(path), *options])
    found = json.loads(capsys.readouterr().out)
    assert {name: fit["parameters"]["sigma_ci"] for name, fit in found["rocks"].items()} == approx(
        {"granite": 100, "../shale": 30}, rel=1e-3
    )
    assert list(found["not_fitted"]) == ["coal"]
    assert sorted(file.parent.name for file in tmp_path.rglob("material.toml")) == ["granite", "shale"]


def test_rocks_are_known_by_their_names_or_suspected_from_their_specimens(read):
    assert_peaks(read(TWO_ROCKS.format("Group"), rock="granite"))
    read("Sample,s3,s1\n" + rows("G-{s3},{s3},{s1}") + rows("S{s3},{s3},{s1}", 30), warns="series G, S")


def test_several_rocks_are_never_pooled_unasked(read):
    with pytest.raises(InputError, match=r"choose one of granite, \.\./shale"):
        read(TWO_ROCKS.format("岩性"))
    assert_peaks(read(TWO_ROCKS.format("Rock"), rock="GRANITE"))
    with pytest.raises(InputError, match=r"differs by a factor .* with 'Pit'.*--column rock=1"):
        read(TWO_ROCKS.format("Pit").replace("granite", "north"))
    assert len(read(TWO_ROCKS.format("Pit"), ignore=["pit"])) == 12
    titled = "s3,s1\nGranite\n" + rows("{s3},{s1}") + "Shale\n" + rows("{s3},{s1}", 30)
    assert_peaks(read(titled, rock="granite", warns="left out lines 2, 9"))


def test_a_column_without_effect_is_only_listed(read):
    data = read("Hole,s3,s1\n" + rows("A,{s3},{s1}") + rows("B,{s3},{s1}", 104))
    assert (len(data), data.reading.left) == (12, ["'Hole'"])


def test_a_measurement_that_the_strength_follows_is_named(read):
    rng = np.random.default_rng(0)
    lines = [
        f"{t:.1f},{s3},{strength(s3, 100 - t / 10)}" for s3 in PRESSURES * 3 for t in [rng.uniform(20, 600)]
    ]
    read("\n".join(["T (°C),s3,s1", *lines]), warns="varies by a factor .* with 'T")


AGS = """"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_GEOL"
"UNIT","","m","m",""
"DATA","BH1","0.00","20.00","Granite"
"DATA","BH1","20.00","40.00","Shale"

"GROUP","RUCS"
"HEADING","LOCA_ID","SAMP_TOP","RUCS_UCS"
"UNIT","","m","MPa"
"TYPE","ID","2DP","3SF"
"DATA","BH1","5.00","100"
"DATA","BH1","25.00","30.0"

"GROUP","TRET"
"HEADING","LOCA_ID","SAMP_TOP","TRET_CELL","TRET_PWPF","TRET_DEVF"
"UNIT","","m","kPa","kPa","kPa"
"DATA","BH1","6.00","5500","500","126500"
"""


def test_ags4_groups_are_gathered_by_stratum_in_effective_stress(read):
    data = read(AGS, rock="granite")
    assert (data.sigma3.tolist(), data.sigma1.tolist()) == ([0, 5], [100, 131.5])
    with pytest.raises(InputError, match="AGS 3"):
        read('"**PROJ"\n"*PROJ_ID"\n"1"')


def test_an_old_workbook():
    assert read_tests(Path(__file__).parents[1] / "inputs" / "old.xls").sigma1[[0, -1]].tolist() == [102, 247]

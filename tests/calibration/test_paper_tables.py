"""The papers' tables that need outside data. The others are cases of `verification.paper_tables`."""

import numpy as np
import pytest
from laboratory_data import published
from scipy.optimize import brentq

from constitutive import find_criterion
from constitutive.calibration import Relation, StrengthData, fit_criterion, fit_joints, fit_relation
from constitutive.calibration.measures import Errors
from constitutive.rock_mass.charts import Chart

# Li et al. (2022), Tables 1 and 2: relative errors in per cent at 0°, 15°, ... 90°, without those of 0.
KUMAR_HOEK_BROWN = """1.52 10.19 16.84 10.97  13.11 27.93 37.24 30.54  32.87 43.44 55.83 45.00
    14.14 40.92 51.72 45.31  9.49 21.03 35.07 27.97  6.90 17.32 29.60 23.78  5.04 5.80 18.39 15.68"""
KUMAR_IMPROVED = """1.34 8.94 12.90 0.11  11.27 15.76 0.23 31.64  31.94 37.81 38.15 0.01
    11.47 22.15 0.36 31.62  7.94 10.88 1.88 30.34  6.10 11.97 12.09 19.06  4.41 1.90 5.32 19.54"""
DONATH_HOEK_BROWN = """12.9 25.72 29.42 17.98 15.69  61.52 60.54 98.69 91.03 75.36
    112.39 90.82 119.14 71.86 47.15  64.69 89.94 140.30 105.36 80.03  42.68 59.39 111.74 99.55 86.14
    25.00 38.67 82.10 64.87 49.39  14.42 19.34 39.14 34.53 32.02"""
KUMAR_N = [1.35, 0.51, 1.63, 0.59, 0.50, 0.61, 0.53]  # not printed; recovered from the improved errors


def test_que_table_2_dunham_dolomite():
    data = published("dunham_dolomite")
    fit = fit_criterion(data, "que", hold={"sigma_ci": 257})
    assert fit.parameters["mi"] == pytest.approx(11.59, abs=0.005)
    assert fit.parameters["n"] == pytest.approx(0.307, abs=0.0005)
    assert fit.errors.aarep == pytest.approx(3.86, abs=0.005)
    assert fit.errors.rmsle == pytest.approx(0.0211, abs=0.00005)
    assert data.partial_correlations()[0] == pytest.approx(0.802, abs=0.0005)


def test_que_table_2_ktb_amphibolite():
    raw = published("ktb_amphibolite")
    sigma1 = np.append(165, raw.sigma1[3:])  # the paper has one uniaxial test in place of three
    data = StrengthData(sigma1=sigma1, sigma2=raw.sigma2[2:], sigma3=raw.sigma3[2:])
    fit = fit_criterion(data, "que", hold={"sigma_ci": "measured"})
    assert len(data) == 40
    assert fit.parameters["mi"] == pytest.approx(41.34, abs=0.005)
    assert fit.parameters["n"] == pytest.approx(0.094, abs=0.0005)
    assert fit.errors.aarep == pytest.approx(7.397, abs=0.002)
    assert fit.errors.rmsle == pytest.approx(0.04663, abs=0.00001)


@pytest.mark.parametrize(
    "rock, constants, aarep",
    [
        ("phyllite", (32.637, -21.160, -15.950, 0.875), 3.014),
        ("orthoquartzite", (30.116, 4.370, 1.201, 5.017), 2.445),
    ],
)
def test_que_table_4(rock, constants, aarep):
    fit = fit_joints(published(f"kumar_{rock}_dry"), "hoek-brown", hold={"sigma_ci": "measured"})
    angles, mb = fit.points("mi")["angle"]
    printed = Errors.of(mb, Relation("que", dict(zip("ABCw", constants, strict=True)))(angles))
    assert printed.aarep == pytest.approx(aarep, abs=0.01)
    assert Errors.of(mb, fit_relation("que", angles, mb)(angles)).rmse <= printed.rmse


@pytest.mark.parametrize(
    "rock, n, printed",
    [
        ("kumar_slate_dry", None, KUMAR_HOEK_BROWN),
        ("kumar_slate_dry", KUMAR_N, KUMAR_IMPROVED),
        ("martinsburg_slate", None, DONATH_HOEK_BROWN),
    ],
    ids=["table-1", "table-1-improved", "table-2"],
)
def test_li_tables_1_and_2(rock, n, printed):
    data, errors = published(rock), []
    for i, (_, rows) in enumerate(data.groups()):
        strength, tests = data.select(rows).uniaxial_strength, data.select(rows[1:])
        if n is None:
            criterion = find_criterion("hoek-brown").from_keys(sigma_ci=strength, mi=22)
        else:
            criterion = find_criterion("li").from_keys(sigma_c=strength, m=22, n=n[i])
        miss = criterion.strength(tests.sigma2, tests.sigma3) - tests.sigma1
        errors += list(100 * abs(miss) / (tests.sigma1 - tests.sigma3))
    assert errors == pytest.approx([float(word) for word in printed.split()], abs=0.02)


def test_inverting_for_li_n_beats_the_errors_of_table_1():
    data = published("kumar_slate_dry")
    fit = fit_joints(data, "li", hold={"sigma_c": "measured", "m": 22}, objective="relative")
    ours = (100 * abs(fit.predicted - data.sigma1) / (data.sigma1 - data.sigma3)).reshape(7, 5).sum(axis=1)
    theirs = np.array(KUMAR_IMPROVED.split(), dtype=float).reshape(7, 4).sum(axis=1)
    assert (ours <= theirs + 0.04).all()  # the sum of four roundings


def test_wan_cohesion_and_switch_points():
    chart = Chart()
    assert chart.point(1, 50, 15).cohesion_ratio == pytest.approx(0.1028, abs=0.0001)
    # The paper reads 75 and 65 from its figures, where the curves for mi = 5 and 30 cross at a fine angle.
    for ratio, printed in ((10, 75), (20, 65)):
        gsi = chart.switch_point(ratio)
        assert gsi == pytest.approx(printed, abs=5)  # it quotes them to the nearest five
        assert gsi == pytest.approx(brentq(cohesion_gain, 40, 95, args=(ratio,)), abs=1e-6)
    assert chart.switch_point(1) is None
    assert min(cohesion_gain(gsi, 1) for gsi in range(10, 101, 5)) > 0


def cohesion_gain(gsi, strength_ratio):
    """c/σci for mi = 30 less that for mi = 5, straight from Hoek, Carranza-Torres & Corkum (2002)."""
    mb = np.array([5, 30]) * np.exp((gsi - 100) / 28)
    s, a = np.exp((gsi - 100) / 9), 0.5 + (np.exp(-gsi / 15) - np.exp(-20 / 3)) / 6
    both = (1 + a) * (2 + a)
    mass = (mb + 4 * s - a * (mb - 8 * s)) * (mb / 4 + s) ** (a - 1) / (2 * both)
    limit = 0.72 * mass * (mass * strength_ratio) ** -0.91
    power = (s + mb * limit) ** (a - 1)
    cohesion = (
        ((1 + 2 * a) * s + (1 - a) * mb * limit) * power / (both * np.sqrt(1 + 6 * a * mb * power / both))
    )
    return cohesion[1] - cohesion[0]

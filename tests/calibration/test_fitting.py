"""Fits to one series of tests, and their ranking."""

import numpy as np
import pytest
from laboratory_data import SIGMA2, SIGMA3, published, que_strength, que_tests
from scipy.optimize import curve_fit
from scipy.stats import linregress

from constitutive import Criterion, MaterialError, find_criterion, parameter
from constitutive.calibration import StrengthData, fit_criterion, rank_criteria
from constitutive.calibration.measures import Errors

ROCKS = {
    "hoek-brown": {"sigma_ci": 120, "mi": 17},
    "jiang-zhao": {"sigma_ci": 120, "mi": 17},
    "singh": {"sigma_ci": 120, "mi": 7},
    "pan-hudson": {"sigma_ci": 300, "mi": 7},
    "que": {"sigma_ci": 120, "mi": 17, "n": 0.3},
    "priest": {"sigma_ci": 120, "mi": 17, "mu": 0.2},
    "gao": {"K": 0.68, "a": 25, "b": 19, "d": 42},
    "mohr-coulomb": {"cohesion": 25, "friction_angle": 41},
    "mogi-coulomb": {"cohesion": 25, "friction_angle": 36},
    "li": {"sigma_c": 60, "m": 14, "n": 0.4},
}


def series_of(criterion, unit=1.0):
    sigma1 = criterion.strength(SIGMA2, SIGMA3)
    return StrengthData(sigma1=unit * sigma1, sigma2=unit * SIGMA2, sigma3=unit * SIGMA3)


@pytest.mark.parametrize("name", ROCKS)
def test_every_criterion_recovers_its_own_parameters(name):
    fit = fit_criterion(series_of(find_criterion(name).from_keys(**ROCKS[name])), name)
    assert fit.parameters == pytest.approx(ROCKS[name], rel=1e-5)
    assert fit.undetermined == fit.warnings == ()
    assert (fit.refusal is None) == (name != "mogi-coulomb")


@pytest.mark.parametrize("unit", [1e-4, 1e3])
def test_the_size_of_the_stresses_changes_nothing(unit):
    fit = fit_criterion(series_of(find_criterion("gao").from_keys(**ROCKS["gao"]), unit), "gao")
    assert [*fit.parameters.values()] == pytest.approx([0.68, 25 * unit, 19 * unit, 42 * unit], rel=1e-5)


def test_a_criterion_of_the_users_own_fits_too():
    class DruckerPrager(Criterion):
        name = "cone"
        k: float = parameter("intercept", "MPa", typical=1, above=0)
        alpha: float = parameter("slope", typical=0.1)

        def yield_function(self, I1, J2, theta):
            return J2**0.5 - self.alpha * I1 - self.k

    fit = fit_criterion(series_of(DruckerPrager(k=31, alpha=0.27)), DruckerPrager)
    assert fit.parameters == pytest.approx({"k": 31, "alpha": 0.27})


def test_values_and_standard_errors_match_an_independent_fit():
    data = que_tests(noise=6)
    values, covariance = curve_fit(lambda _, *keys: que_strength(*keys), SIGMA3, data.sigma1, [90, 10, 0.1])
    fit = fit_criterion(data, "que")
    assert [*fit.parameters.values()] == pytest.approx(values, rel=1e-5)
    assert [*fit.standard_errors.values()] == pytest.approx(np.sqrt(covariance.diagonal()), rel=1e-4)


def test_cross_validation_matches_leaving_one_out_of_a_straight_line():
    data = que_tests(noise=6).select(range(9))
    lines = [linregress(np.delete(data.sigma3, i), np.delete(data.sigma1, i)) for i in range(9)]
    expected = [line.intercept + line.slope * at for line, at in zip(lines, data.sigma3, strict=True)]
    assert fit_criterion(data, "mohr-coulomb").cross_predict() == pytest.approx(expected)


def test_error_measures_by_hand():
    errors = Errors.of(np.array([9.0, 99.0]), np.array([99.0, 99.0]))
    assert errors == Errors(*map(pytest.approx, (50 * 90 / 99, 0.5**0.5, 500, 1 - 8100 / 4050, 4050**0.5)))


def test_partial_correlations_are_those_of_residuals():
    data = que_tests(noise=15)

    def rest(y, x):
        return y - np.polyval(np.polyfit(x, y, 1), x)

    r2 = np.corrcoef(rest(data.sigma1, SIGMA3), rest(SIGMA2, SIGMA3))[0, 1]
    r3 = np.corrcoef(rest(data.sigma1, SIGMA2), rest(SIGMA3, SIGMA2))[0, 1]
    assert data.partial_correlations() == pytest.approx((r2, r3))
    assert que_tests(sigma2=SIGMA3).partial_correlations() == (None, None)


@pytest.mark.parametrize("name, key", [("que", "n"), ("priest", "mu")])
def test_triaxial_tests_leave_the_weight_of_sigma2_at_zero_with_a_warning(name, key):
    fit = fit_criterion(que_tests(sigma2=SIGMA3), name)
    assert fit.parameters == pytest.approx({"sigma_ci": 100, "mi": 12, key: 0})
    assert (fit.undetermined, fit.standard_errors[key]) == ((key,), None)
    assert f"cannot determine {key}, as σ2 = σ3" in fit.warnings[0]


def test_triaxial_tests_do_not_vouch_for_a_built_in_effect_of_sigma2():
    assert "untested" in fit_criterion(que_tests(sigma2=SIGMA3), "singh").warnings[0]
    assert fit_criterion(que_tests(sigma2=SIGMA3), "hoek-brown").warnings == ()


def test_one_confining_pressure_cannot_separate_cohesion_from_friction():
    fit = fit_criterion(StrengthData(sigma1=[100, 104, 98], sigma3=5), "mohr-coulomb")
    assert fit.standard_errors == {"cohesion": None, "friction_angle": None}
    assert "cannot determine cohesion, friction_angle" in fit.warnings[0]


def test_a_value_at_the_end_of_its_range_is_reported():
    data = StrengthData(sigma1=que_strength(100, 12, -0.05), sigma2=SIGMA2, sigma3=SIGMA3)
    fit = fit_criterion(data, "que")
    assert fit.parameters["n"] == 0
    assert "n lies at the end of its range" in fit.warnings[0]


def test_tension_tests_are_fitted_but_kept_out_of_relative_errors():
    tension = 50 * (12 - np.hypot(12, 2))  # Hoek and Brown's uniaxial tensile strength
    sigma3 = np.array([0.0, 10, 30])
    sigma1 = que_strength(100, 12, 0, sigma3, sigma3)
    fit = fit_criterion(
        StrengthData(sigma1=[0, *sigma1], sigma2=[0, *sigma3], sigma3=[tension, *sigma3]), "hoek-brown"
    )
    assert fit.parameters == pytest.approx({"sigma_ci": 100, "mi": 12})
    assert fit.errors.aarep < 1e-4 and "left out of AAREP" in fit.warnings[0]


@pytest.mark.parametrize(
    "name, keys, options",
    [
        ("hoek-brown", {"sigma_ci": 90, "mb": 9, "s": 1, "a": 0.6}, {"free": ["a"]}),
        ("hoek-brown", {"sigma_ci": 900, "gsi": 70, "mi": 9}, {"hold": {"gsi": 70}}),
        ("gao", {"cohesion": 30, "friction_angle": 38, "a": 12}, {"free": ["cohesion"]}),
        ("li", {"sigma_c": 60, "m": 14, "n": 0.4}, {"hold": {"sigma_ci": "measured", "m": 14}}),
    ],
)
def test_other_sets_of_keys(name, keys, options):
    fit = fit_criterion(series_of(find_criterion(name).from_keys(**keys)), name, **options)
    assert fit.parameters == pytest.approx(keys, rel=1e-5)


@pytest.mark.parametrize(
    "name, options, rows, message",
    [
        ("que", {}, [1, 4], "3 unknowns"),
        ("que", {"hold": {"nn": 1}}, range(12), "did you mean 'n'"),
        ("que", {"hold": {"n": 2}}, range(12), "out of range"),
        ("que", {"hold": {"mi": 9, "mb": 2}}, range(12), "together"),
        ("que", {"hold": {"n": 0}, "free": ["n"]}, range(12), "both held and fitted"),
        ("que", {"hold": {"sigma_ci": "measured"}}, range(1, 12), "no test is unconfined"),
        ("gao", {"hold": {"a": 5, "d": 2}}, range(12), "exceeds d"),
    ],
)
def test_impossible_requests_name_the_cause(name, options, rows, message):
    with pytest.raises(MaterialError, match=message):
        fit_criterion(que_tests().select(rows), name, **options)


@pytest.mark.parametrize("rock, least", [("ktb_amphibolite", 271_786), ("westerly_granite", 94_723)])
def test_gao_reaches_an_optimum_that_has_no_tensile_strength(rock, least):
    # `least` is from differential evolution on a separate implementation of the formula, with d ≥ a.
    fit = fit_criterion(published(rock), "gao")
    assert fit.errors.rmse**2 * len(fit.data) == pytest.approx(least, rel=2e-4)
    assert any("no tensile strength" in warning for warning in fit.warnings)


def test_ranking_finds_the_criterion_behind_the_tests_whatever_their_order():
    names, data = ["singh", "hoek-brown", "que", "mohr-coulomb"], que_tests(noise=1)
    forwards, backwards = (rank_criteria(data.select(rows), names) for rows in (range(12), range(11, -1, -1)))
    assert forwards.entries[0].fit.name == "que"
    unseen = [entry.cross_validated.rmse for entry in forwards.entries]
    assert unseen == sorted(unseen) == pytest.approx([e.cross_validated.rmse for e in backwards.entries])
    assert all(entry.cross_validated.rmse > entry.fit.errors.rmse for entry in forwards.entries)


def test_ranking_says_what_it_leaves_out_and_puts_unvalidated_fits_last():
    ranking = rank_criteria(que_tests().select([0, 5, 10]), ["gao", "que", "hoek-brown"])
    assert [(e.fit.name, e.cross_validated is None) for e in ranking.entries] == [
        ("hoek-brown", False),
        ("que", True),
    ]
    assert "4 unknowns" in ranking.left_out["gao"]


def test_a_cohesion_of_zero_counts_as_determined():
    fit = fit_criterion(
        StrengthData(sigma1=[0.3, 0.61, 1.25, 2.6], sigma3=[0.1, 0.2, 0.4, 0.8]), "mohr-coulomb"
    )
    assert fit.parameters["cohesion"] < 1e-5 and fit.undetermined == ()


def test_arrays_by_name_are_tests_and_anything_else_is_told_so():
    columns = {"sigma3": [0, 10, 20], "sigma1": [60, 90, 120]}
    assert fit_criterion(columns, "mohr-coulomb").parameters["friction_angle"] == pytest.approx(30)
    for wrong in ([[60, 0], [90, 10]], {"s1": [60], "s3": [0]}):
        with pytest.raises(MaterialError, match="arrays by name"):
            fit_criterion(wrong, "mohr-coulomb")

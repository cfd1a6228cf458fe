"""What a newcomer meets on `import rocklode`."""

import dataclasses
import doctest
import inspect
import re
import warnings

import numpy as np
import pytest

import rocklode

SIGMA3 = np.array([0, 30, 80, 150])
SIGMA1 = SIGMA3 + 100 * np.sqrt(10 * SIGMA3 / 100 + 1)


@pytest.fixture(scope="module")
def assessment():
    case = rocklode.read_case(rocklode.example_path("hoek-brown"))
    return rocklode.run_case(dataclasses.replace(case, title="<b>wall", warnings=("<b>doubt",)))


@pytest.mark.slow
@pytest.mark.parametrize("name", rocklode.__all__)
def test_the_example_of_a_name_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = getattr(rocklode, name)
    known = {**vars(inspect.getmodule(thing)), "rocklode": rocklode}
    example = doctest.DocTestParser().get_doctest(thing.__doc__, known, name, None, None)
    with warnings.catch_warnings():
        assert not doctest.DocTestRunner().run(example).failed


def is_exception(thing):
    return inspect.isclass(thing) and issubclass(thing, Exception)


def lacks(thing):
    """What its docstring should have, and has not. An exception needs only its meaning."""
    text = inspect.getdoc(thing)
    names = inspect.signature(thing).parameters if inspect.isfunction(thing) else ()
    missing = [name for name in names if not re.search(rf"\b{name}\b", text)]
    return missing + ["an example"] * (">>>" not in text and not is_exception(thing))


def test_every_name_has_its_parameters_and_an_example():
    assert not {name: gaps for name in rocklode.__all__ if (gaps := lacks(getattr(rocklode, name)))}


def test_what_a_function_returns_is_exported():
    exported = [getattr(rocklode, name) for name in rocklode.__all__]
    returned = {inspect.signature(each).return_annotation for each in exported if inspect.isfunction(each)}
    ours = {kind for kind in returned if dataclasses.is_dataclass(kind)}
    assert len(ours) > 10 and not ours - set(exported)


@pytest.mark.parametrize(
    ("call", "kind"),
    [
        (lambda: rocklode.Material.from_keys("que", sigma_ci=-1), rocklode.MaterialError),
        (lambda: rocklode.Slope(10, 95), rocklode.GeometryError),
        (lambda: rocklode.read_mesh("missing.msh"), rocklode.GeometryError),
        (lambda: rocklode.Water(), rocklode.ModelError),
        (lambda: rocklode.bishop("wall.toml", None), rocklode.ModelError),
        (lambda: rocklode.plot_result(2.4), rocklode.InputError),
        (lambda: rocklode.run_case({"slope": {}}), rocklode.InputError),
        (lambda: rocklode.fit_criterion(SIGMA3, SIGMA1), rocklode.InputError),
        (lambda: rocklode.fit_criterion(SIGMA1, "que"), rocklode.InputError),
        (lambda: rocklode.fit_criterion({"s1": SIGMA1, "sigma3": SIGMA3}, "que"), rocklode.InputError),
    ],
)
def test_input_error_catches_bad_input_to_every_package(call, kind):
    with pytest.raises(rocklode.InputError) as raised:
        call()
    assert isinstance(raised.value, kind) and isinstance(raised.value, ValueError)


def test_a_criterion_is_fitted_to_a_path_or_to_arrays(tmp_path):
    rows = np.column_stack([SIGMA3, SIGMA1])
    np.savetxt(tmp_path / "tests.csv", rows, delimiter=",", header="sigma3,sigma1", comments="")
    for data in (str(tmp_path / "tests.csv"), rows, (SIGMA1, SIGMA3, SIGMA3), [SIGMA3, SIGMA1]):
        found = rocklode.fit_criterion(data, "hoek-brown").parameters
        assert (found["sigma_ci"], found["mi"]) == pytest.approx((100, 10))


def test_a_bare_result_is_plotted(assessment):
    assert "factor of safety of 2.3" in rocklode.plot_result(assessment.result).axes[0].get_title("left")


def test_results_are_short_in_a_console_and_safe_in_a_notebook(assessment):
    result = dataclasses.replace(assessment.result, warnings=("<b>doubt",))
    for shown in (assessment, result, rocklode.preview_case(assessment.case)):
        assert len(repr(shown)) < 200
        assert "&lt;b&gt;doubt" in shown._repr_html_() and "<b>" not in shown._repr_html_()


def test_the_other_factors_stand_beside_the_main_one(assessment, tmp_path):
    from rocklode.slopes.report import write_report

    main = assessment.result.factor_of_safety
    result = dataclasses.replace(assessment.result, factor_with_elastic_sigma2=0.75 * main)
    compared = dataclasses.replace(assessment, result=result)
    write_report(compared, tmp_path / "report.html")
    for text in (compared.summary(), (tmp_path / "report.html").read_text("utf-8")):
        assert re.search(r"With elastic σ2\D+1\.79\d +\(-25\.0 %", text) and "With associated" not in text
    assert compared.as_dict()["factor_with_elastic_sigma2"] == 0.75 * main
    assert compared.as_dict()["factor_with_associated_flow"] is None

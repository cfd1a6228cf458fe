"""The papers' tables

Numbers printed by the authors of the criteria and charts, recomputed from their inputs.
"""

import functools
from collections.abc import Iterable, Iterator
from importlib import resources

import numpy as np

from constitutive import find_criterion
from constitutive.calibration import Relation, StrengthData, fit_criterion
from constitutive.calibration.measures import Errors
from constitutive.rock_mass.charts import Chart
from verification import printed
from verification.checks import Case, Check, Curve, Finding, Series

QUE, GAO, WAN = "Que et al. (2023)", "Gao et al. (2021)", "Wan, Wei & Shen (2016)"


def cases() -> Iterable[Case]:
    yield Case("que-relations", que_relations)
    yield Case("que-marble", que_marble)
    for name in printed.GAO:
        yield Case(f"gao-strengths-{name}", functools.partial(gao_strengths, name))
        yield Case(f"gao-fits-{name}", functools.partial(gao_fits, name))
    yield Case("wan-charts", wan_charts)


def shipped_tests(name: str) -> dict[float, StrengthData]:
    """The tests at each dip."""
    text = (resources.files("constitutive.calibration") / "examples" / f"{name}.csv").read_text("utf-8")
    rows = [line for line in text.splitlines() if line[:1].isdigit()]
    dip, sigma1, sigma2, sigma3 = np.loadtxt(rows, delimiter=",").T
    data = StrengthData(sigma1=sigma1, sigma2=sigma2, sigma3=sigma3, angle=dip, convention="dip")
    return {place["angle"]: data.select(rows) for place, rows in data.groups()}


def que_relations() -> Iterator[Finding]:
    for rock, (constants, values) in printed.QUE_RELATIONS.items():
        relation = Relation("que", dict(zip("ABCw", constants, strict=True)))
        for dip, mb in values.items():
            yield Check(f"mb of {rock} at {dip}°", mb, relation(dip), 0.006, f"{QUE}, Tables 5 and 6")


def que_marble() -> Iterator[Finding]:
    for dip, tests in shipped_tests("marble").items():
        mb, sigma_ci, n, aarep, rmsle = printed.QUE_MARBLE[dip]
        rock = find_criterion("que").from_keys(sigma_ci=sigma_ci, mi=mb, n=n)
        errors, source = Errors.of(tests.sigma1, rock.strength(tests.sigma2, tests.sigma3)), f"{QUE}, Table 6"
        yield Check(f"AAREP of marble at {dip:g}°, %", aarep, errors.aarep, 0.01, source, relative=False)
        hundredfold = errors.rmsle and 100 * errors.rmsle
        yield Check(f"100 RMSLE of marble at {dip:g}°", rmsle, hundredfold, 0.01, source, relative=False)


def _gao_strength(name: str, dip: float, tests: StrengthData) -> np.ndarray:
    keys = dict(zip("Kabd", printed.GAO[name].parameters[dip], strict=True))
    return np.asarray(find_criterion("gao").from_keys(**keys).strength(tests.sigma2, tests.sigma3))


def gao_strengths(name: str) -> Iterator[Finding]:
    table, series = printed.GAO[name], shipped_tests(name)
    for dip, tests in series.items():
        expected, computed = np.array(table.strengths[dip]), _gao_strength(name, dip, tests)
        worst = np.abs(computed - expected).argmax()
        label = f"σ1 of {name} at {dip:g}°, the worst of {len(tests)}, MPa"
        source = f"{GAO}, Table {table.number}"
        yield Check(label, expected[worst], computed[worst], table.tolerance, source, relative=False)


def gao_fits(name: str) -> Iterator[Finding]:
    """Our fit may be better than the printed one, so only an excess counts."""
    table, series = printed.GAO[name], shipped_tests(name)
    theirs, ours = [], []
    for dip, tests in series.items():
        theirs.append(np.sum((_gao_strength(name, dip, tests) - tests.sigma1) ** 2))
        ours.append(np.sum((fit_criterion(tests, "gao").predicted - tests.sigma1) ** 2))
        yield Check(
            f"Squared error of our fit to {name} at {dip:g}°, beyond that of the printed one, MPa²",
            expected=0,
            computed=max(ours[-1] - theirs[-1], 0),
            tolerance=0,
            source=f"{GAO}, Table {table.number}",
            relative=False,
            note=f"{ours[-1]:.4g} against {theirs[-1]:.4g}",
        )
    lines = (Series("printed parameters", [*series], theirs, exact=True), Series("our fit", [*series], ours))
    yield Curve(f"Gao's criterion on {name}", "Dip (degrees)", "Squared error in σ1 (MPa²)", lines)


def wan_charts() -> Iterator[Finding]:
    chart, source = Chart(), f"{WAN}, Table 1 and section 4.1"
    for (ratio, gsi, mi), (cohesion, rounding, friction_angle) in printed.WAN.items():
        point, place = chart.point(ratio, gsi, mi), f"σci/γH {ratio}, GSI {gsi}, mi {mi}"
        yield Check(f"φ at {place}", friction_angle, point.friction_angle, 0.04, source, relative=False)
        yield Check(f"c/σci at {place}", cohesion, point.cohesion_ratio, rounding, source, relative=False)

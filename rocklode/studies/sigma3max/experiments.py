"""The analyses behind the study's tables."""

import itertools
import math
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fem_driver import NoAnswer
from rocklode.studies.findings import Study
from rocklode.studies.planning.case_table import CaseTable
from rocklode.studies.planning.declarations import Place
from rocklode.studies.planning.keys import with_values
from rocklode.studies.planning.plan import Plan, read_plan
from rocklode.studies.planning.sampling import tidy
from rocklode.studies.run import run_study
from rocklode.studies.running.journal import RESULTS
from rocklode.studies.shipped import plan_path
from rocklode.studies.sigma3max.results import INPUTS, OWN, Results, Row, rules_of, setting_of

Case = Mapping[str, Any]
Analyse = Callable[[str, Plan], list[dict[str, Any]]]
SUBSET_ANGLES, SUBSET_GSI = (15, 30, 45, 60, 75), (20, 50, 80)
BASE = "hoek-brown"
QUE: dict[Place, Any] = {("material", "criterion"): "que", ("material", "n"): 0.15}
VARIANTS: dict[str, dict[Place, Any]] = {
    BASE: {},
    **{f"poisson {ratio}": {("material", "poisson"): ratio} for ratio in (0.2, 0.4)},
    **{f"k0 {ratio}": {("analysis", "k0"): ratio} for ratio in (0.5, 1, 2)},
    "domain x3": {("slope", "depth"): 300, ("slope", "front"): 450, ("slope", "back"): 750},
    "jiang-zhao": {("material", "criterion"): "jiang-zhao"},
    "que": QUE,
    "que b 0.3": {**QUE, ("analysis", "sigma2_ratio"): 0.3},
}
GAO_ROUNDING = 0.01  # a/d: small, so that Gao differs from Mohr–Coulomb through σ2 alone


def run_experiments(out: str | os.PathLike[str], **options: Any) -> Results:
    """Run about 1,000 slopes, as studies in folders under `out`. `options` are those of `run_study`."""

    def analyse(name: str, plan: Plan) -> list[dict[str, Any]]:
        study = run_study(plan, Path(out, name), report=bool(plan.source), **options)
        assert isinstance(study, Study)
        if missing := len(study.rows) - len(study.answered):
            raise NoAnswer(f"{missing} slopes have no answer: see {Path(out, name, RESULTS)}")
        return study.rows

    main, synthetic = read_plan(plan_path("sigma3max")), read_plan(plan_path("synthetic"))
    slopes = list(map(_row, _cases(main), analyse("slopes", main), strict=True))
    return Results(slopes, _variants(main.case, analyse), _judged(synthetic, slopes, analyse))


def _variants(case: Case, analyse: Analyse) -> list[Row]:
    """Gao has no rock-mass constants, so it and Mohr–Coulomb take each slope's equivalent c and φ."""
    subset = [
        with_values(case, {("slope", "angle"): angle, ("material", "gsi"): gsi})
        for angle, gsi in itertools.product(SUBSET_ANGLES, SUBSET_GSI)
    ]
    cases = [with_values(slope, changes) for changes in VARIANTS.values() for slope in subset]
    found = analyse("variants", _listed(cases))
    lines = [(row["equivalent_cohesion"], row["equivalent_friction_angle"]) for row in found[: len(subset)]]
    linear = [
        _linear(slope, criterion, *line)
        for criterion in ("mohr-coulomb", "gao")
        for slope, line in zip(subset, lines, strict=True)
    ]
    found = [*found, *analyse("variants-linear", _listed(linear))]
    names = itertools.product([*VARIANTS, "mohr-coulomb", "gao"], subset)
    return [{"variant": name, **_row(slope, row)} for (name, slope), row in zip(names, found, strict=True)]


def _judged(plan: Plan, slopes: Sequence[Row], analyse: Analyse) -> list[Row]:
    """Each synthetic slope again, in Mohr–Coulomb rock fitted up to each formula's σ3max."""
    rules, cases = rules_of(slopes), _cases(plan)
    rows = list(map(_row, cases, analyse("synthetic", plan), strict=True))
    linear, cells = [], []
    for case, row in zip(cases, rows, strict=True):
        setting = setting_of(row)
        limits = {rule.name: float(f"{rule.formula(setting):.6g}") for rule in rules}
        row |= {f"sigma3_max {name}": limit for name, limit in limits.items()}
        for name, limit in {**limits, OWN: row["sigma3_max"]}.items():
            line = setting.hoek_line(limit)
            linear.append(_linear(case, "mohr-coulomb", line.cohesion, line.friction_angle))
            cells.append((row, f"factor_of_safety {name}"))
    for (row, heading), found in zip(cells, analyse("synthetic-linear", _listed(linear)), strict=True):
        row[heading] = found["factor_of_safety"]
    return list(rows)


def _linear(case: Case, criterion: str, cohesion: float, friction_angle: float) -> Case:
    material = {
        "criterion": criterion,
        "cohesion": f"{tidy(cohesion)} MPa",
        "friction_angle": tidy(friction_angle),
        "unit_weight": case["material"]["unit_weight"],
    }
    if criterion == "gao":
        material["a"] = tidy(GAO_ROUNDING * cohesion / math.tan(math.radians(friction_angle)))
    return {**case, "material": material}


def _cases(plan: Plan) -> list[Case]:
    return [plan.document(variant) for variant in plan.variants]


def _listed(cases: Sequence[Case]) -> Plan:
    """A plan of whole cases."""
    places = (("slope",), ("material",), ("analysis",))
    rows = tuple({place: case.get(place[0], {}) for place in places} for case in cases)
    return Plan("σ3max study", "", Path(), {}, CaseTable((), places, rows), {}, {}, samples=1, seed=0)


def _row(case: Case, found: Row) -> dict[str, Any]:
    given = {**case["slope"], **case["material"]}
    inputs = {key: int(given[key]) if given[key] % 1 == 0 else given[key] for key in INPUTS}
    return inputs | {key: found[key] for key in ("factor_of_safety", "sigma3_max")}

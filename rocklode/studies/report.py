"""The HTML page of a study."""

import dataclasses
from pathlib import Path
from typing import Any

import tomlkit

from rocklode.presentation.pages import write_page
from rocklode.presentation.serialise import plain
from rocklode.studies import plots, summary
from rocklode.studies.findings import OUTPUTS, Study
from rocklode.studies.planning.keys import name_of
from rocklode.studies.planning.plan import Plan
from rocklode.studies.reliability.findings import Reliability
from rocklode.studies.reliability.plots import plot_importance

MAX_ROWS, MAX_DESIGN_POINTS = 500, 6


def write_report(study: Study | Reliability, path: Path) -> None:
    plan = study.plan
    common = {
        "title": plan.title,
        "source": Path(plan.source).name,
        "symbols": plan.shown.symbols,
        "warnings": [*map(plan.shown.message, study.warnings)],
        "varied": _varied(plan),
        "case": tomlkit.dumps(plain(plan.case)),
    }
    if isinstance(study, Reliability):
        write_page(path, "reliability.html", **common, **_of_reliability(study))
    else:
        write_page(path, "study.html", **common, **_of_slopes(study))


def _of_reliability(found: Reliability) -> dict[str, Any]:
    cases = sorted(
        (case for case in found.cases if case.design_points), key=lambda c: c.reliability_index or 0
    )
    points = [
        (summary.case_label(found.plan, case.at), found.point_rows(case), plot_importance(case))
        for case in cases[:MAX_DESIGN_POINTS]
    ]
    return {"facts": found.facts(), "cases": found.case_rows(), "points": points}


def _of_slopes(study: Study) -> dict[str, Any]:
    plan, drawn = study.plan, bool(study.answered)
    return {
        "facts": summary.facts(study),
        "correlated": bool(plan.correlations),
        "probabilities": summary.probability_rows(study) if plan.sampled else [],
        "distribution": plots.plot_distribution(study) if plan.sampled and drawn else None,
        "sensitivities": summary.sensitivity_rows(study),
        "bars": plots.plot_sensitivities(study) if plan.sampled and drawn else None,
        "trends": {summary.TITLES[name]: plots.plot_against_keys(study, name) for name in OUTPUTS if drawn},
        "slopes": summary.slope_rows(study)[: MAX_ROWS + 1],
        "count": len(study.rows),
    }


def _varied(plan: Plan) -> list[tuple[str, str]]:
    texts = {place: f"from the table of {len(plan.table.rows)} cases" for place in plan.table.places}
    texts |= {
        place: f"{', '.join(str(value).removesuffix('.0') for value in values):.400}"
        for place, values in plan.grid.items()
    }
    for place, sampled in plan.sampled.items():
        given = dataclasses.asdict(sampled.distribution).items()
        numbers = [
            f"{key} {value:g} {sampled.unit}".strip() for key, value in given if isinstance(value, float)
        ]
        texts[place] = f"{sampled.distribution.kind}: {', '.join(numbers)}"
    pairs = [
        (" and ".join(map(name_of, pair)), f"correlation {rho:g}") for pair, rho in plan.correlations.items()
    ]
    return [(name_of(place), text) for place, text in texts.items()] + pairs

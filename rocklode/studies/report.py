"""The HTML page of a study."""

from pathlib import Path

import tomli_w

from rocklode.presentation.pages import write_page
from rocklode.studies import plots, summary
from rocklode.studies.findings import OUTPUTS, Study
from rocklode.studies.planning.keys import name_of

MAX_ROWS = 500


def write_report(study: Study, path: Path) -> None:
    plan, drawn = study.plan, bool(study.answered)
    write_page(
        path,
        "study.html",
        title=plan.title,
        source=Path(plan.source).name,
        symbols=plan.shown.symbols,
        facts=summary.facts(study),
        warnings=[*map(plan.shown.message, study.warnings)],
        probabilities=summary.probability_rows(study) if plan.sampled else [],
        distribution=plots.plot_distribution(study) if plan.sampled and drawn else None,
        sensitivities=summary.sensitivity_rows(study),
        bars=plots.plot_sensitivities(study) if plan.sampled and drawn else None,
        trends={summary.TITLES[name]: plots.plot_against_keys(study, name) for name in OUTPUTS if drawn},
        varied=_varied(study),
        case=tomli_w.dumps(plan.case),
        slopes=summary.slope_rows(study)[: MAX_ROWS + 1],
        count=len(study.rows),
    )


def _varied(study: Study) -> list[tuple[str, str]]:
    plan = study.plan
    texts = {place: f"from the table of {len(plan.table.rows)} cases" for place in plan.table.places}
    texts |= {
        place: f"{', '.join(str(value).removesuffix('.0') for value in values):.400}"
        for place, values in plan.grid.items()
    }
    for place, sampled in plan.sampled.items():
        given = vars(sampled.distribution).items()
        numbers = [
            f"{key} {value:g} {sampled.unit}".strip() for key, value in given if isinstance(value, float)
        ]
        texts[place] = f"{sampled.distribution.kind}: {', '.join(numbers)}"
    return [(name_of(place), text) for place, text in texts.items()]

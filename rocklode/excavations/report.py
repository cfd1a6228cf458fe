"""The HTML report of an excavation."""

from pathlib import Path

from rocklode.excavations import plots
from rocklode.excavations.outcome import ExcavatedCase, point_rows, reduction_facts, stage_rows
from rocklode.presentation.pages import write_page
from rocklode.slopes import inputs
from rocklode.slopes.loads import bolt_cells, bolt_headings
from rocklode.slopes.plots.model import plot_model
from rocklode.slopes.report import material_tables

AT_CAPACITY = {"bar": "the bar", "plate": "the plate", "bond": "part of the bond", "none": "–"}


def write_report(found: ExcavatedCase, path: Path) -> None:
    case, result = found.case, found.result
    stages, reduction = result.stages, result.reduction
    failure = result.failed_stage and result.failed_stage.reason
    write_page(
        path,
        "excavation.html",
        title=case.title or "Excavation",
        file=Path(case.source).name,
        symbols=case.shown.symbols,
        is_dug=bool(case.excavation),
        failure=failure and case.shown.message(failure),
        warnings=[case.shown.message(warning) for warning in result.warnings if warning != failure],
        stages=stages and (stage_rows(found), plots.plot_stages(found)),
        along_wall=stages[-1].sigma2_along_wall if stages else None,
        points=stages and result.points and (point_rows(found), plots.plot_points(found)),
        bolts=stages and stages[-1].bolts and (_bolt_rows(found), plots.plot_bolts(found)),
        reduction=reduction
        and (reduction_facts(found), plots.plot_curves(case, reduction), plots.plot_slide(case, reduction)),
        model=plot_model(case),
        model_facts=inputs.model_facts(case),
        material_tables=material_tables(case),
    )


def _bolt_rows(found: ExcavatedCase) -> list[list[str]]:
    """At the last stage that stands."""
    units, bolts = found.case.shown, found.result.stages[-1].bolts
    rows = [[*bolt_cells(bolt, units), AT_CAPACITY[bolt.limit]] for bolt in bolts]
    return [[*bolt_headings(units), "At capacity"], *rows]

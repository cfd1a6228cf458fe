"""Analysing a case, and writing its folder of results."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from fem_driver.post.result import Level, SlopeResult
from rocklode.cases import Case
from rocklode.cases.reader import as_case
from rocklode.errors import located
from rocklode.presentation.output import optional_folder
from rocklode.presentation.serialise import write_csv, write_json
from rocklode.slopes.assessment import Assessment
from rocklode.slopes.fields import LOWER_BOUND, SEEPAGE, write_fields
from rocklode.slopes.structures import ROCK
from verification import BishopNotApplicable, BishopResult, bishop
from verification.limit_equilibrium.comparison import check_comparable

REPORT, MECHANISMS = "report.html", "mechanisms.png"
OURS = "|".join(map(re.escape, (LOWER_BOUND, SEEPAGE, MECHANISMS)))
SURFACE_COLUMNS = ("x", "y", "distance", "sigma1", "sigma3", "counted", "region", "mode")


def run_case(
    case: Case | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Level], None] | None = None,
) -> Assessment:
    """Analyse a case as `rocklode slope` does, and check it by Bishop's method where that applies.

    Args:
        case: a Case, or the path of a case file.
        out: a folder for report.html, result.json, result.png, result.vtu and failure_surface.csv, with
            bounds lower_bound.vtu, with seepage seepage.vtu, and with mechanisms mechanisms.png.
            All of them are written, or none.
        progress: called with a Level after each mesh.

    Returns:
        An Assessment, whose `result` is the SlopeResult.

    Raises:
        InputError: for a case that cannot be used, or a folder that cannot be written.
        NoAnswer: where there is no factor of safety, or it could not be found.

    >>> round(run_case(rocklode.example_path("hoek-brown")).result.factor_of_safety, 1)
    2.4
    """
    case = as_case(case)
    with optional_folder(out, OURS) as folder:
        with located(case.source):
            result = case.analyse(progress)
            assessment = Assessment(case, result, _bishop(case, result))
        if folder:
            _write(assessment, folder)
    return assessment


def _bishop(case: Case, result: SlopeResult) -> BishopResult | str:
    if case.bolts or case.cracks:
        return "it takes no bolts" if case.bolts else "its circles cannot follow cracks"
    try:
        circle = bishop(
            case.geometry, case.materials, loads=case.loads, analysis=case.analysis, faults=case.faults
        )
        check_comparable(circle, result)
    except BishopNotApplicable as reason:
        return str(reason)
    return circle


def _write(assessment: Assessment, folder: Path) -> None:
    from rocklode.presentation.figures import save_figure
    from rocklode.slopes.plots.result import plot_result
    from rocklode.slopes.plots.scales import plot_scales
    from rocklode.slopes.report import write_report

    write_json(folder / "result.json", assessment.as_dict())
    _write_surface(assessment, folder / "failure_surface.csv")
    write_fields(assessment.result, folder)
    save_figure(plot_result(assessment), folder / "result.png")
    if assessment.case.analysis.mechanisms:
        save_figure(plot_scales(assessment), folder / MECHANISMS)
    write_report(assessment, folder / REPORT)


def _write_surface(assessment: Assessment, path: Path) -> None:
    (x, y), on = assessment.result.failure_surface.T, assessment.result.surface_stresses
    modes = on.modes or [ROCK] * len(x)
    rows = zip(
        x, y, on.distance, on.sigma1, on.sigma3, on.counted.astype(int), on.regions, modes, strict=True
    )
    write_csv(path, SURFACE_COLUMNS, rows)

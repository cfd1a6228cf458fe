"""Excavating a case, and writing its folder of results."""

import dataclasses
import os
from collections.abc import Callable

from fem_driver import analyse_excavation
from rocklode.cases import Case
from rocklode.cases.reader import as_case
from rocklode.errors import InputError, located
from rocklode.excavations.files import OURS, write_files
from rocklode.excavations.outcome import ExcavatedCase
from rocklode.presentation.output import optional_folder

REPORT = "report.html"


def excavate_case(
    case: Case | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    reduce: bool = False,
    progress: Callable[[str], None] | None = None,
) -> ExcavatedCase:
    """Cut a case in stages, as `rocklode excavate` does.

    Args:
        case: a Case that has an `excavation`, or the path of such a case file.
        out: a folder for report.html, excavation.json, points.csv, bolts.csv, curve.csv, and a VTU file for
            each stage, which stages.pvd lists. All of them are written, or none.
        reduce: goes on to reduce the strength of the final wall. The case then needs no excavation: without
            one, its weight is turned on as it stands.
        progress: called with a few words as each part of the work begins.

    Returns:
        An ExcavatedCase, whose `result` is the ExcavationResult.

    Raises:
        InputError: for a case that cannot be used, or a folder that cannot be written.
        NoAnswer: where the in-situ stress could not be found.

    >>> found = excavate_case(rocklode.example_path("excavation"))
    >>> [stage.floor for stage in found.result.stages]
    [75.0, 50.0, 25.0, 0.0]
    """
    case = as_case(case)
    with optional_folder(out, OURS) as folder:
        with located(case.source):
            found = _analysed(case, reduce, progress)
        if folder:
            from rocklode.excavations.report import write_report  # loads matplotlib

            write_files(found, folder)
            write_report(found, folder / REPORT)
    return found


def _analysed(case: Case, reduce: bool, progress: Callable[[str], None] | None) -> ExcavatedCase:
    if not (case.excavation or reduce):
        raise InputError(
            "the case has no [excavation]: add one, with original_ground, stages and k0. "
            "To reduce the strength of the section as it stands, use --reduce"
        )
    result = analyse_excavation(
        case.geometry,
        case.materials,
        case.excavation,
        reduce=reduce,
        loads=case.loads,
        analysis=case.analysis,
        progress=progress,
        faults=case.faults,
        azimuth=case.azimuth,
        cracks=case.cracks,
        bolts=case.bolts,
    )
    warnings = [each for each in (*case.warnings, *result.warnings) if each not in case.confirmed]
    keys = case.material_keys
    if estimated := [f"'{name}'" for name in keys if "young" not in keys[name]]:
        warnings.append(
            f"young is estimated from gsi in {', '.join(estimated)}. Movements are in inverse proportion to "
            "it: give young where it is known."
        )
    return ExcavatedCase(case, dataclasses.replace(result, warnings=tuple(dict.fromkeys(warnings))), reduce)

"""The jobs on a material: ranking the criteria on laboratory tests, fitting one, and exporting it."""

import io
import warnings
import zipfile
from collections.abc import Mapping
from typing import Any

from constitutive import find_criterion
from constitutive.calibration import Fit, StrengthData, WeakPlaneFit
from constitutive.calibration.least_squares.unknowns import own_key
from constitutive.calibration.orientation.weak_plane import PLANE_KEYS
from constitutive.calibration.ranking import Entry
from constitutive.export import generate_routine
from constitutive.yield_function import declared_keys
from rocklode.app.files.folder import Folder
from rocklode.app.jobs.news import Tell
from rocklode.calibration import plots
from rocklode.calibration.laboratory_table import read_rocks
from rocklode.calibration.outcome import Calibration
from rocklode.calibration.run import calibrate, example_tests
from rocklode.calibration.summary import data_text, meaning, parameter_row, remarks_on
from rocklode.cases.materials import material_from
from rocklode.cases.parsing.table import Table
from rocklode.errors import InputError, located
from rocklode.exporting import assumptions
from rocklode.presentation.figures import figure_bytes
from rocklode.presentation.formatting import significant
from rocklode.presentation.pages import data_uri
from rocklode.units import quantity

#: Where the tests come from, and how they are read and fitted.
Source = Mapping[str, Any]
READING = ("angle", "unit", "sheet", "decimal", "encoding")
GIVEN = {"gsi": "", "disturbance": "", "unit_weight": "kN/m3"}


def rank(folder: Folder, tell: Tell, source: Source) -> None:
    rocks = _rocks(folder, source)
    data = _chosen(rocks, source)
    reading = getattr(data, "reading", None)
    lines = [*data_text(data).splitlines(), *([f"Read {reading.text()}"] if reading else [])]
    tell("tests", rocks=list(rocks), lines=lines, has_angles=bool(data.orientations))
    found = calibrate(data, **_options(source), progress=lambda name: tell("progress", criterion=name))
    assert found.ranking
    entries = [*map(_entry, found.ranking.entries)]
    tell("ranking", entries=entries, best=found.fit.name, left_out=[*found.ranking.left_out.values()])


def fit(folder: Folder, tell: Tell, source: Source, criterion: str, given: Mapping[str, Any]) -> None:
    """One criterion through the tests. `given` holds the keys that tests cannot supply."""
    with warnings.catch_warnings(action="ignore"):  # the ranking has told them
        data = _chosen(_rocks(folder, source), source)
    keys = Table(given).numbers(**GIVEN)
    options, kind = _options(source), find_criterion(criterion)
    if own_key(kind, "sigma_ci") not in declared_keys(kind):
        options["hold"] = None
    found = calibrate(data, criterion, **options, **keys)
    tell(
        "fit",
        material=found.material_keys,
        parameters=_parameters(found),
        meaning=meaning(found.fit, found.given),
        warnings=found.warnings,
    )
    draw = plots.plot_weak_plane if isinstance(found.fit, WeakPlaneFit) else plots.plot_strength
    tell("plot", picture=data_uri(figure_bytes(draw(found.fit), "svg"), "svg"))  # type: ignore[arg-type]


def export(
    folder: Folder, tell: Tell, material: Mapping[str, Any], target: str, stress_unit: str, vertical: str
) -> None:
    """The files of `rocklode export`, as one archive."""
    folder.check_document(material, folder.root)
    table = Table(material, "[material]", folder.root)
    built = material_from(table)
    routine = generate_routine(built, target, stress_unit=stress_unit, vertical=vertical)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as files:
        for name, text in routine.files.items():
            files.writestr(name, text)
    for warning in (*table.warnings, *assumptions(table.keys, routine)):
        tell("warning", message=warning)
    tell("file", name=f"{built.criterion.name}-{target}.zip", type="application/zip", data=archive.getvalue())


def _rocks(folder: Folder, source: Source) -> dict[str, StrengthData]:
    path = example_tests(source["example"]) if source.get("example") else folder.path(source["name"])
    options = {key: source[key] for key in READING if source.get(key)}
    pairs = [[word.strip() for word in item.split("=", 1)] for item in _items(source, "columns")]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("give each column as ROLE=HEADING, such as sigma3=Pc")
    return read_rocks(path, columns=dict(pairs), ignore=_items(source, "ignore"), **options)


def _items(source: Source, key: str) -> list[str]:
    return [item.strip() for item in source.get(key, "").split(",") if item.strip()]


def _chosen(rocks: Mapping[str, StrengthData], source: Source) -> StrengthData:
    return rocks.get(source.get("rock", ""), next(iter(rocks.values())))


def _options(source: Source) -> dict[str, Any]:
    held = source.get("sigma_ci")
    with located("sigma_ci"):
        hold = (
            None
            if held in (None, "")
            else {"sigma_ci": held if held == "measured" else quantity(held, "MPa")}
        )
    return {
        "hold": hold,
        "objective": source.get("objective") or "squares",
        "joints": bool(source.get("joints")),
    }


def _entry(entry: Entry) -> dict[str, Any]:
    unseen, errors = entry.cross_validated, entry.fit.errors
    return {
        "criterion": entry.fit.name,
        "unknowns": entry.unknowns,
        "error": (unseen or errors).rmse,
        "unseen": significant(round(unseen.rmse, 6) if unseen else None),
        "fitted": significant(round(errors.rmse, 6)),
        "remarks": remarks_on(entry),
    }


def _parameters(found: Calibration) -> list[tuple[str, str]]:
    fitted = found.fit
    if not isinstance(fitted, Fit):
        values = fitted.parameters.items()
        return [(k, f"{v:.5g}" if isinstance(v, float) else "varies with the angle") for k, v in values]
    keys = [*fitted.parameters, *(PLANE_KEYS if isinstance(fitted, WeakPlaneFit) else ())]
    rows = {key: parameter_row(fitted, key) for key in keys}
    return [(key, value + f" ({remark})" * bool(remark)) for key, (_, value, remark) in rows.items()]

"""A calibration in words and tables."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np

from constitutive.calibration import Fit, JointFit, Ranking, Relation, StrengthData, WeakPlaneFit
from constitutive.calibration.data import CONVENTIONS, place_text
from constitutive.calibration.measures import Errors
from constitutive.calibration.orientation.weak_plane import PLANE_KEYS
from constitutive.calibration.ranking import Entry
from constitutive.criteria.criterion import declared_keys
from rocklode.calibration.weak_plane import Alternative
from rocklode.presentation.console import columns
from rocklode.presentation.formatting import significant

INDENT = "  "


def summary(
    fit: Fit | JointFit,
    ranking: Ranking | None,
    cross_validated: Errors | None,
    given: Mapping[str, float | str],
    alternatives: Sequence[Alternative] = (),
) -> str:
    parts = [data_text(fit.data)]
    if ranking:
        parts.append(_ranking(ranking, isinstance(fit, JointFit)))
    if isinstance(fit, JointFit):
        parts += [_orientations(fit), _comparison(fit), _model(fit)]
    else:
        parts.append(f"{fit.name}\n{columns((parameter_row(fit, key) for key in fit.parameters), INDENT)}")
    if isinstance(fit, WeakPlaneFit):
        title = f"Plane of weakness, on which {fit.slides.sum()} of the tests fail"
        parts.append(f"{title}\n{columns((parameter_row(fit, key) for key in PLANE_KEYS), INDENT)}")
    rows = [("", "AAREP, %", "RMSLE", "MAPE, %", "R²", "RMS, MPa"), ("Fitted", *_errors(fit.errors))]
    if cross_validated:
        label = "Cross-validated" + (", at each angle" if isinstance(fit, JointFit) else "")
        rows.append((label, *_errors(cross_validated)))
    parts += [
        columns(rows),
        _alternatives(alternatives),
        "\n".join(textwrap.fill(line, 100) for line in meaning(fit, given)),
    ]
    return "\n\n".join(filter(None, parts))


def residual_summary(fit: Fit) -> str:
    title = f"Residual strength, from {len(fit.data)} tests; RMS error {significant(fit.errors.rmse)} MPa"
    return f"{title}\n{columns((parameter_row(fit, key) for key in fit.parameters), INDENT)}"


def data_text(data: StrengthData) -> str:
    def span(values: np.ndarray) -> str:
        return f"{values.min():.4g} to {values.max():.4g}"

    middle = f"σ2 {span(data.sigma2)}" if (data.sigma2 > data.sigma3).any() else "σ2 = σ3"
    count = f"{len(data)} tests" if len(data) > 1 else "1 test"
    lines = [f"{count}: σ1 {span(data.sigma1)}, {middle}, σ3 {span(data.sigma3)} MPa"]
    if data.angle is not None:
        lines.append(f"β is the joints' {CONVENTIONS[str(data.convention)]}, {span(data.angle)}°")
    r2, r3 = data.partial_correlations()
    if r2 is not None:
        lines.append(f"Partial correlation of σ1 with σ2, r2 = {r2:.3f}, and with σ3, r3 = {r3:.3f}")
    return "\n".join(lines)


def meaning(fit: Fit | JointFit, given: Mapping[str, float | str]) -> list[str]:
    """What the material stands for. The material file says the same."""
    keys = fit.parameters
    if "gsi" in given:
        lines = [f"The material is a rock mass: GSI {given['gsi']:g} reduces the fitted, intact values."]
    elif "mi" in keys and "gsi" not in keys:
        lines = ["These values describe intact rock. A slope needs the rock mass: add its gsi (--gsi)."]
    else:
        lines = ["These values describe the specimens, not a rock mass; no GSI applies to them."]
    if place := {of: float(given[key]) for of in ("angle", "direction") if (key := f"joint_{of}") in given}:
        is_weakest = isinstance(fit, JointFit) and place == fit.weakest
        where = place_text(place) + ", the weakest at low confinement" * is_weakest
        lines.append(f"The material takes its values at {where}, and is then isotropic.")
    if isinstance(fit, WeakPlaneFit):
        lines.append(
            "The joints need their dip in the field. Their cohesion is that of intact specimens: "
            "lower it where the planes have parted."
        )
    return lines


def _alternatives(alternatives: Sequence[Alternative]) -> str:
    if len(alternatives) < 2:
        return "The tests at each angle are too few to compare this with the relations." * len(alternatives)
    rows = [(a.model, a.constants, _rms(a.errors), _fixed(a.errors.aarep)) for a in alternatives]
    title = "Beside the relations of the angle, which cannot slide along a plane in a slope"
    return f"{title}\n{columns([('', 'Constants', 'RMS, MPa', 'AAREP, %'), *rows], INDENT)}"


def _errors(errors: Errors) -> tuple[str, ...]:
    r_squared = "–" if errors.r_squared is None else f"{errors.r_squared:.3f}"
    return _fixed(errors.aarep), _fixed(errors.rmsle, 4), _fixed(errors.mape), r_squared, _rms(errors)


def _fixed(value: float | None, decimals: int = 2) -> str:
    return "–" if value is None else f"{value:.{decimals}f}"


def _rms(errors: Errors) -> str:
    return significant(round(errors.rmse, 6))


def unit_of(fit: Fit, key: str) -> str:
    return (declared_keys(type(fit.criterion)) | PLANE_KEYS)[key].unit


def parameter_row(fit: Fit, key: str) -> tuple[str, str, str]:
    """Its name, its value with error and unit, and a remark."""
    error, unit = fit.standard_errors.get(key), unit_of(fit, key)
    spread = "" if error is None else f" ± {significant(round(error, 9), 2)}"
    remark = "held" if key in fit.held else "not determined by the data" if key in fit.undetermined else ""
    name = key.removeprefix("joints.")
    value = fit.joints[name] if isinstance(fit, WeakPlaneFit) and key in PLANE_KEYS else fit.parameters[key]
    return name, f"{value:.5g}{spread} {unit}".strip(), remark


def _ranking(ranking: Ranking, is_jointed: bool) -> str:
    rows: list[Sequence[object]] = [
        ("", "", "RMS, MPa", "", "AAREP, %"),
        ("Criterion", "Unknowns", "unseen", "fitted", "unseen", "fitted", "R²", ""),
    ]
    for entry in ranking.entries:
        (aarep, *_, r_squared, rms), unseen = _errors(entry.fit.errors), entry.cross_validated
        unseen_rms, unseen_aarep = (_rms(unseen), _fixed(unseen.aarep)) if unseen else "––"
        rows.append(
            (
                entry.fit.name,
                entry.unknowns,
                unseen_rms,
                rms,
                unseen_aarep,
                aarep,
                r_squared,
                "; ".join(remarks_on(entry)),
            )
        )
    title = (
        "Ranked by the error in σ1 on unseen tests (cross-validation)" + ", fitted at each angle" * is_jointed
    )
    return "\n".join(
        [title, columns(rows, INDENT), *(f"{INDENT}Left out: {why}" for why in ranking.left_out.values())]
    )


def remarks_on(entry: Entry) -> list[str]:
    loose = dict.fromkeys(key for fit in entry.fits for key in fit.undetermined)
    remarks = ["no yield surface"] * (not entry.is_yield_surface)
    return remarks + [f"{', '.join(loose)} undetermined"] * bool(loose)


def _orientations(fit: JointFit) -> str:
    def cell(own: Fit, key: str) -> str:
        error = own.standard_errors.get(key)
        spread = " ?" if key in own.undetermined else "" if error is None else f" ± {significant(error, 2)}"
        return f"{own.parameters[key]:.4g}{spread}"

    keys = list(fit.fits[0].parameters)
    rows = [
        (place_text(place), len(own.data), *(cell(own, key) for key in keys), _fixed(own.errors.aarep))
        for place, own in zip(fit.places, fit.fits, strict=True)
    ]
    legend = f"\n{INDENT}? not determined by the data" * any(own.undetermined for own in fit.fits)
    table = columns([("", "Tests", *keys, "AAREP, %"), *rows], INDENT)
    return f"{fit.name} at each orientation\n{table}{legend}"


def _comparison(fit: JointFit) -> str:
    """A row for each relation and a column for each key."""
    table: dict[tuple[str, int], dict[str, str]] = {}
    for key, found in fit.comparison.items():
        for relation, errors in found:
            table.setdefault((_name(relation), len(relation.constants)), {})[key] = _fixed(errors.aarep)
    rows = [(*name, *(cells[key] for key in fit.comparison)) for name, cells in sorted(table.items())]
    title = "AAREP of each relation through these values, % (choose one with --relation)"
    return f"{title}\n{columns([('', 'Constants', *fit.comparison), *rows], INDENT)}" if rows else ""


def _name(relation: Relation) -> str:
    return relation.name + (" of α" if relation.of == "direction" else "")


def _model(fit: JointFit) -> str:
    def text(relation: Relation) -> str:
        if relation.name == "table":
            return f"{_name(relation)} of the values above, joined by straight lines"
        return f"{_name(relation)}: " + ", ".join(f"{k} = {v:.5g}" for k, v in relation.constants.items())

    rows = [
        (key, " × ".join(map(text, value)) if isinstance(value, tuple) else f"{value:.5g}")
        for key, value in fit.model.keys.items()
    ]
    return f"The material\n{columns(rows, INDENT)}"

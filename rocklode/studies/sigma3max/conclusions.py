"""What the study's tables show."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from constitutive.rock_mass.fitted import ANGLE_COEFFICIENTS, FITTED_RULES, FULL_COEFFICIENTS
from rocklode.presentation.console import columns
from rocklode.presentation.serialise import stamp
from rocklode.studies.sigma3max.results import OWN, Results, Row, coefficients_of, rules_of, setting_of
from rocklode.studies.statistics import variance_share

FACTORS = ("angle", "gsi", "sigma_ci", "mi")
OUTPUTS = ("factor_of_safety", "sigma3_max")


def conclusions(results: Results) -> dict[str, Any]:
    """What `rocklode sigma3max --json` prints. Errors and changes are relative."""
    simple, full = coefficients_of(results.slopes)
    rules, measured = rules_of(results.slopes), column(results.slopes, "sigma3_max")
    names, settings = [rule.name for rule in rules], [setting_of(row) for row in results.slopes]
    inside = [row for row in results.synthetic if not FITTED_RULES[-1].warnings(setting_of(row))]
    return {
        **stamp("sigma3max", 1),
        "slopes": len(results.slopes),
        "coefficients": dict(zip(names[-2:], (simple, full), strict=True)),
        "coefficients_are_those_in_use": (simple, full) == (ANGLE_COEFFICIENTS, FULL_COEFFICIENTS),
        "influence": {key: _influence(results.slopes, key) for key in FACTORS},
        "fit": {
            rule.name: _errors(np.array([*map(rule.formula, settings)]) / measured - 1) for rule in rules
        },
        "synthetic": _judgement(results.synthetic, names),
        "synthetic_within_range": _judgement(inside, names),
        "variants": _variants(results.variants),
    }


def summary(found: dict[str, Any]) -> str:
    """`conclusions` as text."""
    (a, p), full = found["coefficients"].values()
    formulas = [
        ("fitted-angle", f"σ3max/(γH) = {a:.3f} / tan^{p:.3f} β"),
        ("fitted-full", "σ3max/(γH) = {:.3f} cos^{:.3f} β / sin^{:.3f} β + {:.3f} t^{:.3f}".format(*full)),
        ("", "with t = s σci/(mb γH)"),
    ]
    state = "are" if found["coefficients_are_those_in_use"] else "differ from"
    tables: dict[str, Sequence[tuple[str, ...]]] = {
        f"Fitted to {found['slopes']} slopes; the coefficients {state} those in use": formulas,
        "What governs σ3max": influence_rows(found),
        "Error in σ3max on the fitted slopes, %": [
            ("Formula", "Mean", "Lowest", "Highest"),
            *((name, *_cells(errors)) for name, errors in found["fit"].items()),
        ],
        **{
            f"Error on {which.format(found[key]['slopes'])}, %; F is with the equivalent c and φ": error_rows(
                found[key]
            )
            for key, which in (
                ("synthetic", "{} synthetic slopes"),
                ("synthetic_within_range", "the {} of them within our formulas' range"),
            )
        },
        "Change on a subset, %: median (lowest to highest)": variant_rows(found),
    }
    return "\n\n".join(f"{title}\n{columns(rows, '  ')}" for title, rows in tables.items())


def influence_rows(found: dict[str, Any]) -> list[tuple[str, ...]]:
    rows = [
        (
            "Key",
            "Range",
            "Variance of ln σ3max, %",
            "Of that left at one angle, %",
            "σ3max, last level over first",
        )
    ]
    for key, each in found["influence"].items():
        shares = (
            f"{100 * s:.1f}" if s else "–" for s in (each["variance_share"], each["share_at_one_angle"])
        )
        rows.append(
            (key, "{:g} to {:g}".format(*each["range"]), next(shares), next(shares), f"{each['ratio']:.2f}")
        )
    return list(rows)


def error_rows(judgement: dict[str, Any]) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [
        ("σ3max from", "σ3max: mean", "lowest", "highest", "F: mean", "lowest", "highest")
    ]
    for name, errors in judgement["errors"].items():
        rows.append((name, *_cells(errors["sigma3_max"]), *_cells(errors["factor_of_safety"])))
    return rows


def variant_rows(found: dict[str, Any]) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("Variant", "Against", "Factor of safety", "σ3max")]
    for name, each in found["variants"].items():
        changes = ([100 * each[output][key] for key in ("median", "lowest", "highest")] for output in OUTPUTS)
        rows.append((name, each["against"], *("{:+z.0f} ({:+z.0f} to {:+z.0f})".format(*c) for c in changes)))
    return rows


def column(rows: Sequence[Row], heading: str) -> np.ndarray:
    return np.array([row[heading] for row in rows])


def relative_errors(synthetic: Sequence[Row], output: str, formula: str) -> np.ndarray:
    return column(synthetic, f"{output} {formula}") / column(synthetic, output) - 1


def _influence(slopes: Sequence[Row], key: str) -> dict[str, Any]:
    """The slopes share one γ H. `ratio` compares the geometric means at the key's last and first levels."""
    levels, angles, logarithm = (
        column(slopes, key),
        column(slopes, "angle"),
        np.log(column(slopes, "sigma3_max")),
    )
    left = logarithm - [logarithm[angles == angle].mean() for angle in angles]
    first, last = (logarithm[levels == level].mean() for level in (levels.min(), levels.max()))
    return {
        "range": (levels.min(), levels.max()),
        "variance_share": variance_share(levels.tolist(), logarithm.tolist()),
        "share_at_one_angle": None if key == "angle" else variance_share(levels.tolist(), left.tolist()),
        "ratio": np.exp(last - first),
    }


def _judgement(rows: Sequence[Row], names: list[str]) -> dict[str, Any]:
    errors: dict[str, dict[str, Any]] = {
        name: {output: _errors(relative_errors(rows, output, name)) for output in OUTPUTS} for name in names
    }
    errors[OWN] = {"factor_of_safety": _errors(relative_errors(rows, OUTPUTS[0], OWN)), "sigma3_max": None}
    return {"slopes": len(rows), "errors": errors}


def _variants(rows: Sequence[Row]) -> dict[str, Any]:
    groups = {
        name: [row for row in rows if row["variant"] == name] for name in column(rows, "variant").tolist()
    }
    base, *others = groups
    found = {}
    for name in others:
        against = "mohr-coulomb" if name == "gao" else base
        changes = {key: column(groups[name], key) / column(groups[against], key) - 1 for key in OUTPUTS}
        found[name] = {"against": against, **{key: _errors(change) for key, change in changes.items()}}
    return found


def _errors(errors: np.ndarray) -> dict[str, float]:
    """`mean` is that of their sizes."""
    return {
        "mean": float(np.abs(errors).mean()),
        "median": float(np.median(errors)),
        "lowest": float(errors.min()),
        "highest": float(errors.max()),
    }


def _cells(errors: dict[str, float] | None) -> tuple[str, ...]:
    if errors is None:
        return ("–",) * 3
    return f"{100 * errors['mean']:.2f}", *(f"{100 * errors[key]:+z.1f}" for key in ("lowest", "highest"))

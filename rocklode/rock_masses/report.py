"""A rock mass from the command's options, as data and as text."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from constitutive.rock_mass import RockMass, describe_rock_mass
from rocklode.cases import slips
from rocklode.cases.materials import chosen_table, material_from, material_keys
from rocklode.cases.parsing.table import Table
from rocklode.cases.parsing.toml_files import read_toml
from rocklode.errors import located
from rocklode.presentation.console import columns
from rocklode.presentation.formatting import significant
from rocklode.presentation.serialise import plain, stamp

FORMAT_VERSION = 1
WORKS = {"height": "m", "angle": "degrees", "tunnel_depth": "m", "sigma3_max": "MPa", "sigma2_ratio": ""}


def report_rock_mass(
    options: Mapping[str, str], file: Path | None, name: str | None
) -> tuple[dict[str, Any], str, list[str]]:
    """The record, the summary and the warnings. Options are read as a case file's keys are, units and all."""
    works = Table({key: value for key, value in options.items() if key in WORKS})
    stored: Mapping[str, Any] = {"criterion": "hoek-brown"}
    if file is not None:
        document = Table(read_toml(file))
        with located(file):
            stored = chosen_table(document, name).keys
    table = Table({**stored, **{key: value for key, value in options.items() if key not in WORKS}})
    with located(file or ""):
        keys, material = material_keys(table), material_from(table)
    given = works.numbers(**WORKS)
    slips.check_units(works, WORKS)
    rock = describe_rock_mass(material, **given)
    if "mi" in keys and "gsi" not in keys:
        table.warn("no gsi is given, so this is intact rock")
    if material.residual:
        table.warn("these figures are those of the peak strength, and not of the residual")
    cut_off = min(-rock.sigma_t, math.inf if material.tensile_strength is None else material.tensile_strength)
    record = {**stamp("rockmass", FORMAT_VERSION), **plain(rock)}
    summary = f"{_heading(keys | given)}\n\n{columns(_facts(rock))}\n\n{_estimates(rock, given, cut_off)}"
    return record | {"inputs": keys | given}, summary, [*table.warnings, *works.warnings, *rock.warnings]


def _heading(keys: Mapping[str, Any]) -> str:
    numbers = ", ".join(f"{key} = {value:.5g}" for key, value in keys.items() if isinstance(value, float))
    return f"{keys['criterion']}: {numbers}"


def _facts(rock: RockMass) -> list[tuple[str, str]]:
    modulus = "unknown without gsi or young" if rock.modulus is None else f"{significant(rock.modulus)} MPa"
    return [
        ("mb, s, a", ", ".join(significant(value, 4) for value in (rock.mb, rock.s, rock.a))),
        ("Tensile strength σt", f"{significant(rock.sigma_t)} MPa"),
        ("Uniaxial strength σc", f"{significant(rock.sigma_c)} MPa"),
        ("Global strength σcm", f"{significant(rock.sigma_cm)} MPa"),
        ("Deformation modulus", modulus),
    ]


def _estimates(rock: RockMass, given: Mapping[str, float], cut_off: float) -> str:
    rows = [
        (name, significant(e.sigma3_max), significant(e.cohesion), f"{e.friction_angle:.1f}°", e.source)
        for name, e in rock.estimates.items()
    ]
    table = columns([("Rule", "σ3max, MPa", "Cohesion, MPa", "Friction angle", "Source"), *rows])
    lines = [f"Each line is to be used with a tension cut-off at {significant(cut_off)} MPa."]
    if ratios := [e.sigma2_ratio for e in rock.estimates.values() if e.sigma2_ratio is not None]:
        span = " to ".join(dict.fromkeys(f"{ratio:.2f}" for ratio in (min(ratios), max(ratios))))
        how = "as given" if "sigma2_ratio" in given else "the strongest; --sigma2-ratio fixes another"
        lines.append(f"In plane strain, with (σ2 − σ3)/(σ1 − σ3) = {span}: {how}.")
    if "angle" not in given and "tunnel_depth" not in given:
        lines.append("The rules for slopes need --height, --angle and --unit-weight.")
    return "\n".join([table, "", *lines])

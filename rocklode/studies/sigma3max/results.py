"""The study's three tables, and the formulas that follow from the first."""

import csv
import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from constitutive.criteria.gsi import rock_mass_constants
from constitutive.rock_mass.fitted import fitted_rules
from constitutive.rock_mass.rules import RULES
from constitutive.rock_mass.setting import Rule, Setting
from rocklode.presentation.serialise import write_csv
from rocklode.studies.sigma3max.formulas import Coefficients, fit_formulas

SHIPPED = Path(__file__).with_name("tables")
PUBLISHED = ("hoek-2002", "li-2008")
#: Stands beside the formulas: the σ3max of the slope's own analysis.
OWN = "analysis"
INPUTS = ("height", "angle", "sigma_ci", "gsi", "mi", "disturbance", "unit_weight")
Row = Mapping[str, Any]


@dataclasses.dataclass(frozen=True)
class Results:
    """Every row has the INPUTS, `factor_of_safety` and `sigma3_max`.

    `slopes` are the 425. `variants` repeat a subset under each named `variant`. `synthetic` adds, for each
    formula, its σ3max and the factor of safety of the equivalent Mohr–Coulomb slope.
    """

    slopes: Sequence[Row]
    variants: Sequence[Row]
    synthetic: Sequence[Row]

    @classmethod
    def read(cls, folder: Path = SHIPPED) -> Self:
        return cls(*(_read(folder / f"{field.name}.csv") for field in dataclasses.fields(cls)))

    def write(self, folder: Path) -> None:
        for name, rows in vars(self).items():
            write_csv(folder / f"{name}.csv", list(rows[0]), (list(row.values()) for row in rows))


def setting_of(row: Row) -> Setting:
    constants = rock_mass_constants(row["gsi"], row["mi"], row["disturbance"])
    given = {key: row[key] for key in ("height", "angle", "sigma_ci", "unit_weight")}
    return Setting(mb=constants.mb, s=constants.s, a=constants.a, **given)


def coefficients_of(slopes: Sequence[Row]) -> tuple[Coefficients, Coefficients]:
    return fit_formulas([setting_of(row) for row in slopes], [row["sigma3_max"] for row in slopes])


def rules_of(slopes: Sequence[Row]) -> tuple[Rule, ...]:
    """The published formulas, and ours as fitted to these slopes."""
    return (*(rule for rule in RULES if rule.name in PUBLISHED), *fitted_rules(*coefficients_of(slopes)))


def _read(path: Path) -> list[Row]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [
            {k: v if k == "variant" else float(v) for k, v in row.items()} for row in csv.DictReader(file)
        ]

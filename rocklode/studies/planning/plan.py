"""A plan: a case, and the ways in which it varies."""

import dataclasses
import functools
import itertools
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from constitutive.errors import suggest
from rocklode.cases import case_from_dict, read_toml
from rocklode.cases.parsing.points import SHEET_OPTIONS, sheet_options
from rocklode.cases.parsing.table import Table
from rocklode.cases.reader import units_from
from rocklode.errors import InputError, InputWarning, located
from rocklode.presentation.unit_systems import Units, names_in
from rocklode.studies.planning import keys
from rocklode.studies.planning.case_table import CaseTable, read_case_table
from rocklode.studies.planning.correlation import Correlations, JointDistribution, joint_distribution
from rocklode.studies.planning.declarations import Place, criterion_keys, is_residual, unit_of
from rocklode.studies.planning.keys import name_of
from rocklode.studies.planning.sampling import Distribution, tidy
from rocklode.studies.planning.variations import (
    MAX_SLOPES,
    Sampled,
    entries,
    shown,
    variation,
    whole_number,
    with_unit,
)

TRIALS = 60  # slopes that must all be invalid for the plan itself to be refused
SAMPLING, FORM = "sampling", "form"
MAX_FORM_KEYS = 50


@dataclasses.dataclass(frozen=True)
class Variant:
    """One slope of a plan: its `cells` in the results, and the values that it puts into the case.

    Slopes of one `group` differ only in their samples.
    """

    cells: Mapping[str, Any]
    values: Mapping[Place, Any]
    group: int


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Every row of the table of cases, at every point of the grid, with every sample. See `read_plan`.

    Of its `samples`, the last were added to the first in batches of the sizes in `additions`. With the
    `method` "form" there is one slope for each case, at the medians of the distributions.

    >>> import tomllib
    >>> tables = tomllib.loads(rocklode.example_path("hoek-brown").read_text("utf-8"))
    >>> plan = rocklode.plan_from_dict({**tables, "vary": {"slope.angle": [30, 45]}})
    >>> [variant.cells["slope.angle"] for variant in plan.variants]
    [30, 45]
    """

    title: str
    source: str
    folder: Path
    case: Mapping[str, Any]
    table: CaseTable
    grid: Mapping[Place, list[Any]]
    sampled: Mapping[Place, Sampled]
    samples: int
    seed: int
    method: str = SAMPLING
    correlations: Correlations = dataclasses.field(default_factory=dict)
    additions: tuple[int, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<Plan {self.title!r:.80}: {len(self.variants):,} slopes, varying {', '.join(self.places):.120}>"
        )

    @property
    def places(self) -> dict[str, Place]:
        """The varied keys, and where each lies in the case."""
        return {name_of(place): place for place in (*self.table.places, *self.grid, *self.sampled)}

    @property
    def groups(self) -> int:
        """How many cases and points of the grid there are."""
        return len(self.table.rows) * math.prod(map(len, self.grid.values()))

    @property
    def batches(self) -> tuple[int, ...]:
        """The size of each Latin hypercube."""
        return (self.samples - sum(self.additions), *self.additions)

    @functools.cached_property
    def joint(self) -> JointDistribution:
        return JointDistribution(_marginals(self.sampled), self.correlations)

    @functools.cached_property
    def units(self) -> dict[str, str]:
        """Our unit for each varied key; "" where it has none."""
        return {key: unit_of(place, self.case) for key, place in self.places.items()}

    @functools.cached_property
    def shown(self) -> Units:
        """Converts quantities and messages into the units under [output]."""
        return Units(units_from(Table(self.case).table("output")), (self.source, *names_in(self.case)))

    @functools.cached_property
    def variants(self) -> tuple[Variant, ...]:
        """In the order of the results. Every group has the same samples, so that groups compare fairly."""
        if self.method == FORM:
            medians = self.joint.at_scores(np.zeros(len(self.sampled)))
            draws = {place: [tidy(median)] for place, median in zip(self.sampled, medians, strict=True)}
        else:
            draws = self.joint.samples(self.batches, self.seed) if self.sampled else {}
        variants, places = [], self.places
        for group, (row, *point) in enumerate(itertools.product(self.table.rows, *self.grid.values())):
            for sample in range(self.samples):
                values = {place: row[place] for place in self.table.places if place in row}
                values |= dict(zip(self.grid, point, strict=True))
                values |= {p: with_unit(draws[p][sample], self.sampled[p].unit) for p in draws}
                cells = {label: row.get(label) for label in self.table.labels}
                cells |= {k: shown(values.get(p, keys.value_at(self.case, p))) for k, p in places.items()}
                variants.append(Variant(cells, values, group))
        return tuple(variants)

    def in_batches(self, batches: Sequence[int]) -> Self:
        """The same plan with Latin hypercubes of these sizes."""
        return dataclasses.replace(self, samples=sum(batches), additions=tuple(batches[1:]))

    def document(self, variant: Variant) -> dict[str, Any]:
        """The case of one slope. Where the criterion varies, each is spared the keys of the others."""
        document = keys.with_values(self.case, variant.values)
        for place, shared in self._criterion_keys.items():
            material = keys.value_at(document, place[:-1])
            residual = material.get("residual")
            for key in shared - criterion_keys(material.get("criterion"), place[:-1]):
                for table in (material, residual) if isinstance(residual, dict) else (material,):
                    table.pop(key, None)
        return document

    def asks_for(self, setting: str) -> bool:
        """Whether this key of [analysis] is true, or varies."""
        place, varied = ("analysis", setting), self.places.values()
        tables = (variant.values.get(("analysis",)) for variant in self.variants)
        in_a_table = ("analysis",) in varied and any(keys.value_at(table, (setting,)) for table in tables)
        return bool(keys.value_at(self.case, place)) or place in varied or in_a_table

    @functools.cached_property
    def _criterion_keys(self) -> dict[Place, set[str]]:
        found = {}
        for place in self.places.values():
            if place[-1] == "criterion":
                given = (keys.value_at(self.case, place), *(each.values.get(place) for each in self.variants))
                names = {str(name or "") for name in given}
                found[place] = set().union(*(criterion_keys(name, place[:-1]) for name in names))
        return found


def read_plan(path: str | os.PathLike[str]) -> Plan:
    """Read and check a plan file: a case file with a [vary] table, a [study] table or both.

    Args:
        path: the TOML file. Files that it names are relative to it.

    Returns:
        The Plan, for `run_study`.

    Raises:
        InputError: where the plan is at fault. A value that spoils only some slopes is left to their rows.

    >>> case = rocklode.example_path("que").read_text("utf-8")
    >>> _ = Path("plan.toml").write_text(case + "[vary]\\ngsi = [30, 40, 50]", "utf-8")
    >>> len(read_plan("plan.toml").variants)
    3
    """
    return plan_from_dict(read_toml(path), Path(path).parent, os.fspath(path))


def plan_from_dict(
    document: Mapping[str, Any], folder: str | os.PathLike[str] = ".", source: str = ""
) -> Plan:
    """Check a dict laid out as a plan file.

    Args:
        document: the tables. A bare number is in MPa, m, kN/m³ or degrees, and text may carry a unit.
        folder: where the files that it names lie.
        source: what errors and the report call it.

    Returns:
        The Plan, for `run_study`.

    Raises:
        InputError: where the plan is at fault.

    >>> rock = {"criterion": "hoek-brown", "sigma_ci": 30, "gsi": 40, "mi": 10, "unit_weight": 26}
    >>> plan_from_dict({"slope": {"height": 100, "angle": 45}, "material": rock, "vary": {"gsi": [30, 50]}})
    <Plan 'Study': 2 slopes, varying material.gsi>
    """
    with located(source):
        plan = _plan(Table(document, folder=Path(folder)), source)
        _check_some_slope_is_valid(plan)
    return plan


def _plan(document: Table, source: str) -> Plan:
    study = document.table("study")
    study.allow(
        ["cases", *SHEET_OPTIONS, "samples", "seed", "method"],
        {"table": "write cases", "file": "write cases"},
    )
    case = {key: value for key, value in document.keys.items() if key not in ("vary", "study", "correlation")}
    table = CaseTable()
    if "cases" in study:
        options = sheet_options(study)
        table = read_case_table(study.path("cases"), case, **options)
    varied = _variations(document.table("vary"), case, table)
    grid = {place: values for place, values in varied.items() if isinstance(values, list)}
    sampled = {place: values for place, values in varied.items() if isinstance(values, Sampled)}
    for place in filter(is_residual, sampled):
        message = f"{name_of(place)} does not change the probability of failure, which is at peak strength"
        warnings.warn(
            InputWarning(f"{message}. For that at residual strength, make it the peak's"), stacklevel=3
        )
    method = _method(study, len(sampled))
    batches = _batches(study, bool(sampled)) if method == SAMPLING else [1]
    seed = whole_number(study, "seed", 0, 2**53) if "seed" in study else 0
    title = document.text("title", "") or Path(source).stem or "Study"
    correlations = joint_distribution(document.tables("correlation"), _marginals(sampled), case).correlations
    plan = Plan(title, source, document.folder, case, table, grid, sampled, 1, seed, method, correlations)
    if (count := plan.groups * sum(batches)) > MAX_SLOPES:
        raise InputError(f"the plan has {count:,} slopes, and the limit is {MAX_SLOPES:,}: split it")
    return plan.in_batches(batches)


def _marginals(sampled: Mapping[Place, Sampled]) -> dict[Place, Distribution]:
    return {place: each.distribution for place, each in sampled.items()}


def _method(study: Table, distributions: int) -> str:
    method = study.text("method", SAMPLING).lower()
    if method not in (SAMPLING, FORM):
        raise study.error(f"method = '{method:.60}' is unknown: {suggest(method[:60], (SAMPLING, FORM))}")
    if method == FORM and not 0 < distributions <= MAX_FORM_KEYS:
        raise study.error(f"method = 'form' needs 1 to {MAX_FORM_KEYS} distributions under [vary]")
    if method == FORM and (idle := [key for key in ("samples", "seed") if key in study]):
        message = f"[study] method = 'form' draws no samples, so it makes no use of {' or '.join(idle)}"
        warnings.warn(InputWarning(message), stacklevel=4)
    return method


def _batches(study: Table, has_distributions: bool) -> list[int]:
    """`samples` is a count, or lists the counts of a study that was added to."""
    if has_distributions and "samples" not in study:
        raise InputError(
            "a distribution needs a count: add a [study] table with samples = 200, say, or method = 'form'"
        )
    if not has_distributions:
        if "samples" in study:
            raise study.error("has samples, but [vary] has no distribution to draw them from")
        return [1]
    given = study["samples"]
    return [
        whole_number(
            dataclasses.replace(study, keys={"samples": count}), "samples", 1 if later else 2, MAX_SLOPES
        )
        for later, count in enumerate(given if isinstance(given, list) and given else [given])
    ]


def _variations(vary: Table, case: Mapping[str, Any], table: CaseTable) -> dict[Place, list[Any] | Sampled]:
    varied = {}
    for key, value in entries(vary.keys):
        if key in ("samples", "seed", "cases", "method"):
            raise vary.error(f"has {key}: put it under the header [study]")
        with vary.blamed():
            place = keys.place_of(key, case)
        if place in varied or place in table.places:
            raise vary.error(f"has {name_of(place)}, which is varied already: remove one")
        with vary.blamed(key):
            varied[place] = variation(value)
    if not varied and not table.places:
        raise InputError(
            'nothing varies: add a [vary] table with a line such as "slope.angle" = [30, 45, 60], '
            "or run this one case with `rocklode slope`"
        )
    return varied


def _check_some_slope_is_valid(plan: Plan) -> None:
    """A misspelt key spoils every slope. The trials are scattered, so as not to follow the grid's period."""
    count, first = len(plan.variants), None
    scattered = (int(count * (trial * 0.6180339887 % 1)) for trial in range(TRIALS))
    for index in range(count) if count <= TRIALS else scattered:
        try:
            case_from_dict(plan.document(plan.variants[index]), plan.folder)
            return
        except InputError as error:
            first = first or error
    raise InputError(str(first))

"""A finished study: its rows, its statistics, and how they read."""

import collections
import dataclasses
import functools
import math
import re
from collections.abc import Mapping
from typing import Any

from rocklode.presentation.serialise import stamp
from rocklode.studies.planning.keys import name_of
from rocklode.studies.planning.plan import Plan
from rocklode.studies.running.journal import FORMAT_VERSION
from rocklode.studies.running.tasks import OK, Answer
from rocklode.studies.statistics import (
    FailureProbability,
    failure_probability,
    rank_correlation,
    variance_share,
)
from rocklode.version import version

OUTPUTS = ("factor_of_safety", "sigma3_max")
#: The heading in the results of each number of an Answer.
NUMBERS = {
    **{name: name for name in ("factor_of_safety", "error_estimate", "sigma3_max")},
    **{f"equivalent_{name}": name for name in ("cohesion", "friction_angle", "tensile_strength")},
}
DIGITS = 6
KINDS_OF_WARNING = 5


@dataclasses.dataclass(frozen=True)
class Sensitivity:
    """How an output follows a key: Spearman's `rank_correlation`, and for a key with repeated levels the
    share of the output's variance that lies between them. Either is None where it does not apply.
    """

    rank_correlation: float | None
    variance_share: float | None


@dataclasses.dataclass(frozen=True, eq=False)
class Study:
    """What `run_study` returns: an answer for each slope of the `plan`. `reused` were saved before."""

    plan: Plan
    answers: tuple[Answer, ...]
    reused: int = 0

    @functools.cached_property
    def rows(self) -> list[dict[str, Any]]:
        """The rows of results.csv, by heading. A number that a slope lacks is None."""
        return [
            {
                **variant.cells,
                **{heading: _rounded(getattr(answer, name)) for heading, name in NUMBERS.items()},
                "status": answer.status,
                "sigma2": answer.sigma2,
                "warnings": " | ".join(answer.warnings),
            }
            for variant, answer in zip(self.plan.variants, self.answers, strict=True)
        ]

    @property
    def answered(self) -> list[dict[str, Any]]:
        """The rows whose status is "ok"."""
        return [row for row in self.rows if row["status"] == OK]

    @functools.cached_property
    def probabilities(self) -> list[tuple[dict[str, Any], FailureProbability]]:
        """For a sampled study: the values that each case or grid point fixes, and its chance of failure."""
        plan, found = self.plan, []
        drawn = set(map(name_of, plan.sampled))
        for start in range(0, len(self.answers), plan.samples) if drawn else ():
            fixed = {key: value for key, value in plan.variants[start].cells.items() if key not in drawn}
            factors = [answer.factor_of_safety for answer in self.answers[start : start + plan.samples]]
            found.append((fixed, failure_probability(factors)))
        return found

    @functools.cached_property
    def sensitivities(self) -> dict[str, dict[str, Sensitivity]]:
        """By output, then by varied key."""
        return {
            output: {key: self._sensitivity(key, output) for key in self.plan.places} for output in OUTPUTS
        }

    @property
    def warnings(self) -> list[str]:
        """Slopes from another release or with no answer, then the slopes' own warnings, each kind once."""
        count, found = len(self.answers), []
        if older := [a.rocklode_version for a in self.answers if a.rocklode_version != version()]:
            found.append(
                f"{len(older)} of {count} slopes were analysed by rocklode {', '.join(sorted(set(older)))}. "
                f"To analyse them with {version()}, choose another folder."
            )
        if failed := [(row, a.status) for row, a in enumerate(self.answers, 1) if a.status != OK]:
            doubt = " They widen the confidence interval, and may bias the rest." if self.plan.sampled else ""
            row, reason = failed[0]
            found.append(f"No answer for {len(failed)} of {count} slopes.{doubt} Slope {row}: {reason}")
        kinds = collections.defaultdict(list)
        for row, answer in enumerate(self.answers, 1):
            for warning in answer.warnings:
                kinds[re.sub(r"-?\d[\d.,e+-]*", "", warning)].append((row, warning))
        for (row, warning), *others in list(kinds.values())[:KINDS_OF_WARNING]:
            found.append(f"Slope {row}{f' and {len(others)} more' if others else ''}: {warning}")
        if len(kinds) > KINDS_OF_WARNING:
            found.append("The results' last column has further warnings.")
        return found

    def as_dict(self) -> dict[str, Any]:
        """What `rocklode study --json` prints."""
        chances = [{"at": at, **dataclasses.asdict(chance)} for at, chance in self.probabilities]
        return {
            **stamp("study", FORMAT_VERSION),
            "title": self.plan.title,
            "slopes": len(self.answers),
            "answered": len(self.answered),
            "reused": self.reused,
            "processor_seconds": sum(answer.seconds for answer in self.answers),
            "ranges": {output: self.range_of(output) for output in OUTPUTS},
            "probability_of_failure": chances,
            "sensitivities": self.sensitivities,
            "warnings": self.warnings,
        }

    def range_of(self, output: str) -> tuple[float, float] | None:
        """The least and the greatest value of an output."""
        values = [row[output] for row in self.answered]
        return (min(values), max(values)) if values else None

    def _sensitivity(self, key: str, output: str) -> Sensitivity:
        pairs = zip(self.rows, self.plan.variants, strict=True)
        kept = [(row, variant.group) for row, variant in pairs if row["status"] == OK]
        inputs, outputs = [row[key] for row, _ in kept], [row[output] for row, _ in kept]
        groups = [group for _, group in kept] if self.plan.places[key] in self.plan.sampled else None
        return Sensitivity(
            rank_correlation(inputs, outputs, groups) if is_numeric(inputs) else None,
            None if groups else variance_share(inputs, outputs),
        )


def is_numeric(values: list[Any]) -> bool:
    return all(isinstance(value, int | float) for value in values)


def label_of(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value!s:.40}" for key, value in values.items() if value is not None)


def _rounded(value: float | None) -> float | None:
    return None if value is None or not math.isfinite(value) else float(f"{value:.{DIGITS}g}")

"""Solving a case for one of its keys, and writing the folder of results."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from fem_driver import NoAnswer, SlopeResult
from rocklode.cases import Case
from rocklode.errors import InputError, located
from rocklode.presentation.output import optional_folder
from rocklode.presentation.serialise import write_json
from rocklode.presentation.unit_systems import Units
from rocklode.solving.search import Root, Search
from rocklode.solving.solution import Answer, OutOfReach, Solution, outcome_text, value_text
from rocklode.solving.trial import Trial
from rocklode.solving.unknown import Unknown
from rocklode.studies.running.tasks import REASONS, lean, outcome_of_error
from rocklode.units import quantity

REPORT, RECORD = "report.html", "solution.json"
TARGETS = (0.01, 100.0)
VAGUE = 0.2  # an uncertainty above this share of the value's scale is warned of


def solve_case(
    case: Case | Mapping[str, Any] | str | os.PathLike[str],
    key: str,
    target: float,
    *,
    between: Sequence[float | str] | None = None,
    out: str | os.PathLike[str] | None = None,
    folder: str | os.PathLike[str] | None = None,
    progress: Callable[[Trial], None] | None = None,
) -> Solution:
    """Find the value of one key at which a slope has a given factor of safety, as `rocklode solve` does.

    Args:
        case: the path of a case file, its tables as a dict, or the Case that was read from either.
        key: any number of the case, named as in a study: "slope.angle", "material.joints.1.dip" or "kh".
        target: the factor of safety, from 0.01 to 100.
        between: the two ends of the range to search, in MPa, m, kN/m³ or degrees, or as text with a unit.
        out: a folder for report.html and solution.json. Both are written, or neither.
        folder: where the files that the case names lie; beside the case file by default.
        progress: called after each analysis with a trial, which has its `value` and `factor_of_safety`.

    Returns:
        A Solution. Read its `warnings`, which say so where there are several answers.

    Raises:
        InputError: for a case, key, target, range or folder that cannot be used.
        OutOfReach: where no value that was tried gives the target.
        NoAnswer: where the analyses do not converge.

    >>> round(solve_case(rocklode.example_path("hoek-brown"), "slope.angle", 2.0).value)
    54
    """
    with located("the target"):
        target = quantity(target, "")
        if not TARGETS[0] <= target <= TARGETS[1]:
            raise InputError(
                f"a factor of safety from {TARGETS[0]:g} to {TARGETS[1]:g} is needed, not {target:g}"
            )
    unknown = Unknown.of(case, key, folder)
    solver = _Solver(unknown, target, between, progress)
    with optional_folder(out) as written:
        solution = solver.solve()
        if written:
            from rocklode.solving.report import write_report

            write_json(written / RECORD, solution.as_dict())
            write_report(solution, written / REPORT)
    return solution


class _Solver:
    """Runs the search on real analyses, and words what it finds."""

    def __init__(
        self,
        unknown: Unknown,
        target: float,
        between: Sequence[float | str] | None,
        progress: Callable[[Trial], None] | None,
    ) -> None:
        self._unknown, self._target, self._progress = unknown, target, progress
        self._axis, self._is_confined = unknown.axis(between), between is not None
        self._search = Search(self._analyse, self._axis, target, unknown.case.analysis.tolerance)
        self._analysed: dict[float, tuple[Case, SlopeResult]] = {}

    def solve(self) -> Solution:
        roots = [root for root in self._search.run() if root.trial.factor_of_safety]
        if not roots:
            raise self._failure()
        own = self._axis.start if self._unknown.given is None else self._unknown.given
        chosen = min(roots, key=lambda root: abs(root.trial.value - own))
        answer, (case, result) = self._answer(chosen), self._analysed[chosen.trial.value]
        slip = f"{self._unknown.place[-1]} = {answer.value:g} is "  # nobody typed it, so its unit is right
        doubts = [doubt for doubt in (*case.warnings, *result.warnings) if slip not in doubt]
        return Solution(
            key=self._unknown.key,
            unit=self._unknown.unit,
            target=self._target,
            value=answer.value,
            uncertainty=answer.uncertainty,
            factor_of_safety=result.factor_of_safety,
            answers=tuple(map(self._answer, roots)),
            trials=tuple(self._search.trials),
            case=case,
            result=result,
            warnings=tuple(dict.fromkeys((*self._warnings(roots, chosen), *doubts))),
        )

    def _analyse(self, value: float) -> Trial:
        try:
            case = self._unknown.case_at(value)
            result = lean(case, sensitivities=True).analyse()
        except REASONS as error:
            trial = Trial(value, outcome=outcome_of_error(error), status=str(error))
        else:
            self._analysed[value] = case, result
            sensitivity = result.sensitivities.get(self._unknown.key)
            gradient = sensitivity / value if value and sensitivity is not None else None
            trial = Trial(value, float(result.factor_of_safety), result.error_estimate, gradient)
        if self._progress:
            self._progress(trial)
        return trial

    def _answer(self, root: Root) -> Answer:
        trial, uncertainty = root.trial, None
        if root.beyond:
            uncertainty = None if self._axis.is_whole else abs(root.beyond.value - trial.value)
        elif trial.error_estimate is not None and (gradient := self._search.gradient(trial)):
            uncertainty = (trial.error_estimate + abs(trial.miss(self._target) or 0.0)) / gradient
        return Answer(trial.value, trial.factor_of_safety, uncertainty)

    def _warnings(self, roots: list[Root], chosen: Root) -> Iterator[str]:
        key, trial, search = self._unknown.key, chosen.trial, self._search
        if self._unknown.is_residual:
            yield f"{key} acts only after the peak, so the factor here is that at residual strength."
        if len(roots) > 1:
            values = " and ".join(self._text(root.trial) for root in roots)
            yield (
                f"There are several answers: {key} = {values} each give {self._target:g}. The nearest to the "
                "case's own value is reported; choose another with a range (--between)."
            )
        elif self._unknown.may_turn and not self._axis.intervals:
            yield f"Other values of {key} may give {self._target:g} too: search a range (--between) for them."
        if chosen.beyond:
            yield (
                f"No value gives {self._target:g} itself: the factor of safety steps from "
                f"{self._point(chosen.beyond)} to {self._point(trial)}, which is reported."
            )
        elif trial.error_estimate is not None and self._is_vague(chosen):
            yield (
                f"The factor of safety hardly depends on {key} here, so values far from {self._text(trial)} "
                "meet the target as well, within the error of the analysis."
            )
        for low, high in search.open_crossings:
            yield f"A further answer lies from {self._text(low)} to {self._text(high)}, but was not found."
        if failed := [other for other in search.trials if other not in search.known]:
            yield f"There was no answer at {key} = {', '.join(map(self._text, failed))}: {failed[0].status}"

    def _is_vague(self, root: Root) -> bool:
        uncertainty = self._answer(root).uncertainty or math.inf
        return uncertainty > VAGUE * max(self._axis.scale(root.trial.value), self._axis.typical / 10)

    def _failure(self) -> NoAnswer:
        """Why there is no answer, in terms of what was tried."""
        search, key = self._search, self._unknown.key
        failed = [trial for trial in search.trials if trial not in search.known][-1:]
        lost = [f"no answer at {key} = {self._text(trial)}: {trial.status}" for trial in failed]
        if not search.known:
            return NoAnswer(lost[0])
        for low, high in search.crossings[:1]:
            passes = (
                f"the factor of safety passes {self._target:g} from {self._point(low)} to {self._point(high)}"
            )
            return NoAnswer(". There was ".join([f"{passes}, but no {key} was found that gives it", *lost]))
        return OutOfReach(". There was ".join([self._out_of_reach(), *lost]), tuple(search.trials))

    def _out_of_reach(self) -> str:
        known, key = self._search.known, self._unknown.key
        best = min(known, key=lambda trial: abs(trial.miss(self._target) or 0.0))
        side = "above" if (best.miss(self._target) or 0.0) > 0 else "below"
        text = (
            f"a factor of safety of {self._target:g} cannot be reached: it stays {side} that at each {key} "
            f"tried, from {self._text(known[0])} to {self._text(known[-1])}"
        )
        factors = [trial.factor_of_safety for trial in known if trial.factor_of_safety]
        if not factors:
            return f"{text}. At {self._text(best)}, {best.status}"
        text += f". The nearest is {self._point(best)}"
        spread = max(factors) / min(factors) - 1
        if len(factors) == len(known) > 1 and spread < self._unknown.case.analysis.tolerance:
            return f"{text}. The factor hardly depends on this key there: solve for another"
        if self._is_confined and best.value in (self._axis.low, self._axis.high):
            return f"{text}, at the end of the range that was given"
        return text

    def _text(self, trial: Trial) -> str:
        return value_text(trial.value, self._unknown.unit, Units())

    def _point(self, trial: Trial) -> str:
        return f"{outcome_text(trial)} at {self._text(trial)}"

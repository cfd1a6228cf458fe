"""The work on one slope, wherever it is done."""

import dataclasses
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rocklode.cases import case_from_dict
from rocklode.errors import InputWarning, input_errors, no_answer_errors
from rocklode.presentation.serialise import plain
from rocklode.version import version

OK = "ok"


@dataclasses.dataclass(frozen=True)
class Answer:
    """What became of one slope: `status` is "ok", or the reason why it has no numbers.

    `error_estimate` is relative. `sigma3_max` and the equivalent `cohesion` and `tensile_strength` are in
    MPa, the equivalent `friction_angle` in degrees. `reduction` and `sigma2` are as in a SlopeResult, and
    `seconds` is processor time. An answer that is not `final` blames the machine rather than the slope, so
    the next run tries again.
    """

    status: str
    factor_of_safety: float | None = None
    error_estimate: float | None = None
    sigma3_max: float | None = None
    cohesion: float | None = None
    friction_angle: float | None = None
    tensile_strength: float | None = None
    reduction: str = ""
    sigma2: str = ""
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    final: bool = True
    rocklode_version: str = dataclasses.field(default_factory=version)


WORKER_DIED = Answer("no answer: its worker died each time, perhaps for lack of memory", final=False)


def answer(document: Mapping[str, Any], folder: Path) -> Answer:
    """Analyse one case. Whatever goes wrong becomes its status."""
    start = time.thread_time()
    try:
        found = _analyse(document, folder)
    except input_errors() as error:
        found = Answer(f"bad input: {error}")
    except no_answer_errors() as error:
        found = Answer(f"no answer: {error}")
    except MemoryError:
        found = Answer("no answer: out of memory", final=False)
    except Exception as error:
        found = Answer(f"internal error: {type(error).__name__}: {error}", final=False)
    return dataclasses.replace(
        found, status=" ".join(found.status.split()), seconds=time.thread_time() - start
    )


def quieten() -> None:
    """For workers: the reader's doubts about a file were shown when the plan was read."""
    warnings.simplefilter("ignore", InputWarning)


def _analyse(document: Mapping[str, Any], folder: Path) -> Answer:
    case = case_from_dict(document, folder)
    result = case.analyse()
    return Answer(
        OK,
        float(result.factor_of_safety),
        None if result.error_estimate is None else float(result.error_estimate),
        float(result.sigma3_max),
        result.equivalent_mohr_coulomb.cohesion,
        result.equivalent_mohr_coulomb.friction_angle,
        plain(result.equivalent_mohr_coulomb.tensile_strength),
        result.reduction,
        result.sigma2,
        tuple(dict.fromkeys((*case.warnings, *result.warnings))),
    )

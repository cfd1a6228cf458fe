"""Answers that rocklode 0.1.0 saved: what kind each is, and which of them are wrong."""

import contextlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from constitutive import Material
from rocklode.cases import case_from_dict
from rocklode.errors import InputError
from rocklode.studies.running.tasks import BAD_INPUT, NOT_CONVERGED, OK, SAFE, UNSTABLE, Answer

TOO_STRONG = (
    "The saved factor of safety is wrong, and may be far too high: an earlier rocklode gave rock with a "
    "dilation_angle the strength of its strongest σ2. Add --update to analyse such slopes again."
)


def outcome_of(status: str) -> str:
    """The kind of an answer that was saved without one."""
    if status == OK:
        return OK
    if status.startswith("bad input"):
        return BAD_INPUT
    if re.match("no answer: (the slope collapses|region '.*' collapses)", status):
        return UNSTABLE
    if status.startswith("no answer: the slope stands"):
        return SAFE
    falling = re.match(r"no answer: the factor is below (\S+) and falls", status)
    return UNSTABLE if falling and float(falling[1]) < 1 else NOT_CONVERGED


def is_too_strong(answer: Answer, document: Mapping[str, Any], folder: Path) -> bool:
    """Whether the answer took σ2 at its strongest in a dilating rock, where σ2 stays elastic."""
    if answer.revision or answer.outcome not in (OK, SAFE) or "dilation_angle" not in repr(document):
        return False
    with contextlib.suppress(InputError):
        case = case_from_dict(document, folder)
        dilating = [rock for rock in case.regions.values() if rock.dilation_angle is not None]
        return case.analysis.sigma2_ratio is None and any(map(_feels_sigma2, dilating))
    return False


def _feels_sigma2(material: Material) -> bool:
    sigma3, strength = 1.0, material.criterion.strength
    conventional = float(strength(sigma3, sigma3))
    return abs(float(strength((sigma3 + conventional) / 2, sigma3)) / conventional - 1) > 1e-6

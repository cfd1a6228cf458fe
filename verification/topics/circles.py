"""Slopes by Bishop's method

The circle search that `rocklode slope` shows beside its own result, on the slopes that the finite
elements also solve. It is an approximation, so 3 % is agreement.
"""

import functools
from collections.abc import Iterator

from verification.checks import Case, Check, Finding, Skipped
from verification.limit_equilibrium import BishopNotApplicable, bishop
from verification.topics.slopes import SLOPES

TOLERANCE = 0.03


def cases() -> Iterator[Case]:
    for name in SLOPES:
        yield Case(f"bishop-{name}", functools.partial(check_circle, name))


def check_circle(name: str) -> Iterator[Finding]:
    case = SLOPES[name]
    try:
        result = bishop(case.geometry, case.materials, loads=case.loads, analysis=case.analysis)
    except BishopNotApplicable as reason:
        if case.analysis.reduction == "shear" and "steeper" not in str(reason):
            raise
        yield Skipped(f"{name}: Bishop", str(reason))
    else:
        factor = result.factor_of_safety
        yield Check(f"{name}: Bishop's factor", case.nearest(factor), factor, TOLERANCE, case.source)

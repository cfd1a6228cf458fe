"""Closed forms, published benchmarks, and Bishop's method as an independent check."""

from typing import TYPE_CHECKING

from rocklode_errors.exports import on_first_use
from verification.limit_equilibrium import BishopNotApplicable, BishopResult, bishop

if TYPE_CHECKING:
    from verification.checks import Check
    from verification.runner import Verification, verify

__getattr__, __dir__ = on_first_use(
    __name__,
    {
        "verification.checks": "Check",
        "verification.runner": "Verification verify",
    },
)
__all__ = ["BishopNotApplicable", "BishopResult", "Check", "Verification", "bishop", "verify"]

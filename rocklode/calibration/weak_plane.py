"""A fit of rock and plane, set beside the papers' relations of the angle."""

import contextlib
import dataclasses
from collections.abc import Collection

from constitutive import MaterialError
from constitutive.calibration import JointFit, WeakPlaneFit, fit_joints
from constitutive.calibration.least_squares.unknowns import Held, held_by
from constitutive.calibration.measures import Errors
from constitutive.calibration.orientation.joints import relate
from constitutive.calibration.orientation.relations import FORMS, TABLE

PLANE = "rock and plane"


@dataclasses.dataclass(frozen=True)
class Alternative:
    """One model of the tests, with the number of `constants` that it was free to fit."""

    model: str
    constants: int
    errors: Errors


def compare_with_relations(
    fit: WeakPlaneFit, hold: Held, free: Collection[str], objective: str
) -> tuple[Alternative, ...]:
    """The fit itself, and then each relation that the tests can fix, for the same criterion."""
    found = [Alternative(PLANE, len(fit.standard_errors), fit.errors)]
    kind = type(fit.criterion)
    hold = held_by(kind, hold)
    with contextlib.suppress(MaterialError):
        table = fit_joints(fit.data, kind, hold=hold, free=free, objective=objective)
        for name in FORMS:
            with contextlib.suppress(MaterialError):
                found.append(_alternative(name, relate(fit.data, table.fits, name, hold, free, objective)))
        found.append(_alternative(TABLE, table))
    return tuple(found)


def _alternative(name: str, fit: JointFit) -> Alternative:
    relations = [relation for factors in fit.model.varying.values() for relation in factors]
    count = sum(len(each.constants["values"] if name == TABLE else each.constants) for each in relations)
    return Alternative(name, count, fit.errors)

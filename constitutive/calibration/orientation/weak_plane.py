"""Rock and one plane of weakness, fitted together to tests at several angles (Jaeger 1960).

A test fails on the plane or through the rock, whichever is weaker. Unlike a relation of the angle, that is
a convex mechanical model, which a slope or another solver can use.
"""

import dataclasses
import math
from collections.abc import Collection

import numpy as np

from constitutive.calibration.data import StrengthData
from constitutive.calibration.fitting import Fit, conclude, pose
from constitutive.calibration.least_squares import search
from constitutive.calibration.least_squares.problem import Problem
from constitutive.calibration.least_squares.unknowns import MEASURED, Axis, Held
from constitutive.criteria.criterion import Criterion
from constitutive.errors import MaterialError, suggest
from constitutive.joints.laws import Coulomb
from constitutive.joints.sample import normal_in_sample

#: The plane's keys, as they are named beside the rock's.
PLANE_KEYS = {f"joints.{key}": declared for key, declared in Coulomb.parameters().items()}
FRICTION_STARTS = (10.0, 25.0, 40.0)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class WeakPlaneFit(Fit):
    """A `Fit` of the rock between the planes, with the plane's own strength.

    Attributes:
        joints: the plane's `cohesion` (MPa) and `friction_angle` (degrees). In `standard_errors`, `held` and
            `undetermined` they are "joints.cohesion" and "joints.friction_angle".
        slides: for each test, whether the fit has it fail on the plane.
    """

    joints: dict[str, float]
    slides: np.ndarray

    @property
    def _solution(self) -> np.ndarray:
        plane = {f"joints.{key}": value for key, value in self.joints.items()}
        return self._problem.coordinates(self.parameters | plane)

    def predict(self, data: StrengthData) -> np.ndarray:
        """σ1 in MPa at the σ2, σ3 and orientation of each of these tests."""
        return self._problem.predict(self._solution, data)


@dataclasses.dataclass(frozen=True)
class _PlaneProblem(Problem):
    def rock_keys(self, x: np.ndarray) -> dict[str, float]:
        return {key: value for key, value in self.keys(x).items() if key not in PLANE_KEYS}

    def ceiling(self, x: np.ndarray, data: StrengthData) -> np.ndarray:
        keys = self.keys(x)
        return jaeger_strength(data, *(keys[key] for key in PLANE_KEYS))


def jaeger_strength(data: StrengthData, cohesion: float, friction_angle: float) -> np.ndarray:
    """σ1 at which a Coulomb plane slides in each test; infinite where it cannot.

    With the normal (l, m, n) along σ1, σ2 and σ3, τ² = (c + σn tan φ)² is a quadratic in σ1 − σ2.
    """
    angle = np.asarray(data.angle)
    dip = angle if data.convention == "dip" else 90 - angle
    ll, mm, nn = normal_in_sample(dip, 0.0 if data.direction is None else data.direction).T ** 2
    friction, gap = math.tan(math.radians(friction_angle)), data.sigma2 - data.sigma3
    strength = cohesion + friction * (data.sigma2 - nn * gap)
    a = ll * (mm + nn - friction**2 * ll)
    b = ll * (nn * gap - strength * friction)
    c = nn * (ll + mm) * gap**2 - strength**2
    root = np.copysign(np.sqrt(np.maximum(b * b - a * c, 0)), strength)
    return np.where(a > 1e-12, data.sigma2 + (root - b) / np.maximum(a, 1e-12), np.inf)


def fit_weak_plane(
    data: StrengthData,
    criterion: str | type[Criterion],
    *,
    hold: Held | None = None,
    free: Collection[str] = (),
    objective: str = "squares",
) -> WeakPlaneFit:
    """Fit any criterion for the rock, and a Mohr–Coulomb plane, to all the tests at once.

    Args:
        data: tests at two or more angles. A `direction` is the plane's dip direction from σ3 towards σ2;
            without one the plane dips towards σ3.
        criterion, hold, free, objective: as for `fit_criterion`. `hold` may also have "joints.cohesion"
            (MPa) and "joints.friction_angle" (degrees).

    Returns:
        The rock's fit, with the plane's strength in `joints`.

    Raises:
        MaterialError: the tests have one orientation or are too few, or a key is unknown or out of range.
    """
    if not isinstance(data, StrengthData) or data.angle is None or not data.orientations:
        raise MaterialError("a plane of weakness is fitted to tests at several angles: give an angle column")
    hold = dict(hold or {})
    if MEASURED in hold.values():
        raise MaterialError(
            "the rock's uniaxial strength cannot be held as measured, since some tests fail on the plane: "
            "give that of the strongest direction as a number"
        )
    plane_held = {key: _held(key, hold.pop(key)) for key in list(hold) if key.startswith("joints.")}
    rock, keys, inert = pose(data, criterion, hold, free, objective)
    plane = {key: Axis.of(declared, data.scale) for key, declared in PLANE_KEYS.items()}
    problem = _PlaneProblem(
        rock.kind, data, rock.held, {**rock.axes, **plane}, objective, rock.scale
    ).holding(plane_held)
    problem.check_count()
    x = problem.solve(_starts(problem, rock))
    fit = conclude(problem, x, keys, inert)
    slides = problem.ceiling(x, data) <= fit.predicted
    return WeakPlaneFit(
        **vars(dataclasses.replace(fit, warnings=(*fit.warnings, *_warnings(data, slides)))),
        joints={key.removeprefix("joints."): problem.keys(x)[key] for key in PLANE_KEYS},
        slides=slides,
    )


def _held(key: str, value: float | str) -> float:
    if key not in PLANE_KEYS:
        raise MaterialError(f"the plane has no key '{key}' to hold: {suggest(key, PLANE_KEYS)}")
    return PLANE_KEYS[key].checked(key, value)


def _starts(problem: Problem, rock: Problem) -> list[np.ndarray]:
    """Each way to share the tests between rock and plane has a minimum of its own, so starts are many.

    The rock starts from its fit to all the tests, and to those above that; the plane from the best of a grid.
    """
    pooled = rock.solve(rock.starts())
    rocks = [pooled]
    if (stronger := rock.errors(pooled) < 0).sum() >= len(rock.axes):
        rocks.append(dataclasses.replace(rock, data=rock.data.select(stronger)).solve([pooled], steps=40))
    starts = problem.starts()
    for x in rocks:
        for friction in FRICTION_STARTS:
            planes = [
                problem.coordinates(rock.keys(x) | dict(zip(PLANE_KEYS, (cohesion, friction), strict=True)))
                for cohesion in problem.scale * np.geomspace(0.003, 1, 18)
            ]
            starts.append(min(planes, key=lambda start: search.cost(problem.residuals, start)))
    return starts


def _warnings(data: StrengthData, slides: np.ndarray) -> list[str]:
    warnings = []
    if not slides.any():
        warnings.append("no test fails on the plane, so the tests give only a lower limit of its strength")
    if slides.all():
        warnings.append("every test fails on the plane, so the tests give only a lower limit for the rock")
    if data.is_true_triaxial and data.direction is None:
        warnings.append("the tests have no dip direction, so the plane is taken to dip towards σ3")
    elif data.is_true_triaxial:
        warnings.append("the dip direction is taken from σ3, so that at 0 the plane strikes along σ2")
    return warnings

"""One increment by the initial-stiffness method, with Anderson acceleration (Walker & Ni 2011).

Newton's method loses its way where non-associated flow or softening makes the tangent indefinite. This one
needs no tangent, and one factorisation serves a whole analysis. A parameter t sets the loads or the strength.
It may be an unknown, which is then tied to the movement u as in an arc-length method:

    forces(stress(u, t)) = load(t),    Δt / stride + control . u = constant.
"""

import collections
import dataclasses
from collections.abc import Callable

import numpy as np

from constitutive import ReturnMappingError, StressUpdate
from fem_driver.core.stress_points import NORMAL
from fem_driver.staged.parts import Assembly, History

ITERATIONS = 30  # after these, keeping the plastic strain so far and starting afresh gains more
MEMORY = 8  # iterates that Anderson's method blends; 5 serve too
DIFFERENCE = 1e-4  # of t, for a derivative
FLOOR = 0.02  # of the mean stress; it stands for the strength of a point that has none


@dataclasses.dataclass(frozen=True)
class Course:
    """A `body` whose nodal `load` and `factor` of safety depend on t. `solve` inverts its elasticity."""

    body: Assembly
    solve: Callable[[np.ndarray], np.ndarray]
    load: Callable[[float], np.ndarray]
    factor: Callable[[float], float]


@dataclasses.dataclass(frozen=True)
class Control:
    """Ties t to the work of the nodal forces `load`. Where they do none, it moves by `stride`."""

    load: np.ndarray
    stride: float


@dataclasses.dataclass(frozen=True)
class Iterate:
    """The response to a `movement` at t, with two measures that no mesh, unit or modulus changes.

    `residual` holds the unbalanced forces, and `correction` is the elastic movement under them.
    `flow` is the plastic strain over the elastic strain at yield, as a mean weighted by plastic work.
    `error` is the work of the unbalanced forces on the movement that they cause, over that of the shear
    stresses. For a slide of any size that is still in motion, it is the share of strength that is lacking.
    """

    movement: np.ndarray
    t: float
    update: StressUpdate
    flow: float
    error: float
    residual: np.ndarray
    correction: np.ndarray

    @property
    def energy(self) -> float:
        return float(np.vdot(self.residual, self.correction))

    def is_better(self, other: Iterate, aim: float) -> bool:
        """Short of the aim, the energy shows progress: the error rises as a slow slide stands out."""
        return self.error <= aim or (other.error > aim and self.energy < other.energy)

    @property
    def history(self) -> History:
        return History(self.update.stress, self.update.state)


def relax(
    course: Course, start: History, movement: np.ndarray, t: float, control: Control | None, aim: float
) -> Iterate:
    """The best iterate from a first guess, which ends once its error is below `aim`.

    Without a `control`, t stays. With one, the constant is that of the guess, and the error is no less
    than the next change of t.
    """
    mixer, best, by_t = _Anderson(), None, None
    for _ in range(ITERATIONS):
        try:
            found = _evaluate(course, start, movement, t)
            if control and by_t is None:
                by_t = _sensitivity(course, start, found)
        except ReturnMappingError:
            if best is None:
                raise
            break
        change, residual, correction = 0.0, found.residual, found.correction
        if control and by_t:
            yielding = max(np.vdot(control.load, by_t[1]), 0.0) + 1 / control.stride
            change = -np.vdot(control.load, correction) / yielding
            residual, correction = residual + change * by_t[0], correction + change * by_t[1]
            found = dataclasses.replace(found, error=max(found.error, abs(change)))
        best = found if best is None or found.is_better(best, aim) else best
        if found.error <= aim and (control or _is_even(course.body, found, aim)):
            break
        mixed = mixer.mix(np.r_[(movement + correction).ravel(), t + change], correction, residual)
        reach = 3 * control.stride if control else 0.0
        movement, t = mixed[:-1].reshape(-1, 2), float(np.clip(mixed[-1], t - reach, t + reach))
    assert best
    return best


def _evaluate(course: Course, start: History, movement: np.ndarray, t: float) -> Iterate:
    body, weights = course.body, course.body.points.weights
    update = body.update(start, movement, course.factor(t))
    residual = course.load(t) - body.points.forces(update.stress)
    correction = course.solve(residual)
    shear = _size(update.stress - update.stress[:, :3].mean(axis=1, keepdims=True) * NORMAL)
    resistance = weights * (shear + FLOOR * np.average(_size(update.stress), weights=weights))
    slip, creep = (
        _size(strain * [2, 2, 2, 1]) for strain in (update.plastic_strain, body.points.strains(correction))
    )
    flow = (weights * slip) @ _size(body.elastic_stress(update.plastic_strain)) / (resistance @ slip + 1e-300)
    error = np.vdot(residual, correction) / (resistance @ creep + 1e-300)
    return Iterate(movement, t, update, float(flow), float(error), residual, correction)


def _is_even(body: Assembly, found: Iterate, aim: float) -> bool:
    """Whether the stress of every part is within the aim too, though it be as light as one bolt."""
    lacking, stress = (
        _size(body.elastic_stress(body.points.strains(found.correction))),
        _size(found.update.stress),
    )
    weights = body.points.weights
    allowed = aim * (stress + FLOOR * np.average(stress, weights=weights))
    return all(weights[part.rows] @ (lacking - allowed)[part.rows] <= 0 for part in body.parts)


def _sensitivity(course: Course, start: History, at: Iterate) -> tuple[np.ndarray, np.ndarray]:
    """The unbalanced forces for each unit of t, and the elastic movement under them."""
    t, stress = at.t + DIFFERENCE, at.update.stress
    if course.factor(t) != course.factor(at.t):
        stress = course.body.update(start, at.movement, course.factor(t)).stress
    forces = (course.load(t) - course.body.points.forces(stress) - at.residual) / DIFFERENCE
    return forces, course.solve(forces)


def _size(stress: np.ndarray) -> np.ndarray:
    """√(σ:σ/2), which is τ in pure shear."""
    return np.sqrt(stress**2 @ [0.5, 0.5, 0.5, 1.0])


class _Anderson:
    """The blend of the last few iterates whose correction has the least elastic energy."""

    def __init__(self) -> None:
        self._last: tuple[np.ndarray, ...] = ()
        self._changes: collections.deque[list[np.ndarray]] = collections.deque(maxlen=MEMORY)

    def mix(self, corrected: np.ndarray, correction: np.ndarray, residual: np.ndarray) -> np.ndarray:
        now, before = (corrected, correction.ravel(), residual.ravel()), self._last
        self._last = now
        if not before:
            return corrected
        self._changes.append([new - old for new, old in zip(now, before, strict=True)])
        iterates, corrections, residuals = map(np.array, zip(*self._changes, strict=True))
        energies = corrections @ residuals.T
        ridge = (1e-8 * np.trace(energies) + 1e-300) * np.eye(len(energies))
        return corrected - np.linalg.solve(energies + ridge, corrections @ now[2]) @ iterates

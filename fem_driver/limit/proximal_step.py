"""One step towards collapse at a fixed factor: a convex minimisation, solved by Newton's method.

From the stresses so far, the rock takes a backward Euler step of displacement u. The work of a control
load on u is fixed, and the amount of that load is unknown:

    forces(stress(u)) = load + overload * control,    control . u = 1.

The `overload` is the load multiplier less 1, and is negative beyond collapse. At −1 it leaves a load that
any rock can hold, so the step has a solution on either side of collapse, and non-convergence never stands
for failure.
"""

import dataclasses
import functools
from collections.abc import Iterator

import numpy as np

from fem_driver.core.kernels import newton
from fem_driver.core.stress_points import magnitude
from fem_driver.limit.problem import CollapseProblem
from fem_driver.limit.strength import COMPLIANCE
from fem_driver.limit.tangents import Tangents
from fem_driver.tuning import TUNING


@dataclasses.dataclass(frozen=True)
class State:
    """Where Newton's method stands. `strain` includes the modulus of each point."""

    displacement: np.ndarray
    strain: np.ndarray
    stress: np.ndarray


@dataclasses.dataclass(frozen=True)
class Iterate:
    """A state, the Newton decrement of the direction that led to it, and the damping for the next."""

    state: State
    decrement: float
    damping: float


@dataclasses.dataclass(frozen=True)
class Outcome:
    """`change` is the energy of the change in stress, which vanishes at collapse.

    `sensitivity` is the overload that is lost for each unit of ln F.
    """

    displacement: np.ndarray
    stress: np.ndarray
    overload: float
    sensitivity: float
    change: float
    converged: bool
    iterations: int
    damping: float


@dataclasses.dataclass(frozen=True)
class ProximalStep:
    """At each point, `modulus` scales the stand-in elasticity and `scale` is the size of stress.

    With no `control` the load is fixed, and the step has a solution only short of collapse.
    """

    problem: CollapseProblem
    factor: float
    start: np.ndarray
    control: np.ndarray | None
    modulus: np.ndarray
    scale: np.ndarray
    tangents: Tangents

    def iterates(
        self, displacement: np.ndarray, damping: float, least_damping: float, most_damping: float = 1.0
    ) -> Iterator[Iterate]:
        """Newton's iterations, without end. `damping` is the share of the secant stiffness added at first."""
        state = self._state(displacement, self._strain(displacement))
        while True:
            direction, decrement = self._direction(state, damping)
            length, state = self._search(state, direction, decrement)
            damping = min(max(_next_damping(damping, length), least_damping), most_damping)
            yield Iterate(state, decrement, damping)

    def solve(
        self, displacement: np.ndarray, damping: float, tolerance: float, forcing: float, most_iterations: int
    ) -> Outcome:
        """Iterate until the Newton decrement is the share `forcing` of the step's change, or `tolerance`."""
        for iterations, last in enumerate(self.iterates(displacement, damping, TUNING.least_damping), 1):
            state, damping = last.state, last.damping
            change = float(self._weights @ magnitude(state.stress - self.start) ** 2)
            converged = last.decrement < forcing * max(min(change, TUNING.most_change), tolerance)
            if converged or iterations == most_iterations:
                break
        overload, sensitivity = self.overload(state), self.sensitivity(state)
        return Outcome(
            state.displacement, state.stress, overload, sensitivity, change, converged, iterations, damping
        )

    def overload(self, state: State) -> float:
        """The work of the stresses, less that of the load."""
        return self._work(state.stress, state.strain) - float(np.vdot(self.problem.load, state.displacement))

    def sensitivity(self, state: State) -> float:
        """The plastic work that a slightly weaker rock would not do. No iteration may follow it."""
        step = TUNING.sensitivity_step
        weaker = self._stress(self.factor * (1 + step), state.strain)
        plastic = state.strain - (state.stress - self.start) @ COMPLIANCE
        return max(self._work(state.stress - weaker, plastic) / step, 1e-9)

    def _strain(self, displacement: np.ndarray) -> np.ndarray:
        return self._moduli * self.problem.points.strains(displacement)

    def _state(self, displacement: np.ndarray, strain: np.ndarray) -> State:
        return State(displacement, strain, self._stress(self.factor, strain))

    def _stress(self, factor: float, strain: np.ndarray) -> np.ndarray:
        return self.problem.update(factor, self.start, strain, self.tangents.latest)[0]

    def _direction(self, state: State, damping: float) -> tuple[np.ndarray, float]:
        """Newton's direction within the constraint, and the energy that it promises."""
        tangent = self.tangents.damped(
            self.start, state.strain, state.stress, self.scale, self.modulus, damping
        )
        residual = self.problem.load - self.problem.forces(state.stress)
        if self.control is None:
            (direction,) = self.problem.stiffness.solve(tangent, residual)
            return direction, abs(np.vdot(direction, residual))
        # Most of the residual is the extra control load, and the matrix is nearly singular under that load.
        residual -= np.vdot(residual, state.displacement) * self.control
        by_control, by_residual = self.problem.stiffness.solve(tangent, self.control, residual)
        amount = np.vdot(self.control, by_residual) / np.vdot(self.control, by_control)
        direction = by_residual - amount * by_control
        return direction, abs(np.vdot(direction, residual))

    def _search(self, state: State, direction: np.ndarray, decrement: float) -> tuple[float, State]:
        """A line search by regula falsi, until the energy's slope meets Wolfe's curvature condition."""
        strain, external = self._strain(direction), np.vdot(self.problem.load, direction)
        length, low, high = 1.0, (0.0, -decrement), (1.0, decrement)
        flat, margin = TUNING.curvature_condition * decrement, TUNING.bracket_margin
        for attempt in range(TUNING.line_searches):
            if attempt:
                length = low[0] + (high[0] - low[0]) * min(
                    max(low[1] / (low[1] - high[1]), margin), 1 - margin
                )
            reached = self._state(state.displacement + length * direction, state.strain + length * strain)
            rise = self._work(reached.stress, strain) - external
            if rise <= flat and (attempt == 0 or rise >= -flat):
                break
            low, high = (low, (length, rise)) if rise > 0 else ((length, rise), high)
        return length, reached

    @functools.cached_property
    def _weights(self) -> np.ndarray:
        return self.problem.points.weights / self.modulus

    @functools.cached_property
    def _moduli(self) -> np.ndarray:
        """In the shape of a field, since numpy is slow along so short an axis."""
        return self.modulus.repeat(4).reshape(-1, 4)

    def _work(self, stress: np.ndarray, strain: np.ndarray) -> float:
        return newton.work(self._weights, stress, strain)


def _next_damping(damping: float, length: float) -> float:
    shortened = TUNING.damping_after_long if length >= TUNING.long_step else TUNING.damping_after_short
    return damping * (TUNING.damping_after_full if length == 1 else shortened)

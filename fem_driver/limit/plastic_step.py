"""One step towards collapse at a fixed factor: a convex minimisation, solved by Newton's method.

From the stresses so far, the rock takes a backward Euler step of displacement u. The work of a control
load on u is fixed, and the amount of that load is unknown:

    forces(stress(u)) = load + reserve * control,    control . u = 1.

The `reserve` is negative beyond collapse. At −1 it leaves a load that any rock can hold, so the step has a
solution on either side of collapse, and non-convergence never stands for failure.
"""

import dataclasses

import numpy as np

from fem_driver.core.elements import magnitude
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.reduced_rock import COMPLIANCE, MODULI

MAX_ITERATIONS = 25
FORCING = 0.3  # Newton stops when its decrement is this share of the step's own change
LEAST_DAMPING = 1e-5


@dataclasses.dataclass(frozen=True)
class State:
    """Where Newton's method stands. `strain` includes the modulus of each point."""

    displacement: np.ndarray
    strain: np.ndarray
    stress: np.ndarray
    tangent: np.ndarray


@dataclasses.dataclass(frozen=True)
class Outcome:
    """`change` is the energy of the change in stress, which vanishes at collapse.

    `sensitivity` is the reserve that is lost for each unit of ln F.
    """

    displacement: np.ndarray
    stress: np.ndarray
    reserve: float
    sensitivity: float
    change: float
    converged: bool
    iterations: int
    damping: float


@dataclasses.dataclass(frozen=True)
class PlasticStep:
    """At each Gauss point, `modulus` scales the stand-in elasticity and `scale` is the size of stress."""

    slope: DiscreteSlope
    factor: float
    start: np.ndarray
    control: np.ndarray
    modulus: np.ndarray
    scale: np.ndarray

    def solve(self, displacement: np.ndarray, damping: float, tolerance: float) -> Outcome:
        """`damping` is the share of the secant stiffness that is added to the tangent at first."""
        state = self._state(displacement, self._strain(displacement))
        mismatch, converged, iterations = np.zeros(len(self.modulus)), False, 0
        while not converged and iterations < MAX_ITERATIONS:
            direction, decrement = self._direction(state, damping, mismatch)
            length, reached = self._search(state, direction, decrement)
            state, mismatch, iterations = reached, _mismatch(state, reached), iterations + 1
            growth = 0.3 if length == 1 else 1.3 if length >= 0.4 else 3.0
            damping = min(max(growth * damping, LEAST_DAMPING), 1.0)
            change = float(self._weights @ magnitude(state.stress - self.start) ** 2)
            converged = decrement < FORCING * max(min(change, 0.1), tolerance)
        reserve = self._work(state.stress, state.strain) - np.vdot(self.slope.load, state.displacement)
        sensitivity = self._sensitivity(state)
        return Outcome(
            state.displacement, state.stress, reserve, sensitivity, change, converged, iterations, damping
        )

    def _strain(self, displacement: np.ndarray) -> np.ndarray:
        return self.modulus[:, None] * self.slope.elements.strains(displacement)

    def _state(self, displacement: np.ndarray, strain: np.ndarray) -> State:
        return State(displacement, strain, *self.slope.update(self.factor, self.start, strain))

    def _direction(self, state: State, damping: float, mismatch: np.ndarray) -> tuple[np.ndarray, float]:
        """Newton's direction within the constraint, and the energy that it promises.

        The tangent knows nothing of unloading, so a point gets some secant stiffness back, and more of it
        where the last direction misjudged its stress.
        """
        overshoot = magnitude(self.start + state.strain @ MODULI - state.stress)
        share = np.minimum((damping * self.scale + 0.3 * mismatch) / (self.scale + overshoot), 1)
        tangent = self.modulus[:, None, None] * (state.tangent + share[:, None, None] * MODULI)
        residual = self.slope.load - self.slope.forces(state.stress)
        # Most of the residual is the reserve's, and the matrix is nearly singular under that load.
        residual -= np.vdot(residual, state.displacement) * self.control
        by_control, by_residual = self.slope.stiffness.solve(tangent, self.control, residual)
        amount = np.vdot(self.control, by_residual) / np.vdot(self.control, by_control)
        direction = by_residual - amount * by_control
        return direction, abs(np.vdot(direction, residual))

    def _search(self, state: State, direction: np.ndarray, decrement: float) -> tuple[float, State]:
        """Go along the direction until the slope of the energy is at most half of what it was."""
        strain, external = self._strain(direction), np.vdot(self.slope.load, direction)
        length, low, high = 1.0, (0.0, -decrement), (1.0, decrement)
        for attempt in range(14):
            if attempt:
                length = low[0] + (high[0] - low[0]) * min(max(low[1] / (low[1] - high[1]), 0.2), 0.8)
            reached = self._state(state.displacement + length * direction, state.strain + length * strain)
            rise = self._work(reached.stress, strain) - external
            if rise <= decrement / 2 and (attempt == 0 or rise >= -decrement / 2):
                break
            low, high = (low, (length, rise)) if rise > 0 else ((length, rise), high)
        return length, reached

    def _sensitivity(self, state: State) -> float:
        """The plastic work that a slightly weaker rock would not do."""
        step = 1e-4
        weaker, _ = self.slope.update(self.factor * (1 + step), self.start, state.strain)
        plastic = state.strain - (state.stress - self.start) @ COMPLIANCE
        return max(self._work(state.stress - weaker, plastic) / step, 1e-9)

    @property
    def _weights(self) -> np.ndarray:
        return self.slope.elements.weights / self.modulus

    def _work(self, stress: np.ndarray, strain: np.ndarray) -> float:
        return float(np.einsum("n,ni,ni->", self._weights, stress, strain))


def _mismatch(before: State, after: State) -> np.ndarray:
    predicted = np.einsum("nij,nj->ni", before.tangent, after.strain - before.strain)
    return magnitude(after.stress - before.stress - predicted)

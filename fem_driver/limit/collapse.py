"""Collapse on one mesh, by continuation: plastic steps, with the factor moved until no reserve is left.

Each step starts from the stresses of the last, so the steps converge to the limit state itself (they are
those of a proximal-point method) and their displacement is the collapse mechanism. With associated flow
neither the path nor the elasticity affects that state. So each Gauss point is given the modulus at which
it overshoots its strength just a few times, and Newton's method needs few iterations on any mesh.
"""

import dataclasses
import math

import numpy as np

from fem_driver.core.elements import NORMAL, elastic_moduli, magnitude, shear_strain
from fem_driver.errors import SolverFailure
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.plastic_step import PlasticStep
from fem_driver.limit.reduced_rock import MODULI

LEAST_FACTOR, GREATEST_FACTOR = 1e-8, 1e8
MAX_ITERATIONS = 1500
FIRST_OVERSHOOT, GREATEST_OVERSHOOT = 5.0, 40.0  # trial stress over strength, in the mechanism
RIGID_POWER = 0.3  # a share of the mean power at a Gauss point
SAFE_PRESSURE = 0.1  # a share of the local stress


@dataclasses.dataclass(frozen=True)
class Collapse:
    """A state of collapse, or a guess at one.

    `reserve` is zero, unless the factor has stopped at its least or greatest value.
    """

    factor: float
    velocity: np.ndarray
    stress: np.ndarray
    reserve: float = 0.0
    iterations: int = 0


def elastic_guess(slope: DiscreteSlope) -> Collapse:
    moduli = elastic_moduli(1.0, 0.3)
    (displacement,) = slope.stiffness.solve(np.tile(moduli, (len(slope.reduced), 1, 1)), slope.load)
    return Collapse(1.0, displacement, slope.elements.strains(displacement) @ moduli)


def find_collapse(slope: DiscreteSlope, guess: Collapse, tolerance: float) -> Collapse:
    """The factor at which this mesh collapses, to about half of the relative `tolerance`."""
    velocity, stress, search = guess.velocity, guess.stress, _FactorSearch(guess.factor)
    overshoot, damping, yardstick, iterations = FIRST_OVERSHOOT, 0.02, 1.0, 0
    modulus = safe = None
    while iterations < MAX_ITERATIONS:
        scale = _stress_scale(slope, velocity, stress)
        if safe is None or not search.at_limit:
            safe = _safe_stress(slope, stress, scale)
        control = slope.load - slope.forces(safe)
        velocity = _doing_unit_work(slope, velocity, control)
        wanted = overshoot * _unit_modulus(slope, velocity, scale)
        modulus = wanted if modulus is None else np.sqrt(modulus * wanted)
        # A longer step changes the stresses less for the same distance from collapse.
        allowed = tolerance * FIRST_OVERSHOOT / overshoot
        step = PlasticStep(slope, search.factor, stress, control, modulus, scale)
        outcome = step.solve(velocity, damping, allowed * yardstick)
        if not math.isfinite(outcome.reserve + outcome.change):
            break
        velocity, damping, iterations = outcome.displacement, outcome.damping, iterations + outcome.iterations
        moved = search.advance(outcome.reserve, outcome.sensitivity)
        # Taking the control load off again restores equilibrium, as far as a lower factor allows it.
        spent = outcome.reserve if outcome.reserve > 0 else max(moved * outcome.sensitivity, -0.5)
        unloaded = (outcome.stress + spent * safe) / (1 + spent)
        # Where the factor can move no more, the control load stays on, to find how much of it is held.
        stress = outcome.stress if search.at_limit else unloaded
        yardstick = 1 + 100 * abs(outcome.reserve) if search.at_limit else max(outcome.sensitivity, 1e-3)
        if outcome.converged and outcome.change < allowed * yardstick and search.is_settled(2 * tolerance):
            reserve = outcome.reserve if search.at_limit else 0.0
            return Collapse(search.factor, velocity, unloaded, reserve, iterations)
        if outcome.iterations <= 2 and outcome.change < 0.03:
            overshoot = min(2 * overshoot, GREATEST_OVERSHOOT)
        elif not outcome.converged:
            overshoot = max(overshoot / 2, 1.0)
    raise SolverFailure(
        f"the collapse state was not found on a mesh of {slope.free.sum():,} unknowns. That says nothing "
        "about stability: try another tolerance or domain, and please report the case"
    )


def _rate(slope: DiscreteSlope, velocity: np.ndarray) -> np.ndarray:
    strain = slope.elements.strains(velocity)
    return np.hypot(shear_strain(strain), strain[:, 0] + strain[:, 1])


def _stress_scale(slope: DiscreteSlope, velocity: np.ndarray, stress: np.ndarray) -> np.ndarray:
    """The size of the stress at each point, with a floor taken from that in the mechanism."""
    size = magnitude(stress)
    return size + 0.2 * np.average(size, weights=slope.elements.weights * _rate(slope, velocity))


def _safe_stress(slope: DiscreteSlope, stress: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Admissible at any factor: a pressure, and the present stress only where the factor does not act."""
    pressure = np.maximum(stress[:, 0] + stress[:, 1], 0.0) / 2
    kept = np.where(slope.reduced[:, None], pressure[:, None] * NORMAL, stress)
    return kept + SAFE_PRESSURE * scale[:, None] * NORMAL


def _doing_unit_work(slope: DiscreteSlope, velocity: np.ndarray, control: np.ndarray) -> np.ndarray:
    if np.vdot(control, velocity) <= 0:
        (velocity,) = slope.stiffness.solve(np.tile(MODULI, (len(slope.reduced), 1, 1)), control)
    return velocity / np.vdot(control, velocity)


def _unit_modulus(slope: DiscreteSlope, velocity: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """The modulus at which the velocity's strain would add about the local stress once more.

    Rigid rock counts as straining at the rate that would give each of its points a small share of the
    power. So large, heavily loaded elements are stiff, and their elastic work cannot swamp a small mechanism.
    """
    rate, capacity = _rate(slope, velocity), slope.elements.weights * scale
    return scale / (rate + RIGID_POWER * np.mean(capacity * rate) / capacity)


class _FactorSearch:
    """Newton's steps on ln F, within a reach that shrinks whenever they turn back."""

    def __init__(self, factor: float) -> None:
        self.factor = factor
        self._reach, self._wanted, self._moved, self._strides = 0.5, 0.0, 0.0, 0

    @property
    def at_limit(self) -> bool:
        return not LEAST_FACTOR < self.factor < GREATEST_FACTOR

    def advance(self, reserve: float, sensitivity: float) -> float:
        """Move ln F so as to spend the reserve, and return how far it went."""
        self._wanted = math.log1p(max(reserve, -0.9)) / sensitivity
        self._strides = self._strides + 1 if self._wanted * np.sign(self._moved) > self._reach else 0
        if self._wanted * self._moved < 0:
            self._reach = max(min(self._reach, 1.5 * abs(self._moved)) / 2, min(self._reach, 0.02))
        elif self._strides > 1:
            self._reach = min(1.5 * self._reach, 2.0)
        before, step = self.factor, min(max(self._wanted, -self._reach), self._reach)
        self.factor = min(max(before * math.exp(step), LEAST_FACTOR), GREATEST_FACTOR)
        self._moved = math.log(self.factor / before)
        return self._moved

    def is_settled(self, tolerance: float) -> bool:
        return abs(self._wanted) < tolerance or (self.at_limit and not self._moved)

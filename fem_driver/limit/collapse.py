"""Collapse on one mesh, by continuation in the factor F.

Each step starts from the stresses of the last and holds the work of a control load fixed (Sysala et al.,
arXiv 2312.12170). F then moves so that the load multiplier tends to 1. These are the steps of a
proximal-point method (Rockafellar 1976): they converge to the limit state, and their displacement is its
mechanism. With associated flow neither the path nor the elasticity affects that state. So each point is
given the modulus at which its trial stress is just a few times its strength, and Newton's method needs few
iterations on any mesh.
"""

import dataclasses
import math

import numpy as np

from fem_driver.core.elements import plane_moduli
from fem_driver.core.stress_points import NORMAL, magnitude, shear_strain
from fem_driver.errors import SolverFailure
from fem_driver.limit.factor_search import LEAST_FACTOR, FactorSearch
from fem_driver.limit.problem import CollapseProblem
from fem_driver.limit.proximal_step import Outcome, ProximalStep
from fem_driver.limit.strength import MODULI
from fem_driver.limit.tangents import Tangents
from fem_driver.tuning import TUNING


@dataclasses.dataclass(frozen=True)
class Collapse:
    """A state of collapse, or a guess at one.

    `overload` is the load multiplier less 1. It is zero, unless F has stopped at its least or greatest value.
    """

    factor: float
    velocity: np.ndarray
    stress: np.ndarray
    overload: float = 0.0
    iterations: int = 0


def elastic_guess(problem: CollapseProblem) -> Collapse:
    moduli = plane_moduli(1.0, TUNING.first_poisson)
    displacement = _elastic_displacement(problem, moduli, problem.load)
    return Collapse(1.0, displacement, problem.points.strains(displacement) @ moduli)


def find_collapse(
    problem: CollapseProblem, guess: Collapse, tolerance: float, least: float = LEAST_FACTOR
) -> Collapse:
    """The factor at which the problem collapses, to about half of the relative `tolerance`.

    The search goes no lower than `least`.
    """
    state, has_converged = towards_collapse(problem, guess, tolerance, least, TUNING.collapse_iterations)
    if not has_converged:
        raise SolverFailure(
            f"the solver did not converge on a mesh of {problem.unknowns:,} unknowns. That says nothing "
            "about stability: try another tolerance or domain, and please report the case"
        )
    return state


def sharpened(problem: CollapseProblem, state: Collapse, tolerance: float) -> Collapse:
    """The collapse solved far more tightly, since the mechanism settles later than its factor does.

    It is `state` itself where that would take long.
    """
    sharp, has_converged = towards_collapse(
        problem, state, TUNING.sharpening * tolerance, LEAST_FACTOR, TUNING.sharpening_iterations
    )
    return (
        dataclasses.replace(sharp, iterations=state.iterations + sharp.iterations) if has_converged else state
    )


def towards_collapse(
    problem: CollapseProblem, state: Collapse, tolerance: float, least: float, most_iterations: int
) -> tuple[Collapse, bool]:
    """The state that about so many Newton iterations reach, and whether it is that of collapse."""
    path = Continuation(problem, state, tolerance, least)
    while path.iterations < most_iterations:
        outcome = path.step(TUNING.step_iterations)
        if not math.isfinite(outcome.overload + outcome.change):
            break
        state = path.accept(outcome)
        if path.has_converged(outcome):
            return state, True
        path.overstress = next_overstress(path.overstress, outcome)
        path.freedom = TUNING.free_turns / max(path.reversals, TUNING.free_turns)
    return state, False


class Continuation:
    """The state between two steps. `overstress` sets the length of the next: trial stress over strength.

    Rough steps with ever-changing moduli are quickest, but may circle round the answer. As `freedom` falls
    from 1, the moduli settle and the steps grow exact, which is what Rockafellar's proof of convergence asks.
    """

    def __init__(self, problem: CollapseProblem, guess: Collapse, tolerance: float, least: float) -> None:
        self.overstress, self.freedom, self.iterations = TUNING.overstress, 1.0, 0
        self._problem, self._tolerance, self._search = problem, tolerance, FactorSearch(guess.factor, least)
        self._velocity, self._stress = guess.velocity, guess.stress
        self._damping, self._change_per_factor = TUNING.first_damping, 1.0
        self._modulus: np.ndarray | None = None
        self._safe, self._tangents = np.zeros_like(guess.stress), Tangents(len(guess.stress))

    @property
    def reversals(self) -> int:
        return self._search.reversals

    def step(self, most_iterations: int) -> Outcome:
        """One proximal step at the present factor."""
        problem, scale = self._problem, stress_scale(self._problem, self._velocity, self._stress)
        if not (self.iterations and self._search.at_limit):
            self._safe = safe_stress(problem, self._stress, scale)
        control = problem.load - problem.forces(self._safe)
        velocity = doing_unit_work(problem, self._velocity, control)
        wanted = self.overstress * unit_modulus(problem, velocity, scale)
        last = wanted if self._modulus is None else self._modulus
        self._modulus = last * (wanted / last) ** (self.freedom / 2)
        step = ProximalStep(
            problem, self._search.factor, self._stress, control, self._modulus, scale, self._tangents
        )
        forcing = max(TUNING.forcing * self.freedom**2, TUNING.least_forcing)
        return step.solve(velocity, self._damping, self._allowed_change, forcing, most_iterations)

    def accept(self, outcome: Outcome) -> Collapse:
        """Move the factor, and take the extra load off again as far as the new factor allows it."""
        self._velocity, self._damping = outcome.displacement, outcome.damping
        self.iterations += outcome.iterations
        moved = self._search.advance(outcome.overload, outcome.sensitivity, self._is_elastic(outcome))
        removed = outcome.overload
        if removed <= 0:
            removed = max(moved * outcome.sensitivity, -TUNING.most_reloading)
        unloaded = (outcome.stress + removed * self._safe) / (1 + removed)
        if self._search.at_limit:
            # The extra load stays on, to find how much of it is held.
            self._stress, overload = outcome.stress, outcome.overload
            self._change_per_factor = 1 + TUNING.limit_slack * abs(overload)
        else:
            self._stress, overload = unloaded, 0.0
            self._change_per_factor = max(outcome.sensitivity, TUNING.least_sensitivity)
        return Collapse(self._search.factor, self._velocity, unloaded, overload, self.iterations)

    def has_converged(self, outcome: Outcome) -> bool:
        """Whether neither the stresses nor the factor move any more."""
        is_steady = outcome.converged and outcome.change < self._allowed_change
        return is_steady and self._search.is_settled(2 * self._tolerance)

    def _is_elastic(self, outcome: Outcome) -> bool:
        """Whether the step lost its load to elastic work, as after a poor guess. That says nothing of F."""
        is_lost = outcome.overload < -TUNING.most_underload and outcome.sensitivity < TUNING.least_sensitivity
        return is_lost and outcome.change > self._tolerance

    @property
    def _allowed_change(self) -> float:
        # A longer step changes the stresses less for the same distance from collapse.
        return self._tolerance * TUNING.overstress / self.overstress * self._change_per_factor


def next_overstress(overstress: float, outcome: Outcome) -> float:
    """A shorter step after one that did not converge, and then back to the usual length."""
    if outcome.converged:
        return min(overstress * TUNING.overstress_change, TUNING.overstress)
    return max(overstress / TUNING.overstress_change, 1.0)


def stress_scale(problem: CollapseProblem, velocity: np.ndarray, stress: np.ndarray) -> np.ndarray:
    """The size of the stress at each point, with a floor taken from that in the mechanism."""
    size, flow = magnitude(stress), problem.points.weights * _rate(problem, velocity)
    return size + problem.stress_floor * np.average(size, weights=flow)


def safe_stress(problem: CollapseProblem, stress: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Admissible at any factor: a pressure, and the present stress only where the factor does not act."""
    pressure = problem.reduced * np.maximum(stress[:, 0] + stress[:, 1], 0.0) / 2
    safe = np.outer(problem.confinable * (pressure + TUNING.safe_pressure * scale), NORMAL)
    safe[~problem.reduced] += stress[~problem.reduced]
    return safe


def doing_unit_work(problem: CollapseProblem, velocity: np.ndarray, control: np.ndarray) -> np.ndarray:
    """The velocity scaled to unit work of the control load, or the elastic one if it does no work."""
    if np.vdot(control, velocity) <= 0:
        velocity = _elastic_displacement(problem, MODULI, control)
    return velocity / np.vdot(control, velocity)


def unit_modulus(problem: CollapseProblem, velocity: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """The modulus at which the velocity's strain would add about the local stress once more.

    Rigid rock counts as straining at the rate that would give each of its points a small share of the
    power. So large, heavily loaded elements are stiff, and their elastic work cannot swamp a small mechanism.
    """
    rate, capacity = _rate(problem, velocity), problem.points.weights * scale
    return scale / (rate + TUNING.rigid_power * np.mean(capacity * rate) / capacity)


def _rate(problem: CollapseProblem, velocity: np.ndarray) -> np.ndarray:
    strain = problem.points.strains(velocity)
    return np.sqrt(shear_strain(strain) ** 2 + (strain[:, 0] + strain[:, 1]) ** 2)


def _elastic_displacement(problem: CollapseProblem, moduli: np.ndarray, load: np.ndarray) -> np.ndarray:
    return problem.stiffness.solve(np.tile(moduli, (len(problem.reduced), 1, 1)), load)[0]

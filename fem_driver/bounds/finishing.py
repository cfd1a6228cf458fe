"""From a collapse state that is nearly exact, to one that passes the proof.

The collapse solver stops once the factor has settled. Its stresses are then not yet in equilibrium element
by element, and its velocity still holds elastic strain.
"""

import itertools

import numpy as np

from fem_driver import proof
from fem_driver.bounds.lower import StaticProblem
from fem_driver.bounds.upper import KinematicProblem
from fem_driver.core.stress_points import NORMAL
from fem_driver.limit.collapse import (
    Collapse,
    Continuation,
    doing_unit_work,
    safe_stress,
    stress_scale,
    towards_collapse,
    unit_modulus,
)
from fem_driver.limit.problem import CollapseProblem
from fem_driver.limit.proximal_step import ProximalStep
from fem_driver.limit.tangents import Tangents
from fem_driver.proof.checking import EXACT
from fem_driver.proof.static import LEAST_STRESS
from fem_driver.tuning import TUNING

CLEARANCE = 1e-4  # in F, between the strength that a field is given and that which is claimed for it


def settled(problem: CollapseProblem, state: Collapse, tolerance: float, least: float) -> Collapse:
    """The state after short steps, which go on while they lower its factor, and then a precise solution.

    The solver comes to collapse from the unsafe side. A mechanism of a few elements weighs little in
    its test of convergence, but gains on the others with every step.
    """
    path, falls = Continuation(problem, state, tolerance * TUNING.solver_share, least), []
    path.overstress = TUNING.short_overstress
    for count in range(1, 4 * TUNING.settling_steps + 1):
        if not np.isfinite((outcome := path.step(TUNING.short_iterations)).overload):
            break
        before, state = state, path.accept(outcome)
        falls.append(1 - state.factor / before.factor)
        if count >= TUNING.settling_steps and falls[-1] <= min(TUNING.settled_fall * tolerance, falls[-2]):
            break
    return towards_collapse(
        problem, state, tolerance * TUNING.sharp_precision, least, TUNING.bounds_iterations
    )[0]


def equilibrated(static: StaticProblem, state: Collapse, margin: float, stress_size: float) -> Collapse:
    """The nearest admissible stresses that hold the load, a share `margin` below the state's factor.

    That is a plastic step with no control, solved exactly. Newton's method is slow to settle points on the
    yield surface. So the margin is spent in stages, together with a small pressure that keeps the stresses
    off the cut-off: each stage finds the last one's yielding points inside. If there are no such stresses,
    the displacement runs away along the mechanism that forbids them.
    """

    def local(stress: np.ndarray) -> np.ndarray:
        largest = np.abs(static.total_stress(stress)).max(axis=(1, 2))
        return largest.clip(min=LEAST_STRESS * stress_size)[static.layout.owners]

    stress, scale, imbalance, unspent = state.stress, local(state.stress), 1.0, TUNING.unspent_margin * margin
    modulus = unit_modulus(static, state.velocity, stress_scale(static, state.velocity, stress))
    # In loose rock the pressure costs strength in proportion, however small the stress.
    spare = np.minimum(np.where(static.loose, np.abs(stress).max(axis=1), scale), static.room)
    stalls = 0
    while imbalance > EXACT / 3 and stalls < TUNING.finishing_stalls:
        pressure = TUNING.spare_pressure * unspent * spare[:, None] * NORMAL
        factor, damping = state.factor * (1 - margin + unspent), min(imbalance, TUNING.first_damping)
        step = ProximalStep(
            static.prestressed(pressure),
            factor,
            stress - pressure,
            None,
            modulus,
            scale,
            Tangents(len(scale)),
        )
        iterates = step.iterates(np.zeros_like(state.velocity), damping, TUNING.finishing_damping * damping)
        for iterate in itertools.islice(iterates, TUNING.finishing_iterations):
            stress = iterate.state.stress + pressure
            if (imbalance := static.imbalance(stress, local(stress))) <= max(
                TUNING.stage_imbalance * unspent, EXACT / 3
            ):
                unspent *= TUNING.unspent_margin
                break
        else:
            stalls += 1
    return Collapse(factor, iterate.state.displacement, stress)


def proved_lower(claim: proof.Problem, static: StaticProblem, state: Collapse) -> float:
    """The factor that an equilibrated state proves. Raises ProofFails."""
    factor = state.factor * (1 - CLEARANCE)
    static.prove(claim, factor, state.stress)
    return factor


def proved_upper(claim: proof.Problem, whole: KinematicProblem, state: Collapse, margin: float) -> float:
    """A factor at least a share `margin` above the state's, at which a mechanism is proved.

    Rock that hardly moves is held still. Then each step is stiffer than the last, and so leaves less
    elastic strain. A stiffer mechanism dissipates more, and the factor rises to make up for that. The damping
    must be free to grow with the stiffness, or Newton's steps get too short. Raises ProofFails.
    """
    factor, stress, damping = state.factor * (1 + margin), state.stress, TUNING.first_damping
    kinematic = whole.confined(whole.moving(state))
    scale = stress_scale(kinematic, state.velocity, stress)
    control = kinematic.load - kinematic.forces(safe_stress(kinematic, stress, scale))
    velocity = doing_unit_work(kinematic, state.velocity * kinematic.free, control)
    sensitivity, rise = 0.0, 0.0
    for overstress in np.geomspace(TUNING.rigid_overstress, TUNING.last_overstress, TUNING.stiffenings):
        factor *= 1 + rise
        modulus = overstress * unit_modulus(kinematic, velocity, scale)
        step = ProximalStep(kinematic, factor, stress, control, modulus, scale, Tangents(len(scale)))
        iterates = step.iterates(velocity, damping, TUNING.least_damping, np.inf)
        *_, last = itertools.islice(iterates, TUNING.stiffening_iterations)
        velocity, stress, damping = last.state.displacement, last.state.stress, last.damping
        sensitivity = sensitivity or step.sensitivity(last.state)
        rise = min(max(step.overload(last.state) / sensitivity + TUNING.kept_margin * margin, 0.0), margin)
        try:
            kinematic.prove(claim, factor, velocity, step.start, modulus)
        except proof.ProofFails as error:
            failure = error
        else:
            return factor
    raise failure

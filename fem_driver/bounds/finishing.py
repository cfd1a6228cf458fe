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
from fem_driver.limit.collapse import Collapse, doing_unit_work, safe_stress, stress_scale, unit_modulus
from fem_driver.limit.proximal_step import ProximalStep
from fem_driver.proof.problem import EXACT
from fem_driver.proof.static import LEAST_STRESS
from fem_driver.tuning import TUNING

CLEARANCE = 1e-4  # in F, between the strength that a field is given and that which is claimed for it


def prove_lower(claim: proof.Problem, static: StaticProblem, state: Collapse, margin: float) -> Collapse:
    """A proved lower bound, a share `margin` below the state's factor, with its stresses."""
    factor = state.factor * (1 - margin)
    stress = _equilibrated(static, state, factor, LEAST_STRESS * claim.stress)
    total = (stress + static.pore_pressure.reshape(-1, 1) * NORMAL)[:, [0, 1, 3]].reshape(-1, 3, 3)
    proof.check_stress_field(claim, static.mesh, total, static.pore_pressure, factor * (1 - CLEARANCE))
    return Collapse(factor * (1 - CLEARANCE), state.velocity, stress)


def _equilibrated(static: StaticProblem, state: Collapse, factor: float, least: float) -> np.ndarray:
    """The nearest admissible stresses that hold the load: a plastic step with no control, solved exactly.

    Newton's method starts afresh from its own stresses now and then. That lets go of the plastic strain
    which keeps a point on the yield surface after it has no need to be there.
    """
    stress, rest, imbalance = state.stress, np.zeros_like(state.velocity), 1.0
    modulus = unit_modulus(static, state.velocity, stress_scale(static, state.velocity, stress))
    for _ in range(TUNING.finishing_restarts):
        step = ProximalStep(static, factor, stress, None, modulus, _local_stress(static, stress, least))
        damping = min(imbalance, TUNING.first_damping)
        iterates = step.iterates(rest, damping, TUNING.finishing_damping * damping)
        for iterate in itertools.islice(iterates, TUNING.finishing_iterations):
            stress = iterate.state.stress
            imbalance = static.imbalance(stress, _local_stress(static, stress, least))
            if not imbalance > EXACT / 3:
                return stress
    return stress


def _local_stress(static: StaticProblem, stress: np.ndarray, least: float) -> np.ndarray:
    total = stress + static.pore_pressure.reshape(-1, 1) * NORMAL
    return np.abs(total[:, [0, 1, 3]]).reshape(-1, 9).max(axis=1).clip(min=least).repeat(3)


def prove_upper(
    claim: proof.Problem, kinematic: KinematicProblem, state: Collapse, margin: float
) -> Collapse:
    """A proved upper bound, a share `margin` above the state's factor, with its mechanism.

    Each step is stiffer than the last, and so leaves less elastic strain.
    """
    factor, stress, damping = state.factor * (1 + margin), state.stress, TUNING.first_damping
    scale = stress_scale(kinematic, state.velocity, stress)
    control = kinematic.load - kinematic.forces(safe_stress(kinematic, stress, scale))
    velocity = doing_unit_work(kinematic, state.velocity, control)
    for overstress in np.geomspace(TUNING.most_overstress, TUNING.last_overstress, TUNING.stiffenings):
        modulus = overstress * unit_modulus(kinematic, velocity, scale)
        step = ProximalStep(kinematic, factor, stress, control, modulus, scale)
        outcome = step.solve(velocity, damping, margin / overstress, TUNING.stiffening_iterations)
        velocity, stress, damping = outcome.displacement, outcome.stress, outcome.damping
        try:
            proof.check_mechanism(claim, kinematic.mesh, velocity, kinematic.pore_pressure, factor)
        except proof.ProofFails as error:
            failure = error
        else:
            return Collapse(factor, velocity, stress)
    raise failure

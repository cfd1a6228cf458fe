"""The search for the joints' slips, by pseudo-transient continuation (Kelley & Keyes 1998).

The slips creep as viscosity * dy/dt = r(y), in implicit steps that each take a few Newton iterations. Under
associated flow that is the proximal point method, which converges from anywhere. The viscosity falls with
the residual, so the end is as fast as Newton's method. It keeps the matrix regular where surfaces overlap.
"""

from math import sqrt

from constitutive.compiler.jit import Vector, kernel, scratch
from constitutive.plasticity.kernels.joints.equations import (
    GUESS_SIZE,
    RESIDUAL,
    ROCK_MODE,
    SLIPS,
    STEP_SCALE,
    evaluate_guess,
    linearise,
)
from constitutive.plasticity.kernels.joints.linear import MAX_UNKNOWNS, SYSTEM_SIZE, WIDTH, solve_system
from constitutive.plasticity.kernels.layout import ELASTIC, HUGE, JOINT_SETS, TOLERANCE

FIRST_VISCOSITY = 0.1  # as a share of the elastic stiffness; 0.01 to 1 cost about the same
STALLED = 1e3  # a viscosity at which a step can fail only at a jump in the rock's return
NEWTON_ITERATIONS = 3  # in a step; from 3 to 6 cost about the same
MAX_CREEP_STEPS = 2000
CONVERGED = 10.0 * TOLERANCE  # of the trial stress
AT_ROUND_OFF = 1e3 * TOLERANCE  # good enough, once a step has failed


@kernel
def copy_guess(source: Vector, target: Vector) -> None:
    for i in range(GUESS_SIZE):
        target[i] = source[i]


@kernel
def creep(
    model: Vector, count: int, step: Vector, viscosity: float, before: Vector, guess: Vector
) -> tuple[float, float]:
    """One Newton iteration on r(y) = viscosity * (y - y before). Returns the norms of r and of the misfit."""
    system = scratch(SYSTEM_SIZE)
    change = scratch(MAX_UNKNOWNS)
    size = 3 * int(model[JOINT_SETS])
    linearise(model, count, step, guess, system)
    for i in range(size):
        system[WIDTH * i + i] += viscosity
        system[WIDTH * i + size] = guess[RESIDUAL + i] - viscosity * (guess[SLIPS + i] - before[SLIPS + i])
    solve_system(size, 1, system, change)
    for i in range(size):
        guess[SLIPS + i] += change[i]
        # Slips that dwarf the trial stress would drown it in round-off.
        if not abs(guess[SLIPS + i]) < 1e4 * step[STEP_SCALE]:
            return HUGE, HUGE
    residual = evaluate_guess(model, count, step, guess)
    misfit = 0.0
    for i in range(size):
        misfit += (guess[RESIDUAL + i] - viscosity * (guess[SLIPS + i] - before[SLIPS + i])) ** 2
    return residual, sqrt(misfit)


@kernel
def find_slips(model: Vector, count: int, step: Vector, first_residual: float, guess: Vector) -> bool:
    """Go from an evaluated guess to a root of r. Returns whether it got there."""
    before = scratch(GUESS_SIZE)
    copy_guess(guess, before)
    scale = step[STEP_SCALE]
    # One set in elastic rock needs one step of Newton's method.
    if guess[ROCK_MODE] <= ELASTIC:
        residual, misfit = creep(model, count, step, 0.0, before, guess)
        if residual <= CONVERGED * scale:
            return True
        copy_guess(before, guess)
    viscosity = FIRST_VISCOSITY
    last = first_residual
    for _creep_step in range(MAX_CREEP_STEPS):
        factor = 3.0
        for iteration in range(NEWTON_ITERATIONS):
            residual, misfit = creep(model, count, step, viscosity, before, guess)
            if residual <= CONVERGED * scale:
                return True
            if not residual < HUGE:
                break
            if misfit <= max(0.9 * min(last, residual), 0.3 * last):
                factor = min(0.5, residual / last) if iteration < 2 else 0.7
                break
        viscosity = max(factor * viscosity, 1e-10)
        if factor < 1.0:
            last = residual
            copy_guess(guess, before)
        else:
            copy_guess(before, guess)
            if last <= AT_ROUND_OFF * scale or viscosity > STALLED:
                break
    return last <= AT_ROUND_OFF * scale

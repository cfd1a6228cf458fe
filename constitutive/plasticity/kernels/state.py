"""State in, state out: the stress update with all that a point remembers between steps."""

from math import sqrt

from constitutive.compiler.jit import Vector, kernel
from constitutive.plasticity.kernels.layout import ELASTIC, EQUIVALENT_STRAIN, PLASTIC_STRAIN, RETURN_MODE
from constitutive.plasticity.kernels.update import integrate


@kernel
def record_step(count: int, mode: int, plastic: Vector, state: Vector) -> int:
    """Add a step's plastic strain e to the state, and sqrt(2/3 e:e) to its measure. Returns the mode."""
    state[RETURN_MODE] = mode
    if mode > ELASTIC:
        total = 0.0
        for i in range(count):
            state[PLASTIC_STRAIN + i] += plastic[i]
            total += plastic[i] ** 2 if i < 3 else 0.5 * plastic[i] ** 2
        state[EQUIVALENT_STRAIN] += sqrt(2.0 * total / 3.0)
    return mode


@kernel
def advance_rock(
    model: Vector,
    count: int,
    start: Vector,
    strain: Vector,
    state: Vector,
    stress: Vector,
    plastic: Vector,
    tangent: Vector,
) -> int:
    """`integrate`, which also advances the state."""
    mode = integrate(model, count, start, strain, stress, plastic, tangent)
    return record_step(count, mode, plastic, state)

"""Returns that have a closed form: to the tension cut-off, and to the planes where two stresses tie."""

from constitutive.compiler.jit import Vector, kernel, scratch
from constitutive.plasticity.kernels.layout import BULK, FLOOR, SCALED_SHEAR, TINY
from constitutive.plasticity.kernels.rock.surface_return import keep_trial


@kernel
def lame(model: Vector) -> float:
    """Lame's first constant."""
    return model[BULK] - 2.0 * model[SCALED_SHEAR] / 3.0


@kernel
def return_to_cut_off(model: Vector, trial: Vector, stress: Vector, jacobian: Vector) -> int:
    """Project on the cut-off alone. Returns how many principal stresses it holds."""
    keep_trial(trial, stress, jacobian)
    floor = model[FLOOR]
    held = 0
    excess = 0.0
    share = 0.0
    for i in range(2, -1, -1):
        if trial[i] + share * excess < floor and held == 2 - i:
            held += 1
            excess += floor - trial[i]
            share = lame(model) / (2.0 * model[SCALED_SHEAR] + held * lame(model))
    free = 3 - held
    for i in range(3):
        stress[i] = trial[i] + share * excess if i < free else floor
        for j in range(free, 3):
            jacobian[3 * i + j] = -share if i < free else 0.0
    return held


@kernel
def shift_in_order(trial: Vector, direction: Vector, amount: float, shifted: Vector) -> tuple[int, int]:
    """Shift the trial stress. Stresses that would pass each other move on together, as on an edge.

    Returns the range of those that tie.
    """
    for i in range(3):
        shifted[i] = trial[i] + amount * direction[i]
    first = 0
    last = 0
    if shifted[0] < shifted[1]:
        last = 3 if shifted[0] + shifted[1] < 2.0 * shifted[2] else 2
    elif shifted[1] < shifted[2]:
        first = 0 if 2.0 * shifted[0] < shifted[1] + shifted[2] else 1
        last = 3
    average(shifted, first, last)
    return first, last


@kernel
def average(values: Vector, first: int, last: int) -> None:
    """Replace values[first:last] by their mean."""
    total = 0.0
    for i in range(first, last):
        total += values[i]
    for i in range(first, last):
        values[i] = total / (last - first)


@kernel
def follow_shift(jacobian: Vector, first: int, last: int, direction: Vector, rate: Vector) -> None:
    """Carry a Jacobian back through `shift_in_order`. `rate` is d(stress)/d(amount)."""
    for i in range(3):
        average(jacobian, 3 * i + first, 3 * i + last)
        rate[i] = 0.0
        for j in range(3):
            rate[i] += jacobian[3 * i + j] * direction[j]


@kernel
def constrain(jacobian: Vector, rate: Vector, normal: Vector) -> None:
    """Let the amount of the shift vary so that the stress cannot move along `normal`."""
    drift = scratch(3)
    slope = normal[0] * rate[0] + normal[1] * rate[1] + normal[2] * rate[2]
    if abs(slope) > TINY:
        for j in range(3):
            drift[j] = normal[0] * jacobian[j] + normal[1] * jacobian[3 + j] + normal[2] * jacobian[6 + j]
        for i in range(3):
            for j in range(3):
                jacobian[3 * i + j] -= rate[i] * drift[j] / slope

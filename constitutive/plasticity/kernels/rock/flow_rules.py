"""The return in principal stresses, with the cut-off, under either flow rule.

Each is a bracketed search on one plastic multiplier, which shifts the trial stress in a fixed direction.
"""

from constitutive.compiler.jit import Vector, kernel, scratch
from constitutive.plasticity.kernels.layout import (
    APEX,
    AT_APEX,
    AT_CORNER,
    BULK,
    DILATANCY,
    ELASTIC,
    FAILED,
    FLOOR,
    MAX_ITERATIONS,
    ON_CUT_OFF,
    POINT_SIZE,
    SCALED_SHEAR,
    TINY,
    TOLERANCE,
)
from constitutive.plasticity.kernels.point import evaluate_at, safeguard
from constitutive.plasticity.kernels.rock.dilatant import return_dilatant
from constitutive.plasticity.kernels.rock.planes import (
    constrain,
    follow_shift,
    lame,
    return_to_cut_off,
    shift_in_order,
)
from constitutive.plasticity.kernels.rock.surface_return import is_outside, keep_trial, return_to_surface


@kernel
def return_associated(model: Vector, trial: Vector, size: float, stress: Vector, jacobian: Vector) -> int:
    """Project on the surface, raising the cut-off's multiplier from zero until sigma3 is admissible."""
    direction = scratch(3)
    normal = scratch(3)
    shifted = scratch(3)
    rate = scratch(3)
    oedometric = lame(model) + 2.0 * model[SCALED_SHEAR]
    for i in range(3):
        direction[i] = 1.0 if i == 2 else lame(model) / oedometric
        normal[i] = 1.0 if i == 2 else 0.0
    tolerance = TOLERANCE * size
    low = 0.0
    # Weak duality, with the admissible hydrostatic stress `size`, bounds the multiplier.
    high = 2.0 * size * oedometric * (2.0 / model[BULK] + 1.0 / model[SCALED_SHEAR])
    amount = 0.0
    for iteration in range(MAX_ITERATIONS):
        first, last = shift_in_order(trial, direction, amount, shifted)
        mode = return_to_surface(model, shifted, tolerance, stress, jacobian)
        excess = model[FLOOR] - stress[2]
        if mode == FAILED or (iteration == 0 and excess <= 10.0 * tolerance):
            return mode
        follow_shift(jacobian, first, last, direction, rate)
        if excess > 0.0:
            low = amount
        else:
            high = amount
        if abs(excess) <= 10.0 * tolerance or high - low <= tolerance:
            constrain(jacobian, rate, normal)
            return AT_APEX if mode == AT_APEX else AT_CORNER
        amount = safeguard(amount + excess / max(rate[2], TINY), low, high, iteration)
    return FAILED


@kernel
def return_principal(model: Vector, trial: Vector, stress: Vector, jacobian: Vector) -> int:
    """Return sorted principal trial stresses. `jacobian` is d(stress)/d(trial)."""
    point = scratch(POINT_SIZE)
    size = max(abs(trial[0]), abs(trial[2]))
    # A stress that has just been returned counts as elastic, whatever its round-off.
    margin = 100.0 * TOLERANCE * size
    held = 0
    if trial[2] < model[FLOOR] - margin:
        held = return_to_cut_off(model, trial, stress, jacobian)
    else:
        keep_trial(trial, stress, jacobian)
    if held == 3:
        return AT_APEX if model[FLOOR] <= model[APEX] else ON_CUT_OFF
    if size <= TINY:
        return ELASTIC
    evaluate_at(model, stress, point)
    # Where the cut-off only touches the surface, round-off must not let it act.
    if not is_outside(point, margin if held == 0 else -0.1 * TOLERANCE * size):
        return ELASTIC if held == 0 else ON_CUT_OFF
    if model[DILATANCY] > 0.0:
        return return_dilatant(model, trial, size, stress, jacobian)
    return return_associated(model, trial, size, stress, jacobian)

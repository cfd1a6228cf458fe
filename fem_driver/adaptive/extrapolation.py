"""The factor of safety of an infinitely fine mesh, by Richardson extrapolation from the meshes so far."""

import math
from collections.abc import Sequence

import numpy as np

from fem_driver.tuning import TUNING


def extrapolate(sizes: Sequence[float], factors: Sequence[float]) -> tuple[float, float | None]:
    """The limit of the factors and its relative error; the last factor and None before the third.

    The error in ln F is taken as C hᵖ, where h is the size of the mechanism's elements. The last fall and
    the last two each tell how far ln F has yet to fall, and their mean is taken off. The estimate is a share
    of that correction, and grows as the two disagree.
    """
    if len(factors) < 3:
        return factors[-1], None
    shrinking = np.divide(sizes[-3:-1], sizes[-2:])
    steady = (shrinking > TUNING.least_shrinking) & (shrinking < TUNING.most_shrinking)
    # One refinement at most halves an element.
    gain = np.where(steady, np.minimum(shrinking, 2.0), TUNING.usual_shrinking) ** TUNING.order
    before, fall = -np.diff(np.log(factors[-3:]))
    by_one, by_two = fall / (gain[-1] - 1), (before + fall) / (gain.prod() - 1)
    error = TUNING.correction_error * max(abs(by_one), abs(by_two))
    error = max(error + TUNING.disagreement_error * abs(by_one - by_two), _slow_tail(before, fall))
    limit = factors[-1] * math.exp(-max(by_one + by_two, 0.0) / 2)
    return limit, float(error if steady[-1] else TUNING.moved_penalty * error)


def _slow_tail(before: float, fall: float) -> float:
    """Falls that hardly shrink may go on for long: their sum as a geometric series."""
    if fall <= max(TUNING.slow_ratio * before, TUNING.fall_noise):
        return 0.0
    ratio = min(fall / max(before, fall), TUNING.slowest_ratio)
    return fall * ratio / (1 - ratio)

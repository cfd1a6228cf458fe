"""The factor of safety of an infinitely fine mesh, from those of the meshes so far."""

import math
from collections.abc import Sequence

import numpy as np

ORDER = 1.1  # the error falls as this power of the size of the mechanism's elements
NOISE = 0.005  # the ratio of smaller falls says nothing


def extrapolate(sizes: Sequence[float], factors: Sequence[float]) -> tuple[float, float | None]:
    """The limit of the factors and its relative error; the last factor and None before the third.

    The last fall and the last two each tell how far the factor has yet to fall. Their mean is taken off.
    The error is a share of that correction, and grows as the two disagree.
    """
    if len(factors) < 3:
        return factors[-1], None
    shrinking = np.divide(sizes[-3:-1], sizes[-2:])
    # A refinement shrinks the elements 1.2 to 2 times. Any other ratio shows that the mechanism has moved.
    steady = (shrinking > 1.2) & (shrinking < 2.4)
    gain = np.where(steady, np.minimum(shrinking, 2.0), 1.4) ** ORDER
    before, fall = -np.diff(np.log(factors[-3:]))
    by_one, by_two = fall / (gain[-1] - 1), (before + fall) / (gain.prod() - 1)
    error = 0.6 * max(abs(by_one), abs(by_two)) + 2 * abs(by_one - by_two)
    if fall > max(0.7 * before, NOISE):
        # Falls that hardly shrink may go on for long: sum them as a geometric series.
        ratio = min(fall / max(before, fall), 0.9)
        error = max(error, fall * ratio / (1 - ratio))
    return factors[-1] * math.exp(-max(by_one + by_two, 0.0) / 2), float(error if steady[-1] else 2 * error)

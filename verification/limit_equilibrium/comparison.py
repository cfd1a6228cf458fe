"""Whether Bishop's circle can check a finite-element result."""

import math

import numpy as np

from fem_driver import SlopeResult
from verification.limit_equilibrium.method import BishopNotApplicable, BishopResult
from verification.limit_equilibrium.search import SHORTEST

AGREEMENT = 0.05  # the two methods differ by less on a circular mechanism, even in layers
ROUND = 0.01  # the rms distance, in chords, within which the mechanisms of uniform slopes follow a circle


def check_comparable(circle: BishopResult, result: SlopeResult) -> None:
    """Raise BishopNotApplicable where Bishop's factor is too high and no circle could follow the mechanism.

    A circle that agrees, or has the lower factor, is always worth showing.
    """
    if circle.factor_of_safety <= (1 + AGREEMENT) * result.factor_of_safety:
        return
    surface, best = result.failure_surface, f"its best circle gives {circle.factor_of_safety:.3g}"
    chord = math.dist(surface[0], surface[-1])
    if chord < SHORTEST * result.section.height:
        raise BishopNotApplicable(f"the mechanism is smaller than any circle that it tries; {best}")
    gaps = distances_from_a_circle(surface)
    if np.sqrt(np.mean(gaps**2)) > ROUND * chord:
        raise BishopNotApplicable(
            f"no circle follows the mechanism, which strays {gaps.max():.2g} m from the nearest; {best}"
        )


def distances_from_a_circle(points: np.ndarray) -> np.ndarray:
    """Of each point from the circle, or straight line, that fits them best (Taubin's algebraic fit)."""
    centred = points - points.mean(axis=0)
    squares = (centred**2).sum(axis=1)
    terms = np.column_stack([(squares - squares.mean()) / (2 * np.sqrt(squares.mean())), centred])
    return np.abs(terms @ np.linalg.svd(terms, full_matrices=False).Vh[-1])

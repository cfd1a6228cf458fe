"""Newton's method on ln F for a load multiplier of 1, within a trust radius."""

import math

import numpy as np

from fem_driver.tuning import TUNING

LEAST_FACTOR, GREATEST_FACTOR = 1e-8, 1e8


class FactorSearch:
    """The radius shrinks whenever a step turns back, and grows while steps keep running into it."""

    def __init__(self, factor: float, least: float = LEAST_FACTOR) -> None:
        self._least = least
        self.factor, self.radius = factor, TUNING.first_radius
        #: How often a step has turned back, in all.
        self.reversals = 0
        self._wanted, self._moved, self._steps_cut_short, self._turns = 0.0, 0.0, 0, 0

    @property
    def at_limit(self) -> bool:
        return not self._least < self.factor < GREATEST_FACTOR

    def advance(self, overload: float, sensitivity: float, waits: bool = False) -> float:
        """Move ln F towards ln(1 + overload)/sensitivity, unless it `waits`, and return how far it went."""
        self._wanted = math.log1p(max(overload, -TUNING.most_underload)) / sensitivity
        if waits:
            return 0.0
        self._adjust_radius()
        before, step = self.factor, min(max(self._wanted, -self.radius), self.radius)
        self.factor = min(max(before * math.exp(step), self._least), GREATEST_FACTOR)
        self._moved = math.log(self.factor / before)
        return self._moved

    def is_settled(self, tolerance: float) -> bool:
        return abs(self._wanted) < tolerance or (self.at_limit and not self._moved)

    def _adjust_radius(self) -> None:
        cut_short = self._wanted * np.sign(self._moved) > self.radius
        self._steps_cut_short = self._steps_cut_short + 1 if cut_short else 0
        self._turns = self._turns + 1 if self._wanted * self._moved < 0 else 0
        if self._turns:
            self.reversals += 1
            shrunk = TUNING.radius_shrinkage * min(self.radius, TUNING.radius_growth * abs(self._moved))
            is_cycling = self._turns > TUNING.most_turns
            self.radius = max(shrunk, 0.0 if is_cycling else min(self.radius, TUNING.least_radius))
        elif self._steps_cut_short > 1:
            self.radius = min(TUNING.radius_growth * self.radius, TUNING.most_radius)

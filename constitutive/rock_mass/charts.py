"""The numbers of Wan, Wei & Shen's (2016) charts, in which σci, γ and H count only as σci/(γ H)."""

import dataclasses
import itertools
from typing import NamedTuple

import numpy as np

from constitutive.criteria.gsi import rock_mass_constants
from constitutive.errors import MaterialError, suggest
from constitutive.parameters import Parameter
from constitutive.rock_mass.rules import RULES
from constitutive.rock_mass.setting import Rule, Setting

STRENGTH_RATIO = Parameter("σci/(γ H)", at_least=1e-3, at_most=1e4)
LOWEST_GSI = 5


class ChartPoint(NamedTuple):
    """`cohesion_ratio` is c/σci, and `friction_angle` is in degrees."""

    strength_ratio: float
    gsi: float
    mi: float
    disturbance: float
    cohesion_ratio: float
    friction_angle: float


@dataclasses.dataclass(frozen=True)
class Chart:
    """Reads c/σci and φ under one σ3max `rule` for slopes, which may need the slope's `angle`."""

    rule: str = "hoek-2002"
    angle: float | None = None

    def __post_init__(self) -> None:
        if lacking := self.found_rule.lacks(self._setting(1, 50, 10, 0)):
            raise MaterialError(f"the rule {self.rule} needs the slope's {lacking[0]}")

    @property
    def found_rule(self) -> Rule:
        rules = {rule.name: rule for rule in RULES if "height" in rule.needs}
        if self.rule not in rules:
            raise MaterialError(f"'{self.rule}' is no rule for slopes: {suggest(self.rule, rules)}")
        return rules[self.rule]

    def point(self, strength_ratio: float, gsi: float, mi: float, disturbance: float = 0.0) -> ChartPoint:
        """Eqs. 13 and 14."""
        setting = self._setting(strength_ratio, gsi, mi, disturbance)
        line = setting.hoek_line(self.found_rule.formula(setting))
        return ChartPoint(strength_ratio, gsi, mi, disturbance, line.cohesion, line.friction_angle)

    def warnings(self, point: ChartPoint) -> tuple[str, ...]:
        """Where the point lies outside the rule's range."""
        return self.found_rule.warnings(self._setting(*point[:4]))

    def switch_point(
        self, strength_ratio: float, disturbance: float = 0.0, mi: tuple[float, float] = (5, 30)
    ) -> float | None:
        """The GSI above which the larger of two `mi` gives the smaller cohesion; None if there is none."""
        from scipy.optimize import brentq

        def gain(gsi: float) -> float:
            low, high = (self.point(strength_ratio, gsi, value, disturbance) for value in sorted(mi))
            return high.cohesion_ratio - low.cohesion_ratio

        for upper, lower in itertools.pairwise(np.linspace(100, LOWEST_GSI, 20)):
            if gain(upper) < 0 <= gain(lower):
                return float(brentq(gain, lower, upper))
        return None

    def _setting(self, strength_ratio: float, gsi: float, mi: float, disturbance: float) -> Setting:
        mb, s, a = rock_mass_constants(gsi, mi, disturbance)
        height = 40 / STRENGTH_RATIO.checked("strength_ratio", strength_ratio)  # 40 m weigh 1 MPa
        return Setting(sigma_ci=1, mb=mb, s=s, a=a, unit_weight=25, height=height, angle=self.angle)

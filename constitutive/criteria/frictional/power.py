from typing import Any, Self

from constitutive.criteria.criterion import Criterion, Expr
from constitutive.criteria.registry import register_criterion
from constitutive.parameters import parameter
from constitutive.units import power_law_keys


@register_criterion
class Power(Criterion):
    """Mohr's circle touches τ = A (σn + d)^b, with τ, σn and d measured in `unit`. d is given in MPa.

    Where a circle of radius R touches at the friction angle φ, τ = R cos φ and σn + d = b τ/tan φ. Below
    b = 1/2 no circle could touch the curve near its apex.
    """

    name = "power"

    A: float = parameter("factor of the power law", typical=0.8, above=0)
    b: float = parameter("exponent of the power law", typical=0.8, at_least=0.5, at_most=1)
    d: float = parameter("tension at which the strength vanishes", "MPa", typical=0.1, at_least=0)
    unit: float = parameter("size of the stress unit in which A holds", "MPa", typical=1, above=0)

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        from sympy import cos, pi, sin, sqrt

        from constitutive.criteria._roots import TrinomialRoot

        A, b = self.A, self.b
        centre, radius = I1 / 3 + sqrt(J2 / 3) * cos(theta + pi / 3), sqrt(J2) * sin(theta + pi / 3)
        # The point lies on the curve if sin² φ = k (cos² φ)^(1/n). The small numbers keep both finite.
        k = (A * b) ** 2 * ((radius / (A * self.unit)) ** 2 + 1e-40) ** (1 - 1 / b)
        n = (b + 1e-12) / (2 * b - 1 + 1e-12)
        sine = sqrt(k * TrinomialRoot(k, n))
        return radius * ((1 - b) * sine + b / sine) - centre - self.d

    @classmethod
    def from_keys(cls, **keys: Any) -> Self:
        """`d` is 0 and `unit` is "MPa" unless given. `unit` is a name, or its size in MPa."""
        return super().from_keys(**power_law_keys(keys))

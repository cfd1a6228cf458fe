import math
from collections.abc import Mapping
from typing import ClassVar

from constitutive.criteria.criterion import Criterion, Expr
from constitutive.criteria.registry import register_criterion
from constitutive.errors import MaterialError
from constitutive.parameters import Parameter, parameter


@register_criterion
class Gao(Criterion):
    """Gao et al. (2021), eqs. 2 and 3: a hyperbolic meridian with a Willam–Warnke section g(θ).

    On the compressive sheet, √(a² + (a τoct/(b g))²) = σoct + d.
    """

    name = "gao"
    alternative_keys: ClassVar[Mapping[str, Parameter]] = {
        "cohesion": Parameter("cohesion of the asymptote", "MPa", typical=0.25, above=0),
        "friction_angle": Parameter("friction angle of the asymptote", "degrees", 33, above=0, below=90),
    }

    K: float = parameter("τoct in extension over τoct in compression", typical=0.72, above=0.5, at_most=1)
    a: float = parameter("semi-axis of the hyperbola along σoct", "MPa", typical=0.2, above=0)
    b: float = parameter("semi-axis of the hyperbola along τoct", "MPa", typical=0.14, above=0)
    d: float = parameter("tension at which the asymptote meets the axis", "MPa", typical=0.6, above=0)

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        from sympy import cos, pi, sqrt

        K, a, b, d = self.K, self.a, self.b, self.d
        cosine = cos(pi / 3 - theta)  # the paper measures θ from extension
        R = 2 * (1 - K**2) * cosine
        g = (R + (2 * K - 1) * sqrt(2 * R * cosine + 5 * K**2 - 4 * K)) / (2 * R * cosine + (1 - 2 * K) ** 2)
        tau_oct = sqrt(2 * J2 / 3)
        return sqrt(a**2 + (a / b * tau_oct / g) ** 2) - I1 / 3 - d

    def check(self) -> None:
        if self.a > self.d:
            raise MaterialError(
                f"a = {self.a:g} exceeds d = {self.d:g} (cohesion / tan φ), so the unstressed rock "
                "would have failed: lower a"
            )

    @classmethod
    def resolve_keys(cls, keys: dict[str, float]) -> dict[str, float]:
        """Eqs. 6 and 8: the asymptote is Mohr–Coulomb in triaxial compression and extension."""
        if not keys.keys() & cls.alternative_keys:
            return keys
        if keys.keys() != {"cohesion", "friction_angle", "a"}:
            given = ", ".join(keys)
            raise MaterialError(f"gao takes K, a, b and d, or cohesion, friction_angle and a; not {given}")
        phi = math.radians(keys["friction_angle"])
        sine = math.sin(phi)
        return {
            "K": (3 - sine) / (3 + sine),
            "a": keys["a"],
            "b": keys["a"] * 2 * math.sqrt(2) * sine / (3 - sine),
            "d": keys["cohesion"] / math.tan(phi),
        }

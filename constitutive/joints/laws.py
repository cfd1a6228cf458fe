"""The shear strength of a plane against its normal stress. Each law is one formula."""

import math
from pathlib import Path
from typing import Any, Self

from constitutive.compiler import cache
from constitutive.errors import MaterialError, plain_name, suggest
from constitutive.parameters import parameter
from constitutive.units import power_law_keys
from constitutive.yield_function import Expr, YieldFunction

#: Barton & Choubey (1977) advise against a larger total angle, in degrees.
LARGEST_ANGLE = 70.0
#: The greatest τ/(σn + d) of a power law, which is 89.99°. Without it, round-off at the apex would grow.
STEEPEST_SECANT = 1e4


class JointLaw(YieldFunction):
    """A law τ(σn), which must be concave, never fall, and be defined for every σn."""

    def shear_strength(self, sigma_n: Expr) -> Expr:
        """τ as a sympy expression, with compression positive."""
        raise MaterialError(f"{type(self).__name__} must define shear_strength(self, sigma_n)")

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        """The law as a meridian, with σn for the mean stress and τ for √J2: so it compiles as a criterion."""
        from sympy import sqrt

        return sqrt(J2) - self.shear_strength(I1 / 3)


def _magnitude(x: Expr) -> Expr:
    """|x|, but never 0. Compiled code evaluates every branch, so a logarithm must be defined in all."""
    from sympy import sqrt

    return sqrt(x**2 + 1e-60)


class Coulomb(JointLaw):
    """τ = c + σn tan φ."""

    name = "mohr-coulomb"

    cohesion: float = parameter("cohesion", "MPa", typical=0.05, at_least=0)
    friction_angle: float = parameter("friction angle", "degrees", typical=30, at_least=0, below=90)

    def shear_strength(self, sigma_n: Expr) -> Expr:
        from sympy import rad, tan

        return self.cohesion + sigma_n * tan(rad(self.friction_angle))

    def check(self) -> None:
        if self.cohesion == 0 and self.friction_angle == 0:
            raise MaterialError("cohesion and friction_angle are both 0, which leaves no strength: raise one")


class BartonBandis(JointLaw):
    """Barton & Choubey (1977): τ = σn tan(φr + JRC log10(JCS/σn)).

    The total angle is at most 70°. Beyond JCS the curve goes on along its tangent.
    """

    name = "barton-bandis"

    jrc: float = parameter("joint roughness coefficient", typical=8, at_least=0, at_most=20)
    jcs: float = parameter("compressive strength of the joint's walls", "MPa", typical=50, above=0)
    residual_friction_angle: float = parameter(
        "residual friction angle", "degrees", typical=28, above=0, below=LARGEST_ANGLE
    )

    def shear_strength(self, sigma_n: Expr) -> Expr:
        from sympy import Dummy, Piecewise, log, rad, tan

        def angle(stress: Expr) -> Expr:
            return self.residual_friction_angle + self.jrc * log(self.jcs / stress, 10)

        stress = Dummy(positive=True)
        tangent = (stress * tan(rad(angle(stress)))).diff(stress).subs(stress, self.jcs)
        total = angle(self.jcs * _magnitude(sigma_n / self.jcs))
        return Piecewise(
            (self.jcs * tan(rad(angle(self.jcs))) + tangent * (sigma_n - self.jcs), sigma_n - self.jcs >= 0),
            (sigma_n * tan(rad(LARGEST_ANGLE)), (sigma_n <= 0) | (total - LARGEST_ANGLE >= 0)),
            (sigma_n * tan(rad(total)), True),
        )

    def check(self) -> None:
        least = math.degrees(math.asin(2 * math.radians(self.jrc) / math.log(10))) / 2
        if self.residual_friction_angle < least:
            raise MaterialError(
                f"with jrc = {self.jrc:g} the strength would fall as the stress nears jcs: "
                f"raise residual_friction_angle to {math.ceil(10 * least) / 10:g} or more, or lower jrc"
            )


class PowerLaw(JointLaw):
    """τ = A (σn + d)^b, with τ, σn and d measured in `unit`. Like any stress, d itself is given in MPa."""

    name = "power"

    A: float = parameter("factor of the power law", typical=0.8, above=0)
    b: float = parameter("exponent of the power law", typical=0.8, at_least=0.2, at_most=1)
    d: float = parameter("tension at which the strength vanishes", "MPa", typical=0.01, at_least=0)
    unit: float = parameter("size of the stress unit in which A holds", "MPa", typical=1, above=0)

    def shear_strength(self, sigma_n: Expr) -> Expr:
        from sympy import Min

        stress = (sigma_n + self.d) / self.unit
        return self.unit * Min(STEEPEST_SECANT * stress, self.A * _magnitude(stress) ** self.b)

    @classmethod
    def from_keys(cls, **keys: Any) -> Self:
        """`d` is 0 and `unit` is "MPa" unless given. `unit` is a name, or its size in MPa."""
        return super().from_keys(**power_law_keys(keys))


JOINT_LAWS: dict[str, type[JointLaw]] = {law.name: law for law in (Coulomb, BartonBandis, PowerLaw)}
cache.FIXED_BY_FILES.update(dict.fromkeys(JOINT_LAWS.values(), cache.source_digest(Path(__file__))))


def find_joint_law(name: str) -> type[JointLaw]:
    """The law called `name`, whatever its case and its kind of dash."""
    if (key := plain_name(name)) not in JOINT_LAWS:
        raise MaterialError(f"criterion '{name}' is no law for a joint or fault: {suggest(key, JOINT_LAWS)}")
    return JOINT_LAWS[key]

from constitutive.criteria.criterion import Expr
from constitutive.criteria.hoek_brown.family import HoekBrownFamily
from constitutive.criteria.invariants import principal_stresses
from constitutive.criteria.registry import register_criterion
from constitutive.parameters import parameter


@register_criterion
class Priest(HoekBrownFamily):
    """Priest's (2005) simplified criterion, as eq. 7 of Que et al. (2023).

    σ1 + σ2 + σ3 − 3 w = σci (mb w/σci + s)^a, with w = μ σ2 + (1 − μ) σ3. It is convex for μ ≤ 1/2.
    """

    name = "priest"

    mu: float = parameter("weight of σ2 in the confinement", typical=0.25, at_least=0, at_most=1)

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        from sympy import Piecewise

        sigma1, sigma2, sigma3 = principal_stresses(I1, J2, theta)
        w = sigma3 + self.mu * (sigma2 - sigma3)
        # I1 − 3 w, which for μ > 2/3 is negative near triaxial extension.
        deviator = (sigma1 - sigma3) + (1 - 3 * self.mu) * (sigma2 - sigma3)
        return Piecewise((self.power_form(deviator, w), deviator > 0), (self.power_form(0, w), True))

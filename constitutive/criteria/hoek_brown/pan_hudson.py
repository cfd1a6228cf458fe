from constitutive.criteria.criterion import Expr
from constitutive.criteria.hoek_brown.family import HoekBrownFamily
from constitutive.criteria.registry import register_criterion


@register_criterion
class PanHudson(HoekBrownFamily):
    """Pan & Hudson (1988): 3 J2/σci + mb (√(3 J2)/2 − I1/3) = s σci, eq. 3 of Que et al. (2023).

    That is the case a = 1/2 of √(3 J2) = σci (mb (I1/3 − √(3 J2)/2)/σci + s)^a. The section is a circle,
    so the uniaxial strength of the intact rock is less than σci.
    """

    name = "pan-hudson"

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        from sympy import sqrt

        deviator = sqrt(3 * J2)
        return self.power_form(deviator, I1 / 3 - deviator / 2)

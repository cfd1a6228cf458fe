from constitutive.criteria.criterion import Expr
from constitutive.criteria.hoek_brown.family import HoekBrownFamily
from constitutive.criteria.invariants import principal_stresses
from constitutive.criteria.registry import register_criterion


@register_criterion
class JiangZhao(HoekBrownFamily):
    """Jiang & Zhao (2015), as eq. 8 of Que et al. (2023): √(3 J2) = σci (mb σ3/σci + s)^a."""

    name = "jiang-zhao"

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        from sympy import sqrt

        _, _, sigma3 = principal_stresses(I1, J2, theta)
        return self.power_form(sqrt(3 * J2), sigma3)

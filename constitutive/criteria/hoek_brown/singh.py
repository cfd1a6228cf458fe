from constitutive.criteria.criterion import Expr
from constitutive.criteria.hoek_brown.family import HoekBrownFamily
from constitutive.criteria.invariants import principal_stresses
from constitutive.criteria.registry import register_criterion


@register_criterion
class Singh(HoekBrownFamily):
    """Singh et al. (1998), as eq. 6 of Que et al. (2023): σ1 − σ3 = σci (mb (σ2 + σ3)/(2 σci) + s)^a."""

    name = "singh"

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        sigma1, sigma2, sigma3 = principal_stresses(I1, J2, theta)
        return self.power_form(sigma1 - sigma3, (sigma2 + sigma3) / 2)

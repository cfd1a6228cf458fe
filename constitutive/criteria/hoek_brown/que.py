from constitutive.criteria.criterion import Expr
from constitutive.criteria.hoek_brown.family import HoekBrownFamily
from constitutive.criteria.invariants import principal_stresses
from constitutive.criteria.registry import register_criterion
from constitutive.parameters import parameter


@register_criterion
class Que(HoekBrownFamily):
    """Que et al. (2023), eq. 9: σ1 − σ3 = σci (mb (n σ2 + σ3)/((n + 1) σci) + s)^a."""

    name = "que"

    n: float = parameter("weight of σ2 in the confinement", typical=0.15, at_least=0, at_most=1)

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        sigma1, sigma2, sigma3 = principal_stresses(I1, J2, theta)
        return self.power_form(sigma1 - sigma3, (self.n * sigma2 + sigma3) / (self.n + 1))

from constitutive.criteria.criterion import Expr
from constitutive.criteria.hoek_brown.family import HoekBrownFamily
from constitutive.criteria.invariants import principal_stresses
from constitutive.criteria.registry import register_criterion


@register_criterion
class HoekBrown(HoekBrownFamily):
    """Generalised Hoek–Brown (Hoek, Carranza-Torres & Corkum 2002): σ1 − σ3 = σci (mb σ3/σci + s)^a."""

    name = "hoek-brown"

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        sigma1, _, sigma3 = principal_stresses(I1, J2, theta)
        return self.power_form(sigma1 - sigma3, sigma3)

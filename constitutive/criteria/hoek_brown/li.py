from constitutive.criteria.criterion import Criterion, Expr
from constitutive.criteria.invariants import principal_stresses
from constitutive.criteria.registry import register_criterion
from constitutive.parameters import parameter


@register_criterion
class Li(Criterion):
    """Li et al. (2022), eq. 12: Hoek–Brown, bent to level off at the critical confining pressure n σc.

    σ1 − σ3 = √(m σc σ3 + σc²) − m σ3²/(4 n σc √(m n + 1)) up to σ3 = n σc, and constant beyond.
    """

    name = "li"

    sigma_c: float = parameter("uniaxial strength", "MPa", typical=50, above=0)
    m: float = parameter("Hoek–Brown constant m", typical=22, above=0)
    n: float = parameter("critical confining pressure over σc", typical=0.6, above=0)

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        from sympy import Piecewise, sqrt

        sigma1, _, sigma3 = principal_stresses(I1, J2, theta)
        m, n = self.m, self.n
        deviator, confinement = (sigma1 - sigma3) / self.sigma_c, sigma3 / self.sigma_c
        bend = m / (4 * n * sqrt(m * n + 1))
        # Squared in two ways that meet smoothly at σ3 = 0: so F has no root to take beyond the apex,
        # and never grows with confinement.
        tension = Piecewise((confinement, confinement < 0), (0, True))
        pressure = Piecewise((0, confinement < 0), (confinement, confinement < n), (n, True))
        strength = sqrt(m * pressure + 1) - bend * pressure**2
        return (deviator + bend * tension**2) ** 2 - m * tension - strength**2

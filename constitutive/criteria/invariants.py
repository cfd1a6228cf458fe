"""Principal stresses in terms of the invariants, for writing criteria."""

from constitutive.criteria.criterion import Expr


def principal_stresses(I1: Expr, J2: Expr, theta: Expr) -> tuple[Expr, Expr, Expr]:
    """σ1 ≥ σ2 ≥ σ3 as sympy expressions: I1/3 + 2 √(J2/3) cos(θ + {0, −2π/3, 2π/3}).

    Args:
        I1, J2, theta: as a `yield_function` receives them, in MPa, MPa² and radians.
    """
    from sympy import cos, pi, sqrt

    mean, radius = I1 / 3, 2 * sqrt(J2 / 3)
    return (
        mean + radius * cos(theta),
        mean + radius * cos(theta - 2 * pi / 3),
        mean + radius * cos(theta + 2 * pi / 3),
    )

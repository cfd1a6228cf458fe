"""The base class of yield criteria."""

from typing import TYPE_CHECKING, Any

from constitutive.yield_function import Expr, YieldFunction, declared_keys

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["Criterion", "Expr", "declared_keys"]


class Criterion(YieldFunction):
    """An isotropic yield criterion: a `name`, parameters, and one formula, `yield_function`.

    A subclass becomes a frozen dataclass whose fields are declared with `parameter`. It is built from
    them by keyword, and raises MaterialError where one is out of range.

    >>> from constitutive import parameter
    >>> class VonMises(Criterion):
    ...     name = "von-mises"
    ...     sigma_y: float = parameter("yield stress", "MPa", typical=10, above=0)
    ...     def yield_function(self, I1, J2, theta):
    ...         return 3 * J2 - self.sigma_y**2
    >>> round(VonMises(sigma_y=20).strength(sigma2=5, sigma3=5), 6)
    25.0
    """

    # Quoted, so that `inspect.signature` need not find the name.
    def strength(self, sigma2: "ArrayLike", sigma3: "ArrayLike") -> Any:  # noqa: UP037
        """σ1 at failure (MPa, compression positive), for numbers or arrays with `sigma2` ≥ `sigma3`.

        There is no tension cut-off here. Raises MaterialError where no σ1 ≥ σ2 lies on the surface.
        """
        from constitutive.plasticity.strength import strength  # slow to load

        return strength(self, sigma2, sigma3)

"""What the Hoek–Brown criterion shares with its three-dimensional versions."""

from collections.abc import Mapping
from typing import ClassVar

from constitutive.criteria.criterion import Criterion, Expr
from constitutive.criteria.gsi import DISTURBANCE, GSI, MI, rock_mass_constants
from constitutive.errors import MaterialError
from constitutive.parameters import Parameter, parameter


class HoekBrownFamily(Criterion):
    """Base of the criteria of the form deviator = σci (mb confinement/σci + s)^a.

    Args:
        sigma_ci: the uniaxial strength of the intact rock, in MPa.
        mb, s, a: the Hoek–Brown constants. `from_keys` also takes gsi, mi and disturbance in their place.

    Raises:
        MaterialError: a value is out of range.
    """

    alternative_keys: ClassVar[Mapping[str, Parameter]] = {"gsi": GSI, "mi": MI, "disturbance": DISTURBANCE}

    sigma_ci: float = parameter("uniaxial strength of the intact rock", "MPa", typical=30, above=0)
    mb: float = parameter("Hoek–Brown constant mb", typical=1.17, above=0)
    s: float = parameter("Hoek–Brown constant s", typical=0.00127, at_least=0, at_most=1)
    a: float = parameter("Hoek–Brown exponent a", typical=0.511, at_least=0.2, at_most=1)

    def power_form(self, deviator: Expr, confinement: Expr) -> Expr:
        """The criterion raised to 1/a, which unlike the root form is defined beyond the apex."""
        return (deviator / self.sigma_ci) ** (1 / self.a) - self.mb * confinement / self.sigma_ci - self.s

    @classmethod
    def resolve_keys(cls, keys: dict[str, float]) -> dict[str, float]:
        """mb, s and a from gsi, mi and disturbance. mi alone is intact rock."""
        rating = {key: keys.pop(key) for key in cls.alternative_keys if key in keys}
        constants = sorted(keys.keys() & {"mb", "s", "a"})
        if rating and constants:
            raise MaterialError(
                f"{next(iter(rating))} and {constants[0]} are both given: "
                "give either gsi, mi and disturbance, or mb, s and a"
            )
        if constants:
            return keys
        if "mi" not in rating:
            raise MaterialError(f"{cls.name} needs mi (with gsi for a rock mass), or else mb, s and a")
        if rating.get("disturbance") and "gsi" not in rating:
            raise MaterialError("disturbance needs gsi: mi alone describes intact rock")
        return keys | rock_mass_constants(**{"gsi": 100.0, **rating})._asdict()

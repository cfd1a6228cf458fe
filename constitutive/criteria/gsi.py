"""Rock-mass constants from the Geological Strength Index."""

import math
from typing import NamedTuple

from constitutive.parameters import Parameter

GSI = Parameter("Geological Strength Index", typical=40, at_least=0, at_most=100)
MI = Parameter("Hoek–Brown constant of the intact rock", typical=10, above=0, at_most=200)
DISTURBANCE = Parameter("disturbance factor D", typical=0, at_least=0, at_most=1)


class RockMassConstants(NamedTuple):
    """The pure numbers of σ1 − σ3 = σci (mb σ3/σci + s)^a."""

    mb: float
    s: float
    a: float


def rock_mass_constants(gsi: float, mi: float, disturbance: float = 0.0) -> RockMassConstants:
    """mb, s and a of Hoek, Carranza-Torres & Corkum (2002).

    mb = mi exp((GSI − 100)/(28 − 14 D)), s = exp((GSI − 100)/(9 − 3 D)),
    a = 1/2 + (exp(−GSI/15) − exp(−20/3))/6.

    Args:
        gsi: the Geological Strength Index, from 0 to 100.
        mi: the Hoek–Brown constant of the intact rock.
        disturbance: the factor D, from 0 to 1.

    Returns:
        The three pure numbers, as a named tuple.

    Raises:
        MaterialError: a value is out of range.
    """
    gsi, mi = GSI.checked("gsi", gsi), MI.checked("mi", mi)
    disturbance = DISTURBANCE.checked("disturbance", disturbance)
    return RockMassConstants(
        mb=mi * math.exp((gsi - 100) / (28 - 14 * disturbance)),
        s=math.exp((gsi - 100) / (9 - 3 * disturbance)),
        a=0.5 + (math.exp(-gsi / 15) - math.exp(-20 / 3)) / 6,
    )


def deformation_modulus(gsi: float, disturbance: float = 0.0) -> float:
    """The rock mass's modulus in MPa, after Hoek & Diederichs (2006).

    E = 100,000 (1 − D/2)/(1 + exp((75 + 25 D − GSI)/11)).

    Args:
        gsi: the Geological Strength Index, from 0 to 100.
        disturbance: the factor D, from 0 to 1.

    Raises:
        MaterialError: a value is out of range.
    """
    gsi, disturbance = GSI.checked("gsi", gsi), DISTURBANCE.checked("disturbance", disturbance)
    return 1e5 * (1 - disturbance / 2) / (1 + math.exp((75 + 25 * disturbance - gsi) / 11))

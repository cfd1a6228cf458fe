"""What a σ3max rule is, and what it may depend on."""

import dataclasses
import math
from collections.abc import Callable, Mapping

from constitutive.criteria.gsi import rock_mass_constants
from constitutive.envelopes.plane_strain import MohrCoulombFit
from constitutive.parameters import Parameter

#: The inputs that describe the works, not the rock.
WORKS = {
    "height": Parameter("height of the slope", "m", above=0),
    "angle": Parameter("angle of the slope", "degrees", above=0, at_most=90),
    "tunnel_depth": Parameter("depth of the tunnel", "m", above=0),
    "unit_weight": Parameter("unit weight", "kN/m3", above=0),
    "sigma3_max": Parameter("upper limit of confining stress", "MPa", above=0),
}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Setting:
    """Hoek–Brown constants and the works in them, in MPa, m, kN/m³ and degrees. None means not given."""

    sigma_ci: float
    mb: float
    s: float
    a: float
    unit_weight: float | None = None
    height: float | None = None
    angle: float | None = None
    tunnel_depth: float | None = None
    sigma3_max: float | None = None

    def __post_init__(self) -> None:
        for key, declared in WORKS.items():
            if (value := getattr(self, key)) is not None:
                declared.checked(key, value)

    @property
    def sigma_cm(self) -> float:
        """The global strength (Hoek et al. 2002): that of the line fitted up to σ3 = σci/4."""
        mb, s, a = self.mb, self.s, self.a
        factor = (mb + 4 * s - a * (mb - 8 * s)) / (2 * (1 + a) * (2 + a))
        return float(self.sigma_ci * factor * (mb / 4 + s) ** (a - 1))

    @property
    def overburden(self) -> float:
        """γ H of the slope, in MPa."""
        return self.weight_of(self.height)

    @property
    def strength_ratio(self) -> float:
        """σci/(γ H)."""
        return self.sigma_ci / self.overburden

    @property
    def gsi(self) -> float | None:
        """The GSI from which s and a follow, or None where there is none."""
        return self._rating[0]

    @property
    def disturbance(self) -> float | None:
        return self._rating[1]

    @property
    def mi(self) -> float | None:
        gsi, disturbance = self._rating
        return None if gsi is None else self.mb / rock_mass_constants(gsi, 1, disturbance or 0).mb

    @property
    def _rating(self) -> tuple[float, float] | tuple[None, None]:
        if (self.s, self.a) == (1, 0.5):
            return 100.0, 0.0
        decay = 6 * (self.a - 0.5) + math.exp(-20 / 3)
        if not (0 < self.s < 1 and 0.5 < self.a < 2 / 3):
            return None, None
        gsi = max(-15 * math.log(decay), 0.0)
        disturbance = 3 - (gsi - 100) / (3 * math.log(self.s))
        if not -0.15 < disturbance < 1.15:  # the margin allows for constants that were rounded
            return None, None
        return round(gsi, 8), round(min(max(disturbance, 0.0), 1.0), 8)

    def weight_of(self, depth: float | None) -> float:
        """The vertical stress under so many metres of rock, in MPa."""
        assert depth is not None and self.unit_weight is not None, "a rule must list what it needs"
        return self.unit_weight * depth / 1000

    def hoek_line(self, sigma3_max: float) -> MohrCoulombFit:
        """Hoek et al. (2002): the least-squares line through Hoek–Brown, from σt to `sigma3_max`."""
        mb, s, a, confinement = self.mb, self.s, self.a, sigma3_max / self.sigma_ci
        power = (s + mb * confinement) ** (a - 1) / ((1 + a) * (2 + a))
        growth = 6 * a * mb * power
        intercept = self.sigma_ci * ((1 + 2 * a) * s + (1 - a) * mb * confinement) * power
        return MohrCoulombFit(
            cohesion=intercept / math.sqrt(1 + growth),
            friction_angle=math.degrees(math.asin(growth / (2 + growth))),
            tensile_strength=s * self.sigma_ci / mb,
        )


@dataclasses.dataclass(frozen=True)
class Rule:
    """A `formula` for σ3max in MPa.

    `needs` names the parts of the Setting that must be given. `valid` holds the range of each within which
    the rule is to be trusted.
    """

    name: str
    source: str
    formula: Callable[[Setting], float]
    needs: tuple[str, ...] = ()
    valid: Mapping[str, tuple[float, float]] = dataclasses.field(default_factory=dict)

    def lacks(self, setting: Setting) -> list[str]:
        """What the rule needs and `setting` does not give. A height or a depth needs a unit weight."""
        weight = ("unit_weight",) if {"height", "tunnel_depth"} & set(self.needs) else ()
        return [key for key in dict.fromkeys((*self.needs, *weight)) if getattr(setting, key) is None]

    def warnings(self, setting: Setting) -> tuple[str, ...]:
        """One for each value outside its range."""
        return tuple(
            f"{self.name} is to be trusted for {key} from {low:g} to {high:g}, and here it is {value:.4g}"
            for key, (low, high) in self.valid.items()
            if (value := getattr(setting, key)) is not None and not low <= round(value, 6) <= high
        )

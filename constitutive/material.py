"""A criterion with the elasticity, flow rule, cut-off and weight that make it a material."""

import dataclasses
from typing import Any, Self

from constitutive.criteria.criterion import Criterion, declared_keys
from constitutive.criteria.gsi import deformation_modulus
from constitutive.criteria.registry import find_criterion
from constitutive.errors import MaterialError, suggest
from constitutive.parameters import Parameter
from constitutive.plasticity.convexity import yield_surface

#: The keys that every material may have, beside those of its criterion.
MATERIAL_KEYS = {
    "unit_weight": Parameter("unit weight", "kN/m3", typical=26, at_least=0),
    "saturated_unit_weight": Parameter("unit weight below the water table", "kN/m3", typical=27, at_least=0),
    "young": Parameter("Young's modulus", "MPa", typical=1e4, above=0),
    "poisson": Parameter("Poisson's ratio", typical=0.3, at_least=0, at_most=0.499),
    "dilation_angle": Parameter("dilation angle", "degrees", typical=0, at_least=0, below=90),
    "tensile_strength": Parameter("tension cut-off, as a positive number", "MPa", typical=0, at_least=0),
}


@dataclasses.dataclass(frozen=True)
class Material:
    """An elastic, perfectly plastic rock or soil, in MPa, kN/m³ and degrees.

    Flow is associated unless `dilation_angle` selects a Mohr–Coulomb potential. The tension cut-off
    lies at `tensile_strength`, or at the surface's apex where that is absent or beyond the apex.
    """

    criterion: Criterion
    _: dataclasses.KW_ONLY
    unit_weight: float | None = None
    saturated_unit_weight: float | None = None
    young: float | None = None
    poisson: float = 0.3
    dilation_angle: float | None = None
    tensile_strength: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.criterion, Criterion):
            raise MaterialError("criterion must be a Criterion; to give its name, use Material.from_keys")
        for key, declared in MATERIAL_KEYS.items():
            if getattr(self, key) is not None or key == "poisson":
                object.__setattr__(self, key, declared.checked(key, getattr(self, key)))
        friction_angle = self.criterion.values.get("friction_angle", 90.0)
        if (self.dilation_angle or 0.0) > friction_angle:
            raise MaterialError(
                f"dilation_angle = {self.dilation_angle:g} must not exceed friction_angle, {friction_angle:g}"
            )

    @classmethod
    def from_keys(cls, criterion: str, **keys: Any) -> Self:
        """Build a material from the keys of a material file. `young` is estimated from `gsi` if absent.

        >>> Material.from_keys("que", sigma_ci=30, gsi=40, mi=10, n=0.15, unit_weight=26).poisson
        0.3
        """
        kind = find_criterion(criterion)
        known = [*declared_keys(kind), *MATERIAL_KEYS]
        for key in keys:
            if key not in known:
                raise MaterialError(f"{kind.name} has no key '{key}': {suggest(key, known)}")
        common = {key: keys.pop(key) for key in MATERIAL_KEYS if key in keys}
        surface = kind.from_keys(**keys)
        if common.get("young") is None and keys.keys() & kind.alternative_keys.keys() & {"gsi", "mi"}:
            common["young"] = deformation_modulus(keys.get("gsi", 100.0), keys.get("disturbance", 0.0))
        return cls(surface, **common)

    @property
    def modulus(self) -> float:
        """`young`, or 10,000 MPa where it is absent: no strength or factor of safety depends on it."""
        return MATERIAL_KEYS["young"].typical if self.young is None else self.young

    @property
    def cut_off(self) -> float:
        """The tension at which the cut-off acts, in MPa; infinite where there is none."""
        apex = yield_surface(self.criterion).apex_tension
        return apex if self.tensile_strength is None else min(apex, self.tensile_strength)

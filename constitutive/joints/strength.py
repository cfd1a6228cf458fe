"""The strength of one plane: a joint or a fault."""

import dataclasses
import functools
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from constitutive.errors import MaterialError, refuse_unknown_keys
from constitutive.joints.laws import Coulomb, JointLaw, find_joint_law
from constitutive.parameters import MATERIAL_KEYS, check_dilation
from constitutive.plasticity.kernels import layout
from constitutive.residual import Residual, check_residual, residual_of, residual_values
from constitutive.yield_function import declared_keys

if TYPE_CHECKING:
    from constitutive.plasticity.surface import Surface

#: The keys that every plane may have, beside those of its law.
STRENGTH_KEYS = {key: MATERIAL_KEYS[key] for key in ("dilation_angle", "tensile_strength")}


@dataclasses.dataclass(frozen=True)
class JointStrength:
    """A plane holds while |τ| ≤ τ(σn) of its `law` and σn ≥ −`cut_off`. Build it with `from_keys`.

    Args:
        law: the formula τ(σn), with its parameters.
        tensile_strength: in MPa.
        dilation_angle: in degrees, capped at the law's local friction angle. Without it slip is associated.
        residual: the strength after slip, as a `Residual` or a mapping of the keys that change.

    Raises:
        MaterialError: a value is out of range.

    >>> plane = JointStrength.from_keys(cohesion=0.1, friction_angle=45)
    >>> [round(float(value), 6) for value in plane.shear_strength(2.0)]
    [2.1, 1.0]
    """

    law: JointLaw
    _: dataclasses.KW_ONLY
    tensile_strength: float = 0.0
    dilation_angle: float | None = None
    residual: Residual | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.law, JointLaw):
            raise MaterialError("law must be a JointLaw; to give its name, use JointStrength.from_keys")
        for key, declared in STRENGTH_KEYS.items():
            if getattr(self, key) is not None or key == "tensile_strength":
                object.__setattr__(self, key, declared.checked(key, getattr(self, key)))
        check_dilation(self.dilation_angle, self.law.values)
        if self.residual is not None:
            object.__setattr__(self, "residual", residual_of(self.residual, self.law))
            if getattr(self.residual, "cohesion_gradient", None) is not None:
                raise MaterialError("a joint or fault has no cohesion_gradient: remove it from residual")
            check_residual(self.residual, self.law, [k for k, v in vars(self).items() if v is not None])

    @classmethod
    def from_keys(cls, criterion: str = Coulomb.name, **keys: Any) -> Self:
        """The strength from the keys of a case file, in MPa and degrees. Raises MaterialError.

        `criterion` is "mohr-coulomb" (cohesion, friction_angle), "barton-bandis" (jrc, jcs,
        residual_friction_angle) or "power" (A, b, d, unit). Each takes tensile_strength, dilation_angle and
        residual.
        """
        kind = find_joint_law(criterion)
        refuse_unknown_keys(kind.name, keys, [*declared_keys(kind), *STRENGTH_KEYS, "residual"])
        common = {key: keys.pop(key) for key in (*STRENGTH_KEYS, "residual") if key in keys}
        return cls(kind.from_keys(**keys), **common)

    def at_peak(self) -> Self:
        """The plane that keeps its peak strength."""
        return dataclasses.replace(self, residual=None)

    def at_residual(self) -> Self:
        """The plane that has its residual strength from the start; an equal one if it has none."""
        if self.residual is None:
            return self
        values = {"law": self.residual.criterion, **residual_values(self.residual, self.dilation_angle)}
        return dataclasses.replace(self, **values)

    @property
    def cut_off(self) -> float:
        """The tension at which the plane opens, in MPa: `tensile_strength`, or the law's apex if less."""
        return self.tensile_strength and min(self.tensile_strength, law_surface(self.law).apex_tension)

    def shear_strength(self, sigma_n: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """τ (MPa) and dτ/dσn at each normal stress `sigma_n` (MPa, compression positive), in its shape.

        τ is concave and never falls. A stress below the cut-off is taken at the cut-off.
        """
        normal = np.maximum(np.asarray(sigma_n, dtype=float), -self.cut_off)
        points = law_surface(self.law).evaluate(np.repeat(normal.ravel(), 3))[0]
        tau, slope = (0.0 - points[:, slot].reshape(normal.shape) for slot in (layout.F, layout.F_Z))
        return np.maximum(tau, 0.0), slope


@functools.lru_cache(maxsize=256)
def law_surface(law: JointLaw) -> Surface:
    """The compiled law."""
    from constitutive.plasticity.surface import Surface  # slow to load

    return Surface(law)

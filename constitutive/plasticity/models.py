"""A whole material as the one array that the kernels read."""

import dataclasses
import functools
import math
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from constitutive.errors import MaterialError, suggest
from constitutive.joints.strength import JointStrength, law_surface
from constitutive.material import Material
from constitutive.parameters import Parameter
from constitutive.plasticity.convexity import NOT_CONVEX, yield_surface
from constitutive.plasticity.kernels import layout
from constitutive.yield_function import YieldFunction

if TYPE_CHECKING:
    from constitutive.plasticity.surface import Surface

Definition = Literal["deviatoric", "shear"]
SIGMA2_RATIO = Parameter("(σ2 − σ3)/(σ1 − σ3)", at_least=0, at_most=1)
#: Where the surface is checked on its way from the peak to the residual.
WAYPOINTS = (1.0, 0.25, 0.5, 0.75)


@dataclasses.dataclass(frozen=True)
class Reduction:
    """A `factor` of safety by one `definition`. "shear" may fix the σ2 ratio, in place of the point's own."""

    factor: float = 1.0
    definition: Definition = "deviatoric"
    sigma2_ratio: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.factor < math.inf:
            raise MaterialError(f"reduction_factor must be above 0, not {self.factor}")
        if self.definition not in get_args(Definition):
            cure = suggest(str(self.definition), get_args(Definition))
            raise MaterialError(f"reduction = {self.definition!r} is unknown here: {cure}")
        if self.sigma2_ratio is not None:
            SIGMA2_RATIO.checked("sigma2_ratio", self.sigma2_ratio)
            if self.definition != "shear":
                raise MaterialError("sigma2_ratio belongs to reduction = 'shear': remove it, or choose that")


def state_size(material: Material) -> int:
    sets = len(material.joints)
    return layout.JOINT_NORMALS + 3 * sets + (1 + sets if sets and material.softens else 0)


def longest_softening(material: Material) -> float:
    """The largest softening_strain of rock and joints, or 0."""
    return max(residual.softening_strain or 0.0 if residual else 0.0 for residual in material.residuals)


@functools.lru_cache(maxsize=256)
def material_model(surface: Surface, material: Material, reduction: Reduction) -> np.ndarray:
    """The rock's model, followed by that of each set of joints. Each ends with its course of softening."""
    for criterion in stages_of(material)[1:]:
        _rock_model(yield_surface(criterion), material, reduction)
    rock = _rock_model(surface, material, reduction)
    rock[layout.JOINT_SETS] = len(material.joints)
    parts = [_with_course(rock, surface, material.criterion, material)]
    for number, joints in enumerate(material.joints):
        parts[0][layout.FIRST_JOINT + number] = sum(map(len, parts))
        plane, law = joints.strength, law_surface(joints.strength.law)
        joint = law.joint_model(rock, joints.normal, plane.dilation_angle, plane.tensile_strength)
        parts.append(_with_course(joint, law, plane.law, plane))
    model = np.concatenate(parts)
    if material.softens:
        from constitutive.plasticity.surface import connect_return  # loaded by now

        connect_return(model)
    return model


def stages_of(material: Material) -> list[YieldFunction]:
    """The rock's criterion at the peak, and at the WAYPOINTS if it softens."""
    peak = material.criterion
    if material.residual is None:
        return [peak]
    last = material.residual.criterion.values
    values = ({key: (1 - x) * peak.values[key] + x * last[key] for key in last} for x in WAYPOINTS)
    return [peak, *(dataclasses.replace(peak, **_in_range(each, peak)) for each in values)]


def _in_range(values: dict[str, float], peak: YieldFunction) -> dict[str, float]:
    """Round-off must not carry a parameter that stays on its limit beyond it."""
    return {key: peak.values[key] if math.isclose(v, peak.values[key]) else v for key, v in values.items()}


def _rock_model(surface: Surface, material: Material, reduction: Reduction) -> np.ndarray:
    given = material.modulus, material.poisson, material.dilation_angle, material.tensile_strength
    if reduction.definition == "deviatoric":
        return surface.model(*given, reduction.factor)
    model = surface.shear_reduced(reduction.sigma2_ratio).model(*given, reduction.factor)
    fault = surface.fault_of_reduction(model)
    if fault == layout.FOLDED:
        raise MaterialError(
            f"the envelope of {material.criterion.name} bends too sharply to be divided by "
            f"{reduction.factor:g}: use a factor nearer to 1, or above it"
        )
    if fault:
        raise MaterialError(
            f"with its shear strength divided by {reduction.factor:g}, {material.criterion.name} is not "
            f"convex, which associated flow needs: {NOT_CONVEX.get(fault, 'it is not closed')}. "
            "Give a dilation_angle, or fix σ2 with sigma2_ratio"
        )
    return model


def _with_course(
    model: np.ndarray, surface: Surface, formula: YieldFunction, peak: Material | JointStrength
) -> np.ndarray:
    if (residual := peak.residual) is None:
        return model
    _check_course(surface, formula, peak)
    pairs = [(getattr(peak, key), getattr(residual, key)) for key in ("dilation_angle", "tensile_strength")]
    pairs += zip(formula.values.values(), residual.criterion.values.values(), strict=True)
    course = [residual.softening_strain, residual.softening_length, len(formula.values), 0.0]
    course += [value for pair in pairs for value in pair]
    return surface.with_course(model, [-1.0 if value is None else value for value in course])


def _check_course(surface: Surface, formula: YieldFunction, peak: Material | JointStrength) -> None:
    assert peak.residual is not None
    if peak.residual.softening_strain is None:
        raise MaterialError(
            f"the residual strength of the {'rock' if isinstance(peak, Material) else 'joints'} needs "
            "softening_strain, the plastic strain at which it is reached: add it; 0 is brittle"
        )
    falls = peak.tensile_strength is None and peak.residual.tensile_strength is not None
    if falls and math.isinf(surface.apex_tension):
        raise MaterialError(
            "a residual tensile_strength needs a tensile_strength at the peak, since this criterion has no "
            "apex from which it could fall: add one"
        )
    if len(formula.values) > layout.MAX_PARAMETERS:
        raise MaterialError(f"a criterion that softens may have at most {layout.MAX_PARAMETERS} parameters")

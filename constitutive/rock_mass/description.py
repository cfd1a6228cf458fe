"""The strengths of a rock mass, and its Mohr–Coulomb lines side by side."""

import dataclasses

from constitutive.criteria.gsi import deformation_modulus
from constitutive.criteria.hoek_brown.family import HoekBrownFamily
from constitutive.criteria.hoek_brown.generalised import HoekBrown
from constitutive.envelopes.plane_strain import SIGMA2_RATIO, equivalent_mohr_coulomb, plane_strain_envelope
from constitutive.errors import MaterialError
from constitutive.material import Material
from constitutive.rock_mass.rules import RULES
from constitutive.rock_mass.setting import Rule, Setting


@dataclasses.dataclass(frozen=True)
class Estimate:
    """One rule's `sigma3_max`, and the `cohesion` (both MPa) and `friction_angle` (degrees) up to it.

    `sigma2_ratio` is (σ2 − σ3)/(σ1 − σ3) on the envelope at σ3max; None where σ2 has no effect.
    """

    sigma3_max: float
    cohesion: float
    friction_angle: float
    source: str
    sigma2_ratio: float | None = None
    warnings: tuple[str, ...] = ()


@dataclasses.dataclass(frozen=True)
class RockMass:
    """What `describe_rock_mass` finds.

    Attributes:
        mb, s, a: the Hoek–Brown constants.
        sigma_t: −s σci/mb in MPa, which is negative since compression is positive.
        sigma_c, sigma_cm: the uniaxial strength and Hoek's global strength, in MPa.
        modulus: of deformation, in MPa; None where neither it nor a GSI is known.
        estimates: an Estimate for each rule of σ3max, by its name.

    >>> round(describe_rock_mass(Material.from_keys("hoek-brown", sigma_ci=100, mi=10)).sigma_t, 3)
    -10.0
    """

    mb: float
    s: float
    a: float
    sigma_t: float
    sigma_c: float
    sigma_cm: float
    modulus: float | None
    estimates: dict[str, Estimate]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of all the estimates."""
        return tuple(warning for estimate in self.estimates.values() for warning in estimate.warnings)


def describe_rock_mass(
    material: Material,
    *,
    height: float | None = None,
    angle: float | None = None,
    tunnel_depth: float | None = None,
    sigma3_max: float | None = None,
    sigma2_ratio: float | None = None,
) -> RockMass:
    """The strengths of a material with Hoek–Brown constants, and c and φ under every rule that applies.

    A three-dimensional criterion is fitted through its plane-strain envelope.

    Args:
        material: without joints. It needs a unit weight for a slope or a tunnel.
        height, angle: of a slope, in m and degrees.
        tunnel_depth: in m.
        sigma3_max: in MPa, which adds the estimate "given".
        sigma2_ratio: fixes (σ2 − σ3)/(σ1 − σ3), as for `plane_strain_envelope`.

    Returns:
        The constants, the strengths and an estimate for each rule.

    Raises:
        MaterialError: the material has joints or no Hoek–Brown constants, or a value is out of range.

    >>> rock = Material.from_keys("hoek-brown", sigma_ci=12.5, gsi=50, mi=15, unit_weight=25)
    >>> round(describe_rock_mass(rock, height=500).estimates["hoek-2002"].friction_angle, 1)
    26.5
    """
    criterion = material.criterion
    if not isinstance(criterion, HoekBrownFamily):
        raise MaterialError(
            f"{criterion.name} has no rock-mass constants: use a criterion with sigma_ci, gsi and mi"
        )
    if material.joints:
        raise MaterialError(
            "one cohesion and friction angle cannot stand for rock with joints, whose strength depends on "
            "direction: remove joints to describe the rock between them"
        )
    _check_works(material, height, angle, tunnel_depth)
    if sigma2_ratio is not None:
        SIGMA2_RATIO.checked("sigma2_ratio", sigma2_ratio)
    sigma_ci, mb, s, a = criterion.sigma_ci, criterion.mb, criterion.s, criterion.a
    setting = Setting(
        sigma_ci=sigma_ci,
        mb=mb,
        s=s,
        a=a,
        unit_weight=material.unit_weight or None,
        height=height,
        angle=angle,
        tunnel_depth=tunnel_depth,
        sigma3_max=sigma3_max,
    )
    return RockMass(
        mb=mb,
        s=s,
        a=a,
        sigma_t=0.0 - s * sigma_ci / mb,
        sigma_c=sigma_ci * s**a if _has_closed_form(material) or not s else criterion.strength(0, 0),
        sigma_cm=setting.sigma_cm,
        modulus=material.young or _modulus(setting),
        estimates={
            rule.name: _estimate(material, setting, rule, sigma2_ratio)
            for rule in RULES
            if not rule.lacks(setting)
        },
    )


def _check_works(
    material: Material, height: float | None, angle: float | None, tunnel_depth: float | None
) -> None:
    if (height, tunnel_depth) != (None, None) and not material.unit_weight:
        raise MaterialError("a height or a tunnel's depth needs a unit_weight above 0, in kN/m3")
    if angle is not None and height is None:
        raise MaterialError("the angle of a slope needs its height too")


def _has_closed_form(material: Material) -> bool:
    """Hoek's formulas give the general answer without loading the compiler."""
    return type(material.criterion) is HoekBrown and material.tensile_strength is None


def _modulus(setting: Setting) -> float | None:
    return None if setting.gsi is None else deformation_modulus(setting.gsi, setting.disturbance or 0.0)


def _estimate(material: Material, setting: Setting, rule: Rule, sigma2_ratio: float | None) -> Estimate:
    limit = rule.formula(setting)
    if _has_closed_form(material):
        line, ratio = setting.hoek_line(limit), None
    else:
        line = equivalent_mohr_coulomb(material, limit, sigma2_ratio)
        ratio = float(plane_strain_envelope(material, limit, sigma2_ratio).sigma2_ratio[0])
        ratio = ratio if ratio or sigma2_ratio is not None else None
    return Estimate(limit, line.cohesion, line.friction_angle, rule.source, ratio, rule.warnings(setting))

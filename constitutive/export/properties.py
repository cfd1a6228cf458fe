"""The properties and state variables of an exported routine, in their permanent order."""

import copy
import dataclasses
import math
import re
from collections.abc import Iterator

import numpy as np

from constitutive.criteria.criterion import Criterion
from constitutive.errors import MaterialError
from constitutive.export.printing.text import to_ascii
from constitutive.export.routine import slots
from constitutive.joints.sets import ANGLE_KEYS
from constitutive.joints.strength import STRENGTH_KEYS
from constitutive.material import MATERIAL_KEYS, Material
from constitutive.parameters import Parameter
from constitutive.plasticity.convexity import yield_surface
from constitutive.units import STRESS_UNITS

#: The properties that every routine starts with, by slot.
COMMON = {
    slots.YOUNG: "young",
    slots.POISSON: "poisson",
    slots.DILATION_ANGLE: "dilation_angle",
    slots.TENSILE_STRENGTH: "tensile_strength",
    slots.REDUCTION_FACTOR: "reduction_factor",
}
#: What NOT_GIVEN means for those that accept it.
OPTIONAL = {"dilation_angle": "associated flow", "tensile_strength": "a cut-off at the apex"}
REDUCTION_FACTOR = Parameter("deviatoric strength reduction factor, 1 for none", at_least=1e-3, at_most=1e3)
VERTICAL_AXES = {"y": slots.Y_AXIS, "z": slots.Z_AXIS}
VERTICAL_AXIS = Parameter(
    "upward axis: 2 for y, with north along -z; 3 for z, with north along y. East is x", at_least=2, at_most=3
)


@dataclasses.dataclass(frozen=True)
class Property:
    """A run-time value of a routine. `declared` has its meaning and range, in the host's units."""

    name: str
    value: float
    declared: Parameter

    @property
    def is_stress(self) -> bool:
        return self.declared.unit in STRESS_UNITS

    @property
    def allowed(self) -> str:
        """The values that the routine accepts, in words."""
        words = dataclasses.replace(self.declared, unit="").range_text or "any finite number"
        return f"{words}, or {slots.NOT_GIVEN:g} for {self.if_not_given}" if self.if_not_given else words

    @property
    def if_not_given(self) -> str:
        """What NOT_GIVEN means, if it is accepted."""
        return OPTIONAL.get(re.sub(r"^joint\d_", "", self.name), "")


def friction_limit(entry: Property, properties: tuple[Property, ...]) -> int | None:
    """For a dilation angle, the index of the friction angle that it must not exceed, if there is one."""
    names = [other.name for other in properties]
    limit = entry.name.replace("dilation_angle", "friction_angle")
    return names.index(limit) if entry.if_not_given and limit != entry.name and limit in names else None


def list_properties(
    material: Material, unit: str = "MPa", reduction: float = 1.0, vertical: str = "y"
) -> tuple[Property, ...]:
    """The five common properties, the criterion's parameters as it declares them, and those of any joints."""
    criterion = material.criterion
    if vertical not in VERTICAL_AXES:
        raise MaterialError(f"the vertical axis must be 'y' or 'z', not {vertical!r}")
    if material.young is None:
        raise MaterialError(
            "an exported routine needs young (Young's modulus), which sets the host's displacements: add it"
        )
    yield_surface(criterion)
    _check_scaling(criterion, unit)
    values = {**vars(material), "reduction_factor": REDUCTION_FACTOR.checked("reduction_factor", reduction)}
    declared = {**MATERIAL_KEYS, "reduction_factor": REDUCTION_FACTOR}
    rows = [(COMMON[i], values[COMMON[i]], declared[COMMON[i]]) for i in range(slots.PARAMETERS)]
    joints = list(_joint_rows(material, vertical))
    for key, parameter in criterion.parameters().items():
        name = re.sub(r"\W", "_", to_ascii(key))
        if name in [row[0] for row in rows + joints]:
            raise MaterialError(f"{criterion.name} cannot be exported with a second '{name}': rename {key}")
        rows.append((name, criterion.values[key], parameter))
    return tuple(_in_unit(*row, unit) for row in rows + joints)


def _joint_rows(material: Material, vertical: str) -> Iterator[tuple[str, float | None, Parameter]]:
    if material.joints:
        yield "vertical_axis", VERTICAL_AXES[vertical], VERTICAL_AXIS
    for number, joints in enumerate(material.joints, 1):
        plane = joints.strength
        values = {**vars(plane), **plane.law.values, "dip": joints.dip, "dip_direction": joints.azimuth}
        for key, declared in (ANGLE_KEYS | STRENGTH_KEYS | plane.law.parameters()).items():
            yield f"joint{number}_{key}", values[key], declared


def _in_unit(name: str, value: float | None, declared: Parameter, unit: str) -> Property:
    if declared.unit == "MPa" and unit != "MPa":

        def convert(stress: float | None) -> float | None:
            # Fifteen digits keep 0.07 MPa from becoming 70.00000000000001 kPa.
            return None if stress is None else float(f"{stress * STRESS_UNITS[unit]:.15g}")

        value = convert(value)
        declared = dataclasses.replace(
            declared,
            unit=unit,
            above=convert(declared.above),
            at_least=convert(declared.at_least),
            below=convert(declared.below),
            at_most=convert(declared.at_most),
        )
    return Property(name, slots.NOT_GIVEN if value is None else value, declared)


def _check_scaling(criterion: Criterion, unit: str) -> None:
    """A formula that hides a stress in a pure number holds in MPa only."""
    if unit == "MPa":
        return
    from constitutive.plasticity.surface import Surface

    size, surface = STRESS_UNITS[unit], yield_surface(criterion)
    converted = copy.copy(criterion)
    for key, declared in criterion.parameters().items():
        object.__setattr__(converted, key, criterion.values[key] * (size if declared.unit == "MPa" else 1.0))
    origins = surface.scale * np.geomspace(1e-3, 1e2, 11)[:, None, None] * np.ones(3)
    directions = np.array([[2.0, -1.0, -1.0], [1.0, 0.0, -1.0], [1.0, 1.0, -2.0]]) / math.sqrt(3)
    radii = Surface(converted).shoot(size * origins, directions) / size
    if not np.allclose(radii, surface.shoot(origins, directions), rtol=1e-8, atol=0):
        raise MaterialError(
            f"the yield_function of {criterion.name} holds in MPa only, not in {unit}: export it in MPa, "
            'or declare every stress in it as a parameter with the unit "MPa"'
        )

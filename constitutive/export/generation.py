"""A material as a routine for another solver: its source, the host's input and a README."""

import dataclasses
import functools
import importlib.metadata
from collections.abc import Mapping
from typing import Any

from constitutive.errors import MaterialError
from constitutive.export.printing.c import CPrinter, c_comment
from constitutive.export.printing.fixed_form import fortran_comment, fortran_statement
from constitutive.export.printing.fortran import FortranPrinter
from constitutive.export.printing.text import to_ascii
from constitutive.export.properties import Property, friction_limit, list_properties
from constitutive.export.request import Request
from constitutive.export.routine import slots
from constitutive.export.source import routine_program
from constitutive.export.targets import COMPILERS, LIBRARY_SUFFIX, TARGETS, build_arguments, find_target
from constitutive.ground import refuse_gradient
from constitutive.material import Material
from constitutive.plasticity.kernels import layout
from constitutive.plasticity.models import Definition
from constitutive.units import find_stress_unit

#: Raised whenever the order or meaning of properties or state variables changes.
INTERFACE_VERSION = 1
LONGEST_NAME = 40  # Fortran's names and Abaqus's material names have limits
CALCULIX_CONSTANTS = 21
PLAXIS_PARAMETERS = 50
HOURGLASS = 0.005  # of the shear modulus: what Abaqus/Standard takes for its own materials
FAULTS = {
    layout.FAILED: "the return mapping failed: take a smaller step",
    slots.WRONG_CALL: "plane stress, or a wrong number of components, properties or state variables",
    slots.NO_SURFACE: "the properties leave no strength, or put the unstressed rock outside the surface",
    slots.NOT_CONVEX: "the properties make a yield surface that is not convex",
}
FACTOR_FAULTS = {
    slots.NO_FACTOR: "the host gave no reduction factor from 0.001 to 1000: set its initial value"
}
LENGTH_FAULTS = {slots.NO_LENGTH: "softening_length needs element_length, since this host gives no length"}
JOINT_FAULTS = {
    slots.WRONG_CALL: f"{FAULTS[slots.WRONG_CALL]}; or, in plane strain, joints that do not strike along z"
}


@dataclasses.dataclass(frozen=True, repr=False)
class Routine:
    """An exported routine, from `generate_routine`.

    Attributes:
        material, target, stress_unit: as they were given.
        properties: its run-time values, each with its name and range, in the host's order and units.
        files: texts by file name, the source first.
        request: the other arguments of `generate_routine` that shape it.

    >>> rock = Material.from_keys("hoek-brown", sigma_ci=30, gsi=40, mi=10, young=4000)
    >>> generate_routine(rock, "c", stress_unit="kPa")
    <Routine hoek_brown.c: 9 properties, in kPa>
    """

    material: Material
    target: str
    stress_unit: str
    properties: tuple[Property, ...]
    files: Mapping[str, str] = dataclasses.field(default_factory=dict)
    request: Request = dataclasses.field(default_factory=Request)

    def __repr__(self) -> str:
        return f"<Routine {self.source}: {len(self.properties)} properties, in {self.stress_unit}>"

    @property
    def property_names(self) -> list[str]:
        """In the order in which the host gives them."""
        return [entry.name for entry in self.properties]

    @property
    def values(self) -> list[float]:
        """The properties' values, with stresses in `stress_unit`."""
        return [entry.value for entry in self.properties]

    @property
    def state_variables(self) -> list[str]:
        """Their names, in order. MGIS keeps no joints' normals, and in two dimensions only one shear."""
        normals = ("11", "22", "33") if self.target in ("umat", "vumat") else ("xx", "yy", "zz")
        strains = [f"plastic_strain_{axes}" for axes in (*normals, *TARGETS[self.target].shears)]
        sets = () if self.target == "mgis" else range(1, len(self.material.joints) + 1)
        joints = [f"joint{number}_normal_{axis}" for number in sets for axis in "xyz"]
        parts = ["rock", *(f"joint{number + 1}" for number in range(len(self.material.joints)))]
        own = [f"{part}_equivalent_strain" for part in parts if parts[1:] and self.material.softens]
        return ["return_mode", "equivalent_plastic_strain", *strains, *joints, *own]

    @property
    def is_unsymmetric(self) -> bool:
        """Whether its tangent is, as under a dilation angle or softening."""
        dilations = (p for p in self.properties if p.if_not_given and p.name.endswith("dilation_angle"))
        return self.material.softens or any(entry.value >= 0 for entry in dilations)

    @property
    def stem(self) -> str:
        """The criterion's name, fit for files and identifiers."""
        return self.material.criterion.name.replace("-", "_")

    @property
    def behaviour(self) -> str:
        """The name by which an MGIS host asks for it."""
        return "Rocklode" + "".join(word.capitalize() for word in self.stem.split("_"))

    @property
    def source(self) -> str:
        """The name of the file to compile."""
        return self.stem + next(iter(TARGETS[self.target].files.values()))

    @property
    def library(self) -> str:
        """The name of the shared library that `build_command` makes."""
        return f"lib{self.source.rpartition('.')[0]}{LIBRARY_SUFFIX}"

    @property
    def build_command(self) -> str:
        """The command that compiles `source` on this platform."""
        language = TARGETS[self.target].language
        return " ".join([COMPILERS[language][0], *build_arguments(language, self.source, self.library)])


def generate_routine(
    material: Material,
    target: str,
    *,
    stress_unit: str = "MPa",
    reduction_factor: float = 1.0,
    vertical: str = "y",
    reduction: Definition = "deviatoric",
    sigma2_ratio: float | None = None,
    factor_from: str | None = None,
    element_length: float | None = None,
    length_unit: str = "m",
) -> Routine:
    """A material's routine for another solver. No compiler is needed, and nothing is written.

    Properties are run-time values, so only `reduction` and `factor_from` change the source.

    Args:
        material: in MPa, with `young`. Each set of joints needs its direction.
        target: "umat", "vumat", "udsm", "c" or "mgis".
        stress_unit: that of the host's model, such as "kPa".
        reduction_factor: the factor of safety by which the strength is reduced.
        vertical: the host's upward axis, "y" or "z", from which joints dip. East and right are x.
        reduction, sigma2_ratio: what that factor does, as in `update_stress`.
        factor_from: "host" multiplies it by a field variable (UMAT, VUMAT), by the multiplier of a Safety
            phase (UDSM) or by an external variable (MGIS). "temperature" is for hosts that pass only that.
        element_length: in m, for a `softening_length` where the host gives no length.
        length_unit: that of the host's model, such as "mm".

    Returns:
        The routine, with the texts of its files.

    Raises:
        MaterialError: a name is unknown, or the material cannot be exported as it is.
    """
    find_target(target)
    unit = find_stress_unit(stress_unit)
    refuse_gradient(material, "an exported routine")
    criterion = material.criterion
    name = criterion.name
    if not (name.isascii() and name.replace("-", "_").isidentifier() and len(name) <= LONGEST_NAME):
        raise MaterialError(
            f"to be exported, {type(criterion).__name__} needs a name of at most {LONGEST_NAME} letters, "
            "digits and dashes, such as name = 'my-rock'"
        )
    request = Request(reduction, sigma2_ratio, factor_from, element_length, length_unit)
    properties = list_properties(material, unit, reduction_factor, vertical, request, target)
    if target == "udsm" and len(properties) > PLAXIS_PARAMETERS:
        raise MaterialError(
            f"this material has {len(properties)} properties, and a UDSM holds {PLAXIS_PARAMETERS}: "
            "remove a set of joints or its residual strength"
        )
    routine = Routine(material, target, unit, properties, request=request)
    return dataclasses.replace(routine, files=_files(routine))


def _files(routine: Routine) -> dict[str, str]:
    material, kind = routine.material, TARGETS[routine.target]
    roots = (*kind.roots, *(kind.joint_roots if material.joints else ()))
    program = routine_program(
        material, routine.properties, routine.request, roots, templates().get_template("glue.py.jinja")
    )
    context = {
        "routine": routine,
        "printer": (CPrinter if kind.language == "C" else FortranPrinter)(program),
        "model_size": program.constants["MODEL_SIZE"].value,
        "state_size": len(routine.state_variables),
        "title": f"{material.criterion.name}: {kind.title}",
        "origin": f"Written by rocklode {_version()}, interface version {INTERFACE_VERSION}.",
        "faults": _faults(routine),
        "unsymmetric": routine.target == "umat" and routine.is_unsymmetric,
        "softens": material.softens,
        "hourglass": HOURGLASS * routine.values[slots.YOUNG] / (2 + 2 * material.poisson),
        "joints": material.joints,
        "spare_constants": int(routine.target == "umat" and len(routine.properties) % 8 == 0),
        "snippets": [routine.stem + ending for ending in kind.files.values()][1:],
    }
    names = {routine.stem + ending: template for template, ending in kind.files.items()}
    return {
        file: templates().get_template(f"{template}.jinja").render(context)
        for file, template in (names | {"README.md": "README.md"}).items()
    }


def _faults(routine: Routine) -> dict[int, str]:
    material, properties = routine.material, routine.properties
    faults = FAULTS | (JOINT_FAULTS if material.joints else {})
    faults |= (FACTOR_FAULTS if routine.request.factor_from else {}) | (
        LENGTH_FAULTS if material.softens else {}
    )
    for number, entry in enumerate(properties, 1):
        limit = friction_limit(entry, properties)
        also = "" if limit is None else f", and not above {properties[limit].name}"
        faults[slots.BAD_PROPERTY - number] = f"{entry.name} must be {entry.allowed}{also}"
    return faults


def _version() -> str:
    try:
        return importlib.metadata.version("rocklode")
    except importlib.metadata.PackageNotFoundError:
        return "(not installed)"


def _number_text(value: float, width: int = 24) -> str:
    """The shortest text that reads back as the value, or else the closest that fits in `width`."""
    texts = (repr(value), *(f"{value:.{digits}e}" for digits in range(15, 0, -1)))
    return next(text for text in texts if len(text) <= width)


def _plaxis_name(name: str) -> str:
    """PLAXIS sets what follows an underscore as a subscript, up to a #."""
    first, underscore, rest = name.partition("_")
    return f"{first}_{rest.replace('_', ' ')}#" if underscore else name


@functools.cache
def templates(package: str = "constitutive.export") -> Any:
    """The Jinja environment for the files of a host that this package has templates of."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(slots=slots, calculix_constants=CALCULIX_CONSTANTS)
    environment.filters.update(
        ascii=to_ascii,
        number=_number_text,
        plaxis_name=_plaxis_name,
        c_comment=c_comment,
        fortran_comment=fortran_comment,
        fortran_statement=fortran_statement,
    )
    return environment

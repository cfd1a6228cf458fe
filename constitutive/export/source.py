"""The Python source of a whole routine: the kernels, the criterion's derivatives, and its property checks."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from constitutive.criteria.criterion import Criterion
from constitutive.export.printing.program import Program, read_program
from constitutive.export.properties import OPTIONAL, Property
from constitutive.export.routine import slots

PACKAGE = Path(__file__).parent.parent
#: The modules that join the kernels to numba and numpy.
NOT_PRINTED = ("callback.py", "loops.py")

GLUE = '''
PROPERTY_COUNT = {count}
MODEL_SIZE = CONSTANTS + CONSTANT_COUNT
STATE_SIZE = ROCK_STATE_SIZE


def call_surface(
    model: Vector, p: float, rho: float, theta: float, cosine: float, sine: float, out: Vector
) -> None:
    """The yield function, with the model's constants."""
    surface_derivatives(model[CONSTANTS:], p, rho, theta, cosine, sine, out)


def find_bad_property(properties: Vector) -> int:
    """The number of the first property that is out of range, or else 0."""
    for i in range(PROPERTY_COUNT):
        if not abs(properties[i]) < HUGE:
            return i + 1
{checks}
    return 0


def prepare_model(properties: Vector, thorough: bool, model: Vector) -> int:
    """Check the properties and describe the material to the kernels. Returns 0 or a fault."""
    number = find_bad_property(properties)
    if number > 0:
        return BAD_PROPERTY - number
    for i in range(MODEL_SIZE):
        model[i] = 0.0
    surface_constants(properties[PARAMETERS:], model[CONSTANTS:])
    for i in range(MODEL_SIZE):
        if not abs(model[i]) < HUGE:
            return NO_SURFACE
    scale = {scale}
    return complete_model(properties, scale if scale > 0.0 else 1.0, thorough, model)


def advance(
    model: Vector, storage: int, count: int, strain: Vector, stress: Vector, state: Vector, tangent: Vector
) -> int:
    """Advance the host's stress and state by a strain increment, and give the consistent tangent.

    Returns the mode. After a fault, stress and plastic strain are unchanged and the tangent is elastic.
    """
    start = scratch(6)
    increment = scratch(6)
    kept = scratch(STATE_SIZE)
    returned = scratch(6)
    plastic = scratch(6)
    moduli = scratch(36)
    for i in range(6):
        start[i] = 0.0
        increment[i] = 0.0
    for i in range(STATE_SIZE):
        kept[i] = state[i]
    stress_from_host(storage, count, stress, start)
    strain_from_host(storage, count, strain, increment)
    strain_from_host(storage, count, state[PLASTIC_STRAIN:], kept[PLASTIC_STRAIN:])
    mode = advance_rock(model, count, start, increment, kept, returned, plastic, moduli)
    tangent_to_host(storage, count, moduli, tangent)
    state[RETURN_MODE] = mode
    if mode < ELASTIC:
        keep_finite(count, stress)
        return mode
    for i in range(STATE_SIZE):
        state[i] = kept[i]
    step_to_host(storage, count, returned, kept[PLASTIC_STRAIN:], stress, state[PLASTIC_STRAIN:])
    return mode
'''


def shared_sources() -> dict[str, str]:
    """The modules that are the same for every criterion, those that hold only constants first."""
    files = [
        file
        for folder in ("plasticity/kernels", "export/routine")
        for file in sorted((PACKAGE / folder).rglob("*.py"))
    ]
    texts = {
        file.relative_to(PACKAGE).as_posix(): file.read_text(encoding="utf-8")
        for file in files
        if file.name not in NOT_PRINTED
    }
    return dict(sorted(texts.items(), key=lambda item: "\ndef " in item[1]))


def routine_program(
    criterion: type[Criterion], properties: tuple[Property, ...], roots: Iterable[str]
) -> Program:
    """The checked functions and constants that `roots` need."""
    from constitutive.plasticity.surface import surface_source

    own = enumerate(properties[slots.PARAMETERS :], slots.PARAMETERS)
    stresses = [f"abs(properties[{i}])" for i, entry in own if entry.is_stress]
    glue = GLUE.format(
        count=len(properties),
        checks="\n".join(f"    {line}" for line in _range_checks(properties)),
        scale=f"max({', '.join(stresses)})" if stresses[1:] else "".join(stresses) or "1.0",
    )
    generated = {f"yield function of {criterion.name}": surface_source(criterion), "property checks": glue}
    return read_program(shared_sources() | generated, roots)


def _range_checks(properties: tuple[Property, ...]) -> Iterator[str]:
    names = [entry.name for entry in properties]
    for i, entry in enumerate(properties):
        declared, value = entry.declared, f"properties[{i}]"
        bounds = {"<=": declared.above, "<": declared.at_least, ">=": declared.below, ">": declared.at_most}
        faults = [f"{value} {sign} {float(bound)!r}" for sign, bound in bounds.items() if bound is not None]
        if entry.name == "dilation_angle" and "friction_angle" in names:
            faults.append(f"{value} > properties[{names.index('friction_angle')}]")
        fault = " or ".join(faults)
        if entry.name in OPTIONAL:
            fault = f"({fault}) and abs({value} - NOT_GIVEN) > 0.0"
        if fault:
            yield from (f"# {entry.name}", f"if {fault}:", f"    return {i + 1}")

"""The Python source of a whole routine: the kernels, the derivatives of its formulas, and its checks."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from constitutive.export.printing.program import Program, read_program
from constitutive.export.properties import Property, friction_limit
from constitutive.export.routine import slots
from constitutive.material import Material

PACKAGE = Path(__file__).parent.parent
#: The modules that join the kernels to numba and numpy.
NOT_PRINTED = ("callback.py", "loops.py")


class SetLayout(NamedTuple):
    """A set of joints: its law's number, its first property, and source for its model's size and scale."""

    law: int
    first: int
    size: str
    scale: str


def shared_sources() -> dict[str, str]:
    """The modules that are the same for every criterion, those whose constants others use first."""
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
    return dict(sorted(texts.items(), key=lambda item: ("\ndef " in item[1], item[1].count("\nfrom "))))


def routine_program(
    material: Material, properties: tuple[Property, ...], roots: Iterable[str], glue: Any
) -> Program:
    """The checked functions and constants that `roots` need. `glue` is the template that joins them."""
    from constitutive.plasticity.surface import surface_source

    criterion = material.criterion
    generated = {f"yield function of {criterion.name}": surface_source(type(criterion))}
    laws = [type(joints.strength.law) for joints in material.joints]
    after_rock = slots.PARAMETERS + len(criterion.values)
    # The vertical axis stands between the rock's properties and those of the joints.
    counts = (slots.JOINT_PARAMETERS + len(law.parameters()) for law in laws)
    sets = []
    for law, (first, last) in zip(
        laws, itertools.pairwise(itertools.accumulate(counts, initial=after_rock + 1)), strict=True
    ):
        number = laws.index(law) + 1
        source = surface_source(law).replace("surface_", f"law{number}_")
        generated[f"joint law {law.name}"] = source.replace("CONSTANT_COUNT", f"LAW{number}_COUNT")
        scale = _scale(properties, first + slots.JOINT_PARAMETERS, last)
        sets.append(SetLayout(number, first, f"CONSTANTS + LAW{number}_COUNT", scale))
    generated["glue"] = glue.render(
        properties=properties,
        checks=_range_checks(properties),
        scale=_scale(properties, slots.PARAMETERS, after_rock),
        sets=sets,
    )
    return read_program(shared_sources() | generated, roots)


def _scale(properties: tuple[Property, ...], first: int, last: int) -> str:
    """Source for the largest stress among a formula's parameters."""
    stresses = [f"abs(properties[{i}])" for i in range(first, last) if properties[i].is_stress]
    return f"max({', '.join(stresses)})" if stresses[1:] else "".join(stresses) or "1.0"


def _range_checks(properties: tuple[Property, ...]) -> Iterator[str]:
    for i, entry in enumerate(properties):
        declared, value = entry.declared, f"properties[{i}]"
        bounds = {"<=": declared.above, "<": declared.at_least, ">=": declared.below, ">": declared.at_most}
        faults = [f"{value} {sign} {float(bound)!r}" for sign, bound in bounds.items() if bound is not None]
        if (limit := friction_limit(entry, properties)) is not None:
            faults.append(f"{value} > properties[{limit}]")
        fault = " or ".join(faults)
        if entry.if_not_given:
            fault = f"({fault}) and abs({value} - NOT_GIVEN) > 0.0"
        if fault:
            yield from (f"# {entry.name}", f"if {fault}:", f"    return {i + 1}")

"""A case's excavation, in words."""

from collections.abc import Sequence

from fem_driver.excavation.plan import Line
from rocklode.cases import Case


def excavation_facts(case: Case) -> list[tuple[str, str]]:
    if not (plan := case.excavation):
        return []

    def place(line: Line) -> str:
        if isinstance(line, Sequence):
            return f"a line of {len(line)} points, up to {case.shown.span(max(y for _, y in line))}"
        return f"the level {case.shown.span(line)}"

    top = max(y for _, y in case.section.ground) if plan.original_ground is None else plan.original_ground
    if isinstance(plan.stages, int):
        lifts = f"{plan.stages} equal lifts" if plan.stages > 1 else "one lift"
    else:
        lifts = f"lifts to {', '.join(map(case.shown.span, plan.stages))}"
    facts = [
        ("Excavation", f"from {place(top)}, in {lifts}"),
        ("In-situ stress", f"k0 = {plan.k0:g} in the section, and {plan.k0_along_wall:g} along the wall"),
    ]
    if plan.original_water is not None:
        facts.append(("Original water", place(plan.original_water)))
    if plan.element_size:
        facts.append(("Elements", f"{case.shown.quantity(plan.element_size, 'm')} in the slide and the face"))
    for number, bolt in enumerate(case.bolts, 1):
        given = [f"installed in stage {bolt.stage}"] * bool(bolt.stage)
        given += [f"E A {case.shown.quantity(bolt.stiffness, 'kN')}"] if bolt.stiffness else []
        given += [f"jacked to {case.shown.quantity(bolt.pretension, 'kN')}"] * bool(bolt.pretension)
        facts += [("Bolt", f"{bolt.name or number}: {', '.join(given)}")] * bool(given)
    return facts + [("Point", f"{each.name} at {case.shown.point(each.at)}") for each in plan.points]

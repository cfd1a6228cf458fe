"""One region for each element, from groups that may overlap or leave elements out."""

import re

import numpy as np

from meshes.element import Floats, Integers
from meshes.errors import GeometryError, place

# Names that meshers make up, or that users give to the whole model.
GENERIC = re.compile(r"e?all|all[-_ ]?elements|(surface|set-|physicalsurface)?\d+", re.IGNORECASE)


def choose_regions(
    centres: Floats,
    groups: dict[str, Integers],
    wanted: tuple[str, ...],
    assigned: set[str],
    notes: list[str],
) -> tuple[Integers, tuple[str, ...]]:
    """Each element's region and the regions' names.

    Wanted groups come first, spelled as they were asked for; then those that the file gives a
    material; then the smallest.
    """
    spelling = {name.casefold(): name for name in wanted}
    asked = {g: g if g in wanted else spelling[g.casefold()] for g in groups if g.casefold() in spelling}
    order = sorted(
        groups, key=lambda g: (g not in asked, g not in assigned, len(groups[g]), bool(GENERIC.fullmatch(g)))
    )
    names, owner = [*groups, "ungrouped" if groups else "rock"], np.full(len(centres), len(groups))
    passed_over = []
    for name in order:
        members = groups[name]
        taken = owner[members] < len(groups)
        for rival in (names[index] for index in np.unique(owner[members[taken]]) if name in asked):
            if len(groups[rival]) == len(members) or not np.isin(groups[rival], members).all():
                where = place(centres[np.intersect1d(members, groups[rival])[0]])
                raise GeometryError(
                    f"Groups '{rival}' and '{name}' overlap at {where}. Give only one a material."
                )
        owner[members[~taken]] = names.index(name)
        passed_over += [name] * any(names[i] not in {*asked, *assigned} for i in set(owner[members[taken]]))

    present, labels = np.unique(owner, return_inverse=True)
    chosen = [asked.get(names[index], names[index]) for index in present]
    if passed_over:
        notes.append(
            f"Groups overlap. The regions are {', '.join(chosen)}; "
            f"they take elements that are also in {', '.join(passed_over)}."
        )
    if groups and (loose := owner == len(groups)).any():
        where = place(centres[loose.argmax()])
        notes.append(
            f"{loose.sum()} elements are in no group, the first at {where}; their region is 'ungrouped'."
        )
    distinct = list(dict.fromkeys(chosen))
    return np.array([distinct.index(name) for name in chosen])[labels], tuple(distinct)

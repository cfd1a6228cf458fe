"""The base, sides and ground of a mesh, and the section that they outline."""

import numpy as np

from meshes.element import Integers, signed_areas
from meshes.errors import GeometryError, place
from meshes.geometry.polyline import MAX_POINTS
from meshes.geometry.section import Section
from meshes.mesh import Mesh

ROLES = {"base": "base", "bottom": "base", "sides": "sides", "ground": "ground"}
PLUMB = 2e-3  # the gradient up to which an edge counts as vertical, or as level


def name_boundaries(mesh: Mesh, notes: list[str]) -> dict[str, Integers]:
    """The mesh's boundaries, with "base", "sides" and "ground" found where it does not name them.

    The sides are the vertical edges at either end, and the base is the underside between them.
    """
    outer, *holes = _loops(mesh)
    named = {role: np.zeros(len(outer), bool) for role in ROLES.values()}
    for name, edges in mesh.boundaries.items():
        if name.lower() in ROLES:
            named[ROLES[name.lower()]] |= np.isin(outer[:, 2], edges[:, 2])
            if (inner := ~np.isin(edges[:, 2], np.vstack([outer, *holes])[:, 2])).any():
                where = place(mesh.points[edges[inner.argmax(), 2]])
                notes.append(
                    f"The group '{name}' runs inside the rock at {where}; only its outer edges count."
                )
    unnamed = ~np.any(list(named.values()), axis=0)
    under, upright = _underside_and_ends(mesh, outer)
    base = named["base"] if named["base"].any() else under & unnamed
    sides = ~base & (named["sides"] if named["sides"].any() else upright & unnamed)
    if not base.any():
        raise GeometryError("No edges are left for the fixed base. Put them in a group named 'base'.")

    notes += _doubts(mesh, outer, base, sides, unnamed, under)
    notes += [
        f"The mesh has an opening at {place(mesh.points[hole[0, 0]])}; its wall is free." for hole in holes
    ]
    others = {name: edges for name, edges in mesh.boundaries.items() if name.lower() not in named}
    found = {"base": outer[base], "sides": outer[sides], "ground": outer[~base & ~sides]}
    return found | ({"openings": np.vstack(holes)} if holes else {}) | others


def section_of(mesh: Mesh) -> Section:
    """The ground profile of a slope mesh as a section, for its height, direction, toe and corners.

    Args:
        mesh: a slope's mesh. Where it names no "ground", that is found from its outline.

    Returns:
        A section in m whose base is the mesh's lowest level, with no layers or zones.

    Raises:
        GeometryError: if the outline lacks either free ground or a fixed base.
    """
    import shapely

    boundaries = mesh.boundaries if "ground" in mesh.boundaries else name_boundaries(mesh, [])
    outer = _loops(mesh)[0]
    free = np.isin(outer[:, 2], boundaries["ground"][:, 2])
    if free.all() or not free.any():
        raise GeometryError(
            "The mesh needs both free ground and a fixed base. Check the groups on its outline."
        )
    shift = np.flatnonzero(~free)[0]
    outer, free = np.roll(outer, -shift, axis=0), np.roll(free, -shift)
    runs = np.split(outer[free], np.flatnonzero(np.diff(np.flatnonzero(free)) > 1) + 1)
    run = max(runs, key=lambda edges: np.ptp(mesh.points[edges, 0]))
    line = shapely.linestrings(mesh.points[np.r_[run[:, [0, 2]].ravel(), run[-1, 1]]])
    # Nodes along a straight stretch are dropped, though a file may have rounded them off it.
    tolerance = 1e-4 * np.ptp(mesh.points, axis=0).min()
    while len(ground := shapely.get_coordinates(line.simplify(tolerance))) > MAX_POINTS:
        tolerance *= 2
    return Section(ground.tolist(), float(mesh.points[:, 1].min()))


def _doubts(
    mesh: Mesh, outer: Integers, base: np.ndarray, sides: np.ndarray, unnamed: np.ndarray, under: np.ndarray
) -> list[str]:
    """Notes on supports that may not be what the user meant."""
    dx, dy = np.abs(mesh.points[outer[:, 1]] - mesh.points[outer[:, 0]]).T
    sloping_base = base & unnamed & (dy > PLUMB * dx)
    leaning_side = sides & (dx > PLUMB * dy)
    free_end = ~base & ~sides & unnamed & (np.roll(base, 1) | np.roll(base, -1)) & (dy > 5 * dx)
    hanging = under & ~base & ~sides & unnamed
    doubts = {
        "The underside at {} is not held. To fix it, add it to the group 'base'.": hanging,
        "The underside slopes at {}, and is all fixed. To change that, name a group 'base'.": sloping_base,
        "The side at {} is not vertical, but its rollers hold it in x only.": leaning_side,
        "The steep end at {} is taken as free ground. To put it on rollers, name a group 'sides'.": free_end,
    }
    return [text.format(place(mesh.points[outer[at.argmax(), 2]])) for text, at in doubts.items() if at.any()]


def _loops(mesh: Mesh) -> list[Integers]:
    """The outline as closed loops of edges in order, the outer one first."""
    edges = mesh.outline()
    leaving, loops = {start: row for row, start in enumerate(edges[:, 0].tolist())}, []
    while leaving:
        loop = [leaving.popitem()[1]]
        while (row := leaving.pop(edges[loop[-1], 1], None)) is not None:
            loop.append(row)
        loops.append(edges[loop])
    return sorted(loops, key=lambda loop: -float(signed_areas(mesh.points[loop[:, 0]])))


def _underside_and_ends(mesh: Mesh, outer: Integers) -> tuple[np.ndarray, np.ndarray]:
    """Masks over the outer loop: the underside, and the vertical edges that rise from its ends."""
    start, end = mesh.points[outer[:, 0]], mesh.points[outer[:, 1]]
    dx, dy = (end - start).T
    vertical = np.abs(dx) <= PLUMB * np.abs(dy)
    slack = PLUMB * np.ptp(start[:, 1])
    left, right = (np.abs(start[:, 0] - x) <= slack for x in (start[:, 0].min(), start[:, 0].max()))
    upright = vertical & (left | right)
    first, last = (
        np.flatnonzero(near)[np.argmin((start @ [sign * 0.1, 1])[near])]
        for near, sign in ((left, 1), (right, -1))
    )
    under = (np.arange(len(outer)) - first) % len(outer) < (last - first) % len(outer)
    return under & ~upright, upright

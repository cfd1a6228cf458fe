"""From whatever elements a file has to counter-clockwise six-node triangles."""

import numpy as np
from scipy.spatial import KDTree

from meshes.element import EDGES, REVERSED, Floats, Integers, edge_keys, find, shape_quality, signed_areas
from meshes.errors import GeometryError, place
from meshes.formats.common import RawMesh, check_size, listed
from meshes.formats.grouping import choose_regions
from meshes.graph import components
from meshes.mesh import Mesh

# A quadrilateral's two triangles, for either diagonal. Slot 8 is the middle of the diagonal.
HALVES = np.array([[[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]], [[0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 6, 8]]])


def convert(raw: RawMesh, wanted: tuple[str, ...]) -> Mesh:
    """The mesh, with the file's own edge sets as boundaries. What was mended is added to `raw.notes`."""
    if not len(raw.cells):
        raise GeometryError(
            "The file has no triangles or quadrilaterals. It may be truncated; in Gmsh, mesh in 2D "
            "and put every surface in a physical group."
        )
    check_size(len(raw.cells))
    used = np.unique(raw.cells[raw.cells >= 0])
    points = in_plane(raw, used)
    same = _merge_nodes(points, raw.cells, used, raw.notes)
    cells, copy_of = _distinct(same[raw.cells], raw.notes)
    groups = {name: np.unique(copy_of[members]) for name, members in raw.groups.items()}
    labels, names = choose_regions(points[cells[:, :3]].mean(1), groups, wanted, raw.assigned, raw.notes)

    points, triangles, origin = _triangles(points, cells)
    _sort_mid_nodes(points, triangles, raw.notes)
    if (clockwise := signed_areas(points[triangles[:, :3]]) < 0).any():
        triangles[clockwise] = triangles[clockwise][:, REVERSED]
        raw.notes.append(
            f"Clockwise elements were turned round: {len(np.unique(origin[clockwise]))} of {len(cells)}."
        )
    points, triangles = _with_mid_nodes(points, triangles)

    kept, triangles = np.unique(triangles, return_inverse=True)
    mesh = Mesh(points[kept], triangles.reshape(-1, 6), labels[origin], names)
    sets = _edge_sets(raw, mesh, find(kept, same))
    raw.used[:0] = [f"{len(cells):,} elements", *listed("regions", names), *listed("edge groups", sets)]
    taken = {name.casefold() for name in (*names, *sets)}
    raw.left += listed(
        "groups", (g for g in (*groups, *raw.lines, *raw.node_sets) if g.casefold() not in taken)
    )
    return Mesh(mesh.points, mesh.triangles, mesh.regions, names, sets)


def in_plane(raw: RawMesh, used: Integers) -> Floats:
    points = np.asarray(raw.points, dtype=float)
    if (bad := ~(np.abs(points[used]) < 1e12).all(1)).any():
        raise GeometryError(f"A node lies at {place(points[used[bad.argmax()]])}. Correct its coordinates.")
    extent = np.ptp(points[used], axis=0)
    flat = extent <= 1e-6 * extent.max()
    if np.sum(~flat) < 2:
        where = place(points[used, :2].mean(0))
        raise GeometryError(f"The mesh at {where} has no area: its nodes lie on one line. Move them apart.")
    if points.shape[1] == 2 or flat[2]:
        return points[:, :2]
    if not flat.any():
        low, high = points[used[np.argsort(points[used, 2])[[0, -1]]]]
        raise GeometryError(
            f"This is a 3D mesh: it has nodes at {place(low)} and {place(high)}. Export it in the x-y plane."
        )
    raw.notes.append(f"The mesh lies in the {'x' if flat[1] else 'y'}-z plane; z is taken as upwards.")
    return points[:, ~flat]


def _merge_nodes(points: Floats, cells: Integers, used: Integers, notes: list[str]) -> Integers:
    """For each node, the first at the same place. The last entry keeps an empty slot (-1) empty."""
    sides = np.linalg.norm(points[cells[:, :3]] - points[cells[:, [1, 2, 0]]], axis=2)
    extent = np.ptp(points[used], axis=0).max()
    hair = min(1e-5 * extent, 0.01 * sides[sides > 1e-9 * extent].min(initial=extent))
    spots, spot = np.unique(points[used] @ [1, 1j], return_inverse=True)
    pairs = KDTree(np.c_[spots.real, spots.imag]).query_pairs(hair, output_type="ndarray")
    _, first, cluster = np.unique(
        components(len(spots), *pairs.T)[spot], return_index=True, return_inverse=True
    )
    same = np.r_[np.arange(len(points)), -1]
    same[used] = used[first[cluster]]
    if len(doubled := used[same[used] != used]):
        notes.append(
            f"{len(doubled)} doubled nodes were merged, the first at {place(points[doubled[0]])}; "
            "the rock is continuous there."
        )
    return same


def _distinct(cells: Integers, notes: list[str]) -> tuple[Integers, Integers]:
    """The cells without repeats, in their order, and the new number of each old cell."""
    _, first, copy = np.unique(np.sort(cells[:, :4], axis=1), axis=0, return_index=True, return_inverse=True)
    if len(first) < len(cells):
        notes.append(f"{len(cells) - len(first)} elements were listed more than once, and count once.")
    kept = np.sort(first)
    return cells[kept], np.searchsorted(kept, first[copy.ravel()])


def _triangles(points: Floats, cells: Integers) -> tuple[Floats, Integers, Integers]:
    """Halve each quadrilateral along its better diagonal. Also gives each triangle's cell."""
    four = cells[:, 3] >= 0
    quads = cells[four]
    quality = (
        shape_quality(points[quads[:, HALVES[..., :3]]])
        * np.sign(signed_areas(points[quads[:, :4]]))[:, None, None]
    )
    # A quadrilateral with two corners in one node is a triangle: one of its halves is dropped.
    ends = quads[:, HALVES[..., :3]]
    collapsed = (ends == np.roll(ends, 1, -1)).any(-1)
    worst = np.where(collapsed & ~collapsed.all(-1, keepdims=True), 1, quality).min(-1)
    if (bad := worst.max(1) <= 0).any():
        where = place(points[quads[bad.argmax(), :4]].mean(0))
        raise GeometryError(f"The quadrilateral at {where} is twisted or flat. Correct its node order.")
    choice = (worst[:, 1] > worst[:, 0] + 1e-6).astype(int)

    # The diagonal bends with the sides, as the centre of an eight-node element does.
    corners = points[quads[:, :4]]
    bulges = np.where(
        quads[:, 4:, None] >= 0, points[quads[:, 4:]] - (corners + np.roll(corners, -1, 1)) / 2, 0
    )
    rows = np.arange(len(quads))
    centres = (corners[rows, choice] + corners[rows, choice + 2]) / 2 + bulges.sum(1) / 2
    slots = np.c_[quads, np.where(collapsed.any((1, 2)), -1, len(points) + rows)]
    halves, whole = slots[rows[:, None, None], HALVES[choice]], ~collapsed[rows, choice]
    triangles = np.vstack([cells[~four][:, [0, 1, 2, 4, 5, 7]], halves[whole]])
    origin = np.r_[np.flatnonzero(~four), np.flatnonzero(four)[np.nonzero(whole)[0]]]
    return np.vstack([points, centres]), triangles, origin


def _sort_mid_nodes(points: Floats, triangles: Integers, notes: list[str]) -> None:
    """Some programs write mid-side nodes in their own order, whatever the format says. Go by place."""
    rows = np.flatnonzero((triangles >= 0).all(1))
    nodes = points[triangles[rows]]
    middles = nodes[:, EDGES[:, :2]].mean(2)
    nearest = np.linalg.norm(middles[:, :, None] - nodes[:, None, 3:], axis=3).argmin(2)
    shuffled = (np.sort(nearest, axis=1) == [0, 1, 2]).all(1) & (nearest != [0, 1, 2]).any(1)
    if len(rows := rows[shuffled]):
        triangles[rows, 3:] = np.take_along_axis(triangles[rows, 3:], nearest[shuffled], 1)
        notes.append(
            f"The mid-side nodes of {len(rows)} elements were out of order, and were sorted by place."
        )


def _with_mid_nodes(points: Floats, triangles: Integers) -> tuple[Floats, Integers]:
    """Give each edge one mid-side node: the file's where it has one."""
    edges = triangles[:, EDGES].reshape(-1, 3)
    _, first, edge = np.unique(edge_keys(edges), return_index=True, return_inverse=True)
    mids = np.full(len(first), -1)
    np.maximum.at(mids, edge, edges[:, 2])
    if (differ := (edges[:, 2] >= 0) & (edges[:, 2] != mids[edge])).any():
        where = place(points[edges[differ.argmax(), 2]])
        raise GeometryError(
            f"Two elements have different mid-side nodes on their edge at {where}. Merge them."
        )
    added = points[edges[first[mids < 0], :2]].mean(1)
    mids[mids < 0] = len(points) + np.arange(len(added))
    return np.vstack([points, added]), np.c_[triangles[:, :3], mids[edge].reshape(-1, 3)]


def _edge_sets(raw: RawMesh, mesh: Mesh, number: Integers) -> dict[str, Integers]:
    """The file's lines and node sets as edges: of the outline, or within the body as a fault's are."""
    edges, sets = mesh.triangles[:, EDGES].reshape(-1, 3), {}
    _, first, shared = np.unique(edges[:, 2], return_index=True, return_counts=True)
    edges, is_outer = edges[np.sort(first)], (shared == 1)[np.argsort(first)]
    keys = edge_keys(edges)
    for name, nodes in raw.node_sets.items():
        # The nodes of a layer called "base" are no boundary.
        whole = np.isin(mesh.triangles[:, :3], number[nodes]).all(1)
        if name not in mesh.region_names and whole.sum() < min(3, len(mesh.triangles)):
            joined = np.isin(edges[:, :2], number[nodes]).all(1)
            # Nodes along the outline also hold the ends of edges that cut its corners.
            is_inner = not np.isin(edges[joined, :2], edges[is_outer, :2]).all()
            sets[name] = edges[joined & (is_outer | is_inner)]
    for name, pairs in raw.lines.items():
        ends = number[pairs.clip(-1, len(number) - 1)]
        sets[name] = edges[np.isin(keys, edge_keys(ends))]
        if astray := np.sum((ends >= 0).all(1) & ~np.isin(edge_keys(ends), keys)):
            raw.notes.append(
                f"{astray} lines of the group '{name}' follow no element's edge, and are left out."
            )
    return {name: edges for name, edges in sets.items() if len(edges)}

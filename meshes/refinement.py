"""Nested refinement by longest-edge bisection (Rivara's four-triangle partition)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meshes.element import EDGES, NODES, Floats, Integers, edge_keys, shape_functions
from meshes.mesh import Mesh

# An element's nodes, turned so that side 0, 1 or 2 comes first.
_TURNS = np.array([[0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3], [2, 0, 1, 5, 3, 4]])
# Every child that a turned element can have: each half of it, whole or halved again.
_CHILDREN = np.array([[0, 3, 2], [0, 3, 5], [3, 2, 5], [3, 1, 2], [3, 1, 4], [3, 4, 2]])
# The shape functions half way between any two nodes.
_HALF_WAY = shape_functions((NODES[:, None] + NODES[None]) / 2)


@dataclass(frozen=True, eq=False)
class Refinement:
    """A refined mesh and its descent. The old nodes keep their numbers.

    Attributes:
        mesh: the new mesh.
        parents: (m,) the old element that holds each new one.
        corners: (m, 3, 2) each new element's corners in its parent's local coordinates.

    Example:
        >>> from meshes import Slope, triangulate
        >>> mesh = triangulate(Slope(10, 45).section())
        >>> refinement = refine(mesh, [0])
        >>> bool((refinement.mesh.regions == mesh.regions[refinement.parents]).all())
        True
    """

    mesh: Mesh
    parents: Integers
    corners: Floats

    def __repr__(self) -> str:
        return f"Refinement({self.parents.max() + 1} elements into {len(self.parents)})"


def refine(mesh: Mesh, marked: ArrayLike) -> Refinement:
    """Split each marked element in four, and others as conformity needs.

    However often this is repeated, no angle falls below half the smallest of the first mesh.

    Args:
        mesh: the mesh to refine, in m. It is left as it is.
        marked: the elements to split, as a mask or as indices.

    Returns:
        A Refinement: the new mesh, with the same regions and boundaries, and each element's parent.

    Raises:
        IndexError: for an index beyond the elements, or a mask of another length.

    Example:
        >>> from meshes import Slope, triangulate
        >>> refinement = refine(triangulate(Slope(10, 45).section()), [0])
        >>> int((refinement.parents == 0).sum())
        4
    """
    turns = _TURNS[_longest_sides(mesh)]
    split = _sides_to_split(mesh, np.take_along_axis(mesh.triangles, turns[:, 3:], 1), np.asarray(marked))
    parents, local = _children(split[np.take_along_axis(mesh.triangles, turns[:, 3:], 1)], turns)

    family = mesh.triangles[parents]
    corners = np.take_along_axis(family, local, 1)
    following = np.roll(local, -1, 1)
    fresh = (local >= 3) | (following >= 3)  # the other sides are whole sides of the parent
    mids = np.take_along_axis(family, local % 3 + 3, 1)
    keys, first, number = np.unique(
        edge_keys(corners[:, EDGES[:, :2]][fresh]), return_index=True, return_inverse=True
    )
    mids[fresh] = len(mesh.points) + number

    nodes = mesh.points[family[np.nonzero(fresh)[0][first]]]
    weights = _HALF_WAY[local[fresh][first], following[fresh][first]]
    added = nodes[:, 0] + (weights[:, None] @ (nodes - nodes[:, :1]))[:, 0]
    refined = Mesh(
        np.vstack([mesh.points, added]),
        np.hstack([corners, mids]),
        mesh.regions[parents],
        mesh.region_names,
        {name: _halve(edges, split, keys, len(mesh.points)) for name, edges in mesh.boundaries.items()},
    )
    return Refinement(refined, parents, NODES[local])


def split_at_centres(mesh: Mesh, chosen: Integers) -> Refinement:
    """Split each chosen element in three at its centre. Its neighbours stay whole."""
    count, old = len(chosen), mesh.triangles[chosen]
    third = np.full(2, 1 / 3)
    added = shape_functions(np.vstack([third, (NODES[:3] + third) / 2])) @ mesh.points[old]
    numbers = len(mesh.points) + np.arange(4 * count).reshape(count, 4)
    centres, spokes = numbers[:, [0, 0, 0]], numbers[:, 1:]
    children = np.stack(
        [old[:, :3], old[:, [1, 2, 0]], centres, old[:, 3:], spokes[:, [1, 2, 0]], spokes], -1
    )
    whole = np.setdiff1d(np.arange(len(mesh.triangles)), chosen)
    parents = np.r_[whole, np.repeat(chosen, 3)]
    inner = np.stack([NODES[:3], NODES[[1, 2, 0]], np.tile(third, (3, 1))], axis=1)
    corners = np.vstack([np.tile(NODES[:3], (len(whole), 1, 1)), np.tile(inner, (count, 1, 1))])
    points = np.vstack([mesh.points, added.reshape(-1, 2)])
    triangles = np.vstack([mesh.triangles[whole], children.reshape(-1, 6)])
    finer = Mesh(points, triangles, mesh.regions[parents], mesh.region_names, mesh.boundaries)
    return Refinement(finer, parents, corners)


def _longest_sides(mesh: Mesh) -> Integers:
    """Ties go by node number, so that round-off and mirroring do not change the choice."""
    corners = mesh.points[mesh.triangles[:, :3]]
    sides = corners[:, [1, 2, 0]] - corners
    lengths = sides[..., 0] ** 2 + sides[..., 1] ** 2
    longest = lengths >= (1 - 1e-5) * lengths.max(1, keepdims=True)
    return np.where(longest, mesh.triangles[:, 3:], len(mesh.points)).argmin(1)


def _sides_to_split(mesh: Mesh, mids: Integers, marked: NDArray) -> NDArray[np.bool_]:
    """A mask over mid-side nodes. An element with any side split has its longest (first) split too."""
    split = np.zeros(len(mesh.points), bool)
    if marked.size:
        split[mids[marked]] = True
    longest, second, third = mids.T
    while (pending := (split[second] | split[third]) & ~split[longest]).any():
        split[longest[pending]] = True
    return split


def _children(split: NDArray[np.bool_], turns: Integers) -> tuple[Integers, Integers]:
    """Each new element's parent, and its corners as local node numbers of that parent."""
    first, right, left = split.T
    parents, kind = np.nonzero(np.stack([first & ~left, left, left, first & ~right, right, right, ~first], 1))
    local = turns[parents[:, None], _CHILDREN[kind % 6]]
    local[kind == 6] = [0, 1, 2]
    return parents, local


def _halve(edges: Integers, split: NDArray[np.bool_], keys: Integers, offset: int) -> Integers:
    cut = split[edges[:, 2]]
    halves = edges[cut][:, [0, 2, 2, 1]].reshape(-1, 2)
    result = np.repeat(edges, 1 + cut, axis=0)
    result[np.repeat(cut, 1 + cut)] = np.c_[halves, offset + np.searchsorted(keys, edge_keys(halves))]
    return result

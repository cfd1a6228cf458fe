"""A mesh cut open along inner edges, so that the velocity may jump across them."""

import dataclasses

import numpy as np

from meshes.element import EDGES, Floats, Integers
from meshes.graph import components
from meshes.mesh import Mesh


@dataclasses.dataclass(frozen=True, eq=False)
class Opening:
    """`mesh` has the same elements in the same order. `origins` is the node that each of its nodes copies.

    `sides` (cuts, 2) numbers the two element sides at each cut, as 3 × element + side. `faces` (cuts, 2, 3)
    holds their start, end and mid nodes, both running so that the first one's element lies on the left.
    """

    mesh: Mesh
    origins: Integers
    sides: Integers
    faces: Integers

    @property
    def across(self) -> Floats:
        """Each cut's normal from its first face to its second, times its length."""
        start, end = self.mesh.points[self.faces[:, 0, :2]].swapaxes(0, 1)
        return (end - start)[:, ::-1] * [1, -1]

    def jumps(self, nodal: Floats) -> Floats:
        """How far apart a nodal vector is on the two faces, at the middle of each cut."""
        return np.hypot(*(nodal[self.faces[:, 1, 2]] - nodal[self.faces[:, 0, 2]]).T)

    def closed(self, nodal: Floats) -> Floats:
        """A field at the nodes of the uncut mesh: the mean of their copies."""
        totals = np.column_stack([np.bincount(self.origins, column) for column in nodal.T])
        return totals / np.bincount(self.origins)[:, None]


def open_along(mesh: Mesh, mid_nodes: Integers) -> Opening:
    """Cut the inner edges with these mid-side nodes. A cut that ends inside the mesh closes at its tip."""
    count = len(mesh.points)
    if not len(mid_nodes):
        return Opening(mesh, np.arange(count), np.empty((0, 2), int), np.empty((0, 2, 3), int))
    mids = mesh.triangles[:, 3:].ravel()
    order = np.argsort(mids, kind="stable")
    twins = np.column_stack([order[:-1], order[1:]])[np.diff(mids[order]) == 0]
    places = np.arange(mesh.triangles.size).reshape(-1, 6)[:, EDGES].reshape(-1, 3)
    pairs = np.stack([places[twins[:, 0]], places[twins[:, 1]][:, [1, 0, 2]]], axis=1)
    cuts = np.searchsorted(mids[twins[:, 0]], mid_nodes)
    links = np.delete(pairs, cuts, axis=0).swapaxes(0, 1).reshape(2, -1)
    first, groups = np.unique(components(mesh.triangles.size, *links), return_inverse=True)

    # The first copy of a node keeps its number.
    copied = mesh.triangles.ravel()[first]
    is_extra = ~np.isin(np.arange(len(first)), np.unique(copied, return_index=True)[1])
    nodes = np.where(is_extra, count + np.cumsum(is_extra) - 1, copied)[groups]
    origins = np.r_[np.arange(count), copied[is_extra]]
    side_of = np.zeros(count, int)
    side_of[mids] = np.arange(len(mids))
    boundaries = {name: nodes[places[side_of[edges[:, 2]]]] for name, edges in mesh.boundaries.items()}
    opened = Mesh(mesh.points[origins], nodes.reshape(-1, 6), mesh.regions, mesh.region_names, boundaries)
    return Opening(opened, origins, twins[cuts], nodes[pairs[cuts]])

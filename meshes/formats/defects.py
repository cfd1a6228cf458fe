"""Faults of an imported mesh that cannot be mended, each refused with its place."""

import numpy as np
import shapely

from meshes.element import (
    EDGES,
    NODES,
    cross,
    directed_keys,
    jacobians,
    shape_quality,
    signed_areas,
)
from meshes.errors import GeometryError, place
from meshes.graph import components
from meshes.mesh import Mesh


def check(mesh: Mesh) -> None:
    """Raise a GeometryError unless the elements are sound and join into one body."""
    _check_shapes(mesh)
    _check_folds(mesh)
    _check_outline(mesh)
    _check_one_body(mesh)
    ends = mesh.outline()[:, 0]
    if (pinched := np.bincount(ends) > 1).any():
        where = place(mesh.points[pinched.argmax()])
        raise GeometryError(f"The outline touches itself at {where}. An element may be missing there.")


def _check_shapes(mesh: Mesh) -> None:
    nodes = mesh.points[mesh.triangles]
    if (flat := shape_quality(nodes[:, :3]) < 1e-9).any():
        where = place(nodes[flat.argmax(), :3].mean(0))
        raise GeometryError(f"The element at {where} has no area. Remove it, or move its nodes apart.")
    least = np.min([cross(*jacobians(nodes, point)) for point in NODES], axis=0)
    if (inverted := least < -1e-6 * signed_areas(nodes[:, :3])).any():
        raise GeometryError(
            f"The element at {place(nodes[inverted.argmax(), :3].mean(0))} is inverted by its "
            "mid-side nodes. Check their order, or mesh the curve more finely."
        )


def _check_folds(mesh: Mesh) -> None:
    """With all elements counter-clockwise, neighbours pass along their edge in opposite directions."""
    edges = mesh.triangles[:, EDGES].reshape(-1, 3)
    _, edge, count = np.unique(directed_keys(edges), return_inverse=True, return_counts=True)
    if count.max() > 1:
        culprit = (count[edge] > 1).reshape(-1, 3).sum(1).argmax()
        raise GeometryError(
            f"The element at {place(mesh.points[mesh.triangles[culprit, :3]].mean(0))} is inverted, or lies "
            "on top of its neighbour. Move its nodes back, or mesh that part again."
        )


def _check_outline(mesh: Mesh) -> None:
    """Edges without a neighbour must not run along one another, or cross."""
    edges = mesh.outline()
    start, end, mid = mesh.points[edges].swapaxes(0, 1)
    lengths = np.linalg.norm(end - start, axis=1)
    lines = shapely.linestrings(np.stack([start, mid, end], 1))
    edge, node = shapely.STRtree(shapely.points(start)).query(lines, "dwithin", 1e-3 * lengths)
    chord, reach = (end - start)[edge] / lengths[edge, None] ** 2, start[node] - start[edge]
    # A node on the body's side of a straight edge belongs to the far side of a thin strip.
    outside = cross(chord, reach) < cross(chord, (mid - start)[edge]).clip(min=0) + 1e-5
    hanging = outside & (np.abs((chord * reach).sum(1) - 0.5) < 0.495)
    if hanging.any():
        raise GeometryError(
            f"The node at {place(start[node[hanging.argmax()]])} hangs on the edge of another element, "
            "which leaves a crack. Mesh both sides with the same nodes (in Gmsh, use Coherence)."
        )
    first, second = shapely.STRtree(lines).query(lines, "crosses")
    if len(first):
        where = place(shapely.get_coordinates(lines[first[0]] & lines[second[0]])[0])
        raise GeometryError(f"Parts of the mesh overlap at {where}. Mesh them together, with shared nodes.")


def _check_one_body(mesh: Mesh) -> None:
    """Elements hold together by their edges; a shared corner is only a hinge."""
    mids = mesh.triangles[:, 3:]
    part = components(len(mesh.points), mids[:, :2].ravel(), mids[:, 1:].ravel())[mids[:, 0]]
    if (loose := part != np.bincount(part, mesh.areas).argmax()).any():
        raise GeometryError(
            f"A loose part at {place(mesh.points[mesh.triangles[loose.argmax(), :3]].mean(0))} shares "
            "no edge with the rest of the mesh. Join it with shared nodes, or remove it."
        )

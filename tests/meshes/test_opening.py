"""Lines put into a mesh, and the mesh cut open along them."""

import numpy as np
import pytest

from meshes import Slope, triangulate
from meshes.generation.insertion import MeshEditor
from meshes.opening import open_along

MESH = triangulate(Slope(10, 45).section())
BURIED, CROSSING = [(5, -2), (20, 6)], [(8, 4), (18, -3)]


def with_lines(*lines):
    editor = MeshEditor(MESH, 1e-6)
    for line in lines:
        editor.follow(line, "cut")
    return editor.mesh()


@pytest.mark.parametrize("lines", [[BURIED], [BURIED, CROSSING]])
def test_edges_follow_the_lines_and_no_rock_is_lost(lines):
    mesh = with_lines(*lines)
    edges = mesh.points[mesh.boundaries["cut"][:, :2]]
    assert np.linalg.norm(np.diff(edges, axis=1), axis=2).sum() == pytest.approx(
        np.linalg.norm(np.diff(lines, axis=1), axis=2).sum()
    )
    assert mesh.areas.min() > 0 and mesh.areas.sum() == pytest.approx(MESH.areas.sum())


@pytest.mark.parametrize("lines", [[BURIED], [BURIED, CROSSING]])
def test_a_cut_parts_every_node_but_its_tips(lines):
    """A tree of n edges gains n mid nodes, and by Euler's formula n − 1 corners."""
    mesh = with_lines(*lines)
    cuts = mesh.boundaries["cut"]
    opening = open_along(mesh, cuts[:, 2])
    assert len(opening.mesh.points) - len(mesh.points) == 2 * len(cuts) - 1
    assert (opening.origins[opening.mesh.triangles] == mesh.triangles).all()
    assert (opening.origins[opening.faces[:, 0]] == opening.origins[opening.faces[:, 1]]).all()
    centres = mesh.points[mesh.triangles[opening.sides // 3, :3]].mean(axis=2)
    assert (((centres[:, 1] - centres[:, 0]) * opening.across).sum(axis=1) > 0).all()

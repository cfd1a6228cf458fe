"""A vertical cut in clay with 2c = γH, on a regular mesh whose diagonals carry exact fields."""

import dataclasses

import numpy as np

from constitutive import Material
from fem_driver import Analysis, Loads
from fem_driver.proof import Problem
from meshes import Mesh, section_of
from meshes.boundaries import name_boundaries

HEIGHT, WEIGHT = 10.0, 0.02  # m and MN/m³
CLAY = Material.from_keys("mohr-coulomb", cohesion=0.1, friction_angle=0, unit_weight=20)


def cut(size=5.0):
    """The toe is at (0, 0), and x runs from −20 to 20. Diagonals rise away from the toe on both sides."""
    corners = []
    for x in np.arange(-20, 20, size):
        for y in np.arange(-10, HEIGHT * (x >= 0), size):
            a, b, c, d = (x, y), (x + size, y), (x + size, y + size), (x, y + size)
            corners += [(a, b, c), (a, c, d)] if x >= 0 else [(a, b, d), (b, c, d)]
    points, nodes = np.unique(np.reshape(corners, (-1, 2)), axis=0, return_inverse=True)
    mesh = Mesh.from_triangles(points, nodes.reshape(-1, 3))
    return dataclasses.replace(mesh, boundaries=name_boundaries(mesh, []))


def element_at(mesh, x, y):
    return mesh.locate([(x, y)])[0][0]


def problem(mesh, material=CLAY, loads=None):
    return Problem(section_of(mesh), mesh, (material,), loads or Loads(), Analysis(), -1)

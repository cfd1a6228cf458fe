"""A first guess for a large mesh, from the same slope on a small one (nested iteration).

Only the number of iterations depends on it: the collapse on a mesh is the same from any start.
"""

import dataclasses

import numpy as np

from fem_driver.adaptive.refinement import refined, smoothed
from fem_driver.errors import NoAnswer
from fem_driver.limit.collapse import Collapse, elastic_guess, find_collapse
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.model.slope import SlopeModel
from fem_driver.tuning import TUNING
from meshes import GeometryError, Section, triangulate
from meshes.element import shape_functions


def first_guess(model: SlopeModel, slope: DiscreteSlope, precision: float) -> Collapse:
    """The elastic state, unless the mesh is large and a small one can stand for it."""
    if slope.unknowns < TUNING.large_mesh or model.slip_lines or model.bolts:
        return elastic_guess(slope)
    try:
        coarse, collapse = _on_a_small_mesh(model, slope, precision)
    except GeometryError, NoAnswer:
        return elastic_guess(slope)
    if collapse.overload:
        return elastic_guess(slope)
    mesh = coarse.mesh
    velocity = mesh.interpolate(collapse.velocity, slope.mesh.points) * slope.free
    elements, local = mesh.locate(slope.elements.points)
    stress = np.einsum("pk,pki->pi", shape_functions(local), smoothed(coarse, collapse)[elements])
    return Collapse(collapse.factor, velocity, stress)


def _on_a_small_mesh(
    model: SlopeModel, large: DiscreteSlope, precision: float
) -> tuple[DiscreteSlope, Collapse]:
    """Each of its first elements takes the region at its centre."""
    plain = triangulate(Section(model.section.ground, model.section.base))
    if not np.isclose(plain.area, large.mesh.area, rtol=1e-3):
        raise GeometryError("the mesh has a hole or an uneven base")
    regions = large.mesh.regions[large.mesh.locate(plain.points[plain.triangles].mean(axis=1))[0]]
    mesh = dataclasses.replace(plain, regions=regions, region_names=large.mesh.region_names)
    slope = DiscreteSlope(model, mesh, large.strengths)
    collapse = find_collapse(slope, elastic_guess(slope), precision)
    for _ in range(TUNING.most_meshes):
        if slope.unknowns > TUNING.coarse_share * large.unknowns or collapse.overload:
            break
        slope, guess = refined(model, slope, collapse)
        collapse = find_collapse(slope, guess, precision)
    return slope, collapse

"""A result's fields as VTU files."""

from pathlib import Path

import numpy as np

from fem_driver import SlopeResult
from fem_driver.water.nets.triangles import Triangles
from meshes import Mesh, write_mesh

FIELDS, LOWER_BOUND, SEEPAGE = "result.vtu", "lower_bound.vtu", "seepage.vtu"


def write_fields(result: SlopeResult, folder: Path) -> None:
    """The last mesh with its mechanism; and the lower bound and the seepage, each on a mesh of its own."""
    fields, bounds = result.fields, result.bounds
    stresses = zip(("xx", "yy", "zz", "xy"), fields.elastic_stress.T, strict=True)
    at_nodes = {"velocity": fields.velocity, "pore_pressure": fields.pore_pressure}
    at_nodes |= {f"elastic_stress_{component}": values for component, values in stresses}
    in_elements = {"shear_strain_rate": fields.shear_strain_rate}
    if bounds and bounds.mesh and bounds.stress is not None:
        apart, stress = _taken_apart(bounds.mesh, bounds.stress)
        write_mesh(apart, folder / LOWER_BOUND, _named(stress))
        centres = fields.mesh.points[fields.mesh.triangles[:, :3]].mean(axis=1)
        in_elements |= _named(apart.interpolate(stress, centres))
    if seepage := result.seepage:
        write_mesh(seepage.mesh, folder / SEEPAGE, _heads(seepage.mesh, seepage.pressure_head))
        at_nodes |= _heads(fields.mesh, Triangles(seepage.mesh, seepage.pressure_head).at(fields.mesh.points))
    write_mesh(fields.mesh, folder / FIELDS, at_nodes, in_elements)


def principal_stresses(stress: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The in-plane σ1 and σ3 of rows of xx, yy and xy."""
    xx, yy, xy = stress.T
    centre, radius = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    return centre + radius, centre - radius


def _taken_apart(mesh: Mesh, at_corners: np.ndarray) -> tuple[Mesh, np.ndarray]:
    """The mesh with six nodes of its own for each element, so that a linear field may jump between them."""
    nodes = np.arange(mesh.triangles.size).reshape(-1, 6)
    apart = Mesh(mesh.points[mesh.triangles.ravel()], nodes, mesh.regions, mesh.region_names)
    at_middles = (at_corners + np.roll(at_corners, -1, axis=1)) / 2
    return apart, np.hstack([at_corners, at_middles]).reshape(nodes.size, -1)


def _heads(mesh: Mesh, pressure_head: np.ndarray) -> dict[str, np.ndarray]:
    """Dry rock has no pressure, so its total head is its level."""
    wet = pressure_head.clip(min=0)
    return {"pressure_head": wet, "total_head": wet + mesh.points[:, 1]}


def _named(stress: np.ndarray) -> dict[str, np.ndarray]:
    names = ("stress_xx", "stress_yy", "stress_xy", "sigma1", "sigma3")
    columns = (*stress.T, *principal_stresses(stress))
    return {f"lower_bound_{name}": values for name, values in zip(names, columns, strict=True)}

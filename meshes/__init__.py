"""Section geometry, triangulation, nested refinement, and mesh files. Lengths are in m, y is upwards."""

from meshes.boundaries import section_of
from meshes.errors import GeometryError
from meshes.formats.dxf import Polyline, read_dxf
from meshes.formats.files import ImportedMesh, read_mesh, write_mesh
from meshes.generation.triangulation import triangulate
from meshes.geometry.section import Layer, Section, Zone, damaged
from meshes.geometry.slopes import Benches, Slope
from meshes.mesh import Mesh
from meshes.refinement import Refinement, refine

__all__ = [
    "Benches",
    "GeometryError",
    "ImportedMesh",
    "Layer",
    "Mesh",
    "Polyline",
    "Refinement",
    "Section",
    "Slope",
    "Zone",
    "damaged",
    "read_dxf",
    "read_mesh",
    "refine",
    "section_of",
    "triangulate",
    "write_mesh",
]

"""Reading and writing mesh files."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from meshes.boundaries import name_boundaries
from meshes.errors import GeometryError
from meshes.formats.common import naming
from meshes.geometry.polyline import number
from meshes.mesh import Mesh

FORMATS = {".msh": "gmsh", ".inp": "abaqus.deck", ".vtu": "vtu"}


@dataclass(frozen=True, eq=False)
class ImportedMesh:
    """A mesh from a file, and notes for the user on what was mended or assumed.

    Attributes:
        mesh: the mesh, in m.
        notes: sentences that deserve a warning.
        used: phrases that say what was taken from the file.
        left: phrases that say what was passed over.

    Example:
        >>> import tempfile
        >>> from meshes import Slope, triangulate
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_mesh(triangulate(Slope(10, 45).section()), f"{folder}/slope.msh")
        ...     read_mesh(f"{folder}/slope.msh").mesh.region_names
        ('rock',)
    """

    mesh: Mesh
    notes: tuple[str, ...]
    used: tuple[str, ...] = field(default=(), repr=False)
    left: tuple[str, ...] = field(default=(), repr=False)


def read_mesh(path: str | Path, scale: float = 1.0, regions: Iterable[str] | None = None) -> ImportedMesh:
    """Read a plane mesh from Gmsh (.msh), Abaqus (.inp) or VTK (.vtu) as six-node triangles.

    Args:
        path: the file. Its elements may be linear or quadratic triangles and quadrilaterals.
        scale: metres per unit of the file. Places in messages are in the file's unit.
        regions: the groups to use as regions where groups overlap, in any letter case.
            Otherwise an element goes to the smallest group that holds it.

    Returns:
        The mesh in m, with its regions and boundaries, and what was mended, used and left.

    Raises:
        GeometryError: if the file cannot be read, is over 100 MB or 200,000 elements, or its elements do
            not form one sound plane body.

    Example:
        >>> import tempfile
        >>> from meshes import Slope, triangulate
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_mesh(triangulate(Slope(10, 45).section()), f"{folder}/slope.inp")
        ...     imported = read_mesh(f"{folder}/slope.inp")
        >>> round(imported.mesh.area), sorted(imported.mesh.boundaries), imported.notes
        (800, ['base', 'ground', 'sides'], ())
    """
    from meshes.formats.conversion import convert
    from meshes.formats.defects import check

    if number(scale, "The mesh's scale") <= 0:
        raise GeometryError(f"The mesh's scale must be positive, not {scale:g}.")
    with naming(path := Path(path)):
        raw = _format(path).read(path)
        mesh = convert(raw, tuple(regions or ()))
        check(mesh)
        boundaries = name_boundaries(mesh, raw.notes)
    mesh = replace(mesh, points=scale * mesh.points, boundaries=boundaries)
    return ImportedMesh(mesh, tuple(raw.notes), tuple(raw.used), tuple(raw.left))


def write_mesh(
    mesh: Mesh,
    path: str | Path,
    point_data: Mapping[str, ArrayLike] | None = None,
    cell_data: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Write a mesh, with its regions and boundaries, as .vtu, .msh (Gmsh 2.2) or .inp (Abaqus CPE6).

    Args:
        mesh: the mesh, in m.
        path: the file, whose suffix chooses the format. It is replaced only once the new one is complete.
        point_data: named arrays with a row for each node; two columns make a vector.
        cell_data: the same for each element.

    Raises:
        GeometryError: if the file cannot be written, an array has the wrong length, or data are given for
            an .inp, which holds none.
    """
    with naming(path := Path(path)):
        writer = _format(path)
        fields = _fields(point_data, len(mesh.points)), _fields(cell_data, len(mesh.triangles))
        draft = path.with_name(f".{path.name}.part")
        try:
            writer.write(mesh, draft, *fields)
            draft.replace(path)
        except OSError as error:
            raise GeometryError(f"The file cannot be written: {error.strerror}.") from error
        finally:
            with suppress(OSError):
                draft.unlink()


def _format(path: Path) -> ModuleType:
    if path.suffix.lower() not in FORMATS:
        raise GeometryError(
            "A mesh file must be Gmsh (.msh), Abaqus (.inp) or VTK (.vtu). Convert it to one."
        )
    return import_module(f"meshes.formats.{FORMATS[path.suffix.lower()]}")


def _fields(data: Mapping[str, ArrayLike] | None, rows: int) -> dict[str, np.ndarray]:
    fields = {}
    for name, given in (data or {}).items():
        values = np.asarray(given)
        if values.shape[:1] != (rows,):
            raise GeometryError(f"The field '{name}' has shape {values.shape}, but needs {rows} rows.")
        if set(name) & set('"<>&\r\n'):
            raise GeometryError(f"The field name {name!r} has a quote, <, >, & or line break. Rename it.")
        values = values.astype(np.int64 if values.dtype.kind in "biu" else float)
        values = values.reshape(rows, -1) if values.ndim > 2 else values
        fields[name] = np.pad(values, ((0, 0), (0, 1))) if values.shape[1:] == (2,) else values
    return fields

"""VTK unstructured grids. The format has no named sets, so ours travel as field data."""

import html
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from meshes.element import Floats, Integers
from meshes.errors import GeometryError
from meshes.formats.common import (
    Account,
    Fields,
    RawMesh,
    check_size,
    listed,
    naming,
    parsing,
    plane_cells,
    read_bytes,
)
from meshes.formats.vtk_xml import VtkFile
from meshes.mesh import Mesh

# Cell arrays that hold regions, best first, without case or punctuation.
REGION_ARRAYS = (
    *("region", "materialids", "materialid", "material", "matid"),
    *("gmshphysical", "cellentityids", "regionid", "zone"),
)
#: Our kind of cell for each of VTK's types and its count of nodes.
KINDS = dict.fromkeys([(5, 3), (7, 3), (69, 3)], "triangle") | dict.fromkeys(
    [(9, 4), (7, 4), (8, 4), (70, 4)], "quad"
)
KINDS |= dict.fromkeys([(22, 6), (34, 7), (69, 6), (69, 7)], "triangle6")
KINDS |= {(23, 8): "quad8", (28, 9): "quad9", (70, 9): "quad9"}
POINTS_AND_LINES = (0, 1, 2, 3, 4, 21, 35, 60, 68, 75)
OTHER_PLANE = (5, 6, 7, 8, 9, 22, 23, 28, 30, 34, 36, 61, 62, 63, 69, 70, 76, 77)
SOLIDS = {10: "tetra", 11: "voxel", 12: "hexahedron", 13: "wedge", 14: "pyramid", 24: "tetra10"}
MAX_GROUPS = 1_000
PIXEL = 8  # whose corners run in a Z
#: For a cell with so many nodes, the slots of the three-node triangles that fill it.
LINEAR_TRIANGLES = {
    3: [0, 1, 2],
    4: [0, 1, 2, 0, 2, 3],
    6: [0, 4, 7, 4, 1, 5, 5, 2, 7, 4, 5, 7],
    8: [0, 4, 7, 4, 1, 5, 5, 2, 6, 6, 3, 7, 4, 5, 7, 5, 6, 7],
}


@dataclass
class Field(Account):
    """The `values` of one array at `points`, and the `triangles` that join those if the file has any."""

    name: str
    points: Floats
    values: Floats
    triangles: Integers | None


def read(path: Path) -> RawMesh:
    """Regions come from a cell array such as "MaterialIDs", and are named by its values."""
    content = read_bytes(path)
    with parsing("a VTU mesh"):
        file, pieces = _opened(content)
        raw, rows = _cells(file, pieces)
        _name_regions(raw, file, pieces, rows)
        raw.lines = {name: ends.reshape(-1, 2) for name, ends in _stored(file, "boundary:").items()}
    raw.left += listed("point arrays", _arrays(pieces[0], "PointData"))
    if passed := sum(int(piece.attrib["NumberOfCells"]) for piece in pieces) - len(raw.cells):
        raw.left.append(f"{passed} cells that are points or lines")
    return raw


def read_field(path: Path, choose: Callable[[Sequence[str]], str]) -> Field:
    """One array of single numbers, which the caller chooses by name. A cell's lies at its centre."""
    from meshes.formats.conversion import in_plane

    with naming(path), parsing("a VTU file"):
        file, pieces = _opened(read_bytes(path))
        tags = {name: tag for tag in ("CellData", "PointData") for name in _scalars(pieces[0], tag)}
        if not tags:
            raise GeometryError(
                "It has no array with one number at each point or cell. Export it with its results."
            )
    name = choose([*tags])
    with naming(path), parsing("a VTU file"):
        raw, rows = _cells(file, pieces)
        arrays = [file.array(_arrays(piece, tags[name])[name]) for piece in pieces]
        points = in_plane(raw, np.arange(len(raw.points)))
        if tags[name] == "CellData":
            values = np.concatenate([array[own] for array, own in zip(arrays, rows, strict=True)])
            corners, triangles = raw.cells[:, :4], None
            points = (points[corners] * (corners >= 0)[..., None]).sum(1) / (corners >= 0).sum(1)[:, None]
        else:
            values, triangles = np.concatenate(arrays).reshape(len(points)), _triangles(raw.cells)
    used = [
        f"the array '{name}' at {len(points):,} {'points' if tags[name] == 'PointData' else 'cell centres'}"
    ]
    left = listed("arrays", (other for other in tags if other != name))
    return Field(name, points, values, triangles, used=used, left=left, notes=raw.notes)


def _opened(content: bytes) -> tuple[VtkFile, list[Element]]:
    file = VtkFile(content)
    if (kind := file.root.get("type")) != "UnstructuredGrid":
        raise GeometryError(f"This is a VTK {kind!s:.40}. Save it as one unstructured grid.")
    return file, file.root.findall("UnstructuredGrid/Piece")


def _cells(file: VtkFile, pieces: list[Element]) -> tuple[RawMesh, list[Integers]]:
    types = [file.array(_arrays(piece, "Cells")["types"]) for piece in pieces]
    check_size(sum(int(np.sum(~np.isin(codes, POINTS_AND_LINES))) for codes in types))
    return _joined([_piece(file, piece, codes) for piece, codes in zip(pieces, types, strict=True)])


def _scalars(piece: Element, tag: str) -> list[str]:
    return [
        name
        for name, array in _arrays(piece, tag).items()
        if array.get("type") != "String" and int(array.get("NumberOfComponents") or 1) == 1
    ]


def _triangles(cells: Integers) -> Integers | None:
    counts = (cells >= 0).sum(1)
    found = [cells[counts == count][:, slots].reshape(-1, 3) for count, slots in LINEAR_TRIANGLES.items()]
    return np.vstack(found) if len(cells) else None


def _arrays(parent: Element, tag: str) -> dict[str, Element]:
    return {array.get("Name", ""): array for array in parent.findall(f"{tag}/*")}


def _piece(file: VtkFile, piece: Element, types: Integers) -> tuple[Floats, Integers, Integers]:
    """A piece's points, its plane cells, and the row of each among all its cells."""
    (coordinates,) = _arrays(piece, "Points").values()
    points = file.array(coordinates).reshape(int(piece.attrib["NumberOfPoints"]), -1)
    nodes, ends = (file.array(_arrays(piece, "Cells")[name]) for name in ("connectivity", "offsets"))
    counts = np.diff(ends, prepend=0)
    if (
        len(types) != int(piece.attrib["NumberOfCells"])
        or ends[-1:].sum() != len(nodes)
        or (counts < 0).any()
    ):
        raise ValueError("the cells do not add up")
    blocks, rows = [], [np.empty(0, np.int64)]
    for code, count in np.unique(np.c_[types, counts][~np.isin(types, POINTS_AND_LINES)], axis=0).tolist():
        rows.append(np.flatnonzero((types == code) & (counts == count)))
        block = nodes[ends[rows[-1], None] - count + np.arange(count)]
        other = f"polygon of {count} nodes" if code in OTHER_PLANE else SOLIDS.get(code, f"VTK type {code}")
        blocks.append((KINDS.get((code, count), other), block[:, [0, 1, 3, 2]] if code == PIXEL else block))
    return points, plane_cells(points, blocks), np.concatenate(rows)


def _joined(pieces: list[tuple[Floats, Integers, Integers]]) -> tuple[RawMesh, list[Integers]]:
    """The pieces side by side. The nodes that they share are merged later, as any doubled nodes are."""
    points, cells, rows = zip(*pieces, strict=True)
    starts = np.cumsum([0, *map(len, points)])
    shifted = [np.where(own < 0, -1, own + start) for own, start in zip(cells, starts, strict=False)]
    return RawMesh(np.vstack(points), np.vstack(shifted)), list(rows)


def _name_regions(raw: RawMesh, file: VtkFile, pieces: list[Element], rows: list[Integers]) -> None:
    arrays = _arrays(pieces[0], "CellData")
    keys = {re.sub("[^a-z]", "", name.lower()): name for name in arrays}
    chosen = next((keys[key] for key in REGION_ARRAYS if key in keys), None)
    raw.left += listed("cell arrays", (name for name in arrays if name != chosen))
    if chosen is None:
        raw.notes += [
            f"The mesh is one region. To divide it by a cell array ({', '.join(arrays)}), rename that "
            "array 'region'."
        ] * bool(arrays)
        return
    unfit = GeometryError(f"The cell array '{chosen}' must hold one whole number for each cell.")
    if arrays[chosen].get("type") == "String" or int(arrays[chosen].get("NumberOfComponents") or 1) != 1:
        raise unfit
    tags = np.concatenate(
        [file.array(_arrays(p, "CellData")[chosen])[r] for p, r in zip(pieces, rows, strict=True)]
    )
    if (tags % 1 != 0).any():
        raise unfit
    names = {int(tag[0]): name for name, tag in _stored(file, "region:").items() if len(tag)}
    if len(values := np.unique(tags)) > MAX_GROUPS:
        raise GeometryError(
            f"The cell array '{chosen}' has over {MAX_GROUPS:,} values. Give each material one."
        )
    raw.groups = {names.get(int(t), str(int(t))): np.flatnonzero(tags == t) for t in values}
    raw.used.append(f"the cell array '{chosen}'")


def write(mesh: Mesh, path: Path, point_data: Fields, cell_data: Fields) -> None:
    """Quadratic triangles with the cell array "region"."""
    import meshio

    nodes = {_in_ascii(name): values for name, values in point_data.items()}
    cells = {_in_ascii(name): [values] for name, values in {**cell_data, "region": mesh.regions}.items()}
    points = np.c_[mesh.points, np.zeros(len(mesh.points))]
    meshio.vtu.write(path, meshio.Mesh(points, [("triangle6", mesh.triangles)], nodes, cells))
    stored = {f"region:{name}": [index] for index, name in enumerate(mesh.region_names)}
    stored |= {f"boundary:{name}": edges[:, :2].ravel().tolist() for name, edges in mesh.boundaries.items()}
    arrays = "".join(
        f'<DataArray type="Int64" Name="{html.escape(name)}" NumberOfTuples="{len(values)}" format="ascii">'
        f"{' '.join(map(str, values))}</DataArray>\n"
        for name, values in stored.items()
        if values
    )
    path.write_bytes(
        path.read_bytes().replace(b"<Piece", f"<FieldData>\n{arrays}</FieldData>\n<Piece".encode(), 1)
    )


def _in_ascii(name: str) -> str:
    """meshio writes in the system's code page. ASCII is the same in all of them, and in UTF-8."""
    return name.encode("ascii", "xmlcharrefreplace").decode()


def _stored(file: VtkFile, prefix: str) -> dict[str, np.ndarray]:
    fields = _arrays(file.root, "UnstructuredGrid/FieldData").items()
    return {
        name.removeprefix(prefix): file.array(array).astype(np.int64)
        for name, array in fields
        if name.startswith(prefix)
    }

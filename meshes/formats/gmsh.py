"""Gmsh 2.2 and 4.1 files, as text or binary.

meshio reads the nodes and elements. The groups are read here, because it keeps only one for each
entity and fails where some entities have none.
"""

import io
import re
import struct
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import meshio
import numpy as np

from meshes.element import Integers
from meshes.errors import GeometryError
from meshes.formats.common import (
    SLOTS,
    Fields,
    RawMesh,
    check_size,
    decode,
    is_utf16,
    listed,
    parsing,
    plane_cells,
    read_bytes,
)
from meshes.mesh import Mesh

MAX_NODE_NUMBER = 100_000_000  # meshio allocates a table as long as the largest
SECTIONS = ("MeshFormat", "PhysicalNames", "Entities", "Nodes", "Elements")
PLANE_TYPES = {b"2", b"3", b"9", b"10", b"16"}


def read(path: Path) -> RawMesh:
    """Physical surfaces become groups and physical curves lines, named by number if unnamed."""
    content = read_bytes(path)
    binary = re.search(rb"\$MeshFormat\s+\S+\s+1\s", content[:10_000]) is not None
    if not binary:
        content = b"\n".join(filter(None, map(bytes.strip, _in_utf8(content).splitlines()))) + b"\n"
    with parsing("a Gmsh mesh"):
        version = _version(content)
        if not binary:
            check_size(_count_plane_elements(content, version))
        content = _without_parameters(content, version, binary)
        _check_numbers(content, version, binary)
        mesh = _nodes_and_elements(content)
        names = _physical_names(content)
        entities = _entities(content, binary) if version == 4 and b"$Entities" in content else {}
    raw = RawMesh(mesh.points, plane_cells(mesh.points, [(block.type, block.data) for block in mesh.cells]))

    members: dict[tuple[int, int], list[Integers]] = defaultdict(list)
    start = 0
    for number, block in enumerate(mesh.cells):
        tags = mesh.cell_data.get("gmsh:physical" if version == 2 else "gmsh:geometrical")
        rows = start + np.arange(len(block)) if block.type in SLOTS else block.data[:, :2].astype(np.int64)
        start += len(block) * (block.type in SLOTS)
        for tag in np.unique(tags[number]).tolist() if tags else []:
            for group in entities.get((block.dim, tag), []) if version == 4 else [tag] * (tag != 0):
                members[block.dim, group].append(rows[tags[number] == tag])
    for (dimension, group), parts in sorted(members.items()):
        if dimension:
            sets, name = (
                raw.groups if dimension == 2 else raw.lines,
                names.get((dimension, group)) or str(group),
            )
            sets[name] = np.concatenate([sets[name], *parts] if name in sets else parts)
    raw.left += listed("groups of points", (name for (dimension, _), name in names.items() if not dimension))
    sections = (name.decode() for name in re.findall(rb"\n\$End([A-Za-z]+)", content))
    raw.left += listed("sections", (f"${name}" for name in sections if name not in SECTIONS))
    if not raw.groups and len(raw.cells) and "gmsh:geometrical" in mesh.cell_data:
        _group_by_surface(raw, mesh)
    return raw


def _group_by_surface(raw: RawMesh, mesh: meshio.Mesh) -> None:
    """Version 2.2 loses its physical groups when all elements are saved; the surfaces remain."""
    blocks = zip(mesh.cells, mesh.cell_data["gmsh:geometrical"], strict=True)
    surfaces = np.concatenate([tags for block, tags in blocks if block.type in SLOTS])
    if len(tags := np.unique(surfaces)) > 1:
        raw.groups = {str(tag): np.flatnonzero(surfaces == tag) for tag in tags}
        raw.notes.append(
            "No element is in a physical group, so each surface is a region, named by its number."
        )


def write(mesh: Mesh, path: Path, point_data: Fields, cell_data: Fields) -> None:
    """Version 2.2 as text, which most programs read, with regions and boundaries as physical groups."""
    boundaries = {name: edges for name, edges in mesh.boundaries.items() if len(edges)}
    count = len(mesh.region_names)
    cells = [("triangle6", mesh.triangles), *(("line3", edges) for edges in boundaries.values())]
    tags = [mesh.regions + 1, *(np.full(len(e), count + 1 + i) for i, e in enumerate(boundaries.values()))]
    data = {
        name: [values, *(np.zeros((len(edges), *values.shape[1:])) for edges in boundaries.values())]
        for name, values in _columns(cell_data)
    }
    data |= {"gmsh:physical": tags, "gmsh:geometrical": tags}
    # meshio writes fields by repr(), which numpy 2 spells as "np.float64(...)".
    with np.printoptions(legacy="1.25"):
        out = meshio.Mesh(mesh.points, cells, dict(_columns(point_data)), data)
        meshio.gmsh.write(path, out, "2.2", binary=False)
    # meshio keys groups by name alone, so it cannot hold a region and a boundary both called "ground".
    names = [re.sub(r'["\r\n]', "'", name) for name in (*mesh.region_names, *boundaries)]
    rows = "".join(f'{2 if i < count else 1} {i + 1} "{name}"\n' for i, name in enumerate(names))
    header = f"$PhysicalNames\n{len(names)}\n{rows}$EndPhysicalNames\n$Nodes"
    path.write_bytes(path.read_bytes().replace(b"$Nodes", header.encode(), 1))


def _columns(fields: Fields) -> Iterator[tuple[str, np.ndarray]]:
    """Gmsh fields have 1, 3 or 9 components; others are written one component at a time."""
    for name, values in fields.items():
        if values.ndim == 1 or values.shape[1] in (3, 9):
            yield name, values.astype(float)
        else:
            yield from ((f"{name}_{i}", column.astype(float)) for i, column in enumerate(values.T))


def _section(content: bytes, name: str) -> bytes:
    """What stands between $Name and $EndName."""
    if not (start := re.search(rb"\$" + name.encode() + rb"\r?\n", content)):
        raise GeometryError(f"There is no ${name} section: the file is truncated or is not a Gmsh mesh.")
    if (end := content.find(b"$End" + name.encode(), start.end())) < 0:
        last = content.count(b"\n") + 1
        raise GeometryError(
            f"The file is truncated: it ends at line {last}, inside ${name}. Export it again."
        )
    return content[start.end() : end]


def _version(content: bytes) -> int:
    version = _section(content, "MeshFormat").split()[0].decode()
    if not version.startswith("2") and version != "4.1":
        raise GeometryError(f"Gmsh format {version} is not read. Save the mesh as version 4.1 or 2.2.")
    if _section(content, "MeshFormat").split()[1:3] == [b"1", b"4"]:
        raise GeometryError("The mesh is binary, from a 32-bit Gmsh. Save it as text.")
    if b"$PartitionedEntities" in content:
        raise GeometryError("The mesh is partitioned. Save it without partitions.")
    return int(version[0])


def _in_utf8(content: bytes) -> bytes:
    return content if content.isascii() and not is_utf16(content) else decode(content).encode()


def _count_plane_elements(content: bytes, version: int) -> int:
    """From a text file, without parsing it."""
    rows = _section(content, "Elements").splitlines()[1:]
    if version == 2:
        return sum(row.split(None, 2)[1] in PLANE_TYPES for row in rows)
    count = at = 0
    while at < len(rows):
        _, _, kind, size = rows[at].split()[:4]
        count, at = count + int(size) * (kind in PLANE_TYPES), at + 1 + abs(int(size))
    return count


def _without_parameters(content: bytes, version: int, binary: bool) -> bytes:
    """A node may also have its place (u, v) on its curve or surface, which meshio cannot pass over."""
    if version == 2:
        if b"$ParametricNodes" not in content:
            return content
        if binary:
            raise GeometryError(
                "The mesh has parametric nodes. Save it as text, or with Mesh.SaveParametric = 0."
            )
        old = _section(content, "ParametricNodes")
        new = b"".join(b" ".join(row.split()[:4]) + b"\n" for row in old.splitlines())
        return content.replace(old, new, 1).replace(b"ParametricNodes", b"Nodes")
    old = _section(content, "Nodes")
    return content.replace(old, _plain_binary_nodes(old) if binary else _plain_text_nodes(old), 1)


def _plain_text_nodes(section: bytes) -> bytes:
    words, at = section.split(), 4
    kept = [b" ".join(words[:4])]
    for _ in range(int(words[0])):
        dimension, entity, is_parametric, count = map(int, words[at : at + 4])
        width, tags = 3 + dimension * is_parametric, at + 4
        places = words[tags + count : (at := tags + count * (1 + width))]
        if min(count, dimension, is_parametric) < 0 or len(places) != count * width:
            raise ValueError("a block of nodes is cut short")
        kept += [b"%d %d 0 %d" % (dimension, entity, count), *words[tags : tags + count]]
        kept += [b" ".join(places[i : i + 3]) for i in range(0, len(places), width)]
    return b"\n".join(kept) + b"\n"


def _plain_binary_nodes(section: bytes) -> bytes:
    stream = io.BytesIO(section)
    kept = [stream.read(32)]
    for _ in range(struct.unpack("=4Q", kept[0])[0]):
        dimension, entity, is_parametric, count = struct.unpack("=3iQ", stream.read(20))
        kept += [struct.pack("=3iQ", dimension, entity, 0, count), stream.read(8 * count)]
        width = 3 + dimension * is_parametric
        kept.append(np.frombuffer(stream.read(8 * count * width)).reshape(count, width)[:, :3].tobytes())
    return b"".join(kept) + stream.read()


def _check_numbers(content: bytes, version: int, binary: bool) -> None:
    """Refuse what meshio would misread, or would fill the memory for."""
    nodes, elements = _section(content, "Nodes"), _section(content, "Elements")
    if version == 4:
        take = _reader(nodes[:200], binary)
        largest = max(take("Q") for _ in range(4))
    else:
        largest = 0 if binary else max(int(line.split()[0]) for line in nodes.splitlines())
    if largest > MAX_NODE_NUMBER:
        raise GeometryError(f"Node numbers reach {largest}; the limit is {MAX_NODE_NUMBER}. Renumber them.")
    if version == 2 and not binary:
        count, *rows = elements.splitlines()
        if int(count) != len(rows):
            raise GeometryError(
                f"$Elements announces {int(count)} elements but has {len(rows)}. Export it again."
            )


def _nodes_and_elements(content: bytes) -> meshio.Mesh:
    with TemporaryDirectory() as folder:
        bare = Path(folder, "bare.msh")
        names = ("MeshFormat", "Nodes", "Elements")
        bare.write_bytes(
            b"".join(f"${n}\n".encode() + _section(content, n) + f"$End{n}\n".encode() for n in names)
        )
        return meshio.gmsh.read(bare)


def _physical_names(content: bytes) -> dict[tuple[int, int], str]:
    text = decode(_section(content, "PhysicalNames")) if b"$PhysicalNames" in content else ""
    rows = re.findall(r"(?m)^[ \t]*(\d)[ \t]+(\d+)[ \t]+(.*)$", text)
    return {(int(dimension), int(tag)): name.strip().strip('"') for dimension, tag, name in rows}


def _entities(content: bytes, binary: bool) -> dict[tuple[int, int], list[int]]:
    """The physical groups of each (dimension, entity)."""
    take, groups = _reader(_section(content, "Entities"), binary), {}
    for dimension, count in enumerate([take("Q") for _ in range(4)]):
        for _ in range(count):
            tag, *_box = (take(kind) for kind in "i" + "d" * (6 if dimension else 3))
            groups[dimension, tag] = [abs(take("i")) for _ in range(take("Q"))]
            for _ in range(take("Q") if dimension else 0):
                take("i")
    return groups


def _reader(section: bytes, binary: bool) -> Callable[[str], int]:
    """A function that takes the next number, of a given struct code, as an integer."""
    if not binary:
        words = iter(section.split())
        return lambda _: int(float(next(words)))
    stream = io.BytesIO(section)
    return lambda kind: int(struct.unpack(kind, stream.read(struct.calcsize(kind)))[0])

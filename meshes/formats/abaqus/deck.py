"""Abaqus input files.

meshio knows few plane elements, no instances and no sets of sets, so these are read and written here.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from meshes.boundaries import ROLES
from meshes.element import EDGES, Integers, directed_keys, find
from meshes.errors import GeometryError
from meshes.formats.abaqus.keywords import OPTIONS, Keyword, read_keywords
from meshes.formats.abaqus.model import Label, Model
from meshes.formats.common import SLOTS, Fields, RawMesh, listed
from meshes.mesh import Mesh

#: Keywords that load or join the rock in ways that a reader of the mesh alone might be thought to keep.
WEIGHTY = ("cload", "dload", "dsload", "contact", "contactpair", "tie", "embeddedelement", "equation", "mpc")
SetKey = tuple[str, str, str]


def read(path: Path) -> RawMesh:
    """Element sets become groups; surfaces, node sets and sets of line elements may be boundaries."""
    keywords = read_keywords(path)
    model = Model.of(keywords)
    number = {label: index for index, label in enumerate(model.nodes)}
    cells, plane, lines = _connect(model, number)
    raw = RawMesh(np.array(list(model.nodes.values())).reshape(-1, 3), cells, notes=model.notes)
    _name_sets(raw, model, number, plane, lines)
    _account(raw, model, keywords)
    if any(name.startswith("CAX") for name in model.types):
        raw.notes.append("The file's elements are axisymmetric; they are taken as plane strain.")
    if lines:
        raw.notes.append(f"{len(lines)} line elements only mark boundaries; they do not reinforce the rock.")
    if plane and keywords[-1].name == "element":
        _refuse_cut_short(raw, len({node for _, nodes, _ in model.elements.values() for node in nodes}))
    return raw


def _account(raw: RawMesh, model: Model, keywords: list[Keyword]) -> None:
    unread = [
        k for k in keywords if k.name not in OPTIONS and not k.name.startswith(("end", "heading", "assembly"))
    ]
    raw.left += listed("keywords", (keyword.title for keyword in unread))
    weighty = [
        keyword.title
        for keyword in unread
        if (keyword.name in WEIGHTY and not all("GRAV" in map(str.upper, words) for _, words in keyword.rows))
        or keyword.name == "contact"
    ]
    if weighty:
        raw.notes.append(
            f"{', '.join(dict.fromkeys(weighty))} in the file has no effect: only the mesh is read. "
            "Give loads and joints in the case."
        )
    if model.removed:
        raw.notes.append(
            f"{len(model.removed)} elements are removed by *MODEL CHANGE; the mesh is that after the "
            "last step."
        )


def _connect(
    model: Model, number: dict[Label, int]
) -> tuple[Integers, dict[Label, int], dict[Label, list[int]]]:
    """The cells, the row of each plane element among them, and the ends of each line element."""
    plane: dict[Label, int] = {}
    lines, cells = {}, np.full((len(model.elements), 8), -1)
    for label, (kind, nodes, where) in model.elements.items():
        if missing := [node[1] for node in nodes if node not in number]:
            raise GeometryError(f"{where}: element {label[1]} uses node {missing[0]}, which the file lacks.")
        if label in model.removed:
            continue
        if kind == "line":
            lines[label] = [number[nodes[0]], number[nodes[-1]]]
        else:
            cells[len(plane), SLOTS[kind]] = [number[node] for node in nodes[:8]]
            plane[label] = len(plane)
    return cells[: len(plane)], plane, lines


def _name_sets(raw: RawMesh, model: Model, number: dict, plane: dict, lines: dict) -> None:
    titles = _titles(model)
    for key, title in titles.items():
        if key[0] == "nset":
            _gather(raw.node_sets, title, model.sets[key], number)
        else:
            _gather(raw.groups, title, model.sets[key], plane)
            _gather(raw.lines, title, model.sets[key], lines)
    own = {key for key, material in model.sections if key[2] == material.lower()}
    foreign = {title for key, title in titles.items() if key[0] == "elset" and key not in own}
    # A section's set is the region, or its material where the set has no name of the user's.
    for key, material in model.sections:
        if key not in model.sets:
            raise GeometryError(
                f"A *SOLID SECTION names the set '{key[2]}', which the file lacks. Define it."
            )
        name = f"material {material}" if material in foreign else material
        raw.assigned.add(titles.get(key, name))
        if material:
            _gather(raw.groups, name, model.sets[key], plane)
    for name, faces in model.faces.items():
        ends = {(label, side): _side(raw, plane[label], side) for label, side in faces if label in plane}
        _gather(raw.lines, name, faces, ends)


def _titles(model: Model) -> dict[SetKey, str]:
    """A set's name holds only within its part or the assembly, so sets of one name may need their scope.

    Parts keep the plain name, and share it unless their sections differ. Supports of one name are joined.
    """
    materials = {key: material.lower() for key, material in model.sections}
    namesakes = defaultdict(list)
    for key in model.titles:
        namesakes[key[0], key[2]].append(key)
    titles = {}
    for keys in namesakes.values():
        in_parts, title = [key for key in keys if key[1]], model.titles[keys[0]]
        differ = len({materials[key] for key in in_parts if key in materials}) > 1
        sectioned = any(key in materials for key in in_parts)
        for key in keys:
            is_support = key[0] == "nset" and key[2] in ROLES
            is_apart = (differ or (sectioned and key not in materials)) if key[1] else bool(in_parts)
            titles[key] = f"{model.scopes[key[1]]}.{title}" if is_apart and not is_support else title
    return {key: titles[key] for key in model.titles}


def _gather(sets: dict[str, Integers], name: str, members: Iterable, known: dict) -> None:
    if found := [known[label] for label in members if label in known]:
        sets[name] = np.concatenate([sets[name], found]) if name in sets else np.array(found)


def _side(raw: RawMesh, cell: int, side: int) -> list[int]:
    corners = [node for node in raw.cells[cell, :4].tolist() if node >= 0]
    return [corners[side % len(corners)], corners[(side + 1) % len(corners)]]


def _refuse_cut_short(raw: RawMesh, used: int) -> None:
    """The format has no end mark, but a file cut among its elements leaves nodes unused."""
    if (unused := len(raw.points) - used) > max(3, used / 100):
        raise GeometryError(
            f"The file ends among its elements with {unused} nodes unused, so it seems truncated. "
            "Export it again, or remove those nodes."
        )


def write(mesh: Mesh, path: Path, point_data: Fields, cell_data: Fields) -> None:
    """CPE6 elements, an element set for each region, and a node set and surface for each boundary."""
    if point_data or cell_data:
        raise GeometryError("An Abaqus input file cannot hold results. Write them to a .vtu or .msh file.")
    path.write_text("\n".join(_deck(mesh)) + "\n", encoding="ascii")


def _deck(mesh: Mesh) -> Iterator[str]:
    yield from ("*HEADING", "Plane-strain mesh written by rocklode; lengths in m", "*NODE")
    yield from (f"{i}, {_field(x)}, {_field(y)}" for i, (x, y) in enumerate(mesh.points.tolist(), 1))
    yield "*ELEMENT, TYPE=CPE6"
    yield from (", ".join(map(str, [i, *row])) for i, row in enumerate((mesh.triangles + 1).tolist(), 1))
    for index, name in enumerate(_labels(mesh.region_names)):
        yield from _listing(f"*ELSET, ELSET={name}", np.flatnonzero(mesh.regions == index))
    sides = directed_keys(mesh.triangles[:, EDGES].reshape(-1, 3))
    for name, edges in zip(_labels(mesh.boundaries), mesh.boundaries.values(), strict=True):
        if len(edges):
            yield from _listing(f"*NSET, NSET={name}", np.unique(edges))
            yield f"*SURFACE, TYPE=ELEMENT, NAME={name}"
            yield from (f"{side // 3 + 1}, S{side % 3 + 1}" for side in find(sides, directed_keys(edges)))


def _field(value: float) -> str:
    """Abaqus reads 20 characters of a number at most."""
    return repr(value) if len(repr(value)) <= 20 else f"{value:.13e}"


def _listing(keyword: str, indices: np.ndarray) -> Iterator[str]:
    yield keyword
    yield from (", ".join(map(str, indices[i : i + 16] + 1)) for i in range(0, len(indices), 16))


def _labels(names: Iterable[str]) -> list[str]:
    """Names as Abaqus allows them: a letter first, plain characters, and distinct in any case."""
    labels: dict[str, str] = {}
    for name in names:
        label = re.sub("[^A-Za-z0-9_-]", "_", name)[:60]
        label = label if label[:1].isalpha() else f"set_{label}"
        while label.lower() in labels:
            label += f"_{len(labels) + 1}"
        labels[label.lower()] = label
    return list(labels.values())

"""What the file formats share: a mesh as a file holds it, and guards round the libraries."""

import codecs
import io
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from meshes.code_pages import code_pages
from meshes.element import Floats, Integers
from meshes.errors import GeometryError, place

Fields = Mapping[str, np.ndarray]

MAX_BYTES = 100_000_000
MAX_ELEMENTS = 200_000
# Each kind's nodes, in the eight slots of a quadrilateral: four corners, then four mid-side nodes.
SLOTS = {
    "triangle": [0, 1, 2],
    "triangle6": [0, 1, 2, 4, 5, 7],
    "quad": [0, 1, 2, 3],
    "quad8": [0, 1, 2, 3, 4, 5, 6, 7],
    "quad9": [0, 1, 2, 3, 4, 5, 6, 7],
}


@dataclass(kw_only=True)
class Account:
    """What a reader `used` of a file and what it `left`, as phrases; and `notes` that deserve a warning."""

    used: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class RawMesh(Account):
    """A mesh as its file has it, faults and all.

    Attributes:
        points: (n, 2 or 3) coordinates.
        cells: (m, 8) nodes in the `SLOTS`, with -1 where an element has none.
        groups: named sets of cells, which may overlap.
        assigned: the groups to which the file itself gives a material.
        lines: named sets of (k, 2) node pairs.
        node_sets: named sets of nodes.
    """

    points: Floats
    cells: Integers
    groups: dict[str, Integers] = field(default_factory=dict)
    assigned: set[str] = field(default_factory=set)
    lines: dict[str, Integers] = field(default_factory=dict)
    node_sets: dict[str, Integers] = field(default_factory=dict)


def plane_cells(points: Floats, blocks: list[tuple[str, Integers]]) -> Integers:
    """The triangles and quadrilaterals among blocks of meshio's cell kinds, in their slots."""
    cells = [np.empty((0, 8), np.int64)]
    for kind, nodes in blocks:
        if not len(nodes) or kind == "vertex" or kind.startswith("line"):
            continue
        if nodes.min() < 0 or nodes.max() >= len(points):
            row = ((nodes < 0) | (nodes >= len(points))).any(1).argmax()
            raise GeometryError(f"{kind} {row + 1} uses a node that the file lacks. Export the mesh again.")
        if kind not in SLOTS:
            plane = kind.lower().removeprefix("vtk_lagrange_").startswith(("tri", "quad", "polygon", "pixel"))
            raise GeometryError(
                f"There is a '{kind}' element at {place(points[nodes[0]].mean(0))}. "
                + ("Use" if plane else "This is a 3D mesh; export a plane section of")
                + " linear or quadratic triangles and quadrilaterals."
            )
        cells.append(np.full((len(nodes), 8), -1))
        cells[-1][:, SLOTS[kind]] = nodes[:, : len(SLOTS[kind])]
    return np.vstack(cells)


def check_size(elements: int) -> None:
    """Readers call this as soon as they can count, so that a vast mesh is refused before it is parsed."""
    if elements > MAX_ELEMENTS:
        raise GeometryError(
            f"The mesh has {elements} elements, and the limit is {MAX_ELEMENTS}. "
            "Use a coarser one: it is refined where the slope fails."
        )


def listed(what: str, names: Iterable[str]) -> list[str]:
    """A phrase for an account, or none if there are no names."""
    distinct = list(dict.fromkeys(names))
    return [
        f"{what} {', '.join(distinct[:20])}{f' and {len(distinct) - 20} more' * (len(distinct) > 20)}"
    ] * bool(distinct)


def read_bytes(path: Path) -> bytes:
    """A file's content, unless it is missing, empty or too large."""
    try:
        if path.is_dir():
            raise GeometryError("This is a folder. Name the file in it.")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise GeometryError(
                f"The file has {size / 1e6:.0f} MB, and the limit is {MAX_BYTES / 1e6:.0f} MB. "
                "Export only the section, without results; a coarse mesh is enough."
            )
        content = path.read_bytes()
    except OSError as error:
        raise GeometryError(f"The file cannot be read: {error.strerror}.") from error
    if not content.strip():
        raise GeometryError("The file is empty. Export it again.")
    return content


def is_utf16(content: bytes) -> bool:
    return content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in content[:2]


def decode(content: bytes, code_page: str | None = None) -> str:
    """Text in UTF-8, UTF-16 or, failing those, the `code_page` or the likeliest, with plain line ends."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", "replace")
    elif b"\0" in content[:2]:
        text = content.decode("utf-16-le" if content[0] else "utf-16-be", "replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode(code_page or code_pages(content)[0], "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Begin every error's message with the file's name."""
    try:
        yield
    except GeometryError as error:
        raise GeometryError(f"{path}: {error}") from error.__cause__


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """Silence a library's parser, and turn whatever a damaged file makes it raise into our error."""
    try:
        with redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
            yield
    except GeometryError:
        raise
    except (Exception, SystemExit) as error:
        detail = f" ({str(error)[:120]})" if str(error) else ""
        raise GeometryError(
            f"The file is truncated, damaged or not {what}{detail}. Export it again."
        ) from error

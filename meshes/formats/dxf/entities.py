"""Opening a DXF drawing, and finding the entities of its model space."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from meshes.errors import GeometryError
from meshes.formats.common import decode, read_bytes

CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
MAX_ENTITIES = 100_000
MAX_TAGS = 5_000_000
MAX_NESTING = 50
#: Entities that small programs write without the markers of their class, which the library needs.
CLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "ELLIPSE": "AcDbEllipse"}
COMMON_CODES = {"5", "330", "8", "6", "62", "67", "48", "60", "370", "420"}
SPLINE_FRAME = 16  # the flag of a vertex that steers a spline-fit polyline, and does not lie on it


def open_drawing(path: Path) -> Any:
    from ezdxf.filemanagement import read, readfile

    content = read_bytes(path)
    if content.startswith(b"AC10"):
        raise GeometryError("This is a DWG drawing. Save it as DXF.")
    if content.startswith(b"AutoCAD Binary DXF"):
        return readfile(path)
    if content.count(b"\n") > 2 * MAX_TAGS:
        raise GeometryError(f"The drawing has more than {MAX_TAGS:,} values. Export only the section.")
    # A text editor may have changed the encoding, or padded the lines.
    lines = [line.rstrip() for line in _text(content).strip().split("\n")]
    tags = list(zip((code.strip() for code in lines[::2]), lines[1::2], strict=False))
    check_count(sum(code == "0" and value in CURVES for code, value in tags))
    return read(io.StringIO("".join(f"{code}\n{value}\n" for code, value in _with_classes(tags))))


def entities(container: Any, parent: str = "0", depth: int = 0) -> Iterator[tuple[str, str, Any]]:
    """The layer and kind of each entity, blocks opened. In a block, layer 0 means that of the reference."""
    if depth > MAX_NESTING:
        raise GeometryError("A block contains itself. Explode it, or export only the section.")
    for entity in container:
        layer = _layer(entity)
        layer, kind = parent if layer == "0" else layer, entity.dxftype()
        if kind == "INSERT":
            if (block := entity.block()) is None or block.block.is_xref:
                yield layer, "XREF", entity
                continue
            check_count(entity.mcount)
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield layer, "", copy  # so that copies of an empty block count towards the limit
                yield from entities(copy.virtual_entities(), layer, depth + 1)
        elif kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh):
            yield layer, "MESH", entity
        else:
            yield layer, kind, entity


def curve_of(entity: Any) -> Any:
    """The path that the entity shows on the screen."""
    from ezdxf.path import make_path

    if entity.dxftype() == "POLYLINE":
        fitted = [vertex for vertex in entity.vertices if not vertex.dxf.flags & SPLINE_FRAME]
        if entity.vertices and not fitted:
            raise GeometryError("A spline-fit polyline has only its frame. Convert it to a plain polyline.")
        entity.vertices[:] = fitted
    return make_path(entity)


def check_count(count: int) -> None:
    if count > MAX_ENTITIES:
        raise GeometryError(f"The drawing has more than {MAX_ENTITIES} lines. Export only the section.")


def _text(content: bytes) -> str:
    """Before AutoCAD 2007 a drawing is in the code page that it names."""
    named = re.search(rb"\$DWGCODEPAGE\s+3\s+(?:ANSI_|DOS)(\d+)", content[:20_000], re.IGNORECASE)
    return decode(content, f"cp{int(named[1])}" if named else None)


def _with_classes(tags: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    starts = [i for i, (code, _) in enumerate(tags) if code == "0"]
    yield from tags[: starts[0]] if starts else tags
    for start, end in zip(starts, [*starts[1:], len(tags)], strict=False):
        (_, kind), *rest = tags[start:end]
        if kind in CLASSES and ("100", CLASSES[kind]) not in rest:
            common = [tag for tag in rest if tag[0] in COMMON_CODES]
            own = [tag for tag in rest if tag[0] not in COMMON_CODES and tag[0] != "100"]
            # The library seeks the layer before the markers in an old drawing, and between them in a new one.
            rest = [*common, ("100", "AcDbEntity"), *common, ("100", CLASSES[kind]), *own]
        yield from (("0", kind), *rest)


def _layer(entity: Any) -> str:
    r"""Older formats write a letter beyond their code page as \U+0420 or \M+5D7DF."""
    from ezdxf.lldxf.encoding import decode_mif_to_unicode

    if entity.dxf.is_supported("layer"):
        name = entity.dxf.layer
    else:  # an object of an add-on, of which the library keeps only the tags
        name = entity.graphic_properties().get("layer", "0") if hasattr(entity, "graphic_properties") else "0"
    name = re.sub(r"\\U\+([0-9A-Fa-f]{4})", lambda match: chr(int(match[1], 16)), decode_mif_to_unicode(name))
    return name.encode("utf-16", "surrogatepass").decode("utf-16", "replace")

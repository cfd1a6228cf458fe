"""Ground profiles, layer tops and polygons from DXF drawings."""

import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from meshes.element import Floats
from meshes.errors import GeometryError, place
from meshes.formats.common import decode, naming, parsing, read_bytes
from meshes.geometry.polyline import Points, as_tuples

METRES = {"m": 1.0, "mm": 0.001, "cm": 0.01, "km": 1000.0, "ft": 0.3048, "in": 0.0254, "yd": 0.9144}
METRES["us-ft"] = 1200 / 3937
UNIT_CODES = {0: "m", 1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 21: "us-ft"}  # $INSUNITS
CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
MAX_ENTITIES = 100_000


@dataclass(frozen=True)
class Polyline:
    """A line from a drawing.

    Attributes:
        points: (x, y) in m. A closed line does not repeat its first point.
        closed: whether it is a polygon.
        layer: the drawing's layer.
        unit: the unit in which the drawing was taken to be.
    """

    points: Points
    closed: bool
    layer: str
    unit: str = "m"

    def __repr__(self) -> str:
        shape = "closed" if self.closed else "open"
        return f"<Polyline: {len(self.points)} points, {shape}, on layer {self.layer!r}>"


def read_dxf(path: str | Path, layer: str | None = None, unit: str | None = None) -> list[Polyline]:
    """The lines of a drawing's model space. Pieces that meet end to end on a layer are joined.

    Args:
        path: the DXF file, drawn in the x-y plane or in one vertical plane along an axis.
        layer: read only this layer, in any letter case.
        unit: "m", "mm", "cm", "km", "ft", "us-ft", "in" or "yd". By default the unit that the
            drawing declares, and m if it declares none.
    """
    with naming(path := Path(path)):
        with parsing("a DXF drawing"):
            drawing = _open(path)
            unit = unit or UNIT_CODES.get(drawing.units, f"$INSUNITS {drawing.units}")
            if unit not in METRES:
                raise GeometryError(f"The unit '{unit}' is not known. Give one of {', '.join(METRES)}.")
            pieces = _pieces(drawing, layer)
        axes = _axes(np.vstack([piece for group in pieces.values() for piece in group]))
        return [
            Polyline(as_tuples(line[:-1] if closed else line), closed, name, unit)
            for name, group in pieces.items()
            for line in _joined([piece[:, axes] * METRES[unit] for piece in group])
            for closed in [bool((line[0] == line[-1]).all())]
        ]


def _open(path: Path) -> Any:
    from ezdxf.filemanagement import read, readfile
    from ezdxf.lldxf.const import DXFError

    if (content := read_bytes(path)).startswith(b"AC10"):
        raise GeometryError("This is a DWG drawing. Save it as DXF.")
    try:
        return readfile(path)
    except (OSError, DXFError):
        # A text editor may have changed the encoding, or padded the lines.
        return read(io.StringIO("".join(line.rstrip() + "\n" for line in decode(content).split("\n"))))


def _entities(container: Any, parent: str = "0") -> Iterator[tuple[str, Any]]:
    """Curves with their layers, blocks opened. In a block, layer 0 means that of the reference."""
    for entity in container:
        layer = (
            name if (name := entity.dxf.layer if entity.dxf.is_supported("layer") else "0") != "0" else parent
        )
        if entity.dxftype() == "INSERT":
            yield from _entities(entity.virtual_entities(), layer)
        elif entity.dxftype() in CURVES and not (
            entity.dxftype() == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
        ):
            yield layer, entity


def _pieces(drawing: Any, wanted: str | None) -> dict[str, list[Floats]]:
    """The (k, 3) points of each curve, by layer. Chords stand for arcs."""
    from ezdxf.path import make_path

    entities = list(islice(_entities(drawing.modelspace()), MAX_ENTITIES + 1))
    if len(entities) > MAX_ENTITIES:
        raise GeometryError(f"The drawing has more than {MAX_ENTITIES} lines. Export only the section.")
    pieces, spelling = defaultdict(list), {layer.casefold(): layer for layer, _ in entities}
    for layer, entity in entities:
        if (wanted is None or layer.casefold() == wanted.casefold()) and len(curve := make_path(entity)):
            if not np.isfinite(extent := np.ptp(np.array(curve.control_vertices()), axis=0).max()):
                raise GeometryError(f"A line on layer '{layer}' has a coordinate that is not a number.")
            if extent:
                pieces[spelling[layer.casefold()]].append(np.array(list(curve.flattening(1e-3 * extent))))
    if not pieces:
        others = f" Layers with lines: {', '.join(sorted(spelling.values()))}." if spelling else ""
        raise GeometryError(
            f"There are no lines {f'on layer {wanted!r}' if wanted else 'in model space'}.{others}"
        )
    return pieces


def _axes(points: Floats) -> list[int]:
    flat = np.ptp(points, axis=0) <= 1e-6 * np.ptp(points, axis=0).max()
    for normal, axes in ((2, [0, 1]), (1, [0, 2]), (0, [1, 2])):
        if flat[normal]:
            return axes
    raise GeometryError(
        f"The lines are not in one plane of the axes: see {place(points[points[:, 2].argmin()])} and "
        f"{place(points[points[:, 2].argmax()])}. Export the section as a flat drawing."
    )


def _joined(pieces: list[Floats]) -> list[Floats]:
    """Open pieces whose ends meet, within a millionth of the whole, as single lines."""
    import shapely

    ends = np.array([piece[[0, -1]] for piece in pieces]).reshape(-1, 2)
    hair = 1e-6 * np.ptp(np.vstack(pieces), axis=0).max()
    end, neighbour = shapely.STRtree(shapely.points(ends)).query(shapely.points(ends), "dwithin", hair)
    first = np.arange(len(ends))
    np.minimum.at(first, end, neighbour)
    rings: list[Floats] = []
    lines: dict[shapely.LineString, None] = {}
    for piece, (start, stop) in zip(pieces, ends[first].reshape(-1, 2, 2), strict=True):
        line = np.vstack([start, piece[1:-1], stop])
        if (start != stop).any():
            lines[shapely.LineString(line).normalize()] = None  # a line drawn twice counts once
        elif len(line) > 3:
            rings.append(line)
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(lines))))
    return [*map(shapely.get_coordinates, merged), *rings]

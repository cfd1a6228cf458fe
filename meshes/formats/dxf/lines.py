"""Ground profiles, layer tops and polygons from DXF drawings."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from meshes.element import Floats
from meshes.errors import GeometryError
from meshes.formats.common import Account, naming, parsing
from meshes.formats.dxf.entities import CURVES, check_count, curve_of, entities, open_drawing
from meshes.geometry.plane import Plane
from meshes.geometry.polyline import MAX_COORDINATE, Points, as_tuples
from meshes.geometry.view import View

METRES = {"m": 1.0, "mm": 0.001, "cm": 0.01, "km": 1000.0, "ft": 0.3048, "in": 0.0254, "yd": 0.9144}
METRES["us-ft"] = 1200 / 3937
UNIT_CODES = {0: "m", 1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 21: "us-ft"}  # $INSUNITS
#: Entities that only annotate. Any other that is left on the chosen layer may be part of the line.
ANNOTATION = ("TEXT", "MTEXT", "ATTDEF", "DIMENSION", "LEADER", "MULTILEADER", "POINT", "HATCH", "SOLID")
Found = list[tuple[str, str, Any]]  # each entity with its layer and kind


@dataclass(frozen=True)
class Polyline:
    """A line from a drawing.

    Attributes:
        points: (x, y) in m. A closed line does not repeat its first point.
        closed: whether it is a polygon.
        layer: the drawing's layer.
        unit: the unit in which the drawing was taken to be.
        offset: how far, in m, the lines that were read lie at most from the plane of the section.
    """

    points: Points
    closed: bool
    layer: str
    unit: str = "m"
    offset: float = 0.0

    def __repr__(self) -> str:
        shape = "closed" if self.closed else "open"
        return f"<Polyline: {len(self.points)} points, {shape}, on layer {self.layer!r}>"


def read_dxf(path: str | Path, layer: str | None = None, unit: str | None = None) -> list[Polyline]:
    """The lines of a drawing's model space. Pieces that meet end to end on a layer are joined.

    The section may be drawn flat in x and y, or stand upright on any bearing. All layers of an upright one
    are projected on one plane. Along an axis, x is that axis's coordinate; on another bearing it is the
    distance from the start of the layer with most relief.

    Args:
        path: the DXF file.
        layer: read only this layer, in any letter case. Survey points are joined if it has no lines.
        unit: "m", "mm", "cm", "km", "ft", "us-ft", "in" or "yd". By default the unit that the
            drawing declares, and m if it declares none.

    Returns:
        The lines, in m.

    Raises:
        GeometryError: if the file cannot be read, has no lines there or over 100,000 entities, or the lines
            stray from one plane by over 5 % of their length.
    """
    return read_drawing(Path(path), layer, unit, View(), Account())


def read_drawing(
    path: Path, layer: str | None, unit: str | None, view: View, account: Account
) -> list[Polyline]:
    """`read_dxf` in the plane of a `view`, which the first lines settle, with an `account` of the reading."""
    with naming(path):
        with parsing("a DXF drawing"):
            drawing = open_drawing(path)
            unit = unit or UNIT_CODES.get(drawing.units, f"$INSUNITS {drawing.units}")
            if unit not in METRES:
                raise GeometryError(f"The unit '{unit}' is not known. Give one of {', '.join(METRES)}.")
            found, size = _found(drawing), METRES[unit]
            pieces = {
                name: [size * p for p in group] for name, group in _pieces(found, layer, account).items()
            }
            points = np.vstack([piece for group in pieces.values() for piece in group])
            plane = view.plane_for(points, path.resolve(), lambda: (size * line for line in _sketches(found)))
        view.settle(plane, path.resolve())
        offset = _report(points, plane, unit, account)
        return [
            Polyline(as_tuples(line[:-1] if closed else line), closed, name, unit, offset)
            for name, group in pieces.items()
            for line in _joined([plane.project(piece) if plane else piece[:, :2] for piece in group])
            for closed in [bool((line[0] == line[-1]).all())]
        ]


def _found(drawing: Any) -> Found:
    """The entities, with one spelling for each layer."""
    found, spelling = [], dict[str, str]()
    for count, (layer, kind, entity) in enumerate(entities(drawing.modelspace()), 1):
        check_count(count // 2)  # room for as many texts and blocks as lines
        if kind:
            found.append((spelling.setdefault(layer.casefold(), layer), kind, entity))
    return found


def _pieces(found: Found, wanted: str | None, account: Account) -> dict[str, list[Floats]]:
    """The (k, 3) points of each curve, by layer. Chords stand for arcs."""
    chosen = [item for item in found if wanted is None or item[0].casefold() == wanted.casefold()]
    pieces: dict[str, list[Floats]] = defaultdict(list)
    for layer, kind, entity in chosen:
        if kind in CURVES and len(curve := curve_of(entity)):
            extent = np.ptp(_checked(np.array(curve.control_vertices()), layer), axis=0).max()
            if extent:
                pieces[layer].append(np.array(list(curve.flattening(1e-3 * extent))))
    kinds = Counter(kind for _, kind, _ in chosen)
    used = {kind: count for kind, count in kinds.items() if kind in CURVES}
    if not pieces and kinds["POINT"] > 1:
        pieces, used = _surveyed(chosen), {"POINT": kinds["POINT"]}
        account.notes.append(
            "The drawing has points and no line, so they are joined in order along the section."
        )
    left = {kind: count for kind, count in kinds.items() if kind not in used}
    if not pieces:
        layers = ", ".join(sorted({layer for layer, kind, _ in found if kind in CURVES}))
        raise GeometryError(
            f"There are no lines {f'on layer {wanted!r}' if wanted else 'in model space'}."
            + f" It holds {_counted(left)}: explode or bind them, or draw a polyline." * bool(left)
            + f" Layers with lines: {layers:.500}." * bool(layers)
        )
    account.used.append(f"{_counted(used)} on layer {', '.join(pieces):.200}")
    others = ", ".join(sorted({layer for layer, _, _ in found} - {layer for layer, _, _ in chosen}))
    account.left += [_counted(left)] * bool(left) + [f"the other layers, {others:.200}"] * bool(others)
    if doubtful := {kind: count for kind, count in left.items() if kind not in ANNOTATION}:
        account.notes.append(
            f"{_counted(doubtful)} not read: explode or bind any that is part of the section."
        )
    return pieces


def _checked(points: Floats, layer: str) -> Floats:
    if not (np.abs(points) <= 1e3 * MAX_COORDINATE).all():
        raise GeometryError(f"A line on layer '{layer}' has a coordinate that is not a number, or is vast.")
    return points


def _counted(kinds: dict[str, int]) -> str:
    return ", ".join(f"{count} {kind}" for kind, count in kinds.items())


def _surveyed(found: Found) -> dict[str, list[Floats]]:
    """The points of each layer as one line."""
    spots = defaultdict(list)
    for layer, kind, entity in found:
        if kind == "POINT":
            spots[layer].append(entity.dxf.location.xyz)
    lines = {}
    for layer, listed in spots.items():
        points = _checked(np.array(listed), layer)
        along = points[:, :2] @ (Plane.through(points).direction if np.ptp(points[:, 2]) else (1, 0))
        if np.ptp(along):
            lines[layer] = [points[np.argsort(along, kind="stable")]]
    return lines


def _sketches(found: Found) -> Iterator[Floats]:
    """The rough points of each layer's lines, from which the plane of the drawing is judged."""
    layers = defaultdict(list)
    for layer, kind, entity in found:
        with suppress(GeometryError):  # a fault on another layer is no reason to refuse this one
            if kind in CURVES and len(curve := curve_of(entity)):
                layers[layer].append(_checked(np.array(curve.control_vertices()), layer))
    return (np.vstack(group) for group in layers.values())


def _report(points: Floats, plane: Plane | None, unit: str, account: Account) -> float:
    """Enter the unit and the plane in the account, and give the points' offset from the plane."""
    account.used.append(f"in {unit}")
    if plane:
        phrase, doubts = plane.account(points)
        account.used.append(phrase)
        account.notes += doubts
        return plane.offset(points)
    if (relief := float(np.ptp(points[:, 2]))) > 1e-6 * np.ptp(points, axis=0).max():
        account.notes.append(
            f"The lines are taken as drawn flat in x and y, although z varies by {relief:.3g} m."
        )
    elif points[0, 2]:
        account.left.append(f"z = {points[0, 2]:.8g} m")
    return relief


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

"""The tables [slope], [benches], [section] and [mesh], of which a case has one."""

import math
from collections.abc import Iterable

from meshes import Benches, Mesh, Section, Slope, read_mesh
from rocklode.cases.parsing.points import length_unit, points
from rocklode.cases.parsing.table import Table
from rocklode.errors import InputError

GEOMETRIES = ("slope", "benches", "section", "mesh")
DOMAIN = {"depth": "m", "front": "m", "back": "m"}


def geometry_from(document: Table, material_names: Iterable[str]) -> Section | Mesh:
    """The section, still without layers or zones; or the mesh."""
    given = [key for key in GEOMETRIES if key in document]
    if len(given) != 1:
        found = " and ".join(f"[{key}]" for key in given) or "none: add [slope] with a height and an angle"
        raise InputError(f"a case needs one of [slope], [benches], [section] and [mesh]; this has {found}")
    table = document.table(given[0])
    if given == ["mesh"]:
        return _mesh(table, material_names)
    return {"slope": _slope, "benches": _benches, "section": _section}[given[0]](table)


def _slope(table: Table) -> Section:
    table.allow(["height", "angle", *DOMAIN])
    face, domain = _face(table), table.numbers(**DOMAIN)
    with table.blamed():
        return Slope(*face, **domain).section()


def _benches(table: Table) -> Section:
    table.allow(
        ["height", "angle", "berm", "count", *DOMAIN], {"width": "write berm", "number": "write count"}
    )
    face, domain = _face(table), table.numbers(**DOMAIN)
    berm, count = table.number("berm", "m"), table.number("count")
    if not count.is_integer():
        raise table.error(f"count must be a whole number, not {count:g}")
    with table.blamed():
        return Benches(*face, berm, int(count), **domain).section()


def _face(table: Table) -> tuple[float, float]:
    height, angle = table.number("height", "m"), table.number("angle", "degrees")
    if table.is_bare("angle") and 0 < angle <= math.pi / 2 + 1e-3:
        raise table.error(
            f"angle = {angle:g} looks like radians or a gradient: give it in degrees, "
            f'or write "{angle:g} rad" or "{angle:g} deg"'
        )
    return height, angle


def _section(table: Table) -> Section:
    table.allow(["ground", "base"], {"unit": 'write ground = { points = [...], unit = "ft" }'})
    ground, base = points(table, "ground"), table.number("base", "m")
    with table.blamed():
        return Section(ground, base)


def _mesh(table: Table, material_names: Iterable[str]) -> Mesh:
    table.allow(["file", "unit"])
    path, scale = table.path("file"), length_unit(table) or 1.0
    with table.blamed():
        imported = read_mesh(path, scale, material_names)
    for note in imported.notes:
        table.warn(note)
    return imported.mesh

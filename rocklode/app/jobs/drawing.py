"""A case and its mechanism as lines and polygons, in m, for the page to draw."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from fem_driver import SlopeResult
from fem_driver.model.slip_lines import inner_edges
from meshes import damaged
from rocklode.cases import Case
from rocklode.cases.keys import TABLES
from rocklode.cases.parsing.points import lines
from rocklode.cases.parsing.table import Table
from rocklode.errors import InputError
from rocklode.slopes import inputs
from rocklode.slopes.plots.mechanism import movement, relative_rate

LINE_KINDS = ("line", "lines", "level or line", "polygon")
#: The shear strain rate is drawn in so many shades, the faintest this far below the strongest.
SHADES, RATE_RANGE = 8, 30
MOST_TRIANGLES = 20_000


def model(case: Case) -> dict[str, Any]:
    section, mesh = case.section, case.mesh
    return {
        **{key: getattr(section, key) for key in ("ground", "base", "toe", "crest", "scale", "direction")},
        "regions": [_region(case, name) for name in case.regions if name in mesh.region_names],
        "faults": [mesh.points[inner_edges(mesh, line)[:, :2]] for line in case.slip_lines],
        "bolts": [
            {"number": each.number, "points": each.at(0, each.bolt.free_length, each.bolt.length)}
            for each in case.placed_bolts
        ],
        **_water(case),
        "summary": inputs.slope_text(case),
        "read": inputs.file_facts(case),
    }


def mechanism(result: SlopeResult) -> dict[str, Any]:
    """The failure surface, arrows of movement, and the triangles of each shade of shear."""
    mesh, rate, surface = result.fields.mesh, relative_rate(result), result.failure_surface
    share = 1 + np.log(np.clip(rate, 1e-12, 1)) / np.log(RATE_RANGE)
    shade = np.ceil(SHADES * share)
    shade[np.argsort(-rate)[MOST_TRIANGLES:]] = 0
    corners = mesh.points[mesh.triangles[:, :3]].round(4)
    return {
        "surface": surface,
        "shades": [corners[shade == each] for each in range(1, SHADES + 1)],
        "arrows": np.stack(movement(result.fields, 3 * np.ptp(surface, axis=0).max()), axis=1),
    }


def lines_from_files(document: Mapping[str, Any], folder: Path) -> list[dict[str, Any]]:
    """The points of each key that names a file. The page reads typed ones itself."""
    whole, found = Table(document, folder=folder), []
    for path, table, key in _line_keys(whole):
        value = table[key]
        if isinstance(value, str) or (isinstance(value, Mapping) and "file" in value):
            with contextlib.suppress(InputError):  # the case's reader reports it
                found.append({"path": [*path, key], "lines": lines(table, key)})
        whole.view.settle(None, None)  # unless the ground's file has
    return found


def _line_keys(document: Table) -> Iterator[tuple[list[str | int], Table, str]]:
    """The ground comes first, if it is a line, and so settles the plane of the others."""
    if "section" not in document:
        document.view.settle(None, None)
    for name, declared in TABLES.items():
        with contextlib.suppress(InputError):
            for index, table in enumerate(document.tables(name)):
                path: list[str | int] = [name, index] if isinstance(document[name], list) else [name]
                keys = (
                    key for key, each in declared.keys.items() if each.kind in LINE_KINDS and key in table
                )
                yield from ((path, table, key) for key in keys)


def _region(case: Case, name: str) -> dict[str, Any]:
    mesh = case.mesh
    corners = mesh.points[mesh.triangles[mesh.regions == mesh.region_names.index(name), :3]]
    shape = shapely.coverage_union_all(shapely.polygons(corners))
    return {
        "name": name,
        "rock": name.removesuffix(damaged("")),
        "rings": [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))],
        "joints": [plane.angle for plane in case.planes[name]],
        "unreduced": name in inputs.unreduced(case),
    }


def _water(case: Case) -> dict[str, Any]:
    """The level up to which water may stand on the ground, and a phreatic surface that was worked out."""
    water, net = case.loads.water, case.water_net
    line = np.reshape(net.ponds if net else water.table if water and water.table else [], (-1, 2))
    ground = np.array(case.section.ground)
    x = np.unique(np.clip([*line[:, 0], *ground[:, 0]], ground[0, 0], ground[-1, 0]))
    return {
        "pond": np.column_stack([x, np.interp(x, *line.T)]) if len(line) else None,
        "phreatic": net and net.phreatic,
    }

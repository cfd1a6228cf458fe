"""The lines of a mesh across which the velocity may jump."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from constitutive import JointStrength
from constitutive.errors import suggest
from fem_driver.errors import ModelError
from fem_driver.model.structures import MAX_FAULTS, Fault
from meshes import Mesh, Section
from meshes.generation.frame import SNAP
from meshes.generation.insertion import MeshEditor


@dataclasses.dataclass(frozen=True)
class SlipLine:
    """The edges that a mesh lists under `key`. `label` names them in a result."""

    key: str
    strength: JointStrength
    label: str


def with_faults(mesh: Mesh, section: Section, faults: Sequence[Fault]) -> tuple[Mesh, tuple[SlipLine, ...]]:
    """The mesh with edges along every fault, and a slip line for each."""
    lines = tuple(
        SlipLine(
            f"slip line {number}",
            fault.strength,
            f"fault '{fault.name}'" if fault.name else f"fault {number}",
        )
        for number, fault in enumerate(faults, 1)
    )
    named, traces = {}, []
    for fault, line in zip(faults, lines, strict=True):
        if isinstance(fault.line, str):
            named[line.key] = _named_edges(mesh, fault.line, line.label)
        else:
            traces += [(trace, line.key) for trace in fault.traces(section)]
    if len(traces) > MAX_FAULTS:
        raise ModelError(f"there are {len(traces)} faults, and the limit is {MAX_FAULTS}: remove some")
    mesh = followed(dataclasses.replace(mesh, boundaries={**mesh.boundaries, **named}), section, traces)
    for line in lines:
        if not len(inner_edges(mesh, line)):
            raise ModelError(f"{line.label} lies outside the rock, or along its outline: check its line")
    return mesh, lines


def followed(mesh: Mesh, section: Section, traces: Sequence[tuple[np.ndarray, str]]) -> Mesh:
    """The mesh with edges along each trace, listed under its key."""
    if not traces:
        return mesh
    editor = MeshEditor(mesh, SNAP * section.height)
    for trace, key in traces:
        editor.follow(trace, key)
    return editor.mesh()


def inner_edges(mesh: Mesh, line: SlipLine) -> np.ndarray:
    """Those of the line's edges that have rock on both sides."""
    edges = mesh.boundaries.get(line.key, np.empty((0, 3), int))
    return edges[np.bincount(mesh.triangles[:, 3:].ravel())[edges[:, 2]] == 2]


def _named_edges(mesh: Mesh, name: str, label: str) -> np.ndarray:
    groups = {key.casefold(): key for key in mesh.boundaries if key not in ("base", "sides", "ground")}
    if name.casefold() not in groups:
        cure = suggest(name, groups.values()) if groups else "only an imported mesh has such groups"
        raise ModelError(f"{label} names the edges '{name}', which the mesh does not have: {cure}")
    return mesh.boundaries[name if name in mesh.boundaries else groups[name.casefold()]]

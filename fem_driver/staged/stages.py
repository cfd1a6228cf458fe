"""What holds and loads a body."""

import dataclasses
import numbers
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from constitutive import Parameter
from constitutive.errors import suggest
from fem_driver.core.checks import check_fields
from fem_driver.errors import ModelError
from meshes import Mesh
from meshes.graph import components

#: A number, or a function that takes (k, 2) points and gives a value at each.
Value = float | Callable[[np.ndarray], ArrayLike]
MAX_STEPS = 10_000


@dataclasses.dataclass(frozen=True, eq=False)
class Displacement:
    """The total displacement in m of a named boundary, or of nodes given by number.

    `x` and `y` are each 0 for a support, None for a free direction, a number, or a function of (k, 2) points.
    """

    where: str | ArrayLike
    _: dataclasses.KW_ONLY
    x: Value | None = None
    y: Value | None = None

    def __post_init__(self) -> None:
        if self.x is None and self.y is None:
            raise ModelError("a Displacement needs x or y, or both: 0 fixes that direction")


@dataclasses.dataclass(frozen=True, eq=False)
class Pressure:
    """A normal `pressure` in MPa on a named boundary, or on (k, 3) edges of `Mesh.outline`.

    It is a number, or a function of (k, 2) points, and is positive where it pushes into the body.
    """

    where: str | ArrayLike
    pressure: Value


@dataclasses.dataclass(frozen=True, kw_only=True)
class Stage:
    """Everything that acts at the end of a stage, reached from the state before it in equal `steps`.

    `gravity` multiplies the materials' unit weights. A load or support that is not listed is taken away
    over the stage, so leaving a pressure out excavates.
    """

    displacements: Sequence[Displacement]
    pressures: Sequence[Pressure] = ()
    gravity: float = 0.0
    steps: int = 1

    def __post_init__(self) -> None:
        check_fields(self, gravity=Parameter("gravity", at_least=0))
        if not isinstance(self.steps, numbers.Integral) or not 1 <= self.steps <= MAX_STEPS:
            raise ModelError(f"steps must be a whole number from 1 to {MAX_STEPS}, not {self.steps!r}")
        for key, kind in (("displacements", Displacement), ("pressures", Pressure)):
            given = getattr(self, key)
            items = tuple(given) if isinstance(given, Sequence) else (given,)
            if not all(isinstance(item, kind) for item in items):
                raise ModelError(f"{key} must be a list of {kind.__name__}")
            object.__setattr__(self, key, items)


def prescribed(mesh: Mesh, displacements: Sequence[Displacement]) -> np.ndarray:
    """The displacement of each node, NaN where it is free."""
    values = np.full(mesh.points.shape, np.nan)
    round_off = 1e-12 * np.ptp(mesh.points)
    for displacement in displacements:
        nodes = np.unique(_nodes(mesh, displacement.where))
        for axis, key in enumerate("xy"):
            if (value := getattr(displacement, key)) is None:
                continue
            new = values_at(key, value, mesh.points[nodes])
            if (clash := np.abs(values[nodes, axis] - new) > round_off).any():
                x, y = mesh.points[nodes[clash.argmax()]]
                raise ModelError(f"the node at ({x:.10g}, {y:.10g}) is given two values of {key}: remove one")
            values[nodes, axis] = new
    return values


def refuse_rigid_motion(mesh: Mesh, held: np.ndarray) -> None:
    links = np.repeat(mesh.triangles[:, 0], 6), mesh.triangles.ravel()
    parts = components(len(held), *links)
    for part in np.unique(parts[links[0]]):
        points = mesh.points[parts == part]
        arms = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
        motions = np.stack(np.broadcast_arrays([1, 0], [0, 1], arms[:, ::-1] * [-1, 1]), axis=-1)
        resisted = motions[held[parts == part]]
        if np.linalg.matrix_rank(resisted.T @ resisted, rtol=1e-12) < 3:
            x, y = points[0]
            raise ModelError(
                f"the body that includes ({x:.10g}, {y:.10g}) is free to slide or turn: add a Displacement"
            )


def edges_of(mesh: Mesh, where: str | ArrayLike) -> np.ndarray:
    """The edges that a pressure acts on, with the body on their left however they were given."""
    edges = _nodes(mesh, where)
    if isinstance(where, str):
        return edges
    outline = mesh.outline()
    if edges.shape[-1:] != (3,) or not np.isin(edges[..., 2], outline[:, 2]).all():
        raise ModelError("a pressure acts on a named boundary or on rows of mesh.outline(): give one of them")
    return outline[np.isin(outline[:, 2], edges[..., 2])]


def values_at(key: str, value: object, points: np.ndarray, shape: tuple[int, ...] = ()) -> np.ndarray:
    """A value of the given shape at each point."""
    given = value(points) if callable(value) else value
    try:
        values = np.broadcast_to(np.asarray(given, dtype=float), (len(points), *shape))
    except TypeError, ValueError:
        count = f"{shape[0]} numbers" if shape else "a number"
        raise ModelError(f"{key} must give {count}, once or for each of {len(points)} points") from None
    if not np.isfinite(values).all():
        raise ModelError(f"{key} must be finite at every point")
    return values


def _nodes(mesh: Mesh, where: str | ArrayLike) -> np.ndarray:
    if isinstance(where, str) and where not in mesh.boundaries:
        cure = suggest(where, mesh.boundaries) if mesh.boundaries else "it names none, so give node numbers"
        raise ModelError(f"the mesh has no boundary '{where}': {cure}")
    nodes = np.asarray(mesh.boundaries[where] if isinstance(where, str) else where)
    if nodes.dtype == bool and nodes.shape == (len(mesh.points),):
        nodes = np.flatnonzero(nodes)
    if not nodes.size:
        raise ModelError("a displacement or pressure is given for no node at all: check its selection")
    if nodes.dtype.kind not in "iu" or nodes.min() < 0 or nodes.max() >= len(mesh.points):
        raise ModelError(f"node numbers must be whole numbers from 0 to {len(mesh.points) - 1}")
    return nodes

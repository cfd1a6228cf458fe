"""Pore pressures at scattered points, and between them."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from fem_driver.core.checks import MPA_PER_KPA
from fem_driver.errors import ModelError
from fem_driver.water.nets.triangles import Triangles
from meshes import Mesh
from meshes.element import shape_quality
from meshes.errors import place

Quantity = Literal["pressure", "pressure head", "total head"]
Interpolation = Literal["spline", "linear"]
MAX_POINTS = 500_000
FEW_POINTS, MAX_SPLINE_POINTS = 500, 2_000  # a spline's cost grows with their cube
SPLINE_LEASH = 2.0
ON_RIM = 1e-3  # of the data's least extent: a point no further outside them is covered


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class PressureGrid:
    """Pore pressures at points, as from piezometers or a groundwater model. Suction counts as zero.

    Beyond the data the total head is that of their nearest edge, and a mechanism there gets a warning.

    Args:
        points: up to 500,000 rows of (x, y), in m.
        values: one for each point.
        quantity: what they are: a "pressure" in MPa, or a "pressure head" or "total head" in m.
        interpolation: "spline", a thin-plate spline through up to 2,000 points, or "linear". By default it
            is the spline for up to 500 points without `triangles`.
        triangles: rows of three point numbers from 0, if the data have a mesh. Else Delaunay's are used.

    Raises:
        ModelError: for data that cover no area, are not finite, or differ at one place.

    >>> PressureGrid([(0, 0), (50, 0), (50, 20)], [8, 15, 15], "total head")
    <PressureGrid: total head at 3 points, by spline>
    """

    points: ArrayLike
    values: ArrayLike
    quantity: Quantity = "pressure"
    _: dataclasses.KW_ONLY
    interpolation: Interpolation | None = None
    triangles: ArrayLike | None = None

    def __post_init__(self) -> None:
        points, values = _numbers(self.points, "points"), _numbers(self.values, "values")
        if points.shape != (len(points), 2) or values.shape != (len(points),):
            raise ModelError("a grid needs rows of [x, y] as its points, and one value for each")
        if len(points) > MAX_POINTS:
            raise ModelError(
                f"the grid has {len(points):,} points, and the limit is {MAX_POINTS:,}: thin them"
            )
        is_few = len(points) <= FEW_POINTS and self.triangles is None
        method = self.interpolation or ("spline" if is_few else "linear")
        for key, given, kinds in (
            ("quantity", self.quantity, Quantity),
            ("interpolation", method, Interpolation),
        ):
            if given not in get_args(kinds):
                raise ModelError(
                    f"{key} must be {' or '.join(map(repr, get_args(kinds)))}, not {given!r:.40}"
                )
        if method == "spline" and len(points) > MAX_SPLINE_POINTS:
            raise ModelError(
                f"the grid has {len(points):,} points, and a spline takes {MAX_SPLINE_POINTS:,}: "
                "use interpolation = 'linear'"
            )
        if self.triangles is None or method == "spline":
            _refuse_rivals(points, values)
        for key, value in (("points", points), ("values", values), ("interpolation", method)):
            object.__setattr__(self, key, value)
        object.__setattr__(self, "_mesh", _mesh(points, self.triangles))

    def __repr__(self) -> str:
        return f"<PressureGrid: {self.quantity} at {np.size(self.values):,} points, by {self.interpolation}>"


class Interpolant:
    """A grid's pressure head anywhere, in m. `unit_weight` is the water's, in kN/m³."""

    def __init__(self, grid: PressureGrid, unit_weight: float) -> None:
        self.points, self._is_spline = np.asarray(grid.points), grid.interpolation == "spline"
        self.heads = np.asarray(grid.values) - self.points[:, 1] * (grid.quantity == "total head")
        if grid.quantity == "pressure":
            self.heads /= MPA_PER_KPA * unit_weight
        self._linear = Triangles(vars(grid)["_mesh"], self.heads)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        nearest, head = self._nearest(points)
        if self._is_spline:
            # Unchecked, it would ripple where the data are dry, and overshoot between close ones.
            is_wet = head > 0
            head[is_wet] = self._spline(nearest[is_wet]).clip(
                head[is_wet] / SPLINE_LEASH, head[is_wet] * SPLINE_LEASH
            )
        return head + nearest[:, 1] - points[:, 1]

    def covers(self, points: np.ndarray) -> np.ndarray:
        gaps = np.linalg.norm(self._nearest(points)[0] - points, axis=1)
        return gaps <= ON_RIM * np.ptp(self.points, axis=0).min()

    def _nearest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nearest place among the data, and the linear interpolation there."""
        linear = self._linear
        elements, shares = linear.locate(points)
        corners = linear.corners[elements]
        nearest = corners[:, 0] + (shares[..., None] * (corners - corners[:, :1])).sum(axis=1)
        return nearest, (shares * linear.values[elements]).sum(axis=1)

    @functools.cached_property
    def _spline(self) -> Callable[[np.ndarray], np.ndarray]:
        from scipy.interpolate import RBFInterpolator

        points, first = np.unique(self.points, axis=0, return_index=True)
        return RBFInterpolator(points, self.heads[first], kernel="thin_plate_spline")


def _numbers(given: ArrayLike, key: str) -> np.ndarray:
    try:
        numbers = np.array(given, float, ndmin=1)
    except TypeError, ValueError, OverflowError:
        raise ModelError(f"the {key} of a grid must be numbers") from None
    if len(bad := np.argwhere(~(np.abs(numbers) < 1e12))):
        raise ModelError(
            f"the {key} of the grid hold {numbers[*bad[0]]:g} in row {bad[0, 0] + 1}: remove that point"
        )
    numbers.flags.writeable = False
    return numbers


def _refuse_rivals(points: np.ndarray, values: np.ndarray) -> None:
    _, first, same = np.unique(points @ [1, 1j], return_index=True, return_inverse=True)
    if (differs := np.abs(values - values[first][same]) > 1e-6 * np.abs(values).max(initial=0)).any():
        row = differs.argmax()
        raise ModelError(
            f"the grid has both {values[first][same][row]:g} and {values[row]:g} at {place(points[row])}: "
            "keep one"
        )


def _mesh(points: np.ndarray, triangles: ArrayLike | None) -> Mesh:
    from scipy.spatial import Delaunay, QhullError

    corners = np.empty((0, 3), int)
    if triangles is not None:
        given = _numbers(triangles, "triangles")
        if given.shape != (len(given), 3) or ((given % 1 != 0) | (given < 0) | (given >= len(points))).any():
            raise ModelError(
                f"the triangles of the grid must be rows of three numbers from 0 to {len(points) - 1}"
            )
        corners = given.astype(int)
    elif len(points) >= 3:
        with contextlib.suppress(QhullError):
            corners = Delaunay(points - points.min(axis=0)).simplices
    if not len(corners := corners[np.abs(shape_quality(points[corners])) > 1e-9]):
        raise ModelError(
            "the points of the grid cover no area: give three or more that are not in line. "
            "Levels along one line make a water table"
        )
    return Mesh.from_triangles(points, corners)

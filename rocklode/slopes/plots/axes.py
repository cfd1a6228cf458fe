"""Axes that hold our units, and show the reader's."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter
from matplotlib.tri import Triangulation

from meshes import Mesh
from rocklode.presentation.figures import GREY, INK
from rocklode.presentation.unit_systems import Units


class _RoundInOtherUnits(AutoLocator):
    def __init__(self, scale: float) -> None:
        super().__init__()
        self.set_params(nbins=6)  # labels in psf are long
        self._scale = scale

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        return [tick / self._scale for tick in super().tick_values(vmin * self._scale, vmax * self._scale)]


def label_axis(axis: Axis, name: str, unit: str, units: Units) -> None:
    """Name an axis whose data are in our `unit`, and put its ticks at round numbers of the unit shown."""
    axis.set_label_text(f"{name} ({units.symbol(unit)})")
    if (scale := units.value(1.0, unit)) != 1:
        axis.set_major_locator(_RoundInOtherUnits(scale))
        axis.set_major_formatter(lambda tick, _: units.number(tick, unit, 10).replace("-", "−"))


def count_axis(axes: Axes, name: str, counts: Sequence[int]) -> None:
    """A logarithmic x axis for the sizes of a series of meshes."""
    axes.set(xscale="log", xlabel=name, xlim=(min(counts) / 1.6, max(counts) * 1.6))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if max(counts) < 30 * min(counts) else (1, 3)))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def draw_outlines(axes: Axes, mesh: Mesh, units: Units) -> None:
    """The outline and the borders between regions, on true-scale axes."""
    edges = np.sort(mesh.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    owned, counts = np.unique(np.column_stack([edges, mesh.regions.repeat(3)]), axis=0, return_counts=True)
    borders = mesh.points[owned[counts == 1, :2]]
    axes.add_collection(LineCollection(list(borders), colors=GREY, linewidths=0.5, zorder=2))
    axes.add_collection(edge_lines(mesh, mesh.outline(), colors=INK, linewidths=0.9, zorder=3))
    label_axis(axes.xaxis, "x", "m", units)
    label_axis(axes.yaxis, "y", "m", units)
    axes.set_aspect("equal")
    axes.grid(False)
    axes.autoscale_view()


def edge_lines(mesh: Mesh, edges: np.ndarray, **style: Any) -> LineCollection:
    return LineCollection(list(mesh.points[edges[:, [0, 2, 1]]]), capstyle="round", **style)


def triangles_of(mesh: Mesh) -> Triangulation:
    return Triangulation(mesh.points[:, 0], mesh.points[:, 1], mesh.triangles[:, :3])

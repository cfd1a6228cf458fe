"""Drawing the shear-strength charts."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from rocklode.presentation.figures import GREY, new_figure

if TYPE_CHECKING:
    from rocklode.rock_masses.charts import Charts

LABELS = {"strength_ratio": "σci/(γH)", "gsi": "GSI", "mi": "mi", "disturbance": "D"}
#: For each horizontal axis: what changes from panel to panel, and from curve to curve.
LAYOUTS = {
    "strength_ratio": ("mi", "gsi"),
    "gsi": ("strength_ratio", "mi"),
    "disturbance": ("strength_ratio", "gsi"),
}


def plot_chart(charts: Charts, along: str) -> Figure:
    """c/σci above and φ below, against the strength ratio, GSI or the disturbance."""
    panel_key, curve_key = LAYOUTS[along]
    points, fixed = charts.curves(along), f"D = {charts.disturbance:g}"
    if along == "disturbance":
        mi = charts.mi[len(charts.mi) // 2]
        points, fixed = [point for point in points if point.mi == mi], f"mi = {mi:g}"
    panels = getattr(charts, panel_key)
    with new_figure(max(3.1 * len(panels) + 1.3, 6.5), 7) as figure:
        grid = figure.subplots(2, len(panels), sharex=True, sharey="row", squeeze=False)
        for panel, (upper, lower) in zip(panels, grid.T, strict=True):
            for value in getattr(charts, curve_key):
                curve = [
                    p for p in points if (getattr(p, panel_key), getattr(p, curve_key)) == (panel, value)
                ]
                x = [getattr(point, along) for point in curve]
                upper.plot(x, [point.cohesion_ratio for point in curve], label=f"{value:g}")
                lower.plot(x, [point.friction_angle for point in curve])
            upper.set(title=f"{LABELS[panel_key]} = {panel:g}", yscale="log", xmargin=0)
            lower.set(
                xlabel=LABELS[along], xscale="log" if along == "strength_ratio" else "linear", xmargin=0
            )
            if along == "gsi":
                _mark_switch(upper, charts.switch_point(panel))
        _label_decades(grid[0, 0].yaxis, (1, 2, 5))
        if along == "strength_ratio":
            _label_decades(grid[0, 0].xaxis, (1,))
        for axes in grid.flat:
            axes.grid(which="minor", color="#F1F1F1")
        grid[0, 0].set_ylabel("c/σci")
        grid[1, 0].set(ylabel="φ (degrees)", ylim=(0, None))
        figure.legend(
            *grid[0, 0].get_legend_handles_labels(), title=LABELS[curve_key], loc="outside right center"
        )
        figure.suptitle(f"Equivalent cohesion and friction angle for {fixed}\n{charts.title}", size="medium")
    return figure


def plot_switch_points(charts: Charts) -> Figure:
    ratios, gsi = np.array(charts.switch_curve(), dtype=float).T
    low, high = charts.mi[0], charts.mi[-1]
    with new_figure(6.5, 4.5) as figure:
        axes = figure.add_subplot(xscale="log", xlim=(1, 100), ylim=(0, 100), xlabel="σci/(γH)", ylabel="GSI")
        axes.plot(ratios, gsi)
        axes.fill_between(ratios, gsi, 100, alpha=0.12)
        if np.isfinite(gsi).any():
            axes.text(95, 96, f"mi = {high:g} gives less\ncohesion than mi = {low:g}", ha="right", va="top")
        axes.text(1.1, 4, f"mi = {high:g} gives more cohesion than mi = {low:g}")
        _label_decades(axes.xaxis, (1, 2, 5))
        axes.set_title(f"Switch points for D = {charts.disturbance:g}; {charts.title}")
    return figure


def _mark_switch(axes: Axes, gsi: float | None) -> None:
    if gsi is not None:
        axes.axvline(gsi, color=GREY, ls=":", lw=1)
        axes.text(
            gsi - 1,
            0.02,
            f"switch at {gsi:.0f}",
            transform=axes.get_xaxis_transform(),
            ha="right",
            color=GREY,
        )


def _label_decades(axis: Axis, steps: tuple[int, ...]) -> None:
    axis.set_major_locator(LogLocator(subs=steps, numticks=30))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())

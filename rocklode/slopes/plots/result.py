"""The mechanism, the confinement along the failure surface, and the convergence."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fem_driver import SlopeResult
from fem_driver.core.checks import check_kind
from rocklode.presentation.figures import BLUE, COLOURS, GREY, INK, RED, new_figure
from rocklode.presentation.unit_systems import Units
from rocklode.slopes.assessment import Assessment, factor_text, stress_text
from rocklode.slopes.inputs import heading
from rocklode.slopes.plots.axes import count_axis, label_axis
from rocklode.slopes.plots.bounds import draw_bounds
from rocklode.slopes.plots.mechanism import draw_mechanism, mechanism_height, parts_of, peak_of
from rocklode.slopes.plots.model import WIDTH, wrapped
from rocklode.slopes.structures import ROCK


def plot_result(assessment: Assessment | SlopeResult) -> Figure:
    """Draw the mechanism, σ3 along the failure surface, and the convergence or the bounds, as in result.png.

    Args:
        assessment: what `run_case` or `analyse_slope` returned. The first also shows the case's title, loads
            and units, and Bishop's circle.

    Returns:
        A matplotlib figure: call its `savefig`, or end a notebook's cell with it.

    Raises:
        InputError: for anything else.

    >>> from rocklode import example_path, read_case
    >>> figure = plot_result(read_case(example_path("hoek-brown")).analyse())
    >>> figure.savefig("result.png")
    """
    check_kind("the argument of plot_result", assessment, Assessment, SlopeResult)
    result, case = parts_of(assessment)
    with new_figure(WIDTH, mechanism_height(assessment) + 3.3) as figure:
        figure.suptitle(wrapped(heading(case)) if case else "Slope stability", weight="bold")
        rows = figure.add_gridspec(2, 1, height_ratios=[mechanism_height(assessment), 2.9])
        upper, lower = map(figure.add_subfigure, (rows[0], rows[1]))
        draw_mechanism(upper.add_subplot(), assessment)
        left, right = lower.subplots(1, 2, gridspec_kw={"wspace": 0.06})
        _draw_confinement(left, result, case.shown if case else Units())
        if result.bounds and result.bounds.width is not None:
            draw_bounds(right, result.bounds)
        else:
            _draw_convergence(right, result)
    return figure


def plot_confinement(result: SlopeResult, units: Units) -> Figure:
    with new_figure(WIDTH, 2.9) as figure:
        _draw_confinement(figure.add_subplot(), result, units)
    return figure


def plot_convergence(result: SlopeResult) -> Figure:
    with new_figure(WIDTH, 2.6) as figure:
        _draw_convergence(figure.add_subplot(), result)
    return figure


def _draw_confinement(axes: Axes, result: SlopeResult, units: Units) -> None:
    stresses, peak = result.surface_stresses, peak_of(result)
    distance, sigma3 = stresses.distance, stresses.sigma3
    is_on_plane = np.array(stresses.modes) != ROCK
    colours = itertools.cycle(colour for colour in COLOURS if colour != RED)
    for name, colour in zip(dict.fromkeys(stresses.regions), colours, strict=False):
        inside = stresses.counted & (np.array(stresses.regions) == name)
        label = f" {name}" if len(set(stresses.regions)) > 1 and inside.any() else None
        axes.plot(
            distance, np.where(_widened(inside) & stresses.counted, sigma3, np.nan), color=colour, label=label
        )
    if not stresses.counted.all():
        left_out = np.where(_widened(~stresses.counted), sigma3, np.nan)
        off_rock = is_on_plane.any() and not stresses.counted[is_on_plane].any()
        place = "not in rock, or near a corner" if off_rock else "near a corner"
        axes.plot(distance, left_out, ":", color=GREY, label=f" {place}: left out")
    axes.axhline(result.sigma3_max, color=RED, lw=0.8, ls="--")
    axes.plot(distance[peak], sigma3[peak], "o", mfc="white", mec=INK, ms=6, clip_on=False, zorder=3)
    # The singular stress at a toe may leave the plot.
    low = min(sigma3[stresses.counted].min(initial=0), result.sigma3_max)
    on_planes = sigma3[is_on_plane]
    high = max(result.sigma3_max, np.quantile(on_planes, 0.9) if len(on_planes) else -np.inf)
    span = max(high - low, 1e-9)
    label_axis(axes.xaxis, "distance from the lower end", "m", units)
    label_axis(axes.yaxis, "σ3", "MPa", units)
    axes.set_xlim(0, distance[-1])
    axes.set_ylim(low - 0.05 * span, high + 0.45 * span)
    axes.set_title(f"Along the surface, σ3max = {stress_text(result.sigma3_max, units)}")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="upper right", ncols=2, fontsize=7, columnspacing=1, handlelength=1.4, handletextpad=0.2
        )


def _widened(mask: np.ndarray) -> np.ndarray:
    """With the neighbours, so that stretches of a line meet."""
    return mask | np.r_[mask[1:], False] | np.r_[False, mask[:-1]]


def _draw_convergence(axes: Axes, result: SlopeResult) -> None:
    factor, unknowns = result.factor_of_safety, [level.unknowns for level in result.levels]
    axes.plot(
        unknowns, [level.factor_of_safety for level in result.levels], "o-", color=BLUE, label="each mesh"
    )
    axes.axhline(factor, color=RED, lw=1, label=f"result, {factor_text(factor)}")
    if (error := result.error_estimate) is not None:
        axes.axhspan(
            factor * (1 - error), factor * (1 + error), color=RED, alpha=0.13, lw=0, label="estimated error"
        )
    axes.set(ylabel="factor of safety", title="Convergence")
    count_axis(axes, "unknowns", unknowns)
    axes.legend(loc="upper right")

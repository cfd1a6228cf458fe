"""The mechanism, the confinement along the failure surface, and the convergence."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from fem_driver import SlopeResult
from fem_driver.core.checks import check_kind
from rocklode.cases import Case
from rocklode.presentation.figures import BLUE, COLOURS, GREEN, GREY, INK, RED, new_figure
from rocklode.presentation.unit_systems import Units
from rocklode.slopes.assessment import Assessment, factor_text, stress_text
from rocklode.slopes.inputs import heading
from rocklode.slopes.plots.axes import count_axis, label_axis
from rocklode.slopes.plots.bounds import draw_bounds
from rocklode.slopes.plots.model import WIDTH, arrow_length, draw_loads, draw_outlines, draw_water, wrapped

SHEARING = LinearSegmentedColormap.from_list("shearing", ["#F3F0E8", "#FBD98B", "#F08C3C", "#C62D1F"])
RATE_RANGE = 100  # between the ends of the colour scale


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
    result, case = _parts(assessment)
    with new_figure(WIDTH, _mechanism_height(assessment) + 3.3) as figure:
        figure.suptitle(wrapped(heading(case)) if case else "Slope stability", weight="bold")
        rows = figure.add_gridspec(2, 1, height_ratios=[_mechanism_height(assessment), 2.9])
        upper, lower = map(figure.add_subfigure, (rows[0], rows[1]))
        _draw_mechanism(upper.add_subplot(), assessment)
        left, right = lower.subplots(1, 2, gridspec_kw={"wspace": 0.06})
        _draw_confinement(left, result, case.shown if case else Units())
        if result.bounds and result.bounds.width is not None:
            draw_bounds(right, result.bounds)
        else:
            _draw_convergence(right, result)
    return figure


def plot_mechanism(assessment: Assessment) -> Figure:
    with new_figure(WIDTH, _mechanism_height(assessment)) as figure:
        _draw_mechanism(figure.add_subplot(), assessment)
    return figure


def plot_confinement(result: SlopeResult, units: Units) -> Figure:
    with new_figure(WIDTH, 2.9) as figure:
        _draw_confinement(figure.add_subplot(), result, units)
    return figure


def plot_convergence(result: SlopeResult) -> Figure:
    with new_figure(WIDTH, 2.6) as figure:
        _draw_convergence(figure.add_subplot(), result)
    return figure


def _parts(found: Assessment | SlopeResult) -> tuple[SlopeResult, Case | None]:
    return (found.result, found.case) if isinstance(found, Assessment) else (found, None)


def window(assessment: Assessment | SlopeResult) -> tuple[np.ndarray, np.ndarray]:
    """The lower left and upper right of a view around the face and the failure surface."""
    result, case = _parts(assessment)
    arrows = np.array([0, 1.2 * arrow_length(case) if case else 0])
    points = np.vstack([result.failure_surface, result.section.toe, result.section.crest])
    size = np.ptp(points, axis=0)
    margin = np.array([max(0.2 * size[0], 1.35 * size[1] - size[0] / 2), 0.1 * size.max()])
    model, air = result.fields.mesh.points, np.array([0.01, 0.08]) * size.max()
    low = np.maximum(points.min(axis=0) - margin, model.min(axis=0) - air[0])
    return low, np.minimum(points.max(axis=0) + margin, model.max(axis=0) + air) + arrows


def _mechanism_height(assessment: Assessment | SlopeResult) -> float:
    low, high = window(assessment)
    width, height = high - low
    return min(6.5 * height / width, 4.2) + 1.1


def _peak(result: SlopeResult) -> int:
    """The point of the surface that gives σ3max."""
    stresses = result.surface_stresses
    counted = stresses.counted | (not stresses.counted.any())
    return int(np.argmin(np.where(counted, np.abs(stresses.sigma3 - result.sigma3_max), np.inf)))


def _draw_mechanism(axes: Axes, assessment: Assessment | SlopeResult) -> None:
    result, case = _parts(assessment)
    mesh, rate = result.fields.mesh, result.fields.shear_strain_rate
    # The rate is singular at a toe, so the scale ends at a value that is typical of the band.
    top = max(np.quantile(rate[mesh.locate(result.failure_surface)[0]], 0.8), 1e-12)
    shown = np.clip(rate / top, 1 / RATE_RANGE, 1)
    triangles = Triangulation(mesh.points[:, 0], mesh.points[:, 1], mesh.triangles[:, :3])
    field = axes.tripcolor(triangles, facecolors=shown, cmap=SHEARING, norm=LogNorm(1 / RATE_RANGE, 1))
    bar = axes.figure.colorbar(field, axes.inset_axes((1.02, 0.05, 0.02, 0.9)), format="{x:g}")
    bar.set_label("relative shear strain rate")
    draw_outlines(axes, mesh, case.shown if case else Units())
    axes.plot(*result.failure_surface.T, color=INK, lw=1.3, label="failure surface", zorder=5)
    axes.plot(
        *result.failure_surface[_peak(result)], "o", mfc="white", mec=INK, ms=6, label="σ3max", zorder=6
    )
    if isinstance(assessment, Assessment) and not isinstance(assessment.bishop, str):
        label = f"Bishop's circle, F = {factor_text(assessment.bishop.factor_of_safety)}"
        axes.plot(*assessment.bishop.surface.T, "--", color=GREEN, lw=1.1, label=label, zorder=4)
    if len(mesh.region_names) > 1:
        axes.plot([], [], color=GREY, lw=0.5, label="border of a region")
    if case:
        draw_water(axes, case)
        draw_loads(axes, case)
    low, high = window(assessment)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_title(
        f"Mechanism at a factor of safety of {factor_text(result.factor_of_safety)} ({result.reduction})"
    )
    axes.figure.legend(loc="outside lower center", ncols=4)


def _draw_confinement(axes: Axes, result: SlopeResult, units: Units) -> None:
    stresses, peak = result.surface_stresses, _peak(result)
    distance, sigma3 = stresses.distance, stresses.sigma3
    colours = itertools.cycle(colour for colour in COLOURS if colour != RED)
    for name, colour in zip(dict.fromkeys(stresses.regions), colours, strict=False):
        inside = stresses.counted & (np.array(stresses.regions) == name)
        label = f" {name}" if len(set(stresses.regions)) > 1 and inside.any() else None
        axes.plot(
            distance, np.where(_widened(inside) & stresses.counted, sigma3, np.nan), color=colour, label=label
        )
    if not stresses.counted.all():
        left_out = np.where(_widened(~stresses.counted), sigma3, np.nan)
        axes.plot(distance, left_out, ":", color=GREY, label=" near a corner: left out")
    axes.axhline(result.sigma3_max, color=RED, lw=0.8, ls="--")
    axes.plot(distance[peak], sigma3[peak], "o", mfc="white", mec=INK, ms=6, clip_on=False, zorder=3)
    # The singular stress at a toe may leave the plot.
    low = min(sigma3[stresses.counted].min(initial=0), result.sigma3_max)
    span = max(result.sigma3_max - low, 1e-9)
    label_axis(axes.xaxis, "distance from the lower end", "m", units)
    label_axis(axes.yaxis, "σ3", "MPa", units)
    axes.set_xlim(0, distance[-1])
    axes.set_ylim(low - 0.05 * span, result.sigma3_max + 0.45 * span)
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

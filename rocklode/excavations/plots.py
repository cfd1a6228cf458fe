"""The stages on their sections, the movement of named points, and the factor against movement."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fem_driver.excavation.results import ReductionResult, StageResult
from meshes import Mesh
from rocklode.cases import Case
from rocklode.excavations.files import by_element
from rocklode.excavations.outcome import ExcavatedCase, limit_factors, mesh_names, movement_unit
from rocklode.presentation.figures import BLUE, COLOURS, GREY, INK, RED, new_figure
from rocklode.slopes.plots.axes import draw_outlines, label_axis, triangles_of
from rocklode.slopes.plots.layers.bolts import BOLT
from rocklode.slopes.plots.layers.structures import FAULT
from rocklode.slopes.plots.mechanism import draw_shearing
from rocklode.slopes.plots.model import WIDTH

MAX_STAGES, MAX_POINTS = 8, len(COLOURS)  # that are drawn
ROCK, SOFTENED = "#EFEBE4", "#3B0F0F"
STRAIN_RANGE = 1000


def plot_stages(found: ExcavatedCase) -> Figure:
    """A row for each stage, or for an even choice that ends with the last. All share their scales."""
    case, every = found.case, found.result.stages
    stages = every[:: -math.ceil(len(every) / MAX_STAGES)][::-1]
    (small, scale), (low, high) = movement_unit(case), _view(case, stages[0].fields.mesh)
    largest = scale * max(stage.max_displacement for stage in stages)
    strain = max(max(by_element(stage.fields.plastic_strain).max() for stage in stages), 1e-9)
    scales = {
        f"movement ({small})": ScalarMappable(Normalize(0, largest), "viridis"),
        "plastic strain": ScalarMappable(LogNorm(strain / STRAIN_RANGE, strain, clip=True), "YlOrRd"),
        "(σ2 − σ3)/(σ1 − σ3)": ScalarMappable(Normalize(0, 1), "PuBu"),
    }
    width, height = high - low
    with new_figure(WIDTH, 1.1 + len(stages) * (0.3 + min(2.3 * height / width, 2.3))) as figure:
        grid = figure.subplots(len(stages), 3, sharex=True, sharey=True, squeeze=False)
        for stage, row in zip(stages, grid, strict=True):
            _draw_stage(row, stage, list(scales.values()), scale)
            row[0].set_title(
                f"{stage.name.capitalize()}, floor at {case.shown.span(round(stage.floor, 1))}", size=9
            )
            for axes in row:
                draw_outlines(axes, stage.fields.mesh, case.shown)
                axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
                axes.tick_params(labelsize=7)
                axes.label_outer()
        for (label, colours), column in zip(scales.items(), grid.T, strict=True):
            figure.colorbar(colours, ax=list(column), location="bottom", label=label, fraction=0.03, pad=0.02)
    return figure


def _draw_stage(row: Sequence[Axes], stage: StageResult, scales: list[ScalarMappable], scale: float) -> None:
    fields, (moved, yielded, sigma2) = stage.fields, row
    corners = fields.mesh.points[fields.mesh.triangles[:, :3]]
    size = scale * np.hypot(*fields.displacement.T)
    field = moved.tripcolor(triangles_of(fields.mesh), size, shading="gouraud", cmap=scales[0].cmap)
    field.set_norm(scales[0].norm)
    strain = by_element(fields.plastic_strain)
    for axes, shown, colours in (
        (yielded, corners, ROCK),
        (yielded, corners[strain > 0], scales[1].to_rgba(strain[strain > 0])),
        (yielded, corners[by_element(fields.softening >= 1) > 0.5], SOFTENED),
        (sigma2, corners, scales[2].to_rgba(by_element(fields.sigma2_ratio))),
    ):
        axes.add_collection(PolyCollection(list(shown), facecolors=colours, lw=0, antialiased=False))
    yielded.add_collection(LineCollection(list(fields.slipped), colors=FAULT, lw=1.2, zorder=4))
    yielded.add_collection(
        LineCollection([(b.head, b.tip) for b in stage.bolts], colors=BOLT, lw=0.6, zorder=4)
    )


def plot_points(found: ExcavatedCase) -> Figure:
    small, scale = movement_unit(found.case)
    stages, first = found.result.stages, [(0.0, 0.0)]
    with new_figure(WIDTH, 3.0) as figure:
        across, upwards = figure.subplots(1, 2)
        for name in [*found.result.points][:MAX_POINTS]:
            x, y = scale * np.array(first + [stage.points[name] or (np.nan, np.nan) for stage in stages]).T
            across.plot(x, "o-", label=f" {name:.30}")
            upwards.plot(y, "o-")
        for axes, part in ((across, "x"), (upwards, "y")):
            axes.set(xlabel="stage", ylabel=f"movement along {part} ({small})")
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        figure.legend(loc="outside lower center", ncols=4)
    return figure


def plot_curves(case: Case, reduction: ReductionResult) -> Figure:
    small, scale = movement_unit(case)
    with new_figure(WIDTH, 3.6) as figure:
        axes = figure.add_subplot()
        for name, curve, colour in zip(
            mesh_names(reduction)[::-1], reduction.curves[::-1], (RED, BLUE), strict=False
        ):
            label = f"{name}, {curve.factor_of_safety:.3f}"
            axes.plot(scale * curve.displacement, curve.factor, "o-", ms=3, color=colour, label=label)
        for (name, factor), style in zip(limit_factors(reduction), ("--", ":", "-."), strict=False):
            axes.axhline(factor, color=GREY, ls=style, lw=1.1, label=f"{name}, {factor:.3f}")
        axes.set(xlabel=f"largest movement since the reduction began ({small})", ylabel="factor F")
        figure.legend(loc="outside lower center", ncols=3)
    return figure


def plot_slide(case: Case, reduction: ReductionResult) -> Figure:
    mesh, surface = reduction.mesh, reduction.failure_surface
    low, high = _view(case, mesh, surface)
    with new_figure(WIDTH, 0.9 + min(6 * (high - low)[1] / (high - low)[0], 4)) as figure:
        axes = figure.add_subplot()
        draw_shearing(axes, mesh, reduction.shear_strain_rate)
        axes.triplot(triangles_of(mesh), color=GREY, lw=0.15)
        axes.plot(*surface.T, color=INK, lw=1.3)
        draw_outlines(axes, mesh, case.shown)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    return figure


def plot_bolts(found: ExcavatedCase) -> Figure:
    """The greatest force in each bolt, or in an even choice of them, stage by stage."""
    stages = found.result.stages
    forces = [{bolt.label: bolt.force.max() for bolt in stage.bolts} for stage in stages]
    with new_figure(WIDTH, 3.2) as figure:
        axes = figure.add_subplot()
        for label in [*forces[-1]][:: math.ceil(len(forces[-1]) / MAX_POINTS)]:
            axes.plot(
                range(1, len(stages) + 1), [each.get(label, np.nan) for each in forces], "o-", label=label
            )
        axes.set_xlabel("stage")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        label_axis(axes.yaxis, "greatest tension", "kN", found.case.shown)
        figure.legend(loc="outside lower center", ncols=4)
    return figure


def _view(case: Case, mesh: Mesh, *others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lower left and upper right of the ground round the face."""
    section, (first, last) = case.section, (mesh.points.min(axis=0), mesh.points.max(axis=0))
    points = np.vstack([section.face if section.height else mesh.points, *others])
    reach = section.scale * np.array([0.8, 0.5])
    low, high = np.maximum(points.min(axis=0) - reach, first), np.minimum(points.max(axis=0) + reach, last)
    return low, np.array([high[0], last[1] + 0.04 * section.scale])

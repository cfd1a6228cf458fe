"""The collapse mechanism on its section: where the ground shears, and how it moves."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure

from fem_driver import SlopeResult
from fem_driver.post.result import Fields
from meshes import Mesh
from rocklode.cases import Case
from rocklode.presentation.figures import GREEN, INK, new_figure
from rocklode.presentation.unit_systems import Units
from rocklode.slopes.assessment import Assessment, factor_text
from rocklode.slopes.inputs import unreduced
from rocklode.slopes.plots import model
from rocklode.slopes.plots.axes import draw_outlines, triangles_of
from rocklode.slopes.plots.layers.bolts import draw_bolts
from rocklode.slopes.plots.layers.loads import arrow_length, draw_loads
from rocklode.slopes.plots.layers.structures import FAULT, draw_faults, draw_joints
from rocklode.slopes.plots.model import MAX_LEGEND, WIDTH
from rocklode.slopes.plots.water import draw_water
from rocklode.slopes.structures import ROCK

#: Clear at its low end, so that the regions show through where nothing shears.
SHEARING = LinearSegmentedColormap.from_list("shearing", ["#FDE9B000", "#FBCF6BD0", "#F08C3C", "#C62D1F"])
RATE_RANGE = 100  # between the ends of the colour scale
TINT = 0.55
ARROWS, ARROW = 40, "#1F3A5F"
STILL = 0.1  # of the typical speed; slower ground gets no arrow


def plot_mechanism(assessment: Assessment) -> Figure:
    with new_figure(WIDTH, mechanism_height(assessment)) as figure:
        draw_mechanism(figure.add_subplot(), assessment)
    return figure


def parts_of(found: Assessment | SlopeResult) -> tuple[SlopeResult, Case | None]:
    return (found.result, found.case) if isinstance(found, Assessment) else (found, None)


def window(assessment: Assessment | SlopeResult) -> tuple[np.ndarray, np.ndarray]:
    """The lower left and upper right of a view around the face and the failure surface."""
    result, case = parts_of(assessment)
    arrows = np.array([0, 1.2 * arrow_length(case) if case else 0])
    face = [result.section.toe, result.section.crest] * bool(result.section.height)
    points = np.vstack([result.failure_surface, *face, *(bolt.tip for bolt in result.bolts)])
    size = np.ptp(points, axis=0)
    margin = np.array([max(0.2 * size[0], 1.35 * size[1] - size[0] / 2), 0.1 * size.max()])
    model, air = result.fields.mesh.points, np.array([0.01, 0.08]) * size.max()
    low = np.maximum(points.min(axis=0) - margin, model.min(axis=0) - air[0])
    return low, np.minimum(points.max(axis=0) + margin, model.max(axis=0) + air) + arrows


def mechanism_height(assessment: Assessment | SlopeResult) -> float:
    low, high = window(assessment)
    width, height = high - low
    legend_rows = min(len(parts_of(assessment)[0].fields.mesh.region_names), MAX_LEGEND) / 4
    return min(6.5 * height / width, 4.2) + 1.3 + 0.2 * legend_rows


def peak_of(result: SlopeResult) -> int:
    """The point of the surface that gives σ3max."""
    stresses = result.surface_stresses
    counted = stresses.counted | (not stresses.counted.any())
    return int(np.argmin(np.where(counted, np.abs(stresses.sigma3 - result.sigma3_max), np.inf)))


def draw_mechanism(axes: Axes, assessment: Assessment | SlopeResult) -> None:
    result, case = parts_of(assessment)
    mesh, (low, high) = case.mesh if case else result.fields.mesh, window(assessment)
    names, kept = ([*case.regions], unreduced(case)) if case else (mesh.region_names, ())
    patches = model.fill_regions(axes, mesh, names, kept, TINT)
    draw_shearing(axes, result.fields.mesh, relative_rate(result))
    draw_outlines(axes, mesh, case.shown if case else Units())
    _draw_surface(axes, result)
    _draw_movement(axes, result.fields, high[0] - low[0])
    if isinstance(assessment, Assessment) and not isinstance(assessment.bishop, str):
        label = f"Bishop's circle, F = {factor_text(assessment.bishop.factor_of_safety)}"
        axes.plot(*assessment.bishop.surface.T, "--", color=GREEN, lw=1.1, label=label, zorder=4)
    if case:
        draw_joints(axes, case, high[0] - low[0])
        draw_faults(axes, case)
        draw_bolts(axes, case)
        draw_water(axes, case)
        draw_loads(axes, case)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_title(
        f"Mechanism at a factor of safety of {factor_text(result.factor_of_safety)} ({result.reduction})"
    )
    model.add_legend(axes, patches)


def movement(fields: Fields, width: float) -> tuple[np.ndarray, np.ndarray]:
    """Points on a grid over the ground that moves, and an arrow in m at each. `width` is that of the view."""
    mesh, areas = fields.mesh, fields.mesh.areas
    speeds = np.hypot(*fields.velocity[mesh.triangles[:, 3:]].mean(axis=1).T)
    # The greatest speed may be that of a sliver at the toe.
    typical = np.quantile(speeds, 0.8, weights=areas * speeds**2, method="inverted_cdf")
    is_moving = speeds > STILL * typical
    corners = mesh.points[mesh.triangles[is_moving, :3]]
    step = max(math.sqrt(areas[is_moving].sum() / ARROWS), width / 40)
    middle = np.average(corners.mean(axis=1), axis=0, weights=areas[is_moving])
    first, last = (
        np.ceil((end - middle) / step) for end in (corners.min(axis=(0, 1)), corners.max(axis=(0, 1)))
    )
    points = middle + step * np.mgrid[first[0] : last[0], first[1] : last[1]].reshape(2, -1).T
    points = points[mesh.contains(points)]
    arrows = mesh.interpolate(fields.velocity, points) / typical
    lengths = np.hypot(*arrows.T)
    return points[lengths > STILL], (0.8 * step * arrows / lengths.clip(min=1)[:, None])[lengths > STILL]


def _draw_movement(axes: Axes, fields: Fields, width: float) -> None:
    points, arrows = movement(fields, width)
    axes.quiver(
        *points.T,
        *arrows.T,
        angles="xy",
        scale_units="xy",
        scale=1,
        color=ARROW,
        width=0.0022,
        headwidth=4,
        pivot="middle",
        zorder=4.5,
    )
    axes.plot([], [], color=ARROW, lw=0.9, marker="<", ms=3.5, label="movement")


def draw_shearing(axes: Axes, mesh: Mesh, rate: np.ndarray) -> None:
    """Each element's shear strain rate, on a scale that ends at 1."""
    shown = np.clip(rate, 1 / RATE_RANGE, 1)
    field = axes.tripcolor(
        triangles_of(mesh), facecolors=shown, cmap=SHEARING, norm=LogNorm(1 / RATE_RANGE, 1)
    )
    field.set_alpha(None)  # the colour map's own
    bar = axes.figure.colorbar(field, axes.inset_axes((1.02, 0.05, 0.02, 0.9)), format="{x:g}")
    bar.set_label("relative shear strain rate")


def relative_rate(result: SlopeResult) -> np.ndarray:
    """The shear strain rate is singular at a toe, so it is taken over a value that is typical of the band."""
    mesh, rate = result.fields.mesh, result.fields.shear_strain_rate
    return rate / max(np.quantile(rate[mesh.locate(result.failure_surface)[0]], 0.8), 1e-12)


def _draw_surface(axes: Axes, result: SlopeResult) -> None:
    """Where it runs along joints or a fault, it has a broad band behind it."""
    surface = result.failure_surface
    kinds = np.array(
        [mode.partition(" ")[0] for mode in result.surface_stresses.modes] or [ROCK] * len(surface)
    )
    axes.plot(*surface.T, color=INK, lw=1.3, label="failure surface", zorder=5)
    for kind, colour, label in (
        ("joints", "#00B3C6", "fails on joints"),
        ("fault", FAULT, "fails on a fault"),
    ):
        if (kinds == kind).any():
            part = np.where((kinds == kind)[:, None], surface, np.nan)
            axes.plot(*part.T, color=colour, lw=5, alpha=0.55, label=label, zorder=4.8)
    axes.plot(*surface[peak_of(result)], "o", mfc="white", mec=INK, ms=6, label="σ3max", zorder=6)

"""Pictures of a yield criterion: the π-plane, the meridians, and σ1 against σ2."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from constitutive import Criterion, Material, Parameter
from rocklode.errors import InputError
from rocklode.material_points.joint_plots import draw_joints

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_CRITERIA = 8  # as many as there are colours
SIGMA3_MAX = Parameter("largest confining stress", "MPa", above=0, below=1e9)


class Outline:
    """Curves on a criterion's surface, convex or not, with its cut-off. NaN marks where it is open."""

    def __init__(self, rock: Criterion | Material) -> None:
        from constitutive.plasticity.surface import Surface

        material = rock if isinstance(rock, Material) else Material(rock)
        self._surface = Surface(material.criterion)
        given = math.inf if material.tensile_strength is None else material.tensile_strength
        self.cut_off = min(self._surface.apex_tension, given)

    def radius(self, mean: Any, theta: Any) -> np.ndarray:
        """q = √(3 J2) at each mean stress and Lode angle."""
        mean, theta = np.broadcast_arrays(np.atleast_1d(mean), theta)
        directions = 2 / 3 * np.cos(theta[:, None] + np.array([0, -2, 2]) * math.pi / 3)
        on_surface = self._surface.shoot(mean[:, None], directions)
        return _finite(np.minimum(on_surface, (mean + self.cut_off) / -directions[:, 2]))

    def strengths(self, sigma3: float) -> tuple[np.ndarray, np.ndarray]:
        """σ2 and σ1 at failure, from triaxial compression to extension."""
        ratio = np.linspace(0, 1, 101)
        rise = _finite(self._surface.shoot([sigma3] * 3, np.column_stack([1 + 0 * ratio, ratio, 0 * ratio])))
        return sigma3 + ratio * rise, sigma3 + rise

    def mean_at_failure(self, sigma3: float) -> float:
        """In triaxial compression."""
        return float(np.nan_to_num(self.strengths(sigma3)[1][0], nan=sigma3) + 2 * sigma3) / 3

    def usual_confinement(self) -> float:
        return _round(max(1.5 * self.mean_at_failure(0.0), self._surface.scale / 4))


def _peaks_and_residuals(rocks: Mapping[str, Criterion | Material]) -> dict[str, Criterion | Material]:
    drawn: dict[str, Criterion | Material] = {}
    for name, rock in rocks.items():
        if isinstance(rock, Material) and rock.softens:
            drawn |= {f"{name}, peak": rock.at_peak(), f"{name}, residual": rock.at_residual()}
        else:
            drawn[name] = rock
    return drawn


def plot_criterion(
    rocks: Criterion | Material | Mapping[str, Criterion | Material], sigma3_max: float | None = None
) -> "Figure":  # noqa: UP037, or `inspect.signature` would look for the name
    """Draw the π-plane, the meridians and σ1 against σ2; and below them, the strength of any joints.

    Args:
        rocks: one criterion or material, drawn at several stress levels; or several by name, compared at one.
            A residual strength is compared with its peak.
        sigma3_max: the highest confining stress, in MPa.

    Returns:
        A matplotlib figure.

    >>> rock = rocklode.Material.from_keys("que", sigma_ci=30, gsi=40, mi=10, n=0.15, young=4000)
    >>> plot_criterion(rock, sigma3_max=10).savefig("surface.png")
    """
    from rocklode.presentation.figures import new_figure

    if not isinstance(rocks, Mapping):
        rocks = {(rocks.criterion if isinstance(rocks, Material) else rocks).name: rocks}
    rocks = _peaks_and_residuals(rocks)
    if not 1 <= len(rocks) <= MAX_CRITERIA:
        raise InputError(
            f"a plot takes from 1 to {MAX_CRITERIA} criteria or residual strengths, not {len(rocks)}"
        )
    outlines = {name: Outline(rock) for name, rock in rocks.items()}
    first = next(iter(outlines.values()))
    top = first.usual_confinement() if sigma3_max is None else SIGMA3_MAX.checked("sigma3_max", sigma3_max)
    levels = [0.0, _round(top / 4), _round(top / 2), top] if len(outlines) == 1 else [top]
    jointed = any(isinstance(rock, Material) and rock.joints for rock in rocks.values())
    with new_figure(11, 7.6 if jointed else 4.1) as figure:
        grid: Any = figure.add_gridspec(1 + jointed, 1)
        section, meridians, strengths = grid[0].subgridspec(1, 3).subplots()
        if jointed:
            curves, laws = grid[1].subgridspec(1, 2, width_ratios=(3, 2)).subplots()
            draw_joints(curves, laws, rocks, levels)
        for number, (outline, sigma3) in enumerate((o, level) for o in outlines.values() for level in levels):
            style = {"color": f"C{number}", "linestyle": "-" if len(levels) > 1 else ("-", "--")[number % 2]}
            mean = _round(first.mean_at_failure(sigma3))
            section.plot(*_section(outline, mean), label=f"p = {mean:g} MPa", **style)
            strengths.plot(*outline.strengths(sigma3), label=f"σ3 = {sigma3:g} MPa", **style)
        for number, outline in enumerate(outlines.values()):
            _draw_meridians(meridians, outline, 1.2 * mean, number)
        _finish_section(section)
        _finish_strengths(strengths)
        if len(outlines) == 1:
            section.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2)
            strengths.legend(loc="lower right")
            figure.suptitle(
                next(iter(outlines)) + ": the rock between the joints, and the joints" * jointed,
                x=0.01,
                ha="left",
            )
        else:
            section.set_title(f"π-plane at p = {mean:g} MPa")
            strengths.set_title(f"σ1 against σ2 at σ3 = {top:g} MPa")
            figure.legend(section.lines[: len(outlines)], list(outlines), loc="outside upper left", ncols=4)
    return figure


def _section(outline: Outline, mean: float) -> tuple[np.ndarray, np.ndarray]:
    """The whole section, with the σ1 axis upwards."""
    angle = np.radians(np.arange(361))
    radius = outline.radius(mean, np.arccos(np.cos(3 * angle)) / 3)
    return radius * np.sin(angle), radius * np.cos(angle)


def _finish_section(axes: Axes) -> None:
    points = np.vstack([line.get_xydata() for line in axes.lines])
    reach = 1.12 * np.nanmax(np.hypot(*points.T), initial=1e-9)
    for name, angle in zip(("σ1", "σ2", "σ3"), np.radians([0, 120, 240]), strict=True):
        tip = reach * np.array([math.sin(angle), math.cos(angle)])
        axes.plot([0, tip[0]], [0, tip[1]], color="0.6", linewidth=0.7, zorder=1)
        axes.text(1.08 * tip[0], 1.08 * tip[1], name, ha="center", va="center")
    limits = (-1.15 * reach, 1.15 * reach)
    axes.set(aspect="equal", xlim=limits, ylim=limits, xticks=[], ylabel="q = √(3 J2) (MPa)", title="π-plane")
    axes.spines["bottom"].set_visible(False)
    axes.grid(False)


def _draw_meridians(axes: Axes, outline: Outline, highest: float, number: int) -> None:
    width = 2.6 * 0.75**number  # so that curves which coincide all show
    lowest = -min(outline.cut_off, highest)
    mean = lowest + (highest - lowest) * np.linspace(1e-4, 1, 120) ** 2
    for name, theta, dashes in (("compression", 0.0, "-"), ("extension", math.pi / 3, ":")):
        label = None if number else f"triaxial {name}"
        axes.plot(mean, outline.radius(mean, theta), dashes, color=f"C{number}", label=label, lw=width)
    axes.set(xlabel="mean stress p (MPa)", ylabel="q (MPa)", title="Meridians, with the tension cut-off")
    axes.legend(loc="upper left")


def _finish_strengths(axes: Axes) -> None:
    axes.axline((0, 0), slope=1, color="0.6", linewidth=0.7, zorder=1, label="σ1 = σ2")
    axes.set(xlabel="σ2 (MPa)", ylabel="σ1 (MPa)", title="σ1 against σ2")


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, np.nan)


def _round(value: float) -> float:
    return float(f"{value:.2g}")

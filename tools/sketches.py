"""The manual's labelled sketches. `pictures.py` saves them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Polygon

from rocklode.presentation.figures import BLUE, GREY, INK, RED, new_figure

Point = Sequence[float] | np.ndarray
ROCK = "#F1E7CE"
KEY = {"family": "DejaVu Sans Mono", "color": BLUE, "fontsize": 10}


def rock(axes: Axes, ground: Sequence[Point], base: float, title: str) -> Polygon:
    corners = np.array([*ground, (ground[-1][0], base), (ground[0][0], base)])
    outline = Polygon(corners, fc=ROCK, ec=INK, lw=1.3)
    axes.add_patch(outline)
    axes.set(aspect="equal", title=title)
    axes.autoscale_view()
    axes.set_autoscale_on(False)
    axes.axis("off")
    return outline


def arrow(axes: Axes, start: Point, end: Point, style: str = "-|>", colour: str = BLUE) -> None:
    look = {"arrowstyle": style, "color": colour, "lw": 1.2, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (end[0], end[1]), (start[0], start[1]), arrowprops=look, annotation_clip=False)


def label(axes: Axes, x: float, y: float, text: str, side: str = "center", is_key: bool = True) -> None:
    axes.text(x, y, text, ha=side, va="center", **(KEY if is_key else {"color": INK}))


def span(axes: Axes, start: Point, end: Point, key: str, shift: Point, side: str = "center") -> None:
    arrow(axes, start, end, "<|-|>")
    x, y = np.add(start, end) / 2 + shift
    label(axes, x, y, key, side)


def guide(axes: Axes, *points: Point) -> None:
    axes.plot(*np.array(points).T, "--", color=GREY, lw=0.8)


def arc(axes: Axes, centre: Point, radius: float, start: float, end: float) -> None:
    axes.add_patch(
        Arc((centre[0], centre[1]), 2 * radius, 2 * radius, theta1=start, theta2=end, color=BLUE, lw=1.2)
    )


def geometry() -> Figure:
    """The keys of [slope], [benches] and [section]."""
    with new_figure(8.2, 5.6) as figure:
        panels = figure.subplot_mosaic([["slope", "slope"], ["benches", "section"]])
        axes = panels["slope"]
        rock(axes, [(-15, 0), (0, 0), (10, 10), (35, 10)], -7, "[slope]")
        span(axes, (-15, 1.2), (0, 1.2), "front", (0, 1.1))
        span(axes, (10, 11.2), (35, 11.2), "back", (0, 1.1))
        span(axes, (17, 0), (17, 10), "height", (0.6, 0), "left")
        span(axes, (17, -7), (17, 0), "depth", (0.6, 0), "left")
        guide(axes, (0, 0), (19, 0))
        arc(axes, (0, 0), 4, 0, 45)
        label(axes, 4.4, 1.7, "angle", "left")
        axes.plot([0, 10], [0, 10], "o", color=INK, ms=4)
        label(axes, 0, -1.3, "toe, at (0, 0)", is_key=False)
        label(axes, 9.2, 10.2, "crest", "right", is_key=False)
        for end, (x, y), name in (((-11, 7), (-10.3, 7), "x"), ((-14, 10), (-14, 10.9), "y")):
            arrow(axes, (-14, 7), end, colour=INK)
            label(axes, x, y, name, is_key=False)
        axes.set_ylim(-7.5, 13.5)

        axes = panels["benches"]
        rock(axes, [(-6, 0), (0, 0), (3, 6), (8, 6), (11, 12), (16, 12), (19, 18), (30, 18)], -4, "[benches]")
        guide(axes, (0, 0), (19, 0))
        guide(axes, (8, 6), (19, 6))
        span(axes, (17, 0), (17, 6), "height", (0.6, 0), "left")
        span(axes, (11, 13), (16, 13), "berm", (-0.4, 1.2))
        arc(axes, (0, 0), 3, 0, 63.4)
        label(axes, 3.3, 1.9, "angle", "left")
        label(axes, -5, 16, "count = 3", "left")

        axes = panels["section"]
        ground = [(-6, 1), (1, 0), (5, 6), (9, 8), (14, 16), (21, 18), (30, 17)]
        rock(axes, ground, -4, "[section]")
        axes.plot(*np.transpose(ground), "o-", color=BLUE, lw=2)
        axes.plot([-6, 30], [-4, -4], color=BLUE, lw=2)
        label(axes, 10, 13, "ground", "right")
        label(axes, 12, -2.6, "base")
        return figure


def dips() -> Figure:
    """The way that a dip and the other angles of a case file are measured."""
    rising = [(-4, 0), (0, 0), (5, 8), (14, 8)]
    falling = [(10 - x, y) for x, y in reversed(rising)]
    cases = (
        (rising, -1, 'dips = "out", here also "left"'),
        (rising, 1, 'dips = "in", here also "right"'),
        (falling, 1, 'dips = "out", here also "right"'),
    )
    with new_figure(8.2, 4.6) as figure:
        rows = figure.add_gridspec(2, 1, height_ratios=[1, 1.25])
        upper, lower = map(figure.add_subfigure, (rows[0], rows[1]))
        for axes, (ground, way, title) in zip(upper.subplots(1, 3), cases, strict=True):
            outline = rock(axes, ground, -2.5, title)
            run = np.array([-20, 20])
            for level in np.arange(-14, 22, 1.8):
                bed = (5 + run, level - way * 0.7 * run)
                axes.plot(*bed, color=GREY, lw=0.5)[0].set_clip_path(outline)
            top = np.array([(9 if ground is rising else 1) - 3 * way, 5.5])
            guide(axes, top, top + np.array([6 * way, 0]))
            arrow(axes, top, top + np.array([5.5 * way, -3.85]))
            arc(axes, top, 2.6, *((-35, 0) if way > 0 else (180, 215)))
            axes.text(top[0] + 4.2 * way, 4.3, "dip", ha="center", va="center", **KEY).set_bbox(
                {"fc": ROCK, "ec": "none", "pad": 1}
            )
        _plan(lower.add_subplot(1, 2, 1))
        _other_angles(lower.add_subplot(1, 2, 2))
        return figure


def _plan(axes: Axes) -> None:
    axes.set(aspect="equal", title="Seen from above", xlim=(-13, 13), ylim=(-7, 8))
    axes.axis("off")
    arrow(axes, (0, 0), (0, 6.5), colour=INK)
    label(axes, 0, 7.3, "north", is_key=False)
    for bearing, radius in ((70, 4), (230, 2.2)):
        arrow(
            axes, (0, 0), 8 * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))]), colour=INK
        )
        arc(axes, (0, 0), radius, 90 - bearing, 90)
    label(axes, 8, 2.9, "x axis", "left", is_key=False)
    label(axes, -9.3, -3.4, "the joints go\ndown this way", is_key=False)
    label(axes, 1.8, 4.8, "azimuth", "left")
    label(axes, 1.4, -2.9, "dip_direction", "left")


def _other_angles(axes: Axes) -> None:
    rock(axes, [(-4, 0), (0, 0), (5, 8), (24, 8)], -2.5, "Other angles, each positive as drawn")
    axes.plot([2.5, 11], [4, 0.9], color=RED, lw=2)
    guide(axes, (2.5, 4), (11, 4))
    arc(axes, (2.5, 4), 5.5, -20, 0)
    label(axes, 8.5, 2.9, "inclination", "left")
    label(axes, 6, 1.1, "bolt", is_key=False)
    arrow(axes, (14, 13), (17, 8), colour=RED)
    guide(axes, (14, 13), (14, 8))
    arc(axes, (14, 13), 3, 270, 301)
    label(axes, 13.5, 10.2, "angle", "right")
    label(axes, 16, 11.5, "load", "left", is_key=False)
    axes.set_ylim(-3, 13.5)

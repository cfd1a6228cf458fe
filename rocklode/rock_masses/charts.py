"""Wan, Wei & Shen's (2016) charts, as numbers, text and files."""

import dataclasses
import itertools
import os
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from constitutive.rock_mass.charts import LOWEST_GSI, Chart, ChartPoint
from rocklode.errors import InputError
from rocklode.presentation.console import columns
from rocklode.presentation.formatting import significant
from rocklode.presentation.output import output_folder
from rocklode.presentation.serialise import plain, stamp, write_csv, write_json

FORMAT_VERSION = 1
FORMATS = ("png", "svg", "pdf", "csv")
#: The most panels across a chart, or curves within one.
LIMITS = {"strength_ratio": 4, "gsi": 8, "mi": 6}


@dataclasses.dataclass(frozen=True)
class Charts:
    """c/σci and φ for every combination of the `strength_ratio` σci/(γ H), `gsi` and `mi`.

    >>> make_charts(gsi=[50, 30]).gsi
    (30.0, 50.0)
    """

    chart: Chart
    disturbance: float
    strength_ratio: tuple[float, ...]
    gsi: tuple[float, ...]
    mi: tuple[float, ...]

    def points(self, **swept: Iterable[float]) -> list[ChartPoint]:
        """At the chosen values; a keyword such as gsi=range(10, 101) replaces those of that name."""
        chosen = {key: getattr(self, key) for key in LIMITS} | {"disturbance": (self.disturbance,)}
        return [self.chart.point(*values) for values in itertools.product(*(chosen | swept).values())]

    def curves(self, along: str) -> list[ChartPoint]:
        """The points of the chart whose horizontal axis is "strength_ratio", "gsi" or "disturbance"."""
        low, high = min(0.1, *self.strength_ratio), max(100, *self.strength_ratio)
        sweeps = {
            "strength_ratio": np.geomspace(low, high, 61),
            "gsi": np.arange(LOWEST_GSI, 101.0),
            "disturbance": np.arange(21) / 20,
        }
        return self.points(**{along: sweeps[along].tolist()})

    def switch_point(self, strength_ratio: float) -> float | None:
        """The GSI above which the greatest `mi` gives less cohesion than the least; None if there is none."""
        return self.chart.switch_point(strength_ratio, self.disturbance, (self.mi[0], self.mi[-1]))

    def switch_curve(self) -> list[tuple[float, float | None]]:
        """Strength ratios from 1 to 100, each with its switch point."""
        return [(ratio, self.switch_point(ratio)) for ratio in np.geomspace(1, 100, 41).tolist()]

    @property
    def title(self) -> str:
        """The rule for σ3max, and the slope's angle."""
        angle = "" if self.chart.angle is None else f", at {self.chart.angle:g}°"
        return f"σ3max after {self.chart.found_rule.source}{angle}"

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where the chosen values lie outside the rule's range."""
        return tuple(dict.fromkeys(text for point in self.points() for text in self.chart.warnings(point)))

    def summary(self) -> str:
        """What `rocklode chart` prints."""
        rows: list[Sequence[str]] = [("σci/(γH)", "GSI", *(f"mi = {mi:g}" for mi in self.mi))]
        for place, points in itertools.groupby(self.points(), key=lambda point: point[:2]):
            cells = (f"{significant(p.cohesion_ratio)}, {p.friction_angle:.1f}°" for p in points)
            rows.append((*(f"{value:g}" for value in place), *cells))
        lines = [f"c/σci and φ for D = {self.disturbance:g}; {self.title}", "", columns(rows)]
        lines += [
            f"At σci/(γH) = {ratio:g}, mi = {self.mi[-1]:g} gives less cohesion than "
            f"mi = {self.mi[0]:g} above GSI {gsi:.0f}."
            for ratio in self.strength_ratio
            if (gsi := self.switch_point(ratio)) is not None
        ]
        return "\n".join(lines)

    def as_dict(self) -> dict[str, Any]:
        """What `rocklode chart --json` prints."""
        return {
            **stamp("chart", FORMAT_VERSION),
            **plain(self.chart),
            "disturbance": self.disturbance,
            "points": [point._asdict() for point in self.points()],
            "switch_points": [
                {"strength_ratio": r, "gsi": self.switch_point(r)} for r in self.strength_ratio
            ],
            "warnings": self.warnings,
        }


def make_charts(
    disturbance: float = 0.0,
    *,
    strength_ratio: Iterable[float] = (1, 10),
    gsi: Iterable[float] = (10, 30, 50, 70, 90),
    mi: Iterable[float] = (5, 15, 30),
    rule: str = "hoek-2002",
    angle: float | None = None,
    out: str | os.PathLike[str] | None = None,
    formats: Collection[str] = FORMATS,
) -> Charts:
    """Find the equivalent c/σci and φ of Hoek–Brown slopes, and perhaps draw them.

    Args:
        disturbance: Hoek's factor D, from 0 to 1.
        strength_ratio: values of σci/(γH).
        gsi, mi: values of these.
        rule: the formula for σ3max.
        angle: of the slope, in degrees, for a rule that needs it.
        out: a folder for four charts: against the strength ratio, GSI and D, and of the switch points.
        formats: in which each chart is written.

    Returns:
        The Charts.

    Raises:
        InputError: for a value out of range, too many values, or an unknown rule or format.

    >>> len(make_charts(strength_ratio=[1, 10], gsi=[40], mi=[10]).points())
    2
    """
    chosen = [tuple(sorted({float(value) for value in values})) for values in (strength_ratio, gsi, mi)]
    for (key, limit), values in zip(LIMITS.items(), chosen, strict=True):
        if not 1 <= len(values) <= limit:
            raise InputError(f"a chart takes 1 to {limit} values of {key}, not {len(values)}")
    if unknown := set(formats) - set(FORMATS):
        raise InputError(f"charts are written as {', '.join(FORMATS)}, not {unknown.pop()}")
    charts = Charts(Chart(rule, angle), disturbance, *chosen)
    charts.points()  # refuses values out of range
    if out is not None:
        with output_folder(out) as folder:
            _write(charts, folder, formats)
    return charts


def _write(charts: Charts, folder: Path, formats: Collection[str]) -> None:
    names = {"strength_ratio": "strength-ratio", "gsi": "gsi", "disturbance": "disturbance"}
    has_switch = len(charts.mi) > 1
    write_json(folder / "chart.json", charts.as_dict())
    if "csv" in formats:
        for along, name in names.items():
            write_csv(folder / f"{name}.csv", ChartPoint._fields, charts.curves(along))
        if has_switch:
            write_csv(folder / "switch-points.csv", ["strength_ratio", "gsi"], charts.switch_curve())
    if pictures := [kind for kind in formats if kind != "csv"]:
        from rocklode.presentation.figures import save_figure
        from rocklode.rock_masses.chart_plots import plot_chart, plot_switch_points

        figures = {name: plot_chart(charts, along) for along, name in names.items()}
        figures |= {"switch-points": plot_switch_points(charts)} if has_switch else {}
        for name, figure in figures.items():
            for kind in pictures:
                save_figure(figure, folder / f"{name}.{kind}")
                figure.set_layout_engine("none")  # laying out is the slow part, and once is enough

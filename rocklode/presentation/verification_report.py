"""The findings of `verify` as text, JSON and a self-contained page."""

import datetime
import importlib.metadata
import math
import os
import platform
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rocklode.presentation.console import columns
from rocklode.presentation.output import output_folder
from rocklode.presentation.serialise import plain, stamp, write_json
from verification import Check, Verification
from verification.checks import Curve
from verification.runner import all_cases

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
HEADER = ("Result", "Check", "Expected", "Computed", "Error", "Tolerance", "Source")
PLOTS_PER_ROW = 3


def describe(result: Verification) -> dict[str, Any]:
    """The findings in JSON's terms."""
    checks = [
        {"topic": topic.name, **plain(check), "error": check.error, "passed": check.passed}
        for topic in result.topics
        for check in topic.checks
    ]
    return {
        **stamp("verification", FORMAT_VERSION),
        "passed": result.passed,
        "checks": checks,
        "skipped": plain(result.skipped),
        "cases_left_out": result.left_out,
    }


def summarise(result: Verification) -> str:
    """A table for each topic. The misses are repeated at the end, where the reader is."""
    parts = []
    for topic in result.topics:
        lines = (
            [topic.title, columns([HEADER, *map(cells, topic.checks)], "  ")]
            if topic.checks
            else [topic.title]
        )
        lines += [f"  Note on {check.name}: {check.note}" for check in topic.checks if check.note]
        lines += [f"  Skipped {skipped.name}: {skipped.reason}" for skipped in topic.skipped]
        parts.append("\n".join(lines))
    if result.misses:
        parts.append(
            "Misses\n" + columns(((*cells(check)[1:6], check.note) for check in result.misses), "  ")
        )
    return "\n\n".join([*parts, verdict(result)])


def verdict(result: Verification) -> str:
    count, misses = len(result.checks), len(result.misses)
    words = f"{misses} of {count} checks missed." if misses else f"All {count} checks passed."
    words = words if count else "Nothing was checked."
    if result.skipped:
        words += f" {len(result.skipped)} skipped as not applicable."
    if result.left_out:
        words += f" {result.left_out} more cases were not run: `rocklode verify --all` runs them."
    return words


def cells(check: Check) -> tuple[str, ...]:
    """A row under HEADER."""
    digits = 10 if check.tolerance < 1e-5 else 5
    expected, computed = (
        "–" if v is None else f"{v:.{digits if check.expected else 2}g}"
        for v in (check.expected, check.computed)
    )
    error, tolerance = _deviation(check.error, check, "+"), _deviation(check.tolerance or None, check, "")
    return "ok" if check.passed else "MISS", check.name, expected, computed, error, tolerance, check.source


def _deviation(value: float | None, check: Check, sign: str) -> str:
    if value is None:
        return "–"
    if check.relative and check.tolerance >= 1e-4:
        return f"{100 * value:+.2f} %" if sign else f"{100 * value:.3g} %"
    return f"{value:{sign}.2g}" + ("" if check.relative else " abs")


def list_cases() -> tuple[dict[str, Any], str]:
    """The cases, for JSON and as text."""
    cases = [{"topic": topic, "name": case.name, "quick": case.quick} for topic, case in all_cases()]
    names: dict[str, list[str]] = {}
    for topic, case in all_cases():
        names.setdefault(topic, []).append(case.name + "*" * (not case.quick))
    wrapper = textwrap.TextWrapper(100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    lines = [f"{topic}\n{wrapper.fill(' '.join(listed))}" for topic, listed in names.items()]
    return {"cases": cases}, "\n".join([*lines, "* runs with --all, or when named with --only"])


def write_verification_report(result: Verification, out: str | os.PathLike[str]) -> list[Path]:
    """Write verification.html and verification.json.

    Args:
        result: what `verify` returned.
        out: the folder.

    Returns:
        The paths of the two files.

    Raises:
        InputError: if the folder cannot be written.

    >>> result = rocklode.verify(only="patch-tests")
    >>> sorted(path.suffix for path in write_verification_report(result, "checks"))
    ['.html', '.json']
    """
    from rocklode.presentation.pages import write_page

    libraries = ", ".join(
        f"{name} {importlib.metadata.version(name)}" for name in ("numpy", "scipy", "numba")
    )
    machine = f"{platform.system()} {platform.machine()}"
    with output_folder(out) as folder:
        write_page(
            folder / "verification.html",
            "verification.html",
            title="Verification report",
            result=result,
            verdict=verdict(result).replace("`", ""),
            header=HEADER,
            cells=cells,
            plot=plot_curves,
            per_row=PLOTS_PER_ROW,
            date=datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%d %H:%M UTC"),
            system=f"{machine}, Python {platform.python_version()}, {libraries}",
        )
        write_json(folder / "verification.json", describe(result))
    return [Path(out) / "verification.html", Path(out) / "verification.json"]


def plot_curves(curves: Sequence[Curve]) -> Figure:
    """Small plots side by side."""
    from rocklode.presentation.figures import new_figure

    rows = math.ceil(len(curves) / PLOTS_PER_ROW)
    with new_figure(9.5, rows * (1.9 if all(curve.to_scale for curve in curves) else 2.7)) as figure:
        for number, curve in enumerate(curves, 1):
            _draw(figure.add_subplot(rows, PLOTS_PER_ROW, number), curve)
    return figure


def _draw(axes: Axes, curve: Curve) -> None:
    from rocklode.presentation.figures import INK

    for series in curve.series:
        if series.exact:
            axes.plot(series.x, series.y, color=INK, linewidth=1, label=series.label, zorder=3)
        else:
            axes.plot(series.x, series.y, "-" if curve.to_scale else "o", markersize=3.5, label=series.label)
    axes.set(xlabel=curve.x_label, ylabel=curve.y_label)
    axes.set_title(textwrap.fill(curve.title, 40), fontsize=9)
    axes.locator_params(nbins=5)
    if curve.to_scale:
        axes.set_aspect("equal", adjustable="datalim")
        return
    axes.update_datalim([(0, 0)], updatex=False)  # or round-off on a level line fills the plot
    axes.autoscale_view()
    if len(curve.series) > 1:
        handles = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        axes.legend(handles.values(), handles.keys())

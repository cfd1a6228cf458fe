"""The HTML page of a solution."""

from pathlib import Path

import tomlkit
from matplotlib.figure import Figure

from rocklode.presentation.figures import BLUE, GREY, INK, RED, new_figure
from rocklode.presentation.pages import write_page
from rocklode.presentation.serialise import plain
from rocklode.slopes import inputs
from rocklode.slopes.assessment import Assessment
from rocklode.slopes.plots.mechanism import plot_mechanism
from rocklode.solving.solution import Solution
from rocklode.studies.plots import scale_axis


def write_report(solution: Solution, path: Path) -> None:
    case = solution.case
    write_page(
        path,
        "solve.html",
        title=inputs.heading(case),
        source=Path(case.source).name,
        symbols=case.shown.symbols,
        solution=solution,
        warnings=[*map(case.shown.message, solution.warnings)],
        search=plot_search(solution),
        mechanism=plot_mechanism(Assessment(case, solution.result, "it was not run")),
        tables=tomlkit.dumps(plain(case.document)),
    )


def plot_search(solution: Solution) -> Figure:
    """The factor of each analysis against the value, with the target and the answers."""
    units, unit = solution.case.shown, solution.unit
    found = sorted((t.value, t.factor_of_safety) for t in solution.trials if t.factor_of_safety)
    x, factors = [units.value(value, unit) for value, _ in found], [factor for _, factor in found]
    with new_figure(7.5, 3.4) as figure:
        axes = figure.add_subplot()
        axes.axhline(solution.target, color=INK, linestyle="--", linewidth=1, label="Target")
        axes.plot(x, factors, "o:", color=BLUE, linewidth=1, label="Analyses")
        if others := [units.value(t.value, unit) for t in solution.trials if not t.factor_of_safety]:
            place = axes.get_xaxis_transform()
            axes.plot(others, [0.03] * len(others), "x", color=GREY, transform=place, label="No factor")
        axes.errorbar(
            [units.value(answer.value, unit) for answer in solution.answers],
            [answer.factor_of_safety or 0.0 for answer in solution.answers],
            xerr=[units.value(answer.uncertainty or 0.0, unit) for answer in solution.answers],
            fmt="D",
            color=RED,
            capsize=3,
            label="Answer" + "s" * (len(solution.answers) > 1),
        )
        axes.set(
            xlabel=", ".join(filter(None, (solution.key, units.symbol(unit)))), ylabel="Factor of safety"
        )
        scale_axis(axes, "x", x + others)
        scale_axis(axes, "y", factors)
        axes.legend()
    return figure

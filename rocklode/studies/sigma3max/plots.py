"""The study's two figures."""

import numpy as np
from matplotlib.figure import Figure

from constitutive.rock_mass.fitted import angle_formula, full_formula, tension_ratio
from rocklode.presentation.figures import COLOURS, INK, new_figure
from rocklode.studies.plots import scale_axis
from rocklode.studies.sigma3max.conclusions import column, relative_errors
from rocklode.studies.sigma3max.results import OWN, Results, coefficients_of, rules_of, setting_of

SHOWN_ANGLES = (15, 30, 45, 60, 75)


def plot_fit(results: Results) -> Figure:
    """The 425 slopes, with the two formulas as lines."""
    slopes, (simple, full) = results.slopes, coefficients_of(results.slopes)
    settings = [setting_of(row) for row in slopes]
    angle, gsi = column(slopes, "angle"), column(slopes, "gsi")
    ratio = column(slopes, "sigma3_max") / [setting.overburden for setting in settings]
    tension = np.array([tension_ratio(setting) for setting in settings])
    with new_figure(8.5, 3.9) as figure:
        left, right = figure.subplots(1, 2, sharey=True)
        for level in np.unique(gsi)[::-1]:
            left.plot(angle[gsi == level], ratio[gsi == level], "o", markersize=2.5, label=f"GSI {level:g}")
        left.plot(np.unique(angle), angle_formula(simple, np.unique(angle)), color=INK, label="formula")
        span = np.geomspace(tension.min(), tension.max())
        for level, colour in zip(SHOWN_ANGLES, COLOURS, strict=False):
            right.plot(tension[angle == level], ratio[angle == level], "o", markersize=3, color=colour)
            right.plot(span, full_formula(full, level, span), color=colour, label=f"β = {level}°")
        left.set(title="fitted-angle", xlabel="Slope angle β, degrees", ylabel="σ3max/(γH)")
        right.set(title="fitted-full", xlabel="t = s σci/(mb γH)")
        scale_axis(left, "y", list(ratio))
        scale_axis(right, "x", list(tension))
        left.legend(loc="lower left", ncols=2)
        right.legend(loc="lower right", ncols=2)
    return figure


def plot_errors(results: Results) -> Figure:
    """The error in the factor of safety of each synthetic slope."""
    rows, names = results.synthetic, [rule.name for rule in rules_of(results.slopes)]
    with new_figure(8.5, 3.6) as figure:
        panels = figure.subplots(1, 2)
        for index, (name, marker) in enumerate(zip([*names, OWN], "s^Dox", strict=True)):
            errors = 100 * relative_errors(rows, "factor_of_safety", name)
            style = {"color": INK if name == OWN else COLOURS[index], "markersize": 3.5, "label": name}
            panels[int(index >= 2)].plot(column(rows, "angle"), errors, marker, **style)
        for axes, title in zip(panels, ("Published formulas", "Ours, on a finer scale"), strict=True):
            axes.axhline(0, color=INK, linewidth=0.8)
            axes.set(title=title, xlabel="Slope angle β, degrees", ylabel="Error in F, %; above 0 is unsafe")
            axes.legend()
    return figure

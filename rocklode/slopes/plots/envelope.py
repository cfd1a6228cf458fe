"""Each material's envelope, with its equivalent line and the stresses on the failure surface."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from constitutive import plane_strain_envelope
from constitutive.envelopes.mohr import MohrEnvelope
from fem_driver import SlopeResult
from rocklode.presentation.figures import BLUE, GREY, INK, RED, new_figure
from rocklode.slopes.assessment import Assessment
from rocklode.slopes.inputs import unreduced
from rocklode.slopes.plots.axes import label_axis
from rocklode.slopes.plots.model import WIDTH


def plot_envelope(assessment: Assessment, region: str) -> Figure:
    """One region's strength in principal stresses, and in the Mohr plane."""
    stresses = assessment.result.surface_stresses
    inside = np.array(stresses.regions) == region
    chosen = inside & stresses.counted if (inside & stresses.counted).any() else inside
    with new_figure(WIDTH, 3.0) as figure:
        left, right = figure.subplots(1, 2)
        _draw_principal(left, assessment, region, chosen)
        _draw_mohr(right, assessment, region, chosen)
        figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def tractions(result: SlopeResult) -> tuple[np.ndarray, np.ndarray]:
    """The elastic normal stress, and the size of the shear stress, at each point of the surface."""
    xx, yy, _, xy = result.fields.mesh.interpolate(result.fields.elastic_stress, result.failure_surface).T
    run, rise = np.gradient(result.failure_surface, axis=0).T
    twice = 2 * np.arctan2(rise, run)
    normal = (xx + yy) / 2 + (yy - xx) / 2 * np.cos(twice) - xy * np.sin(twice)
    return normal, np.abs((yy - xx) / 2 * np.sin(twice) + xy * np.cos(twice))


def _draw_principal(axes: Axes, assessment: Assessment, region: str, chosen: np.ndarray) -> None:
    material, stresses = assessment.case.regions[region], assessment.result.surface_stresses
    crossing = assessment.result.crossings[region]
    fit, reach = crossing.equivalent_mohr_coulomb, max(crossing.sigma3_max, 0.1 * stresses.sigma1.max(), 1e-6)
    lowest = -min(material.cut_off, reach)
    sigma3 = lowest + (1.3 * reach - lowest) * np.linspace(0, 1, 80) ** 2
    envelope = plane_strain_envelope(material, sigma3, assessment.case.analysis.sigma2_ratio)
    root = math.tan(math.radians(45 + fit.friction_angle / 2))
    axes.plot(sigma3, envelope.sigma1, color=INK)
    axes.plot(sigma3, 2 * fit.cohesion * root + root**2 * sigma3, "--", color=RED, lw=1.2)
    axes.plot(stresses.sigma3[chosen], stresses.sigma1[chosen], ".", color=BLUE, ms=3.5)
    axes.axvline(crossing.sigma3_max, color=GREY, lw=0.8)
    axes.text(crossing.sigma3_max, 0.98, "σ3max ", transform=axes.get_xaxis_transform(), ha="right", va="top")
    axes.set_title(f"{region} ({material.criterion.name})")
    label_axis(axes.xaxis, "σ3", "MPa", assessment.case.shown)
    label_axis(axes.yaxis, "σ1", "MPa", assessment.case.shown)


def _draw_mohr(axes: Axes, assessment: Assessment, region: str, chosen: np.ndarray) -> None:
    case, result = assessment.case, assessment.result
    material, fit = case.regions[region], result.crossings[region].equivalent_mohr_coulomb
    normal, shear = (values[chosen] for values in tractions(result))
    reach = max(1.25 * normal.max(initial=0), 0.1 * result.surface_stresses.sigma1.max(), 1e-6)
    lowest = -min(material.cut_off, reach / 2)
    sigma_n = lowest + (reach - lowest) * np.linspace(0, 1, 120) ** 2
    envelope = MohrEnvelope.of(material, reach, case.analysis.sigma2_ratio)
    axes.plot(sigma_n, envelope.shear_strength(sigma_n), color=INK, label="plane-strain envelope")
    line = fit.cohesion + math.tan(math.radians(fit.friction_angle)) * sigma_n
    axes.plot(sigma_n, line, "--", color=RED, lw=1.2, label="equivalent Mohr–Coulomb")
    if result.reduction == "shear" and region not in unreduced(case):
        reduced = envelope.reduced(result.factor_of_safety, case.analysis.davis, case.analysis.reduce_tension)
        axes.plot(sigma_n, reduced.shear_strength(sigma_n), color=GREY, lw=1.2, label="reduced to collapse")
    axes.plot(normal, shear, ".", color=BLUE, ms=3.5, label="elastic stress on the surface")
    label_axis(axes.xaxis, "normal stress", "MPa", case.shown)
    label_axis(axes.yaxis, "shear stress", "MPa", case.shown)
    axes.set_ylim(bottom=0)

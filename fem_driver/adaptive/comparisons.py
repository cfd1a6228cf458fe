"""What two modelling choices are worth: where σ2 lies, and Davis's correction."""

from collections.abc import Sequence

import numpy as np

from constitutive import Material, plane_strain_envelope
from fem_driver.adaptive.loop import Estimate, reduce_strength, solver_tolerance
from fem_driver.adaptive.refinement import refined
from fem_driver.errors import NoFactorOfSafety
from fem_driver.limit.collapse import find_collapse
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.jointed import envelope_strengths, slope_strengths
from fem_driver.limit.mechanism import Mechanism, true_share
from fem_driver.limit.strength import Strength
from fem_driver.model.slope import SlopeModel
from fem_driver.tuning import TUNING


def with_elastic_sigma2(model: SlopeModel, estimate: Estimate) -> float | None:
    """The factor with (σ2 − σ3)/(σ1 − σ3) = ν in every rock; None where that is the factor itself."""
    if not any(_sigma2_drifts(material, model) for material in model.materials):
        return None
    return _factor_with(envelope_strengths(model, elastic_sigma2=True), model, estimate)


def with_associated_flow(model: SlopeModel, estimate: Estimate) -> float | None:
    """The factor with no dilation angle anywhere; None where that is the factor itself."""
    if model.is_associated:
        return None
    return _factor_with(slope_strengths(model.with_associated_flow()), model, estimate)


def _sigma2_drifts(material: Material, model: SlopeModel) -> bool:
    """Whether σ2 leaves its elastic value for a stronger one."""
    if material.dilation_angle is not None or model.analysis.sigma2_ratio is not None:
        return False
    sigma3 = model.stress_scale * np.geomspace(1e-3, 1, 4)
    strongest, elastic = (plane_strain_envelope(material, sigma3, b).sigma1 for b in (None, material.poisson))
    # A surface that shrinks towards the hydrostatic axis feels σ2 through the mean stress.
    return model.analysis.reduction == "deviatoric" or not np.allclose(strongest, elastic, 1e-6, 0)


def _factor_with(strengths: Sequence[Strength], model: SlopeModel, estimate: Estimate) -> float:
    """From the finished mesh where that serves, since its error then cancels; else on meshes of its own."""
    near = None if _is_far(strengths, model, estimate) else _from_finished_mesh(strengths, model, estimate)
    own = (each for each in reduce_strength(model, strengths) if each.is_accurate or each.is_last)
    return near or next(own).factor


def _is_far(strengths: Sequence[Strength], model: SlopeModel, estimate: Estimate) -> bool:
    """Whether cheap meshes show quite another factor, so that the finished mesh would be a slow start."""
    cheap = [each for each in estimate.levels if TUNING.dear_mesh * each.unknowns < estimate.slope.unknowns]
    ratios = (
        own.levels[-1].factor_of_safety / level.factor_of_safety
        for level, own in zip(cheap, reduce_strength(model, strengths), strict=False)
    )
    return any(map(_is_far_ratio, ratios))


def _is_far_ratio(ratio: float) -> bool:
    return max(ratio, 1 / ratio) > TUNING.far_factor


def _from_finished_mesh(strengths: Sequence[Strength], model: SlopeModel, estimate: Estimate) -> float | None:
    """Start from the finished mesh, and refine only while the new mechanism is meshed far more coarsely.

    The result's own extrapolation, scaled to that coarseness, then serves for both. None if the mechanism
    stays too coarse for that, or has quite another factor and so another error.
    """
    slope, guess = DiscreteSlope(model, estimate.slope.mesh, strengths), estimate.collapse
    fineness = estimate.mechanism.element_size / estimate.mechanism.length
    for _ in range(TUNING.comparison_meshes if model.analysis.refine else 1):
        collapse = find_collapse(slope, guess, solver_tolerance(model))
        if collapse.overload:
            verb = "stands" if collapse.overload > 0 else "fails"
            raise NoFactorOfSafety(f"the slope {verb} at any factor")
        mechanism, factor = Mechanism.of(slope, collapse), collapse.factor * true_share(slope, collapse)
        if _is_far_ratio(factor / estimate.levels[-1].factor_of_safety):
            break
        coarseness = mechanism.element_size / mechanism.length / fineness
        if coarseness <= TUNING.comparable_size:
            correction = estimate.factor / estimate.levels[-1].factor_of_safety
            return factor * correction ** (coarseness**TUNING.order)
        slope, guess = refined(model, slope, collapse)
    return None

"""What two modelling choices are worth: where σ2 lies, and Davis's correction."""

from collections.abc import Sequence

import numpy as np

from constitutive import Material, plane_strain_envelope
from fem_driver.adaptive.loop import Estimate, solver_tolerance
from fem_driver.adaptive.refinement import refined
from fem_driver.errors import NoFactorOfSafety
from fem_driver.limit.collapse import find_collapse
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.mechanism import Mechanism
from fem_driver.limit.strength import PlaneStrength, Strength, rock_strength
from fem_driver.model.slope import SlopeModel
from fem_driver.tuning import TUNING


def with_elastic_sigma2(model: SlopeModel, estimate: Estimate) -> float | None:
    """The factor with (σ2 − σ3)/(σ1 − σ3) = ν in every rock; None where that is the factor itself."""
    analysis, scale = model.analysis, model.stress_scale
    changes = [_sigma2_drifts(material, model) for material in model.materials]
    if not any(changes):
        return None
    strengths = [
        PlaneStrength(material, analysis, scale, material.poisson)
        if changed
        else rock_strength(material, analysis, scale)
        for material, changed in zip(model.materials, changes, strict=True)
    ]
    return _factor_with(strengths, model, estimate)


def with_associated_flow(model: SlopeModel, estimate: Estimate) -> float | None:
    """The factor with no dilation angle in any rock; None where that is the factor itself."""
    if (materials := model.with_associated_flow().materials) == model.materials:
        return None
    strengths = [rock_strength(material, model.analysis, model.stress_scale) for material in materials]
    return _factor_with(strengths, model, estimate)


def _sigma2_drifts(material: Material, model: SlopeModel) -> bool:
    """Whether σ2 leaves its elastic value for a stronger one."""
    if material.dilation_angle is not None or model.analysis.sigma2_ratio is not None:
        return False
    sigma3 = model.stress_scale * np.geomspace(1e-3, 1, 4)
    strongest, elastic = (plane_strain_envelope(material, sigma3, b).sigma1 for b in (None, material.poisson))
    # A surface that shrinks towards the hydrostatic axis feels σ2 through the mean stress.
    return model.analysis.reduction == "deviatoric" or not np.allclose(strongest, elastic, 1e-6, 0)


def _factor_with(strengths: Sequence[Strength], model: SlopeModel, estimate: Estimate) -> float:
    """Start from the finished mesh, and refine only while the new mechanism is meshed far more coarsely.

    The result's own extrapolation, scaled to that coarseness, then serves for both.
    """
    mesh, guess = estimate.slope.elements.mesh, estimate.collapse
    fineness = estimate.mechanism.element_size / estimate.mechanism.length
    for _ in range(TUNING.comparison_meshes if model.analysis.refine else 1):
        slope = DiscreteSlope(model, mesh, strengths)
        collapse = find_collapse(slope, guess, solver_tolerance(model))
        if collapse.overload:
            verb = "stands" if collapse.overload > 0 else "fails"
            raise NoFactorOfSafety(f"the slope {verb} at any factor")
        mechanism = Mechanism.of(slope, collapse)
        coarseness = mechanism.element_size / mechanism.length / fineness
        if coarseness <= TUNING.comparable_size:
            break
        mesh, guess = refined(slope, collapse, None, model.section.height)
    return collapse.factor * (estimate.factor / estimate.collapse.factor) ** (coarseness**TUNING.order)

"""Refinement ends when the factor of safety and σ3max have both settled."""

import dataclasses
from collections.abc import Callable

import numpy as np

from fem_driver.adaptive.loop import Estimate, reduce_strength, solver_tolerance, spent
from fem_driver.adaptive.outcomes import LoadEdgeFails
from fem_driver.limit.collapse import sharpened
from fem_driver.limit.mechanism import Mechanism
from fem_driver.model.slope import SlopeModel
from fem_driver.post import statements
from fem_driver.post.confinement import is_steep, sigma3_uncertainty
from fem_driver.post.elastic import elastic_stress
from fem_driver.post.failure_surface import distances, failure_surface
from fem_driver.post.modes import ROCK, failure_modes
from fem_driver.post.result import Level
from fem_driver.tuning import TUNING

Progress = Callable[[Level], None] | None


@dataclasses.dataclass(frozen=True)
class Analysed:
    """An estimate with its elastic stresses and failure surface, and warnings that arose on the way."""

    model: SlopeModel
    estimate: Estimate
    stress: np.ndarray
    surface: np.ndarray
    modes: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def converge(model: SlopeModel, progress: Progress) -> Analysed:
    allowed = TUNING.sigma3_tolerance * max(model.analysis.tolerance / 0.01, 1)
    before, credible, extra = None, None, 0
    try:
        for estimate in reduce_strength(model):
            if progress:
                progress(estimate.levels[-1])
            if estimate.is_accurate or estimate.is_last:
                found = analysed(model, estimate, sharply=model.wants_sigma3)
                change = _sigma3_change(found, before) if before and model.wants_sigma3 else 0.0
                if change <= allowed:
                    return found
                is_dear = spent(model, estimate.levels) > TUNING.sigma3_work
                if extra == TUNING.extra_meshes or estimate.is_last or is_dear:
                    break
                extra, estimate = extra + 1, found.estimate
            before = estimate
            if (estimate.levels[-1].error_estimate or 1.0) <= TUNING.meaningless_error:
                credible = estimate
    except LoadEdgeFails as edge:
        # That is no failure of the slope, whose own factor the meshes before may have found.
        if not credible:
            raise
        return dataclasses.replace(analysed(model, credible), warnings=(statements.load_edge(edge.finding),))
    return dataclasses.replace(found, warnings=(statements.unsettled_sigma3(change),))


def analysed(model: SlopeModel, estimate: Estimate, sharply: bool = False) -> Analysed:
    surface = failure_surface(estimate)
    is_touchy = sharply and is_steep(surface) and ROCK in failure_modes(model, estimate, surface)
    if is_touchy or (sharply and _is_diffuse(estimate, surface)):
        estimate, surface = _sharpened(model, estimate, surface, is_touchy)
    stress = elastic_stress(model, estimate.slope)
    return Analysed(model, estimate, stress, surface, failure_modes(model, estimate, surface))


def _band_width(estimate: Estimate, surface: np.ndarray) -> float:
    """The slip across the shear band, over the strain rate along its ridge."""
    areas, rate = estimate.mechanism.areas, estimate.mechanism.rate
    peak = np.median(rate[estimate.slope.mesh.locate(surface)[0]])
    return float(areas @ rate / distances(surface)[-1] / max(peak, 1e-300))


def _is_diffuse(estimate: Estimate, surface: np.ndarray) -> bool:
    """Whether the band is wider than its elements make it, and wide enough for σ3 to change across it."""
    size = np.median(np.sqrt(2 * estimate.mechanism.areas[estimate.slope.mesh.locate(surface)[0]]))
    return _band_width(estimate, surface) > max(
        TUNING.sharp_band * size, TUNING.thin_band * distances(surface)[-1]
    )


def _sharpened(
    model: SlopeModel, estimate: Estimate, surface: np.ndarray, always: bool
) -> tuple[Estimate, np.ndarray]:
    """The factor settles before the band does, where it hardly depends on the band's place.

    A zone that a tighter solution leaves wide, such as the fan under a footing, stays as it was. A steep
    surface is `always` taken from the tighter one, since σ3 changes so quickly across it.
    """
    collapse = sharpened(estimate.slope, estimate.collapse, solver_tolerance(model))
    if collapse is not estimate.collapse:
        sharp = dataclasses.replace(
            estimate, collapse=collapse, mechanism=Mechanism.of(estimate.slope, collapse)
        )
        line = failure_surface(sharp)
        if always or _band_width(sharp, line) < TUNING.narrowing * _band_width(estimate, surface):
            return sharp, line
    return estimate, surface


def _sigma3_change(found: Analysed, before: Estimate) -> float:
    if ROCK not in found.modes:  # joints hold the surface in place
        return 0.0
    model, mesh = found.model, found.estimate.slope.mesh
    return sigma3_uncertainty(model, mesh, found.stress, found.surface, found.modes, failure_surface(before))

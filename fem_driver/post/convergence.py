"""Refinement ends when the factor of safety and σ3max have both settled."""

import dataclasses
from collections.abc import Callable

import numpy as np

from fem_driver.adaptive.loop import Estimate, reduce_strength, solver_tolerance
from fem_driver.adaptive.outcomes import LoadEdgeFails
from fem_driver.limit.collapse import towards_collapse
from fem_driver.limit.factor_search import LEAST_FACTOR
from fem_driver.limit.mechanism import Mechanism
from fem_driver.model.slope import SlopeModel
from fem_driver.post import statements
from fem_driver.post.confinement import sigma3_uncertainty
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
                if extra == TUNING.extra_meshes or estimate.is_last:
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
    if sharply and _is_diffuse(estimate, surface):
        surface = failure_surface(estimate := _sharpened(model, estimate))
    stress = elastic_stress(model, estimate.slope)
    return Analysed(model, estimate, stress, surface, failure_modes(model, estimate, surface))


def _is_diffuse(estimate: Estimate, surface: np.ndarray) -> bool:
    """Whether the shear band is wider than its elements make it. Its width is its slip over its peak rate."""
    areas, rate = estimate.mechanism.areas, estimate.mechanism.rate
    crossed = estimate.slope.mesh.locate(surface)[0]
    size, length = np.median(np.sqrt(2 * areas[crossed])), distances(surface)[-1]
    width = max(TUNING.sharp_band * size, TUNING.thin_band * length)
    return bool(areas @ rate / length > width * np.median(rate[crossed]))


def _sharpened(model: SlopeModel, estimate: Estimate) -> Estimate:
    """The factor settles before the mechanism does, where it hardly depends on the band's place."""
    precision = TUNING.sharpening * solver_tolerance(model)
    collapse, has_converged = towards_collapse(
        estimate.slope, estimate.collapse, precision, LEAST_FACTOR, TUNING.sharpening_iterations
    )
    if not has_converged:
        return estimate
    return dataclasses.replace(estimate, collapse=collapse, mechanism=Mechanism.of(estimate.slope, collapse))


def _sigma3_change(found: Analysed, before: Estimate) -> float:
    if ROCK not in found.modes:  # joints hold the surface in place
        return 0.0
    model, mesh = found.model, found.estimate.slope.mesh
    return sigma3_uncertainty(model, mesh, found.stress, found.surface, found.modes, failure_surface(before))

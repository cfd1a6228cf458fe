"""From the meshes to the result: refinement ends when the factor of safety and σ3max have both settled."""

import dataclasses
from collections.abc import Callable

import numpy as np

from fem_driver.adaptive.loop import Estimate, reduce_strength
from fem_driver.errors import InfiniteFactor
from fem_driver.model.slope import SlopeModel, shakes_both_ways
from fem_driver.post import statements
from fem_driver.post.confinement import crossings, sigma3_uncertainty, stresses_along
from fem_driver.post.elastic import elastic_stress
from fem_driver.post.failure_surface import failure_surface
from fem_driver.post.result import Fields, Level, SlopeResult
from fem_driver.tuning import TUNING


def weakest(model: SlopeModel, progress: Callable[[Level], None] | None) -> SlopeResult:
    """The result, under the worse direction of an earthquake where faces fall both ways."""
    if not shakes_both_ways(model.section, model.loads):
        return _converge(model, progress)
    results = []
    for direction in (model.direction, -model.direction):
        try:
            results.append(_converge(dataclasses.replace(model, direction=direction), progress))
        except InfiniteFactor:
            if direction != model.direction and not results:
                raise
    return min(results, key=lambda result: result.factor_of_safety)


def _converge(model: SlopeModel, progress: Callable[[Level], None] | None) -> SlopeResult:
    allowed = TUNING.sigma3_tolerance * max(model.analysis.tolerance / 0.01, 1)
    before, extra, uncertainty = None, 0, 0.0
    for estimate in reduce_strength(model):
        if progress:
            progress(estimate.levels[-1])
        if estimate.is_accurate or estimate.is_last:
            stress, surface = elastic_stress(model, estimate.slope), _surface(estimate)
            if before:
                uncertainty = sigma3_uncertainty(
                    model, estimate.slope.elements.mesh, stress, surface, _surface(before)
                )
            if uncertainty <= allowed or extra == TUNING.extra_meshes:
                break
            extra += 1
        before = estimate
    return _result(model, estimate, stress, surface, uncertainty if uncertainty > allowed else None)


def _surface(estimate: Estimate) -> np.ndarray:
    return failure_surface(estimate.slope.elements, estimate.collapse.velocity, estimate.mechanism.power)


def _result(
    model: SlopeModel, estimate: Estimate, stress: np.ndarray, surface: np.ndarray, uncertainty: float | None
) -> SlopeResult:
    """`uncertainty` is that of σ3max, where it has not settled."""
    elements, velocity = estimate.slope.elements, estimate.collapse.velocity
    along = stresses_along(model, elements.mesh, stress, surface)
    crossed = crossings(model, along)
    return SlopeResult(
        factor_of_safety=estimate.factor,
        error_estimate=estimate.levels[-1].error_estimate,
        reduction=model.analysis.reduction,
        flow_rule=statements.flow_rule(model),
        sigma2=statements.sigma2(model, crossed),
        sigma3_max=max(crossing.sigma3_max for crossing in crossed.values()),
        equivalent_mohr_coulomb=next(iter(crossed.values())).equivalent_mohr_coulomb,
        warnings=statements.warnings(model, estimate, surface, along, uncertainty),
        crossings=crossed,
        failure_surface=surface,
        surface_stresses=along,
        levels=estimate.levels,
        section=model.section,
        fields=Fields(
            mesh=elements.mesh,
            velocity=velocity / np.hypot(*velocity.T).max(),
            shear_strain_rate=estimate.mechanism.rate / estimate.mechanism.rate.max(),
            elastic_stress=elements.at_nodes(stress),
            pore_pressure=np.maximum(
                elements.at_nodes(model.pore_pressure.pressure(elements.points))[:, 0], 0
            ),
        ),
    )

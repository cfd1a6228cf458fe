"""From the meshes to the result: refinement ends when the factor of safety and σ3max have both settled."""

import dataclasses
from collections.abc import Callable

import numpy as np

from fem_driver.adaptive.loop import Reduced, reduce_strength
from fem_driver.errors import InfiniteFactor
from fem_driver.model.loading import pore_pressure
from fem_driver.model.slope import SlopeModel, shakes_both_ways
from fem_driver.post import statements
from fem_driver.post.confinement import crossings, sigma3_doubt, stresses_along
from fem_driver.post.elastic import elastic_stress
from fem_driver.post.failure_surface import failure_surface
from fem_driver.post.result import Fields, Level, SlopeResult

EXTRA_MESHES = 3  # for σ3max alone
SIGMA3_TOLERANCE = 0.04  # it loosens with a tolerance above 1 %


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
    allowed = SIGMA3_TOLERANCE * max(model.analysis.tolerance / 0.01, 1)
    before, extra, doubt = None, 0, 0.0
    for reduced in reduce_strength(model):
        if progress:
            progress(reduced.levels[-1])
        if reduced.is_accurate or reduced.is_last:
            stress, surface = elastic_stress(model, reduced.slope), _surface(reduced)
            if before:
                doubt = sigma3_doubt(model, reduced.slope.elements.mesh, stress, surface, _surface(before))
            if doubt <= allowed or extra == EXTRA_MESHES:
                break
            extra += 1
        before = reduced
    return _result(model, reduced, stress, surface, doubt if doubt > allowed else None)


def _surface(reduced: Reduced) -> np.ndarray:
    return failure_surface(reduced.slope.elements, reduced.collapse.velocity, reduced.mechanism.power)


def _result(
    model: SlopeModel, reduced: Reduced, stress: np.ndarray, surface: np.ndarray, doubt: float | None
) -> SlopeResult:
    """`doubt` is that of σ3max, where it has not settled."""
    elements, velocity = reduced.slope.elements, reduced.collapse.velocity
    along = stresses_along(model, elements.mesh, stress, surface)
    crossed = crossings(model, along)
    return SlopeResult(
        factor_of_safety=reduced.factor,
        error_estimate=reduced.levels[-1].error_estimate,
        reduction=model.analysis.reduction,
        flow_rule=statements.flow_rule(model),
        sigma2=statements.sigma2(model, crossed),
        sigma3_max=max(crossing.sigma3_max for crossing in crossed.values()),
        equivalent_mohr_coulomb=next(iter(crossed.values())).equivalent_mohr_coulomb,
        warnings=statements.warnings(model, reduced, surface, along, doubt),
        crossings=crossed,
        failure_surface=surface,
        surface_stresses=along,
        levels=reduced.levels,
        section=model.section,
        fields=Fields(
            mesh=elements.mesh,
            velocity=velocity / np.hypot(*velocity.T).max(),
            shear_strain_rate=reduced.mechanism.rate / reduced.mechanism.rate.max(),
            elastic_stress=elements.at_nodes(stress),
            pore_pressure=elements.at_nodes(pore_pressure(model, elements))[:, 0],
        ),
    )

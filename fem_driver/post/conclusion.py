"""From a model to its result: the governing mechanism, its bounds, and the factors that stand beside it."""

import dataclasses

import numpy as np

from constitutive import MaterialError
from fem_driver.adaptive import comparisons
from fem_driver.bolts.forces import bolt_forces
from fem_driver.errors import InfiniteFactor, NoAnswer, Unstable
from fem_driver.limit.gradient import at_level
from fem_driver.model.slope import SlopeModel, shakes_both_ways
from fem_driver.post import statements
from fem_driver.post.confinement import crossings, stresses_along
from fem_driver.post.convergence import Analysed, Progress, converge
from fem_driver.post.modes import shares_of
from fem_driver.post.result import Bounds, Fields, SlopeResult, SurfaceStresses
from fem_driver.scales.listing import by_scale
from fem_driver.scales.search import deep_enough
from fem_driver.sensitivity.ties import with_sensitivities

COMPARISONS = {
    "factor_with_elastic_sigma2": comparisons.with_elastic_sigma2,
    "factor_with_associated_flow": comparisons.with_associated_flow,
}


def analyse_model(model: SlopeModel, progress: Progress) -> SlopeResult:
    """The result at peak strength, with the factors that stand beside it."""
    found = _each_way(model.at_peak(), progress)
    governing = min(found, key=lambda analysed: analysed.estimate.factor)
    bounds = _bounds(found, progress) if model.analysis.bounds else None
    others = [each for each in found if each is not governing]
    governing = governing if bounds is None else _weaker_in(bounds, governing, progress)
    result = _result(governing) if bounds is None else _within(bounds, governing)
    result = _with_mechanisms(result, governing, progress)
    if residual := model.at_residual():
        result = _with_residual(result, residual, progress)
    if model.analysis.sensitivities:
        result = with_sensitivities(result, governing, others)
    return _compared(result, governing) if model.analysis.compare else result


def _each_way(model: SlopeModel, progress: Progress) -> list[Analysed]:
    """One analysis, or one for each direction of an earthquake where faces fall both ways."""
    models = [model]
    if shakes_both_ways(model.section, model.loads):
        models.append(dataclasses.replace(model, direction=-model.direction))
    found = []
    for each in models:
        try:
            found.append(deep_enough(each, progress))
        except InfiniteFactor:
            if each is models[-1] and not found:
                raise
        except Unstable:
            _blame_davis(each)
            raise
    return found


def _bounds(analyses: list[Analysed], progress: Progress) -> Bounds:
    """The bounds on the least of several factors."""
    from fem_driver.bounds.loop import find_bounds  # a default run does without it

    found = [find_bounds(each.model, progress) for each in analyses]
    lowest = min(found, key=lambda bounds: bounds.lower or 0.0)
    uppers = [bounds.upper for bounds in found if bounds.upper]
    return dataclasses.replace(lowest, upper=min(uppers, default=None))


def _weaker_in(bounds: Bounds, found: Analysed, progress: Progress) -> Analysed:
    """If the bounds found a weaker mechanism, the analysis of that one."""
    error = found.estimate.levels[-1].error_estimate or 0.0
    if bounds.mesh and bounds.upper and found.estimate.factor > (1 + error) * bounds.upper:
        return converge(dataclasses.replace(found.model, mesh=bounds.mesh), progress)
    return found


def _within(bounds: Bounds, found: Analysed) -> SlopeResult:
    """The result with its factor inside the bounds."""
    result = _result(found)
    factor = min(max(result.factor_of_safety, bounds.lower or 0.0), bounds.upper or np.inf)
    warnings = (*result.warnings, *statements.about_bounds(found.model, bounds))
    return dataclasses.replace(result, factor_of_safety=factor, bounds=bounds, warnings=warnings)


def _blame_davis(model: SlopeModel) -> None:
    """Raise where a slope has no factor only because Davis's correction limits its strength."""
    if model.is_associated:
        return
    try:
        factor = deep_enough(model.with_associated_flow().for_the_factor(), None).estimate.factor
    except NoAnswer:
        return
    raise Unstable(statements.davis_limit(factor)) from None


def _result(found: Analysed) -> SlopeResult:
    model, estimate = found.model, found.estimate
    elements, velocity = estimate.slope.elements, estimate.slope.at_nodes(estimate.collapse.velocity)
    along = stresses_along(model, estimate.slope.mesh, found.stress, found.surface, found.modes)
    crossed = crossings(_on_surface(model, found.surface, along), along)
    return SlopeResult(
        factor_of_safety=estimate.factor,
        error_estimate=estimate.levels[-1].error_estimate,
        reduction=model.analysis.reduction,
        flow_rule=statements.flow_rule(model),
        sigma2=statements.sigma2(model, crossed),
        sigma3_max=max(crossing.sigma3_max for crossing in crossed.values()),
        equivalent_mohr_coulomb=next(iter(crossed.values())).equivalent_mohr_coulomb,
        warnings=(*statements.warnings(model, estimate, found.surface, along), *found.warnings),
        failure_modes=shares_of(found.modes),
        bolts=bolt_forces(estimate, found.surface),
        crossings=crossed,
        failure_surface=found.surface,
        surface_stresses=along,
        levels=estimate.levels,
        section=model.section,
        seepage=model.water_net.seepage if model.water_net else None,
        fields=Fields(
            mesh=elements.mesh,
            velocity=velocity / np.hypot(*velocity.T).max(),
            shear_strain_rate=estimate.mechanism.rate / estimate.mechanism.rate.max(),
            elastic_stress=elements.at_nodes(found.stress),
            pore_pressure=model.pore_pressure.at_nodes(elements.mesh),
        ),
    )


def _on_surface(model: SlopeModel, surface: np.ndarray, along: SurfaceStresses) -> SlopeModel:
    """With each cohesion that grows downwards as it is at the mean level of the surface in its region."""
    levels = (surface[np.equal(along.regions, name), 1] for name in model.mesh.region_names)
    pairs = zip(model.materials, levels, strict=True)
    return dataclasses.replace(
        model, materials=tuple(at_level(m, y.mean()) if len(y) else m for m, y in pairs)
    )


def _with_mechanisms(result: SlopeResult, found: Analysed, progress: Progress) -> SlopeResult:
    mechanisms, warnings = by_scale(found, result.factor_of_safety, progress)
    return dataclasses.replace(result, mechanisms=mechanisms, warnings=(*result.warnings, *warnings))


def _with_residual(result: SlopeResult, residual: SlopeModel, progress: Progress) -> SlopeResult:
    """A whole analysis of its own, since the slope may fail elsewhere."""
    try:
        factor = min(found.estimate.factor for found in _each_way(residual.for_the_factor(), progress))
    except NoAnswer as error:
        return dataclasses.replace(result, warnings=(*result.warnings, statements.no_residual(error)))
    warning = statements.softening(result.factor_of_safety, factor, bool(result.bounds))
    return dataclasses.replace(result, factor_at_residual=factor, warnings=(*result.warnings, warning))


def _compared(result: SlopeResult, found: Analysed) -> SlopeResult:
    """Add the factors under the other modelling choices. One that cannot be found costs only a warning."""
    for key, compare in COMPARISONS.items():
        try:
            other = compare(found.model, found.estimate)
            warning = statements.comparison(key, result.factor_of_safety, other)
        except (NoAnswer, MaterialError) as error:
            other, warning = None, statements.no_comparison(key, error)
        changes: dict = {key: other, "warnings": (*result.warnings, *filter(None, [warning]))}
        result = dataclasses.replace(result, **changes)
    return result

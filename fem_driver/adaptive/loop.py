"""The factor of safety: collapse on finer and finer meshes, until the error estimate is small enough."""

import dataclasses
from collections.abc import Iterator

from fem_driver.adaptive.extrapolation import extrapolate
from fem_driver.adaptive.marking import refined
from fem_driver.adaptive.outcomes import refuse_endless_fall, refuse_limits
from fem_driver.adaptive.shallow import Rival
from fem_driver.limit.collapse import Collapse, elastic_guess, find_collapse
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.mechanism import Mechanism
from fem_driver.limit.reduced_rock import reduced_rock
from fem_driver.model.slope import MAX_UNKNOWNS, SlopeModel
from fem_driver.post.result import Level

MAX_MESHES = 20
SOLVER_SHARE = 0.1  # of the tolerance
WORK_AT_ONE_PERCENT = 3e6  # unknowns times iterations, beyond which refinement stops


@dataclasses.dataclass(frozen=True)
class Reduced:
    """The extrapolated `factor`, the `levels` behind it, and the collapse on the last mesh."""

    factor: float
    levels: tuple[Level, ...]
    slope: DiscreteSlope
    collapse: Collapse
    mechanism: Mechanism
    is_accurate: bool
    is_last: bool


def reduce_strength(model: SlopeModel) -> Iterator[Reduced]:
    """The state after each mesh. It ends only when the allowed work is spent: the caller stops sooner."""
    precision = SOLVER_SHARE * min(model.analysis.tolerance, 0.02)
    rocks = [reduced_rock(material, model.analysis, model.stress_scale) for material in model.materials]
    slope, rival = DiscreteSlope(model, model.mesh, rocks), Rival(model)
    guess = elastic_guess(slope)
    levels: list[Level] = []
    sizes, reserves = [], []
    while True:
        collapse = find_collapse(slope, guess, precision)
        mechanism = Mechanism.of(slope, collapse)
        sizes.append(mechanism.element_size)
        reserves.append(collapse.reserve)
        factor, error = extrapolate(sizes, [*(level.factor_of_safety for level in levels), collapse.factor])
        threat = rival.threat(slope, collapse, mechanism, factor)
        error = None if error is None else max(error + precision, 3 * precision, threat)
        levels.append(Level(int(slope.free.sum()), collapse.factor, error, collapse.iterations))
        last, busiest = _is_exhausted(model, levels), slope.elements.mesh.regions[mechanism.power.argmax()]
        refuse_limits(model, collapse.factor, reserves, busiest, last)
        if last:
            refuse_endless_fall(model, levels)
        accurate = _is_accurate(model, levels) and not collapse.reserve
        yield Reduced(factor, tuple(levels), slope, collapse, mechanism, accurate, last)
        if last:
            return
        mesh, guess = refined(slope, collapse, rival.collapse, model.section.height)
        slope = DiscreteSlope(model, mesh, rocks)


def _is_accurate(model: SlopeModel, levels: list[Level]) -> bool:
    """Where a second mechanism may hide, it gets one more mesh to show itself."""
    error = levels[-1].error_estimate
    return (
        len(levels) >= (4 if model.is_plain else 5)
        and error is not None
        and error <= model.analysis.tolerance
    )


def _is_exhausted(model: SlopeModel, levels: list[Level]) -> bool:
    """Work, not time, bounds the refinement, so that the result does not depend on the machine."""
    allowed = max(WORK_AT_ONE_PERCENT, 3000 * levels[0].unknowns) * max(0.01 / model.analysis.tolerance, 1)
    return (
        not model.analysis.refine
        or sum(level.unknowns * level.iterations for level in levels) > allowed
        or 2.5 * levels[-1].unknowns > MAX_UNKNOWNS
        or len(levels) == MAX_MESHES
    )

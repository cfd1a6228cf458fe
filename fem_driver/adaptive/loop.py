"""The factor of safety: collapse on finer and finer meshes, until the error estimate is small enough."""

import dataclasses
from collections.abc import Iterator, Sequence

from fem_driver.adaptive.coarse_start import first_guess
from fem_driver.adaptive.extrapolation import extrapolate
from fem_driver.adaptive.outcomes import refuse_endless_fall, refuse_limits, refuse_load_edge
from fem_driver.adaptive.refinement import refined
from fem_driver.adaptive.shallow import ShallowMechanism, Sighting
from fem_driver.limit.collapse import Collapse, find_collapse, sharpened
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.jointed import slope_strengths
from fem_driver.limit.mechanism import Mechanism, true_share
from fem_driver.limit.strength import Strength
from fem_driver.model.slope import MAX_UNKNOWNS, SlopeModel
from fem_driver.post.result import Level
from fem_driver.tuning import TUNING


@dataclasses.dataclass(frozen=True)
class Estimate:
    """The extrapolated `factor`, the `levels` behind it, and the collapse on the last mesh."""

    factor: float
    levels: tuple[Level, ...]
    slope: DiscreteSlope
    collapse: Collapse
    mechanism: Mechanism
    is_accurate: bool
    is_last: bool
    shallow: Sighting | None = None


def reduce_strength(
    model: SlopeModel, strengths: Sequence[Strength] = (), meshes: int | None = None
) -> Iterator[Estimate]:
    """The state after each mesh. It ends only when the allowed work is spent: the caller stops sooner.

    Any `strengths` stand in for the model's own. A rough answer ends after so many `meshes`, and the error
    of the last leaves out the shallow mechanism.
    """
    precision = solver_tolerance(model)
    slope = DiscreteSlope(model, model.mesh, strengths or slope_strengths(model))
    shallow = ShallowMechanism(model)
    guess = first_guess(model, slope, precision)
    levels: list[Level] = []
    sizes, overloads, factors = [], [], []
    while True:
        collapse = find_collapse(slope, guess, precision)
        if model.window and not meshes and len(levels) + 1 >= TUNING.least_meshes:
            collapse = sharpened(slope, collapse, precision)  # its true share depends on the mechanism
        mechanism = Mechanism.of(slope, collapse)
        sizes.append(mechanism.element_size)
        overloads.append(collapse.overload)
        factors.append(collapse.factor)
        factor, error = extrapolate(sizes, factors)
        is_enough = len(factors) == meshes
        shallow_error = 0.0 if is_enough else shallow.error_bound(slope, collapse, mechanism, factor)
        error = (
            None if error is None else max(error + precision, TUNING.least_error * precision, shallow_error)
        )
        # A padded factor is a least value, so it converges more smoothly than the true one of its mechanism.
        share = true_share(slope, collapse)
        levels.append(Level(slope.unknowns, share * collapse.factor, error, collapse.iterations))
        last = _is_exhausted(model, levels)
        refuse_load_edge(model, mechanism)
        refuse_limits(model, collapse.factor, overloads, mechanism, last)
        if last:
            refuse_endless_fall(model, levels, mechanism)
        accurate = _is_accurate(model, levels) and not collapse.overload
        yield Estimate(
            share * factor, tuple(levels), slope, collapse, mechanism, accurate, last, shallow.last_seen
        )
        if last or is_enough:
            return
        slope.release()
        slope, guess = refined(model, slope, collapse, shallow.collapse)


def solver_tolerance(model: SlopeModel) -> float:
    return TUNING.solver_share * min(model.analysis.tolerance, TUNING.loosest_tolerance)


def _is_accurate(model: SlopeModel, levels: list[Level]) -> bool:
    """Where a second mechanism may hide, it gets one more mesh to show itself."""
    error = levels[-1].error_estimate
    return (
        len(levels) >= TUNING.least_meshes + (not model.is_plain)
        and error is not None
        and error <= model.analysis.tolerance
    )


def allowed_work(model: SlopeModel, first_unknowns: int) -> float:
    """Unknowns times iterations. Work, not time, ends a refinement, so the machine cannot change a result."""
    allowed = max(TUNING.most_work, TUNING.work_per_unknown * first_unknowns)
    return allowed * max(0.01 / model.analysis.tolerance, 1)


def spent(model: SlopeModel, levels: Sequence[Level]) -> float:
    """The share of the allowed work that these meshes took."""
    return sum(level.unknowns * level.iterations for level in levels) / allowed_work(
        model, levels[0].unknowns
    )


def _is_exhausted(model: SlopeModel, levels: list[Level]) -> bool:
    return (
        not model.analysis.refine
        or spent(model, levels) > 1
        or TUNING.mesh_growth * levels[-1].unknowns > MAX_UNKNOWNS
        or len(levels) == TUNING.most_meshes
    )

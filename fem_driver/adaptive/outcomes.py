"""The physical reasons why a slope may have no factor of safety."""

from collections.abc import Sequence

from fem_driver.errors import InfiniteFactor, NoFactorOfSafety, Unstable
from fem_driver.limit.factor_search import GREATEST_FACTOR, LEAST_FACTOR
from fem_driver.model.slope import SlopeModel
from fem_driver.post.result import Level
from fem_driver.tuning import TUNING


def refuse_limits(
    model: SlopeModel, factor: float, overloads: Sequence[float], region: int, last: bool
) -> None:
    """Raise where the factor has run to one of its limits, and no finer mesh would change that.

    `overloads` holds each mesh's overload at the limit, and `region` is where the mechanism works hardest.
    """
    gravity = model.analysis.reduction == "gravity"
    if factor <= LEAST_FACTOR:
        raise Unstable(_cannot_stand(model, model.mesh.region_names[region]))
    settled = len(overloads) >= 3 and overloads[-1] > 2 * (overloads[-3] - overloads[-1])
    if factor >= GREATEST_FACTOR and (settled or last):
        raise InfiniteFactor(
            f"the slope stands under {GREATEST_FACTOR:.0e} times its loads: friction alone holds it, so its "
            "gravity factor is infinite. Use reduction = 'shear'"
            if gravity
            else f"the slope stands with its strength divided by {GREATEST_FACTOR:.0e}: check the units of "
            "the strength and the weight, and that a reduced region can slide"
        )


def refuse_endless_fall(model: SlopeModel, levels: Sequence[Level]) -> None:
    """Raise where each finer mesh has brought the factor far lower, with no limit in sight."""
    if (levels[-1].error_estimate or 0.0) <= max(TUNING.meaningless_error, model.analysis.tolerance):
        return
    cause = (
        "Friction alone very nearly holds the slope, so the factor hardly depends on the loads: "
        "use reduction = 'shear'"
        if model.analysis.reduction == "gravity"
        else "The face is close to falling apart in tension, which no reduction of shear strength governs"
    )
    raise NoFactorOfSafety(
        f"the factor is below {levels[-1].factor_of_safety:.3g} and falls with every finer mesh. {cause}"
    )


def _cannot_stand(model: SlopeModel, region: str) -> str:
    if region in model.analysis.unreduced:
        return f"region '{region}' collapses at its full strength: strengthen it, or take it off unreduced"
    if model.analysis.reduction == "gravity":
        return (
            "the slope collapses under any share of its loads, as one without cohesion does when it is too "
            "steep. It is unstable; reduction = 'shear' measures by how much"
        )
    return (
        "the slope collapses however great its shear strength, so it is unstable: it needs more tensile "
        "strength than it has, or water pressure lifts it"
    )

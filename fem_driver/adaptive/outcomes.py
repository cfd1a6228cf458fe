"""Why a slope may have no factor of safety. Each cause that a message names is tested here."""

from collections.abc import Sequence

import numpy as np

from constitutive import plane_strain_envelope
from fem_driver.errors import InfiniteFactor, NoAnswer, NoFactorOfSafety, SolverFailure, Unstable
from fem_driver.limit.factor_search import GREATEST_FACTOR, LEAST_FACTOR
from fem_driver.limit.gradient import at_level
from fem_driver.limit.mechanism import Mechanism
from fem_driver.model.ground_loads import line_patches
from fem_driver.model.slope import SlopeModel
from fem_driver.post.result import Level
from fem_driver.tuning import TUNING


class LoadEdgeFails(NoFactorOfSafety):
    """Ground with no cohesion bears nothing at the very edge of a load, however safe the slope is."""

    def __init__(self, finding: str) -> None:
        super().__init__(
            f"{finding}. Give a min_depth, or the ground there some cohesion, to find the slope's own factor"
        )
        self.finding = finding


def refuse_limits(
    model: SlopeModel, factor: float, overloads: Sequence[float], mechanism: Mechanism, last: bool
) -> None:
    """Raise where the factor has run to one of its limits, and no finer mesh would change that.

    `overloads` holds each mesh's load multiplier at the limit, less 1.
    """
    if factor <= LEAST_FACTOR:
        raise Unstable(_cannot_stand(model, mechanism))
    settled = len(overloads) >= 3 and overloads[-1] > 2 * (overloads[-3] - overloads[-1])
    if factor >= GREATEST_FACTOR and (settled or last):
        raise InfiniteFactor(
            f"the slope stands under {GREATEST_FACTOR:.0e} times its loads: friction alone holds it, so its "
            "gravity factor is infinite. Use reduction = 'shear'"
            if model.analysis.reduction == "gravity"
            else f"the slope stands with its strength divided by {GREATEST_FACTOR:.0e}: check the units of "
            "the strength and the weight, and that a reduced region can slide"
        )


def refuse_load_edge(model: SlopeModel, mechanism: Mechanism) -> None:
    """Raise where the mechanism has shrunk onto the end of a load, in ground with no cohesion."""
    if (load := _load_at(model, mechanism)) and _lacks_cohesion(model, mechanism):
        raise LoadEdgeFails(
            f"region '{_region(model, mechanism)}' has no cohesion, so it yields at the very edge of the "
            f"{load}, near {_place(mechanism)}, in a mechanism that shrinks with the mesh"
        )


def _load_at(model: SlopeModel, mechanism: Mechanism) -> str | None:
    """The kind of load onto whose end the mechanism has shrunk, if any."""
    section, loads = model.section, model.loads
    if mechanism.length > (reach := TUNING.vanishing_length * section.scale):
        return None
    ends = [x for load in loads.surcharges if any(load.pressures) for x in load.x]
    edges = [("surcharge", np.array([x, section.ground_level(x)])) for x in ends]
    edges += [("line load", point) for patch in line_patches(section, loads) for point in patch.points]
    return next((name for name, edge in edges if np.hypot(*(mechanism.centre - edge)) < reach), None)


def refuse_endless_fall(model: SlopeModel, levels: Sequence[Level], mechanism: Mechanism) -> None:
    """Raise where the work is spent and the factor's error is still too large to mean anything."""
    if (levels[-1].error_estimate or 0.0) <= max(TUNING.meaningless_error, model.analysis.tolerance):
        return
    factor = levels[-1].factor_of_safety
    findings = [
        f"the refinement did not converge: the factor was {factor:.3g} on the last mesh, and a finer one "
        f"would give less. The mechanism is about {mechanism.length:.2g} m long, near {_place(mechanism)} "
        f"in region '{_region(model, mechanism)}'",
        *_conditions(model, mechanism),
    ]
    kind: type[NoAnswer] = SolverFailure
    if (load := _load_at(model, mechanism)) and _has_loose_joints(model, mechanism):
        kind = NoFactorOfSafety
        findings.append(
            f"It has shrunk onto the edge of the {load}, where joints have no cohesion. Give a min_depth, or "
            "those joints some cohesion, to find the slope's own factor"
        )
    # Every mesh overstates the factor.
    raise (Unstable if factor < 1 else kind)(". ".join(findings))


def _conditions(model: SlopeModel, mechanism: Mechanism) -> list[str]:
    """What is found where the mechanism lies."""
    found = {
        "That region has no cohesion": _lacks_cohesion(model, mechanism),
        "Water stands in the rock there": model.pore_pressure.is_saturated(np.array([mechanism.centre]))[0],
        "It mainly opens cracks, which no reduction of shear strength governs": mechanism.opening > 0.5,
        "Friction does nearly all the work, so the factor hardly depends on the loads: use reduction = "
        "'shear'": model.analysis.reduction == "gravity" and mechanism.cohesive_work < 0.1,
    }
    return [text for text, holds in found.items() if holds]


def _cannot_stand(model: SlopeModel, mechanism: Mechanism) -> str:
    region = _region(model, mechanism)
    if region in model.analysis.unreduced:
        return f"region '{region}' collapses at its full strength: strengthen it, or take it off unreduced"
    where = f"near {_place(mechanism)} in region '{region}'"
    if model.analysis.reduction == "gravity":
        return (
            f"the slope collapses under any share of its loads, {where}. It is unstable; "
            "reduction = 'shear' measures by how much"
        )
    x, y = mechanism.centre
    wet = ", under the water pressure there," * bool(model.pore_pressure.pressure(np.array([[x, y]]))[0])
    return (
        f"the slope collapses however great its shear strength, {where}, so it is unstable: it needs{wet} "
        "more tensile strength than it has"
    )


def _region(model: SlopeModel, mechanism: Mechanism) -> str:
    """Where the mechanism works hardest."""
    (element,), _ = model.mesh.locate(mechanism.centres[mechanism.power.argmax()])
    return model.mesh.region_names[model.mesh.regions[element]]


def _lacks_cohesion(model: SlopeModel, mechanism: Mechanism) -> bool:
    material = model.materials[model.mesh.region_names.index(_region(model, mechanism))]
    material = at_level(material, mechanism.centre[1])
    unconfined = plane_strain_envelope(material, 0.0, sigma2_ratio=0.0).sigma1[0]
    return bool(unconfined < 1e-9 * model.stress_scale)


def _has_loose_joints(model: SlopeModel, mechanism: Mechanism) -> bool:
    planes = model.planes[model.mesh.region_names.index(_region(model, mechanism))]
    return any(
        plane.strength.shear_strength(np.zeros(1))[0][0] < 1e-9 * model.stress_scale for plane in planes
    )


def _place(mechanism: Mechanism) -> str:
    return "({:z.1f}, {:z.1f})".format(*mechanism.centre)

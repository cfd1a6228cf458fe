"""Mechanisms whose factor is nearly that of the governing one. A small change may hand over to them."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fem_driver.adaptive.loop import Estimate
from fem_driver.adaptive.shallow import Sighting
from fem_driver.errors import SolverFailure
from fem_driver.limit.collapse import elastic_guess, find_collapse
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.jointed import slope_strengths
from fem_driver.limit.mechanism import Mechanism
from fem_driver.model.slope import SlopeModel
from fem_driver.post.convergence import Analysed
from fem_driver.post.result import SlopeResult, Tie
from fem_driver.sensitivity.values import sensitivities
from meshes.graph import components

TIE = 0.03  # relative; a mechanism that is coarsely meshed is not known more closely
ALIKE = 0.15  # of the greatest sensitivity: two mechanisms that differ by less depend on the same values
ELSEWHERE = 0.2  # of the mechanism's length; one whose centre is nearer is the same
ALIKE_SIZE = 0.5  # the least ratio of the sizes of two faces, or mechanisms, that are compared on one mesh
HELD = 1.3  # the gain in strength that keeps the governing mechanism out of that search
MOVING = 0.05  # of the mechanism's usual speed; slower ground is at rest
SLIDE_SHARE = 0.1  # of the work, which a separate slide must do to count


def with_sensitivities(result: SlopeResult, governing: Analysed, others: Sequence[Analysed]) -> SlopeResult:
    """`others` are the analyses under the other direction of an earthquake."""
    estimate = governing.estimate
    try:
        found = sensitivities(governing.model, estimate.slope, estimate.collapse)
        ties = tuple(_ties(result, governing, others, found))
    except SolverFailure as error:  # the factor stands without them
        return dataclasses.replace(
            result, warnings=(*result.warnings, f"There are no sensitivities: {error}.")
        )
    warnings = [_warning(tie) for tie in ties if not tie.is_alike][:1]
    return dataclasses.replace(result, sensitivities=found, ties=ties, warnings=(*result.warnings, *warnings))


def _ties(
    result: SlopeResult, governing: Analysed, others: Sequence[Analysed], own: Mapping[str, float]
) -> Iterator[Tie]:
    factor, mechanism = result.factor_of_safety, governing.estimate.mechanism
    seen = [mechanism.centre]
    for model, rival in _rivals(governing, others):
        if rival.factor <= (1 + TIE) * factor and not rival.collapse.overload:
            centre = Mechanism.of(rival.slope, rival.collapse).centre
            if np.linalg.norm(centre - seen, axis=1).min() > ELSEWHERE * mechanism.length:
                seen.append(centre)
                is_alike = _are_alike(own, sensitivities(model, rival.slope, rival.collapse))
                yield Tie(max(rival.factor, factor), tuple(centre.tolist()), is_alike)
    for scaled in result.mechanisms:
        surface = scaled.failure_surface
        if surface is not result.failure_surface and scaled.factor_of_safety <= (1 + TIE) * factor:
            yield Tie(scaled.factor_of_safety, tuple(surface.mean(axis=0).tolist()), False)


def _rivals(governing: Analysed, others: Sequence[Analysed]) -> Iterator[tuple[SlopeModel, Sighting]]:
    model, estimate = governing.model, governing.estimate
    for other in others:
        yield other.model, Sighting(other.estimate.factor, other.estimate.slope, other.estimate.collapse)
    bodies = _moving_bodies(estimate)
    for lesser in range(1, len(bodies)):
        velocity = estimate.collapse.velocity.copy()
        velocity[estimate.slope.elements.cells[np.concatenate(bodies[:lesser] + bodies[lesser + 1 :])]] = 0.0
        collapse = dataclasses.replace(estimate.collapse, velocity=velocity)
        yield model, Sighting(estimate.factor, estimate.slope, collapse)
    if estimate.shallow:
        yield model, estimate.shallow
    if len(bodies) == 1 and not others and (beside := _on_another_face(model, estimate, bodies[0])):
        yield model, beside


def _moving_bodies(estimate: Estimate) -> list[np.ndarray]:
    """The elements of each slide that touches no other, the greatest first."""
    slope, power = estimate.slope, estimate.mechanism.power
    speed = np.hypot(*estimate.collapse.velocity.T)[slope.elements.cells].max(axis=1)
    moving = np.flatnonzero(speed > MOVING * (power @ speed))
    corners, count = slope.mesh.triangles[moving, :3], len(slope.mesh.points)
    bodies = components(count, corners.ravel(), np.roll(corners, 1, axis=1).ravel())[corners[:, 0]]
    shares = np.bincount(bodies, power[moving])
    return [moving[bodies == body] for body in np.argsort(-shares)[: np.count_nonzero(shares > SLIDE_SHARE)]]


def _on_another_face(model: SlopeModel, estimate: Estimate, body: np.ndarray) -> Sighting | None:
    """Where as high a face stands beside the slide, the weakest mechanism there, on the first mesh.

    That mesh overstates two mechanisms of one size alike, so their ratio on it serves.
    """
    x, ground = estimate.mechanism.centres[body, 0], np.array(model.section.ground)
    left, right = x.min(), x.max()
    own, *beside = (
        _relief(model, *span) for span in ((left, right), (ground[0, 0], left), (right, ground[-1, 0]))
    )
    if not own or max(beside) < ALIKE_SIZE * own or model.window:
        return None
    slope = DiscreteSlope(model, model.mesh, slope_strengths(model))
    across = model.mesh.points[model.mesh.triangles[slope.layout.owners, :3], 0]
    slope = slope.strengthened((across.max(axis=1) > left) & (across.min(axis=1) < right), HELD)
    first = estimate.levels[0].factor_of_safety
    try:
        found = find_collapse(slope, dataclasses.replace(elastic_guess(slope), factor=first), TIE / 3)
    except SolverFailure:
        return None
    is_alike = Mechanism.of(slope, found).length < estimate.mechanism.length / ALIKE_SIZE
    return Sighting(estimate.factor * found.factor / first, slope, found) if is_alike else None


def _relief(model: SlopeModel, left: float, right: float) -> float:
    corners = [y for x, y in model.section.ground if left <= x <= right]
    return float(np.ptp([*corners, *model.section.ground_level(np.array([left, right]))]))


def _are_alike(first: Mapping[str, float], second: Mapping[str, float]) -> bool:
    """Exponents are left out, since their sensitivities dwarf the rest."""
    keys = [key for key in first.keys() & second.keys() if not key.endswith((".a", ".b"))]
    greatest = max((abs(first[key]) for key in keys), default=0.0)
    return all(abs(first[key] - second[key]) <= ALIKE * greatest for key in keys)


def _warning(tie: Tie) -> str:
    x, y = tie.centre
    return (
        f"Two mechanisms tie: another, near ({x:z.1f}, {y:z.1f}), has a factor of safety of about "
        f"{tie.factor_of_safety:#.3g}. So the sensitivities mean little, and a gain in one mechanism may "
        "leave the factor as it is."
    )

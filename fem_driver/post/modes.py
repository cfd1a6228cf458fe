"""What fails at each point of the failure surface: rock, a set of joints, or a fault."""

import collections

import numpy as np

from fem_driver.adaptive.loop import Estimate
from fem_driver.core.stress_points import shear_strain
from fem_driver.limit.collapse import stress_scale, unit_modulus
from fem_driver.limit.jointed import envelope_strengths, joint_slips
from fem_driver.model.slope import SlopeModel
from fem_driver.tuning import TUNING
from meshes.geometry.polyline import offsets

ROCK = "rock"
END_POINTS = 3  # at each end of the surface. They are extrapolated, and fail as the next point does


def onto_slip_lines(estimate: Estimate, line: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The line moved onto any sliding edge that it runs beside, and that edge's slip line or else −1."""
    slope, velocity = estimate.slope, estimate.collapse.velocity
    layout, faces = slope.layout, slope.layout.opening.faces
    speeds = np.hypot(*velocity.T)
    typical = estimate.mechanism.power @ speeds[slope.elements.cells].max(axis=1)
    jumps = layout.opening.jumps(velocity)
    beside = np.maximum(speeds[faces[..., 2]].max(axis=1, initial=0), TUNING.sliding_share * typical)
    if not len(sliding := np.flatnonzero(jumps > TUNING.sliding_share * beside)):
        return line, np.full(len(line), -1)
    ends = slope.elements.mesh.points[faces[sliding, 0, :2]]
    moves = offsets(line, ends[:, 0], ends[:, 1])
    nearest = np.linalg.norm(moves, axis=2).argmin(axis=1)
    moves, edges = moves[np.arange(len(line)), nearest], sliding[nearest]
    heading = np.gradient(line, axis=0)
    steps = np.hypot(*heading.T).clip(min=1e-300)
    is_along = np.abs((heading * layout.normals[edges]).sum(axis=1)) < steps / 2
    size = np.sqrt(2 * estimate.mechanism.areas[layout.opening.sides[edges] // 3]).max(axis=1)
    # A move along the edge would pile up points at the end of a fault.
    is_abreast = np.abs((moves * heading).sum(axis=1)) < steps * np.maximum(steps, np.hypot(*moves.T) / 2)
    is_on = is_along & is_abreast & (np.hypot(*moves.T) < np.maximum(size, 2 * steps))
    return line + moves * is_on[:, None], np.where(is_on, layout.lines[edges], -1)


def failure_modes(model: SlopeModel, estimate: Estimate, surface: np.ndarray) -> tuple[str, ...]:
    """The label of what takes most of the strain at each point."""
    if not (model.slip_lines or any(model.planes)):
        return (ROCK,) * len(surface)
    flows, slope = _flows(model, estimate), estimate.slope
    nodal = slope.elements.at_nodes(np.column_stack(list(flows.values())))
    labels = np.array(list(flows))[slope.elements.mesh.interpolate(nodal, surface).argmax(axis=1)]
    lines = onto_slip_lines(estimate, surface)[1]
    modes = [
        model.slip_lines[line].label if line >= 0 else str(own)
        for line, own in zip(lines, labels, strict=True)
    ]
    modes[:END_POINTS], modes[-END_POINTS:] = (
        [modes[inner]] * END_POINTS for inner in (END_POINTS, -END_POINTS - 1)
    )
    return tuple(modes)


def shares_of(modes: tuple[str, ...]) -> dict[str, float]:
    return {mode: count / len(modes) for mode, count in collections.Counter(modes).most_common()}


def _flows(model: SlopeModel, estimate: Estimate) -> dict[str, np.ndarray]:
    """The shear strain rate of the rock and of each set, at the Gauss points."""
    slope, state = estimate.slope, estimate.collapse
    modulus = TUNING.rigid_overstress * unit_modulus(
        slope, state.velocity, stress_scale(slope, state.velocity, state.stress)
    )
    strain, count = slope.points.strains(state.velocity), len(slope.elements.weights)
    flows: dict[str, np.ndarray] = collections.defaultdict(lambda: np.zeros(count))
    flows[ROCK] += shear_strain(strain[:count])
    strengths = envelope_strengths(model, elastic_sigma2=model.analysis.reduction == "deviatoric")
    for rows, region, slips in joint_slips(slope, strengths, state.factor, state.stress, strain, modulus):
        rates = np.linalg.norm(slips, axis=2)
        flows[ROCK][rows] -= rates.sum(axis=1)
        for plane, rate in zip(model.planes[region], rates.T, strict=True):
            flows[plane.label][rows] += rate
    return flows

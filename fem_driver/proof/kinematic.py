"""The upper-bound theorem: a slope fails if the loads do more work on some mechanism than it dissipates."""

import functools

import numpy as np

from fem_driver.proof.problem import EXACT, Problem, ProofFails, centres, require
from fem_driver.proof.strength import Envelope, upper_hull
from meshes import Mesh

FLOW_TOLERANCE = 1e-5  # of the greatest strain rate
#: Whatever dilation is missing is also paid for, at this many times the stress that the moving rock bears.
PENALTY = 100


def check_mechanism(
    problem: Problem, mesh: Mesh, velocity: np.ndarray, pore_pressure: np.ndarray, factor: float
) -> None:
    """Raise ProofFails unless the velocity brings the slope down with its strength reduced by `factor`.

    `velocity` (nodes, 2) is quadratic in each element. `pore_pressure` (elements, 3) is linear, and must be
    nowhere too high. Dissipation is convex in the linear strain, so the corners' mean is no less than it.
    """
    nodes, speeds = mesh.points[mesh.triangles], velocity[mesh.triangles]
    _check_supports(mesh, velocity)
    areas = np.linalg.det(nodes[:, 1:3] - nodes[:, :1]) / 2
    bulge = np.abs(nodes[:, 3:] - (nodes[:, :3] + nodes[:, [1, 2, 0]]) / 2).max(axis=(1, 2))
    require((areas > 0) & (bulge <= EXACT * problem.section.height), centres(mesh), "an element is distorted")
    deficit = -problem.pore_pressure_excess(mesh, pore_pressure)[0]
    require(deficit <= EXACT * problem.stress, centres(mesh), "the pore pressure is too high")

    gradient = _corner_gradients(nodes, speeds)
    swelling = gradient[..., 0, 0] + gradient[..., 1, 1]
    shear = np.hypot(gradient[..., 0, 0] - gradient[..., 1, 1], gradient[..., 0, 1] + gradient[..., 1, 0])
    dissipation = areas @ _dissipation(problem, mesh, swelling, shear, factor).mean(axis=1)
    by_weight = (problem.body_force(mesh) * speeds[:, 3:].mean(axis=1)).sum(axis=1)
    by_water = (
        (pore_pressure * swelling).sum(axis=1) + pore_pressure.sum(axis=1) * swelling.sum(axis=1)
    ) / 12
    work = areas @ (by_weight + by_water) + _work_on_ground(problem, mesh, velocity)
    if not work > dissipation:
        raise ProofFails("the mechanism dissipates more than the loads' work")


def _check_supports(mesh: Mesh, velocity: np.ndarray) -> None:
    base, sides = mesh.boundaries["base"], mesh.boundaries["sides"]
    require((velocity[base] == 0).all(axis=-1), mesh.points[base], "the base moves")
    require(velocity[sides, 0] == 0, mesh.points[sides], "a side moves outwards or inwards")


def _corner_gradients(nodes: np.ndarray, speeds: np.ndarray) -> np.ndarray:
    """The velocity gradient at each corner, from the slopes of the parabolas along its two sides."""
    ahead, behind = [1, 2, 0], [2, 0, 1]
    own, middles = speeds[:, :3], speeds[:, 3:]
    slopes = [4 * middles - 3 * own - own[:, ahead], 4 * middles[:, behind] - 3 * own - own[:, behind]]
    sides = [nodes[:, ahead] - nodes[:, :3], nodes[:, behind] - nodes[:, :3]]
    return np.linalg.solve(np.stack(sides, axis=2), np.stack(slopes, axis=2))


def _dissipation(
    problem: Problem, mesh: Mesh, swelling: np.ndarray, shear: np.ndarray, factor: float
) -> np.ndarray:
    """The most work that an admissible stress can do at each corner: the greatest R γ − S ε̇v."""
    dissipation, shortfall, analysis = np.zeros(shear.shape), np.zeros(shear.shape), problem.analysis
    for elements, material, acting in problem.strengths(mesh, factor):
        envelope = problem.envelope(material)
        slopes, intercepts = _flows(envelope, acting, analysis.reduction, analysis.davis)
        gamma, volume = shear[elements], swelling[elements]
        if np.isfinite(envelope.tension):
            gamma = np.maximum(gamma, volume)
        normal = np.clip(volume, slopes[0] * gamma, slopes[-1] * gamma)
        shortfall[elements] = np.abs(volume - normal)
        dissipation[elements] = gamma * np.interp(normal / np.maximum(gamma, 1e-300), slopes, intercepts)
    corners = mesh.points[mesh.triangles[:, :3]]
    require(shortfall <= FLOW_TOLERANCE * shear.max(), corners, "the mechanism breaks the flow rule")
    return dissipation + PENALTY * problem.stress_over(np.ptp(corners[shear > 0, 1])) * shortfall


@functools.lru_cache(maxsize=64)
def _flows(envelope: Envelope, factor: float, reduction: str, davis: str) -> tuple[np.ndarray, np.ndarray]:
    """Flow normal to a line has its slope as ε̇v/γ and dissipates γ times its intercept; a mix no more."""
    intercepts, slopes = envelope.limits(factor, reduction, davis, outside=True)
    slopes, lowered = upper_hull(np.column_stack([slopes, -intercepts])).T
    return slopes, -lowered


def _work_on_ground(problem: Problem, mesh: Mesh, velocity: np.ndarray) -> float:
    """By Simpson's rule, which is exact for a linear traction on a quadratic velocity."""
    edges = mesh.boundaries["ground"]
    ends = mesh.points[edges[:, :2]]
    traction = problem.ground_traction(ends)
    power = (traction * (velocity[edges[:, :2]] + 2 * velocity[edges[:, 2:]])).sum(axis=(1, 2))
    return float(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) @ power / 6)

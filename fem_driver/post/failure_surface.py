"""The failure surface: the ridge of the shear strain rate at collapse, from ground to ground.

A contour of speed runs inside the shear band, and gives an ordered line. Its points then climb the ridge.
"""

import numpy as np

from fem_driver.adaptive.loop import Estimate
from fem_driver.core.elements import Elements
from fem_driver.core.stress_points import shear_strain
from fem_driver.errors import SolverFailure
from fem_driver.post.modes import onto_slip_lines
from fem_driver.tuning import TUNING
from meshes import Mesh

POINTS = 101
QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])


def failure_surface(estimate: Estimate) -> np.ndarray:
    """Evenly spaced (x, y) points, from the lower end to the upper."""
    slope, power, mesh = estimate.slope, estimate.mechanism.power, estimate.slope.mesh
    # On the uncut mesh, a jump is a band in the elements on both sides.
    elements = slope.elements if slope.elements.mesh is mesh else Elements(mesh)
    velocity = slope.layout.opening.closed(slope.at_nodes(estimate.collapse.velocity))
    ridge = np.maximum(elements.at_nodes(shear_strain(elements.strains(velocity)))[:, 0], 0.0)
    moving = _main_slide(mesh, velocity, power)
    power = power * moving[mesh.triangles].any(axis=1)
    line = _resampled(_band_contour(mesh, np.hypot(*velocity.T) * moving, power, ridge))
    for reach in (TUNING.wide_climb, TUNING.narrow_climb):
        line = _resampled(_ended(mesh, _climbed(mesh, line, ridge, reach)))
    line = onto_slip_lines(estimate, line)[0]
    return line if line[0, 1] <= line[-1, 1] else line[::-1]


def _main_slide(mesh: Mesh, velocity: np.ndarray, power: np.ndarray) -> np.ndarray:
    """A mask of all nodes; or where two slides part, as on a symmetric dam, of those of the greater."""
    across, down = velocity[mesh.triangles].mean(axis=1).T
    left, right = (power[way * across > np.abs(down)].sum() for way in (-1, 1))
    if min(left, right) <= TUNING.two_sided_power * (left + right):
        return np.ones(len(velocity), bool)
    # A wedge that sinks between the two counts with the greater, whose back scarp lies beyond it.
    return (1 if right > left else -1) * velocity[:, 0] > -np.abs(velocity[:, 1]) / 10


def _band_contour(mesh: Mesh, speed: np.ndarray, power: np.ndarray, ridge: np.ndarray) -> np.ndarray:
    """Of the contours at a low speed within the band, the one with the most slip along it."""
    at_elements = speed[mesh.triangles[:, 3:]].mean(axis=1)
    level = np.quantile(at_elements, TUNING.band_quantile, weights=power, method="inverted_cdf") * (1 + 1e-9)
    best, most = None, 0.0
    for chain in _contours(mesh.triangles[:, QUARTERS].reshape(-1, 3), speed > level):
        slow, fast = chain.T
        share = ((level - speed[slow]) / (speed[fast] - speed[slow]))[:, None]
        line = (1 - share) * mesh.points[slow] + share * mesh.points[fast]
        slip = np.hypot(*np.diff(line, axis=0).T) @ ridge[fast[1:]]
        if slip > most:
            best, most = line, slip
    if best is None:
        raise SolverFailure("the collapse mechanism does not reach the ground, so it has no failure surface")
    return best


def _contours(triangles: np.ndarray, moving: np.ndarray) -> list[np.ndarray]:
    """The open chains of crossed edges, each edge as (resting node, moving node)."""
    starts, ends = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    enters, leaves = (
        moving[ends] & ~moving[starts],
        moving[starts] & ~moving[ends],
    )  # once in a triangle, or never
    entries = zip(starts[enters].tolist(), ends[enters].tolist(), strict=True)
    exits = zip(ends[leaves].tolist(), starts[leaves].tolist(), strict=True)
    following = dict(zip(entries, exits, strict=True))
    chains = []
    for edge in sorted(following.keys() - set(following.values())):
        chain = [edge]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        chains.append(np.array(chain))
    return chains


def _climbed(mesh: Mesh, line: np.ndarray, ridge: np.ndarray, reach: float) -> np.ndarray:
    """Move each point across the line to the peak of the rate, within `reach` of the line's length."""
    across = _smoothed(np.gradient(line, axis=0), 4)[:, ::-1] * [1, -1] * reach * POINTS
    samples = line[:, None] + np.linspace(-1, 1, 15)[:, None] * across[:, None]
    flat = samples.reshape(-1, 2)
    inside, height = mesh.contains(flat), np.zeros((POINTS, len(samples[0]), 1))
    height.ravel()[inside] = np.maximum(mesh.interpolate(ridge, flat[inside]), 0)
    weights = (
        height / np.maximum(height.max(axis=1, keepdims=True), 1e-300)
    ) ** TUNING.ridge_sharpness + 1e-12
    return _smoothed((weights * samples).sum(axis=1) / weights.sum(axis=1), 3)


def _ended(mesh: Mesh, line: np.ndarray) -> np.ndarray:
    """Continue the line straight to the boundary, since near it half of the samples lay in the air."""
    starts, ends = mesh.points[mesh.outline()[:, :2].T]
    span = ends - starts

    def on_boundary(point: np.ndarray) -> np.ndarray:
        share = np.clip(((point - starts) * span).sum(axis=1) / (span**2).sum(axis=1), 0, 1)
        nearest = starts + share[:, None] * span
        return nearest[np.hypot(*(nearest - point).T).argmin()]

    return np.vstack([on_boundary(2 * line[3] - line[6]), line[3:-3], on_boundary(2 * line[-4] - line[-7])])


def _smoothed(values: np.ndarray, passes: int) -> np.ndarray:
    values = values.copy()
    for _ in range(passes):
        values[1:-1] += (values[:-2] + values[2:] - 2 * values[1:-1]) / 4
    return values


def distances(line: np.ndarray) -> np.ndarray:
    """The length of a polyline up to each of its points."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def _resampled(line: np.ndarray) -> np.ndarray:
    along = distances(line)
    even = np.linspace(0, along[-1], POINTS)
    return np.column_stack([np.interp(even, along, coordinate) for coordinate in line.T])

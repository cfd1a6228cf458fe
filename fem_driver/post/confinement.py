"""σ3max: the largest elastic minor principal stress on the failure surface (Song, Feng & Chen 2023)."""

import numpy as np

from constitutive import equivalent_mohr_coulomb
from fem_driver.core.elements import linear_weights
from fem_driver.model.slope import SlopeModel
from fem_driver.post.failure_surface import distances
from fem_driver.post.modes import ROCK
from fem_driver.post.result import Crossing, SurfaceStresses
from fem_driver.tuning import TUNING
from meshes import Mesh

# These two are part of the definition of σ3max.
CORNER_RADIUS = 0.1  # in slope heights
OUTCROP_POINTS = 2


def stresses_along(
    model: SlopeModel, mesh: Mesh, stress: np.ndarray, surface: np.ndarray, modes: tuple[str, ...]
) -> SurfaceStresses:
    """The in-plane principal values of a Gauss-point field along the surface."""
    elements, local = mesh.locate(surface)
    xx, yy, _, xy = np.einsum("pg,pgi->ip", linear_weights(local), stress.reshape(-1, 3, 4)[elements])
    centre, radius = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    # Where the face stands on the fixed base, its foot is a toe like any other.
    feet = [point for point in model.section.ground if point[1] <= model.section.base]
    corners = np.vstack([model.section.reentrant_corners, *feet])
    clearance = np.linalg.norm(surface[:, None] - corners, axis=2).min(axis=1, initial=np.inf)
    counted = clearance >= min(CORNER_RADIUS * model.section.scale, clearance.max() / 2)
    # The stress is singular where a contact meets the ground too, and a surface may end there.
    labels = mesh.regions[elements]
    for end, inner in (
        (slice(OUTCROP_POINTS), OUTCROP_POINTS),
        (slice(-OUTCROP_POINTS, None), -OUTCROP_POINTS - 1),
    ):
        counted[end] &= labels[end] == labels[inner]
    if (in_rock := counted & np.equal(modes, ROCK)).any():
        counted = in_rock
    regions = tuple(mesh.region_names[region] for region in labels)
    return SurfaceStresses(distances(surface), centre + radius, centre - radius, counted, regions, modes)


def sigma3_uncertainty(
    model: SlopeModel,
    mesh: Mesh,
    stress: np.ndarray,
    surface: np.ndarray,
    modes: tuple[str, ...],
    earlier: np.ndarray,
) -> float:
    """By what share σ3max changes on the `earlier` mesh's surface, or on one slightly deeper in the rock.

    Near the toe of a steep face, σ3 is far more sensitive to the surface's place than the factor is. A band
    may cling to one line of elements from mesh to mesh, so two meshes that agree are not enough. On a steep
    surface σ3max creeps on, by more than its last change, so the share counts for more there.
    """
    tangent = np.gradient(surface, axis=0)
    steps = np.hypot(*tangent.T).clip(min=1e-300)  # points may pile up at the end of a fault
    inward = tangent[:, ::-1] * [1, -1] / steps[:, None] * np.sign(tangent[:, 0].sum())
    sizes = np.sqrt(2 * mesh.areas[mesh.locate(surface)[0]])
    here, deeper, before = (
        stresses_along(model, mesh, stress, line, modes)
        for line in (surface, surface + TUNING.misplacement * sizes[:, None] * inward, earlier)
    )
    sigma3_max = here.sigma3[here.counted].max()
    # σ3 jumps at a contact, and a surface that follows one is held in place by it.
    moved = np.where(np.equal(deeper.regions, here.regions), deeper.sigma3, here.sigma3)
    others = np.array([moved[here.counted].max(), before.sigma3[before.counted].max()])
    change = np.abs(others - sigma3_max).max() / max(
        abs(sigma3_max), TUNING.negligible_sigma3 * model.stress_scale
    )
    return float(change * (TUNING.steep_creep if is_steep(surface) else 1.0))


def is_steep(surface: np.ndarray) -> bool:
    run, rise = np.abs(surface[-1] - surface[0])
    return bool(np.degrees(np.arctan2(rise, run)) > TUNING.steep_surface)


def crossings(model: SlopeModel, along: SurfaceStresses) -> dict[str, Crossing]:
    """Each region whose rock fails, longest first. One that lies only near a corner takes the overall σ3max.

    Joints and faults add nothing to a length. If only they fail, the regions that they lie in are listed.
    """
    regions, in_rock = np.array(along.regions), np.equal(along.modes, ROCK)
    listed = in_rock if in_rock[along.counted].any() else np.ones_like(in_rock)
    materials, found = dict(zip(model.mesh.region_names, model.materials, strict=True)), {}
    for name in sorted(materials, key=lambda name: -np.count_nonzero(regions[listed] == name)):
        if (inside := listed & (regions == name)).any():
            counted = inside & along.counted
            sigma3_max = float(along.sigma3[counted if counted.any() else along.counted].max())
            upper = max(sigma3_max, -materials[name].cut_off)
            fit = equivalent_mohr_coulomb(materials[name], upper, model.analysis.sigma2_ratio)
            found[name] = Crossing(float((inside & in_rock).mean() * along.distance[-1]), sigma3_max, fit)
    return found

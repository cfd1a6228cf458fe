"""From the memory of a stage to what is reported of it."""

from collections.abc import Mapping

import numpy as np

from constitutive import Material
from constitutive.plasticity.kernels.layout import EQUIVALENT_STRAIN, RETURN_MODE
from fem_driver.bolts.chains import Chain
from fem_driver.bolts.forces import described
from fem_driver.core.stress_points import shear_stress
from fem_driver.excavation.results import StageFields, StageResult
from fem_driver.excavation.sequence.stages import Lift
from fem_driver.excavation.solving.ground import Ground, Memory
from fem_driver.model.ground_loads import NEAR_GROUND
from fem_driver.post.result import BoltForces, SlopeResult
from fem_driver.staged.parts import Rock
from meshes import Mesh
from meshes.element import shape_functions

NOISE = 1e-3  # of the elastic shear strain; less plastic strain is that of the iterations
AT_CAPACITY = 0.99


def stage_fields(ground: Ground, memory: Memory, in_situ: Memory | None) -> StageFields:
    slope, (stress, state) = ground.slope, memory.history
    mesh, strain = slope.elements.mesh, state[:, EQUIVALENT_STRAIN].copy()
    if in_situ:
        _, here, there = np.intersect1d(memory.keys, in_situ.keys, True, return_indices=True)
        strain[here] -= in_situ.history.state[there, EQUIVALENT_STRAIN]
    strain[strain * ground.body.elastic_tangent[:, 3, 3] <= NOISE * shear_stress(stress)] = 0.0
    displacement, softening = np.zeros(mesh.points.shape), np.zeros(len(stress))
    displacement[mesh.triangles] = memory.displacement[ground.stage.elements]
    for part in ground.body.parts:
        if isinstance(part, Rock) and part.material.softens:
            softening[part.rows] = _softening(
                part.material, state[part.rows, : part.state_size], part.lengths
            )
    rock, faces = slice(len(slope.elements.weights)), slope.layout.opening.faces
    has_slipped = strain[rock.stop :][: 3 * len(faces)].reshape(-1, 3).any(axis=1)
    low, middle, high = _principal(stress[rock]).T
    return StageFields(
        mesh=mesh,
        displacement=displacement,
        pore_pressure=ground.model.pore_pressure.at_nodes(mesh),
        points=slope.elements.points,
        stress=stress[rock],
        plastic_strain=strain[rock],
        softening=softening[rock],
        sigma2_ratio=(middle - low) / np.maximum(high - low, 1e-12 * ground.model.stress_scale),
        mode=state[rock, RETURN_MODE].astype(np.int8),
        slipped=mesh.points[faces[has_slipped, 0, :2]],
    )


def stage_result(
    lift: Lift,
    ground: Ground,
    memory: Memory,
    in_situ: Memory | None,
    stays: np.ndarray,
    limit: SlopeResult | None,
    points: Mapping[str, tuple[float, float]],
) -> StageResult:
    """`stays` marks the elements of the whole mesh that are never dug. Only they count for an area."""
    fields = stage_fields(ground, memory, in_situ)
    areas = ground.slope.elements.weights * stays[ground.stage.elements].repeat(3)
    yielded = areas * (fields.plastic_strain > 0)
    is_along = np.isclose(_principal(fields.stress)[:, 1], fields.stress[:, 2], rtol=1e-6, atol=0)
    near = NEAR_GROUND * ground.model.section.scale
    return StageResult(
        name=lift.name,
        floor=lift.floor,
        max_displacement=float(np.hypot(*fields.displacement.T).max()),
        yielded_area=float(yielded.sum()),
        softened_area=float(areas @ (fields.softening >= 1)),
        sigma2_ratio=float(np.average(fields.sigma2_ratio, weights=yielded)) if yielded.any() else None,
        sigma2_along_wall=float(np.average(is_along, weights=yielded)) if yielded.any() else None,
        factor_of_safety=limit.factor_of_safety if limit else None,
        factor_at_residual=limit.factor_at_residual if limit else None,
        points={name: _movement(fields, at, near) for name, at in points.items()},
        bolts=tuple(_bolt(ground, memory, chain) for chain in ground.slope.chains.each),
        fields=fields,
    )


def distance_to(mesh: Mesh, point: tuple[float, float]) -> float:
    """0 for a point inside it."""
    (element,), local = mesh.locate([point])
    return float(np.hypot(*(shape_functions(local)[0] @ mesh.points[mesh.triangles[element]] - point)))


def _movement(fields: StageFields, point: tuple[float, float], near: float) -> tuple[float, float] | None:
    """A prism stands a little off the ground, and moves with the nearest of it."""
    if distance_to(fields.mesh, point) > near:
        return None
    x, y = fields.mesh.interpolate(fields.displacement, [point])[0].tolist()
    return x, y


def _principal(stress: np.ndarray) -> np.ndarray:
    """σ3, σ2 and σ1."""
    centre, radius = stress[:, :2].mean(axis=1), shear_stress(stress)
    return np.sort(np.column_stack([centre - radius, stress[:, 2], centre + radius]))


def _softening(material: Material, state: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Where there are joints, the state ends with the plastic strain of the rock and of each set."""
    residuals = material.residuals
    strains = state[:, -len(residuals) :] if material.joints else state[:, [EQUIVALENT_STRAIN]]
    progress = np.zeros(len(state))
    for residual, strain in zip(residuals, strains.T, strict=True):
        if residual:
            scale = residual.softening_length / lengths if residual.softening_length else 1.0
            progress = np.maximum(
                progress, strain / np.maximum((residual.softening_strain or 0.0) * scale, 1e-30)
            )
    return progress.clip(max=1)


def _bolt(ground: Ground, memory: Memory, chain: Chain) -> BoltForces:
    placed, bolt, slope = chain.placed, chain.placed.bolt, ground.slope
    stress, limits = memory.history.stress, slope.sites.limits
    force = chain.at_distances(slope.chains.forces(stress, chain.bar) / placed.smeared(1.0))
    bar, bond = (np.abs(stress[rows, 0]) >= AT_CAPACITY * limits[rows, 1] for rows in (chain.bar, chain.bond))
    plate = int(0 < placed.head_capacity < bolt.capacity)
    reached = {"plate": bar[:plate].any(), "bar": bar[plate:].any(), "bond": bond.any(), "none": True}
    limit = next(part for part, has in reached.items() if has)
    return described(chain, force, chain.available, limit)

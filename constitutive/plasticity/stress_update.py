"""The stress update, for one point or for arrays."""

import dataclasses
import enum
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import ArrayLike

from constitutive.errors import MaterialError, ReturnMappingError
from constitutive.material import Material
from constitutive.plasticity.convexity import yield_surface

POINTS_PER_TASK = 20_000


class ReturnMode(enum.IntEnum):
    """Where a return ended. CORNER is on the surface and the cut-off at once."""

    ELASTIC = 0
    FACE = 1
    EDGE = 2
    APEX = 3
    CUT_OFF = 4
    CORNER = 5


@dataclasses.dataclass(frozen=True)
class StressUpdate:
    """The new `stress`, this step's `plastic_strain`, the consistent `tangent`, and the `ReturnMode`."""

    stress: np.ndarray
    plastic_strain: np.ndarray
    tangent: np.ndarray
    mode: np.ndarray


def update_stress(
    material: Material, stress: ArrayLike, strain_increment: ArrayLike, *, reduction_factor: float = 1.0
) -> StressUpdate:
    """One backward Euler step from `stress` (MPa). Compression is positive, for strains too.

    The last axis holds xx, yy, zz, xy, xz, yz, or the first four for plane strain, with engineering shear
    strains. Other axes broadcast. `tangent[..., i, j]` is dσi/dεj. `reduction_factor` shrinks the surface
    and its cut-off towards the hydrostatic axis. Large arrays use all cores.
    """
    if material.joints:
        raise MaterialError("the stress update cannot honour joints: remove them")
    if not 0 < reduction_factor < np.inf:
        raise MaterialError(f"reduction_factor must be above 0, not {reduction_factor}")
    start, strain = np.broadcast_arrays(np.asarray(stress, float), np.asarray(strain_increment, float))
    shape = start.shape
    if shape[-1:] not in ((4,), (6,)):
        raise ValueError(f"stress and strain need 4 or 6 components on their last axis, not shape {shape}")
    model = yield_surface(material.criterion).model(
        material.modulus,
        material.poisson,
        material.dilation_angle,
        material.tensile_strength,
        reduction_factor,
    )
    start, strain = (np.array(part, order="C").reshape(-1, shape[-1]) for part in (start, strain))
    new, plastic, tangent, modes = _integrate(model, start, strain)
    if (modes < 0).any():
        first = modes.argmin()
        raise ReturnMappingError(
            f"no return from the stress {start[first].tolist()} under the strain {strain[first].tolist()}"
        )
    return StressUpdate(
        new.reshape(shape),
        plastic.reshape(shape),
        tangent.reshape(*shape, shape[-1]),
        modes.reshape(shape[:-1]),
    )


def _integrate(model: np.ndarray, start: np.ndarray, strain: np.ndarray) -> tuple[np.ndarray, ...]:
    from constitutive.plasticity.kernels.loops import integrate_points

    points, count = start.shape
    outputs = (
        np.empty_like(start),
        np.empty_like(start),
        np.empty((points, count, count)),
        np.empty(points, np.int8),
    )

    def work(first: int) -> None:
        integrate_points(
            model, *(array[first : first + POINTS_PER_TASK] for array in (start, strain, *outputs))
        )

    if points <= POINTS_PER_TASK:
        work(0)
    else:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(work, range(0, points, POINTS_PER_TASK)))
    return outputs

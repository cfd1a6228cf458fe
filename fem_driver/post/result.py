"""What a slope analysis finds. Stresses are effective, in MPa, with compression positive."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from constitutive import MohrCoulombFit
from meshes import Mesh, Section


@dataclasses.dataclass(frozen=True)
class Level:
    """One mesh of the refinement. The first few have no error estimate yet."""

    unknowns: int
    factor_of_safety: float
    error_estimate: float | None
    iterations: int


@dataclasses.dataclass(frozen=True)
class SurfaceStresses:
    """Elastic in-plane principal stresses at each point of the failure surface.

    `distance` runs along the surface in m. `counted` is False near a re-entrant corner of the ground, where
    the elastic stress is singular. `regions` names the region that each point lies in.
    """

    distance: np.ndarray
    sigma1: np.ndarray
    sigma3: np.ndarray
    counted: np.ndarray
    regions: tuple[str, ...]


@dataclasses.dataclass(frozen=True)
class Crossing:
    """A region on the failure surface: the `length` in it (m), σ3max there, and the fit up to that."""

    length: float
    sigma3_max: float
    equivalent_mohr_coulomb: MohrCoulombFit


@dataclasses.dataclass(frozen=True)
class Fields:
    """The last mesh, and fields on it.

    `velocity` (a row for each node) and `shear_strain_rate` (one for each element) are the collapse
    mechanism, each scaled to a largest value of 1. `elastic_stress` holds xx, yy, zz and xy at the nodes.
    """

    mesh: Mesh
    velocity: np.ndarray
    shear_strain_rate: np.ndarray
    elastic_stress: np.ndarray
    pore_pressure: np.ndarray


@dataclasses.dataclass(frozen=True)
class SlopeResult:
    """The answer of `analyse_slope`.

    `error_estimate` is relative, and None where the mesh was not refined. `flow_rule` and `sigma2` say in
    words how the rock flowed and where σ2 lay. `failure_surface` is an array of (x, y) from its lower end
    to its upper. `equivalent_mohr_coulomb` is that of the region with the longest share of the surface;
    `crossings` has every region's.
    """

    factor_of_safety: float
    error_estimate: float | None
    reduction: str
    flow_rule: str
    sigma2: str
    sigma3_max: float
    equivalent_mohr_coulomb: MohrCoulombFit
    warnings: tuple[str, ...]
    crossings: Mapping[str, Crossing] = dataclasses.field(repr=False)
    failure_surface: np.ndarray = dataclasses.field(repr=False)
    surface_stresses: SurfaceStresses = dataclasses.field(repr=False)
    levels: tuple[Level, ...] = dataclasses.field(repr=False)
    section: Section = dataclasses.field(repr=False)
    fields: Fields = dataclasses.field(repr=False)
    factor_with_elastic_sigma2: float | None = None
    factor_with_associated_flow: float | None = None

"""The strength of rock with sets of joints, and of slip lines. Each is an intersection of convex sets."""

import copy
import dataclasses
import functools
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from constitutive import JointSet, JointStrength, Material, ReturnMappingError, update_stress
from constitutive.envelopes.mohr import MohrEnvelope
from fem_driver.core.kernels import envelope, joints
from fem_driver.errors import SolverFailure
from fem_driver.limit.problem import CollapseProblem
from fem_driver.limit.strength import (
    BULK,
    POISSON,
    YOUNG,
    ArrayStrength,
    Increment,
    PlaneStrength,
    Response,
    Sites,
    Strength,
    rock_strength,
    with_margin,
)
from fem_driver.model.slope import SlopeModel
from fem_driver.model.structures import Plane

NO_ROCK, NO_SLIPS = np.empty((0, envelope.COLUMNS)), np.empty((0, 0, 2))


class Jointed(Strength):
    """A `rock` with planes of these strengths and `normals`. A slip line has one plane and no rock."""

    def __init__(
        self,
        model: SlopeModel,
        rock: PlaneStrength | None,
        planes: Sequence[JointStrength],
        normals: Sequence[Sequence[float]],
        margin: float,
    ) -> None:
        self.rock, self._analysis = rock, model.analysis
        self._planes = [
            with_margin(MohrEnvelope.of_plane(plane, model.stress_scale), margin) for plane in planes
        ]
        self._axes = _doubled(np.array(normals, dtype=float)).reshape(1, -1)
        self._lines = functools.lru_cache(4)(self._tabulate)

    def at(self, sites: Sites) -> Self:
        placed = copy.copy(self)
        if self.rock is None:
            placed._axes = _doubled(sites.axes)
        else:
            placed.rock = self.rock.at(sites)
        return placed

    def respond(
        self, factor: float, points: np.ndarray, step: Increment, slips: np.ndarray = NO_SLIPS
    ) -> None:
        table, scales = (self.rock.table(factor), self.rock.scales) if self.rock else (NO_ROCK, self.scales)
        joints.integrate_jointed(table, scales, *self._lines(factor), self._axes, BULK, points, *step, slips)

    def slips(self, factor: float, start: np.ndarray, strain: np.ndarray) -> np.ndarray:
        """The strain (points, sets, 2) that closes and shears each set."""
        slips = np.zeros((len(start), len(self._planes), 2))
        self.respond(factor, np.arange(len(start)), Increment.of(start, strain), slips)
        return slips

    def uniaxial_strength(self, factor: float, axes: np.ndarray) -> np.ndarray:
        """Along each axis, for a rock whose cut-off lies at zero: Jaeger's curve."""
        assert self.rock is not None
        (lines, starts), strength = self._lines(factor), self.rock.uniaxial_strength(factor, axes)
        for number, (cosine, sine) in enumerate(self._axes.reshape(-1, 2)):
            normal, shear = (_doubled(axes) @ [[cosine, -sine], [sine, cosine]] + [1, 0]).T[..., None] / 2
            cohesion, friction = lines[starts[number] + 1 : starts[number + 1]].T
            drive = np.abs(shear) - friction * normal
            limits = np.where(drive > 1e-12, cohesion.clip(min=0) / drive.clip(min=1e-12), np.inf)
            strength = np.minimum(strength, limits.min(axis=1))
        return strength

    def _tabulate(self, factor: float) -> tuple[np.ndarray, np.ndarray]:
        """A slip line has no mean stress to shrink towards, so "deviatoric" divides its shear strength."""
        analysis, tables = self._analysis, []
        shrinking, scaling = (1.0, factor) if analysis.reduction == "gravity" else (factor, 1.0)
        for plane in self._planes:
            lines = plane.reduced(shrinking, analysis.davis, analysis.reduce_tension)
            cohesion = np.append(lines.cut_off, lines.cohesion) / scaling
            tables.append(np.column_stack([cohesion, np.append(1.0, lines.friction)]))
        return np.vstack(tables), np.cumsum([0, *map(len, tables)])


class JointedDeviator(ArrayStrength):
    """All that rock and joints admit in three dimensions, shrunk towards the hydrostatic axis."""

    is_plane = False

    def __init__(self, material: Material, planes: Sequence[Plane]) -> None:
        sets = [
            JointSet(p.strength, dip=abs(p.angle), dips="left" if p.angle > 0 else "right") for p in planes
        ]
        self._material = dataclasses.replace(material, young=YOUNG, poisson=POISSON, joints=tuple(sets))

    def _update(self, factor: float, start: np.ndarray, strain: np.ndarray) -> Response:
        try:
            found = update_stress(self._material, start, strain, reduction_factor=factor)
        except ReturnMappingError:
            raise SolverFailure("the return mapping failed at a Gauss point") from None
        return found.stress, found.tangent


def slope_strengths(model: SlopeModel) -> list[Strength]:
    """That of each region, then of each slip line."""
    return [strength_of(model, kind) for kind in range(len(model.materials) + len(model.slip_lines))]


def strength_of(model: SlopeModel, kind: int) -> Strength:
    """One of `slope_strengths`."""
    if kind >= len(model.materials):
        return _of_slip_line(model, model.slip_lines[kind - len(model.materials)].strength, 0.0)
    material, planes, analysis = model.materials[kind], model.planes[kind], model.analysis
    if not planes:
        return rock_strength(material, analysis, model.stress_scale)
    if analysis.reduction == "deviatoric":
        return JointedDeviator(material, planes)
    return _on_envelope(model, material, planes, analysis.sigma2_ratio, 0.0)


def envelope_strengths(
    model: SlopeModel, margin: float = 0.0, elastic_sigma2: bool = False
) -> list[PlaneStrength | Jointed]:
    """The same from plane-strain envelopes alone, with a `margin` as for `with_margin`."""
    rocks = [
        _on_envelope(
            model, rock, planes, rock.poisson if elastic_sigma2 else model.analysis.sigma2_ratio, margin
        )
        for rock, planes in zip(model.materials, model.planes, strict=True)
    ]
    return [*rocks, *(_of_slip_line(model, line.strength, margin) for line in model.slip_lines)]


def joint_slips(
    problem: CollapseProblem,
    strengths: Sequence[Strength],
    factor: float,
    start: np.ndarray,
    strain: np.ndarray,
    modulus: np.ndarray,
) -> Iterator[tuple[np.ndarray, int, np.ndarray]]:
    """Each jointed region's straining points, its number, and the closure and shear of each set there."""
    for region, strength in enumerate(strengths):
        rows = np.flatnonzero((problem.kinds == region) & strain.any(axis=1))
        if isinstance(strength, Jointed) and strength.rock and len(rows):
            acting = factor if problem.reduced[rows[0]] else 1.0
            found = strength.at(problem.sites[rows]).slips(
                acting, start[rows], modulus[rows, None] * strain[rows]
            )
            yield rows, region, found / modulus[rows, None, None]


def _on_envelope(
    model: SlopeModel, material: Material, planes: Sequence[Plane], sigma2_ratio: float | None, margin: float
) -> PlaneStrength | Jointed:
    rock = PlaneStrength(material, model.analysis, model.stress_scale, sigma2_ratio, margin)
    if not planes:
        return rock
    return Jointed(
        model, rock, [plane.strength for plane in planes], [plane.normal for plane in planes], margin
    )


def _of_slip_line(model: SlopeModel, strength: JointStrength, margin: float) -> Jointed:
    return Jointed(model, None, [strength], [(0.0, 1.0)], margin)


def _doubled(axes: np.ndarray) -> np.ndarray:
    """The cosine and sine of twice each unit vector's angle."""
    x, y = axes.T
    return np.column_stack([x * x - y * y, 2 * x * y])

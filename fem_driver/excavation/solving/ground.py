"""One stage as a body with a history, which it takes over from the stage before."""

import dataclasses
import functools
from collections.abc import Iterator, Mapping
from typing import Self

import numpy as np

from fem_driver.core.elements import linear_weights
from fem_driver.excavation.plan import Excavation
from fem_driver.excavation.sequence.stages import Stage
from fem_driver.excavation.solving.in_situ import in_situ_stress
from fem_driver.excavation.solving.structures import BoltLinks, Graded, Slip, stretch_at_capacity
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.gradient import Gradient
from fem_driver.model.slip_lines import cut_edges
from fem_driver.staged.body import element_lengths
from fem_driver.staged.parts import Assembly, History, Part, Rock, Weakening
from fem_driver.staged.path import Path, Stepping, follow
from fem_driver.staged.relaxation import Course
from meshes.element import NODES

STEPS = 4  # the fewest in a stage. Kratos, in twice as many, agrees to 0.2 %
BALANCE = 0.3  # of the tolerance on F: the error of an equilibrium. At 1, a slow slide may pass for one
CONTRAST = 10.0  # of moduli; within it, the plastic strain of a mechanism mobilises the softer rock too
OBLIQUITY = 2.0  # a slide moves so much further than it stretches a bolt that crosses it at 60°
STRIDE = 0.08  # the longest step in ln F
#: Where on its edge a slip line's three points bear a linear traction exactly.
ON_EDGE = np.array([0.25, 0.75, 0.5])
KIND = 2**40  # keeps the keys of elements, slip lines and bolts apart


@dataclasses.dataclass(frozen=True)
class Memory:
    """The `history` of the points with these `keys`, and the movement of the whole mesh's elements' nodes.

    A link of a bolt has another area in each stage, so it is its stress times its `areas` that lasts.
    """

    keys: np.ndarray
    areas: np.ndarray
    history: History
    displacement: np.ndarray

    def at_rest(self) -> Self:
        return dataclasses.replace(self, displacement=np.zeros_like(self.displacement))


class Ground:
    """`sigma2_ratios` fixes σ2 in some regions. Bolts that are not in the memory `before` are new."""

    def __init__(
        self, stage: Stage, before: Memory | None, sigma2_ratios: Mapping[str, float] | None = None
    ) -> None:
        self.stage, self.model, self._before = stage, stage.model, before
        self._ratios = sigma2_ratios or {}
        self.slope = DiscreteSlope(self.model, self.model.mesh, ())
        self.body = Assembly(self.slope.points, [*self._rocks(), *self._slips(), *self._bolts()])
        self._areas = np.where(self.slope.layout.is_link, np.sqrt(self.slope.points.weights), 1.0)
        solve = self.slope.stiffness.factorised(self.body.elastic_tangent)
        self._solve = lambda load: solve(load)[0]

    def in_situ(self, plan: Excavation, factor: float) -> History:
        stress = in_situ_stress(self.model, self.slope.elements, plan) * self._gravity(factor)
        return History(self._extended(stress), self.body.first_state())

    def inherited(self) -> History:
        """A crack that opens starts from the stress of the rock beside it, and a new bolt from none."""
        state = self.body.first_state()
        stress = np.zeros((len(state), 4))
        if before := self._before:
            _, here, there = np.intersect1d(self._keys, before.keys, True, return_indices=True)
            width = min(state.shape[1], before.history.state.shape[1])
            stress[here], state[here, :width] = (
                before.history.stress[there],
                before.history.state[there, :width],
            )
            stress = self._extended(self.slope.in_elements(stress))
            stress[here] = before.history.stress[there] * (before.areas[there] / self._areas[here])[:, None]
        return History(stress, state)

    def load(self, start: History, factor: float) -> Path:
        """From the forces that hold what the strength admits of `start`, to the stage's own."""
        strength, slope = factor / self._gravity(factor), self.slope
        held = self.body.update(start, np.zeros_like(slope.load), strength)
        first, last = slope.points.forces(held.stress), self._gravity(factor) * slope.load
        course = Course(self.body, self._solve, lambda t: first + t * (last - first), lambda _: strength)
        return self._follow(course, History(held.stress, held.state), 0.0, 1.0, 1 / STEPS)

    def reduce(self, factor: float, most: float) -> Path:
        """From the equilibrium at `factor` to failure, or to the factor `most`. The path's t is ln F."""
        course = Course(
            self.body,
            self._solve,
            lambda t: self._gravity(np.exp(t)) * self.slope.load,
            lambda t: float(np.exp(t) / self._gravity(np.exp(t))),
        )
        return self._follow(course, self.inherited(), np.log(factor), np.log(most), STRIDE)

    def remember(self, path: Path, elements: int) -> Memory:
        """After a path. The whole mesh has so many `elements`."""
        displacement = self._before.displacement.copy() if self._before else np.zeros((elements, 6, 2))
        displacement[self.stage.elements] += path.movement[self.slope.elements.cells]
        return Memory(self._keys, self._areas, path.last.history, displacement)

    def _follow(self, course: Course, start: History, t: float, end: float, stride: float) -> Path:
        tolerance = BALANCE * min(self.model.analysis.tolerance, 0.01)
        return follow(
            course, start, t, end, Stepping(stride, tolerance, self.slope.elements.nodes, self._slack())
        )

    def _slack(self) -> float:
        """The movement that brings every bolt, and any rock far softer than the rest, to its strength."""
        model, moduli = self.model, [material.modulus for material in self.model.materials]
        soft = model.stress_scale * model.section.scale / min(moduli) * (max(moduli) > CONTRAST * min(moduli))
        return max([soft / CONTRAST, *(OBLIQUITY * stretch_at_capacity(each.bolt) for each in model.bolts)])

    def _gravity(self, factor: float) -> float:
        """What multiplies the loads."""
        return factor if self.model.analysis.reduction == "gravity" else 1.0

    @functools.cached_property
    def _keys(self) -> np.ndarray:
        """A number for each point, which it has in every stage."""
        cuts = self.stage.nodes[cut_edges(self.model.mesh, self.model.slip_lines)[0]]
        keys = [(3 * each[:, None] + np.arange(3)).ravel() for each in (self.stage.elements, KIND + cuts)]
        for chain in self.slope.chains.each:
            keys.append(
                _bolt_key(chain.placed.key) + np.arange(len(np.r_[chain.bar, chain.bond, chain.contact]))
            )
        return np.concatenate(keys)

    def _extended(self, stress: np.ndarray) -> np.ndarray:
        """Stresses at the Gauss points, extended to the slip lines along their elements."""
        element, side = np.divmod(self.slope.layout.opening.sides[:, 0], 3)
        start, end = NODES[side, None], NODES[(side + 1) % 3, None]
        on_cuts = linear_weights(start + ON_EDGE[:, None] * (end - start)) @ stress.reshape(-1, 3, 4)[element]
        return np.vstack([stress, on_cuts.reshape(-1, 4), np.zeros((self.slope.layout.is_link.sum(), 4))])

    def _rocks(self) -> Iterator[Part]:
        model, elements = self.model, self.slope.elements
        lengths, analysis = element_lengths(elements).repeat(3), model.analysis
        for region, (name, material) in enumerate(zip(model.mesh.region_names, model.materials, strict=True)):
            rows = np.flatnonzero(self.slope.layout.kinds == region)
            definition = analysis.reduction if analysis.reduction != "gravity" else None
            ratio = self._ratios.get(name, analysis.sigma2_ratio)
            weakening = Weakening(definition if model.is_reduced[region] else None, ratio)
            if gradient := Gradient.of(material, model.stress_scale):
                yield Graded(gradient, rows, lengths[rows], weakening, elements.points[rows, 1])
            else:
                yield Rock(material, rows, lengths[rows], weakening)

    def _slips(self) -> Iterator[Part]:
        """A slip line has no mean stress to shrink towards, so any reduction divides its shear strength."""
        model, layout = self.model, self.slope.layout
        first, lines = len(self.slope.elements.weights), layout.lines.repeat(3)
        across, beside = layout.opening.across.repeat(3, axis=0), model.mesh.regions[layout.owners[first:]]
        is_reduced = layout.reduced[first : first + len(lines)]
        for number, reduced in sorted({*zip(lines.tolist(), is_reduced.tolist(), strict=True)}):
            own = np.flatnonzero((lines == number) & (is_reduced == reduced))
            rock = min((model.materials[each] for each in np.unique(beside[own])), key=lambda m: m.modulus)
            strength, weakening = model.slip_lines[number].strength, Weakening("shear" if reduced else None)
            yield Slip(strength, rock, model.stress_scale, first + own, across[own], weakening)

    def _bolts(self) -> Iterator[Part]:
        for chain in self.slope.chains.each:
            is_new = not (self._before and _bolt_key(chain.placed.key) in self._before.keys)
            yield BoltLinks(self.slope, chain, chain.placed.bolt.action == "passive", is_new)


def _bolt_key(name: str) -> int:
    """Of its first link, from its name in the mesh: "bolt 1", "bolt 2" and so on."""
    return KIND * (6 + int(name.split()[-1]))

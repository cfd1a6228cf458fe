"""Each stage as a slope of its own, on its part of the whole mesh."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import shapely

from constitutive import JointSet, Material
from fem_driver.bolts.placing import PlacedBolt
from fem_driver.errors import ModelError
from fem_driver.excavation.plan import Excavation
from fem_driver.excavation.sequence.drawdown import Drawdown
from fem_driver.excavation.sequence.overburden import THINNEST, Overburden, sound_regions, whole_mesh
from fem_driver.model.ground_loads import line_patches
from fem_driver.model.loads import Loads
from fem_driver.model.slip_lines import SlipLine
from fem_driver.model.slope import SlopeModel
from fem_driver.model.structures import Fault, Plane
from fem_driver.water.sources import water_net
from meshes import Mesh, section_of


@dataclasses.dataclass(frozen=True)
class Stage:
    """The `model` of one stage, and the `elements` and `nodes` of the whole mesh that its own mesh has."""

    model: SlopeModel
    elements: np.ndarray
    nodes: np.ndarray


@dataclasses.dataclass(frozen=True)
class Lift:
    """The step to a stage, whose `floor` is a level in m. It `shakes` if the earthquake acts."""

    name: str
    floor: float
    is_final: bool = False
    shakes: bool = False


IN_SITU = Lift("in situ", np.inf)


class Sequencer:
    """The `lifts` that lead to the `final` model. Without a `plan`, its weight is turned on as it stands.

    `mesh` is the coarsest whole mesh. Any refinement of it serves as well.
    """

    def __init__(self, final: SlopeModel, plan: Excavation | None, faults: Sequence[Fault]) -> None:
        self.final, self.plan = final, plan
        self.overburden = Overburden.of(final.section, plan) if plan else None
        floors = self.overburden.floors if self.overburden else (min(y for _, y in final.section.ground),)
        self.lifts = [Lift(f"stage {n}", floor, n == len(floors)) for n, floor in enumerate(floors, 1)]
        self._stage_of = {bolt.key: self._installed(bolt) for bolt in final.bolts}
        if final.loads.seismic and (final.loads.seismic.kh or final.loads.seismic.kv):
            self.lifts.append(Lift("earthquake", floors[-1], is_final=True, shakes=True))
        self._water(IN_SITU)  # refuses what cannot be drawn down
        self.mesh = whole_mesh(final, self.overburden, faults) if self.overburden else final.mesh

    def stage(self, whole: Mesh, lift: Lift) -> Stage:
        final, centres = self.final, whole.points[whole.triangles[:, :3]].mean(axis=1)
        is_gone = centres[:, 1] > (-np.inf if lift.is_final else lift.floor)
        elements = np.flatnonzero(~(is_gone & self.is_dug(whole)))
        regions = whole.regions[elements]
        used, regions = np.unique(self._blasted(regions, centres[elements], lift), return_inverse=True)
        nodes, mesh = _part(whole, elements, regions, tuple(whole.region_names[each] for each in used))
        section = final.section if lift.is_final else section_of(mesh)
        materials = tuple(final.materials[number] for number in used)
        planes = tuple(final.planes[number] for number in used)
        if self.overburden and not lift.is_final:
            materials = tuple(map(Drawdown(self.overburden, lift.floor).material, materials))
        loads = self._loads(lift)
        model = dataclasses.replace(
            final,
            section=section,
            mesh=mesh,
            materials=tuple(map(_facing, materials, planes, strict=True)),
            planes=planes,
            loads=loads,
            slip_lines=self._slip_lines(lift, used.tolist()),
            bolts=tuple(bolt for bolt in final.bolts if self._has(lift, bolt)),
        )
        return Stage(self._with_net(model, whole, lift), elements, nodes)

    def is_dug(self, whole: Mesh) -> np.ndarray:
        """For each element, whether any stage takes it away."""
        centres = whole.points[whole.triangles[:, :3]].mean(axis=1)
        return self.overburden.holds(centres) if self.overburden else np.zeros(len(centres), bool)

    def _with_net(self, model: SlopeModel, whole: Mesh, lift: Lift) -> SlopeModel:
        """Seepage refines a mesh of its own, so it starts from the coarsest."""
        if lift.is_final or not model.water_net:
            return model
        if whole is not self.mesh:
            return dataclasses.replace(model, water_net=self.stage(self.mesh, lift).model.water_net)
        net = water_net(model.loads.water, model.section, model.mesh, model.materials)
        return dataclasses.replace(model, water_net=net)

    def _is_bare(self, lift: Lift, levels: np.ndarray | Sequence[float]) -> bool:
        """Whether points of the final ground at these levels are open to the air."""
        return lift.is_final or min(levels) >= lift.floor - 1e-3 * THINNEST * self.final.section.scale

    def _installed(self, placed: PlacedBolt) -> int:
        levels = placed.plate.points[:, 1] if placed.plate else [placed.head[1]]
        first = next(n for n, lift in enumerate(self.lifts, 1) if self._is_bare(lift, levels))
        wanted = placed.bolt.stage or first
        if not first <= wanted <= len(self.lifts):
            raise ModelError(
                f"{placed.label} has stage = {wanted}, but the floor uncovers its head in stage {first}, and "
                f"the last is {len(self.lifts)}: choose one of those or between, or remove stage"
            )
        return wanted

    def _has(self, lift: Lift, bolt: PlacedBolt) -> bool:
        return lift is not IN_SITU and self._stage_of[bolt.key] <= self.lifts.index(lift) + 1

    def _blasted(self, regions: np.ndarray, centres: np.ndarray, lift: Lift) -> np.ndarray:
        """Damaged rock is still sound while it lies further from the bare face than the zone is thick."""
        section, names = self.final.section, self.final.mesh.region_names
        if lift.is_final or not section.damage:
            return regions
        above = shapely.box(section.ground[0][0] - 1, min(lift.floor, 1e9), section.ground[-1][0] + 1, 2e9)
        is_near = shapely.dwithin(
            shapely.LineString(section.face) & above, shapely.points(centres), section.damage
        )
        return np.where(is_near, regions, sound_regions(names)[regions])

    def _water(self, lift: Lift) -> Loads:
        water = self.final.loads.water
        if self.overburden and self.plan and not lift.is_final:
            water = Drawdown(self.overburden, lift.floor).water(water, self.plan.original_water)
        return Loads(water=water, seismic=self.final.loads.seismic if lift.shakes else None)

    def _loads(self, lift: Lift) -> Loads:
        """A load on the ground arrives once all the ground under it is final."""
        section, loads = self.final.section, self.final.loads

        def is_bare(left: float, right: float) -> bool:
            x = [left, right, *(x for x, _ in section.ground if left < x < right)]
            return self._is_bare(lift, section.ground_level(x))

        patches = zip(loads.line_loads, line_patches(section, loads), strict=True)
        return dataclasses.replace(
            self._water(lift),
            surcharges=[load for load in loads.surcharges if is_bare(*load.x)],
            line_loads=[load for load, patch in patches if self._is_bare(lift, patch.points[:, 1])],
            covers=[load for load in loads.covers if is_bare(load.top[0][0], load.top[-1][0])],
        )

    def _slip_lines(self, lift: Lift, used: list[int]) -> tuple[SlipLine, ...]:
        """A crack opens once its mouth is bare. Lines of joints take the stage's own region numbers."""
        mesh, lines = self.final.mesh, []
        for line in self.final.slip_lines:
            if line.regions is not None:
                regions = tuple(used.index(number) for number in line.regions if number in used)
                lines.append(dataclasses.replace(line, regions=regions))
            elif not line.is_crack or self._is_bare(lift, [mesh.points[mesh.boundaries[line.key], 1].max()]):
                lines.append(line)
        return tuple(lines)


def _facing(material: Material, planes: Sequence[Plane]) -> Material:
    """With its joints at their apparent dips, to the left or the right."""
    sets = [
        JointSet(plane.strength, dip=abs(plane.angle), dips="left" if plane.angle > 0 else "right")
        for plane in planes
    ]
    return dataclasses.replace(material, joints=tuple(sets))


def _part(
    whole: Mesh, elements: np.ndarray, regions: np.ndarray, names: tuple[str, ...]
) -> tuple[np.ndarray, Mesh]:
    """The nodes of these elements, and their mesh. Its ground is all of its outline that is not held."""
    nodes, triangles = np.unique(whole.triangles[elements], return_inverse=True)
    mesh = Mesh(whole.points[nodes], triangles.reshape(-1, 6), regions, names)
    named = {
        name: np.searchsorted(nodes, edges[np.isin(edges[:, 2], nodes)])
        for name, edges in whole.boundaries.items()
    }
    outline = mesh.outline()
    others = np.concatenate([named[name][:, 2] for name in ("base", "sides", "openings") if name in named])
    named["ground"] = outline[~np.isin(outline[:, 2], others)]
    return nodes, dataclasses.replace(mesh, boundaries=named)

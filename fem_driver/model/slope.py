"""A slope ready for analysis: its first mesh, a material for each region, and its loads."""

import dataclasses
import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from constitutive import Material
from fem_driver.bolts.bolt import Bolt
from fem_driver.bolts.placing import PlacedBolt, bolt_doubts, place_bolts
from fem_driver.core.checks import MPA_PER_KPA, check_kind, checked, checked_items
from fem_driver.errors import ModelError
from fem_driver.model.analysis import Analysis
from fem_driver.model.doubts import model_doubts
from fem_driver.model.ground_loads import check_on_ground, greatest_pressure, line_patches
from fem_driver.model.loads import Loads
from fem_driver.model.meshing import load_ends, with_bolts, with_patches
from fem_driver.model.slip_lines import SlipLine, with_cracks, with_faults, with_toe_joints
from fem_driver.model.structures import AZIMUTH, Crack, Fault, Plane, plane_of, skew_doubt
from fem_driver.model.window import Window
from fem_driver.water.fields import PorePressure, pore_pressure_field
from fem_driver.water.nets.net import Net
from fem_driver.water.sources import water_net
from fem_driver.water.water import has_own_water
from meshes import Benches, Mesh, Section, Slope, section_of, triangulate
from meshes.boundaries import name_boundaries

Geometry = Slope | Benches | Section | Mesh
MAX_UNKNOWNS = 1_000_000


@dataclasses.dataclass(frozen=True)
class SlopeModel:
    """`materials` follows the order of the mesh's `region_names`; `unused` names any that have no region.

    `direction` is +1 where kh acts towards +x, and −1 towards −x. `doubts` are the warnings about
    the input. `planes` holds each region's sets of joints, and `water_net` any seepage or grid.
    """

    section: Section
    mesh: Mesh
    materials: tuple[Material, ...]
    loads: Loads
    analysis: Analysis
    direction: int
    unused: tuple[str, ...]
    doubts: tuple[str, ...] = ()
    planes: tuple[tuple[Plane, ...], ...] = ()
    slip_lines: tuple[SlipLine, ...] = ()
    bolts: tuple[PlacedBolt, ...] = ()
    window: Window | None = None
    wants_sigma3: bool = True
    water_net: Net | None = None

    @classmethod
    def of(
        cls,
        geometry: Geometry,
        materials: Material | Mapping[str, Material],
        loads: Loads,
        analysis: Analysis,
        faults: Sequence[Fault] = (),
        azimuth: float | None = None,
        cracks: Sequence[Crack] = (),
        bolts: Sequence[Bolt] = (),
    ) -> Self:
        check_kind("geometry", geometry, Slope, Benches, Section, Mesh)
        check_kind("materials", materials, Material, Mapping)
        check_kind("loads", loads, Loads)
        check_kind("analysis", analysis, Analysis)
        doubts: list[str] = []
        if isinstance(geometry, Mesh):
            geometry = _supported(geometry, doubts)
            section = section_of(geometry)
        else:
            section = geometry if isinstance(geometry, Section) else geometry.section()
        check_on_ground(section, loads)
        if not (section.height or loads.on_ground):
            raise ModelError("the ground is level, so there is no slope: give it a face, or a load to bear")
        mesh = (
            geometry if isinstance(geometry, Mesh) else triangulate(section, None, load_ends(section, loads))
        )
        names = mesh.region_names
        given = dict.fromkeys(names, materials) if isinstance(materials, Material) else materials
        unused = tuple(name for name in given if name not in names)
        placed, analysis = _by_region(names, given), analysis.for_regions(names)
        doubts += [
            doubt.text for doubt in model_doubts(section, dict(zip(names, placed, strict=True)), loads)
        ]
        model = cls(section, mesh, placed, loads, analysis, section.direction, unused, tuple(doubts))
        model = model._with_joints(azimuth)._with_lines(faults, cracks, bolts, isinstance(geometry, Mesh))
        model._check_analysis()
        if not model.stress_scale:
            raise ModelError("nothing loads the slope: give a unit_weight above 0, or a surcharge")
        return dataclasses.replace(model, water_net=water_net(loads.water, section, mesh, placed))

    @functools.cached_property
    def pore_pressure(self) -> PorePressure:
        return pore_pressure_field(self.loads.water, self.mesh, self.materials, self.water_net)

    @property
    def tensile_strengths(self) -> np.ndarray:
        """The least of each region's rock and joints, in MPa."""
        pairs = zip(self.materials, self.planes, strict=True)
        return np.array(
            [min([rock.cut_off, *(plane.strength.cut_off for plane in sets)]) for rock, sets in pairs]
        )

    @property
    def dilation_angles(self) -> list[float | None]:
        """Of every rock, set of joints and fault."""
        planes = [plane.strength for plane in itertools.chain(*self.planes)]
        planes += [line.strength for line in self.slip_lines if not line.is_crack]
        return [rock.dilation_angle for rock in self.materials] + [plane.dilation_angle for plane in planes]

    @property
    def is_associated(self) -> bool:
        return all(angle is None for angle in self.dilation_angles)

    @property
    def is_reduced(self) -> np.ndarray:
        """Whether the factor acts on each region."""
        return np.array([name not in self.analysis.unreduced for name in self.mesh.region_names])

    @property
    def stress_scale(self) -> float:
        """γH and the surcharges, in MPa: the order of magnitude of the stresses."""
        weight = max(material.unit_weight or 0.0 for material in self.materials)
        return MPA_PER_KPA * weight * self.section.scale + greatest_pressure(self.section, self.loads)

    @property
    def is_plain(self) -> bool:
        """One straight face in one dry rock, which has no small mechanism to rival its large one."""
        faces = np.count_nonzero(np.diff(np.transpose(self.section.ground)[1]))
        others = self.loads.water or self.loads.on_ground or self.slip_lines or self.bolts or self.window
        return faces == len(self.materials) == 1 and not others and not has_own_water(self.materials[0])

    def with_associated_flow(self) -> Self:
        return self._with_strengths(lambda strength: dataclasses.replace(strength, dilation_angle=None))

    def for_the_factor(self) -> Self:
        """The same model, to be refined for its factor alone and not for σ3max."""
        return dataclasses.replace(self, wants_sigma3=False)

    def at_peak(self) -> Self:
        return self._with_strengths(lambda strength: strength.at_peak())

    def at_residual(self) -> Self | None:
        """None where nothing softens."""
        planes = [plane.strength for plane in itertools.chain(*self.planes)]
        planes += [line.strength for line in self.slip_lines]
        softens = any(rock.residual for rock in self.materials) or any(plane.residual for plane in planes)
        return self._with_strengths(lambda strength: strength.at_residual()) if softens else None

    def _with_strengths(self, change: Callable[[Any], Any]) -> Self:
        """With each material changed, and the strength of each set of joints and slip line."""

        def changed[Structure: (Plane, SlipLine)](structures: tuple[Structure, ...]) -> tuple[Structure, ...]:
            return tuple(dataclasses.replace(each, strength=change(each.strength)) for each in structures)

        materials, planes = tuple(map(change, self.materials)), tuple(map(changed, self.planes))
        return dataclasses.replace(
            self, materials=materials, planes=planes, slip_lines=changed(self.slip_lines)
        )

    def _with_joints(self, azimuth: float | None) -> Self:
        azimuth = None if azimuth is None else checked("azimuth", azimuth, AZIMUTH)
        planes, doubts = [], list(self.doubts)
        for region, material in zip(self.mesh.region_names, self.materials, strict=True):
            try:
                sets = [plane_of(each, i, self.section, azimuth) for i, each in enumerate(material.joints, 1)]
            except ModelError as error:
                raise ModelError(f"in region '{region}', {error}") from None
            planes.append(tuple(sets))
            doubts += filter(None, (skew_doubt(plane, region) for plane in sets))
        return dataclasses.replace(self, planes=tuple(planes), doubts=tuple(doubts))

    def _with_lines(
        self, faults: Sequence[Fault], cracks: Sequence[Crack], bolts: Sequence[Bolt], keeps_mesh: bool
    ) -> Self:
        """With a mesh that follows them all."""
        section = self.section
        placed = place_bolts(section, checked_items("bolts", bolts, Bolt))
        patches = [*line_patches(section, self.loads), *(bolt.plate for bolt in placed if bolt.plate)]
        mesh = with_bolts(with_patches(self.mesh, section, patches), section, placed)
        mesh, lines = with_faults(mesh, section, checked_items("faults", faults, Fault))
        mesh, opened = with_cracks(mesh, section, checked_items("cracks", cracks, Crack))
        lines = (*opened, *lines)  # where two lines run together, the first counts
        if self.analysis.refine or not keeps_mesh:
            mesh, joints = with_toe_joints(mesh, section, self.planes)
            lines += joints
        doubts = (*self.doubts, *bolt_doubts(placed))
        return dataclasses.replace(self, mesh=mesh, slip_lines=lines, bolts=placed, doubts=doubts)

    def _check_analysis(self) -> None:
        analysis = self.analysis
        if analysis.reduction != "shear" and not self.is_associated:
            raise ModelError(
                f"reduction = '{analysis.reduction}' uses associated flow: "
                "remove dilation_angle, or use reduction = 'shear'"
            )
        deepest = max(y for _, y in self.section.ground) - self.section.base
        if (analysis.min_depth or 0.0) >= deepest:
            raise ModelError(f"min_depth is more than the section's depth, {deepest:.4g} m: lower the base")
        if analysis.mechanisms and not self.section.height:
            raise ModelError("mechanisms lists those of a wall, and the ground is level: remove it")
        if analysis.reduction == "deviatoric" and any(
            m.joints and m.cohesion_gradient for m in self.materials
        ):
            raise ModelError(
                "reduction = 'deviatoric' cannot take joints and a cohesion_gradient in one material: "
                "use 'shear' or 'gravity'"
            )


def shakes_both_ways(section: Section, loads: Loads) -> bool:
    """Whether an earthquake meets a second face, which falls the other way by a tenth of H or more."""
    levels = np.transpose(section.ground)[1, :: -section.direction]
    drop = (np.maximum.accumulate(levels) - levels).max()
    return bool(section.height and loads.seismic and loads.seismic.kh and drop >= 0.1 * section.scale)


def _supported(mesh: Mesh, doubts: list[str]) -> Mesh:
    """The mesh with its base, sides and ground named. Doubtful supports are added to `doubts`."""
    if mesh.points.size > MAX_UNKNOWNS:
        raise ModelError(
            f"the mesh has {mesh.points.size:,} unknowns, and the limit is {MAX_UNKNOWNS:,}: "
            "give a coarser one, which is then refined where it matters"
        )
    if not {"base", "sides", "ground"} <= set(mesh.boundaries):
        mesh = dataclasses.replace(mesh, boundaries=name_boundaries(mesh, doubts))
    x = np.transpose(section_of(mesh).ground)[0]
    if not len(mesh.boundaries["sides"]) and x[0] == x[1] and x[-2] == x[-1]:
        doubts.append(
            "Both upright ends of the mesh are free ground. To put them on rollers, name them 'sides'."
        )
    return mesh


def _by_region(names: tuple[str, ...], given: Mapping[str, Material]) -> tuple[Material, ...]:
    for name in names:
        if name not in given:
            raise ModelError(
                f"region '{name}' has no material: add one; there are {', '.join(given) or 'none'}"
            )
        check_kind(f"the material of region '{name}'", given[name], Material)
        if given[name].unit_weight is None:
            raise ModelError(f"the material of region '{name}' needs a unit_weight, in kN/m3")
    return tuple(given[name] for name in names)

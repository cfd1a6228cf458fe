"""Everything that defines one slope analysis."""

import dataclasses
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from constitutive import Material
from fem_driver import (
    Analysis,
    Bolt,
    Crack,
    Excavation,
    Fault,
    Loads,
    SeepageResult,
    SlopeResult,
)
from fem_driver.bolts.placing import PlacedBolt
from fem_driver.model.slip_lines import SlipLine
from fem_driver.model.slope import SlopeModel
from fem_driver.model.structures import Plane
from fem_driver.post.result import Level
from fem_driver.slope_analysis import analyse
from fem_driver.water.nets.net import Net
from meshes import Benches, Mesh, Section, Slope, section_of
from rocklode.presentation.unit_systems import Units, names_in
from rocklode.tables import Reading

FINAL_WALL = (
    "This is the final wall alone, on which [excavation] has no effect. For its stages and movements, run "
    "`rocklode excavate`."
)
STAGED_BOLTS = (
    "A bolt's stage, stiffness and pretension have no effect at collapse: only `rocklode excavate` uses them."
)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A slope with its materials, loads and settings, as `read_case` gives it or as built in Python.

    Args:
        geometry: the section or mesh, in m.
        materials: one Material for all regions, or one for each by name.
        loads: water, earthquake and what lies on the ground.
        analysis: the settings of the strength reduction.
        faults: lines along which the rock may slip. Sets of joints come with the materials.
        azimuth: the compass bearing of the x axis in degrees, for joints that have a dip_direction.
        cracks, bolts: tension cracks, and bolts or anchors.
        excavation: how the section was dug, for `excavate_case`. Every other analysis is of the final wall.
        title: heads the summary, plots and report.
        units: in which those are shown: "si", "kpa" or "us". Input and results stay in MPa, m and kN/m³.
        source, document, material_keys: a file's name, its tables, and each region's keys in our units.
        warnings: doubts about the file. `doubts` has those of a case built in Python too.
        confirmed: the doubts that the file settled by writing out a unit.
        readings: what was used and left of each file that a key names.

    Raises:
        InputError: for unknown units. The rest is checked when the case is meshed or analysed.

    >>> rock = Material.from_keys("hoek-brown", sigma_ci=30, gsi=40, mi=10, unit_weight=26)
    >>> round(Case(Slope(height=100, angle=45), rock, title="North wall").analyse().factor_of_safety, 1)
    2.4
    """

    geometry: Slope | Benches | Section | Mesh
    materials: Material | Mapping[str, Material]
    _: dataclasses.KW_ONLY
    loads: Loads = dataclasses.field(default_factory=Loads)
    analysis: Analysis = dataclasses.field(default_factory=Analysis)
    faults: Sequence[Fault] = ()
    azimuth: float | None = None
    cracks: Sequence[Crack] = ()
    bolts: Sequence[Bolt] = ()
    excavation: Excavation | None = None
    title: str = ""
    units: str = "si"
    source: str = ""
    document: Mapping[str, Any] = dataclasses.field(default_factory=dict, repr=False)
    material_keys: Mapping[str, Mapping[str, Any]] = dataclasses.field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()
    confirmed: frozenset[str] = dataclasses.field(default=frozenset(), repr=False)
    readings: Mapping[str, Reading] = dataclasses.field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", Units(self.units).system)

    def __repr__(self) -> str:
        named = [*self.materials] if isinstance(self.materials, Mapping) else []
        regions = f", regions {', '.join(map(repr, named)):.120}" if named else ""
        title = f" {self.title!r:.80}" if self.title else ""
        return f"<Case{title}: {self.section.height:.4g} m high at {self.section.angle:.3g}°{regions}>"

    @functools.cached_property
    def shown(self) -> Units:
        """Converts quantities and messages into the case's `units`."""
        regions = [*self.materials] if isinstance(self.materials, Mapping) else self.mesh.region_names
        return Units(self.units, (self.source, *map(str, regions), *names_in(self.document)))

    @functools.cached_property
    def section(self) -> Section:
        """The ground profile, with the height and overall angle."""
        if isinstance(self.geometry, Mesh):
            return section_of(self.geometry)
        return self.geometry if isinstance(self.geometry, Section) else self.geometry.section()

    @functools.cached_property
    def _model(self) -> SlopeModel:
        return SlopeModel.of(
            self.geometry,
            self.materials,
            self.loads,
            self.analysis,
            self.faults,
            self.azimuth,
            self.cracks,
            self.bolts,
        )

    @property
    def doubts(self) -> tuple[str, ...]:
        """Every warning about the input, once each, whether it was read or built in Python."""
        return self._unconfirmed((*self.warnings, *self._model.doubts))

    @property
    def mesh(self) -> Mesh:
        """The mesh on which the analysis starts."""
        return self._model.mesh

    @property
    def seepage(self) -> SeepageResult | None:
        """The steady flow, where the water seeps. It needs no analysis of the slope."""
        return self.water_net.seepage if self.water_net else None

    @property
    def water_net(self) -> Net | None:
        """The pore pressures of seepage or a grid, on their own mesh."""
        return self._model.water_net

    @property
    def planes(self) -> Mapping[str, tuple[Plane, ...]]:
        """Each region's sets of joints, at their apparent dips."""
        return dict(zip(self.mesh.region_names, self._model.planes, strict=True))

    @property
    def slip_lines(self) -> tuple[SlipLine, ...]:
        """For each fault, its label in results and the key of its edges in `mesh.boundaries`."""
        return tuple(line for line in self._model.slip_lines if line.is_fault)

    @property
    def placed_bolts(self) -> tuple[PlacedBolt, ...]:
        """Every bolt of every pattern, with its head on the ground and its axis."""
        return self._model.bolts

    @functools.cached_property
    def regions(self) -> Mapping[str, Material]:
        """The material of each region."""
        if isinstance(self.materials, Material):
            return dict.fromkeys(self.mesh.region_names, self.materials)
        return self.materials

    def analyse(self, progress: Callable[[Level], None] | None = None) -> SlopeResult:
        """Run `analyse_slope` on this case."""
        from rocklode.cases.sensitivities import by_file_keys  # slow to load

        result = analyse(self._model, progress)
        if (found := result.sensitivities) and self.document:
            found = by_file_keys(found, self.document, self.regions, self.material_keys, self.faults)
        is_staged = any(bolt.stage or bolt.stiffness or bolt.pretension for bolt in self.bolts)
        warnings = (*result.warnings, *[FINAL_WALL] * bool(self.excavation), *[STAGED_BOLTS] * is_staged)
        return dataclasses.replace(result, warnings=self._unconfirmed(warnings), sensitivities=found)

    def _unconfirmed(self, warnings: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(warning for warning in dict.fromkeys(warnings) if warning not in self.confirmed)

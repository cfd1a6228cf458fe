"""Everything that defines one slope analysis."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import Any

from constitutive import Material
from fem_driver import Analysis, Loads, SlopeResult, analyse_slope
from fem_driver.model.slope import SlopeModel
from fem_driver.post.result import Level
from meshes import Benches, Mesh, Section, Slope, section_of
from rocklode.presentation.unit_systems import Units, names_in


@dataclasses.dataclass(frozen=True, eq=False)
class Case:
    """A slope with its materials, loads and settings, as `read_case` gives it or as built in Python.

    Units are MPa, m, kN/m³ and degrees.

    `materials` is one material for all regions, or one for each by name. The last four fields record what
    a file said: its name, its tables, each region's material keys in our units, and the reader's doubts.
    """

    geometry: Slope | Benches | Section | Mesh
    materials: Material | Mapping[str, Material]
    _: dataclasses.KW_ONLY
    loads: Loads = dataclasses.field(default_factory=Loads)
    analysis: Analysis = dataclasses.field(default_factory=Analysis)
    title: str = ""
    units: str = "si"
    source: str = ""
    document: Mapping[str, Any] = dataclasses.field(default_factory=dict, repr=False)
    material_keys: Mapping[str, Mapping[str, Any]] = dataclasses.field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()
    confirmed: frozenset[str] = dataclasses.field(default=frozenset(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", Units(self.units).system)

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
        return SlopeModel.of(self.geometry, self.materials, self.loads, self.analysis)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Every warning about the input, once each, whether it was read or built in Python."""
        return self._unconfirmed((*self.warnings, *self._model.doubts))

    @property
    def mesh(self) -> Mesh:
        """The mesh on which the analysis starts."""
        return self._model.mesh

    @functools.cached_property
    def regions(self) -> Mapping[str, Material]:
        """The material of each region."""
        if isinstance(self.materials, Material):
            return dict.fromkeys(self.mesh.region_names, self.materials)
        return self.materials

    def analyse(self, progress: Callable[[Level], None] | None = None) -> SlopeResult:
        """Run `analyse_slope` on this case."""
        result = analyse_slope(
            self.geometry, self.materials, loads=self.loads, analysis=self.analysis, progress=progress
        )
        return dataclasses.replace(result, warnings=self._unconfirmed(result.warnings))

    def _unconfirmed(self, warnings: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(warning for warning in dict.fromkeys(warnings) if warning not in self.confirmed)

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
    source: str = ""
    document: Mapping[str, Any] = dataclasses.field(default_factory=dict, repr=False)
    material_keys: Mapping[str, Mapping[str, Any]] = dataclasses.field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()

    @functools.cached_property
    def section(self) -> Section:
        """The ground profile, with the height and overall angle."""
        if isinstance(self.geometry, Mesh):
            return section_of(self.geometry)
        return self.geometry if isinstance(self.geometry, Section) else self.geometry.section()

    @functools.cached_property
    def mesh(self) -> Mesh:
        """The mesh on which the analysis starts."""
        return SlopeModel.of(self.geometry, self.materials, self.loads, self.analysis).mesh

    @functools.cached_property
    def regions(self) -> Mapping[str, Material]:
        """The material of each region."""
        if isinstance(self.materials, Material):
            return dict.fromkeys(self.mesh.region_names, self.materials)
        return self.materials

    def analyse(self, progress: Callable[[Level], None] | None = None) -> SlopeResult:
        """Run `analyse_slope` on this case."""
        return analyse_slope(
            self.geometry, self.materials, loads=self.loads, analysis=self.analysis, progress=progress
        )

"""The way in to a staged excavation."""

from collections.abc import Callable, Mapping, Sequence
from types import NoneType

from constitutive import Material
from fem_driver.bolts.bolt import Bolt
from fem_driver.core.checks import check_kind
from fem_driver.excavation.plan import Excavation
from fem_driver.excavation.results import ExcavationResult
from fem_driver.model.analysis import Analysis
from fem_driver.model.loads import Loads
from fem_driver.model.slope import Geometry, SlopeModel
from fem_driver.model.structures import Crack, Fault
from fem_driver.slope_analysis import BLAS


def analyse_excavation(
    geometry: Geometry,
    materials: Material | Mapping[str, Material],
    excavation: Excavation | None,
    *,
    reduce: bool = False,
    loads: Loads | None = None,
    analysis: Analysis | None = None,
    progress: Callable[[str], None] | None = None,
    faults: Sequence[Fault] = (),
    azimuth: float | None = None,
    cracks: Sequence[Crack] = (),
    bolts: Sequence[Bolt] = (),
) -> ExcavationResult:
    """Cut a slope in stages, and find its movements (m), yielded zones and factor of safety at each.

    Args:
        geometry, materials, loads, analysis, faults, azimuth, cracks, bolts: those of the final wall, as
            for `analyse_slope`. Each material needs `young`, or a `gsi` to estimate it from.
        excavation: the original ground, its stress and the lifts. With None nothing is dug, and the weight
            of the section is turned on in one stage.
        reduce: goes on to reduce the strength of the final wall, under each material's own flow rule.
        progress: called with a few words as each part of the work begins.

    Returns:
        An ExcavationResult. A stage that cannot stand is its `failed_stage`, and no error.

    Raises:
        ModelError, MaterialError, GeometryError: for input that cannot be used.
        SolverFailure: where the in-situ stress could not be found.

    >>> from rocklode import Excavation, Material, Slope
    >>> rock = Material.from_keys("hoek-brown", sigma_ci=30, gsi=40, mi=10, unit_weight=26)
    >>> result = analyse_excavation(Slope(height=100, angle=45), rock, Excavation(stages=2))
    >>> [round(stage.factor_of_safety) for stage in result.stages]
    [3, 2]
    """
    check_kind("excavation", excavation, Excavation, NoneType)
    model = SlopeModel.of(
        geometry, materials, loads or Loads(), analysis or Analysis(), faults, azimuth, cracks, bolts
    )
    with BLAS.limit(limits=1):
        from fem_driver.excavation.run import Run  # slow to load

        return Run(model, excavation, faults, reduce, progress or (lambda _: None)).result()

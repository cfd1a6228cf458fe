"""A whole slope analysis: factor of safety, failure surface and σ3max."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence

from threadpoolctl import ThreadpoolController

from constitutive import Material
from fem_driver.bolts.bolt import Bolt
from fem_driver.errors import NoAnswer
from fem_driver.model.analysis import Analysis
from fem_driver.model.loads import Loads
from fem_driver.model.slope import Geometry, SlopeModel
from fem_driver.model.structures import Crack, Fault
from fem_driver.post.result import Level, SlopeResult

# Found once, and early: the search deadlocks with a thread that is importing a compiled module.
BLAS = ThreadpoolController()


def analyse_slope(
    geometry: Geometry,
    materials: Material | Mapping[str, Material],
    *,
    loads: Loads | None = None,
    analysis: Analysis | None = None,
    progress: Callable[[Level], None] | None = None,
    faults: Sequence[Fault] = (),
    azimuth: float | None = None,
    cracks: Sequence[Crack] = (),
    bolts: Sequence[Bolt] = (),
) -> SlopeResult:
    """Find a slope's factor of safety by strength reduction, with its failure surface and σ3max (MPa).

    Args:
        geometry: a Slope, Benches, Section or Mesh, in m.
        materials: one Material for all of it, or one for each region by name.
        loads: water, earthquake and what lies on the ground; none by default.
        analysis: the definition of the factor, its tolerance and other settings.
        progress: called with a Level after each mesh.
        faults: lines along which the rock may slip. Sets of joints come with the materials.
        azimuth: the compass bearing of the x axis in degrees, for joints that have a dip_direction.
        cracks, bolts: tension cracks, and bolts or anchors.

    Returns:
        A SlopeResult. Read its `warnings`, which begin with any doubts about the input.

    Raises:
        ModelError, MaterialError, GeometryError: for input that cannot be used.
        NoFactorOfSafety: where none exists, with the reason.
        SolverFailure: where it could not be found.

    >>> from rocklode import Material, Slope
    >>> soil = Material.from_keys("mohr-coulomb", cohesion=0.01238, friction_angle=20, unit_weight=20)
    >>> result = analyse_slope(Slope(height=10, angle=45), soil, analysis=Analysis(tolerance=0.05))
    >>> round(result.factor_of_safety, 1)
    1.0
    """
    model = SlopeModel.of(
        geometry, materials, loads or Loads(), analysis or Analysis(), faults, azimuth, cracks, bolts
    )
    return analyse(model, progress)


def analyse(model: SlopeModel, progress: Callable[[Level], None] | None) -> SlopeResult:
    """The same, for a model that has been checked and meshed."""
    # Threads only slow sums this short, and would make their rounding depend on the machine.
    with BLAS.limit(limits=1):
        from fem_driver.post.conclusion import analyse_model  # slow to load

        try:
            result = analyse_model(model, progress)
        except NoAnswer as error:
            for doubt in model.doubts:  # one of them may be the cause
                error.add_note(doubt)
            raise
    return dataclasses.replace(result, warnings=(*model.doubts, *result.warnings))

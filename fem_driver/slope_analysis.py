"""A whole slope analysis: factor of safety, failure surface and σ3max."""

from collections.abc import Callable, Mapping

from threadpoolctl import ThreadpoolController

from constitutive import Material
from fem_driver.model.analysis import Analysis
from fem_driver.model.loads import Loads
from fem_driver.model.slope import Geometry, SlopeModel
from fem_driver.post.result import Level, SlopeResult

# Found once, and early: the search deadlocks with a thread that is importing a compiled module.
_BLAS = ThreadpoolController()


def analyse_slope(
    geometry: Geometry,
    materials: Material | Mapping[str, Material],
    *,
    loads: Loads | None = None,
    analysis: Analysis | None = None,
    progress: Callable[[Level], None] | None = None,
) -> SlopeResult:
    """Find a slope's factor of safety by strength reduction, with its failure surface and σ3max (MPa).

    `geometry` is a Slope, Benches, Section or Mesh. `materials` is one material for all of it, or one for
    each region by name. `progress` is called after each mesh. Raises NoFactorOfSafety with the reason where
    none exists, and SolverFailure where it could not be found.
    """
    model = SlopeModel.of(geometry, materials, loads or Loads(), analysis or Analysis())
    # Threads only slow sums this short, and would make their rounding depend on the machine.
    with _BLAS.limit(limits=1):
        from fem_driver.post.conclusion import weakest  # loads the compiler

        return weakest(model, progress)

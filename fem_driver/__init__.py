"""Plane-strain finite elements: strength reduction of slopes, and general elastoplastic analysis."""

from typing import TYPE_CHECKING

from fem_driver.bolts.bolt import Bolt
from fem_driver.errors import ModelError, NoAnswer, NoFactorOfSafety, SolverFailure
from fem_driver.excavation.plan import Excavation, NamedPoint
from fem_driver.model.analysis import Analysis
from fem_driver.model.loads import Cover, LineLoad, Loads, Seismic, Surcharge
from fem_driver.model.structures import Crack, Fault
from fem_driver.post.result import Bounds, SlopeResult
from fem_driver.slope_analysis import analyse_slope
from fem_driver.water.nets.grid import PressureGrid
from fem_driver.water.nets.net import SeepageResult
from fem_driver.water.water import Drain, Water
from rocklode_errors.exports import on_first_use

if TYPE_CHECKING:
    from fem_driver.excavation.analysis import analyse_excavation
    from fem_driver.excavation.results import ExcavationResult
    from fem_driver.staged import Displacement, LoadStep, Pressure, Stage, analyse_plane_strain

__getattr__, __dir__ = on_first_use(
    __name__,
    {
        "fem_driver.excavation.analysis": "analyse_excavation",
        "fem_driver.excavation.results": "ExcavationResult",
        "fem_driver.staged": "Displacement LoadStep Pressure Stage analyse_plane_strain",
    },
)
__all__ = [
    "Analysis",
    "Bolt",
    "Bounds",
    "Cover",
    "Crack",
    "Displacement",
    "Drain",
    "Excavation",
    "ExcavationResult",
    "Fault",
    "LineLoad",
    "LoadStep",
    "Loads",
    "ModelError",
    "NamedPoint",
    "NoAnswer",
    "NoFactorOfSafety",
    "Pressure",
    "PressureGrid",
    "SeepageResult",
    "Seismic",
    "SlopeResult",
    "SolverFailure",
    "Stage",
    "Surcharge",
    "Water",
    "analyse_excavation",
    "analyse_plane_strain",
    "analyse_slope",
]

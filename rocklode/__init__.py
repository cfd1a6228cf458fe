"""Rock strength criteria and slope stability, in MPa, m, kN/m³ and degrees, with compression positive.

    rock = rocklode.Material.from_keys("que", sigma_ci=30, gsi=40, mi=10, n=0.15, unit_weight=26)
    slope = rocklode.Slope(height=100, angle=45)
    result = rocklode.analyse_slope(slope, rock)

Each name is imported when it is first used, which keeps the command line quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from rocklode_errors.exports import on_first_use

if TYPE_CHECKING:  # for editors and type checkers
    from constitutive import JointSet as JointSet
    from constitutive import JointStrength as JointStrength
    from constitutive import Material as Material
    from constitutive import MaterialError as MaterialError
    from constitutive import ReturnMappingError as ReturnMappingError
    from constitutive import StressPath as StressPath
    from constitutive.calibration import Fit as Fit
    from constitutive.calibration import StrengthData as StrengthData
    from constitutive.export import Routine as Routine
    from constitutive.point.laboratory import laboratory_test as laboratory_test
    from constitutive.rock_mass import RockMass as RockMass
    from constitutive.rock_mass import describe_rock_mass as describe_rock_mass
    from fem_driver import Analysis as Analysis
    from fem_driver import Bolt as Bolt
    from fem_driver import Bounds as Bounds
    from fem_driver import Cover as Cover
    from fem_driver import Crack as Crack
    from fem_driver import Drain as Drain
    from fem_driver import Excavation as Excavation
    from fem_driver import ExcavationResult as ExcavationResult
    from fem_driver import Fault as Fault
    from fem_driver import LineLoad as LineLoad
    from fem_driver import Loads as Loads
    from fem_driver import NamedPoint as NamedPoint
    from fem_driver import PressureGrid as PressureGrid
    from fem_driver import SeepageResult as SeepageResult
    from fem_driver import Seismic as Seismic
    from fem_driver import SlopeResult as SlopeResult
    from fem_driver import Surcharge as Surcharge
    from fem_driver import Water as Water
    from fem_driver import analyse_excavation as analyse_excavation
    from fem_driver import analyse_slope as analyse_slope
    from fem_driver.errors import InfiniteFactor as InfiniteFactor
    from fem_driver.errors import ModelError as ModelError
    from fem_driver.errors import NoAnswer as NoAnswer
    from fem_driver.errors import NoFactorOfSafety as NoFactorOfSafety
    from fem_driver.errors import SolverFailure as SolverFailure
    from fem_driver.errors import Unstable as Unstable
    from meshes import Benches as Benches
    from meshes import GeometryError as GeometryError
    from meshes import ImportedMesh as ImportedMesh
    from meshes import Layer as Layer
    from meshes import Mesh as Mesh
    from meshes import Section as Section
    from meshes import Slope as Slope
    from meshes import Zone as Zone
    from meshes import read_mesh as read_mesh
    from rocklode.calibration.laboratory_table import read_tests as read_tests
    from rocklode.calibration.outcome import Calibration as Calibration
    from rocklode.calibration.run import calibrate as calibrate
    from rocklode.calibration.run import example_tests as example_tests
    from rocklode.cases import Case as Case
    from rocklode.cases import case_from_dict as case_from_dict
    from rocklode.cases import read_case as read_case
    from rocklode.cases import read_material as read_material
    from rocklode.decks.export import Deck as Deck
    from rocklode.decks.export import export_slope as export_slope
    from rocklode.errors import InputError as InputError
    from rocklode.errors import InputWarning as InputWarning
    from rocklode.excavations.outcome import ExcavatedCase as ExcavatedCase
    from rocklode.excavations.run import excavate_case as excavate_case
    from rocklode.exporting import export_material as export_material
    from rocklode.fitting import fit_criterion as fit_criterion
    from rocklode.material_points.paths import write_path as write_path
    from rocklode.material_points.surface_plots import plot_criterion as plot_criterion
    from rocklode.presentation.verification_report import (
        write_verification_report as write_verification_report,
    )
    from rocklode.rock_masses.charts import Charts as Charts
    from rocklode.rock_masses.charts import make_charts as make_charts
    from rocklode.shipped import example_path as example_path
    from rocklode.slopes.assessment import Assessment as Assessment
    from rocklode.slopes.plots.result import plot_result as plot_result
    from rocklode.slopes.preview import Preview as Preview
    from rocklode.slopes.preview import preview_case as preview_case
    from rocklode.slopes.run import run_case as run_case
    from rocklode.solving.run import solve_case as solve_case
    from rocklode.solving.solution import OutOfReach as OutOfReach
    from rocklode.solving.solution import Solution as Solution
    from rocklode.studies.findings import Study as Study
    from rocklode.studies.planning.plan import Plan as Plan
    from rocklode.studies.planning.plan import plan_from_dict as plan_from_dict
    from rocklode.studies.planning.plan import read_plan as read_plan
    from rocklode.studies.reliability.findings import Reliability as Reliability
    from rocklode.studies.run import run_study as run_study
    from verification import BishopNotApplicable as BishopNotApplicable
    from verification import BishopResult as BishopResult
    from verification import Verification as Verification
    from verification import bishop as bishop
    from verification import verify as verify

_EXPORTS = {
    "constitutive": "JointSet JointStrength Material MaterialError ReturnMappingError StressPath",
    "constitutive.calibration": "Fit StrengthData",
    "constitutive.export": "Routine",
    "constitutive.point.laboratory": "laboratory_test",
    "constitutive.rock_mass": "RockMass describe_rock_mass",
    "fem_driver": "Analysis Bolt Bounds Cover Crack Fault LineLoad Loads Seismic SlopeResult Surcharge "
    "Drain PressureGrid SeepageResult Water analyse_slope",
    "fem_driver.excavation.analysis": "analyse_excavation",
    "fem_driver.excavation.plan": "Excavation NamedPoint",
    "fem_driver.excavation.results": "ExcavationResult",
    "fem_driver.errors": "InfiniteFactor ModelError NoAnswer NoFactorOfSafety SolverFailure Unstable",
    "meshes": "Benches GeometryError ImportedMesh Layer Mesh Section Slope Zone read_mesh",
    "rocklode.calibration.laboratory_table": "read_tests",
    "rocklode.calibration.outcome": "Calibration",
    "rocklode.calibration.run": "calibrate example_tests",
    "rocklode.cases": "Case case_from_dict read_case read_material",
    "rocklode.decks.export": "Deck export_slope",
    "rocklode.errors": "InputError InputWarning",
    "rocklode.excavations.outcome": "ExcavatedCase",
    "rocklode.excavations.run": "excavate_case",
    "rocklode.exporting": "export_material",
    "rocklode.fitting": "fit_criterion",
    "rocklode.material_points.paths": "write_path",
    "rocklode.material_points.surface_plots": "plot_criterion",
    "rocklode.presentation.verification_report": "write_verification_report",
    "rocklode.rock_masses.charts": "Charts make_charts",
    "rocklode.shipped": "example_path",
    "rocklode.slopes.assessment": "Assessment",
    "rocklode.slopes.plots.result": "plot_result",
    "rocklode.slopes.preview": "Preview preview_case",
    "rocklode.slopes.run": "run_case",
    "rocklode.solving.run": "solve_case",
    "rocklode.solving.solution": "OutOfReach Solution",
    "rocklode.studies.findings": "Study",
    "rocklode.studies.planning.plan": "Plan plan_from_dict read_plan",
    "rocklode.studies.reliability.findings": "Reliability",
    "rocklode.studies.run": "run_study",
    "verification": "BishopNotApplicable BishopResult Verification bishop verify",
}
__all__ = sorted(" ".join(_EXPORTS.values()).split())
_find, _ = on_first_use(__name__, _EXPORTS)


def __getattr__(name: str) -> Any:
    return importlib.import_module("rocklode.version").version() if name == "__version__" else _find(name)


def __dir__() -> list[str]:
    return __all__

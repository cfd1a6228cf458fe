"""Rock strength criteria and slope stability, in MPa, m, kN/m³ and degrees, with compression positive.

    rock = rocklode.Material.from_keys("que", sigma_ci=30, gsi=40, mi=10, n=0.15, unit_weight=26)
    slope = rocklode.Slope(height=100, angle=45)
    result = rocklode.analyse_slope(slope, rock)

Each name is imported when it is first used, which keeps the command line quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # for editors and type checkers
    from constitutive import Material as Material
    from constitutive.calibration import fit_criterion as fit_criterion
    from constitutive.point.laboratory import laboratory_test as laboratory_test
    from constitutive.rock_mass import describe_rock_mass as describe_rock_mass
    from fem_driver import Analysis as Analysis
    from fem_driver import Loads as Loads
    from fem_driver import NoAnswer as NoAnswer
    from fem_driver import Seismic as Seismic
    from fem_driver import Surcharge as Surcharge
    from fem_driver import Water as Water
    from fem_driver import analyse_slope as analyse_slope
    from meshes import Benches as Benches
    from meshes import Layer as Layer
    from meshes import Section as Section
    from meshes import Slope as Slope
    from meshes import Zone as Zone
    from rocklode.calibration.laboratory_table import read_tests as read_tests
    from rocklode.calibration.run import calibrate as calibrate
    from rocklode.calibration.run import example_tests as example_tests
    from rocklode.cases import Case as Case
    from rocklode.cases import case_from_dict as case_from_dict
    from rocklode.cases import read_case as read_case
    from rocklode.cases import read_material as read_material
    from rocklode.errors import InputError as InputError
    from rocklode.errors import InputWarning as InputWarning
    from rocklode.exporting import export_material as export_material
    from rocklode.material_points.paths import write_path as write_path
    from rocklode.material_points.surface_plots import plot_criterion as plot_criterion
    from rocklode.rock_masses.charts import make_charts as make_charts
    from rocklode.shipped import example_path as example_path
    from rocklode.slopes.plots.result import plot_result as plot_result
    from rocklode.slopes.preview import preview_case as preview_case
    from rocklode.slopes.run import run_case as run_case
    from rocklode.studies.planning.plan import plan_from_dict as plan_from_dict
    from rocklode.studies.planning.plan import read_plan as read_plan
    from rocklode.studies.run import run_study as run_study
    from rocklode.verification_report import write_verification_report as write_verification_report
    from verification import bishop as bishop
    from verification import verify as verify

_EXPORTS = {
    "constitutive": "Material",
    "constitutive.calibration": "fit_criterion",
    "constitutive.point.laboratory": "laboratory_test",
    "constitutive.rock_mass": "describe_rock_mass",
    "fem_driver": "Analysis Loads NoAnswer Seismic Surcharge Water analyse_slope",
    "meshes": "Benches Layer Section Slope Zone",
    "rocklode.calibration.laboratory_table": "read_tests",
    "rocklode.calibration.run": "calibrate example_tests",
    "rocklode.cases": "Case case_from_dict read_case read_material",
    "rocklode.errors": "InputError InputWarning",
    "rocklode.exporting": "export_material",
    "rocklode.material_points.paths": "write_path",
    "rocklode.material_points.surface_plots": "plot_criterion",
    "rocklode.rock_masses.charts": "make_charts",
    "rocklode.shipped": "example_path",
    "rocklode.slopes.preview": "preview_case",
    "rocklode.slopes.plots.result": "plot_result",
    "rocklode.slopes.run": "run_case",
    "rocklode.studies.planning.plan": "plan_from_dict read_plan",
    "rocklode.studies.run": "run_study",
    "rocklode.verification_report": "write_verification_report",
    "verification": "bishop verify",
}
__all__ = sorted(" ".join(_EXPORTS.values()).split())


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("rocklode.version").version()
    for module, names in _EXPORTS.items():
        if name in names.split():
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'rocklode' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__

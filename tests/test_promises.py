"""What programs and stored files rely on. Add to these lists and to `stored`, but never change them."""

import importlib
import inspect
import math
import shutil
from pathlib import Path

import pytest

import rocklode
from rocklode.cli import main

STORED = Path(__file__).with_name("stored")
NAMES = {
    "rocklode": """Analysis Benches Case InputError InputWarning Layer Loads Material NoAnswer Section
        Seismic Slope Surcharge Water Zone analyse_slope bishop calibrate case_from_dict
        describe_rock_mass example_path example_tests export_material fit_criterion laboratory_test
        make_charts plan_from_dict plot_criterion plot_result preview_case read_case read_material
        read_plan read_tests run_case run_study verify write_path write_verification_report""",
    "constitutive": """Criterion Envelope HoekBrownFamily Leg Material MaterialError MohrCoulombFit
        JointSet JointStrength
        Parameter ReturnMappingError ReturnMode StressPath StressUpdate deformation_modulus drive_point
        equivalent_mohr_coulomb find_criterion laboratory_test parameter plane_strain_envelope
        principal_stresses register_criterion registered_criteria rock_mass_constants update_stress""",
    "constitutive.calibration": """Fit JointFit Ranking Relation StrengthData fit_criterion fit_joints
        fit_relation rank_criteria""",
    "constitutive.export": "CheckFailed NoCompiler Routine RoutineCheck check_routine generate_routine",
    "constitutive.rock_mass": "Estimate RockMass describe_rock_mass",
    "meshes": """Benches GeometryError ImportedMesh Layer Mesh Polyline Refinement Section Slope Zone
        damaged read_dxf read_mesh refine section_of triangulate write_mesh""",
    "fem_driver": """Analysis Displacement LoadStep Loads ModelError NoAnswer NoFactorOfSafety Pressure
        Seismic SlopeResult SolverFailure Stage Surcharge Water analyse_plane_strain analyse_slope""",
    "verification": "BishopNotApplicable BishopResult Check Verification bishop verify",
}
FLAGS = {
    "chart": "--disturbance --strength-ratio --gsi --mi --rule --angle --format --out",
    "example": "",
    "export": "--to --out --material --stress-unit --reduction-factor --check --force",
    "fit": """--example --criterion --sigma-ci --hold --free --objective --angle --relation
        --joint-angle --joint-direction --gsi --disturbance --unit-weight --column --unit --sheet
        --decimal --encoding --out""",
    "plot": "--sigma3-max --material --format --out",
    "preview": "--example --out --mesh --size",
    "rockmass": """--material --sigma-ci --gsi --mi --disturbance --criterion --n --mu --sigma2-ratio
        --height --angle --unit-weight --tunnel-depth --sigma3-max""",
    "sigma3max": "--out --run --jobs",
    "slope": "--example --out",
    "study": "--example --out --jobs --scheduler --update",
    "triaxial": "--sigma3 --sigma2 --sigma2-ratio -b --test --strain --steps --cycles --material --out",
    "verify": "--all --only --list --out",
}


@pytest.mark.parametrize("name", NAMES)
def test_public_names_stay_and_are_documented(name):
    module = importlib.import_module(name)
    assert sorted(module.__all__) == sorted(NAMES[name].split())
    for public in module.__all__:
        text = inspect.getdoc(getattr(module, public))
        assert text and not text.startswith(f"{public}("), public  # a dataclass makes up such a docstring


@pytest.mark.parametrize("name", FLAGS)
def test_flags_stay(name):
    flags = {flag for option in main.get_command(None, name).params for flag in option.opts}
    assert flags >= {*FLAGS[name].split(), "--json", "--criteria"}


def test_a_stored_study_opens_whole_in_a_later_release(tmp_path, monkeypatch):
    monkeypatch.setattr("rocklode.studies.findings.version", lambda: "99.0")
    shutil.copy(STORED / "slopes.jsonl", tmp_path)
    study = rocklode.run_study(STORED / "plan.toml", tmp_path, jobs=0, report=False)
    assert study.reused == 2
    assert [row["factor_of_safety"] for row in study.rows] == [3.37222, 2.38779]
    assert "2 of 2 slopes were analysed by rocklode 0.1.0" in study.warnings[0]


def test_a_stored_material_means_the_same():
    def cosine(A, B, C):
        return A + B * math.cos(math.radians(80)) + C * math.sin(math.radians(80))

    rock = rocklode.read_material(STORED / "material.toml").criterion
    assert rock.sigma_ci == pytest.approx(cosine(156.6919956, 6.556400999, -78.70615382))
    assert rock.mb == pytest.approx(cosine(13.55484238, -0.827000993, 11.97227887) * math.exp(-45 / 28))

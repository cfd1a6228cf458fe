"""What programs and stored files rely on. Add to these lists and to `stored`, but never change them."""

import importlib
import inspect
import json
import math
import re
import shutil
from pathlib import Path

import pytest
import released
from manual import files, python, script

import rocklode
from rocklode.cli import main

STORED = Path(__file__).with_name("stored")
FIRST_RELEASE = STORED / "0.1.0"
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
        fit_relation rank_criteria WeakPlaneFit fit_weak_plane""",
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
    assert set(module.__all__) >= set(NAMES[name].split())
    for public in module.__all__:
        text = inspect.getdoc(getattr(module, public))
        assert text and not text.startswith(f"{public}("), public  # a dataclass makes up such a docstring


@pytest.mark.parametrize("name", FLAGS)
def test_flags_stay(name):
    flags = {flag for option in main.get_command(None, name).params for flag in option.opts}
    assert flags >= {*FLAGS[name].split(), "--json", "--criteria"}


def recorded(name):
    return json.loads((FIRST_RELEASE / f"{name}.json").read_text("utf-8"))


def still_takes(old, new):
    """Whether every call that fitted the `old` parameters fits the `new`, and means the same."""

    def kept(before, now):
        return now in (before, before.removeprefix("keyword ")) or now.startswith(f"{before}=")

    positional = [each for each in old if not each.startswith(("keyword ", "**"))]
    added = [now for now in new if not any(kept(before, now) for before in old)]
    return (
        len(new) - len(added) == len(old)
        and all(map(kept, positional, new, strict=False))
        and all("=" in now or "*" in now for now in added)
    )


def test_a_changed_signature_is_noticed():
    old = ["a", "b=1", "keyword c=2"]
    assert still_takes(old, ["a=0", "b=1", "d=0", "keyword c=2", "keyword e=3"])
    assert not still_takes(old, ["a", "d=0", "b=1", "keyword c=2"])
    assert not still_takes(old, ["a", "b=2", "keyword c=2"])
    assert not still_takes(old, ["a", "b=1"])
    assert not still_takes(old, [*old, "keyword d"])


def test_signatures_fields_and_methods_stay():
    now = released.signatures()
    broken = [
        f"{name}: {member}"
        for name, members in recorded("signatures").items()
        for member, old in members.items()
        if member not in now[name] or (old is not None and not still_takes(old, now[name][member]))
    ]
    assert not broken


@pytest.mark.slow
@pytest.mark.parametrize("command", recorded("json-keys"))
def test_json_keys_stay(command):
    assert not set(recorded("json-keys")[command]) - set(released.json_keys(command))


@pytest.mark.slow
def test_the_scripts_of_the_released_manual_run(tmp_path):
    pages = sorted((FIRST_RELEASE / "manual").iterdir())
    for page in pages:
        for name, text in {**files(page), f"page-{page.stem}.py": script(page)}.items():
            (tmp_path / name).write_text(text, "utf-8")
    names = [f"page-{page.stem}.py" for page in pages]
    python(tmp_path, "-c", f"import runpy\nfor name in {names}: runpy.run_path(name, run_name='__main__')")


@pytest.mark.slow
def test_a_stored_case_gives_its_released_factor():
    case = rocklode.read_case(FIRST_RELEASE / "open-pit.toml")
    assert not case.warnings
    assert case.analyse().factor_of_safety == pytest.approx(1.826, rel=case.analysis.tolerance)


def test_a_stored_export_is_renewed_with_its_properties_in_place(tmp_path):
    def properties():
        deck = (tmp_path / "hoek_brown.inp").read_text("utf-8")
        values = re.search(r"CONSTANTS=\d+.*\n([^*]*)", deck)[1].replace(",", " ").split()
        return re.findall(r"^\*\* +\d+ (\w+)$", deck, re.MULTILINE), list(map(float, values))

    shutil.unpack_archive(FIRST_RELEASE / "umat.zip", tmp_path)
    names, values = properties()
    rocklode.export_material(rocklode.read_material(FIRST_RELEASE / "material.toml"), "umat", tmp_path)
    assert properties()[0][:9] == names
    assert properties()[1][:9] == pytest.approx(values, rel=1e-12)


def reopened(name, folder, **options):
    shutil.copytree(FIRST_RELEASE / name, folder, dirs_exist_ok=True)
    return rocklode.run_study(folder / "plan.toml", folder, jobs=0, report=False, **options)


def test_a_stored_study_keeps_its_samples_and_counts_the_unstable_ones(tmp_path):
    study = reopened("unstable", tmp_path)
    ((_, chance),) = study.probabilities
    assert (study.reused, chance.probability, chance.unstable, chance.unanswered) == (20, 0.45, 7, 0)
    old, new = (
        (home / "results.csv").read_text("utf-8-sig") for home in (FIRST_RELEASE / "unstable", tmp_path)
    )
    assert all(now.startswith(before) for before, now in zip(old.splitlines(), new.splitlines(), strict=True))


def test_a_stored_factor_that_was_wrong_is_marked_until_it_is_updated(tmp_path):
    study = reopened("dilating", tmp_path)
    assert ["is wrong" in row["warnings"] for row in study.rows] == [False, True]
    assert any(warning.startswith("Slope 2: The saved factor") for warning in study.warnings)
    for update, reused in ((True, 1), (False, 2)):
        study = rocklode.run_study(study.plan, tmp_path, jobs=0, report=False, update=update)
        assert study.reused == reused and not any("is wrong" in warning for warning in study.warnings)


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

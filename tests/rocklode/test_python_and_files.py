"""A case file and the same model built in Python give the same answer and the same warnings."""

import dataclasses

import numpy as np
import pytest

from fem_driver import Analysis, Loads, ModelError, NoAnswer, Seismic, Surcharge, Water, analyse_slope
from fem_driver.model.slope import SlopeModel
from meshes import Layer, Slope, triangulate
from rocklode import Case, Material, case_from_dict, preview_case, run_case

ROCK = {"criterion": "hoek-brown", "sigma_ci": 30, "gsi": 40, "mi": 10, "unit_weight": 26}
SOIL = {"criterion": "mohr-coulomb", "cohesion": 0.3, "friction_angle": 30, "unit_weight": 20}
SLOPE = {"height": 100, "angle": 45}


def built(slope=SLOPE, material=ROCK, water=None, seismic=None, surcharge=(), analysis=None):
    loads = Loads(
        water=water and Water(**water),
        seismic=seismic and Seismic(**seismic),
        surcharges=[Surcharge(**keys) for keys in surcharge],
    )
    return Case(
        Slope(**slope), Material.from_keys(**material), loads=loads, analysis=Analysis(**analysis or {})
    )


def read(**tables):
    return case_from_dict({"slope": SLOPE, "material": ROCK} | tables)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"material": ROCK | {"unit_weight": 2.7}}, "looks like t/m3"),
        ({"material": ROCK | {"sigma_ci": 30_000}}, "looks like kPa"),
        ({"material": ROCK | {"young": 20}}, "looks like GPa"),
        ({"material": SOIL | {"cohesion": 25}}, "looks like kPa"),
        ({"material": SOIL | {"cohesion": 250}}, "looks like kPa"),
        ({"material": SOIL | {"friction_angle": 0.52}}, "looks like radians"),
        ({"material": ROCK | {"tensile_strength": 3}}, "beyond the criterion's apex"),
        ({"material": ROCK | {"saturated_unit_weight": 16}}, "buoyant"),
        ({"slope": SLOPE | {"height": 60_000}}, "looks like mm"),
        ({"water": {"ru": 0.2, "unit_weight": 62.4}}, "looks like pcf"),
        ({"water": {"table": [[0, -200], [1, -200]]}}, "below the base"),
        ({"water": {"table": [[-150, 0], [100, 90]]}}, "ponded"),
        ({"seismic": {"kh": 1.47}}, "m/s2"),
        ({"surcharge": [{"x": [110, 120], "pressure": 30}]}, "looks like kPa"),
        ({"surcharge": [{"x": [110, 900], "pressure": 0.1}]}, "beyond the ground"),
    ],
)
def test_a_doubt_is_the_same_one_warning_either_way(tables, message):
    (warning,) = preview_case(built(**tables)).as_dict()["warnings"]
    assert message in warning
    assert read(**tables).warnings == read(**tables).doubts == (warning,)


def test_a_modulus_estimated_from_gsi_is_not_doubted():
    assert not built(material=ROCK | {"gsi": 10, "disturbance": 1}).doubts


def test_an_analysis_warns_once_unless_the_file_writes_the_unit():
    tables = {"material": SOIL | {"unit_weight": 2.7}, "analysis": {"refine": False}}
    case = built(**tables)
    direct = analyse_slope(case.geometry, case.materials, analysis=case.analysis)
    assert "looks like t/m3" in direct.warnings[0]
    assert read(**tables).analyse().warnings == direct.warnings
    assert run_case(read(**tables)).warnings.count(direct.warnings[0]) == 1
    confirmed = read(**tables | {"material": SOIL | {"unit_weight": "2.7 kN/m3"}})
    assert confirmed.analyse().warnings == direct.warnings[1:]
    heavier = Material.from_keys(**SOIL | {"unit_weight": 2700})
    assert "kg/m3" in dataclasses.replace(confirmed, materials=heavier).doubts[0]


def test_doubts_go_with_an_analysis_that_has_no_answer():
    with pytest.raises(NoAnswer) as raised:
        built(material=SOIL | {"cohesion": 0, "friction_angle": 0.6}, water={"ru": 0.9}).analyse()
    assert "looks like radians" in raised.value.__notes__[0]


def test_unreduced_covers_the_damaged_part_in_any_letter_case():
    section = dataclasses.replace(Slope(**SLOPE).section(), layers=[Layer("low", 50)], fill="top", damage=10)
    model = SlopeModel.of(section, Material.from_keys(**ROCK), Loads(), Analysis(unreduced="Top"))
    assert set(model.analysis.unreduced) == {"top", "top:damaged"}
    assert "as strong in the damaged zone" in model.doubts[0]


def test_a_mesh_that_names_no_sides_gets_its_rollers():
    mesh, rock = triangulate(Slope(**SLOPE).section()), Material.from_keys(**ROCK)
    named = {name: mesh.boundaries[name] for name in ("base", "ground")}
    found = Case(dataclasses.replace(mesh, boundaries=named), rock).mesh.boundaries["sides"]
    assert set(found[:, 2]) == set(mesh.boundaries["sides"][:, 2])
    named["ground"] = np.vstack([named["ground"], mesh.boundaries["sides"]])
    assert "free ground" in Case(dataclasses.replace(mesh, boundaries=named), rock).doubts[0]


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        (Analysis, {"tolerance": None}),
        (Analysis, {"unreduced": None}),
        (Analysis, {"unreduced": [1]}),
        (Seismic, {"kh": None}),
        (Water, {"unit_weight": None, "ru": 0.1}),
        (Surcharge, {"pressure": None, "x": (0, 1)}),
    ],
)
def test_a_missing_value_is_refused_by_name(kind, keys):
    with pytest.raises(ModelError, match=next(iter(keys))):
        kind(**keys)


def test_settings_are_read_alike():
    keys = {"reduction": "Shear", "davis": "a", "compare": False, "bounds": True}
    assert read(analysis=keys).analysis == Analysis(**keys) == Analysis(davis="A", compare=False, bounds=True)

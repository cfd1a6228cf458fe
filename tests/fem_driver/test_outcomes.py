"""Awkward sections get their own factor, or a cause that was tested."""

import dataclasses
import math
from pathlib import Path

import numpy as np
import pytest
from real_sections import mixed_section

import rocklode
from constitutive import Material
from fem_driver import (
    Analysis,
    Fault,
    Loads,
    NoFactorOfSafety,
    SolverFailure,
    Surcharge,
    Water,
    analyse_slope,
)
from fem_driver.errors import Unstable
from fem_driver.tuning import TUNING
from meshes import Benches, Layer, Slope


def analyse(name):
    return rocklode.read_case(Path(__file__).with_name("cases") / f"{name}.toml").analyse()


def soil(cohesion, friction_angle, **keys):
    keys |= {"cohesion": cohesion, "friction_angle": friction_angle, "unit_weight": 20}
    return Material.from_keys("mohr-coulomb", **keys)


@pytest.mark.filterwarnings("ignore::rocklode.InputWarning")
@pytest.mark.slow
def test_priests_block_with_its_waterline_inside_an_edge():
    assert analyse("priest-thin-wet").factor_of_safety == pytest.approx(1.048, rel=0.003)


@pytest.mark.slow
def test_traffic_on_sand_leaves_the_slopes_factor_and_names_the_loads_edge():
    result = analyse("sand-traffic")
    assert result.factor_of_safety == pytest.approx(2 * math.tan(math.radians(36)), rel=0.005)
    assert any("edge of the surcharge, near (25.0" in warning for warning in result.warnings)


def test_a_loads_edge_that_fails_from_the_start_is_named_and_not_called_unstable():
    loads = Loads(surcharges=[Surcharge(x=[30, 32], pressure=0.3)])
    with pytest.raises(NoFactorOfSafety, match=r"no cohesion.*edge of the surcharge") as raised:
        analyse_slope(Slope(10, 20), soil(0, 36), loads=loads)
    assert not isinstance(raised.value, Unstable) and "tension" not in str(raised.value)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::rocklode.InputWarning")
def test_an_inch_of_water_at_the_toe_of_a_dam_leaves_it_a_factor():
    """The toe fails. The bracket is that of the proved bounds, at a tolerance of 0.02."""
    assert 1.405 < analyse("rs2-37b-layered-dam").factor_of_safety < 1.456


@pytest.mark.parametrize("cohesion, kind", [(0.05, SolverFailure), (0.005, Unstable)])
def test_work_that_runs_out_is_said_plainly(cohesion, kind, monkeypatch):
    monkeypatch.setitem(vars(TUNING), "most_meshes", 3)
    monkeypatch.setitem(vars(TUNING), "meaningless_error", 0.0)
    analysis = dataclasses.replace(rocklode.Analysis(), tolerance=0.001)
    with pytest.raises(kind, match=r"did not converge.* near .* in region 'rock'$"):
        analyse_slope(Slope(10, 45), soil(cohesion, 20), analysis=analysis)


@pytest.mark.slow
def test_loose_joints_at_a_loads_edge_are_named_and_a_least_depth_passes_over_them(monkeypatch):
    case = dataclasses.replace(mixed_section(2227), analysis=Analysis(compare=False, sensitivities=False))
    with monkeypatch.context() as patch, pytest.raises(NoFactorOfSafety, match="joints have no cohesion"):
        patch.setitem(vars(TUNING), "most_meshes", 9)
        case.analyse()
    held = dataclasses.replace(case, analysis=dataclasses.replace(case.analysis, min_depth=2, tolerance=0.03))
    assert held.analyse().mechanisms[0].depth >= 2


def test_two_slides_on_a_symmetric_dam_give_one_surface():
    surface = analyse("rs2-38-sand-on-clay").failure_surface / 0.3048
    assert surface[0, 1] == pytest.approx(50, abs=1) and surface[-1, 1] > 130
    lowest = surface[:, 1].argmin()
    assert np.diff(surface[lowest:, 1]).min() > -1


def test_a_surface_whose_points_pile_up_at_a_faults_end_still_has_a_result():
    rock = Material.from_keys(
        "mohr-coulomb", cohesion=0.3, friction_angle=45, unit_weight=20, water_table=1.83
    )
    plane = Fault.from_keys([[0, 0], [20 * math.sqrt(3), 20]], cohesion=0.01, friction_angle=30)
    uplift = 9.81 * 1.83**2  # kN/m, on 3.66 m of the plane
    dry = 1 + 0.01e3 * 20 / (732.05 / 2)
    assert (
        dry - uplift / 300
        < analyse_slope(Slope(10, 45), rock, faults=[plane]).overall_factor_of_safety
        <= dry
    )


@pytest.mark.parametrize(("cohesion", "is_warned"), [(0, True), (0.002, False)])
def test_water_that_seeps_from_a_loose_face_is_warned_of(cohesion, is_warned):
    keys = {"cohesion": cohesion, "friction_angle": 38, "unit_weight": 21, "conductivity": 1e-5}
    wet, rough = Loads(water=Water(seepage={"left": 0, "right": 6})), Analysis(refine=False, compare=False)
    sand = Material.from_keys("mohr-coulomb", **keys)
    result = analyse_slope(Slope(10, 20, depth=0), sand, loads=wet, analysis=rough)
    assert any("Water seeps out of region 'rock'" in warning for warning in result.warnings) == is_warned


@pytest.mark.parametrize(("angle", "is_warned"), [(76, True), (55, False)])
def test_ru_that_lifts_the_skin_of_a_bench_is_warned_of(angle, is_warned):
    rock = Material.from_keys("hoek-brown", sigma_ci=30, gsi=50, mi=10, unit_weight=26)
    wet, rough = Loads(water=Water(ru=0.23)), Analysis(refine=False, compare=False)
    result = analyse_slope(Benches(12, angle, 8, 2), rock, loads=wet, analysis=rough)
    assert any("behind a bench's face" in warning for warning in result.warnings) == is_warned


@pytest.mark.parametrize(("top", "is_warned"), [(6, True), (-3, False)])
def test_a_materials_own_ru_lifts_only_a_face_that_it_reaches(top, is_warned):
    rock = Material.from_keys("hoek-brown", sigma_ci=30, gsi=50, mi=10, unit_weight=26)
    wall = dataclasses.replace(Benches(12, 76, 8, 2).section(), fill="dry", layers=[Layer("wet", top)])
    rocks = {"dry": rock, "wet": dataclasses.replace(rock, ru=0.23)}
    result = analyse_slope(wall, rocks, analysis=Analysis(refine=False, compare=False))
    assert any("behind a bench's face" in warning for warning in result.warnings) == is_warned

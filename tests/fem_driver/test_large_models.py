"""What keeps a large model quick must leave its answer alone."""

import dataclasses

import numpy as np
import pytest
from real_sections import mixed_section, real_section

import rocklode
from fem_driver import Analysis, Loads, Water, analyse_slope
from fem_driver.model import slope as slope_model
from fem_driver.tuning import TUNING
from meshes import Layer, Section, Slope, triangulate
from meshes.generation.triangulation import region_names


def soil(cohesion):
    return rocklode.Material.from_keys("mohr-coulomb", cohesion=cohesion, friction_angle=20, unit_weight=20)


@pytest.mark.parametrize("water", [None, Water(ru=0.2)])
def test_a_start_on_a_small_mesh_gives_the_same_collapse(water, monkeypatch):
    """The seam is too thin for the small mesh to see."""
    plain = Slope(10, 45).section()
    section = Section(plain.ground, plain.base, [Layer("seam", -0.5), Layer("below", -0.7)], fill="top")
    mesh, soils = triangulate(section, 1.0), {"top": soil(0.02), "seam": soil(0.001), "below": soil(0.03)}

    def level():
        return analyse_slope(mesh, soils, loads=Loads(water=water), analysis=Analysis(refine=False)).levels[0]

    cold = level()
    monkeypatch.setitem(vars(TUNING), "large_mesh", 0)
    warm = level()
    assert warm.factor_of_safety == pytest.approx(cold.factor_of_safety, rel=1e-3)
    assert warm.iterations != cold.iterations


def test_a_start_on_a_small_mesh_saves_iterations(monkeypatch):
    mesh = triangulate(Slope(100, 45).section(), 4)
    rock = rocklode.Material.from_keys("hoek-brown", sigma_ci=30, gsi=40, mi=10, unit_weight=26)
    cold = analyse_slope(mesh, rock, analysis=Analysis(refine=False)).levels[0]
    monkeypatch.setitem(vars(TUNING), "large_mesh", 0)
    monkeypatch.setitem(vars(TUNING), "coarse_share", 0.1)
    warm = analyse_slope(mesh, rock, analysis=Analysis(refine=False)).levels[0]
    assert warm.iterations < cold.iterations / 2


def test_level_ground_far_behind_the_crest_keeps_its_first_mesh():
    """Stresses there stay as the first mesh left them, on the cut-off, but no mechanism can start there."""
    case = dataclasses.replace(mixed_section(6), analysis=Analysis(compare=False, tolerance=0.02))
    far = case.section.crest[0] + 1.5 * case.section.height
    first, last = (
        np.count_nonzero(mesh.points[mesh.triangles, 0].min(axis=1) > far)
        for mesh in (case.mesh, case.analyse().fields.mesh)
    )
    assert last < 1.5 * first


@pytest.mark.slow
def test_steps_that_circle_round_a_collapse_settle():
    """A wet bench in rock with two sets of joints. Free steps take over 900 iterations on one mesh."""
    case = dataclasses.replace(mixed_section(330), analysis=Analysis(compare=False, sensitivities=False))
    levels = case.analyse().levels
    assert levels[-1].error_estimate <= 0.01 and max(level.iterations for level in levels) < 400


def test_a_case_is_meshed_once(monkeypatch):
    meshed = []
    monkeypatch.setattr(slope_model, "triangulate", lambda *given: meshed.append(1) or triangulate(*given))
    case = rocklode.Case(Slope(10, 45), soil(0.01238), analysis=Analysis(refine=False))
    assert np.isfinite(rocklode.run_case(case).as_dict()["factor_of_safety"]) and len(meshed) == 1


@pytest.mark.parametrize("seed", range(3))
def test_the_regions_are_known_without_a_mesh(seed):
    section = real_section(seed).geometry
    mesh = triangulate(section)
    assert region_names(section) == tuple(mesh.region_names[region] for region in np.unique(mesh.regions))

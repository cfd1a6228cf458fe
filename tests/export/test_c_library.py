"""The C target: F and its derivatives, its checks of the properties, and its use from a program."""

import ctypes
import dataclasses
import re
import subprocess

import numpy as np
import pytest
from compiled_routines import STRICT, compiled, compiler, typical
from stress_states import diagonal, principal, rotated

from constitutive import Material, MaterialError, update_stress
from constitutive.export import generate_routine
from constitutive.export.callers import address
from constitutive.plasticity.convexity import yield_surface

ROCK = Material.from_keys("mohr-coulomb", cohesion=1, friction_angle=30, young=1000)


def yield_function(material, **options):
    routine, caller = compiled(material, "c", **options)
    model = caller.prepare(np.array(routine.values))

    def evaluate(stress):
        stress = np.array(stress, float)
        outputs = np.zeros(1), np.zeros(len(stress)), np.zeros((len(stress), len(stress)))
        function = caller.library[f"{caller.name}_yield"]
        return function(address(model), len(stress), address(stress), *map(address, outputs)), *outputs

    return evaluate


def test_yield_function_is_the_criterions_formula():
    stresses = np.random.default_rng(0).normal(size=(50, 6))
    major, _, minor = principal(-stresses).T
    mean = -stresses[:, :3].mean(axis=1)
    for factor in (1, 1.5):
        evaluate = yield_function(ROCK, reduction_factor=factor)
        sigma1, sigma3 = mean + factor * (major - mean), mean + factor * (minor - mean)
        expected = sigma1 - sigma3 - (sigma1 + sigma3) / 2 - np.sqrt(3)
        assert [evaluate(stress)[1][0] for stress in stresses] == pytest.approx(expected)


@pytest.mark.parametrize("count", [4, 6])
@pytest.mark.parametrize("name", ["que", "gao"])
def test_gradient_and_hessian_match_central_differences(name, count):
    evaluate = yield_function(typical(name), reduction_factor=1.3)
    for stress in np.random.default_rng(1).normal(size=(20, count)):
        place, _, gradient, hessian = evaluate(stress)
        pairs = [(evaluate(stress + h), evaluate(stress - h)) for h in 1e-6 * np.eye(count)]
        assert place == 1
        for exact, k in ((gradient[:, None], 1), (hessian, 2)):
            differences = np.array([(ahead[k] - behind[k]) / 2e-6 for ahead, behind in pairs])
            assert exact == pytest.approx(differences, abs=1e-6 * np.abs(exact).max())


def test_a_smooth_surface_has_its_hessian_in_a_triaxial_state():
    evaluate = yield_function(typical("gao"))
    for stress in rotated(diagonal(np.array([[-3.0, -1, -1], [-3, -3, -1]])), seed=0):
        place, _, _, hessian = evaluate(stress)
        differences = [(evaluate(stress + h)[2] - evaluate(stress - h)[2]) / 2e-6 for h in 1e-6 * np.eye(6)]
        assert place == 2
        assert hessian == pytest.approx(np.array(differences), abs=1e-4)


def test_yield_function_on_the_axis_and_on_bad_input():
    evaluate = yield_function(ROCK)
    place, value, gradient, hessian = evaluate([-2, -2, -2, 0, 0, 0])
    assert (place, value[0], hessian.any()) == (3, pytest.approx(-2 - np.sqrt(3)), False)
    assert gradient == pytest.approx([1 / 3, 1 / 3, 1 / 3, 0, 0, 0])
    assert [evaluate(stress)[0] for stress in ([np.nan, 0, 0, 0], [1, 2, 3])] == [-1, -2]


def test_cut_off_is_a_tension():
    routine, caller = compiled(ROCK, "c")
    function, model = caller.library.rocklode_mohr_coulomb_cut_off, caller.prepare(np.array(routine.values))
    function.restype = ctypes.c_double
    assert function(address(model)) == pytest.approx(np.sqrt(3))


@pytest.mark.parametrize(
    "name",
    [
        "que",
        "gao",
        "mogi-coulomb",
        *(
            pytest.param(n, marks=pytest.mark.slow)
            for n in ("priest", "li", "singh", "pan-hudson", "jiang-zhao")
        ),
    ],
)
def test_the_routine_accepts_the_parameters_that_python_accepts(name):
    routine, caller = compiled(typical(name), "c")
    criterion, rng = routine.material.criterion, np.random.default_rng(2)

    def draw(declared):
        low, high = declared.at_least or declared.above or 0, declared.at_most or declared.below
        if high is None:
            return declared.typical * 10 ** rng.uniform(-2, 2)
        return low if declared.at_least is not None and rng.random() < 0.2 else rng.uniform(low, high)

    for _ in range(60):
        values = {key: draw(declared) for key, declared in criterion.parameters().items()}
        try:
            accepted = bool(yield_surface(dataclasses.replace(criterion, **values)))
        except MaterialError:
            accepted = False
        properties, model = (
            np.array([5000, rng.uniform(0, 0.499), -1, -1, 1, *values.values()]),
            np.zeros(200),
        )
        assert (
            caller.library[f"{caller.name}_prepare"](address(properties), address(model)) == 0
        ) == accepted, values


def test_the_readmes_program_runs_with_a_second_criterion_linked_in(tmp_path):
    routines = [generate_routine(typical(name), "c") for name in ("gao", "que")]
    for routine in routines:
        for name, text in routine.files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
    program = re.search(r"```c\n(.*?)```", routines[1].files["README.md"], re.DOTALL)[1]
    (tmp_path / "main.c").write_text('#include "gao.h"\n' + program)
    command = [compiler("C"), *STRICT["C"], "-o", "main", "main.c", "gao.c", "que.c", "-lm"]
    subprocess.run(command, cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "main"], capture_output=True, text=True, check=True).stdout
    expected = update_stress(typical("que"), np.zeros(6), [0.02, -0.01, -0.01, 0, 0, 0]).stress[0]
    assert float(printed.split()[0]) == pytest.approx(-expected, rel=1e-5)

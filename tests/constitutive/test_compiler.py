"""The kernels as cached machine code, and as plain Python."""

import ctypes
import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

from constitutive.compiler import jit
from fem_driver.core.kernels import newton

#: Mohr–Coulomb's strength, and the return to the cut-off that has a closed form.
POINT = """
import json, constitutive as c
rock = c.Material.from_keys(
    "mohr-coulomb", cohesion=10, friction_angle=30, tensile_strength=1, young=1000, poisson=0.25
)
found = [rock.criterion.strength(2, 2)]
"""
UPDATE = "found += c.update_stress(rock, [-2, -0.5, 0, 0], [0, 0, 0, 0]).stress.tolist()\n"
EXPECTED = [6 + 20 * np.sqrt(3), -1, -1 / 6, 1 / 3, 0]
SLOPE = """
import rocklode as r
soil = r.Material.from_keys("mohr-coulomb", cohesion=0.01238, friction_angle=20, unit_weight=20)
found = r.analyse_slope(r.Slope(10, 45), soil, analysis=r.Analysis(tolerance=0.1)).factor_of_safety
"""


def run(script, **variables):
    command = [sys.executable, "-c", f"import json\n{script}\nprint(json.dumps(found))"]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_a_stress_update_can_be_stepped_through():
    watch = "import sys\nseen = set()\nsys.setprofile(lambda frame, *_: seen.add(frame.f_code.co_name))\n"
    script = f"{POINT}{watch}{UPDATE}assert 'return_to_cut_off' in seen"
    found, errors = run(script, NUMBA_DISABLE_JIT="1")
    assert found == pytest.approx(EXPECTED) and not errors


def test_joints_run_as_plain_python():
    script = """
import constitutive as c
joints = {"dip": 0, "criterion": "barton-bandis", "jrc": 5, "jcs": 50, "residual_friction_angle": 28}
joints["dilation_angle"] = 0
rock = c.Material.from_keys("mohr-coulomb", cohesion=9, friction_angle=40, joints=[joints])
found = c.update_stress(rock, [1, 0.5, 1, 2], [0, 0, 0, 0]).stress[3]
"""
    found, errors = run(script, NUMBA_DISABLE_JIT="1")
    assert found == pytest.approx(0.5 * np.tan(np.radians(38))) and not errors


@pytest.mark.slow
@pytest.mark.long
def test_a_slope_runs_as_plain_python():
    found, _ = run(SLOPE, NUMBA_DISABLE_JIT="1")
    assert found == pytest.approx(1.0, rel=0.1)  # Dawson, Roth & Drescher (1999)


def test_a_warm_slope_loads_no_compiler_and_no_scipy():
    run(SLOPE)
    heavy = "import sys\nfound = [found, *{'numba', 'sympy', 'scipy'} & set(sys.modules)]"
    assert run(SLOPE + heavy) == ([pytest.approx(1.0, rel=0.1)], "")  # Dawson, Roth & Drescher (1999)


def test_with_a_numba_that_cannot_compile_the_kernels_run_as_python(tmp_path):
    change = (
        "from constitutive.compiler import lowering\nlowering.OPTIONS['an_option_that_has_gone'] = True\n"
    )
    found, errors = run(change + POINT + UPDATE, ROCKLODE_CACHE=str(tmp_path), PYTHONWARNINGS="default")
    assert found == pytest.approx(EXPECTED) and "run as Python" in errors


def test_code_that_needs_numba_to_run_is_never_cached(tmp_path, monkeypatch):
    def gamma(out: jit.Vector) -> None:
        out[0] = math.gamma(out[0])

    monkeypatch.setenv("ROCKLODE_CACHE", str(tmp_path))
    with pytest.warns(RuntimeWarning, match="must compile gamma in every run"):
        address = jit.callback_address(gamma, (jit.Vector,), "gamma")
    ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address)(ctypes.byref(number := ctypes.c_double(5)))
    assert number.value == pytest.approx(24) and not any(tmp_path.iterdir())


def test_a_kernel_refuses_an_array_that_it_would_misread():
    with pytest.raises(TypeError, match="contiguous"):
        newton.work(np.ones(3), np.ones((4, 3)).T, np.ones((3, 4)))

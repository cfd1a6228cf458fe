"""The checks can fail: faults are planted in the derived code, under the real stress update."""

import re

import pytest

from constitutive import find_criterion
from constitutive.plasticity import convexity, surface
from verification import verify


@pytest.fixture
def plant(monkeypatch):
    """Replace the derived source of every criterion by `change(criterion, source)`."""
    derive = surface.surface_source

    def forget():
        surface._compile.cache_clear()
        convexity.yield_surface.cache_clear()

    def replace(change):
        monkeypatch.setattr(surface, "surface_source", lambda kind: change(kind, derive(kind)))
        forget()

    yield replace
    forget()


def scaled(entry, factor):
    """Scale one output of the derived function: F, its gradient by p, ρ and θ, then its Hessian."""

    def change(criterion, source):
        changed, count = re.subn(rf"out\[{entry}\] = (.*)", rf"out[{entry}] = {factor} * (\1)", source)
        assert count == 1
        return changed

    return change


def missed(name):
    return {check.name.partition(": ")[2] for check in verify(only=name).misses}


def test_a_gradient_wrong_by_a_thousandth_is_caught_in_the_flow(plant, monkeypatch):
    # The convexity check sees this fault too, and would stop the paths before they run.
    monkeypatch.setattr(convexity, "_fault_of_shape", lambda surface: None)
    plant(scaled(1, 0.999))
    misses = missed("paths/jiang-zhao")
    assert {"flow on a face, e3/e1", "flow in compression, e3/e1"} <= misses
    assert "peak, fixed sigma2" not in misses  # the surface itself is right


def test_a_wrong_lode_convention_is_caught_in_the_peaks(plant, monkeypatch):
    import sympy

    from constitutive.compiler.symbolic import derive

    gao = find_criterion("gao")
    right = gao.yield_function
    monkeypatch.setattr(
        gao, "yield_function", lambda self, I1, J2, theta: right(self, I1, J2, sympy.pi / 3 - theta)
    )
    wrong = derive(gao)
    monkeypatch.setattr(gao, "yield_function", right)
    plant(lambda criterion, source: wrong)
    assert {"peak, triaxial compression", "peak, triaxial extension"} <= missed("paths/gao")


def test_a_wrong_hessian_is_caught_in_the_order_of_convergence(plant):
    plant(scaled(7, 1.3))
    assert missed("newton-jiang-zhao") == {"order of convergence"}


def test_a_surface_that_should_be_convex_is_not_skipped(plant):
    plant(scaled(7, -1))
    assert not verify(only="paths/jiang-zhao").passed

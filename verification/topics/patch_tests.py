"""Patch tests and Newton's method

On a distorted mesh, six-node triangles must give uniform and linear stress exactly, elastic or plastic. With
a consistent tangent, Newton's method must converge quadratically. Errors are shares of the largest value.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from constitutive import Material
from fem_driver.staged import Displacement, Pressure, Stage, analyse_plane_strain
from meshes import Mesh
from verification.checks import Case, Check, Curve, Finding, Series
from verification.formulas import FORMULAS
from verification.grids import grid, quarter_ring

YOUNG, POISSON = 5000.0, 0.25
EXACT = 1e-9
ROLLERS = (Displacement("left", x=0), Displacement("bottom", y=0))


def cases() -> Iterator[Case]:
    yield Case("elastic-patch", uniform_strain)
    yield Case("column", column)
    yield Case("plastic-patch", plastic_patch)
    for name, dilation in (("jiang-zhao", None), ("hoek-brown", 10.0), ("gao", None)):
        yield Case(f"newton-{name}", functools.partial(newton_order, name, dilation))


def distorted_square() -> Mesh:
    """The unit square, with its inner corners moved off the grid."""
    square = grid(np.linspace(0, 1, 4), np.linspace(0, 1, 4))
    corners = square.points[:16].copy()
    corners[[5, 6, 9, 10]] += [[0.08, -0.05], [-0.11, 0.04], [0.03, 0.1], [0.09, -0.02]]
    sides = {name: edges[:, :2] for name, edges in square.boundaries.items()}
    return Mesh.from_triangles(corners, square.triangles[:, :3], boundaries=sides)


def _rock(name: str, **keys: float | None) -> Material:
    return Material.from_keys(name, **FORMULAS[name].parameters, young=YOUNG, poisson=POISSON, **keys)


def _field(name: str, expected: np.ndarray, computed: np.ndarray, source: str) -> Check:
    error = np.abs(computed - expected).max() / np.abs(expected).max()
    return Check(f"{name}, largest error", 0.0, error, EXACT, source, relative=False)


def uniform_strain() -> Iterator[Finding]:
    mesh, gradient = distorted_square(), -1e-4 * np.array([[2.0, 1.5], [-0.5, 3.0]])
    rim = Displacement(mesh.outline(), x=lambda p: p @ gradient[0], y=lambda p: p @ gradient[1])
    (step,) = analyse_plane_strain(mesh, _rock("mohr-coulomb"), Stage(displacements=[rim]))
    shear = YOUNG / (2 + 2 * POISSON)
    (xx, xy), (yx, yy) = -gradient
    zz = 2 * shear * POISSON / (1 - 2 * POISSON) * (xx + yy)
    stress = np.array([zz + 2 * shear * xx, zz + 2 * shear * yy, zz, shear * (xy + yx)])
    yield _field("uniform strain: displacement", mesh.points @ gradient.T, step.displacement, "patch test")
    yield _field("uniform strain: stress", stress, step.stress, "patch test")


def column() -> Iterator[Finding]:
    mesh, weight, load, source = distorted_square(), 0.025, 0.01, "confined column under its own weight"
    supports = [*ROLLERS, Displacement("right", x=0)]
    stage = Stage(displacements=supports, pressures=[Pressure("top", load)], gravity=1)
    (step,) = analyse_plane_strain(mesh, _rock("mohr-coulomb", unit_weight=1000 * weight), stage)
    k0, y = POISSON / (1 - POISSON), mesh.points[:, 1]
    vertical = load + weight * (1 - step.points[:, 1:])
    settlement = ((load + weight) * y - weight * y**2 / 2) * (1 - 2 * POISSON * k0) / YOUNG
    yield _field("column: stress", vertical * [k0, 1, k0, 0], step.stress, source)
    yield _field("column: settlement", settlement, -step.displacement[:, 1], source)
    yield Check("column: base reaction (MN/m)", load + weight, step.reactions[:, 1].sum(), EXACT, source)


def plastic_patch() -> Iterator[Finding]:
    """Biaxial compression past the peak with non-associated flow, then unloading."""
    mesh, cell, dilation, shortening = distorted_square(), 5.0, 10.0, 0.02
    source = "biaxial test in closed form"
    sides = [Pressure("right", cell)]
    loading = Stage(displacements=[*ROLLERS, Displacement("top", y=-shortening)], pressures=sides, steps=4)
    unloading = Stage(displacements=ROLLERS, pressures=[*sides, Pressure("top", cell)])
    rock = _rock("hoek-brown", dilation_angle=dilation)
    *_, loaded, unloaded = analyse_plane_strain(
        mesh, rock, [loading, unloading], initial_stress=(cell, cell, cell, 0), tolerance=1e-12
    )
    rise = FORMULAS["hoek-brown"].exit((cell, cell, cell), (1, 0, 0))
    plastic = shortening - rise * (1 - POISSON**2) / YOUNG
    lasting = mesh.points * plastic * [math.tan(math.radians(45 + dilation / 2)) ** 2, -1]
    peak = np.array([cell, cell + rise, cell + POISSON * rise, 0])
    yield _field("plastic patch: stress at the peak", peak, loaded.stress, source)
    yield _field("plastic patch: displacement after unloading", lasting, unloaded.displacement, source)


def newton_order(name: str, dilation: float | None) -> Iterator[Finding]:
    """A thick ring that yields throughout, so that the last iterations change no point's mode."""
    supports = [Displacement("x-axis", y=0), Displacement("y-axis", x=0)]
    squeeze = Displacement("outer", x=lambda p: -0.03 * p[:, 0], y=lambda p: -0.02 * p[:, 1])
    stage = Stage(displacements=[*supports, squeeze], pressures=[Pressure("wall", 20.0)])
    (step,) = analyse_plane_strain(
        quarter_ring(np.linspace(1, 1.3, 3), 4),
        _rock(name, dilation_angle=dilation),
        stage,
        initial_stress=(20, 20, 20, 0),
        tolerance=1e-13,
    )
    label = f"Newton, {name}" + ("" if dilation is None else f", ψ = {dilation:g}°")
    first, second, third = [residual for residual in step.residuals if residual > 1e-13][-3:]
    order = math.log(third / second) / math.log(second / first)
    yield Check(f"{label}: order of convergence", 2.0, order, 0.15, "consistent tangent")
    history = Series("residual", np.arange(len(step.residuals)), np.log10(step.residuals))
    yield Curve(label, "iteration", "log10 of the relative residual", [history])

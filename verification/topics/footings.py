"""Strip footings on weightless ground

A smooth, rigid strip is pushed down until its load levels off, through the full three-dimensional return with
associated flow. One mesh serves every material. The expected pressures come from stress characteristics.
"""

import functools
import math
from collections.abc import Callable, Iterator

import numpy as np

from constitutive import Material, rock_mass_constants
from fem_driver.staged import Displacement, Stage, analyse_plane_strain
from verification.checks import Case, Check, Curve, Finding, Series
from verification.grids import footing_fan

TOLERANCE = 0.02
SETTLEMENT = 0.003  # of the half-width, in each step, with Young's modulus 1000 times the bearing pressure
STEPS = 8


def cases() -> Iterator[Case]:
    for phi in (0, 30):
        yield Case(f"prandtl-{phi}", functools.partial(check_prandtl, phi))
    for name in ("hoek-brown", "jiang-zhao"):
        for gsi in (30, 50, 70):
            yield Case(f"{name}-gsi-{gsi}", functools.partial(check_rock, name, gsi), quick=gsi == 70)


def prandtl_factor(friction_angle: float) -> float:
    """Nc, the bearing pressure over the cohesion."""
    if not friction_angle:
        return 2 + math.pi
    phi = math.radians(friction_angle)
    return (math.exp(math.pi * math.tan(phi)) * math.tan(math.pi / 4 + phi / 2) ** 2 - 1) / math.tan(phi)


def bearing_pressure(deviator: Callable[[float], float], slope: Callable[[float], float]) -> float:
    """σ1 under the footing, for an envelope σ1 = σ3 + deviator(σ3) whose dσ1/dσ3 is slope(σ3).

    The principal stresses turn through a right angle in the fan: ∫ √(dσ1/dσ3)/(σ1 − σ3) dσ3 = π/2.
    """
    from scipy.integrate import quad
    from scipy.optimize import brentq

    def turn(sigma3: float) -> float:
        return quad(lambda stress: math.sqrt(slope(stress)) / deviator(stress), 0, sigma3)[0]

    sigma3 = brentq(lambda stress: turn(stress) - math.pi / 2, 0, 100 * deviator(0))
    return sigma3 + deviator(sigma3)


def rock_bearing_pressure(name: str, gsi: float) -> float:
    """q/σci for mi = 10. In plane strain, Jiang–Zhao is Hoek–Brown with a deviator 2/√3 times as great."""
    mb, s, a = rock_mass_constants(gsi, 10)
    gain = 2 / math.sqrt(3) if name == "jiang-zhao" else 1.0
    return bearing_pressure(
        lambda stress: gain * (mb * stress + s) ** a,
        lambda stress: 1 + gain * a * mb * (mb * stress + s) ** (a - 1),
    )


def check_prandtl(friction_angle: float) -> Iterator[Finding]:
    expected = prandtl_factor(friction_angle)
    soil = Material.from_keys("mohr-coulomb", cohesion=1, friction_angle=friction_angle, young=1e3 * expected)
    return _push(f"footing, friction angle {friction_angle:g}", "q/c", soil, expected, "Prandtl 1920")


def check_rock(name: str, gsi: float) -> Iterator[Finding]:
    expected = rock_bearing_pressure(name, gsi)
    rock = Material.from_keys(name, sigma_ci=1, gsi=gsi, mi=10, young=1e3 * expected)
    return _push(f"footing, {name}, GSI {gsi:g}", "q/sigma_ci", rock, expected, "stress characteristics")


def _push(name: str, quantity: str, material: Material, expected: float, source: str) -> Iterator[Finding]:
    mesh = footing_fan(1.3 ** np.arange(-17, 13), 18)
    supports = [Displacement("axis", x=0), Displacement("far", x=0, y=0)]
    stage = Stage(displacements=[*supports, Displacement("footing", y=-SETTLEMENT * STEPS)], steps=STEPS)
    steps = analyse_plane_strain(mesh, material, stage, tolerance=1e-4)
    footing = np.unique(mesh.boundaries["footing"])
    pressures = np.array([0.0, *(-step.reactions[footing, 1].sum() for step in steps)])
    if (growth := pressures[-1] / pressures[-2] - 1) > 1e-3:
        note = f"the load still rose by {100 * growth:.2g} % in the last step"
        yield Check(f"{name}: {quantity}", expected, None, TOLERANCE, source, note=note)
    else:
        yield Check(f"{name}: {quantity}", expected, pressures[-1], TOLERANCE, source)
    settlements = SETTLEMENT * np.arange(STEPS + 1)
    series = [
        Series("exact limit", settlements[[0, -1]], [expected, expected], exact=True),
        Series("finite elements", settlements, pressures),
    ]
    yield Curve(name, "settlement / half-width", quantity, series)

"""Jointed samples

The stress update drives one point of rock with a set of joints. The expected strength is the lesser of the
rock's own and that at which the plane slides, which Jaeger (1960) gave for a triaxial test. The other cases
resolve the stress on the plane and solve its law, with no code from the stress update.
"""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from constitutive import Material, laboratory_test
from verification.checks import Case, Check, Curve, Finding, Series
from verification.formulas import FORMULAS

EXACT = 1e-8
SIGMA3, SIGMA2, RATIO = 5.0, 8.0, 0.4
COHESION, FRICTION = 1.0, 28.0
COULOMB = {"cohesion": COHESION, "friction_angle": FRICTION}
JAEGER = "Jaeger 1960"
#: The keys of each law, its τ(σn), and its source.
LAWS: dict[str, tuple[dict[str, float], Callable[[float], float], str]] = {
    "mohr-coulomb": (COULOMB, lambda normal: COHESION + normal * _tan(FRICTION), JAEGER),
    "barton-bandis": (
        {"jrc": 8, "jcs": 60, "residual_friction_angle": 24},
        lambda normal: normal * _tan(24 + 8 * math.log10(60 / normal)),
        "Barton & Choubey 1977",
    ),
    "power": ({"A": 0.9, "b": 0.8, "d": 0.3}, lambda normal: 0.9 * (normal + 0.3) ** 0.8, "τ = A (σn + d)^b"),
}


def cases() -> Iterator[Case]:
    yield Case("jaeger", check_jaeger)
    yield Case("uniaxial", check_uniaxial)
    for law in LAWS:
        yield Case(f"true-triaxial-{law}", functools.partial(check_true_triaxial, law))
    yield Case("direct-shear", check_direct_shear)


def _tan(degrees: float) -> float:
    return math.tan(math.radians(degrees))


def _sample(rock: str, **joints: Any) -> Material:
    return Material.from_keys(rock, young=8000, joints=[joints], **FORMULAS[rock].parameters)


def _final_stress(material: Material, test: Any = "compression", **settings: Any) -> np.ndarray:
    return laboratory_test(material, test, steps=6, **settings).stress[-1]


def jaeger(dip: float) -> float:
    """σ1 − σ3 = 2 (c + σ3 tan φ)/((1 − tan φ cot β) sin 2β), or the strength of the rock if that is less."""
    intact = FORMULAS["hoek-brown"].exit((SIGMA3, SIGMA3, SIGMA3), (1, 0, 0))
    if not FRICTION < dip < 90:
        return SIGMA3 + intact
    resolved = (1 - _tan(FRICTION) / _tan(dip)) * math.sin(math.radians(2 * dip))
    return SIGMA3 + min(intact, 2 * (COHESION + SIGMA3 * _tan(FRICTION)) / resolved)


def check_jaeger() -> Iterator[Finding]:
    dips = np.arange(0.0, 91, 5)
    found = [_final_stress(_sample("hoek-brown", dip=dip, **COULOMB), sigma3=SIGMA3)[0] for dip in dips]
    for dip, sigma1 in zip(dips, found, strict=True):
        yield Check(f"Hoek–Brown with joints at {dip:g} degrees: sigma1", jaeger(dip), sigma1, EXACT, JAEGER)
    line = np.linspace(0, 90, 181)
    series = [
        Series("Jaeger", line, np.array([jaeger(dip) for dip in line]), exact=True),
        Series("stress update", dips, np.array(found)),
    ]
    yield Curve(f"One set of joints at σ3 = {SIGMA3:g} MPa", "dip (degrees)", "σ1 (MPa)", series)


def check_uniaxial() -> Iterator[Finding]:
    """The jointed sample of Itasca's FLAC3D manual: in plane strain, with no dilation, and in kPa."""
    common = {"cohesion": 0.002, "dilation_angle": 0, "tensile_strength": 0.0024}
    intact = 4 * _tan(45 + 40 / 2)
    for angle in (0, 20, 30, 40, 70):
        joints = {"dip": 90 - angle, "friction_angle": 30, **common}
        rock = Material.from_keys(
            "mohr-coulomb", friction_angle=40, young=170, poisson=0.216, joints=[joints], **common
        )
        resolved = (1 - _tan(30) * _tan(angle)) * math.sin(math.radians(2 * angle))
        expected = min(intact, 4 / resolved) if resolved > 0 else intact
        name = f"uniaxial, joints {angle} degrees from the load: strength (kPa)"
        yield Check(name, expected, 1000 * _final_stress(rock, "plane-strain")[0], EXACT, JAEGER)


def sliding(
    law: Callable[[float], float], dip: float, direction: float, start: Any, rate: Any, reach: float
) -> float:
    """How far principal stresses go from `start` at `rate` before the plane slides; `reach` at most."""
    from scipy.optimize import brentq

    beta, omega = math.radians(dip), math.radians(direction)
    normal = np.array([math.cos(beta), math.sin(beta) * math.sin(omega), math.sin(beta) * math.cos(omega)])

    def excess(distance: float) -> float:
        traction = (np.array(start) + distance * np.array(rate)) * normal
        return float(np.linalg.norm(np.cross(traction, normal))) - law(traction @ normal)

    return reach if excess(reach) <= 0 else float(brentq(excess, 0, reach, xtol=1e-13))


def check_true_triaxial(name: str) -> Iterator[Finding]:
    keys, law, source = LAWS[name]
    tests = {
        "fixed sigma2": ((SIGMA2, SIGMA2, SIGMA3), (1, 0, 0), {"sigma2": SIGMA2}),
        "fixed b": ((SIGMA3, SIGMA3, SIGMA3), (1, RATIO, 0), {"sigma2_ratio": RATIO}),
    }
    for dip, direction in ((60, 0), (60, 40), (55, 90), (70, 215), (15, 30)):
        rock = _sample("que", dip=dip, dip_direction=direction, criterion=name, **keys)
        for label, (start, rate, settings) in tests.items():
            expected = start[0] + sliding(law, dip, direction, start, rate, FORMULAS["que"].exit(start, rate))
            computed = _final_stress(rock, sigma3=SIGMA3, **settings)[0]
            yield Check(
                f"Que with {name} joints at {dip}/{direction}, {label}", expected, computed, EXACT, source
            )


def check_direct_shear() -> Iterator[Finding]:
    for name, (keys, law, source) in LAWS.items():
        rock = _sample("hoek-brown", dip=0, criterion=name, dilation_angle=10, **keys)
        path = laboratory_test(rock, "simple-shear", sigma3=SIGMA3, steps=6)
        _, opening, _, slip, *_ = path.plastic_strain[-1]
        yield Check(f"direct shear, {name}: strength", law(SIGMA3), path.stress[-1, 3], EXACT, source)
        yield Check(f"direct shear, {name}: dilatancy", _tan(10), -opening / slip, EXACT, "tan ψ")

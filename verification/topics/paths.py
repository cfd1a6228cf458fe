"""Laboratory paths at a material point

The stress update drives one point of each criterion. The expected values come from the papers' formulas in
principal stresses, which share no code with it. In MPa, σ3 is 5, or 60 at high confinement; the fixed σ2
is 11; extension is under 60 and simple shear under 20. The fixed b is 0.4, and the dilation angle 12°.
"""

import dataclasses
import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from constitutive import Material, find_criterion, registered_criteria
from constitutive.point.driver import StressPath
from constitutive.point.laboratory import laboratory_test
from verification.checks import Case, Check, Curve, Finding, Series, Skipped, listed
from verification.formulas import FORMULAS, Formula

YOUNG, POISSON, DILATION = 8000.0, 0.22, 12.0
SIGMA3, SIGMA2, DEEP, RATIO, NORMAL = 5.0, 11.0, 60.0, 0.4, 20.0
EXACT = 1e-8
HOOKE = "Hooke's law"


def cases() -> Iterator[Case]:
    for name in registered_criteria():
        yield Case(name, functools.partial(check_criterion, name))


def check_criterion(name: str) -> Iterator[Finding]:
    if name not in FORMULAS:
        yield Skipped(name, "there is no independent formula for this criterion")
        return
    formula = FORMULAS[name]
    criterion = find_criterion(name)(**formula.parameters)
    strength = criterion.strength(SIGMA2, SIGMA3)
    expected, inputs = _strength(formula, SIGMA2), listed(formula.parameters)
    yield Check(f"{name}: predicted sigma1", expected, strength, EXACT, formula.source, inputs=inputs)
    if formula.convex_parameters:
        reason = (
            f"the surface is not convex, so the paths are checked with {listed(formula.convex_parameters)}"
        )
        yield Skipped(f"{name}: paths with friction", reason)
        formula = dataclasses.replace(formula, parameters=formula.convex_parameters)
        criterion = find_criterion(name)(**formula.parameters)
    material = Material(criterion, young=YOUNG, poisson=POISSON)
    for checks in (_elastic_slopes, _peaks, _limits, _step_sizes, _associated_flow, _dilatant_flow):
        for label, expected, computed, source in checks(material, formula):
            yield Check(f"{name}: {label}", expected, computed, EXACT, source)
    yield _strength_curve(material, formula)


Rows = Iterator[tuple[str, float, float, str]]


def _strength(formula: Formula, sigma2: float, sigma3: float = SIGMA3) -> float:
    return sigma2 + formula.exit((sigma2, sigma2, sigma3), (1, 0, 0))


def _test(material: Material, test: Any = "compression", steps: int = 12, **settings: Any) -> StressPath:
    return laboratory_test(material, test, steps=steps, **settings)


def _elastic_slopes(material: Material, formula: Formula) -> Rows:
    path = _test(material, sigma3=SIGMA3, cycles=1)
    stress, strain = np.diff(path.stress, axis=0), np.diff(path.strain, axis=0)
    unloading = path.leg[1:] == 1
    yield "Young's modulus", YOUNG, stress[0, 0] / strain[0, 0], HOOKE
    yield "Poisson's ratio", POISSON, -strain[0, 2] / strain[0, 0], HOOKE
    yield "unloading modulus", YOUNG, stress[unloading, 0].sum() / strain[unloading, 0].sum(), HOOKE
    yield "sigma1 after reloading", _strength(formula, SIGMA3), path.stress[-1, 0], formula.source
    path = _test(material, "simple-shear", 1, sigma3=SIGMA3, strain=1e-5)
    yield "shear modulus", YOUNG / (2 + 2 * POISSON), path.stress[1, 3] / 1e-5, HOOKE


def _peaks(material: Material, formula: Formula) -> Rows:
    cell = (SIGMA3, SIGMA3, SIGMA3)
    # The cut-off at the apex governs where the formula allows more tension than that.
    tension = min(formula.exit((0, 0, 0), (0, 0, -1)), formula.apex_tension)
    peaks = {
        "uniaxial compression": (_strength(formula, 0, 0), _test(material)),
        "uniaxial tension": (-tension, _test(material, "tension")),
        "triaxial compression": (_strength(formula, SIGMA3), _test(material, sigma3=SIGMA3)),
        "high confinement": (_strength(formula, DEEP, DEEP), _test(material, sigma3=DEEP)),
        "triaxial extension": (
            max(DEEP - formula.exit((DEEP, DEEP, DEEP), (0, 0, -1)), -formula.apex_tension),
            _test(material, "extension", sigma2=DEEP),
        ),
        "fixed sigma2": (_strength(formula, SIGMA2), _test(material, sigma3=SIGMA3, sigma2=SIGMA2)),
        "fixed b": (
            SIGMA3 + formula.exit(cell, (1, RATIO, 0)),
            _test(material, sigma3=SIGMA3, sigma2_ratio=RATIO),
        ),
    }
    for label, (expected, path) in peaks.items():
        yield f"peak, {label}", expected, path.stress[-1, 0], formula.source


def _limits(material: Material, formula: Formula) -> Rows:
    """With associated flow and a strain held, the stress ends at the strongest state that the test allows."""
    path = _test(material, "plane-strain", 40, sigma3=SIGMA3, strain=0.5)
    yield "limit, plane strain", formula.plane_strain_strength(SIGMA3), path.stress[-1, 0], formula.source
    path = _test(material, "simple-shear", 40, sigma3=NORMAL, strain=2.0)
    yield "limit, simple shear", formula.shear_strength(NORMAL), path.stress[-1, 3], formula.source


def _step_sizes(material: Material, formula: Formula) -> Rows:
    for steps in (1, 1000):
        path = _test(material, steps=steps, sigma3=SIGMA3, sigma2=SIGMA2, strain=0.05)
        taken = len(path.stress) - 1
        label = "peak in one step" if taken == 1 else f"peak in {taken} steps"
        yield label, _strength(formula, SIGMA2), path.stress[-1, 0], formula.source


def _flow(material: Material, test: str = "compression", **settings: Any) -> tuple[np.ndarray, np.ndarray]:
    """The last stresses, and the last step's strains, which are all plastic since the stress is steady."""
    path = _test(material, test, sigma3=SIGMA3, **settings)
    return path.stress[-1, :3], (path.strain[-1] - path.strain[-2])[:3]


def _associated_flow(material: Material, formula: Formula) -> Rows:
    source = f"normal to {formula.source}"
    n1, n2, n3 = formula.normal(_strength(formula, SIGMA2), SIGMA2, SIGMA3)
    _, (x, y, z) = _flow(material, sigma2=SIGMA2)
    yield "flow on a face, e3/e1", n3 / n1, z / x, source
    yield "flow on a face, (e2 + e3)/e1", (n2 + n3) / n1, (y + z) / x, source
    n1, n2, n3 = formula.normal(_strength(formula, SIGMA3), SIGMA3, SIGMA3)
    _, (x, y, z) = _flow(material)
    yield "flow in compression, e3/e1", (n2 + n3) / (2 * n1), z / x, source
    major = SIGMA3 + formula.exit((SIGMA3, SIGMA3, SIGMA3), (1, 1, 0))
    n1, n2, n3 = formula.normal(major, major, SIGMA3)
    _, (x, y, z) = _flow(material, "extension")
    yield "flow in extension, e3/e1", 2 * n3 / (n1 + n2), x / z, source


def _dilatant_flow(material: Material, formula: Formula) -> Rows:
    dilation = min(DILATION, formula.parameters.get("friction_angle", DILATION))
    material = dataclasses.replace(material, dilation_angle=dilation)
    swell, source = math.tan(math.radians(45 + dilation / 2)) ** 2, "Mohr–Coulomb potential"
    stress, (x, _, z) = _flow(material, sigma2=SIGMA2)
    yield "dilation angle, peak", _strength(formula, SIGMA2), stress[0], formula.source
    yield "dilation angle, face, e3/e1", -swell, z / x, source
    _, (x, _, z) = _flow(material)
    yield "dilation angle, edge, e3/e1", -swell / 2, z / x, source


def _strength_curve(material: Material, formula: Formula) -> Curve:
    ratios = np.linspace(0, 1, 41)
    rises = np.array([formula.exit((SIGMA3, SIGMA3, SIGMA3), (1, ratio, 0)) for ratio in ratios])
    ends = np.array([_test(material, steps=4, sigma3=SIGMA3, sigma2_ratio=b).stress[-1] for b in ratios[::5]])
    series = [
        Series("paper's formula", SIGMA3 + ratios * rises, SIGMA3 + rises, exact=True),
        Series("stress update", ends[:, 1], ends[:, 0]),
    ]
    return Curve(f"{material.criterion.name}: peaks at σ3 = {SIGMA3:g} MPa", "σ2 (MPa)", "σ1 (MPa)", series)

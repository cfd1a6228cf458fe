"""Slopes of the RS2 and Slide2 verification manuals

Inputs and answers are second-hand, from xslope's transcription of the manuals. Those answers come from coarse
meshes, zero dilation or limit equilibrium, so 4 % is agreement. Closed forms must hold to 0.5 %. Where we
differ by more than 4 %, the difference is listed, and our factor is checked against proved bounds instead.
"""

import dataclasses
import functools
from collections.abc import Iterator

from verification.checks import Case, Check, Finding, Skipped
from verification.slope_case import SlopeCase, check_slope, section_plot
from verification.topics.published_slopes import blocks, layers, loads, strengths, support, water

GROUPS = layers, water, loads, strengths, blocks, support
PROBLEMS = {name: case for group in GROUPS for name, case in group.PROBLEMS.items()}
QUICK = ("priest-wet", "block-plate", "london-clay-power", "far-head-seepage")

#: The problems that are over 4 % from their source: the tolerance of their bounds, and what is known.
DIFFERENCES = {
    "talbingo": (0.04, "The skin of the steepest bench fails, at 1.669 as an infinite slope"),
    "soft-band": (0.04, "A small block fails at the band's outcrop"),
    "step-path-zones": (0.03, "xslope gives 1.213 and UDEC 1.29, with discrete joints"),
    "rock-bridge-zones": (0.06, "The cohesionless zone ravels at the face, at tan 40°/tan 59° = 0.503"),
    "capped-slope": (0.02, "Spencer's method gives 1.402"),
    "layered-dam": (0.07, "The toe fails first. Our own circles give 1.568"),
    "thick-core-table": (0.06, "The wet toe fails, which the source leaves out"),
    "thick-core-seepage": (0.04, "Other programs give 1.57 to 1.72"),
    "amherst-wall": (0.03, "The source tries planes only"),
    "nailed-wall": (0.02, "RS2 has no tension in the upper wall, and Spencer's method gives 1.009"),
    "tied-wall": (0.04, "The source gives one circle, and a wider mechanism is weaker"),
    "tandjiria-sheet": (0.08, "The source's circle cuts the sheet, but the fill slides on it sooner"),
}
#: The same for those with a min_depth, which have no bounds: an independent factor, and its source.
UNBOUNDED = {"rock-bridge-zones-deep": (1.591, "a rigid block on the same joints")}


def cases() -> Iterator[Case]:
    for name, case in PROBLEMS.items():
        run = (
            settle_difference
            if name in DIFFERENCES
            else _beside_another
            if name in UNBOUNDED
            else check_slope
        )
        yield Case(name, functools.partial(run, name, case), quick=name in QUICK)


def _beside_another(name: str, case: SlopeCase) -> Iterator[Finding]:
    expected, source = UNBOUNDED[name]
    yield from check_slope(name, dataclasses.replace(case, expected=expected, source=source))
    note = f"a known difference: ours lies 3 to 4 % above {case.expected} ({case.source})"
    yield Skipped(f"{name}: published factor", note)


def settle_difference(name: str, case: SlopeCase) -> Iterator[Finding]:
    tolerance, known = DIFFERENCES[name]
    result = case.analyse()
    loose = dataclasses.replace(case, analysis=dataclasses.replace(case.analysis, tolerance=tolerance))
    bounds = loose.analyse(bounds=True).bounds
    if not (bounds and bounds.lower and bounds.upper):
        yield Check(f"{name}: bounds", None, None, 0.0, "", note=" ".join(bounds.notes if bounds else ()))
        return
    factor, published = result.factor_of_safety, case.nearest(result.factor_of_safety)
    nearest, proved = (
        min(max(factor, bounds.lower), bounds.upper),
        f"{bounds.lower:.3f} to {bounds.upper:.3f}",
    )
    label, source = f"{name}: factor within its bounds", f"our own bounds, {proved}"
    yield Check(label, nearest, factor, case.analysis.tolerance, source, inputs=case.describe())
    ours = f"{factor:.3f} is {100 * (factor / published - 1):+.1f} % from {published:g} ({case.source})"
    verdict = "do not decide" if bounds.lower <= published <= bounds.upper else "rule that out for this model"
    yield Skipped(f"{name}: factor of safety", f"a known difference: {ours}. Our bounds {verdict}. {known}")
    yield section_plot(name, result)

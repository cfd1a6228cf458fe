"""Bishop's method on a section, and the limits within which its number means something."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from constitutive import Material
from fem_driver import Analysis, Fault, Loads, NoAnswer
from fem_driver.core.checks import check_kind
from meshes import Benches, Mesh, Section, Slope
from verification.limit_equilibrium.ground import Ground
from verification.limit_equilibrium.search import critical_circle, least_near
from verification.limit_equilibrium.slices import Circles, Slices
from verification.limit_equilibrium.strength import Strength

STEEPEST = 70.0  # degrees; beyond it the neglected interslice shear matters
ROUNDING = 0.05


class BishopNotApplicable(NoAnswer):
    """Bishop's method cannot check this slope. The message is the reason.

    >>> rock = Material.from_keys("hoek-brown", sigma_ci=30, gsi=40, mi=10, unit_weight=26)
    >>> try:
    ...     bishop(Slope(height=100, angle=80), rock)
    ... except BishopNotApplicable as reason:
    ...     print(reason)
    the slope is steeper than 70 degrees
    """


@dataclasses.dataclass(frozen=True)
class BishopResult:
    """The critical circle, in m. `surface` holds (x, y) along it, from its lower end to its upper.

    >>> rock = Material.from_keys("hoek-brown", sigma_ci=30, gsi=40, mi=10, unit_weight=26)
    >>> bishop(Slope(height=100, angle=45), rock).surface.shape
    (61, 2)
    """

    factor_of_safety: float
    centre: tuple[float, float]
    radius: float
    warnings: tuple[str, ...]
    surface: np.ndarray = dataclasses.field(repr=False)


def bishop(
    geometry: Slope | Benches | Section | Mesh,
    materials: Material | Mapping[str, Material],
    *,
    loads: Loads | None = None,
    analysis: Analysis | None = None,
    faults: Sequence[Fault] = (),
) -> BishopResult:
    """Find the least factor of safety of any circle, by Bishop's (1955) simplified method.

    Each slice takes its strength from the plane-strain envelope at its own normal stress.

    Args:
        geometry, materials, loads, analysis, faults: as for `analyse_slope`, in MPa, m, kN/m³ and degrees.

    Returns:
        A BishopResult.

    Raises:
        BishopNotApplicable: with the reason, where the method does not apply.
        ModelError: for input that cannot be used.

    >>> rock = Material.from_keys("hoek-brown", sigma_ci=30, gsi=40, mi=10, unit_weight=26)
    >>> round(bishop(Slope(height=100, angle=45), rock).factor_of_safety, 1)
    2.4
    """
    analysis = analysis or Analysis()
    check_kind("geometry", geometry, Slope, Benches, Section, Mesh)
    check_kind("materials", materials, Material, Mapping)
    check_kind("loads", loads or Loads(), Loads)
    check_kind("analysis", analysis, Analysis)
    check_kind("faults", faults, Sequence)
    if faults:
        raise BishopNotApplicable("its circles cannot follow faults")
    if loads and (loads.line_loads or loads.covers):
        raise BishopNotApplicable(f"it takes no {'line load' if loads.line_loads else 'cover'}")
    ground = Ground(_applicable_section(geometry, analysis), materials, loads or Loads())
    if any(material and material.joints for material in ground.materials):
        raise BishopNotApplicable("its circles cannot follow joints")
    analysis = analysis.for_regions([name for name in ground.names if name])
    shape, factor = critical_circle(ground, Strength(ground, analysis), analysis.min_depth or 0.0)
    if not factor:
        raise BishopNotApplicable("it finds a circle that no strength would hold")
    if factor > 1e9:
        raise BishopNotApplicable("no circle has a factor of safety")
    circle = Circles(ground, shape[None])
    surface = np.vstack(circle.points(61)).T
    _refuse_steep_face(ground, *shape[:2])
    return BishopResult(
        factor,
        (circle.x.item(), circle.y.item()),
        circle.radius.item(),
        tuple(_warnings(ground, shape, Slices(ground, circle, 100))),
        surface if surface[0, 1] <= surface[-1, 1] else surface[::-1],
    )


def bishop_near(
    surface: np.ndarray,
    section: Section,
    materials: Material | Mapping[str, Material],
    loads: Loads,
    analysis: Analysis,
) -> float:
    """Bishop's factor at the place of a failure surface, in a slope to which the method applies."""
    ground = Ground(section, materials, loads)
    analysis = analysis.for_regions([name for name in ground.names if name])
    return least_near(ground, Strength(ground, analysis), surface, analysis.min_depth or 0.0)


def _applicable_section(geometry: Slope | Benches | Section | Mesh, analysis: Analysis) -> Section:
    if analysis.reduction != "shear":
        raise BishopNotApplicable(f"it divides shear strength, and this reduction is '{analysis.reduction}'")
    if analysis.reduce_tension:
        raise BishopNotApplicable("it divides shear strength alone, and reduce_tension is set")
    if isinstance(geometry, Mesh):
        raise BishopNotApplicable("it needs a section, not a mesh")
    section = geometry if isinstance(geometry, Section) else geometry.section()
    if not section.height:
        raise BishopNotApplicable("the ground is level")
    if section.fading:
        raise BishopNotApplicable("it takes no fading damage")
    if section.angle > STEEPEST + ROUNDING:
        raise BishopNotApplicable(f"the slope is steeper than {STEEPEST:g} degrees")
    lines = [section.ground, *(layer.top for layer in section.layers if np.ndim(layer.top))]
    if any((np.diff(np.array(line)[:, 0]) < 0).any() for line in lines):
        raise BishopNotApplicable("the ground or a layer overhangs")
    return section


def _refuse_steep_face(ground: Ground, start: float, end: float) -> None:
    x, y = ground.point_at(ground.distance.clip(start, end))
    runs, rises = np.diff(x), np.abs(np.diff(y))
    steep = rises > runs * math.tan(math.radians(STEEPEST + ROUNDING))
    if rises[steep].max(initial=0.0) > 0.6 * np.ptp(y):
        raise BishopNotApplicable(f"the critical circle is in a face steeper than {STEEPEST:g} degrees")


def _warnings(ground: Ground, shape: np.ndarray, slices: Slices) -> Iterator[str]:
    if len({material for material in ground.materials if material}) > 1:
        yield "Bishop's method tries circles only, so it reads too high where failure follows a weak layer."
        yield "It ignores shear between slices, so it reads too low where a strong rock caps a weak one."
    if slices.surcharge_share[0] > 0.5:
        yield "The critical circle is mainly a bearing failure, for which Bishop's method reads too high."
    for distance, end in ((shape[0], 0), (shape[1], -1)):
        if distance == ground.distance[end] and ground.profile[end, 1] > ground.section.base:
            yield "Bishop's critical circle reaches the end of the section: make the section wider."

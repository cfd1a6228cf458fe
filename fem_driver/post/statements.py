"""What a result says in words: how the rock flowed, where σ2 lay, and what to beware of."""

from collections.abc import Mapping

import numpy as np

from constitutive import Material, plane_strain_envelope
from fem_driver.adaptive.loop import Estimate
from fem_driver.bounds.free_surface import is_loose
from fem_driver.limit.gradient import at_level
from fem_driver.model.slope import SlopeModel
from fem_driver.post.modes import ROCK
from fem_driver.post.result import Bounds, Crossing, SurfaceStresses
from fem_driver.scales.benches import benches_of
from fem_driver.tuning import TUNING
from fem_driver.water.doubts import grid_warnings
from fem_driver.water.water import water_of
from meshes.element import EDGES

NOTABLE_DIFFERENCE = 0.1
LOWER_BASE = "Lower the base, unless firm rock lies there: firm_base = true says so"
TOPPLING_SHARE = 0.4  # of the failure surface, or of the slip on faults
#: For each comparison: what it assumes, and what to do where it differs notably.
CHOICES = {
    "factor_with_elastic_sigma2": (
        "elastic σ2",
        "The result counts on σ2 rising to its strongest value, which takes much plastic strain. Design with "
        "the lower factor unless the rock can take that strain; sigma2_ratio or a dilation_angle fixes σ2",
    ),
    "factor_with_associated_flow": (
        "associated flow",
        "The result uses Davis's correction, which is cautious: programs that follow a low dilation angle "
        "step by step often come close to the associated factor, unless σ2 adds to it. Quote both, and "
        "remove dilation_angle to compare with limit equilibrium",
    ),
}


def flow_rule(model: SlopeModel) -> str:
    angles = sorted({angle for angle in model.dilation_angles if angle is not None})
    if not angles:
        return "associated"
    listed = ", ".join(f"{angle:g}°" for angle in angles)
    others = "; associated elsewhere" if None in model.dilation_angles else ""
    return f"dilation angle {listed}, by Davis {model.analysis.davis}{others}"


def sigma2(model: SlopeModel, crossed: Mapping[str, Crossing]) -> str:
    if model.analysis.sigma2_ratio is not None:
        return f"fixed at (σ2 − σ3)/(σ1 − σ3) = {model.analysis.sigma2_ratio:g}"
    materials = dict(zip(model.mesh.region_names, model.materials, strict=True))
    phrases = {name: _sigma2_phrase(materials[name], part.sigma3_max) for name, part in crossed.items()}
    if len(set(phrases.values())) == 1:
        return next(iter(phrases.values()))
    return "; ".join(f"{name}: {phrase}" for name, phrase in phrases.items())


def _sigma2_phrase(material: Material, sigma3_max: float) -> str:
    sigma3 = max(sigma3_max, 0.0) * np.array([0.1, 0.5, 1.0])
    if material.dilation_angle is not None:
        ends = [
            plane_strain_envelope(material, sigma3, ratio).sigma1 for ratio in (0, material.poisson or 0.1)
        ]
        if np.allclose(ends[0], ends[1], 1e-6, 0):
            return "has no effect on the strength"
        return f"elastic, as a dilation angle leaves it: (σ2 − σ3)/(σ1 − σ3) = ν = {material.poisson:g}"
    strongest = plane_strain_envelope(material, sigma3)
    if not strongest.sigma2_ratio.any():
        return "has no effect on the strength"
    ratios = sorted(
        {f"{ratio:.2f}" for ratio in (strongest.sigma2_ratio.min(), strongest.sigma2_ratio.max())}
    )
    if ratios == ["1.00"]:
        return "at its strongest, equal to σ1"
    return f"at its strongest, (σ2 − σ3)/(σ1 − σ3) = {' to '.join(ratios)}"


def warnings(
    model: SlopeModel, estimate: Estimate, surface: np.ndarray, along: SurfaceStresses
) -> tuple[str, ...]:
    found = (
        _accuracy(model, estimate),
        _boundary(estimate, "sides", "a side of the model", "Extend the section"),
        None
        if model.analysis.firm_base
        else _boundary(estimate, "base", "the base of the model", LOWER_BASE),
        _small_mechanism(model, surface, along),
        _wet_skin(model, along),
        _lifted_faces(model),
        _tension(along),
        _slight_confinement(model, surface, along),
        _no_rock_part(along),
        _toppling(model, estimate, along),
        _locked_blocks(model, estimate),
        _missing_moduli(model),
        _other_face(model),
        _unused_materials(model),
        *grid_warnings(model.loads.water, model.pore_pressure, surface),
    )
    return tuple(warning for warning in found if warning)


def _accuracy(model: SlopeModel, estimate: Estimate) -> str | None:
    error = estimate.levels[-1].error_estimate
    if error is None:
        return "The mesh was not refined, so there is no error estimate. A coarse mesh overstates the factor."
    if error > model.analysis.tolerance:
        return (
            f"Refinement stopped at {estimate.levels[-1].unknowns:,} unknowns with an estimated error of "
            f"{error:.1%}, above the tolerance of {model.analysis.tolerance:.1%}."
        )
    return None


def _boundary(estimate: Estimate, name: str, place: str, cure: str) -> str | None:
    """Whether the elements on a boundary carry a part of the mechanism."""
    mesh = estimate.slope.elements.mesh
    touching = np.isin(mesh.triangles, mesh.boundaries.get(name, ())).any(axis=1)
    carried = estimate.mechanism.areas * estimate.mechanism.rate
    if carried[touching].sum() > 0.01 * carried.sum():
        return f"The mechanism touches {place}, which may hold it back. {cure}."
    return None


def _small_mechanism(model: SlopeModel, surface: np.ndarray, along: SurfaceStresses) -> str | None:
    height = model.section.height
    if along.distance[-1] > 0.5 * height:
        return None
    x, y = surface.mean(axis=0)
    return (
        f"The failure is local: {along.distance[-1]:.3g} m long, near ({x:.1f}, {y:.1f}), in a slope "
        f"{height:.3g} m high. Its σ3max does not describe the whole slope. To analyse a larger failure, "
        "give min_depth."
    )


def _wet_skin(model: SlopeModel, along: SurfaceStresses) -> str | None:
    """Whether water seeps out of a loose slope. The face may be far too short for the slope's mesh to see."""
    seepage = model.water_net and model.water_net.seepage
    if not seepage or model.analysis.min_depth or along.distance[-1] < 0.1 * model.section.scale:
        return None
    mesh, hair = seepage.mesh, 1e-6 * model.section.scale
    edges = mesh.boundaries["ground"]
    run, rise = np.abs(np.diff(mesh.points[edges[:, :2]], axis=1))[:, 0].T
    seeps = (np.abs(seepage.pressure_head[edges[:, :2]]) < hair).all(axis=1) & (rise > 0.1 * run)
    for x, y in mesh.points[edges[seeps, 2]]:
        region = model.mesh.regions[model.mesh.locate([(x, y)])[0][0]]
        if is_loose(at_level(model.materials[region], y), model.stress_scale):
            return (
                f"Water seeps out of region '{model.mesh.region_names[region]}', which has no cohesion, near "
                f"({x:z.1f}, {y:z.1f}). The skin there may slough at a far lower factor, in a mechanism too "
                "small for the mesh. Check it with bounds, or give a min_depth to leave it out."
            )
    return None


def _lifted_faces(model: SlopeModel) -> str | None:
    """Where ru exceeds cos² of a face's angle, only tensile strength holds its skin."""
    waters = [water_of(material, model.loads.water) for material in model.materials]
    ratios = np.array([(water and water.ru) or 0.0 for water in waters])
    if model.analysis.bounds or not (ratios.any() and model.section.height):
        return None
    for bench in benches_of(model.section):
        elements, _ = model.mesh.locate(np.linspace(bench.toe, bench.crest, 11)[1:-1])
        if (ru := ratios[model.mesh.regions[elements]].max()) > bench.run**2 / (
            bench.run**2 + bench.height**2
        ):
            return (
                f"With ru = {ru:g}, the water presses harder on planes behind a bench's face than the rock "
                "above them does. Such a bench may fail first and yet be missed, with the factor 10 % too "
                "high. Check it with bounds, or give a water table."
            )
    return None


def _tension(along: SurfaceStresses) -> str | None:
    if along.sigma3[along.counted].max() > 0:
        return None
    return (
        "The elastic σ3 is tensile all along the failure surface, so σ3max is no confinement. "
        "Do not design with the equivalent Mohr–Coulomb parameters."
    )


def _slight_confinement(model: SlopeModel, surface: np.ndarray, along: SurfaceStresses) -> str | None:
    """Refinement settles σ3max only to a small share of the weight, and a slight one not to 5 % of itself."""
    share = max(TUNING.negligible_sigma3, TUNING.rough_sigma3 * np.ptp(surface[:, 1]) / model.section.scale)
    if _no_rock_part(along) or not 0 < along.sigma3[along.counted].max() < share * model.stress_scale:
        return None
    return (
        "σ3max may be off by more than 5%, because it is so small beside the weight of the rock. "
        "That affects the equivalent Mohr–Coulomb parameters, but not the factor of safety."
    )


def _no_rock_part(along: SurfaceStresses) -> str | None:
    if ROCK in np.array(along.modes)[along.counted]:
        return None
    return (
        "The slope fails on joints or faults, and hardly through rock. So σ3max is taken along those, and "
        "the equivalent Mohr–Coulomb parameters say nothing about this failure."
    )


def _toppling(model: SlopeModel, estimate: Estimate, along: SurfaceStresses) -> str | None:
    """Whether a set that dips into the moving face takes much of the failure."""
    heading = _heading(estimate)
    inward = {plane.label for sets in model.planes for plane in sets if 45 < plane.angle * heading < 90}
    shares = {label: along.modes.count(label) / len(along.modes) for label in sorted(inward)}
    if sum(shares.values()) < TOPPLING_SHARE:
        return None
    return (
        f"The slope topples on {max(shares, key=shares.__getitem__)}. A set of joints is smeared, so its "
        "slabs have no bending stiffness and topple too easily. For slabs of a real thickness, give the "
        "joints as a fault with a spacing."
    )


def _locked_blocks(model: SlopeModel, estimate: Estimate) -> str | None:
    """Whether much of the faults' slip is on steep ones that dip into the moving face, and dilate."""
    layout, velocity = estimate.slope.layout, estimate.collapse.velocity
    slip, (across, up) = layout.lengths * layout.opening.jumps(velocity), layout.normals.T
    dilates = [line.is_fault and line.strength.dilation_angle is None for line in model.slip_lines]
    inward = (np.abs(across) > np.abs(up)) & (across * up * _heading(estimate) < 0)
    toppling = slip[inward & np.array(dilates, bool)[layout.lines]].sum()
    if toppling <= TOPPLING_SHARE * slip.sum() + 0.01 * model.section.height * np.abs(velocity).max():
        return None
    return (
        "Blocks topple on faults that open as they slide, which locks the blocks together. The factor may be "
        "far too high. Give those faults dilation_angle = 0, and design with that factor."
    )


def _heading(estimate: Estimate) -> float:
    """+1 if the rock moves to the right, and −1 if to the left."""
    speeds = estimate.collapse.velocity[estimate.slope.elements.cells, 0].mean(axis=1)
    return float(np.sign(estimate.mechanism.power @ speeds))


def unsettled_sigma3(uncertainty: float) -> str:
    return (
        f"σ3max may be off by {uncertainty:.0%} or so, because σ3 changes quickly across the failure "
        "surface. That affects the equivalent Mohr–Coulomb parameters, but not the factor of safety."
    )


def about_bounds(model: SlopeModel, bounds: Bounds) -> list[str]:
    found, wanted = list(bounds.notes), 2 * model.analysis.tolerance
    if bounds.width and bounds.width > wanted:
        found.append(f"The bounds are {bounds.width:.1%} apart, and {wanted:.1%} was asked for.")
    if not model.is_associated:
        found.append(
            "The bounds are those of the rock with Davis's correction. No theorem bounds the factor of rock "
            "that dilates less than its friction angle, except that the associated factor lies above it."
        )
    nodes = model.mesh.points[model.mesh.triangles]
    if np.abs(nodes[:, 3:] - nodes[:, EDGES[:, :2]].mean(axis=2)).max() > 1e-4 * model.section.height:
        found.append("The bounds are those of the mesh with its curved sides made straight.")
    return found


def davis_limit(associated_factor: float) -> str:
    return (
        "with Davis's correction the slope has no factor of safety: the corrected friction angle stays "
        "below 45° + ψ/2 however strong the rock. With associated flow the factor is "
        f"{associated_factor:#.3g}. Raise or remove dilation_angle, or use davis = 'A'"
    )


def softening(peak: float, residual: float, has_bounds: bool) -> str:
    return (
        f"The ground softens. The factor of safety is {peak:#.3g} at peak strength and {residual:#.3g} at "
        "residual strength, and the truth lies between, since the peak is not reached everywhere at once."
    ) + " The proved bounds are those of the peak." * has_bounds


def no_residual(reason: Exception) -> str:
    return (
        "The ground softens, so the factor at peak strength may be too high. "
        f"At residual strength there is none: {reason}."
    )


def load_edge(finding: str) -> str:
    return f"The factor is the slope's own, and leaves out a local failure: {finding}."


def comparison(key: str, factor: float, other: float | None) -> str | None:
    if other is None or max(other, factor) / min(other, factor) - 1 <= NOTABLE_DIFFERENCE:
        return None
    choice, advice = CHOICES[key]
    change = f"{100 * abs(other / factor - 1):.0f} % {'higher' if other > factor else 'lower'}"
    return f"With {choice} the factor of safety is {other:#.3g}, which is {change}. {advice}."


def no_comparison(key: str, reason: Exception) -> str:
    return f"There is no factor with {CHOICES[key][0]} to compare with: {reason}."


def _missing_moduli(model: SlopeModel) -> str | None:
    missing = [n for n, m in zip(model.mesh.region_names, model.materials, strict=True) if m.young is None]
    if missing and len(missing) < len(model.materials):
        return (
            f"No young is given for {', '.join(missing)}, so 10,000 MPa is assumed. "
            "The contrast in stiffness affects σ3max, but not the factor of safety."
        )
    return None


def _other_face(model: SlopeModel) -> str | None:
    if model.direction == model.section.direction:
        return None
    return (
        f"The lesser face governs, with kh acting towards {'+' if model.direction > 0 else '-'}x. "
        "The height and angle given are those of the greater face."
    )


def _unused_materials(model: SlopeModel) -> str | None:
    if not model.unused:
        return None
    return f"No region takes the material of {', '.join(model.unused)}. Place it with a layer or a zone."

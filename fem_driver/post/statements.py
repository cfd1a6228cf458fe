"""What a result says in words: how the rock flowed, where σ2 lay, and what to beware of."""

from collections.abc import Mapping

import numpy as np

from constitutive import Material, plane_strain_envelope
from fem_driver.adaptive.loop import Estimate
from fem_driver.model.slope import SlopeModel
from fem_driver.post.result import Crossing, SurfaceStresses


def flow_rule(model: SlopeModel) -> str:
    angles = sorted({m.dilation_angle for m in model.materials if m.dilation_angle is not None})
    if not angles:
        return "associated"
    listed = ", ".join(f"{angle:g}°" for angle in angles)
    others = "; associated elsewhere" if any(m.dilation_angle is None for m in model.materials) else ""
    return f"dilation angle {listed}, by Davis {model.analysis.davis}{others}"


def sigma2(model: SlopeModel, crossed: Mapping[str, Crossing]) -> str:
    if model.analysis.sigma2_ratio is not None:
        return f"fixed at (σ2 − σ3)/(σ1 − σ3) = {model.analysis.sigma2_ratio:g}"
    materials = dict(zip(model.mesh.region_names, model.materials, strict=True))
    phrases = {name: _strongest_sigma2(materials[name], part.sigma3_max) for name, part in crossed.items()}
    if len(set(phrases.values())) == 1:
        return next(iter(phrases.values()))
    return "; ".join(f"{name}: {phrase}" for name, phrase in phrases.items())


def _strongest_sigma2(material: Material, sigma3_max: float) -> str:
    sigma3 = max(sigma3_max, 0.0) * np.array([0.1, 0.5, 1.0])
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
    model: SlopeModel,
    estimate: Estimate,
    surface: np.ndarray,
    along: SurfaceStresses,
    uncertainty: float | None,
) -> tuple[str, ...]:
    found = (
        _accuracy(model, estimate),
        _boundary(estimate, "sides", "a side of the model", "Extend the section"),
        _boundary(estimate, "base", "the base of the model", "Lower the base, unless firm rock lies there"),
        _small_mechanism(model, surface, along),
        _tension(along),
        _unsettled_sigma3(uncertainty),
        _missing_moduli(model),
        _other_face(model),
        _unused_materials(model),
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
        f"{height:.3g} m high. Its σ3max does not describe the whole slope. To find a larger failure, "
        "make that place a region and list it under unreduced."
    )


def _tension(along: SurfaceStresses) -> str | None:
    if along.sigma3[along.counted].max() > 0:
        return None
    return (
        "The elastic σ3 is tensile all along the failure surface, so σ3max is no confinement. "
        "Do not design with the equivalent Mohr–Coulomb parameters."
    )


def _unsettled_sigma3(uncertainty: float | None) -> str | None:
    if uncertainty is None:
        return None
    return (
        f"σ3max may be off by {uncertainty:.0%} or so, because σ3 changes quickly across the failure "
        "surface. That affects the equivalent Mohr–Coulomb parameters, but not the factor of safety."
    )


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

"""The plane-strain envelope as tangent lines in the Mohr plane, and its exact reduction."""

import dataclasses
import functools
import math
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from constitutive.envelopes.plane_strain import plane_strain_envelope
from constitutive.joints.strength import JointStrength
from constitutive.material import Material

Davis = Literal["A", "B", "C"]
LINES_PER_DECADE = 40
FAN_STEP = 0.04  # in ln tan φ
FLATTEST, STEEPEST = 1e-3, 1e4  # tan φ at the ends of a corner's fan


@dataclasses.dataclass(frozen=True)
class MohrEnvelope:
    """Shear strength as the least of the lines τ = `cohesion` + `friction` σn, down to σn = −`cut_off`.

    The lines run from steep to flat. `dilation` is tan ψ for each; it equals `friction`, tan φ, where flow
    is associated. A corner of the plane-strain envelope is one Mohr circle, and has a fan of lines. The
    first `fan` lines are those of the corner on the cut-off.
    """

    cohesion: np.ndarray
    friction: np.ndarray
    dilation: np.ndarray
    cut_off: float
    fan: int = 0
    most_dilation: float = math.inf
    contacts: np.ndarray = dataclasses.field(default_factory=lambda: np.empty((0, 2)))

    @classmethod
    @functools.lru_cache(maxsize=64)  # one run analyses the same rock several times
    def of(cls, material: Material, stress: float, sigma2_ratio: float | None = None) -> Self:
        """Sample the envelope for normal stresses within a few decades of `stress` (MPa), such as γH."""
        cut_off = material.cut_off
        if math.isinf(cut_off):
            sigma3 = stress * np.sinh(np.linspace(-8, 8, 81))
        else:
            sigma3 = (stress + cut_off) * np.geomspace(1e-7, 1e3, 10 * LINES_PER_DECADE) - cut_off
            sigma3[0] = max(-cut_off, sigma3[0] - 1e-7 * (stress + cut_off) * (1 - 1e-3))
        envelope = plane_strain_envelope(material, sigma3, sigma2_ratio)
        root = np.sqrt(envelope.slope)
        friction = (envelope.slope - 1) / (2 * root)
        radius = (envelope.sigma1 - sigma3) / 2
        fan = np.empty(0)
        if math.isfinite(cut_off) and radius[0] > 1e-6 * (stress + cut_off):
            fan = np.exp(np.arange(math.log(STEEPEST), math.log(max(friction[0], FLATTEST)), -FAN_STEP))
        distinct = np.r_[np.ones(len(fan), bool), _distinct(friction)]
        sigma3, radius = (np.pad(values, (len(fan), 0), "edge") for values in (sigma3, radius))
        friction = np.r_[fan, friction]
        secant = np.hypot(1, friction)
        contacts = np.column_stack([sigma3 + radius / secant / (secant + friction), radius / secant])
        cohesion, friction = _cohesion(sigma3, radius, friction)[distinct], friction[distinct]
        if math.isfinite(cut_off) and not len(fan):  # a fan meets the cut-off itself
            contacts = np.vstack([[-cut_off, 0.0], contacts])
        most = _tangent(material.dilation_angle)
        return cls(cohesion, friction, np.minimum(friction, most), cut_off, len(fan), most, contacts)

    @classmethod
    def of_plane(cls, plane: JointStrength, stress: float) -> Self:
        """The same for a joint or fault, whose law is its envelope."""
        above = (stress + plane.cut_off) * np.r_[0.0, np.geomspace(1e-7, 1e3, 10 * LINES_PER_DECADE)]
        normal = above - plane.cut_off
        shear, friction = plane.shear_strength(normal)
        distinct, most = _distinct(friction[1:]), _tangent(plane.dilation_angle)
        cohesion, friction = (shear - friction * normal)[1:][distinct], friction[1:][distinct]
        contacts = np.column_stack([normal, shear])
        return cls(cohesion, friction, np.minimum(friction, most), plane.cut_off, 0, most, contacts)

    def reduced(self, factor: float, davis: Davis = "B", tension: bool = False) -> MohrEnvelope:
        """Divide shear strength by `factor`: each line keeps its intercept on the normal-stress axis.

        Where ψ < φ the strength falls further by Davis's cos ψ cos φ/(1 − sin ψ sin φ), which makes the
        flow associated. It is taken with the unreduced angles (A), both reduced (B), or φ alone reduced (C).
        The fan is divided as the line after it is. Its own steep angles would leave a rock without tensile
        strength no uniaxial strength either.

        `tension` divides the cut-off too, as far as the apex allows. The old corner's fan then goes.
        """
        divisor = factor if self.is_associated else factor * self._davis_divisor(factor, davis)
        cohesion, friction, cut_off = self.cohesion / divisor, self.friction / divisor, self.cut_off
        if tension:
            cohesion, friction = cohesion[self.fan :], friction[self.fan :]
            cut_off = min(cut_off / factor, max(cohesion[0] / friction[0], 0.0) if friction[0] else math.inf)
        return MohrEnvelope(cohesion, friction, friction, cut_off)

    @functools.cached_property
    def is_associated(self) -> bool:
        return not (self.dilation < self.friction).any()

    def _davis_divisor(self, factor: float, davis: Davis) -> np.ndarray:
        friction = self.friction if davis == "A" else self.friction / factor
        dilation = self.dilation / factor if davis == "B" else np.minimum(self.dilation, friction)
        angle_gap = np.where(self.dilation < self.friction, np.arcsinh(friction) - np.arcsinh(dilation), 0.0)
        angle_gap[: self.fan] = angle_gap[self.fan]
        return np.cosh(angle_gap)

    def widened(self, margin: float) -> MohrEnvelope:
        """The tangents, which lie outside the true envelope already, plus a share of τ."""
        friction = (1 + margin) * self.friction
        dilation = np.minimum(friction, self.most_dilation)
        return MohrEnvelope((1 + margin) * self.cohesion, friction, dilation, self.cut_off, self.fan)

    def inscribed(self, margin: float) -> MohrEnvelope:
        """An envelope inside the true one: chords between the points of contact, less a share of τ."""
        normal, shear = self.contacts.T
        steps = np.diff(normal)
        kept = np.flatnonzero(steps > 0)
        friction = np.maximum(np.diff(shear)[kept] / steps[kept], 0.0)
        cohesion = shear[kept] - friction * normal[kept]
        distinct = _distinct(friction)
        fan = int(np.count_nonzero(kept[distinct] < self.fan))
        cohesion, friction = (1 - margin) * cohesion[distinct], (1 - margin) * friction[distinct]
        return MohrEnvelope(cohesion, friction, np.minimum(friction, self.most_dilation), self.cut_off, fan)

    def shear_strength(self, normal_stress: ArrayLike) -> np.ndarray:
        """τ at each normal stress (MPa); zero beyond the cut-off."""
        normal = np.asarray(normal_stress, dtype=float)
        least = (self.cohesion + self.friction * normal[..., None]).min(axis=-1)
        return np.where(normal < -self.cut_off, 0.0, np.maximum(least, 0.0))


def _tangent(angle: float | None) -> float:
    return math.inf if angle is None else math.tan(math.radians(angle))


def _cohesion(sigma3: np.ndarray | float, radius: np.ndarray | float, friction: np.ndarray) -> np.ndarray:
    """The intercept of the tangent to a Mohr circle."""
    return radius / (np.hypot(1, friction) + friction) - sigma3 * friction


def _distinct(friction: np.ndarray) -> np.ndarray:
    """Leave out lines that repeat the one before, as all do on a straight envelope."""
    steps = np.floor(np.log(np.maximum(friction, 1e-12) / max(friction[-1], 1e-12)) / 1e-4 + 0.5)
    return np.append(np.diff(steps) != 0, True)

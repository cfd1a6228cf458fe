"""A set of parallel joints, and where it lies."""

import dataclasses
import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from constitutive.errors import MaterialError, suggest
from constitutive.joints.strength import JointStrength
from constitutive.parameters import Parameter

MAX_JOINT_SETS = 3
ANGLE_KEYS = {
    "dip": Parameter("dip of the joints", "degrees", typical=35, at_least=0, at_most=90),
    "dip_direction": Parameter("dip direction, clockwise from north", "degrees", at_least=0, at_most=360),
}
#: The dip direction that each word stands for. Right is east, and a slope rises to the right.
SIDES = {"out": 270.0, "in": 90.0, "left": 270.0, "right": 90.0}
#: The keys of a set that are not those of its strength.
SET_KEYS = (*ANGLE_KEYS, "dips", "name")


@dataclasses.dataclass(frozen=True)
class JointSet:
    """Parallel planes of one `strength`, present at every point of a material (a ubiquitous joint).

    Args:
        strength: that of each plane. `from_keys` takes its keys instead.
        dip: in degrees below level.
        dips: "out" of a slope or "in", or to the "left" or "right".
        dip_direction: in place of `dips`, in degrees clockwise from north. Neither is needed at a dip of 0
            or 90, or in a laboratory test.
        name: for reports.

    Raises:
        MaterialError: a value is out of range, or both directions are given.

    >>> beds = JointSet.from_keys(dip=30, dips="right", cohesion=0.05, friction_angle=28)
    >>> beds.normal.round(3).tolist()
    [0.5, 0.866, 0.0]
    """

    strength: JointStrength
    _: dataclasses.KW_ONLY
    dip: float
    dips: str | None = None
    dip_direction: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.strength, JointStrength):
            raise MaterialError("strength must be a JointStrength; to give its keys, use JointSet.from_keys")
        for key, declared in ANGLE_KEYS.items():
            if getattr(self, key) is not None or key == "dip":
                object.__setattr__(self, key, declared.checked(key, getattr(self, key)))
        if not isinstance(self.name, str):
            raise MaterialError(f"name must be text, not {self.name!r}")
        if self.dips is not None:
            if (side := str(self.dips).strip().lower()) not in SIDES:
                raise MaterialError(f"dips = {self.dips!r} is unknown: {suggest(side, SIDES)}")
            if self.dip_direction is not None:
                raise MaterialError("dips and dip_direction are both given: leave one out")
            object.__setattr__(self, "dips", side)

    @classmethod
    def from_keys(cls, **keys: Any) -> Self:
        """The set from the keys of [[material.joints]]: its own, and those of `JointStrength.from_keys`."""
        own = {key: keys.pop(key) for key in SET_KEYS if key in keys}
        strength = JointStrength.from_keys(**keys)
        if "dip" not in own:
            raise MaterialError("a set of joints needs dip, in degrees from 0 to 90")
        return cls(strength, **own)

    @property
    def azimuth(self) -> float:
        """The dip direction in degrees, from whichever key gives it. Raises MaterialError if none does.

        Right is east. Without a section to say otherwise, "out" is left, as in a slope that rises to the
        right. An upright set with no direction strikes north.
        """
        if self.dip_direction is not None:
            return self.dip_direction
        if self.dips is None and self.dip not in (0, 90):
            raise MaterialError(
                f"the joints with dip = {self.dip:g} need a direction: "
                'give dips = "out", "in", "left" or "right", or a dip_direction'
            )
        return SIDES[self.dips or "right"]

    @property
    def has_side(self) -> bool:
        """Whether its lie in a vertical section is known without that section's face or azimuth."""
        upright = self.dip == 90 and self.dip_direction is None
        return self.dip == 0 or upright or self.dips in ("left", "right")

    @property
    def normal(self) -> np.ndarray:
        """The upward unit normal, with x to the right (east), y up and z south. Raises as `azimuth` does."""
        dip, azimuth = math.radians(self.dip), math.radians(self.azimuth)
        normal = [math.sin(dip) * math.sin(azimuth), math.cos(dip), -math.sin(dip) * math.cos(azimuth)]
        return np.where(np.abs(normal) < 1e-15, 0.0, normal)

    def facing(self, normal: ArrayLike) -> Self:
        """The same joints, turned so that `normal` is theirs."""
        east, up, south = np.where(np.abs(normal) < 1e-15, 0.0, normal) * math.copysign(
            1, np.asarray(normal)[1]
        )
        dip = math.degrees(math.atan2(math.hypot(east, south), abs(up)))
        direction = math.degrees(math.atan2(east, -south)) % 360
        return dataclasses.replace(self, dip=dip, dips=None, dip_direction=direction)

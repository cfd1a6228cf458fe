"""The weakest shallow mechanism, such as a bench, beside the one that governs on this mesh.

A small mechanism is meshed more coarsely for its size, so it may lose on every mesh and yet win in the
limit. With the deep rock made stronger it shows itself, and has a convergence of its own to judge it by.
"""

import dataclasses
import math

import shapely

from fem_driver.limit.collapse import Collapse, find_collapse
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.mechanism import Mechanism
from fem_driver.model.slope import SlopeModel
from fem_driver.tuning import TUNING


@dataclasses.dataclass(frozen=True)
class Sighting:
    """The shallow mechanism on one mesh, and the `factor` that finer ones would probably give it."""

    factor: float
    slope: DiscreteSlope
    collapse: Collapse


class ShallowMechanism:
    """`collapse` is that mechanism on the last mesh while it may still govern, and otherwise None."""

    def __init__(self, model: SlopeModel) -> None:
        self.collapse: Collapse | None = None
        self.last_seen: Sighting | None = None
        roughness = TUNING.ground_roughness * model.section.scale
        self._ground = shapely.LineString(model.section.ground).simplify(roughness)
        self._gain = TUNING.deep_gravity_gain if model.analysis.reduction == "gravity" else TUNING.deep_gain
        self._may_govern, self._fall_to_come = not model.is_plain and model.analysis.refine, TUNING.first_fall

    def error_bound(
        self, slope: DiscreteSlope, collapse: Collapse, mechanism: Mechanism, factor: float
    ) -> float:
        """By what share of `factor` the shallow mechanism may lie below it. At 0 it is followed no more."""
        if not self._may_govern or collapse.overload:
            return 0.0
        depth = shapely.distance(shapely.points(mechanism.centres), self._ground)
        deep = (depth > TUNING.shallow_depth * (mechanism.power @ depth))[slope.layout.owners]
        tolerance = max(TUNING.shallow_precision * self._fall_to_come, 1e-3)
        strengthened = slope.strengthened(deep, self._gain)
        found = find_collapse(strengthened, collapse, tolerance)
        if found.factor * math.exp(-self._fall_after(found)) >= factor:
            # A loose solution may stop on a larger mechanism, before the small one has shown itself.
            found = find_collapse(strengthened, found, TUNING.dismissal_precision * tolerance)
        strengthened.release()
        self._fall_to_come = self._fall_after(found)
        self.last_seen = Sighting(found.factor * math.exp(-self._fall_to_come / 2), strengthened, found)
        error = max(1 - found.factor * math.exp(-self._fall_to_come) / factor, 0.0)
        self._may_govern = error > 0
        self.collapse = found if self._may_govern else None
        return error

    def _fall_after(self, found: Collapse) -> float:
        """How far ln F may yet fall from this state."""
        if self.collapse is None:
            return self._fall_to_come
        fall = math.log(self.collapse.factor / found.factor)
        return max(TUNING.falls_to_come * fall, self._fall_to_come / TUNING.fastest_settling)

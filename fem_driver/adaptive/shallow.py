"""A watch on the weakest shallow mechanism, such as a bench, beside the one that governs on this mesh.

A small mechanism is meshed more coarsely for its size, so it may lose on every mesh and yet win in the
limit. With the deep rock made stronger it shows itself, and has a convergence of its own to judge it by.
"""

import math

import numpy as np
import shapely

from fem_driver.limit.collapse import Collapse, find_collapse
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.limit.mechanism import Mechanism
from fem_driver.model.slope import SlopeModel

SHALLOW = 0.6  # a share of the governing mechanism's mean depth
STRENGTHENING = {"shear": 1.5, "deviatoric": 1.5, "gravity": 5.0}
FIRST_DOUBT = 0.35  # how far ln F may yet fall from a first mesh


class Rival:
    """`collapse` is the rival on the last mesh while it may still govern, and otherwise None."""

    def __init__(self, model: SlopeModel) -> None:
        self.collapse: Collapse | None = None
        self._ground = shapely.LineString(model.section.ground).simplify(0.005 * model.section.height)
        self._strengthening = STRENGTHENING[model.analysis.reduction]
        self._watching, self._doubt = not model.is_plain and model.analysis.refine, FIRST_DOUBT

    def threat(self, slope: DiscreteSlope, collapse: Collapse, mechanism: Mechanism, factor: float) -> float:
        """By what share of `factor` the rival may fall below it. At 0 the watch ends."""
        if not self._watching or collapse.reserve:
            return 0.0
        depth = shapely.distance(
            shapely.points(slope.elements.points.reshape(-1, 3, 2).mean(axis=1)), self._ground
        )
        deep = np.repeat(depth > SHALLOW * (mechanism.power @ depth), 3)
        found = find_collapse(
            slope.strengthened(deep, self._strengthening), collapse, max(self._doubt / 10, 1e-3)
        )
        if self.collapse is not None:
            # The falls shrink by about half a mesh, so at most this much is still to come.
            self._doubt = max(1.5 * math.log(self.collapse.factor / found.factor), self._doubt / 3)
        threat = max(1 - found.factor * math.exp(-self._doubt) / factor, 0.0)
        self._watching = threat > 0
        self.collapse = found if self._watching else None
        return threat

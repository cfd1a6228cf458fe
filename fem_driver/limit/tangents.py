"""The stiffness that Newton's method gives each stress point.

A yielding point's tangent knows nothing of unloading, nor of the next face of its yield surface. Where much
rock is only just yielding, as between steep joints, each step would stumble on new such points. So a point
keeps the stiffness that it has lately shown (symmetric rank-one secants), and all get a share of their secant
stiffness (Levenberg–Marquardt damping). Neither changes the solution.
"""

import numpy as np

from fem_driver.core.kernels import newton
from fem_driver.limit.strength import COMPLIANCE, MODULI
from fem_driver.tuning import TUNING


class Tangents:
    """Every stress update leaves its tangents in `latest`: fresh arrays would fragment the memory."""

    def __init__(self, count: int) -> None:
        self.latest = np.empty((count, 4, 4))
        self._last_state, self._learnt = np.full((count, 8), np.nan), np.zeros((count, 4, 4))

    def damped(
        self,
        start: np.ndarray,
        strain: np.ndarray,
        stress: np.ndarray,
        scale: np.ndarray,
        modulus: np.ndarray,
        damping: float,
    ) -> np.ndarray:
        """The matrices for the next iteration, from the latest update. They overwrite its tangents."""
        memory = TUNING.secant_memory, self._last_state, self._learnt
        newton.damp(MODULI, COMPLIANCE, start, strain, stress, scale, modulus, damping, *memory, self.latest)
        return self.latest

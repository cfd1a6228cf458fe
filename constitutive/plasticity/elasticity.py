"""Isotropic linear elasticity."""

import numpy as np


def elastic_moduli(young: float, poisson: float) -> np.ndarray:
    """Hooke's 6 × 6 matrix dσ/dε, in the unit of `young`.

    Components run xx, yy, zz, xy, xz, yz, with engineering shear strains. Plane strain is `[:4, :4]`.

    >>> elastic_moduli(1000, 0.25)[[0, 0, 3], [0, 1, 3]].tolist()
    [1200.0, 400.0, 400.0]
    """
    shear = young / (2 * (1 + poisson))
    moduli = np.diag([2 * shear] * 3 + [shear] * 3)
    moduli[:3, :3] += 2 * shear * poisson / (1 - 2 * poisson)
    return moduli

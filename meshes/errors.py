"""The one exception of this package, and how its messages name a place."""

import numpy as np
from numpy.typing import ArrayLike

from rocklode_errors import InputError


class GeometryError(InputError):
    """A section or mesh that cannot be used. The message gives the place and the cure."""


def place(point: ArrayLike) -> str:
    """A point as text, with digits enough for mine coordinates."""
    return "(" + ", ".join(f"{round(float(x), 4) + 0.0:.11g}" for x in np.asarray(point)) + ")"

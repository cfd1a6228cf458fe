"""Finding the face in a ground profile."""

import numpy as np

from meshes.element import Floats

LEVEL_SHARE = 0.25  # ground flatter than this share of the face's gradient is floor or hinterland


def toe_and_crest(ground: Floats) -> tuple[int, int]:
    """Their indices in a profile that runs from left to right, as `Section.height` defines them."""
    x, y = (ground - ground[0]).T
    if not (relief := np.ptp(y)):
        return 0, 0
    hair = 1e-7 * relief
    run = np.abs(x[y >= y.max() - hair, None] - x[y <= y.min() + hair]).min()
    steepness = relief / max(run, relief)
    while True:
        toe, crest = _steepest_stretch(x, y, LEVEL_SHARE * steepness, hair)
        rise = y[crest] - y[toe]
        if (found := rise / max(abs(x[crest] - x[toe]), rise)) <= steepness * (1 + 1e-6):
            return toe, crest
        steepness = found


def _steepest_stretch(x: Floats, y: Floats, gradient: float, hair: float) -> tuple[int, int]:
    """The low and high end of the stretch, rising either way, that gains most over a gradient."""
    right, low, high = _greatest_rise(y - gradient * x, hair)
    left, mirrored_low, mirrored_high = _greatest_rise((y + gradient * x)[::-1], hair)
    return (low, high) if right >= left - hair else (len(x) - 1 - mirrored_low, len(x) - 1 - mirrored_high)


def _greatest_rise(levels: Floats, hair: float) -> tuple[float, int, int]:
    """The greatest rise from an earlier to a later level, and their indices."""
    rises = levels - np.minimum.accumulate(levels)
    high = int(np.argmax(rises >= rises.max() - hair))
    low = np.flatnonzero(levels[: high + 1] <= levels[: high + 1].min() + hair)[-1]
    return float(rises[high]), int(low), high

"""Connected components, without the fifth of a second that it takes to import scipy's."""

import numpy as np

from meshes.element import Integers


def components(count: int, starts: Integers, ends: Integers) -> Integers:
    """For each of so many vertices, the lowest one that the links join it to (Shiloach & Vishkin 1982)."""
    roots = np.arange(count)
    while (apart := starts != ends).any():
        starts, ends = starts[apart], ends[apart]
        np.minimum.at(roots, np.maximum(starts, ends), np.minimum(starts, ends))
        while ((jumped := roots[roots]) != roots).any():
            roots = jumped
        starts, ends = roots[starts], roots[ends]
    return roots

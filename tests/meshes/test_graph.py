"""Connected components, beside scipy's."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from meshes.graph import components


@pytest.mark.parametrize("links", [0, 100, 500, 2000])
def test_each_vertex_gets_the_lowest_of_its_component(links):
    starts, ends = np.random.default_rng(links).integers(1000, size=(2, links))
    _, labels = connected_components(
        coo_array((np.ones(links), (starts, ends)), (1000, 1000)), directed=False
    )
    assert (components(1000, starts, ends) == np.unique(labels, return_index=True)[1][labels]).all()

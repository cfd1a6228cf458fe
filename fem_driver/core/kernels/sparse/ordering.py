"""An order of elimination with little fill, by approximate minimum degree (Amestoy, Davis & Duff 1996).

A clique is a set of nodes that are all coupled: at first each cell, and then what the elimination of a pivot
leaves. That new clique absorbs those around the pivot, so the cliques form the tree of the factorisation.
Nodes that lie in the same cliques merge, and are eliminated together.
"""

import numpy as np

from constitutive.compiler.jit import entry_point, kernel

#: A row of `nodes` or of `cliques` has a list, of cliques in `around` or of nodes in `members`.
FIRST, COUNT, MARK = range(3)
#: How many nodes it stands for (0 once it is gone), the node it merged into, and its front if a pivot.
WEIGHT, LEADER, FRONT, DEGREE, SUM, NEXT, PREVIOUS, NODE_COLUMNS = range(3, 11)
#: The weight of its nodes, that of those outside the newest clique, its absorber, and its pivots' weight.
SIZE, OUTSIDE, PARENT, PIVOTS, CLIQUE_COLUMNS = range(3, 8)
#: The rows of `heads`: the first node with each degree, and with each sum of its cliques' numbers.
BY_DEGREE, BY_SUM = range(2)


@kernel
def _enqueue(nodes: np.ndarray, heads: np.ndarray, node: int) -> None:
    following = heads[BY_DEGREE, nodes[node, DEGREE]]
    nodes[node, NEXT], nodes[node, PREVIOUS] = following, -1
    heads[BY_DEGREE, nodes[node, DEGREE]] = node
    if following >= 0:
        nodes[following, PREVIOUS] = node


@kernel
def _dequeue(nodes: np.ndarray, heads: np.ndarray, node: int) -> None:
    following, previous = nodes[node, NEXT], nodes[node, PREVIOUS]
    if following >= 0:
        nodes[following, PREVIOUS] = previous
    if previous >= 0:
        nodes[previous, NEXT] = following
    else:
        heads[BY_DEGREE, nodes[node, DEGREE]] = following


@kernel
def _count_neighbours(
    nodes: np.ndarray, cliques: np.ndarray, around: np.ndarray, members: np.ndarray, node: int
) -> None:
    """The first degree is exact. Too high a one would grow a single clique, at twice the cost."""
    degree = -1
    for i in range(nodes[node, FIRST], nodes[node, FIRST] + nodes[node, COUNT]):
        first = cliques[around[i], FIRST]
        for j in range(first, first + cliques[around[i], COUNT]):
            degree += nodes[members[j], MARK] != -1 - node
            nodes[members[j], MARK] = -1 - node
    nodes[node, DEGREE] = degree


@kernel
def _unite(
    nodes: np.ndarray, cliques: np.ndarray, around: np.ndarray, members: np.ndarray, pivot: int, new: int
) -> None:
    """The new clique absorbs those around the pivot, and has their nodes."""
    end, nodes[pivot, MARK] = cliques[new, FIRST], new
    for i in range(nodes[pivot, FIRST], nodes[pivot, FIRST] + nodes[pivot, COUNT]):
        clique = around[i]
        cliques[clique, PARENT] = new
        for j in range(cliques[clique, FIRST], cliques[clique, FIRST] + cliques[clique, COUNT]):
            node = members[j]
            if nodes[node, WEIGHT] > 0 and nodes[node, MARK] != new:
                nodes[node, MARK], members[end] = new, node
                end += 1
    cliques[new, COUNT] = end - cliques[new, FIRST]


@kernel
def _measure_outside(nodes: np.ndarray, cliques: np.ndarray, around: np.ndarray, node: int, new: int) -> None:
    for i in range(nodes[node, FIRST], nodes[node, FIRST] + nodes[node, COUNT]):
        clique = around[i]
        before = cliques[clique, OUTSIDE] if cliques[clique, MARK] == new else cliques[clique, SIZE]
        cliques[clique, MARK], cliques[clique, OUTSIDE] = new, before - nodes[node, WEIGHT]


@kernel
def _prune(nodes: np.ndarray, cliques: np.ndarray, around: np.ndarray, node: int, new: int) -> int:
    """Replace a node's cliques that lie within the new one by that. Returns the sum of the others."""
    first = end = nodes[node, FIRST]
    degree = checksum = 0
    for i in range(first, first + nodes[node, COUNT]):
        clique = around[i]
        if cliques[clique, PARENT] >= 0 or cliques[clique, OUTSIDE] == 0:
            cliques[clique, PARENT] = new
        else:
            around[end], degree, checksum = clique, degree + cliques[clique, OUTSIDE], checksum + clique
            end += 1
    around[end], nodes[node, COUNT], nodes[node, DEGREE] = new, end + 1 - first, degree
    return checksum


@kernel
def _merge_twins(nodes: np.ndarray, around: np.ndarray, node: int) -> None:
    """Along a list of nodes with one sum. Cliques stay in rising order, so twins have equal lists."""
    while node >= 0:
        other, count = nodes[node, NEXT], nodes[node, COUNT]
        while other >= 0 and nodes[node, WEIGHT] > 0:
            same = 0
            if nodes[other, COUNT] == count:
                while (
                    same < count and around[nodes[node, FIRST] + same] == around[nodes[other, FIRST] + same]
                ):
                    same += 1
            if same == count and nodes[other, WEIGHT] > 0:
                nodes[node, WEIGHT] += nodes[other, WEIGHT]
                nodes[other, WEIGHT], nodes[other, LEADER] = 0, node
            other = nodes[other, NEXT]
        node = nodes[node, NEXT]


@kernel
def _settle(
    nodes: np.ndarray,
    cliques: np.ndarray,
    around: np.ndarray,
    own: np.ndarray,
    heads: np.ndarray,
    pivot: int,
    new: int,
) -> None:
    """Update the new clique's `own` nodes. One that lies in no other is eliminated with the pivot."""
    for node in own:
        _dequeue(nodes, heads, node)
        _measure_outside(nodes, cliques, around, node, new)
    for node in own:
        bucket = nodes[node, SUM] = _prune(nodes, cliques, around, node, new) % heads.shape[1]
        if nodes[node, COUNT] == 1:
            nodes[pivot, WEIGHT] += nodes[node, WEIGHT]
            nodes[node, WEIGHT], nodes[node, LEADER] = 0, pivot
        else:
            cliques[new, SIZE] += nodes[node, WEIGHT]
            nodes[node, NEXT], heads[BY_SUM, bucket] = heads[BY_SUM, bucket], node
    for node in own:
        _merge_twins(nodes, around, heads[BY_SUM, nodes[node, SUM]])
        heads[BY_SUM, nodes[node, SUM]] = -1
    cliques[new, PIVOTS], nodes[pivot, WEIGHT], nodes[pivot, FRONT] = nodes[pivot, WEIGHT], 0, new


@entry_point
def eliminate(
    nodes: np.ndarray, cliques: np.ndarray, around: np.ndarray, members: np.ndarray, heads: np.ndarray
) -> int:
    """Add a clique for each pivot after those of the cells, and count all; or return 0 for want of room.

    `cliques` has a spare row for each node, and `members` spare room. `heads` is filled with −1.
    """
    new, left, least, end = len(cliques) - len(nodes), len(nodes), 0, len(around)
    for node in range(len(nodes)):
        _count_neighbours(nodes, cliques, around, members, node)
        _enqueue(nodes, heads, node)
    while left > 0:
        if end + left > len(members):
            return 0
        while heads[BY_DEGREE, least] < 0:
            least += 1
        pivot, cliques[new, FIRST] = heads[BY_DEGREE, least], end
        _dequeue(nodes, heads, pivot)
        _unite(nodes, cliques, around, members, pivot, new)
        own = members[end : end + cliques[new, COUNT]]
        _settle(nodes, cliques, around, own, heads, pivot, new)
        left -= cliques[new, PIVOTS]
        for node in own:
            if nodes[node, WEIGHT] > 0:
                known = cliques[new, SIZE] - nodes[node, WEIGHT]
                nodes[node, DEGREE] = min(nodes[node, DEGREE] + known, left - nodes[node, WEIGHT])
                _enqueue(nodes, heads, node)
                least, members[end] = min(least, nodes[node, DEGREE]), node
                end += 1
        cliques[new, COUNT] = end - cliques[new, FIRST]
        new += 1
    for node in range(len(nodes)):
        leader = node
        while nodes[leader, FRONT] == 0:
            leader = nodes[leader, LEADER]
        nodes[node, FRONT] = nodes[leader, FRONT]
    return new

"""Sparse L D Lᵀ factors, by the multifrontal method (Duff & Reid 1983).

Each cell's stiffness goes straight into the small dense matrix, or front, in which its first node is
eliminated. What is left of a front is added to its parent's. So no sparse matrix is ever formed, and nearly
all arithmetic is on dense tiles.
"""

from collections.abc import Callable

import numpy as np

from fem_driver.core.kernels.sparse import factors, ordering
from fem_driver.core.kernels.sparse import fronts as tree
from fem_driver.core.stress_points import StressPoints

Solver = Callable[..., list[np.ndarray]]


class Fronts:
    """The layout of the factors of any stiffness of some `points`, whose `free` unknowns are a nodal mask."""

    def __init__(self, points: StressPoints, free: np.ndarray) -> None:
        self._points, self._mask = points, free
        nodes, size = np.flatnonzero(free[:, 0] | free[:, 1]), points.cells.shape[1]
        numbers = np.full(len(free), -1)
        numbers[nodes] = np.arange(len(nodes))
        cells = numbers[points.cells]
        self._fronts, of_nodes, of_cells = _tree(cells, len(nodes))
        order = _sorting(of_nodes)
        self._free = free[nodes[order]].astype(float)
        # Every use of a node by a cell, in the order of elimination.
        uses = np.flatnonzero(cells.ravel() >= 0)
        uses = uses[_sorting(_inverse(order)[cells.ravel()[uses]])]
        entries = np.column_stack(
            [points.cells.ravel()[uses], of_cells[uses // size], of_nodes[cells.ravel()[uses]]]
        )
        self._rows, self._above = np.zeros((2, self._fronts[-1, tree.ROW]), np.int32)
        filled, places = np.zeros(len(self._fronts), np.int64), np.empty(len(uses), np.int64)
        tree.list_rows(self._fronts, entries, filled, self._rows, self._above, places)
        self._cells = _sorted_cells(points, of_cells, uses, places)
        self._stacks = _placed(self._fronts)
        self._tallest = 2 * int(self._fronts[:, tree.HEIGHT].max()) + 8

    @property
    def size(self) -> int:
        """How many numbers the factors hold."""
        return int(self._fronts[-1, tree.VALUE])

    def factorise(self, tangent: np.ndarray, regularisation: float) -> Solver:
        """What solves the stiffness for one or two loads."""
        points, values, inverses = self._points, _aligned(self.size), np.empty(self._free.shape)
        layout = self._fronts, self._above, *self._cells, points.weights, self._free, points.first_link
        stacks, work = _aligned(self._stacks), np.empty(5 * self._tallest)
        factors.factorise(*layout, 1 + regularisation, tangent, stacks, work, values, inverses)

        def solve(*loads: np.ndarray) -> list[np.ndarray]:
            # As complex numbers, a node's two unknowns move in one step.
            pairs = np.zeros((len(self._mask), 2), complex)
            for number, load in enumerate(loads):
                pairs[:, number] = (load * self._mask).view(complex)[:, 0]
            work = _aligned(2 * (self._tallest // 8 * 8)).reshape(2, -1)
            work[:] = 0.0
            factors.substitute(self._fronts, self._rows, values, inverses, work, pairs.view(float))
            return [pairs[:, [number]].view(float) for number in range(len(loads))]

        return solve


def _tree(cells: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The fronts, and the front of each node and of each cell. A cell with no node is in none, the last."""
    cliques, of_nodes = _eliminated(cells, count)
    widths, parents = (
        cliques[len(cells) :, ordering.PIVOTS],
        (cliques[:, ordering.PARENT] - len(cells)).clip(min=-1),
    )
    table = np.column_stack([widths, widths + cliques[len(cells) :, ordering.SIZE], parents[len(cells) :]])
    numbers = np.full(len(table) + 1, -1)
    total = tree.amalgamate(table, numbers, np.zeros(len(table), np.int64))
    kept = np.flatnonzero(table[:, tree.WIDTH])
    fronts = np.zeros((total + 1, tree.FRONT_COLUMNS), np.int64)
    fronts[numbers[kept], :3] = np.column_stack([table[kept, :2], numbers[table[kept, tree.PARENT]]])
    fronts[:, [tree.CHILD, tree.SIBLING]] = -1
    (widths, heights), of_cells = fronts[:-1, :2].T, numbers[parents[: len(cells)]] % (total + 1)
    counts = heights, np.bincount(of_cells, minlength=total)[:total], 16 * widths * ((heights + 3) // 4)
    fronts[1:, [tree.ROW, tree.CELL, tree.VALUE]] = np.cumsum(counts, axis=1).T
    return fronts, numbers[of_nodes - len(cells)], of_cells


def _eliminated(cells: np.ndarray, count: int, room: int = 8) -> tuple[np.ndarray, np.ndarray]:
    """The cliques of `ordering`, and the one in which each node is a pivot."""
    cells = np.sort(cells, axis=1)
    is_listed = (cells >= 0) & (np.diff(cells, prepend=-1) > 0)
    listed, sizes = cells[is_listed], is_listed.sum(axis=1)
    nodes = np.zeros((count, ordering.NODE_COLUMNS), np.int32)
    cliques = np.zeros((len(cells) + count, ordering.CLIQUE_COLUMNS), np.int32)
    for table, lengths in ((nodes, np.bincount(listed, minlength=count)), (cliques[: len(cells)], sizes)):
        table[:, ordering.FIRST], table[:, ordering.COUNT] = np.cumsum(lengths) - lengths, lengths
    nodes[:, ordering.WEIGHT] = 1
    cliques[: len(cells), ordering.SIZE], cliques[:, ordering.PARENT] = sizes, -1
    around = np.repeat(np.arange(len(cells), dtype=np.int32), sizes)[_sorting(listed)]
    members = np.empty(room * len(listed), np.int32)
    members[: len(listed)] = listed
    if total := ordering.eliminate(nodes, cliques, around, members, np.full((2, count + 1), -1, np.int32)):
        return cliques[:total].astype(np.int64), nodes[:, ordering.FRONT]
    return _eliminated(cells, count, 4 * room)


def _sorted_cells(
    points: StressPoints, fronts: np.ndarray, uses: np.ndarray, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cells front by front, the places of their nodes there, and their points' gradients as lanes."""
    order, size, starts = _sorting(fronts), points.cells.shape[1], points.first_points
    counts = np.diff(starts)[order]
    cells = np.column_stack([starts[order], counts, np.cumsum(counts) - counts, 0 * counts])
    in_front, gradients = np.zeros((len(cells), size), np.int32), _aligned(16 * starts[-1]).reshape(-1, 2, 8)
    gradients[:] = 0.0
    entries = np.column_stack([_inverse(order)[uses // size], uses % size, places])
    tree.sort_gradients(entries, points.gradients, cells, in_front, gradients)
    return cells, in_front, gradients


def _placed(fronts: np.ndarray) -> int:
    room = tree.place_fronts(fronts, np.empty(len(fronts) - 1, np.int64))
    fronts[:, tree.PLACE] %= room
    return room


def _sorting(keys: np.ndarray) -> np.ndarray:
    """As a stable argsort of whole numbers, and several times as quick."""
    return np.sort(keys.astype(np.int64) << 32 | np.arange(len(keys))) & 0xFFFFFFFF


def _inverse(order: np.ndarray) -> np.ndarray:
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order))
    return ranks


def _aligned(size: int) -> np.ndarray:
    """Uninitialised doubles that start a cache line, so that no lanes straddle two."""
    spare = np.empty(size + 8)
    return spare[-spare.ctypes.data // 8 % 8 :][:size]

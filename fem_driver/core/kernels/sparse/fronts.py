"""The tree of fronts, each a dense matrix in which a few nodes are eliminated.

A front's lower triangle lies in tiles of eight rows, that is four nodes. A tile holds its columns one after
another, up to the diagonal.
"""

import numpy as np

from constitutive.compiler.jit import entry_point, kernel

#: A row of `fronts`: how many nodes are its pivots and its rows, and its parent or −1.
WIDTH, HEIGHT, PARENT = range(3)
#: Its last child and its elder sibling or −1, and where its rows, cells, factors and matrix begin.
CHILD, SIBLING, ROW, CELL, VALUE, PLACE, FRONT_COLUMNS = range(3, 10)
#: In the time of one product: handing on one entry of a front, and starting a front.
ENTRY_COST, FRONT_COST = 6.0, 400.0


@kernel
def tile_start(tile: int) -> int:
    return 32 * tile * (tile + 1)


@kernel
def _cost(width: int, height: int) -> float:
    below = float(height - width)
    return (
        (float(height) ** 3 - below**3) / 3 + ENTRY_COST * (height * height + below * below) / 2 + FRONT_COST
    )


@entry_point
def amalgamate(tree: np.ndarray, numbers: np.ndarray, sizes: np.ndarray) -> int:
    """Merge a front into its parent where that is quicker, number the rest in postorder, and count them.

    Children come before parents in `tree`. A merged front gets a width of 0, and its parent's number.
    `sizes` is scratch space, filled with 0.
    """
    for front in range(len(tree)):
        width, height, parent = tree[front, WIDTH], tree[front, HEIGHT], tree[front, PARENT]
        sizes[front] += 1
        if parent >= 0:
            wide, high = tree[parent, WIDTH], tree[parent, HEIGHT]
            if _cost(wide + width, high + width) < _cost(wide, high) + _cost(width, height):
                tree[parent, WIDTH], tree[parent, HEIGHT], tree[front, WIDTH] = wide + width, high + width, 0
                sizes[front] -= 1
            sizes[parent] += sizes[front]
    count = 0
    for front in range(len(tree) - 1, -1, -1):
        # From here on, `sizes` holds the first number that is free in each subtree.
        size, parent = sizes[front], tree[front, PARENT]
        if parent < 0:
            sizes[front], count = count, count + size
        else:
            sizes[front], sizes[parent] = sizes[parent], sizes[parent] + size
        numbers[front] = sizes[front] + size - 1 if tree[front, WIDTH] else numbers[parent]
    return count


@entry_point
def place_fronts(fronts: np.ndarray, depths: np.ndarray) -> int:
    """Link children to parents, give each matrix its place, and return the room that they need.

    Fronts at odd and at even depths lie on two stacks, so a parent is built beside its children and never
    moved. The second stack grows down from the end, at negative places. `depths` is scratch space.
    """
    for front in range(len(depths) - 1, -1, -1):
        depths[front] = depths[fronts[front, PARENT]] + 1 if fronts[front, PARENT] >= 0 else 0
    low = high = room = 0
    for front in range(len(depths)):
        size, parent = tile_start((fronts[front, HEIGHT] + 3) // 4), fronts[front, PARENT]
        freed, child = 0, fronts[front, CHILD]
        while child >= 0:
            freed, child = freed + tile_start((fronts[child, HEIGHT] + 3) // 4), fronts[child, SIBLING]
        room = max(room, low + high + size)
        if depths[front] % 2:
            fronts[front, PLACE], low, high = -high - size, low - freed, high + size
        else:
            fronts[front, PLACE], low, high = low, low + size, high - freed
        if parent >= 0:
            fronts[front, SIBLING], fronts[parent, CHILD] = fronts[parent, CHILD], front
    return room


@entry_point
def list_rows(
    fronts: np.ndarray,
    entries: np.ndarray,
    filled: np.ndarray,
    rows: np.ndarray,
    above: np.ndarray,
    places: np.ndarray,
) -> None:
    """Find each front's nodes, the place of each in the parent, and that of each cell's nodes in its front.

    `entries` has a row for each node of each cell, in the order of elimination: the node, the cell's front
    and the node's own. A node is a row of every front from the one up to the other. `filled` is zeros.
    """
    for entry in range(len(entries)):
        node, front, last = entries[entry, 0], entries[entry, 1], entries[entry, 2]
        below = -1
        while True:
            end = fronts[front, ROW] + filled[front]
            is_new = filled[front] == 0 or rows[end - 1] != node
            if is_new:
                rows[end] = node
                filled[front] += 1
            if below < 0:
                places[entry] = filled[front] - 1
            else:
                above[below] = filled[front] - 1
            if front == last or not is_new:
                break
            below, front = end, fronts[front, PARENT]


@entry_point
def sort_gradients(
    entries: np.ndarray, given: np.ndarray, cells: np.ndarray, places: np.ndarray, gradients: np.ndarray
) -> None:
    """List each cell's nodes by their places in its front, with its points' gradients in that order.

    `entries` are as before, but hold the row of `cells`, the node's number in that cell, and its place. A row
    of `cells` has its first point, their count, its first row of `gradients`, and a count of its nodes.
    """
    for entry in range(len(entries)):
        cell, node, place = entries[entry, 0], entries[entry, 1], entries[entry, 2]
        if cells[cell, 3] == 0 or places[cell, cells[cell, 3] - 1] != place:  # a cell may have a node twice
            places[cell, cells[cell, 3]] = place
            cells[cell, 3] += 1
        for k in range(cells[cell, 1]):
            for axis in range(2):
                gradients[cells[cell, 2] + k, axis, cells[cell, 3] - 1] += given[
                    cells[cell, 0] + k, node, axis
                ]

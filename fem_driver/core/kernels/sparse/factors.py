"""The factors L D Lᵀ, front by front, and the solution of two loads with them.

Of each front, L keeps the pivots' columns of every tile, with zeros on and above the diagonal. A held unknown
is infinitely stiff: the inverse of its pivot is 0.
"""

import numpy as np

from constitutive.compiler.jit import Vector, entry_point, kernel, row, scratch
from constitutive.compiler.primitives import lanes, put, total
from fem_driver.core.kernels.sparse.fronts import (
    CELL,
    CHILD,
    HEIGHT,
    PLACE,
    ROW,
    SIBLING,
    VALUE,
    WIDTH,
    tile_start,
)


@kernel
def _rows_of(front: Vector, place: int) -> Vector:
    """A node's two rows. Its coupling with the node at place p is at 16 p + (0, 1, 8, 9)."""
    return front[tile_start(place >> 2) + 2 * (place & 3) :]


@kernel
def _add_point(gradient: Vector, moduli: Vector, weight: float, count: int, blocks: Vector) -> None:
    """Add w BᵀDB. For each node, `blocks` has four lanes over the nodes: its xx, yx, xy and yy couplings."""
    x, y = lanes(gradient, 0) * weight, lanes(gradient, 8) * weight
    xx_by_x, xx_by_y = x * moduli[0] + y * moduli[3], y * moduli[1] + x * moduli[3]
    yy_by_x, yy_by_y = x * moduli[4] + y * moduli[7], y * moduli[5] + x * moduli[7]
    xy_by_x, xy_by_y = x * moduli[12] + y * moduli[15], y * moduli[13] + x * moduli[15]
    for node in range(count):
        along_x, along_y, own = gradient[node], gradient[8 + node], blocks[32 * node :]
        put(own, 0, lanes(own, 0) + xx_by_x * along_x + xy_by_x * along_y)
        put(own, 8, lanes(own, 8) + yy_by_x * along_y + xy_by_x * along_x)
        put(own, 16, lanes(own, 16) + xx_by_y * along_x + xy_by_y * along_y)
        put(own, 24, lanes(own, 24) + yy_by_y * along_y + xy_by_y * along_x)


@kernel
def _add_cell(blocks: Vector, places: np.ndarray, count: int, diagonal: float, front: Vector) -> None:
    for i in range(count):
        own, rows = blocks[32 * i :], _rows_of(front, places[i])
        own[i], own[24 + i] = diagonal * own[i], diagonal * own[24 + i]
        for j in range(i + 1):
            at = rows[16 * places[j] :]
            at[0], at[1], at[8], at[9] = (
                at[0] + own[j],
                at[1] + own[8 + j],
                at[8] + own[16 + j],
                at[9] + own[24 + j],
            )


@kernel
def _add_child(child: Vector, width: int, above: np.ndarray, front: Vector) -> None:
    """Add what the elimination of a child's `width` nodes left of its other rows."""
    for i in range(width, len(above)):
        source, rows = _rows_of(child, i), _rows_of(front, above[i])
        for j in range(width, i + 1):
            own, at = source[16 * j :], rows[16 * above[np.uint64(j)] :]
            at[0], at[1], at[8], at[9] = at[0] + own[0], at[1] + own[1], at[8] + own[8], at[9] + own[9]


@kernel
def _pivot_block(
    block: Vector, count: int, free: Vector, pivots: Vector, inverses: Vector, steps: Vector
) -> None:
    """Eliminate the first `count` of four columns, in the 4 × 4 block on their diagonal.

    `steps` gets what does that in their other rows: at 4 k + c, the share of column k that column c loses,
    and for c = k the scale of that column.
    """
    for k in range(4):
        for c in range(k, 4):
            steps[4 * k + c] = block[8 * k + c]
    for k in range(4):
        inverse = 0.0
        if k < count:
            pivots[k] = steps[5 * k]
            inverse = inverses[k] = 1.0 / pivots[k] if free[k] else 0.0
        for c in range(k + 1, 4):
            for below in range(c, 4):
                steps[4 * c + below] -= inverse * steps[4 * k + c] * steps[4 * k + below]
            steps[4 * k + c] *= inverse
        steps[5 * k] = inverse if k < count else 1.0


@kernel
def _eliminate(front: Vector, width: int, height: int, free: Vector, inverses: Vector, work: Vector) -> None:
    """Eliminate `width` of `height` unknowns, four columns at a time, whose sums stay in registers."""
    pivots, scaled, steps = work, work[width:], scratch(16)
    for j in range(0, height, 4):
        depth, rows = min(j, width), _rows_of(front, j >> 1)
        for k in range(depth):
            own, at, pivot = rows[8 * k :], scaled[4 * k :], pivots[k]
            at[0], at[1], at[2], at[3] = pivot * own[0], pivot * own[1], pivot * own[2], pivot * own[3]
        for number in range(j >> 3, (height + 7) >> 3):
            tile = front[tile_start(number) :]
            own = tile[8 * j :]
            a, b, c, d = lanes(own, 0), lanes(own, 8), lanes(own, 16), lanes(own, 24)
            for k in range(depth):
                column, at = lanes(tile, 8 * k), scaled[4 * k :]
                a, b, c, d = a - column * at[0], b - column * at[1], c - column * at[2], d - column * at[3]
            if j < width:
                if number == j >> 3:
                    _put_four(own, a, b, c, d)
                    _pivot_block(own[j & 7 :], width - j, free[j:], pivots[j:], inverses[j:], steps)
                b = b - a * steps[1]
                c = c - a * steps[2] - b * steps[6]
                d = d - a * steps[3] - b * steps[7] - c * steps[11]
                a, b, c, d = a * steps[0], b * steps[5], c * steps[10], d * steps[15]
            _put_four(own, a, b, c, d)


@kernel
def _put_four(columns: Vector, a: Vector, b: Vector, c: Vector, d: Vector) -> None:
    put(columns, 0, a)
    put(columns, 8, b)
    put(columns, 16, c)
    put(columns, 24, d)


@kernel
def _keep(front: Vector, width: int, tiles: int, ramp: Vector, factors: Vector) -> None:
    for number in range(tiles):
        tile, kept = front[tile_start(number) :], factors[8 * width * number :]
        for k in range(min(width, 8 * number)):
            put(kept, 8 * k, lanes(tile, 8 * k))
        for k in range(8 * number, min(width, 8 * number + 8)):
            put(kept, 8 * k, lanes(tile, 8 * k) * lanes(ramp, 7 - (k & 7)))


@entry_point
def factorise(
    fronts: np.ndarray,
    above: np.ndarray,
    cells: np.ndarray,
    places: np.ndarray,
    gradients: np.ndarray,
    weights: np.ndarray,
    free: np.ndarray,
    first_link: int,
    diagonal: float,
    tangent: np.ndarray,
    stacks: np.ndarray,
    work: np.ndarray,
    factors: np.ndarray,
    inverses: np.ndarray,
) -> None:
    """Assemble the matrix, with its diagonal multiplied by `diagonal`, and find L and the inverse of D."""
    blocks, link, ramp, done = scratch(192), scratch(16), scratch(16), 0
    for i in range(16):
        link[i], ramp[i] = 0.0, 1.0 if i >= 8 else 0.0
    zero = lanes(ramp, 0)
    for number in range(len(fronts) - 1):
        own, front = fronts[number], row(stacks, fronts[number, PLACE])
        tiles = (own[HEIGHT] + 3) >> 2
        for i in range(tile_start(tiles) >> 3):
            put(front, 8 * i, zero)
        for cell in range(own[CELL], fronts[number + 1, CELL]):
            for i in range(24):
                put(blocks, 8 * i, zero)
            for k in range(cells[cell, 1]):
                point = cells[cell, 0] + k
                moduli = row(tangent, point)
                if point >= first_link:  # a link's stretch is the divergence that its gradients give
                    link[0] = link[1] = link[4] = link[5] = moduli[0]
                    moduli = link
                _add_point(row(gradients, cells[cell, 2] + k), moduli, weights[point], cells[cell, 3], blocks)
            _add_cell(blocks, places[cell], cells[cell, 3], diagonal, front)
        child = own[CHILD]
        while child >= 0:
            rows = above[fronts[child, ROW] : fronts[child + 1, ROW]]
            _add_child(row(stacks, fronts[child, PLACE]), fronts[child, WIDTH], rows, front)
            child = fronts[child, SIBLING]
        _eliminate(front, 2 * own[WIDTH], 2 * own[HEIGHT], row(free, done), row(inverses, done), row(work, 0))
        _keep(front, 2 * own[WIDTH], tiles, ramp, row(factors, own[VALUE]))
        done += own[WIDTH]


@kernel
def _gather(nodes: np.ndarray, vectors: np.ndarray, first: Vector, second: Vector) -> None:
    for i in range(len(nodes)):
        own = row(vectors, nodes[i])
        first[2 * i], first[2 * i + 1], second[2 * i], second[2 * i + 1] = own[0], own[1], own[2], own[3]


@kernel
def _scatter(nodes: np.ndarray, vectors: np.ndarray, first: Vector, second: Vector) -> None:
    for i in range(len(nodes)):
        own = row(vectors, nodes[i])
        own[0], own[1], own[2], own[3] = first[2 * i], first[2 * i + 1], second[2 * i], second[2 * i + 1]


@kernel
def _forward(factors: Vector, width: int, tiles: int, first: Vector, second: Vector) -> None:
    for number in range(tiles):
        tile, top = factors[8 * width * number :], 8 * number
        a, b = lanes(first, top), lanes(second, top)
        for k in range(min(width, top + 8)):
            if k >= top:  # this tile's own pivots
                put(first, top, a)
                put(second, top, b)
            column = lanes(tile, 8 * k)
            a, b = a - column * first[k], b - column * second[k]
        put(first, top, a)
        put(second, top, b)


@kernel
def _backward(
    factors: Vector, inverses: Vector, width: int, tiles: int, first: Vector, second: Vector
) -> None:
    for k in range(width - 1, -1, -1):
        own = k >> 3
        column = lanes(factors, 8 * (width * (tiles - 1) + k))
        a, b = column * lanes(first, 8 * tiles - 8), column * lanes(second, 8 * tiles - 8)
        for number in range(tiles - 2, own - 1, -1):
            column = lanes(factors, 8 * (width * number + k))
            a, b = a + column * lanes(first, 8 * number), b + column * lanes(second, 8 * number)
        first[k], second[k] = inverses[k] * first[k] - total(a), inverses[k] * second[k] - total(b)


@entry_point
def substitute(
    fronts: np.ndarray,
    rows: np.ndarray,
    factors: np.ndarray,
    inverses: np.ndarray,
    work: np.ndarray,
    vectors: np.ndarray,
) -> None:
    """Overwrite two loads, of the shape (nodes, loads, 2), with their displacements. `work` is zeros."""
    first, second, done = row(work, 0), row(work, 1), 0
    for number in range(len(fronts) - 1):
        own, nodes = fronts[number], rows[fronts[number, ROW] : fronts[number + 1, ROW]]
        _gather(nodes, vectors, first, second)
        _forward(row(factors, own[VALUE]), 2 * own[WIDTH], (own[HEIGHT] + 3) >> 2, first, second)
        _scatter(nodes, vectors, first, second)
        done += own[WIDTH]
    for number in range(len(fronts) - 2, -1, -1):
        own, nodes = fronts[number], rows[fronts[number, ROW] : fronts[number + 1, ROW]]
        done -= own[WIDTH]
        _gather(nodes, vectors, first, second)
        tiles = (own[HEIGHT] + 3) >> 2
        _backward(row(factors, own[VALUE]), row(inverses, done), 2 * own[WIDTH], tiles, first, second)
        _scatter(nodes[: own[WIDTH]], vectors, first, second)

"""Set partitioning by depth-first search. On a few thousand routes it beats a MIP solver by far."""

from typing import NamedTuple

import numpy as np

from fleetx.runtime.jit import as_int, kernel, step


class Columns(NamedTuple):
    """By rising `reduced` cost, which is never negative."""

    reduced: np.ndarray
    cost: np.ndarray
    kind: np.ndarray
    rows: np.ndarray
    """Column `c` covers `rows[starts[c]:starts[c + 1]]`, which are also the `bits[c]`."""
    starts: np.ndarray
    bits: np.ndarray


@kernel
def cheapest_partition(
    columns: Columns, rows: int, stock: np.ndarray, bound: float, beat: float, work: int
) -> np.ndarray:
    """The best columns under `beat` that this much work finds, with at most `stock` of a kind.

    A partition costs at least `bound` and its reduced costs. Each level branches on the row that
    the fewest columns can still cover.
    """
    count = len(columns.cost)
    # By level of the search.
    live = np.zeros((rows + 1, count), np.int32)  # The columns that may still be taken.
    path = np.zeros((rows + 1, 5), np.int64)
    size = path[:, 0]  # How many of those there are.
    row = path[:, 1]  # The row to branch on.
    tried = path[:, 2]  # How many of the live columns have been tried for it.
    chosen = path[:, 3]  # The last of those.
    left = path[:, 4]  # How many rows are still to cover.
    sums = np.zeros((rows + 1, 2))  # The bound so far, and the cost.
    scratch = np.zeros((2, rows))
    best = np.full(rows, -1)

    for column in range(count):
        live[0, column] = column
    depth = as_int(0)
    size[0] = count
    left[0] = rows
    sums[0, 0] = bound
    row[0] = _branch(columns, live[0], rows, scratch)[0]
    while depth >= 0 and work > 0:
        if tried[depth] == size[depth]:
            depth -= 1
            stock[columns.kind[chosen[depth]]] += depth >= 0
            continue
        column = as_int(live[depth, tried[depth]])
        tried[depth] += 1
        covers = columns.bits[column, row[depth] >> 6] >> (row[depth] & 63) & 1
        if not (covers and stock[columns.kind[column]]):
            continue
        chosen[depth] = column
        below = depth + 1
        least = sums[below, 0] = sums[depth, 0] + columns.reduced[column]
        cost = sums[below, 1] = sums[depth, 1] + columns.cost[column]
        left[below] = left[depth] - (columns.starts[column + 1] - columns.starts[column])
        if left[below] == 0 and cost < beat:
            beat = cost
            for level in range(rows):
                best[level] = chosen[level] if level < below else -1
        size[below] = _narrow(
            columns, column, live[depth, : size[depth]], beat - least, live[below]
        )
        row[below], more = _branch(columns, live[below, : size[below]], left[below], scratch)
        work -= rows + size[depth] + size[below] * len(columns.rows) // count
        if left[below] and least + more < beat:
            stock[columns.kind[column]] -= 1
            depth = below
            tried[below] = 0
    return best


@step
def _narrow(columns: Columns, taken: int, live: np.ndarray, room: float, kept: np.ndarray) -> int:
    """Keep the columns that share no row with the one taken, and are cheap enough."""
    size = 0
    for column in live:
        if columns.reduced[column] >= room:
            break
        shared = 0
        for word in range(columns.bits.shape[1]):
            shared |= columns.bits[column, word] & columns.bits[taken, word]
        kept[size] = column
        size += shared == 0
    return size


@step
def _branch(
    columns: Columns, live: np.ndarray, left: int, scratch: np.ndarray
) -> tuple[int, float]:
    """The row with the fewest columns, and the least reduced cost of covering the `left` rows."""
    covers = scratch[0]
    rate = scratch[1]
    for row in range(len(covers)):
        covers[row] = 0
        rate[row] = np.inf
    for column in live:
        rows = columns.rows[columns.starts[column] : columns.starts[column + 1]]
        each = columns.reduced[column] / len(rows)
        for row in rows:
            covers[row] += 1
            rate[row] = min(rate[row], each)
    scarcest = 0
    fewest = np.inf
    least = 0.0
    for row in range(len(covers)):
        if covers[row]:
            left -= 1
            least += rate[row]
            if covers[row] < fewest:
                scarcest = row
                fewest = covers[row]
    return scarcest, np.inf if left else least

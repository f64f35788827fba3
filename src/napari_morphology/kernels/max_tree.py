"""Build a max-tree by flooding, and pass values up and down it."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

# In `state`, a pixel holds its level, and later `MARGIN - 1 - node`.
MARGIN = -1
# The places in `resume`, which carries the flood from one call to the next.
PIXEL, LEVEL, DEPTH, OPENED, CLOSED = range(5)

_at = np.uintp
_ONE = np.uint64(1)


@kernel(_nrt=False)
def count_levels(state: NDArray, counts: NDArray) -> None:
    """Add each pixel to its level's count. Those in the margin go to the last entry."""
    for level in state:
        counts[level] += 1


@kernel(inline="always")
def _mark(bits: NDArray, tiers: NDArray, level: int) -> None:
    """Add a level to a set in which each bit of a tier stands for a word of the tier below."""
    for tier in tiers:
        word = _at(tier + (level >> 6))
        before = bits[word]
        bits[word] = before | _ONE << np.uint64(level & 63)
        if before:
            break
        level >>= 6


@kernel(inline="always")
def _drop_highest(bits: NDArray, tiers: NDArray, level: Any) -> int:
    """Remove `level`, above which the set has none, and return the next below it, or -1."""
    for height in range(len(tiers)):
        word = _at(tiers[height] + (level >> 6))
        rest = bits[word] & ~(_ONE << np.uint64(level & 63))
        bits[word] = rest
        level >>= 6
        if rest:
            level = (level << 6) + 63 - np.intp(leading_zeros(rest))
            for below in range(height - 1, -1, -1):
                rest = bits[_at(tiers[below] + level)]
                level = (level << 6) + 63 - np.intp(leading_zeros(rest))
            return level
    return -1


@kernel(_nrt=False)
def flood(
    state: NDArray,
    unmet: NDArray,
    offsets: NDArray,
    wanted: int,
    queue: NDArray,
    heads: NDArray,
    bits: NDArray,
    tiers: NDArray,
    path: NDArray,
    nodes: NDArray,
    resume: NDArray,
    budget: int,
) -> bool:
    """Flood up to `budget` pixels, always climbing first, and return whether all are done.

    `unmet` has a bit for each pixel, and `wanted` one for each of the `offsets` that is a neighbor;
    they come in threes along a row. Each level has a stack in `queue`, with its (bottom, top) in
    `heads`; `bits` says which are in use. `path` holds the nodes from the lowest open one to the
    current one. The rows of `nodes` are parent, level, area, and the nodes in the order in which
    they close.
    """
    pixel, level, depth = resume[PIXEL], resume[LEVEL], resume[DEPTH]
    opened, closed = resume[OPENED], resume[CLOSED]
    parent, levels, area, order = nodes[0], nodes[1], nodes[2], nodes[3]
    node = np.intp(path[depth])
    while budget > 0:
        # Gathering the new neighbors first spares a mispredicted branch for each of the others.
        fresh = 0
        k = 0
        while wanted >> k:
            left = pixel + offsets[_at(k)]
            pair = np.intp(unmet[_at(left >> 3)]) | np.intp(unmet[_at((left >> 3) + 1)]) << 8
            fresh |= (pair >> (left & 7) & 7) << k
            k += 3
        fresh &= wanted
        climbed = False
        while fresh:
            waiting = pixel + offsets[_at(trailing_zeros(fresh))]
            fresh &= fresh - 1
            its_level = np.intp(state[_at(waiting)])
            unmet[_at(waiting >> 3)] ^= 1 << (waiting & 7)
            climbed = its_level > level
            if climbed:
                pixel, waiting, level, its_level = waiting, pixel, its_level, level
            queue[_at(heads[_at(its_level), 1])] = waiting
            heads[_at(its_level), 1] += 1
            _mark(bits, tiers, its_level)
            if climbed:
                break
        if climbed:
            node, opened, depth = opened, opened + 1, depth + 1
            path[_at(depth)], levels[_at(node)], area[_at(node)] = node, level, 0
            continue
        state[_at(pixel)] = MARGIN - 1 - node
        area[_at(node)] += 1
        budget -= 1
        if heads[_at(level), 0] == heads[_at(level), 1]:
            level = _drop_highest(bits, tiers, level)
            child = node
            order[_at(closed)] = child
            closed += 1
            if level < 0:
                parent[child] = child
                resume[OPENED] = opened
                return True
            # Every open node has a pixel waiting, so the next level is not below the next node.
            if depth > 0 and levels[_at(path[_at(depth - 1)])] == level:
                depth -= 1
                node = np.intp(path[_at(depth)])
            else:
                node, opened = opened, opened + 1
                path[_at(depth)], levels[_at(node)], area[_at(node)] = node, level, 0
            parent[_at(child)] = node
            area[_at(node)] += area[_at(child)]
        heads[_at(level), 1] -= 1
        pixel = np.intp(queue[_at(heads[_at(level), 1])])
    resume[PIXEL], resume[LEVEL], resume[DEPTH] = pixel, level, depth
    resume[OPENED], resume[CLOSED] = opened, closed
    return False


@kernel(_nrt=False)
def nearest_kept(parent: NDArray, order: NDArray, keep: NDArray, out: NDArray) -> None:
    """For each node, the first node on its way to the root that is kept, or the root."""
    for index in range(len(order) - 1, -1, -1):
        node = order[index]
        out[node] = node if keep[node] or parent[node] == node else out[parent[node]]


@kernel(_nrt=False)
def paint_nodes(state: NDArray, rows: NDArray, table: NDArray, out: NDArray) -> None:
    """Give each pixel, row by row, its node's entry of the table."""
    for row in range(len(rows)):
        for x in range(out.shape[1]):
            out[row, x] = table[_at(MARGIN - 1 - state[_at(rows[row] + x)])]


@kernel(_nrt=False)
def node_spans(
    state: NDArray, parent: NDArray, order: NDArray, low: NDArray, high: NDArray
) -> None:
    """Widen `low` and `high` to each node's range along the middle axis of a 3D `state`."""
    for plane in range(state.shape[0]):
        for y in range(state.shape[1]):
            for x in range(state.shape[2]):
                node = MARGIN - 1 - state[plane, y, x]
                if node >= 0:
                    low[node], high[node] = min(low[node], y), max(high[node], y)
    for node in order:
        above = parent[node]
        low[above], high[above] = min(low[above], low[node]), max(high[above], high[node])

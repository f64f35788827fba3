"""Opening trees: the nested runs of gray values along the parallel lines of an image."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

# The rows of a tree. A position's node is the longest run around it that is at least as high.
BEFORE, LENGTH, PARENT = range(3)
# The number of neighboring lines whose openings are remembered. It is a power of 2, up to 256.
SLOTS = 256

_at = np.uintp


@kernel
def lay_out(
    heights: NDArray,
    steep: bool,
    shifts: NDArray,
    stride: int,
    places: NDArray,
    slots: NDArray,
    chain: NDArray,
) -> None:
    """Copy the image's lines into a chain of zeros, and note each pixel's place and slot.

    A line follows the rows, or the columns if `steep`, and is displaced by `shifts`. Where it
    leaves the image, the one that enters opposite goes on after a gap, within the same `stride`.
    """
    height, width = heights.shape
    across = width if steep else height
    for y in range(height):
        for x in range(width):
            along = y if steep else x
            line, gaps = (x if steep else y) - shifts[along], 0
            if not 0 <= line < across:
                gaps, line = abs(line // across), line % across
            place = line * stride + 1 + along + gaps
            places[y, x], slots[y, x] = place, line & (SLOTS - 1)
            chain[_at(place)] = heights[y, x]


@kernel
def grow_tree(chain: NDArray, tree: NDArray) -> None:
    """Find the nodes of a chain that starts and ends with 0. Zeros are their own parents.

    The first position at a node's height stands for it, and is the parent of the others.
    """
    before, length, parent = tree[BEFORE], tree[LENGTH], tree[PARENT]
    for here in range(len(chain)):
        before[here], length[here], parent[here] = here - 1, 1, here
        if chain[here] > 0:
            left = here - 1
            while chain[_at(left)] > chain[here]:
                left = before[_at(left)]
            if chain[_at(left)] == chain[here]:
                parent[here], left = parent[_at(left)], before[_at(left)]
            before[here] = left
    for here in range(len(chain) - 1, -1, -1):
        if chain[_at(here)] > 0:
            left, right = before[_at(here)], here + 1
            while chain[_at(right)] >= chain[_at(here)]:
                right = before[_at(right)] + length[_at(right)] + 1
            length[_at(here)] = right - left - 1
            if parent[_at(here)] == here:
                parent[_at(here)] = left if chain[_at(left)] > chain[_at(right)] else right


@kernel(inline="always")
def _move_to(
    node: int, chain: NDArray, tree: NDArray, ends: NDArray, openings: NDArray, state: NDArray
) -> None:
    """Turn the openings of the last place in a slot into those of this one.

    They differ only up to the first node that holds both. `state` is that place, and the number
    of openings that are not 0.
    """
    previous, done = state[0], 0
    state[0] = node
    while chain[_at(node)] > 0:
        value, length = chain[_at(node)], tree[LENGTH, _at(node)]
        end = ends[_at(length)]
        for size in range(done, end):
            openings[_at(size)] = value
        done = end
        if 0 < previous - tree[BEFORE, _at(node)] <= length:
            return
        if done == ends[-1]:
            break
        node = tree[PARENT, _at(node)]
    for size in range(done, state[1]):
        openings[_at(size)] = 0
    state[1] = done


@kernel(inline="always")
def _take_in(
    a: NDArray,
    b: NDArray,
    c: NDArray,
    d: NDArray,
    count: int,
    upper: bool,
    final: bool,
    best: NDArray,
    out: NDArray,
) -> None:
    """Store the maximum or minimum of four rows in `best`, or if `final`, add it to `out`."""
    if final:
        for size in range(count):
            p, q, r, s = a[_at(size)], b[_at(size)], c[_at(size)], d[_at(size)]
            out[_at(size)] += max(p, q, r, s) if upper else min(p, q, r, s)
    else:
        for size in range(count):
            p, q, r, s = a[_at(size)], b[_at(size)], c[_at(size)], d[_at(size)]
            best[_at(size)] = max(p, q, r, s) if upper else min(p, q, r, s)


# Without reference counts, on which the threads would wait for every row that they take.
@kernel(_nrt=False)
def combine_trees(
    chains: NDArray,
    trees: NDArray,
    places: NDArray,
    slots: NDArray,
    ends: NDArray,
    upper: bool,
    tile: tuple[int, int, int, int],
    openings: NDArray,
    states: NDArray,
    best: NDArray,
    out: NDArray,
) -> None:
    """Add up, for each size, the maximum (if `upper`) or minimum of a tile's line openings.

    The first axis of most arrays is the direction. `ends` has the number of sizes that a run of
    each length survives. `openings` and `states` start as zeros, and have a row for each slot.
    `best` has two rows to work in. There are two directions or more.
    """
    top, bottom, left, right = tile
    for y in range(top, bottom):
        for x in range(left, right):
            if chains[0, _at(places[0, y, x])] == 0:
                continue
            count = 0
            for d in range(len(chains)):
                slot = slots[d, y, x]
                state = states[d, slot]
                _move_to(places[d, y, x], chains[d], trees[d], ends[d], openings[d, slot], state)
                count = max(count, state[1]) if upper or d == 0 else min(count, state[1])
            # Whole vectors are faster than a tail, and what they add is 0.
            count = min((count + 127) & ~127, len(out))
            # Each pass takes in three more directions, and the last one adds instead of storing.
            a, last = openings[0, slots[0, y, x]], len(chains) - 1
            for d in range(1, len(chains), 3):
                e, f = min(d + 1, last), min(d + 2, last)
                b, c = openings[d, slots[d, y, x]], openings[e, slots[e, y, x]]
                to = best[d & 1]
                _take_in(a, b, c, openings[f, slots[f, y, x]], count, upper, f == last, to, out)
                a = to

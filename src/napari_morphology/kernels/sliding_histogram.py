"""The histogram of a sliding window (Huang, Yang and Tang 1979), for any number of levels.

Pixels hold ranks, and -1 where they are missing. The counts form a tree with `2 ** bits` children
to a node, so the cost grows with the logarithm of the number of levels.
"""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel


def tree_layout(levels: int, bits: int) -> NDArray:
    """Where each tier of the tree starts, from the leaves up, and where the last one ends."""
    tiers = max(1, -(-(levels - 1).bit_length() // bits))
    return np.cumsum([0, *(((levels - 1) >> bits * tier) + 1 for tier in range(tiers))])


@kernel(_nrt=False)
def _tally(
    counts: NDArray,
    layout: NDArray,
    bits: int,
    ranks: NDArray,
    shifts: NDArray,
    x: int,
    change: int,
) -> int:
    """Add `change` to the counts of the pixels at `x + shifts`; return the change in their sum."""
    size = 0
    for tier in range(len(layout) - 1):
        first, drop, size = layout[tier], bits * tier, 0
        for i in range(len(shifts)):
            # An unsigned index spares the check for a negative one.
            rank = ranks[np.uintp(x + shifts[i])]
            if rank >= 0:
                counts[np.uintp(first + (rank >> drop))] += change
                size += change
    return size


@kernel(_nrt=False)
def _within(rows: NDArray, columns: NDArray, x: int, width: int, out: NDArray) -> int:
    """List the shifts to those pixels whose column lies in the frame; return how many."""
    count = 0
    for i in range(len(rows)):
        if 0 <= x + columns[i] < width:
            out[count] = rows[i] + columns[i]
            count += 1
    return count


@kernel(_nrt=False)
def _select(counts: NDArray, layout: NDArray, bits: int, position: int) -> int:
    """The rank at this position of the sorted window."""
    node = 0
    for tier in range(len(layout) - 2, -1, -1):
        node <<= bits
        while position >= counts[np.uintp(layout[tier] + node)]:
            position -= counts[np.uintp(layout[tier] + node)]
            node += 1
    return node


@kernel(_nrt=False)
def _count_up_to(counts: NDArray, layout: NDArray, bits: int, rank: int) -> int:
    total = counts[rank]
    for tier in range(len(layout) - 1):
        node = rank >> bits * tier
        siblings = counts[layout[tier] + (node >> bits << bits) : layout[tier] + node]
        for i in range(len(siblings)):
            total += siblings[i]
    return total


@kernel(_nrt=False)
def slide_histogram(
    ranks: NDArray,
    runs: NDArray,
    layout: NDArray,
    bits: int,
    counts: NDArray,
    scratch: NDArray,
    percentile: float,
    out: NDArray,
    start: int,
    stop: int,
) -> None:
    """Fill rows `start` to `stop` of a volume, counted through its planes.

    A pixel gets the rank at `percentile` of its window or, if that is negative, the share of its
    window that is no higher than itself. It is left alone if it is missing or its window is empty.
    `ranks` is the volume flattened, and its rows may be padded at the end.
    `runs` has a row (dz, dy, first dx, last dx) for each run of the window, and `scratch` has five
    rows with room for each run. `counts` is all zeros, before and after.
    """
    depth, height, width = out.shape
    pitch = len(ranks) // (depth * height)
    for row in range(start, stop):
        z, y = divmod(row, height)
        used = size = left = right = 0
        for run in range(len(runs)):
            run_z, run_y = z + runs[run, 0], y + runs[run, 1]
            if 0 <= run_z < depth and 0 <= run_y < height:
                scratch[0, used] = (run_z * height + run_y) * pitch
                scratch[1, used], scratch[2, used] = runs[run, 2] - 1, runs[run, 3]
                left, right = min(left, runs[run, 2] - 1), max(right, runs[run, 3])
                used += 1
        rows, behind, ahead = scratch[0, :used], scratch[1, :used], scratch[2, :used]
        leaving, entering = scratch[3, :0], scratch[4, :0]
        # The window comes in from outside the row and goes out again, which leaves it empty.
        for x in range(-right, width - left):
            # Away from the row's ends, the shifts stay as they were.
            if x <= -left or x >= width - right:
                leaving = scratch[3, : _within(rows, behind, x, width, scratch[3])]
                entering = scratch[4, : _within(rows, ahead, x, width, scratch[4])]
            size += _tally(counts, layout, bits, ranks, leaving, x, -1)
            size += _tally(counts, layout, bits, ranks, entering, x, 1)
            pixel = row * pitch + x
            if size == 0 or not 0 <= x < width or ranks[pixel] < 0:
                continue
            if percentile < 0:
                out[z, y, x] = _count_up_to(counts, layout, bits, ranks[pixel]) / size
            else:
                position = min(int(size * percentile / 100), size - 1)
                out[z, y, x] = _select(counts, layout, bits, position)

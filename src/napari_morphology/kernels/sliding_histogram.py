"""The histogram of a sliding window (Huang, Yang and Tang 1979), for any number of levels.

Pixels hold ranks, and -1 where they are missing. The counts form a tree with 16 children to a
node, so the cost grows with the logarithm of the number of levels.
"""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

_BITS = 4


def tree_layout(levels: int) -> NDArray:
    """Where each tier of the tree starts, from the leaves up, and where the last one ends."""
    tiers = max(1, -(-(levels - 1).bit_length() // _BITS))
    return np.cumsum([0, *(((levels - 1) >> _BITS * tier) + 1 for tier in range(tiers))])


@kernel
def _tally(counts: NDArray, layout: NDArray, rank: int, change: int) -> int:
    if rank < 0:
        return 0
    for tier in range(len(layout) - 1):
        # An unsigned index spares the check for a negative one.
        counts[np.uintp(layout[tier] + (rank >> _BITS * tier))] += change
    return change


@kernel
def _select(counts: NDArray, layout: NDArray, position: int) -> int:
    """The rank at this position of the sorted window."""
    node = 0
    for tier in range(len(layout) - 2, -1, -1):
        node <<= _BITS
        while position >= counts[layout[tier] + node]:
            position -= counts[layout[tier] + node]
            node += 1
    return node


@kernel
def _count_up_to(counts: NDArray, layout: NDArray, rank: int) -> int:
    total = counts[rank]
    for tier in range(len(layout) - 1):
        node = rank >> _BITS * tier
        for sibling in range(node >> _BITS << _BITS, node):
            total += counts[layout[tier] + sibling]
    return total


@kernel
def slide_histogram(
    ranks: NDArray,
    runs: NDArray,
    layout: NDArray,
    counts: NDArray,
    percentile: float,
    out: NDArray,
    start: int,
    stop: int,
) -> None:
    """Fill rows `start` to `stop` of a volume, counted through its planes.

    A pixel gets the rank at `percentile` of its window or, if that is negative, the share of its
    window that is no higher than itself. It is left alone if it is missing or its window is empty.
    `runs` has a row (dz, dy, first dx, last dx) for each run of the window. `counts` is all zeros,
    before and after.
    """
    depth, height, width = ranks.shape
    inside = np.empty_like(runs)
    for row in range(start, stop):
        z, y = divmod(row, height)
        used = size = 0
        for run in range(len(runs)):
            run_z, run_y = z + runs[run, 0], y + runs[run, 1]
            if 0 <= run_z < depth and 0 <= run_y < height:
                inside[used, 0], inside[used, 1] = run_z, run_y
                inside[used, 2], inside[used, 3] = runs[run, 2], runs[run, 3]
                used += 1
        for run in range(used):
            for x in range(max(inside[run, 2] - 1, 0), min(inside[run, 3], width)):
                size += _tally(counts, layout, ranks[inside[run, 0], inside[run, 1], x], 1)
        for x in range(width):
            for run in range(used):
                run_z, run_y = inside[run, 0], inside[run, 1]
                leaving, entering = x + inside[run, 2] - 1, x + inside[run, 3]
                if 0 <= leaving < width:
                    size += _tally(counts, layout, ranks[run_z, run_y, leaving], -1)
                if 0 <= entering < width:
                    size += _tally(counts, layout, ranks[run_z, run_y, entering], 1)
            if size == 0 or ranks[z, y, x] < 0:
                continue
            if percentile < 0:
                out[z, y, x] = _count_up_to(counts, layout, ranks[z, y, x]) / size
            else:
                out[z, y, x] = _select(counts, layout, min(int(size * percentile / 100), size - 1))
        for run in range(used):
            for x in range(max(width - 1 + inside[run, 2], 0), min(width + inside[run, 3], width)):
                _tally(counts, layout, ranks[inside[run, 0], inside[run, 1], x], -1)

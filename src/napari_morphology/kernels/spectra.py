"""Sums of gray values by the size of their node, and by their object."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

_at = np.uintp


@kernel
def bin_nodes(
    parent: NDArray, size: NDArray, height: NDArray, edges: NDArray, table: NDArray, out: NDArray
) -> None:
    """Add each node's volume above its parent to `out`, at the number of edges up to its size.

    `table` has that number for the small sizes.
    """
    total = out.dtype.type
    for node in range(len(parent)):
        pixels = size[node]
        if pixels < len(table):
            low = table[_at(pixels)]
        else:
            low, high = 0, len(edges)
            while low < high:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if edges[middle] <= pixels else (low, middle)
        out[_at(low)] += total(pixels) * total(height[node] - height[_at(parent[node])])


@kernel(fastmath={"reassoc"})
def sum_runs(image: NDArray, runs: NDArray, floor: NDArray, below: bool, out: NDArray) -> None:
    """For each run (start, stop, owner), add how far its pixels lie beyond the floor to its owner.

    `floor` is an array of one value, of the image's dtype.
    """
    total, level = out.dtype.type, floor[0]
    for run in range(len(runs)):
        volume = total(0)
        if below:
            for x in range(runs[run, 0], runs[run, 1]):
                volume += total(level) - total(min(image[_at(x)], level))
        else:
            for x in range(runs[run, 0], runs[run, 1]):
                volume += total(max(image[_at(x)], level)) - total(level)
        out[_at(runs[run, 2])] += volume

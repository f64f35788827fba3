"""Sums of gray values by the size of their node, and by their object."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

_LONGEST_RUN = 32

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


@kernel
def cut_runs(starts: NDArray, lengths: NDArray, owners: NDArray) -> NDArray:
    """The runs whose owner is not negative, in short pieces, as rows (start, length, owner)."""
    count = 0
    for run in range(len(starts)):
        count += (owners[run] >= 0) * ((lengths[run] + _LONGEST_RUN - 1) // _LONGEST_RUN)
    pieces, piece = np.empty((count, 3), np.intp), 0
    for run in range(len(starts)):
        if owners[run] >= 0:
            for offset in range(0, lengths[run], _LONGEST_RUN):
                pieces[piece, 0], pieces[piece, 2] = starts[run] + offset, owners[run]
                pieces[piece, 1] = min(lengths[run] - offset, _LONGEST_RUN)
                piece += 1
    return pieces


@kernel(fastmath={"reassoc"}, _nrt=False)
def sum_runs(image: NDArray, runs: NDArray, floor: NDArray, below: bool, out: NDArray) -> None:
    """For each run (start, length, owner), add how far it lies beyond the floor to its owner.

    The runs are those of `cut_runs`. `floor` is an array of one value, of the image's dtype.
    """
    total, level, index = out.dtype.type, floor[0], np.int32
    for run in range(len(runs)):
        start, length, volume = runs[run, 0], index(runs[run, 1]), total(0)
        # Reading a fixed number of pixels spares a mispredicted branch for each run.
        for x in range(min(_LONGEST_RUN, len(image) - start)):
            value = image[_at(start + x)]
            high = level if below else max(value, level)
            low = min(value, level) if below else level
            volume += total(high) - total(low) if index(x) < length else total(0)
        out[_at(runs[run, 2])] += volume

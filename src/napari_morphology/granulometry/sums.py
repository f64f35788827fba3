"""Exact sums of heights, and the curve of a tree of them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.spectra import bin_nodes

# Nodes up to this size find their bin in a table.
_TABLED = 4096


def exact_sums(add: Callable[[type], NDArray], dtype: np.dtype, pixels: int) -> NDArray:
    """Sums of heights over so many pixels of a dtype, which `add` takes in a type that we choose.

    Integers come back as int64, or as Python's where that may not hold them.
    """
    if dtype.kind == "f":
        return add(np.float64)
    wrapped = add(np.uint64)
    if pixels << 8 * dtype.itemsize <= 2**63:
        return wrapped.view(np.int64)
    # Floats are close enough to tell how often each sum has wrapped around.
    turns = np.rint((add(np.float64) - wrapped) / 2.0**64).astype(np.int64)
    return wrapped.astype(object) + turns.astype(object) * 2**64


def tree_curve(
    parent: NDArray, size: NDArray, height: NDArray, edges: NDArray, pixels: int
) -> NDArray:
    """For each edge, the volume by which nodes of at least that size rise above their parents."""
    table = np.searchsorted(edges, np.arange(_TABLED), "right")

    def add(dtype: type) -> NDArray:
        out: NDArray = np.zeros(len(edges) + 1, dtype)
        bin_nodes(parent, size, height, edges, table, out)
        return out

    return exact_sums(add, height.dtype, pixels)[:0:-1].cumsum()[::-1]

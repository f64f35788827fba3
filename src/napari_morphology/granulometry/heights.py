"""Gray values as heights over the floor, and their exact sums."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import read_only
from napari_morphology.granulometry.sieve import Ground
from napari_morphology.kernels.spectra import bin_nodes

# Nodes up to this size find their bin in a table.
_TABLED = 4096


def heights(level: NDArray, ground: Ground) -> NDArray:
    """How far each pixel lies beyond the floor, as unsigned integers or float64; 0 if missing."""
    clipped = (np.minimum if ground.dark else np.maximum)(level, ground.floor)
    if level.dtype.kind == "f":
        clipped = clipped.astype(np.float64, copy=False)
    high, low = (ground.floor, clipped) if ground.dark else (clipped, ground.floor)
    # Signed integers may wrap around here, which is right once they are read as unsigned.
    out = np.subtract(high, low, out=clipped)
    if ground.valid is not None:
        np.copyto(out, 0, where=ground.valid == 0)
    return out if out.dtype.kind == "f" else out.view(f"u{out.itemsize}")


def walled(frame: NDArray, ground: Ground) -> NDArray:
    """The frame with its missing pixels on the floor, where they connect nothing."""
    if ground.valid is None:
        return frame
    return read_only(np.where(ground.valid, frame, ground.floor))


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

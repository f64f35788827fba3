"""What fits around the pixels of a uint8 mask of 0 and 1, with background outside it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.element import Element, erode
from napari_morphology.core.grid import Grid, neighbor_steps
from napari_morphology.core.progress import steps
from napari_morphology.operators.templates import Pair


def erode_within(frame: NDArray, element: Element) -> NDArray:
    """The erosion."""
    out = erode(frame, element)
    for axis, (origin, length) in enumerate(zip(element.origin, frame.shape, strict=True)):
        others = tuple(other for other in range(frame.ndim) if other != axis)
        # A box is one repeated value, however many pixels it has.
        held = element.mask.any(axis=others) if any(element.mask.strides) else True
        used = np.flatnonzero(np.broadcast_to(held, element.shape[axis])) - origin
        rows = np.moveaxis(out, axis, 0)
        rows[: max(-used[0], 0)] = 0
        rows[max(length - used[-1], 0) :] = 0
    return out


def match_any(frame: NDArray, pairs: Sequence[Pair]) -> NDArray:
    """Where one of the flat pairs matches."""
    background, found = frame ^ 1, np.zeros_like(frame)
    for pair in steps(pairs):
        fits = np.ones_like(frame) if pair.hit is None else erode_within(frame, pair.hit)
        if pair.miss is not None:
            fits &= erode(background, pair.miss)
        found |= fits
    return found


def with_neighbors(frame: NDArray, counts: tuple[int, int], connectivity: int = 3) -> NDArray:
    """The pixels whose number of neighbors lies in a range."""
    grid = Grid(frame.shape)
    padded, total = grid.pad(frame), np.zeros(grid.size, np.uint8)
    start, stop = grid.start, grid.size - grid.start
    for offset in steps(grid.offsets(neighbor_steps(frame.ndim, connectivity))):
        total[start:stop] += padded[start + offset : stop + offset]
    found = grid.crop(total)
    return frame & (found >= counts[0]) & (found <= counts[1])

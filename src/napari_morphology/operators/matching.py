"""What fits around the pixels of a uint8 mask of 0 and 1, with background outside it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_volume, read_only
from napari_morphology.core.element import Element, erode
from napari_morphology.core.grid import Grid, neighbor_steps
from napari_morphology.core.progress import steps
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.shape import match_rows
from napari_morphology.operators.templates import Pair

# Up to two masks of 3×3×3 or 5×5, one pass for each cell is faster than two erosions.
_SMALL = 54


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


def match_any(frame: NDArray, pairs: Sequence[Pair]) -> NDArray[np.bool_]:
    """Where one of the flat pairs matches."""
    if all(sum(element.mask.size for element in pair.elements) <= _SMALL for pair in pairs):
        return _match_cell_by_cell(frame, pairs)
    background, found = frame ^ 1, np.zeros_like(frame)
    for pair in steps(pairs):
        fits = np.ones_like(frame) if pair.hit is None else erode_within(frame, pair.hit)
        if pair.miss is not None:
            fits &= erode(background, pair.miss)
        found |= fits
    return found.view(bool)


def list_cells(pairs: Sequence[Pair]) -> tuple[NDArray, NDArray, NDArray]:
    """The offsets of all pairs, one row each; the value wanted at each; and where pairs end."""
    offsets: list[NDArray] = []
    values: list[int] = []
    ends = [0]
    for pair in pairs:
        for element, value in (pair.miss, 0), (pair.hit, 1):
            if element is not None:
                offsets.append(element.offsets)
                values += [value] * len(offsets[-1])
        ends.append(len(values))
    return np.concatenate(offsets), np.array(values, np.uint8), np.array(ends, np.intp)


def _match_cell_by_cell(frame: NDArray, pairs: Sequence[Pair]) -> NDArray[np.bool_]:
    volume = read_only(as_volume(frame))
    offsets, values, ends = list_cells(pairs)
    in_3d = np.zeros((len(offsets), 3), np.intp)
    in_3d[:, 3 - frame.ndim :] = offsets
    out = np.empty(volume.shape, np.uint8)

    def band(start: int, stop: int) -> None:
        fits = np.empty(volume.shape[2], np.uint8)
        match_rows(volume, (in_3d, values, ends), fits, out, start, stop)

    in_bands(band, volume.shape[0] * volume.shape[1], frame.size * len(offsets))
    return out.view(bool).reshape(frame.shape)


def with_neighbors(frame: NDArray, counts: tuple[int, int], connectivity: int = 3) -> NDArray:
    """The pixels whose number of neighbors lies in a range."""
    grid = Grid(frame.shape)
    padded, total = grid.pad(frame), np.zeros(grid.size, np.uint8)
    start, stop = grid.start, grid.size - grid.start
    for offset in steps(grid.offsets(neighbor_steps(frame.ndim, connectivity))):
        total[start:stop] += padded[start + offset : stop + offset]
    found = grid.crop(total)
    return frame & (found >= counts[0]) & (found <= counts[1])

"""Reconstruction and geodesic distance in one frame."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.checks import require_memory
from napari_morphology.core.grid import Grid, neighbor_steps
from napari_morphology.core.keys import from_keys, to_keys
from napari_morphology.core.progress import portion, report
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.propagation import (
    bounded_maximum,
    flood_downhill,
    scan,
    shortest_paths,
)

# Scans are cheap but cannot follow a winding path, so their number is bounded.
_MOST_SCAN_PAIRS = 6
# With fewer than one pixel in this many still rising, the queue is faster than more scans.
_FEW_RISING = 400
# Pixels between two looks at Cancel.
_SLICE = 1 << 20


def reconstruct(marker: NDArray, mask: NDArray, connectivity: int, dark: bool = False) -> NDArray:
    """The reconstruction by dilation, or by erosion if `dark`, of frames of one working dtype.

    The marker is clipped to the mask. NaN in the mask is a wall, and stays NaN. NaN in the marker
    marks nothing; a pixel that no mark reaches stays NaN too.
    """
    keys = reconstruct_keys(to_keys(marker, dark), to_keys(mask, dark), connectivity)
    return from_keys(keys, mask.dtype, dark)


def reconstruct_keys(marker: NDArray, mask: NDArray, connectivity: int) -> NDArray:
    """The reconstruction by dilation of unsigned frames, as a strided view.

    Vincent's hybrid algorithm, with a priority queue where he has a plain one, which gray
    spirals would make quadratic.
    """
    grid = Grid(mask.shape)
    limit, values = grid.pad(mask), grid.pad(marker)
    np.minimum(values, limit, out=values)
    offsets = grid.offsets(neighbor_steps(mask.ndim, connectivity))
    behind = np.append(offsets[offsets < -1], 0)
    rows, width = grid.rows(), mask.shape[-1]
    passes = (rows, behind), (rows[::-1].copy(), -behind)
    rows_at_once = max(1, 16 * _SLICE // width)
    spare = np.zeros_like(values)
    for turn in range(_MOST_SCAN_PAIRS):
        with portion(0.5 * turn / _MOST_SCAN_PAIRS, 0.5 * (turn + 1) / _MOST_SCAN_PAIRS):
            for order, sources in passes:
                for first in range(0, len(rows), rows_at_once):
                    scan(values, limit, order[first : first + rows_at_once], width, sources)
                    report()
            rising = _dilate_once(grid, values, limit, spare, offsets)
        values, spare = spare, values
        if np.count_nonzero(rising) * _FEW_RISING < mask.size:
            break
    with portion(0.5, 1):
        _flood(values, limit, offsets, rising)
    return grid.crop(values)


def reconstruct_by_steps(marker: NDArray, mask: NDArray, steps: NDArray, dark: bool) -> NDArray:
    """As `reconstruct`, where a pixel spreads by any steps, given one row each."""
    steps = steps[(np.abs(steps) < mask.shape).all(axis=1)]
    grid = Grid(mask.shape, np.abs(steps).max(axis=0).tolist())
    require_memory(4 * grid.size * mask.itemsize, "The reconstruction", "Use a smaller element.")
    limit = grid.pad(to_keys(mask, dark))
    values, offsets = np.zeros_like(limit), grid.offsets(steps)
    start = np.minimum(grid.pad(to_keys(marker, dark)), limit)
    with portion(0, 0.2):
        rising = _dilate_once(grid, start, limit, values, offsets)
    with portion(0.2, 1):
        _flood(values, limit, offsets, rising)
    return from_keys(grid.crop(values), mask.dtype, dark)


def grow_within(seeds: NDArray, mask: NDArray, connectivity: int) -> NDArray[np.bool_]:
    """The components of a bool frame that hold a seed."""
    return reconstruct_keys(seeds.view(np.uint8), mask.view(np.uint8), connectivity) != 0


def path_distance(
    seeds: NDArray, mask: NDArray, spacing: Sequence[float], connectivity: int
) -> NDArray:
    """The length of the shortest chain of neighbors in a bool mask to a seed, or infinity."""
    grid = Grid(mask.shape)
    steps = neighbor_steps(mask.ndim, connectivity)
    distance = grid.pad(np.where(mask, np.where(seeds, 0, np.inf), -1), -1)
    lengths = np.linalg.norm(steps * spacing, axis=1)
    sources = np.flatnonzero(distance == 0)
    advance = partial(shortest_paths, distance, grid.offsets(steps), lengths)
    _drain(advance, np.zeros(len(sources)), sources, len(steps), int(np.count_nonzero(mask)))
    return np.where(mask, grid.crop(distance), np.inf)


def dilate_under(grid: Grid, source: NDArray, mask: NDArray, out: NDArray, reads: NDArray) -> None:
    """Fill `out` with the greatest of `source` at the offsets `reads`, but at most `mask`."""

    def band(start: int, stop: int) -> None:
        bounded_maximum(source, mask, out, reads, grid.start + start, grid.start + stop)

    in_bands(band, grid.size - 2 * grid.start, source.nbytes * len(reads) / 2)


def _dilate_once(
    grid: Grid, source: NDArray, mask: NDArray, out: NDArray, offsets: NDArray
) -> NDArray[np.bool_]:
    """One geodesic dilation. Only the pixels that it raises, which it returns, can raise more."""
    dilate_under(grid, source, mask, out, np.append(-offsets, 0))
    return out != source


def _flood(values: NDArray, mask: NDArray, offsets: NDArray, rising: NDArray) -> None:
    pixels = np.flatnonzero(rising)
    # A falling sequence is a heap.
    pixels = pixels[np.argsort(~values[pixels], kind="stable")]
    advance = partial(flood_downhill, values, mask, offsets)
    _drain(advance, values[pixels], pixels, len(offsets), len(values))


def _drain(
    advance: Callable[[NDArray, NDArray, int, int], tuple[int, int]],
    keys: NDArray,
    pixels: NDArray,
    neighbors: int,
    total: int,
) -> None:
    """Run a kernel until its heap is empty, with progress, and give it more room as it needs."""
    size, done = len(keys), 0
    while size:
        if 2 * (size + neighbors) > len(keys):
            room = 3 * (size + neighbors) + 4096
            require_memory(room * (keys.itemsize + pixels.itemsize), "The queue of pixels")
            keys, pixels = np.resize(keys[:size], room), np.resize(pixels[:size], room)
        size, count = advance(keys, pixels, size, 8 * _SLICE // max(neighbors, 8))
        done += count
        report(min(done / total, 1))

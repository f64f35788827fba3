"""Write an array into a chunked store tile by tile, with its coarser levels."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.chunked.mapping import each_tile
from napari_morphology.chunked.sources import as_chunked
from napari_morphology.chunked.tiling import Tile, Tiling
from napari_morphology.core.progress import portion

# The largest chunk, for a volume and for data that comes plane by plane.
_VOLUME_CHUNK = (64, 128, 128)
_PLANE_CHUNK = (1, 512, 512)
_THINNEST_VOLUME = 16


def _own_tile(array: Any) -> tuple[int, ...]:
    return Tiling.of(array, (0,) * array.ndim).tile


def chunks_for(array: Any, spatial: int) -> tuple[int, ...]:
    """The chunks in which to store an array whose last axes are space, to suit how it comes."""
    if isinstance(array, np.ndarray):
        depth = array.shape[-3] if spatial == 3 else 1
    else:
        depth = _own_tile(array)[-3] if spatial == 3 else 1
    sides = (min(depth, _VOLUME_CHUNK[0]), *_VOLUME_CHUNK[1:])
    wanted = (1,) * array.ndim + (sides if depth >= _THINNEST_VOLUME else _PLANE_CHUNK)
    return tuple(map(min, wanted[-array.ndim :], array.shape))


@dataclass(frozen=True)
class Level:
    """A zarr array to fill. Each pixel comes from a block of `shrink` in the level before."""

    target: Any
    shrink: tuple[int, ...]


def store(array: Any, levels: Sequence[Level], mean: bool) -> None:
    """Fill the levels, with progress. A block gives its `mean`, or else its first pixel.

    No two tasks share a chunk. A tile fills every level of which it covers whole chunks, so that
    only the coarser ones have to read back what was written.
    """
    ends = [0, *np.linspace(0.85 if levels[1:] else 1, 1, len(levels)).tolist()]
    first = 0
    while first < len(levels):
        array = as_chunked(array)
        units = _chunk_extents(levels[first:])
        tile = units[0] * np.maximum(1, np.rint(_own_tile(array) / units[0])).astype(int)
        whole = ((tile % units == 0) | (tile >= array.shape)).all(axis=1)
        stop = first + int(np.cumprod(whole).sum())
        tiling = Tiling(array.shape, tuple(tile.tolist()), (0,) * array.ndim)
        with portion(ends[first], ends[stop]):
            each_tile(partial(_write, levels[first:stop], mean), [array], tiling)
        array, first = levels[stop - 1].target, stop


def _chunk_extents(levels: Sequence[Level]) -> NDArray:
    """A row for each level: what one of its chunks covers of the array before the first."""
    factors = np.cumprod([level.shrink for level in levels], axis=0)
    return factors * [level.target.chunks for level in levels]


def _write(levels: Sequence[Level], mean: bool, tile: Tile, part: NDArray) -> None:
    corner = [side.start for side in tile.box]
    for level in levels:
        part = _shrunk(part, level.shrink, mean).astype(level.target.dtype, copy=False)
        corner = [start // factor for start, factor in zip(corner, level.shrink, strict=True)]
        if not part.size:
            return
        level.target[tuple(slice(c, c + n) for c, n in zip(corner, part.shape, strict=True))] = part


def _shrunk(part: NDArray, factors: Sequence[int], mean: bool) -> NDArray:
    sizes = [(n // factor * factor, factor) for n, factor in zip(part.shape, factors, strict=True)]
    samples = [
        part[tuple(slice(first, *size) for first, size in zip(corner, sizes, strict=True))]
        for corner in itertools.product(*map(range, factors))
    ]
    if not mean or len(samples) == 1:
        return samples[0]
    total = np.zeros(samples[0].shape, np.result_type(part.dtype, np.float32))
    share, weight = np.empty_like(total), total.dtype.type(1 / len(samples))
    with np.errstate(all="ignore"):
        for sample in samples:
            total += np.multiply(sample, weight, out=share)
    # A mean lies within its dtype's range, so the slower `saturate` is not needed.
    return total if part.dtype.kind == "f" else np.rint(total, out=total)

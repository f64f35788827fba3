"""Write an array into a chunked store tile by tile, and then its coarser levels."""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.chunked.mapping import each_tile
from napari_morphology.chunked.sources import as_chunked
from napari_morphology.chunked.tiling import Tile, Tiling
from napari_morphology.core.arrays import saturate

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


def store(array: Any, target: Any, shrink: Sequence[int] | None = None, mean: bool = False) -> None:
    """Fill a zarr array, with progress. No two tasks share one of its chunks.

    `shrink` has a factor for each axis; blocks of that size give their `mean` or their first pixel.
    """
    array, factors = as_chunked(array), shrink or (1,) * len(target.shape)
    units = [chunk * factor for chunk, factor in zip(target.chunks, factors, strict=True)]
    tile = [unit * max(1, round(n / unit)) for unit, n in zip(units, _own_tile(array), strict=True)]
    tiling = Tiling(array.shape, tuple(tile), (0,) * array.ndim)
    each_tile(partial(_write, target, factors, mean), [array], tiling)


def _write(target: Any, factors: Sequence[int], mean: bool, tile: Tile, part: NDArray) -> None:
    place = tuple(slice(p.start // f, p.stop // f) for p, f in zip(tile.box, factors, strict=True))
    sizes = [(n // factor * factor, factor) for n, factor in zip(part.shape, factors, strict=True)]
    samples = [
        part[tuple(slice(first, *size) for first, size in zip(corner, sizes, strict=True))]
        for corner in itertools.product(*map(range, factors))
    ]
    values = samples[0]
    if mean:
        total = np.zeros(values.shape, np.result_type(part.dtype, np.float32))
        with np.errstate(all="ignore"):
            for sample in samples:
                total += sample * total.dtype.type(1 / math.prod(factors))
        values = saturate(total, part.dtype)
    if values.size:
        target[place] = values.astype(target.dtype, copy=False)

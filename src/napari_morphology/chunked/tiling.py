"""Cut an image into tiles, each of which is read with a halo around it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import dask
import numpy as np

from napari_morphology.chunked.scheduling import memory_for_a_task
from napari_morphology.chunked.sources import Computed, store_of

Box = tuple[slice, ...]
# For each axis, how far a result looks along it; None for all the way.
Halo = tuple[int | None, ...]

TILE_SETTING = "morphology.tile-pixels"
_TILE_PIXELS = 2**24
# A tile this many times as long as its halo spends most of its time on its own pixels.
_HALOS_PER_TILE = 4
_ENOUGH_TILES = 16


@dataclass(frozen=True)
class Tiling:
    """Tiles of one size that cover a shape. With `wrap`, halos go on at the opposite side.

    `shifted` tiles start one halo late, so that their regions start where chunks do, and meet one
    neighboring chunk along each axis instead of two.
    """

    shape: tuple[int, ...]
    tile: tuple[int, ...]
    halo: Halo
    wrap: bool = False
    shifted: bool = False

    @classmethod
    def of(
        cls,
        array: Any,
        halo: Halo,
        wrap: bool = False,
        growth: float = 1,
        frames: int | None = None,
    ) -> "Tiling":
        """The array's own chunks, joined where halos would dominate and split where too large.

        `growth` is how many pixels a result has for each one of the array. `frames` limits a
        tile along the axes without a halo.
        """
        shape = tuple(array.shape)
        # Half of the memory is left for the halo.
        fitting = memory_for_a_task() / 2 / working_memory((1,), array.dtype)
        most = min(float(dask.config.get(TILE_SETTING, None) or _TILE_PIXELS), fitting) / growth
        store = store_of(array)
        tile = list(
            store.chunks if isinstance(store, Computed) else getattr(array, "chunksize", shape)
        )
        for axis, far in enumerate(halo):
            wanted = shape[axis] if far is None else max(_HALOS_PER_TILE * far, 1)
            tile[axis] = min(shape[axis], tile[axis] * math.ceil(wanted / tile[axis]))
            if far == 0 and frames:
                tile[axis] = min(tile[axis], frames)

        def in_halos(axis: int) -> tuple[float, int]:
            return tile[axis] / (halo[axis] or 1e-9), -axis

        while 2 * math.prod(tile) <= most and math.prod(shape) > _ENOUGH_TILES * math.prod(tile):
            short = [axis for axis, far in enumerate(halo) if far and tile[axis] < shape[axis]]
            if not short:
                break
            axis = min(short, key=in_halos)
            tile[axis] = min(2 * tile[axis], shape[axis])
        while math.prod(tile) > most:
            long = [axis for axis, far in enumerate(halo) if far is not None and tile[axis] > 1]
            if not long:
                break
            axis = max(long, key=in_halos)
            tile[axis] = math.ceil(tile[axis] / 2)
        return cls(shape, tuple(tile), halo, wrap)

    def without_halo(self) -> "Tiling":
        return replace(self, halo=(0,) * len(self.shape))

    @cached_property
    def cuts(self) -> list[list[slice]]:
        """The tiles' ranges along each axis."""
        cuts = []
        for length, step, far in zip(self.shape, self.tile, self.halo, strict=True):
            edges = [0, *range(step + self.shifted * (far or 0), length, step), length]
            cuts.append(list(itertools.starmap(slice, itertools.pairwise(edges))))
        return cuts

    def boxes(self) -> list[Box]:
        """Every tile, in C order."""
        return list(itertools.product(*self.cuts))

    @property
    def largest_region(self) -> tuple[int, ...]:
        """The shape of a tile with its halo."""
        sides = zip(self.shape, self.tile, self.halo, strict=True)
        return tuple(n if far is None else min(n, step + 2 * far) for n, step, far in sides)

    def region(self, box: Box) -> Box:
        """The box with its halo. A range that wraps around passes an end of its axis."""
        ranges = []
        for part, far, length in zip(box, self.halo, self.shape, strict=True):
            start, stop = (0, length) if far is None else (part.start - far, part.stop + far)
            if not self.wrap:
                start, stop = max(start, 0), min(stop, length)
            ranges.append(slice(start, stop) if stop - start < length else slice(0, length))
        return tuple(ranges)


@dataclass(frozen=True)
class Tile:
    """A `box` of the image, and the `region` around it that was read."""

    box: Box
    region: Box

    @property
    def core(self) -> Box:
        """Where the box lies in the region."""
        pairs = zip(self.box, self.region, strict=True)
        return tuple(slice(own.start - out.start, own.stop - out.start) for own, out in pairs)

    def frame(self, axes: Sequence[int]) -> tuple[int, ...]:
        """The index of the tile's first frame, with 0 along these spatial axes."""
        return tuple(0 if axis in axes else part.start for axis, part in enumerate(self.box))


def working_memory(shape: Sequence[int], dtype: np.dtype) -> float:
    """A generous guess at the bytes that an operation needs for an image."""
    return math.prod(map(float, shape)) * (8 * dtype.itemsize + 16)


def extent(box: Sequence[slice]) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in box)


def unwrapped(part: slice, length: int) -> list[slice]:
    """A range that may pass an end of its axis, as one or two that do not."""
    if part.start < 0:
        return [slice(part.start + length, length), slice(0, part.stop)]
    if part.stop > length:
        return [slice(part.start, length), slice(0, part.stop - length)]
    return [part]

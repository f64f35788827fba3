"""Reconstruction of frames that do not fit in memory, exactly.

Each tile is reconstructed with a halo of one pixel. Only the two planes on either side of every
seam are kept, and they seed the tiles in the next round, until no tile has anything new to learn.
Values only rise and never pass the true reconstruction, so that is where they end.
"""

import hashlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import DTypeLike, NDArray

from napari_morphology.chunked.mapping import GLOBAL, each_tile, map_tiles
from napari_morphology.chunked.tiling import Box, Tile, Tiling
from napari_morphology.core.arrays import for_kernel
from napari_morphology.core.checks import require_memory
from napari_morphology.core.progress import portion
from napari_morphology.core.propagation import reconstruct_keys

# From a tile and the spatial part of each region: the marker and the mask, as unsigned keys. The
# marker may fall short in the halo.
Problem = Callable[..., tuple[NDArray, NDArray]]
# Where some planes lie in a region, and their values.
Seeds = list[tuple[tuple[Any, ...], NDArray]]

_TILES_AT_ONCE = 1024


class Seams:
    """The planes next to the seams between tiles, along each spatial axis."""

    def __init__(self, tiling: Tiling, dtype: DTypeLike) -> None:
        self._places, shapes = {}, {}
        for axis in (axis for axis, far in enumerate(tiling.halo) if far):
            starts = np.array([part.start for part in tiling.cuts[axis][1:]], np.intp)
            self._places[axis] = np.union1d(starts - 1, starts)
            shapes[axis] = (
                *tiling.shape[:axis],
                len(self._places[axis]),
                *tiling.shape[axis + 1 :],
            )
        size = sum(map(math.prod, shapes.values())) * np.dtype(dtype).itemsize
        require_memory(3 * size, "Keeping the seams between the tiles")
        self._planes = {axis: np.zeros(shape, dtype) for axis, shape in shapes.items()}

    def within(self, region: Box) -> Seeds:
        """Views of the planes that cross a region."""
        seeds = []
        for axis, places in self._places.items():
            first, stop = np.searchsorted(places, [region[axis].start, region[axis].stop])
            view = self._planes[axis][*region[:axis], first:stop, *region[axis + 1 :]]
            seeds.append(((*[slice(None)] * axis, places[first:stop] - region[axis].start), view))
        return seeds


@dataclass(frozen=True)
class Tiles:
    """Arrays cut into tiles of one frame each, with a halo of one pixel along the spatial axes."""

    arrays: Sequence[Any]
    tiling: Tiling

    @classmethod
    def of(cls, arrays: Sequence[Any], axes: Sequence[int]) -> "Tiles":
        lazy = [a for a in arrays if isinstance(a, da.Array) and a.shape == arrays[0].shape]
        halo = tuple(int(axis in axes) for axis in range(arrays[0].ndim))
        return cls(arrays, Tiling.of((lazy or arrays)[0], halo, frames=1))

    def solve(self, problem: Problem, connectivity: int, key_dtype: DTypeLike) -> "Solution":
        """Go round the tiles until the seams are settled. This computes, with progress."""
        tiling, seams = self.tiling, Seams(self.tiling, key_dtype)
        solver = _Solver(problem, connectivity, _frame_axes(tiling))
        boxes = tiling.boxes()
        regions = [tiling.region(box) for box in boxes]
        known, waiting = {}, list(range(len(boxes)))
        for turn in itertools.count():
            for share, group in _groups(waiting, turn):
                seeds = [seams.within(regions[index]) for index in group]
                with portion(*share):
                    found = each_tile(
                        solver.on_seams,
                        self.arrays,
                        tiling,
                        [boxes[index] for index in group],
                        [(some,) for some in seeds],
                    )
                for index, some, planes in zip(group, seeds, found, strict=True):
                    known[index] = _digest(planes)
                    for (_, view), plane in zip(some, planes, strict=True):
                        np.maximum(view, plane, out=view)
            now = (_digest([view for _, view in seams.within(region)]) for region in regions)
            waiting = [index for index, digest in enumerate(now) if digest != known[index]]
            if not waiting:
                break
        return Solution(solver, seams)

    def result(self, function: Callable[..., NDArray], dtype: DTypeLike) -> da.Array:
        """The lazy array of a function of a tile and the spatial part of each region."""
        on_frames = partial(_on_frames, function, _frame_axes(self.tiling))
        return map_tiles(on_frames, self.arrays, self.tiling, dtype, GLOBAL, anywhere=False)


@dataclass(frozen=True)
class Solution:
    """Gives the keys of the reconstruction for a tile and its frames, halo included."""

    solver: "_Solver"
    seams: Seams

    def __call__(self, tile: Tile, *frames: NDArray) -> NDArray:
        keys = self.solver.keys(tile, frames, self.seams.within(tile.region))
        return keys.reshape(frames[0].shape)


def _frame_axes(tiling: Tiling) -> tuple[int, ...]:
    return tuple(axis for axis, far in enumerate(tiling.halo) if not far)


def _groups(waiting: list[int], turn: int) -> Iterator[tuple[tuple[float, float], list[int]]]:
    """A round's tiles, so many at a time, with their shares of a bar that never quite fills."""
    start, stop = (1 - 0.75**done for done in (turn, turn + 1))
    for first in range(0, len(waiting), _TILES_AT_ONCE):
        last = min(first + _TILES_AT_ONCE, len(waiting))
        begin, end = (start + (stop - start) * n / len(waiting) for n in (first, last))
        yield (begin, end), waiting[first:last]


@dataclass(frozen=True)
class _Solver:
    """Reconstructs one tile, seeded with what is known of its seams."""

    problem: Problem
    connectivity: int
    frame_axes: tuple[int, ...]

    def keys(self, tile: Tile, frames: Sequence[NDArray], seeds: Seeds) -> NDArray:
        """The reconstruction, in the shape of the tile's region."""
        marker, mask = self.problem(tile, *frames)
        seeded = np.expand_dims(marker.copy(), self.frame_axes)
        for place, values in seeds:
            seeded[place] = np.maximum(seeded[place], values)
        keys = reconstruct_keys(seeded.squeeze(self.frame_axes), mask, self.connectivity)
        return np.expand_dims(keys, self.frame_axes)

    def on_seams(self, tile: Tile, *given: Any) -> list[NDArray]:
        """From a tile's regions and then its seeds, the new values of those."""
        *regions, seeds = given
        keys = self.keys(tile, _frames(regions, self.frame_axes), seeds)
        return [keys[place] for place, _ in seeds]


def _frames(regions: Sequence[NDArray], frame_axes: tuple[int, ...]) -> list[NDArray]:
    return [for_kernel(region.squeeze(frame_axes)) for region in regions]


def _on_frames(
    function: Callable[..., NDArray], frame_axes: tuple[int, ...], tile: Tile, *regions: NDArray
) -> NDArray:
    return np.expand_dims(function(tile, *_frames(regions, frame_axes)), frame_axes)


def _digest(planes: Sequence[NDArray]) -> bytes:
    """Stands for the planes that a tile gave, which would take as much memory as the seams."""
    return hashlib.blake2b(b"".join(plane.tobytes() for plane in planes)).digest()

"""The path opening of one frame."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.checks import require_memory
from napari_morphology.core.grid import Grid, neighbor_steps
from napari_morphology.core.keys import from_keys, lowest_key, to_keys
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.propagation import dilate_under
from napari_morphology.core.space import pixels_needed


def path_cones(spacing: Sequence[float]) -> Iterator[tuple[NDArray, float]]:
    """For each main direction (4 in 2D, 13 in 3D), the steps of its paths and a pixel's length.

    A step differs from the direction by at most 1 along each axis, and advances along one of the
    direction's axes. A pixel counts as the least such advance.
    """
    every = neighbor_steps(len(spacing), len(spacing))
    for direction in every[len(every) // 2 :]:
        near = (np.abs(every - direction).max(axis=1) <= 1) & (every @ direction > 0)
        yield every[near], float(np.min(np.asarray(spacing)[direction != 0]))


def open_by_paths(
    frame: NDArray, length: float, spacing: Sequence[float], dark: bool = False
) -> NDArray:
    """The path opening, or closing if `dark`, of a frame of a working dtype.

    Paths lie inside the frame and avoid NaN. A pixel on none gets the frame's minimum (maximum,
    if `dark`). The time is proportional to the frame's size times the length.
    """
    grid = Grid(frame.shape)
    keys = to_keys(frame, dark)
    padded = grid.pad(keys)
    best = np.minimum(padded, lowest_key(keys, frame.dtype))
    for cone, pixel_size in steps(list(path_cones(spacing))):
        count = max(1, pixels_needed(length, pixel_size))
        advancing = (cone >= 0).all(axis=0) | (cone <= 0).all(axis=0)
        if count <= 1 + int((np.array(frame.shape) - 1) @ advancing):
            _raise_to_paths(grid, padded, grid.offsets(cone), count, best)
    return from_keys(grid.crop(best), frame.dtype, dark)


def _raise_to_paths(grid: Grid, keys: NDArray, offsets: NDArray, count: int, best: NDArray) -> None:
    """Raise `best` to the minimum along the best path of `count` pixels through each pixel.

    Let `ending[k]` be the best minimum over the paths of k + 1 pixels that end at a pixel, which
    is one step from `ending[k - 1]`. Walking back from `ending[count - 1]`, under each earlier
    one in turn, visits the pixels of whole paths only. Only every `stride`th is stored, and the
    others are computed again, so that memory grows with the root of the length.
    """
    stride = math.isqrt(count - 1) + 1
    firsts = range(0, count, stride)
    require_memory((len(firsts) + stride + 2) * keys.nbytes, "The path opening")
    stretch = [np.zeros_like(keys) for _ in range(stride)]

    def fill_stretch(start: NDArray, length: int) -> list[NDArray]:
        ending = [start, *stretch[: length - 1]]
        for k in steps(range(1, length)):
            dilate_under(grid, ending[k - 1], keys, ending[k], -offsets)
        return ending

    stored = [keys]
    with portion(0, 0.25):
        for _ in steps(firsts[1:]):
            stored.append(fill_stretch(stored[-1], stride + 1)[-1].copy())
    walked, spare = np.zeros_like(keys), stretch[-1]
    with portion(0.25, 1):
        for first in steps(firsts[::-1]):
            with portion(0, 0.4):
                ending = fill_stretch(stored.pop(), min(stride, count - first))
            with portion(0.4, 1):
                for k in steps(range(len(ending))[::-1]):
                    if first + k == count - 1:
                        walked[:] = ending[k]
                    else:
                        dilate_under(grid, walked, ending[k], spare, offsets)
                        walked, spare = spare, walked
                    np.maximum(best, walked, out=best)

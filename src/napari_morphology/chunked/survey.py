"""What is true of a whole image, found in one pass over its tiles."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.chunked.mapping import each_tile
from napari_morphology.chunked.tiling import Tiling
from napari_morphology.color.pixels import white_level
from napari_morphology.core.arrays import foreground_of, is_mask, value_range
from napari_morphology.core.progress import steps

_TILES_AT_ONCE = 64


def summaries(function: Callable[..., Any], *arrays: Any) -> list[Any]:
    """The function of each tile of the arrays, without halos."""
    tiling = Tiling.of(arrays[0], (0,) * arrays[0].ndim)
    return each_tile(lambda _, *parts: function(*parts), arrays, tiling)


def _telling_values(part: NDArray) -> NDArray:
    """A few of the values, which have the same extremes and are a mask only if all are one."""
    lowest, highest = np.fmin.reduce(part, axis=None), np.fmax.reduce(part, axis=None)
    values = [lowest, highest]
    if not is_mask(part):
        values.append(part.flat[np.argmax((part != 0) & (part > lowest) & (part < highest))])
    return np.array(values, part.dtype)


def telling_values(array: Any) -> NDArray:
    """A short array with the image's extremes, which is a mask if and only if the image is one."""
    return np.concatenate(summaries(_telling_values, array))


def is_mask_throughout(array: Any) -> bool:
    """Whether the image is a mask. A gray one usually shows it in its first tile."""
    if array.dtype.kind == "b":
        return True
    tiling = Tiling.of(array, (0,) * array.ndim)
    first = tuple(cuts[0] for cuts in tiling.cuts)
    (plausible,) = each_tile(lambda _, part: is_mask(part), [array], tiling, [first])
    return plausible and is_mask(telling_values(array))


def _extremes(part: NDArray, mask: NDArray | None = None) -> tuple[Any, Any, bool]:
    valid = np.True_ if mask is None else foreground_of(mask)
    where, (bottom, top) = True if mask is None else valid, value_range(part.dtype)
    lowest = np.fmin.reduce(part, axis=None, where=where, initial=top)
    return lowest, np.fmax.reduce(part, axis=None, where=where, initial=bottom), bool(valid.any())


def extremes(array: Any, mask: Any = None) -> tuple[Any, Any]:
    """The lowest and the highest value where the mask is set; 0 and 0 if all of them are NaN."""
    arrays = [array] if mask is None else [array, mask]
    lows, highs, seen = zip(*summaries(_extremes, *arrays), strict=True)
    if not any(seen):
        raise ValueError("mask is empty, so there is nothing to measure.")
    return (min(lows), max(highs)) if min(lows) <= max(highs) else (0, 0)


def fold_frames(
    function: Callable[[NDArray], Any],
    merge: Callable[[Any, Any], Any],
    array: Any,
    axes: Sequence[int],
) -> dict[tuple[int, ...], Any]:
    """For each frame, by `Tile.frame`, the merged results of a function of its tiles."""
    halo = tuple(int(axis in axes) for axis in range(array.ndim))
    tiling = Tiling.of(array, halo, frames=1).without_halo()
    boxes, found = tiling.boxes(), dict[tuple[int, ...], Any]()
    for first in steps(range(0, len(boxes), _TILES_AT_ONCE)):
        some = boxes[first : first + _TILES_AT_ONCE]
        results = each_tile(lambda tile, part: (tile, function(part)), [array], tiling, some)
        for tile, result in results:
            frame = tile.frame(axes)
            found[frame] = merge(found[frame], result) if frame in found else result
    return found


def frame_extremes(array: Any, axes: Sequence[int], extreme: np.ufunc) -> NDArray:
    """`np.fmin` or `np.fmax` of each frame, with length 1 along the spatial axes."""
    out = np.empty([1 if axis in axes else n for axis, n in enumerate(array.shape)], array.dtype)
    for frame, value in fold_frames(
        partial(extreme.reduce, axis=None), extreme, array, axes
    ).items():
        out[frame] = value
    return out


def white_levels(array: Any, channel_axis: int | None, groups: Sequence[slice]) -> list[float]:
    """The white level of each group of channels."""
    if array.dtype == np.uint8 or array.dtype.kind == "b":
        return [white_level(np.zeros(1, array.dtype))] * len(groups)
    before = () if channel_axis is None else (slice(None),) * channel_axis
    halo = tuple(None if axis == channel_axis else 0 for axis in range(array.ndim))
    levels = each_tile(
        lambda _, part: [white_level(part[*before, group]) for group in groups],
        [array],
        Tiling.of(array, halo),
    )
    return [max(column) for column in zip(*levels, strict=True)]

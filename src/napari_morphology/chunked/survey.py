"""What is true of a whole image, found in one pass over its tiles."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.chunked.mapping import each_tile
from napari_morphology.chunked.tiling import Tiling
from napari_morphology.color.pixels import white_level
from napari_morphology.core.arrays import as_mask, foreground_of, is_mask
from napari_morphology.core.progress import steps
from napari_morphology.granulometry.specimen import EMPTY_MASK, extremes_within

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


def require_mask(array: Any, name: str) -> None:
    """Refuse a gray image, in the words that are used for one in memory."""
    if not is_mask_throughout(array):
        three_levels = np.arange(3)
        as_mask(three_levels, name)


def _extremes(part: NDArray, mask: NDArray | None = None) -> tuple[Any, Any, bool]:
    valid = None if mask is None else foreground_of(mask)
    return *extremes_within(part, valid), valid is None or bool(valid.any())


def extremes(array: Any, mask: Any = None) -> tuple[Any, Any]:
    """`extremes_within` for the whole image, where the mask is set."""
    arrays = [array] if mask is None else [array, mask]
    lows, highs, seen = zip(*summaries(_extremes, *arrays), strict=True)
    if not any(seen):
        raise ValueError(EMPTY_MASK)
    return min(lows), max(highs)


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

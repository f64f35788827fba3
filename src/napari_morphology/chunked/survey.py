"""What is true of a whole image, found in one pass over its tiles."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.chunked.mapping import each_tile
from napari_morphology.chunked.tiling import Tiling
from napari_morphology.color.pixels import white_level
from napari_morphology.core.arrays import is_mask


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

"""Lazy results as a viewer needs them: little to compute for one view, and levels to zoom in."""

import math
from collections import OrderedDict
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import NDArray

from napari_morphology.chunked.mapping import GLOBAL, load
from napari_morphology.chunked.scheduling import memory_here
from napari_morphology.chunked.sources import Computed, from_store, store_of

# A plane with more pixels than this gets levels, and is computed only as far as it is in view.
LARGEST_PLANE = 4096**2
# In a plane with more pixels than this, only the finest levels are ever computed.
LARGEST_OVERVIEW = 8192**2
_COMPUTED_LEVELS = 3
# The label of a level that is never computed.
_BLANK = "blank-level"
_VIEW_TILE = 1024
_GLIMPSE = 512
_GLIMPSES_KEPT = 16
_glimpses: OrderedDict[str, NDArray] = OrderedDict()


def ready_to_show(result: Any) -> Any:
    """Do the slow part of showing a result now, which a caller can do in the background.

    A look at any part of a global result costs a whole frame, so one that fits is computed.
    """
    if not isinstance(result, da.Array):
        return result
    if result.name.startswith(GLOBAL) and 4 * result.nbytes < memory_here():
        return load(result)
    glimpse(result)
    return result


def _plane_axes(shape: tuple[int, ...]) -> tuple[int, ...]:
    colors = len(shape) > 2 and shape[-1] in (3, 4)
    return tuple(range(len(shape) - colors))[-2:]


def glimpse(array: Any) -> NDArray:
    """The middle of a lazy array's middle plane, to set its contrast by. Others as they are."""
    if not isinstance(array, da.Array):
        return array
    if array.name not in _glimpses:
        plane = _plane_axes(array.shape)
        sides = [1 if axis < plane[0] else min(n, _GLIMPSE) for axis, n in enumerate(array.shape)]
        starts = [(n - side) // 2 for n, side in zip(array.shape, sides, strict=True)]
        box = tuple(slice(start, start + side) for start, side in zip(starts, sides, strict=True))
        store = store_of(array)
        _glimpses[array.name] = load(array[box]) if store is None else store[box]
        if len(_glimpses) > _GLIMPSES_KEPT:
            _glimpses.popitem(last=False)
    return _glimpses[array.name]


def for_viewing(array: Any, rgb: bool) -> Any:
    """The array in chunks that suit a view of one plane; as a list of levels if that is large."""
    if not isinstance(array, da.Array):
        return array
    plane = tuple(range(array.ndim - rgb))[-2:]
    store = store_of(array)
    if isinstance(store, Computed):
        chunks = [
            min(size, max(least, _VIEW_TILE)) if axis in plane else least
            for axis, (size, least) in enumerate(zip(store.chunks, store.thinnest, strict=True))
        ]
        array = from_store(store, tuple(chunks), "view")
    pixels = math.prod(array.shape[axis] for axis in plane)
    if pixels <= LARGEST_PLANE:
        return array
    levels = [array]
    while max(levels[-1].shape[axis] for axis in plane) > math.isqrt(LARGEST_PLANE) // 4:
        step = 2 ** len(levels)
        level = array[
            tuple(slice(None, None, step if a in plane else 1) for a in range(array.ndim))
        ]
        if pixels > LARGEST_OVERVIEW and len(levels) >= _COMPUTED_LEVELS:
            # An overview would take all of the plane, and the source's own levels are not exact.
            level = da.zeros(level.shape, dtype=level.dtype, name=f"{_BLANK}-{level.name}")
        levels.append(level)
    return levels


def is_blank(level: Any) -> bool:
    """Whether a level from `for_viewing` is one that is never computed."""
    return not isinstance(level, np.ndarray) and getattr(level, "name", "").startswith(_BLANK)

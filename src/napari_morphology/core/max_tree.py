"""The max-tree of one frame: the components of all its thresholds, nested."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.checks import require_memory
from napari_morphology.core.grid import Grid, index_dtype
from napari_morphology.core.keys import from_keys, lowest_key, to_keys
from napari_morphology.core.progress import portion, report, steps
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels import max_tree as kernels
from napari_morphology.kernels.sorting import rank_sorted, sort_by_digit

# Pixels between two looks at Cancel.
_SLICE = 1 << 21
# Keys that span fewer values than this serve as levels without being sorted.
_DIRECT_LEVELS = 1 << 16
_DIGIT_BITS = 11


class MaxTree:
    """The bright components of a frame of a working dtype, or its dark ones if `dark`.

    A node is a connected component of the pixels at or beyond some value. The root is the whole
    frame, at its minimum (maximum, if `dark`). NaN pixels connect nothing and have no area.

    Attributes
    ----------
    parent, area : array
        For each node, the node around it (for the root, itself) and its number of pixels.
    order : array
        The nodes, each before its parent, so that the root is last.
    """

    def __init__(self, frame: NDArray, connectivity: int, dark: bool = False) -> None:
        self._frame, self._dark, self._grid = frame, dark, Grid(frame.shape)
        dtype = index_dtype(self._grid.size)
        # The nodes' arrays have room for one node for each pixel, but few of them get touched.
        require_memory(4 * self._grid.size * dtype.itemsize, "The max-tree")
        with portion(0, 0.2):
            levels, self._keys = _levels(to_keys(frame, dark), frame.dtype)
        self._state = self._grid.pad(levels, kernels.MARGIN, dtype)
        del levels
        self.parent, self._level, self.area, self.order = self._flood(connectivity)
        if frame.dtype.kind == "f":
            self.area[self.order[-1]] -= np.count_nonzero(np.isnan(frame))

    def _flood(self, connectivity: int) -> NDArray:
        state, count, size = self._state, len(self._keys), self._frame.size
        counts = np.zeros(count + 1, state.dtype)
        kernels.count_levels(state, counts)
        heads = np.repeat((counts.cumsum(dtype=state.dtype) - counts)[:count, None], 2, axis=1)
        words = [-(-count // 64)]
        while words[-1] > 1:
            words.append(-(-words[-1] // 64))
        bits, tiers = np.zeros(sum(words), np.uint64), np.cumsum([0, *words[:-1]])
        queue, path = np.empty(size, state.dtype), np.zeros(count, state.dtype)
        nodes = np.empty((4, size), state.dtype)
        first = self._grid.start
        resume = np.array([first, state[first], 0, 1, 0], np.intp)
        nodes[:, 0] = 0, state[first], 0, 0
        unmet = np.append(np.packbits(state >= 0, bitorder="little"), np.uint8(0))
        unmet[first // 8] ^= 1 << first % 8
        around, wanted = _rows_around(self._frame.ndim, connectivity)
        offsets = self._grid.offsets(around)
        done = 0
        while not kernels.flood(
            state, unmet, offsets, wanted, queue, heads, bits, tiers, path, nodes, resume, _SLICE
        ):
            done += _SLICE
            report(0.2 + 0.8 * done / size)
        return nodes[:, : resume[kernels.OPENED]]

    @cached_property
    def value(self) -> NDArray:
        """Each node's gray value, in the frame's dtype."""
        return from_keys(self._keys[self._level], self._frame.dtype, self._dark)

    def extent(self, axis: int) -> NDArray:
        """How many pixels each node's bounding box measures along an axis."""
        shape = self._grid.shape
        low, high = np.full_like(self.parent, shape[axis]), np.zeros_like(self.parent)
        state = self._state.reshape(math.prod(shape[:axis]), shape[axis], -1)
        kernels.node_spans(state, self.parent, self.order, low, high)
        return high - low + 1

    def paint(self, table: NDArray) -> NDArray:
        """The frame in which each pixel has the table's entry for its smallest node."""
        rows = self._grid.rows()
        bits = np.ascontiguousarray(table).view(f"u{table.itemsize}")
        out = np.empty((len(rows), self._frame.shape[-1]), bits.dtype)
        in_bands(
            lambda a, b: kernels.paint_nodes(self._state, rows[a:b], bits, out[a:b]),
            len(rows),
            10 * out.size,
        )
        return out.view(table.dtype).reshape(self._frame.shape)

    def filter(self, keep: NDArray[np.bool_]) -> NDArray:
        """The frame with each node that is not kept flattened into the nearest one that is."""
        kept = np.empty_like(self.parent)
        kernels.nearest_kept(self.parent, self.order, keep, kept)
        out = self.paint(self.value[kept])
        if out.dtype.kind == "f":
            np.copyto(out, self._frame, where=np.isnan(self._frame))
        return out


def _rows_around(ndim: int, connectivity: int) -> tuple[NDArray, int]:
    """The steps to the rows of three pixels that hold neighbors, and a bit for each neighbor."""
    rows = (np.indices((3,) * ndim).reshape(ndim, -1).T - 1).reshape(-1, 3, ndim)
    rows = rows[np.count_nonzero(rows[:, 1], axis=1) <= connectivity]
    # The stacks give back the last neighbor first, and the pixel's own row is in the cache.
    away = np.abs(rows[:, 1]) @ (2 ** np.arange(ndim)[::-1])
    around = rows[np.argsort(-away, kind="stable")].reshape(-1, ndim)
    changed = np.count_nonzero(around, axis=1)
    return around, sum(1 << k for k, count in enumerate(changed) if 0 < count <= connectivity)


def _levels(keys: NDArray, dtype: np.dtype) -> tuple[NDArray, NDArray]:
    """Small whole numbers in the order of the keys, and the key of each. NaN joins the lowest."""
    if keys.itemsize <= 2:
        return keys, np.arange(int(keys.max()) + 1, dtype=keys.dtype)
    lowest = lowest_key(keys, dtype)
    above = np.maximum(keys, lowest)
    above -= lowest
    span = int(above.max()) + 1
    if span <= _DIRECT_LEVELS:
        return above, lowest + np.arange(span, dtype=keys.dtype)
    ranks, distinct = _ranks(above.reshape(-1))
    return ranks.reshape(keys.shape), lowest + distinct


def _ranks(keys: NDArray) -> tuple[NDArray, NDArray]:
    """Each key's index among the distinct keys, and those. The keys are overwritten."""
    require_memory(keys.size * (keys.itemsize + 8), "Sorting the gray values")
    positions = np.arange(keys.size, dtype=index_dtype(keys.size))
    spare_keys, spare = np.empty_like(keys), np.empty_like(positions)
    used = int(np.bitwise_or.reduce(keys))
    first_bit = (used & -used).bit_length() - 1
    for shift in steps(range(first_bit, used.bit_length(), _DIGIT_BITS)):
        starts = np.zeros(1 << _DIGIT_BITS, np.intp)
        sort_by_digit(keys, positions, spare_keys, spare, np.uint64(shift), starts)
        keys, positions, spare_keys, spare = spare_keys, spare, keys, positions
    count = rank_sorted(keys, positions, spare)
    return spare, keys[:count]

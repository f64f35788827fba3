"""A frame as one padded row, in which each neighbor of a pixel lies at a fixed offset."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


def neighbor_steps(ndim: int, connectivity: int) -> NDArray:
    """The steps from a pixel to its neighbors, one row each, in C order."""
    steps = np.indices((3,) * ndim).reshape(ndim, -1).T - 1
    changed = np.count_nonzero(steps, axis=1)
    return steps[(changed > 0) & (changed <= connectivity)]


def dual_connectivity(connectivity: int, ndim: int) -> int:
    """The background's connectivity, such that it cannot cross the objects' diagonals."""
    return ndim if connectivity == 1 else 1


def rim(shape: Sequence[int], first_axis: int = 0) -> NDArray[np.bool_]:
    """The pixels at either end of an axis, for the axes from `first_axis` on."""
    out = np.ones(shape, bool)
    out[(slice(None),) * first_axis + (slice(1, -1),) * (len(shape) - first_axis)] = False
    return out


def index_dtype(count: int) -> np.dtype:
    """A signed type for counting pixels: 32 bits where they suffice."""
    return np.dtype(np.int32 if count < 2**31 - 2 else np.int64)


class Grid:
    """The layout of a frame with a margin around it, so that kernels need no bounds checks."""

    def __init__(self, shape: Sequence[int], margins: Sequence[int] | None = None) -> None:
        margins = [1] * len(shape) if margins is None else margins
        self.shape = tuple(n + 2 * m for n, m in zip(shape, margins, strict=True))
        self.size = math.prod(self.shape)
        self._inside = tuple(slice(m, m + n) for n, m in zip(shape, margins, strict=True))
        self._strides = np.array([math.prod(self.shape[i + 1 :]) for i in range(len(shape))])
        # All of the frame's pixels lie from `start` up to `size - start`.
        self.start = int(self._strides @ margins)

    def pad(self, frame: NDArray, fill: Any = 0, dtype: DTypeLike | None = None) -> NDArray:
        """A flat, writable copy of the frame, with `fill` in the margin."""
        flat = np.full(self.size, fill, frame.dtype if dtype is None else dtype)
        self.crop(flat)[...] = frame
        return flat

    def crop(self, flat: NDArray) -> NDArray:
        """A view of the frame in a padded array."""
        return flat.reshape(self.shape)[self._inside]

    def offsets(self, steps: NDArray) -> NDArray:
        """The flat offset of each step."""
        return np.ascontiguousarray(steps @ self._strides, np.intp)

    def rows(self) -> NDArray:
        """The flat index of the first pixel of each of the frame's rows."""
        starts = np.arange(0, self.size, self.shape[-1], dtype=np.intp).reshape(self.shape[:-1])
        return np.ravel(starts[self._inside[:-1]]) + self._inside[-1].start

"""Convolution-based interpolation (Ledda §6.1.3): one sparse matrix for each axis."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy import ndimage, sparse

from napari_morphology.core.threads import in_bands
from napari_morphology.interpolation.grid import Shape, positions, rounded

# For each new pixel along an axis: the nearest old one, and the offset from its center.
Positions = tuple[NDArray, NDArray]

_VALUES_AT_ONCE = 2**18


@dataclass(frozen=True)
class Filter:
    """A weight for each distance below `radius`."""

    radius: int
    weight: Callable[[NDArray], NDArray]

    def resize(self, frame: NDArray, shape: Shape, dtype: DTypeLike = np.float64) -> NDArray:
        """Interpolate on the grid of this shape that covers the same area."""
        where = [positions(size, new) for size, new in zip(frame.shape, shape, strict=True)]
        return sample(frame, where, self, dtype)


def _catmull_rom(x: NDArray) -> NDArray:
    return np.where(x < 1, (1.5 * x - 2.5) * x * x + 1, ((2.5 - 0.5 * x) * x - 4) * x + 2)


def _cubic_bspline(x: NDArray) -> NDArray:
    return np.where(x < 1, (0.5 * x - 1) * x * x + 2 / 3, (2 - x) ** 3 / 6)


TRIANGLE = Filter(1, lambda x: 1 - x)
CATMULL_ROM = Filter(2, _catmull_rom)
BSPLINE = Filter(2, _cubic_bspline)


def blackman_harris(x: NDArray) -> NDArray:
    """The four-term window, from its middle at 0 to its end at 1."""
    terms = (0.35875, 0.48829, 0.14128, 0.01168)
    return np.sum([term * np.cos(order * np.pi * x) for order, term in enumerate(terms)], axis=0)


def windowed_sinc(radius: int, window: Callable[[NDArray], NDArray]) -> Filter:
    """Eq. 6.11."""
    # np.sinc is not quite zero at whole numbers.
    return Filter(radius, lambda x: np.where(x % 1, np.sinc(x), x == 0) * window(x / radius))


def _matrix(size: int, where: Positions, kernel: Filter) -> sparse.csr_array:
    """Rows of weights that sum to 1, over an axis that is reflected about its ends."""
    nearest, offsets = where
    taps = np.arange(1 - kernel.radius, kernel.radius + 1) - (offsets < 0)[:, np.newaxis]
    distances = abs(taps - offsets[:, np.newaxis])
    weights = np.where(distances < kernel.radius, kernel.weight(distances), 0)
    weights /= weights.sum(axis=1, keepdims=True)
    columns = (nearest[:, np.newaxis] + taps) % (2 * size)
    columns = np.minimum(columns, 2 * size - 1 - columns)
    rows = np.arange(len(nearest) + 1) * taps.shape[1]
    return sparse.csr_array((weights.ravel(), columns.ravel(), rows), (len(nearest), size))


def _along_rows(frame: NDArray, where: Positions, kernel: Filter, dtype: DTypeLike) -> NDArray:
    values = np.ascontiguousarray(frame, np.float64).reshape(len(frame), -1)
    matrix, nearest = _matrix(len(frame), where, kernel), where[0]
    missing = ~np.isfinite(values)
    known = np.where(missing, 0, values) if missing.any() else values
    absent = None if known is values else missing.astype(np.float64)
    out = np.empty((len(nearest), values.shape[1]), dtype)
    together = max(1, _VALUES_AT_ONCE // values.shape[1])

    def fill(start: int, stop: int) -> None:
        for first in range(start, stop, together):
            rows = slice(first, min(first + together, stop))
            block = matrix[rows] @ known
            if absent is not None:
                # A missing neighbor counts as the nearest pixel, which keeps the weights' sum.
                block += (matrix[rows] @ absent) * known[nearest[rows]]
            out[rows] = rounded(block, dtype)
            if absent is not None:
                np.copyto(out[rows], values[nearest[rows]], where=missing[nearest[rows]])

    in_bands(fill, len(out), 16.0 * kernel.radius * out.size)
    return out.reshape(len(out), *frame.shape[1:])


def sample(
    frame: NDArray, where: Sequence[Positions], kernel: Filter, dtype: DTypeLike = np.float64
) -> NDArray:
    """Interpolate on a grid of positions along the leading axes. NaN and infinities stay put."""
    for axis in reversed(range(len(where))):
        rows = np.moveaxis(frame, axis, 0)
        frame = np.moveaxis(
            _along_rows(rows, where[axis], kernel, np.float64 if axis else dtype), 0, axis
        )
    return frame


def cardinal_spline(values: NDArray, shape: Shape) -> NDArray:
    """Enlarge finite floats by the cubic spline that passes through them (eq. 6.17)."""
    for axis, size in enumerate(values.shape):
        # SciPy starts its recursion inexactly on a short axis, so lengthen that by reflection.
        margin = 2 * size * math.ceil(12 / size) if size < 24 else 0
        widths = [(margin, margin) if each == axis else (0, 0) for each in range(values.ndim)]
        values = ndimage.spline_filter1d(
            np.pad(values, widths, "symmetric"), 3, axis, mode="reflect"
        )
        values = values[(slice(None),) * axis + (slice(margin, margin + size),)]
    return BSPLINE.resize(values, shape)

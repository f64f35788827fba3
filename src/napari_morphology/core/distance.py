"""Exact Euclidean distances in one frame."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import for_kernel, read_only
from napari_morphology.core.progress import steps
from napari_morphology.core.space import ROUNDING
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.distance import BLOCK, transform_axis, transform_rows

_NO_LIMIT = float(np.finfo(np.float64).max)


def squared_radius(radius: float) -> float:
    """The greatest squared distance that lies within a disk or ball of this radius."""
    return min(radius * ROUNDING, 1e150) ** 2


def squared_distance(
    regions: NDArray, spacing: Sequence[float], limit: float = _NO_LIMIT
) -> NDArray[np.float64]:
    """For each nonzero pixel, the squared distance to the nearest pixel of another value.

    `regions` is a bool or integer frame. Zeros get 0. The outside takes no part, so a constant
    frame gets infinity. A result above `limit` is only known to be above it, which saves time.
    """
    return _transform(regions, spacing, limit, spread=False)[0]


def nearest_region(
    regions: NDArray, spacing: Sequence[float], limit: float = _NO_LIMIT
) -> tuple[NDArray[np.float64], NDArray]:
    """The squared distance to the nearest nonzero pixel, and its value, or 0 beyond `limit`."""
    squared, nearest = _transform(regions, spacing, limit, spread=True)
    return squared, nearest.view(regions.dtype)


def _transform(
    regions: NDArray, spacing: Sequence[float], limit: float, spread: bool
) -> tuple[NDArray, NDArray]:
    tags = for_kernel(regions).view(f"u{regions.itemsize}")
    squared = np.empty(tags.shape)
    nearest = tags.copy() if spread else np.empty(0, tags.dtype)
    for axis in steps(range(tags.ndim)[::-1]):
        weight = float(spacing[axis]) ** 2
        if axis == tags.ndim - 1:
            _along_rows(squared, tags, nearest, weight, limit, spread)
        elif tags.shape[axis] > 1:
            source = read_only(nearest) if spread else tags
            _across_rows(squared, source, nearest, axis, weight, limit, spread)
    return squared, nearest


def _along_rows(
    squared: NDArray, tags: NDArray, nearest: NDArray, weight: float, limit: float, spread: bool
) -> None:
    arrays = [array.reshape(-1, tags.shape[-1]) for array in (squared, tags, nearest)]
    in_bands(
        lambda *band: transform_rows(*arrays, weight, limit, spread, *band),
        len(arrays[0]),
        15 * tags.size,
    )


def _across_rows(
    squared: NDArray,
    tags: NDArray,
    nearest: NDArray,
    axis: int,
    weight: float,
    limit: float,
    spread: bool,
) -> None:
    length, width = tags.shape[axis], math.prod(tags.shape[axis + 1 :])
    arrays = [array.reshape(-1, length, width) for array in (squared, tags, nearest)]

    def band(start: int, stop: int) -> None:
        # The odd lengths keep the lines from competing for the same cache sets.
        lines = np.empty((min(BLOCK, width), length + 9))
        line_tags = np.empty((len(lines), 2 * length + 73), tags.dtype)
        hull = np.empty((length + 1, 2))
        transform_axis(*arrays, weight, limit, spread, lines, line_tags, hull, start, stop)

    in_bands(band, len(arrays[0]) * -(-width // BLOCK), 60 * tags.size)

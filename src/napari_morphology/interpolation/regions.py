"""The driver of the methods that only move the borders of masks and labels."""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from napari_morphology.core.arrays import foreground_of
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.threads import in_bands, parallel_map
from napari_morphology.interpolation.corners import enlarge_plane, stages
from napari_morphology.interpolation.grid import (
    Enlargement,
    Shape,
    as_factors,
    keep_missing,
    positions,
    require_whole,
)
from napari_morphology.interpolation.planes import between_planes
from napari_morphology.kernels.enlargement import vote

Background = Literal["zero", "nonzero", "majority"]

# Enlarges one plane of unsigned labels.
PlaneMethod = Callable[[NDArray], NDArray]


def painted(mask: NDArray[np.bool_], frame: NDArray) -> NDArray:
    """An enlarged bool mask with the values of the frame that it came from; it is overwritten."""
    highest, lowest = np.fmax.reduce(frame, axis=None), np.fmin.reduce(frame, axis=None)
    value = highest if highest != 0 else lowest
    if frame.itemsize > 1:
        result = np.zeros(mask.shape, frame.dtype)
        np.copyto(result, value, where=mask)
        return keep_missing(frame, result, infinite=False)
    result = mask.view(frame.dtype)
    return result if value == 1 else np.multiply(result, value, out=result)


def enlarge_regions(job: Enlargement, method: PlaneMethod | None, mask: bool = False) -> NDArray:
    """Enlarge each plane by `method`, and interpolate shapes for the rest of the factor.

    A `mask` reaches the method as 0 and 1, whatever its values.
    """
    shape = job.frame_shape

    def enlarge(frame: NDArray) -> NDArray:
        if mask:
            labels = foreground_of(frame).view(np.uint8)
        else:
            # As bits, NaN and -0.0 would be labels.
            ids = np.where(foreground_of(frame), frame, 0) if frame.dtype.kind == "f" else frame
            labels = ids.view(f"u{frame.itemsize}")
        if method is not None and frame.ndim == 2:
            labels = method(labels)
        elif method is not None and frame.ndim == 3:
            with portion(0, 0.3):
                labels = np.stack(parallel_map(method, list(labels)))
        with portion(0.3, 1):
            for axis in steps(np.flatnonzero(np.less(labels.shape, shape))[::-1].tolist()):
                spacing = np.multiply(job.space.spacing, frame.shape) / labels.shape
                labels = between_planes(labels, axis, shape[axis], spacing.tolist())
        if not labels.flags.writeable:
            labels = labels.copy()
        if mask:
            return painted(labels.view(bool), frame)
        return keep_missing(frame, labels.view(frame.dtype), infinite=False)

    flat = (1 if mask else job.array.itemsize) + 1 + 40 / math.prod(job.factors[-2:])
    return job.run(enlarge, working=flat if len(shape) < 3 else 2 * job.array.itemsize + 1)


def by_corners(
    job: Enlargement, one_pass: bool, cap: int | None, background: Background, multistep: bool
) -> PlaneMethod:
    """mmINTone or mmINT, by the factor that the two axes of a plane have in common."""
    in_plane = job.factors[-2:]
    require_whole(in_plane, "mmINTone" if one_pass else "mmINT", "the smooth or nearest method")

    def method(plane: NDArray) -> NDArray:
        factors = stages(math.gcd(*map(int, in_plane)), multistep)
        mostly_set = background == "majority" and 2 * np.count_nonzero(plane) > plane.size
        return enlarge_plane(
            plane, factors, int(background == "nonzero" or mostly_set), one_pass, cap
        )

    return method


def plane_factor(factor: object, axes: object, planar: bool) -> int | None:
    """The one whole factor of a call that enlarges in planes only, or None for any other call."""
    factors = as_factors(factor)
    if len(factors) == 1 and (np.size(axes) == 3 or not (planar or np.size(axes) == 2)):  # type: ignore[arg-type]
        return None
    local = set(factors[:-2]) <= {1} and len(set(factors[-2:])) == 1 and factors[-1].is_integer()
    return int(factors[-1]) if local else None


def smoothing_radius(sigma: float) -> int:
    """How many source pixels away the Gaussian is cut off."""
    return math.ceil(3 * sigma)


def by_smoothing(job: Enlargement, sigma: float) -> PlaneMethod:
    """Blur each label's replicated mask, and take the label that is strongest."""
    return partial(_smoothed, shape=job.frame_shape[-2:], sigma=sigma)


def _smoothed(plane: NDArray, shape: Shape, sigma: float) -> NDArray:
    out = np.empty(shape, plane.dtype)
    edges, weights, margins = [], [], []
    for size, enlarged in zip(plane.shape, shape, strict=True):
        nearest, offsets = positions(size, enlarged)
        radius = smoothing_radius(sigma) if enlarged > size else 0
        sides = np.arange(-radius - 0.5, radius + 1) - offsets[:, np.newaxis]
        weights.append(np.diff(ndtr(sides / sigma)))
        edges.append(np.searchsorted(nearest, np.arange(size + 1)))
        margins.append((radius, radius))
    padded = np.pad(np.ascontiguousarray(plane), margins, "edge")
    band = partial(vote, padded, tuple(edges), tuple(weights), out)
    in_bands(band, len(plane), 200 * out.size)
    return out

"""What the filters that compute in floats share: their driver, and passes along one axis.

Inside the driver a frame is a float64 array that may be overwritten, with NaN where it has no
finite value. Nothing lies outside it: other borders have been added to it already.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from napari_morphology.core.arrays import saturate, working_dtype
from napari_morphology.core.borders import crop, extend
from napari_morphology.core.checks import real_number, require_memory
from napari_morphology.core.frames import map_frames
from napari_morphology.core.options import BorderOptions
from napari_morphology.core.progress import steps
from napari_morphology.core.space import Space
from napari_morphology.core.threads import in_bands
from napari_morphology.preprocessing.values import float_dtype, with_padded_rows

_ROUNDING = 2e-14
_PIXELS_AT_ONCE = 2**15
_NO_BORDER = 'Use border="ignore".'


def map_floats(
    function: Callable[[NDArray], NDArray],
    array: NDArray,
    space: Space,
    options: BorderOptions,
    reach: Sequence[int],
    buffers: float = 4,
) -> NDArray:
    """Filter each frame as float64, of which `function` holds about `buffers` arrays at a time."""
    border, dtype = options["border"], float_dtype(array.dtype)
    cval = real_number("cval", options["cval"]) if border == "constant" else 0
    margins = margins_of(reach, options)

    def run(frame: NDArray) -> NDArray:
        absent = ~np.isfinite(frame) if frame.dtype.kind == "f" else np.False_
        values = np.where(absent, np.nan, frame) if absent.any() else frame
        if any(margins):
            # The image's own dtype is quicker to extend, but may not hold `cval`.
            values = values.astype(np.float64, copy=False) if cval else values
            values = extend(values, margins, border, cval)
            require_memory(8 * buffers * values.size, "Extending the border", _NO_BORDER)
        values = with_padded_rows(values, np.float64)[..., : values.shape[-1]]
        with np.errstate(all="ignore"):
            result = np.ascontiguousarray(saturate(crop(function(values), margins), dtype))
        if absent.any():
            result[absent] = frame[absent]
        return result

    copies = 8 * buffers / working_dtype(array.dtype).itemsize
    return map_frames(run, array, space=space, dtype=dtype, copies=copies)


def margins_of(reach: Sequence[int], options: BorderOptions) -> Sequence[int]:
    """How many pixels the driver adds on both sides of each axis."""
    return [0] * len(reach) if options["border"] == "ignore" else reach


@dataclass(frozen=True)
class LineFilter:
    """A linear filter along the last axis. It sees zeros outside, and may overwrite its input.

    `cost` counts its multiplications for each pixel, and `padding` the pixels it adds to a line.
    """

    apply: Callable[[NDArray], NDArray]
    cost: float = 10
    padding: int = 0


def weighted(weights: NDArray, length: int) -> LineFilter:
    """Convolution of lines of this length with weights whose center is at `len(weights) // 2`."""
    near = central_part(weights, [length])

    def apply(lines: NDArray) -> NDArray:
        return ndimage.convolve1d(lines, near, output=lines, mode="constant")

    return LineFilter(apply, len(near))


def central_part(kernel: NDArray, shape: Sequence[int]) -> NDArray:
    """The part of a kernel that can meet a frame of this shape, with the same center."""
    centers = [length // 2 for length in kernel.shape]
    return kernel[
        tuple(slice(max(c - n + 1, 0), c + n) for c, n in zip(centers, shape, strict=True))
    ]


def filter_along(line: LineFilter, values: NDArray, axis: int) -> None:
    """Filter every line along an axis, in place."""
    lines = np.atleast_2d(np.moveaxis(values, axis, -1))
    lines = np.moveaxis(lines, int(np.argmax(lines.shape[:-1])), 0)

    def band(start: int, stop: int) -> None:
        with np.errstate(all="ignore"):
            lines[start:stop] = line.apply(lines[start:stop])

    pixels = math.prod(lines.shape[:-1]) * (lines.shape[-1] + line.padding)
    in_bands(band, len(lines), pixels * (60 + 4 * line.cost))


def filter_separably(values: NDArray, lines: Sequence[LineFilter | None]) -> NDArray:
    """Apply one filter along each axis, or none, in place."""
    for axis, line in steps(list(enumerate(lines))):
        if line is not None:
            filter_along(line, values, axis)
    return values


def average(values: NDArray, lines: Sequence[LineFilter | None], narrowed: bool = False) -> NDArray:
    """The separable weighted mean of the pixels that are present, in place. NaN stays NaN.

    Even the rounding of a pixel depends on its window only, so a tile gives what its image does.
    `narrowed` says that the values fit float32 and go back to it, which hides that rounding.
    """
    missing, before = np.isnan(values), values if narrowed else values.copy()
    lowest, highest = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
    if missing.any():
        values[missing] = 0
        coverage, full = (~missing).astype(np.float64), np.ones(values.shape)
        for array in steps([values, coverage, full]):
            filter_separably(array, lines)
        coverage[missing] = np.nan
        values *= np.divide(full, coverage, out=full)
    else:
        filter_separably(values, lines)
    weight_sums = [
        line.apply(np.ones(values.shape[axis])).reshape(-1, *[1] * (values.ndim - 1 - axis))
        for axis, line in enumerate(lines)
        if line is not None
    ]

    def finish(new: NDArray, old: NDArray, *divisors: NDArray) -> None:
        for divisor in divisors:
            new /= divisor
        # Rounding must not roughen a constant region, nor take a black background below zero.
        if not narrowed:
            np.copyto(new, old, where=np.abs(new - old) <= _ROUNDING * np.abs(old))
        np.clip(new, lowest, highest, out=new)

    arrays = [values, before, *(np.broadcast_to(sums, values.shape) for sums in weight_sums)]
    rows = max(1, _PIXELS_AT_ONCE * len(values) // values.size)

    def band(first: int, stop: int) -> None:
        with np.errstate(all="ignore"):
            for start in range(first * rows, stop * rows, rows):
                finish(*(array[start : start + rows] for array in arrays))

    in_bands(band, -(-len(values) // rows), 4 * values.nbytes)
    return values

"""How far a result is from a reference image."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.palette import find_colors
from napari_morphology.color.pixels import ChannelAxis, Sample, as_real, white_level
from napari_morphology.core.arrays import as_array, require_same_shape

__all__ = ["count_false_colors", "nmse", "psnr"]


def _sums(reference: NDArray, image: NDArray) -> tuple[float, float, int]:
    """The sums of squared errors and of squared references, and how many values neither misses."""
    require_same_shape(reference=reference, image=image)
    error, energy, count = 0.0, 0.0, 0
    blocks = np.nditer([reference, image], ("external_loop", "buffered", "zerosize_ok"), order="C")
    for expected, found in blocks:
        known = (expected == expected) & (found == found)
        expected, found = as_real(expected[known]), as_real(found[known])
        error += float(np.square(expected - found).sum())
        energy += float(np.square(expected).sum())
        count += len(expected)
    return error, energy, count


def nmse(reference: ArrayLike, image: ArrayLike) -> float:
    """The normalized mean squared error, in percent. Lower is better.

    `100 · Σ (reference − image)² / Σ reference²` (Yeh 4.31), over the values that are not NaN.

    Parameters
    ----------
    reference : array
        The clean image.
    image : array
        The image to judge, of the same shape.

    Returns
    -------
    float
        0 for equal images, and NaN if there is nothing to compare.
    """
    error, energy, count = _sums(as_array(reference, "reference"), as_array(image))
    if not error:
        return 0.0 if count else math.nan
    return 100 * error / energy if energy else math.inf


def psnr(reference: ArrayLike, image: ArrayLike, *, max_value: float | None = None) -> float:
    """The peak signal-to-noise ratio, in decibels. Higher is better.

    `10 · log₁₀(max_value² / mean squared error)` (Yeh 4.32), over the values that are not NaN.

    Parameters
    ----------
    reference : array
        The clean image.
    image : array
        The image to judge, of the same shape.
    max_value : float, optional
        The white level. By default it is 255 for a uint8 reference, the smallest 2ⁿ − 1 that holds
        other integers, and 1 or the maximum for floats.

    Returns
    -------
    float
        Infinite for equal images, and NaN if there is nothing to compare.
    """
    clean = as_array(reference, "reference")
    white = white_level(clean, max_value)
    error, _, count = _sums(clean, as_array(image))
    if not error:
        return math.inf if count else math.nan
    return 20 * math.log10(white) - 10 * math.log10(error / count)


def count_false_colors(
    reference: ArrayLike, image: ArrayLike, *, channel_axis: ChannelAxis = "last"
) -> int:
    """How many distinct colors of an image occur nowhere in the reference (Ledda §3.2.1).

    Parameters
    ----------
    reference : array
        The original image.
    image : array
        The image to judge, with the same channels. Pixels with NaN are left out.
    channel_axis : int or None
        By default the last axis, unless the image is a single plane, which is gray.

    Returns
    -------
    int
    """
    before = Sample.of(as_array(reference, "reference"), channel_axis)
    after = Sample.of(as_array(image), channel_axis)
    if before.channels != after.channels:
        raise ValueError(
            f"image has {after.channels} channels and reference has {before.channels}; "
            "they must be the same."
        )
    found = after.histogram()[0]
    return int(np.count_nonzero(find_colors(found, before.histogram()[0]) < 0))

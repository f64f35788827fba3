"""Smoothing that follows the local variance, and so spares edges."""

import itertools
from collections.abc import Sequence
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array
from napari_morphology.core.borders import crop
from napari_morphology.core.catalog import Family, operation
from napari_morphology.core.options import space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.progress import steps
from napari_morphology.core.shapes import half_widths
from napari_morphology.preprocessing.linear import (
    filter_separably,
    map_floats,
    margins_of,
    weighted,
)
from napari_morphology.preprocessing.windows import Radius, WindowOptions, radius_reach


@operation(
    "Kuwahara filter",
    Family.PREPROCESSING,
    reach=radius_reach,
    gives=Kind.GRAY,
    keywords=["edge-preserving", "smooth", "denoise"],
)
def kuwahara_filter(image: Image, radius: Radius, **options: Unpack[WindowOptions]) -> NDArray:
    """Smooth without blurring edges: each pixel takes the mean of the calmest corner around it.

    The window's four quadrants, or eight octants, all hold the center pixel, and the one with the
    smallest sample variance wins (Young et al. §9.4.2, where the radius is 2L). Among equals, the
    mean nearest to the pixel's value wins, and then the lower one.

    Parameters
    ----------
    image : array
        A gray image.
    radius : float
        How far the square or cubic window extends from its center.

    Returns
    -------
    array of float
        Of the image's shape.
    """
    array = as_array(image)
    space = space_of(array, options)
    halves = half_widths(radius, space.spacing)
    offsets = [np.arange(-half, half + 1) for half in halves]
    sides = [[line <= 0, line >= 0] if len(line) > 1 else [line == 0] for line in offsets]

    def smooth(values: NDArray) -> NDArray:
        best, least = values.copy(), np.full(values.shape, np.inf)
        for region in steps(list(itertools.product(*sides))):
            count, mean, scatter = _moments(values, region)
            variance = scatter / (count * (count - 1))
            distance, nearest = np.abs(mean - values), np.abs(best - values)
            closer = (distance < nearest) | ((distance == nearest) & (mean < best))
            wins = (count > 1) & ((variance < least) | ((variance == least) & closer))
            np.copyto(best, mean, where=wins)
            np.copyto(least, variance, where=wins)
        return best

    return map_floats(smooth, array, space, options, halves, buffers=14)


@operation(
    "Wiener filter",
    Family.PREPROCESSING,
    reach=lambda arguments: None if arguments["noise"] is None else radius_reach(arguments),
    gives=Kind.GRAY,
    keywords=["adaptive", "edge-preserving", "smooth", "denoise", "Gaussian noise"],
)
def wiener_filter(
    image: Image,
    radius: Radius,
    *,
    noise: Annotated[float | None, Setting(minimum=0)] = None,
    **options: Unpack[WindowOptions],
) -> NDArray:
    """Smooth where the image varies no more than its noise does, and leave details alone.

    `m + (f − m) · max(v − noise², 0) / v`, with the window's mean `m` and variance `v`. This is
    the locally adaptive filter of `scipy.signal.wiener`, not a deconvolution.

    Parameters
    ----------
    image : array
        A gray image.
    radius : float
        How far the square or cubic window extends from its center.
    noise : float, optional
        The standard deviation of the noise, in gray values. By default it is estimated for each
        frame, as the root of the mean local variance.

    Returns
    -------
    array of float
        Of the image's shape.
    """
    array = as_array(image)
    space = space_of(array, options)
    halves = half_widths(radius, space.spacing)

    def smooth(values: NDArray) -> NDArray:
        count, mean, scatter = _moments(values, [np.ones(2 * half + 1) for half in halves])
        variance = np.where(np.isnan(values), np.nan, scatter / count**2)
        if noise is None:
            inside = crop(variance, margins_of(halves, options))
            power = np.nansum(inside) / np.count_nonzero(~np.isnan(inside))
        else:
            power = np.float64(noise) ** 2
        return mean + (values - mean) * np.where(variance > power, 1 - power / variance, 0)

    return map_floats(smooth, array, space, options, halves, buffers=9)


def _moments(values: NDArray, region: Sequence[NDArray]) -> tuple[NDArray, NDArray, NDArray]:
    """The count n, the mean, and n² times the variance of the present pixels in a box.

    The box is given by a line of ones and zeros for each axis. For whole numbers of up to 16 bits
    the last result is exact, so equal variances compare as equal.
    """
    lines = [weighted(line.astype(float), n) for line, n in zip(region, values.shape, strict=True)]
    present = ~np.isnan(values)
    lowest, highest = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
    # Squares of values far from 0 would lose the small differences between them.
    offset = lowest if highest - lowest < abs(lowest) / 1000 else 0
    shifted = np.where(present, values - offset, 0)
    powers = [present.astype(np.float64), shifted, shifted**2]
    count, total, squares = [filter_separably(power, lines) for power in steps(powers)]
    return count, total / count + offset, np.maximum(count * squares - total**2, 0)

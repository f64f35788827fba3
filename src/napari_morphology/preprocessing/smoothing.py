"""Smoothing by weighted means and by order statistics."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array, as_pixel_value, working_dtype
from napari_morphology.core.borders import with_border
from napari_morphology.core.catalog import Family, element_reach, operation
from napari_morphology.core.checks import require_memory
from napari_morphology.core.element import ElementLike, as_element, require_flat
from napari_morphology.core.frames import map_frames
from napari_morphology.core.options import BorderOptions, space_of
from napari_morphology.core.parameters import ElementSetting, Image, Kind, Setting
from napari_morphology.core.shapes import half_widths, round_element
from napari_morphology.preprocessing.convolution import convolve_present
from napari_morphology.preprocessing.gaussians import (
    GaussianMethod,
    blur,
    gaussian_reach,
    pixel_sigmas,
)
from napari_morphology.preprocessing.linear import average, map_floats, weighted
from napari_morphology.preprocessing.ranks import local_percentile
from napari_morphology.preprocessing.values import float_dtype
from napari_morphology.preprocessing.windows import (
    Radius,
    Sigma,
    WindowOptions,
    radius_reach,
    reach_along_axes,
)


def _gaussian_filter_reach(arguments: Mapping[str, Any]) -> list[int] | int | None:
    sigma, method = arguments["sigma"], arguments["method"]
    if method in ("fourier", "recursive"):
        return None
    return reach_along_axes(
        arguments, lambda spacing: [gaussian_reach(s, method) for s in pixel_sigmas(sigma, spacing)]
    )


@operation(
    "Gaussian blur",
    Family.PREPROCESSING,
    reach=_gaussian_filter_reach,
    gives=Kind.GRAY,
    keywords=["smooth", "denoise", "low-pass", "recursive", "Fourier"],
)
def gaussian_filter(
    image: Image,
    sigma: Sigma,
    *,
    method: GaussianMethod = "sampled",
    **options: Unpack[WindowOptions],
) -> NDArray:
    """Blur the image evenly in all directions, to reduce noise.

    The four methods are those of Young et al. §9.4.1. "sampled" cuts the kernel at 4σ.
    "repeated-uniform" is three passes of a box, whose end weights make the variance exactly σ².
    "fourier" multiplies the spectrum by a Gaussian, and rings when σ is under a pixel. "recursive"
    (eqs. 97–101) is within a few percent of the peak for σ from 0.5 to 100 pixels; along an axis
    where σ is outside that range, the sampled kernel serves instead.

    Parameters
    ----------
    image : array
        A gray image.
    sigma : float
        The standard deviation of the blur. Details smaller than about twice this disappear.
    method : {"sampled", "repeated-uniform", "fourier", "recursive"}
        "sampled" suits most uses. The others take about the same time for any sigma.

    Returns
    -------
    array of float
        Of the image's shape.
    """
    array = as_array(image)
    space = space_of(array, options)
    sigmas = pixel_sigmas(sigma, space.spacing)
    reach = [gaussian_reach(each, method) for each in sigmas]
    narrowed = float_dtype(array.dtype) == np.float32
    smooth = partial(blur, sigmas=sigmas, method=method, narrowed=narrowed)
    return map_floats(smooth, array, space, options, reach, buffers=3)


@operation(
    "Mean filter",
    Family.PREPROCESSING,
    reach=radius_reach,
    gives=Kind.GRAY,
    keywords=["uniform", "triangular", "box blur", "average", "smooth", "pillbox", "cone"],
)
def mean_filter(
    image: Image,
    radius: Radius,
    *,
    shape: Literal["square", "round"] = "square",
    weights: Literal["uniform", "triangular"] = "uniform",
    **options: Unpack[WindowOptions],
) -> NDArray:
    """Replace each pixel by the mean of its neighborhood.

    These are the kernels of Young et al., figs. 26 and 27. The round triangular one is the disk or
    ball of half the radius convolved with itself, so it needs a radius of two pixels to act.

    Parameters
    ----------
    image : array
        A gray image.
    radius : float
        How far the neighborhood extends from its center.
    shape : {"square", "round"}
        A square or cube, or else a disk or ball.
    weights : {"uniform", "triangular"}
        Whether all neighbors count alike, or nearer ones count more.

    Returns
    -------
    array of float
        Of the image's shape.
    """
    array = as_array(image)
    space = space_of(array, options)
    halves = half_widths(radius, space.spacing)
    if shape == "square":
        profiles = [half + 1.0 - np.abs(np.arange(-half, half + 1)) for half in halves]
        if weights == "uniform":
            profiles = [np.ones_like(profile) for profile in profiles]

        def smooth(values: NDArray) -> NDArray:
            lines = list(map(weighted, profiles, values.shape))
            return average(values, lines, narrowed=float_dtype(array.dtype) == np.float32)

        return map_floats(smooth, array, space, options, halves, buffers=3)
    kernel = _round_kernel(radius, space.spacing, weights)
    return map_floats(
        lambda values: convolve_present(values, kernel) / kernel.sum(),
        array,
        space,
        options,
        halves,
        buffers=7,
    )


def _round_kernel(radius: float, spacing: Sequence[float], weights: str) -> NDArray:
    size = math.prod(2 * half + 1 for half in half_widths(radius, spacing))
    require_memory(
        (16 if weights == "uniform" else 96) * size, "The kernel", "Use a smaller radius."
    )
    if weights == "uniform":
        return round_element(radius, spacing).mask.astype(np.float64)
    # Importing scipy.signal takes long, and few calls need it.
    from scipy.signal import fftconvolve

    half = round_element(radius / 2, spacing).mask.astype(np.float64)
    return np.rint(np.abs(fftconvolve(half, half)))


@operation(
    "Median or percentile filter",
    Family.PREPROCESSING,
    reach=element_reach(1),
    keywords=[
        "remove noise",
        "despeckle",
        "salt and pepper",
        "hot pixels",
        "rank filter",
        "denoise",
        "smooth",
    ],
)
def median_filter(
    image: Image,
    element: Annotated[ElementLike, ElementSetting(radius=2)],
    *,
    percentile: Annotated[float, Setting(minimum=0, maximum=100)] = 50,
    **options: Unpack[BorderOptions],
) -> NDArray:
    """Replace each pixel by the middle value of its neighborhood: specks go, edges stay sharp.

    Of the n sorted values under the element it takes number `⌊n · percentile / 100⌋`, counted
    from 0, as SciPy does. So the result is always one of the image's values (Young et al. §9.4.2).

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The neighborhood.
    percentile : float
        50 is the median, 0 the minimum and 100 the maximum.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    array, window = as_array(image), require_flat(as_element(element))
    border = options["border"]
    cval = as_pixel_value("cval", options["cval"], array.dtype) if border == "constant" else 0

    def pick(frame: NDArray) -> NDArray:
        return local_percentile(frame, window, percentile)

    return map_frames(
        lambda frame: with_border(pick, frame, window.reach, border, cval),
        array,
        space=space_of(array, options, window.ndim),
        copies=48 / working_dtype(array.dtype).itemsize,
    )

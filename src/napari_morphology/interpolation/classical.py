"""The classical interpolators, which Ledda compares mmINT with (§6.1, table 6.3)."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.options import FrameOptions
from napari_morphology.core.parameters import AnyImage, Image, Setting
from napari_morphology.core.progress import steps
from napari_morphology.interpolation import adaptive, resampling
from napari_morphology.interpolation.blending import BlendOptions, blend_reach, enlarge_blending
from napari_morphology.interpolation.corners import stages
from napari_morphology.interpolation.grid import (
    Factor,
    WholeFactor,
    keep_missing,
    local_reach,
    one_whole_factor,
    only_for,
    plan,
    replicate,
    require_plane,
)

Lobes = Annotated[int, only_for("sinc", "lanczos", "blackman-harris", minimum=1, maximum=16)]

LOBES = 3


def _convolve(
    image: ArrayLike, factor: Any, kernel: resampling.Filter, options: BlendOptions
) -> NDArray:
    return enlarge_blending(plan(as_array(image), factor, options), kernel.resize, options)


def _bspline_reach(arguments: Mapping[str, Any]) -> Any:
    return None if arguments["cardinal"] else blend_reach(2)(arguments)


@operation(
    "Nearest neighbor",
    Family.INTERPOLATION,
    reach=lambda arguments: local_reach(arguments["factor"], 0),
    keywords=["pixel replication", "repeat", "unbin", "resize"],
)
def upscale_nearest(image: AnyImage, factor: Factor, **options: Unpack[FrameOptions]) -> NDArray:
    """Enlarge by repeating each pixel: no new values, but blocky edges.

    Each new pixel takes the value of the source pixel that its center lies in (Ledda §6.1.3.1).

    Parameters
    ----------
    image : array
        Any image, mask or labels.
    factor : float or tuple
        How many times larger, along all axes or along each.

    Returns
    -------
    array
        Of the image's dtype, with every bit kept.
    """
    job = plan(as_array(image), factor, options)
    shape = job.frame_shape
    return job.run(
        lambda frame: replicate(frame, shape), working=job.array.itemsize / job.factors[0]
    )


@operation(
    "Bilinear",
    Family.INTERPOLATION,
    reach=blend_reach(1),
    keywords=["linear", "trilinear", "zoom", "resize"],
)
def upscale_bilinear(image: Image, factor: Factor, **options: Unpack[BlendOptions]) -> NDArray:
    """Enlarge by straight ramps between the pixels: a little blurred, but never out of range.

    The kernel is the triangle `1 − |x|` (Ledda §6.1.3.2).

    Parameters
    ----------
    image : array
        A mask, a gray image or a color image.
    factor : float or tuple
        How many times larger, along all axes or along each.

    Returns
    -------
    array
        Of the image's dtype, rounded and clipped to it. A mask gives a mask.
    """
    return _convolve(image, factor, resampling.TRIANGLE, options)


@operation(
    "Bicubic",
    Family.INTERPOLATION,
    reach=blend_reach(2),
    keywords=["Catmull-Rom", "cubic", "zoom", "resize"],
)
def upscale_bicubic(image: Image, factor: Factor, **options: Unpack[BlendOptions]) -> NDArray:
    """Enlarge by smooth curves through the pixels, which is the usual choice for gray images.

    The kernel is Catmull and Rom's cubic, which is Keys's with a = −½. It overshoots a little at
    sharp edges.

    Parameters
    ----------
    image : array
        A mask, a gray image or a color image.
    factor : float or tuple
        How many times larger, along all axes or along each.

    Returns
    -------
    array
        Of the image's dtype, rounded and clipped to it. A mask gives a mask.
    """
    return _convolve(image, factor, resampling.CATMULL_ROM, options)


@operation(
    "B-spline",
    Family.INTERPOLATION,
    reach=_bspline_reach,
    keywords=["cubic spline", "cardinal", "zoom", "resize"],
)
def upscale_bspline(
    image: Image, factor: Factor, *, cardinal: bool = True, **options: Unpack[BlendOptions]
) -> NDArray:
    """Enlarge by a cubic spline, which either passes through the pixels or smooths them.

    The kernel is the B-spline β³, after SciPy's recursive prefilter if it is cardinal (Ledda
    §6.1.3.4). The prefilter looks at the whole frame.

    Parameters
    ----------
    image : array
        A mask, a gray image or a color image.
    factor : float or tuple
        How many times larger, along all axes or along each.
    cardinal : bool
        Pass through the pixel values. Otherwise the spline approximates them, and blurs.

    Returns
    -------
    array
        Of the image's dtype, rounded and clipped to it. A mask gives a mask.
    """
    if not cardinal:
        return _convolve(image, factor, resampling.BSPLINE, options)
    blend = partial(adaptive.in_unit_range, resampling.cardinal_spline)
    return enlarge_blending(plan(as_array(image), factor, options), blend, options, working=12)


@operation(
    "Truncated sinc",
    Family.INTERPOLATION,
    reach=blend_reach("lobes"),
    keywords=["ideal", "ringing", "resize"],
)
def upscale_sinc(
    image: Image, factor: Factor, *, lobes: Lobes = LOBES, **options: Unpack[BlendOptions]
) -> NDArray:
    """Enlarge by the ideal interpolator, cut off short: sharp, but with ripples along edges.

    The kernel is `sinc(x)` for |x| < `lobes`, scaled so that the weights sum to 1 (Ledda eq. 6.11).

    Parameters
    ----------
    image : array
        A mask, a gray image or a color image.
    factor : float or tuple
        How many times larger, along all axes or along each.
    lobes : int
        How many pixels the kernel reaches to each side.

    Returns
    -------
    array
        Of the image's dtype, rounded and clipped to it. A mask gives a mask.
    """
    return _convolve(image, factor, resampling.windowed_sinc(lobes, np.ones_like), options)


@operation(
    "Lanczos",
    Family.INTERPOLATION,
    reach=blend_reach("lobes"),
    keywords=["windowed sinc", "sharp", "resize"],
)
def upscale_lanczos(
    image: Image, factor: Factor, *, lobes: Lobes = LOBES, **options: Unpack[BlendOptions]
) -> NDArray:
    """Enlarge with more sharpness than bicubic, and with faint ripples along edges.

    The kernel is `sinc(x)·sinc(x / lobes)`, scaled so that the weights sum to 1.

    Parameters
    ----------
    image : array
        A mask, a gray image or a color image.
    factor : float or tuple
        How many times larger, along all axes or along each.
    lobes : int
        How many pixels the kernel reaches to each side.

    Returns
    -------
    array
        Of the image's dtype, rounded and clipped to it. A mask gives a mask.
    """
    return _convolve(image, factor, resampling.windowed_sinc(lobes, np.sinc), options)


@operation(
    "Blackman-Harris",
    Family.INTERPOLATION,
    reach=blend_reach("lobes"),
    keywords=["windowed sinc", "resize"],
)
def upscale_blackman_harris(
    image: Image, factor: Factor, *, lobes: Lobes = LOBES, **options: Unpack[BlendOptions]
) -> NDArray:
    """Enlarge by a gently tapered sinc, with almost no ripples along edges.

    The kernel is `sinc(x)` under the four-term Blackman-Harris window, scaled so that the weights
    sum to 1 (Ledda §6.1.3.3).

    Parameters
    ----------
    image : array
        A mask, a gray image or a color image.
    factor : float or tuple
        How many times larger, along all axes or along each.
    lobes : int
        How many pixels the kernel reaches to each side.

    Returns
    -------
    array
        Of the image's dtype, rounded and clipped to it. A mask gives a mask.
    """
    kernel = resampling.windowed_sinc(lobes, resampling.blackman_harris)
    return _convolve(image, factor, kernel, options)


@operation(
    "Isophote smoothing",
    Family.INTERPOLATION,
    reach=whole_frame,
    ndim=2,
    keywords=["level curves", "curvature flow", "remove jaggies"],
)
def upscale_isophote(
    image: Image,
    factor: Factor,
    *,
    iterations: Annotated[int, Setting(minimum=1, maximum=1000, advanced=True)] = 6,
    **options: Unpack[BlendOptions],
) -> NDArray:
    """Enlarge, and then straighten the lines of equal brightness, which removes staircases.

    A cardinal spline is moved by `I_t = (Ix²·Iyy − 2·Ix·Iy·Ixy + Iy²·Ixx) / |∇I|²` (Ledda §6.1.4.2,
    after Morse and Schwartzwald). After each iteration, the difference from the source's values
    is added back. Beyond a factor of 4, the rest of the enlargement is bicubic.

    Parameters
    ----------
    image : array
        A mask, a gray image or a color image.
    factor : float or tuple
        How many times larger, along both axes of a plane or along each.
    iterations : int
        More give straighter edges, and take longer.

    Returns
    -------
    array
        Of the image's dtype, rounded and clipped to it. A mask gives a mask.
    """
    job = plan(as_array(image), factor, options, planar=True)
    require_plane(job, "Isophote smoothing")
    flow = partial(adaptive.smooth_isophotes, iterations=iterations)
    blend = partial(adaptive.in_unit_range, flow)
    squareness = min(max(job.factors), adaptive.FINEST_FLOW) ** 2 / (
        job.factors[0] * job.factors[1]
    )
    return enlarge_blending(job, blend, options, working=8 + 24 * squareness)


@operation(
    "Edge-directed (NEDI)",
    Family.INTERPOLATION,
    reach=whole_frame,
    ndim=2,
    keywords=["new edge-directed interpolation", "covariance"],
)
def upscale_nedi(image: Image, factor: Factor, **options: Unpack[BlendOptions]) -> NDArray:
    """Enlarge along the edges rather than across them. Fine texture can come out streaky.

    Li and Orchard's method doubles the image: a new pixel is a weighted sum of four neighbors, with
    the weights that best predict the 6×6 known pixels around it. We keep it within the range of
    those neighbors. The image is doubled until it is large enough, and then sampled bicubically,
    which also removes the method's shift.

    Parameters
    ----------
    image : array
        A mask, a gray image or a color image.
    factor : float or tuple
        How many times larger, along both axes of a plane or along each.

    Returns
    -------
    array
        Of the image's dtype, rounded and clipped to it. A mask gives a mask.
    """
    job = plan(as_array(image), factor, options, planar=True)
    require_plane(job, "NEDI")
    doubled = 4 ** np.ceil(np.log2(max(job.factors))) / (job.factors[0] * job.factors[1])
    blend = partial(adaptive.in_unit_range, adaptive.edge_directed)
    return enlarge_blending(job, blend, options, working=8 + 24 * doubled)


@operation(
    "Scale2x",
    Family.INTERPOLATION,
    reach=lambda arguments: 1 if np.max(arguments["factor"]) < 4 else 2,
    ndim=2,
    keywords=["pixel art", "EPX", "Scale3x"],
)
def upscale_scale2x(
    image: AnyImage, factor: WholeFactor, **options: Unpack[FrameOptions]
) -> NDArray:
    """Enlarge pixel art: a corner takes the color of two equal neighbors. No value is new.

    Mazzoleni's Scale2x and Scale3x are applied in turn. They round off true corners too.

    Parameters
    ----------
    image : array
        Any image, mask or labels.
    factor : int
        How many times larger: a product of twos and threes, such as 2, 3, 4 or 6.

    Returns
    -------
    array
        Of the image's dtype.
    """
    job = plan(as_array(image), factor, options, planar=True)
    whole = one_whole_factor(job, "Scale2x")
    if 6**64 % whole:
        raise ValueError(f"factor must be a product of twos and threes for Scale2x, not {whole}.")

    def enlarge(frame: NDArray) -> NDArray:
        source = result = frame.reshape(*frame.shape[:2], -1)
        for stage in steps(stages(whole, multistep=True)):
            result = adaptive.scale_nx(result, stage)
        if whole > 1:
            keep_missing(source, result)
        return result.reshape(result.shape[:2] + frame.shape[2:])

    return job.run(enlarge, working=job.array.itemsize + 1, vector=True)

"""Operations that are driven by the histogram."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.options import AlphaOptions, channel_axis_of
from napari_morphology.core.arrays import as_array, for_kernel, saturate
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.frames import map_frames
from napari_morphology.core.options import FrameOptions, SpacingOptions, space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.progress import portion
from napari_morphology.core.shapes import square_element
from napari_morphology.core.space import Space
from napari_morphology.preprocessing.gray import to_gray
from napari_morphology.preprocessing.opacity import colors_of, with_opacity
from napari_morphology.preprocessing.ranks import local_share, rank_pixels
from napari_morphology.preprocessing.values import map_pixels, relative_values
from napari_morphology.preprocessing.white import WhiteLevel, white_level_of
from napari_morphology.preprocessing.windows import radius_reach

__all__ = ["otsu_threshold"]


class _EqualizationOptions(SpacingOptions, AlphaOptions, total=False):
    pass


@operation(
    "Stretch contrast",
    Family.PREPROCESSING,
    reach=whole_frame,
    gives=Kind.GRAY,
    keywords=["normalize", "enhance contrast", "rescale intensity", "auto levels", "histogram"],
)
def stretch_contrast(
    image: Image,
    low: Annotated[float, Setting("Low percentile", 0, 100)] = 1,
    high: Annotated[float, Setting("High percentile", 0, 100)] = 99,
    *,
    max_value: WhiteLevel = None,
    **options: Unpack[AlphaOptions],
) -> NDArray:
    """Spread the gray values from black to white, letting a few extreme pixels saturate.

    `max_value · (f − p_low) / (p_high − p_low)`, clipped (Young et al., eqs. 77 and 78). Each frame
    and channel has its own percentiles. Where the two are equal, as in a nearly empty image, the
    minimum and maximum serve instead. A constant frame becomes black.

    Parameters
    ----------
    image : array
        A gray image.
    low : float
        The percentage of pixels that become black. 0 stretches from the minimum.
    high : float
        The percentile that becomes white. 100 stretches to the maximum.
    max_value : float, optional
        The gray value of white in the result. By default, the image's white level.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    require_rising(low, high)
    array = as_array(image)
    white = white_level_of(colors_of(array, options), max_value)

    def stretch(frame: NDArray) -> NDArray:
        return saturate(stretched(frame, low, high) * white, array.dtype)

    copies = 32 / array.itemsize
    result = map_frames(stretch, array, space=space_of(array, options), copies=copies)
    return with_opacity(result, array, options)


def require_rising(low: float, high: float) -> None:
    """Refuse percentiles that leave nothing to stretch."""
    if low >= high:
        raise ValueError(f"low must be less than high, but they are {low} and {high}.")


def stretched(frame: NDArray, low: float, high: float) -> NDArray:
    """The frame from 0 to 1 between two percentiles of its finite values."""
    # Halved, so that the difference of two floats cannot overflow.
    values = relative_values(frame) / 2
    finite = values[np.isfinite(values)]
    black, white = (
        np.percentile(finite, [low, high], overwrite_input=True) if finite.size else (0, 1)
    )
    if black == white:
        black, white = finite.min(), finite.max()
    with np.errstate(over="ignore"):
        return np.clip((values - black) / ((white - black) or 1), 0, 1)


def _equalization_reach(arguments: Mapping[str, Any]) -> list[int] | int | None:
    return None if arguments["radius"] is None else radius_reach(arguments)


@operation(
    "Equalize histogram",
    Family.PREPROCESSING,
    reach=_equalization_reach,
    gives=Kind.GRAY,
    keywords=["local contrast", "adaptive", "regional", "CLAHE", "enhance contrast"],
)
def equalize_histogram(
    image: Image,
    radius: Annotated[float | None, Setting("Regional, radius", minimum=0, unit="length")] = None,
    *,
    max_value: WhiteLevel = None,
    **options: Unpack[_EqualizationOptions],
) -> NDArray:
    """Make all gray values about equally common, in the whole image or around each pixel.

    `max_value · P(f)`, where `P(f)` is the share of pixels no brighter than `f` (Young et al.,
    eq. 80). Values are never binned, and regions are exact sliding windows, not blended tiles.

    Parameters
    ----------
    image : array
        A gray image.
    radius : float, optional
        Compare each pixel with the square or cube that extends this far from it. Without a
        radius, it is compared with the whole frame.
    max_value : float, optional
        The gray value of white in the result. By default, the image's white level.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    array = as_array(image)
    space = space_of(array, options)
    white = white_level_of(colors_of(array, options), max_value)
    region = None if radius is None else square_element(radius, space.spacing)

    def equalize(frame: NDArray) -> NDArray:
        share = _global_share(frame) if region is None else local_share(frame, region)
        return saturate(share * white, array.dtype)

    result = map_frames(equalize, array, space=space, copies=48 / array.itemsize)
    return with_opacity(result, array, options)


def _global_share(frame: NDArray) -> NDArray:
    _, ranks = rank_pixels(frame)
    up_to = np.cumsum(np.bincount(ranks[ranks >= 0], minlength=1))
    return np.append(up_to / max(up_to[-1], 1), np.nan)[ranks]


@operation(
    "Threshold",
    Family.PREPROCESSING,
    reach=lambda arguments: None if arguments["level"] is None else 0,
    gives=Kind.MASK,
    keywords=["Otsu", "binarize", "make binary", "mask", "segment"],
)
def threshold(
    image: Image,
    level: Annotated[float | None, Setting("Manual level")] = None,
    *,
    polarity: Annotated[Literal["bright", "dark"], Setting("Objects")] = "bright",
    color: Annotated[
        Literal["each-channel", "luminance", "red", "green", "blue"],
        Setting("In a color image, use", initial="luminance", advanced=True),
    ] = "each-channel",
    **options: Unpack[FrameOptions],
) -> NDArray:
    """Make a mask of the pixels above a gray level, which you give or Otsu's method finds.

    Bright objects are `f > level` and dark ones `f ≤ level`. NaN is background in both.

    Parameters
    ----------
    image : array
        A gray image.
    level : float, optional
        The highest gray value that counts as dark. Without one, Otsu's method finds it for each
        frame and channel.
    polarity : {"bright", "dark"}
        Whether the objects are brighter or darker than the background.
    color : {"each-channel", "luminance", "red", "green", "blue"}
        Make a mask for each channel, or one mask from the brightness or one color of an RGB image.

    Returns
    -------
    array of bool
        Of the image's shape, without the channel axis if the channels give one mask.

    See Also
    --------
    otsu_threshold : The level that Otsu's method finds.
    """
    array = as_array(image)
    if color != "each-channel" and channel_axis_of(array, options) is not None:
        return threshold_as_gray(array, level, polarity, color, space_of(array, options))

    def split(values: NDArray, at: float) -> NDArray:
        bright = brighter_than(values, at)
        return bright if polarity == "bright" else ~bright & (values == values)

    if level is not None or array.dtype.kind == "b":
        return map_pixels(lambda values: split(values, level or 0), array, dtype=bool)
    return map_frames(
        lambda frame: split(frame, otsu_threshold(frame)),
        array,
        space=space_of(array, options),
        dtype=bool,
        copies=48 / array.itemsize,
    )


def threshold_as_gray(
    image: Any, level: float | None, polarity: Any, color: Any, space: Space
) -> Any:
    """One mask for all the channels of an image, which may be lazy."""
    assert space.channel_axis is not None
    with portion(0, 0.5):
        gray = to_gray(image, color, channel_axis=space.channel_axis)
    axes = [axis - (axis > space.channel_axis) for axis in space.axes]
    with portion(0.5, 1):
        return threshold(gray, level, polarity=polarity, axes=axes)


def brighter_than(values: NDArray, level: float) -> NDArray:
    """`values > level`, with neither side rounded to the other's type."""
    if values.dtype.kind == "f":
        return values > np.float64(level)
    # NumPy compares a Python int exactly, even one that the dtype cannot hold.
    return (values.view("u1") if values.dtype.kind == "b" else values) > math.floor(level)


def otsu_threshold(image: ArrayLike) -> float:
    """The gray level that best splits all of an image's pixels into dark and bright.

    It maximizes the variance between the two classes (Otsu 1979) over every distinct value, with
    no binning. NaN and infinities take no part.

    Parameters
    ----------
    image : array
        A gray image.

    Returns
    -------
    int or float
        The highest value of the dark class: the value itself for a constant image, and 0 for one
        without finite values. A mask that is True throughout also gives 0, and so stays as it is.
    """
    array = as_array(image)
    if array.dtype.kind == "b":
        return 0
    return best_split(*count_levels(array))


def count_levels(array: NDArray) -> tuple[NDArray, NDArray]:
    """The distinct finite values in rising order, and how often each occurs."""
    values = for_kernel(array).ravel()
    if values.dtype.kind == "u" and values.itemsize <= 2:
        counts = np.bincount(values)
        levels = np.flatnonzero(counts)
        return levels, counts[levels]
    return np.unique(values[np.isfinite(values)], return_counts=True)


def best_split(levels: NDArray, counts: NDArray) -> float:
    """Otsu's threshold of a histogram."""
    if len(levels) < 2:
        return levels[0].item() if len(levels) else 0
    # scikit-image counts in float32, which stops rising at 2²⁴ pixels with values of their own.
    heights = relative_values(levels)
    heights /= np.abs(heights).max()
    heights -= np.average(heights, weights=counts)
    dark = np.cumsum(counts[:-1], dtype=np.float64)
    between = np.cumsum(heights * counts)[:-1] ** 2 / (dark * (counts.sum() - dark))
    return levels[np.argmax(between)].item()

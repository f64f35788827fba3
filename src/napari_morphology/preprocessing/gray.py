"""From several channels to one."""

from typing import Annotated, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.options import AlphaOptions, pointwise_space
from napari_morphology.core.arrays import as_array, native_dtype, saturate
from napari_morphology.core.catalog import Family, operation, pointwise
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.preprocessing.opacity import colors_of
from napari_morphology.preprocessing.values import map_pixels

_PRIMARIES = ("red", "green", "blue")
_LUMINANCE = (0.2125, 0.7154, 0.0721)


@operation(
    "Convert to gray",
    Family.PREPROCESSING,
    reach=pointwise,
    gives=Kind.GRAY,
    keywords=["grayscale", "greyscale", "rgb2gray", "luminance", "extract channel"],
)
def to_gray(
    image: Image,
    method: Annotated[
        Literal["luminance", "mean", "maximum", "red", "green", "blue"], Setting("Gray from")
    ] = "luminance",
    **options: Unpack[AlphaOptions],
) -> NDArray:
    """Turn a color image into a gray one with the same range of values.

    Luminance is `0.2125 R + 0.7154 G + 0.0721 B` of the stored values, as in scikit-image, and
    leaves out a fourth channel. The mean and the maximum take every channel but `alpha`. An image
    without a `channel_axis` is gray already, and is copied.

    Parameters
    ----------
    image : array
        A color or multichannel image.
    method : {"luminance", "mean", "maximum", "red", "green", "blue"}
        Luminance weighs red, green and blue as the eye does. For fluorescence channels, the mean
        or the maximum is fairer.

    Returns
    -------
    array
        Of the image's dtype, without its channel axis.
    """
    array = as_array(image)
    dtype = native_dtype(array.dtype)
    stack = np.moveaxis(colors_of(array, options), -1, 0)
    if options["channel_axis"] is None:
        # This asks for a channel_axis if the image may be in color.
        pointwise_space(array, options)
        return array.astype(dtype)
    channels = [stack[index, ...] for index in range(len(stack))]
    if not channels:
        raise ValueError(f"image has no channels; its shape is {array.shape}.")
    if method not in ("mean", "maximum") and len(channels) not in (3, 4):
        raise ValueError(
            f'"{method}" needs an RGB image, but this one has {len(channels)} channels. '
            'Convert it to gray by the method "mean" or "maximum", which take any channels.'
        )
    if method in _PRIMARIES:
        return channels[_PRIMARIES.index(method)].astype(dtype)
    if method == "maximum":
        return np.max(stack, axis=0).astype(dtype, copy=False)
    weights = _LUMINANCE if method == "luminance" else [1 / len(channels)] * len(channels)

    def mix(*values: NDArray) -> NDArray:
        total = sum(np.float64(w) * value for w, value in zip(weights, values, strict=True))
        # Rounding must not change a pixel that is gray already.
        return np.clip(saturate(np.asarray(total), dtype), np.min(values, 0), np.max(values, 0))

    return map_pixels(mix, *channels[: len(weights)], dtype=dtype)

"""Make a background of one color black."""

from collections.abc import Sequence
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.options import AlphaOptions, pointwise_space
from napari_morphology.color.ordering import as_colors, color_for
from napari_morphology.core.arrays import as_array, native_dtype
from napari_morphology.core.catalog import Family, operation, pointwise
from napari_morphology.core.parameters import Image, Setting
from napari_morphology.preprocessing.opacity import colors_of
from napari_morphology.preprocessing.values import map_pixels

BackgroundColor = Annotated[float | Sequence[float], Setting("Background")]
DEFAULT_TOLERANCE = 50


@operation(
    "Blacken background",
    Family.PREPROCESSING,
    reach=pointwise,
    keywords=["background color", "color key", "set to zero", "plate"],
)
def blacken_background(
    image: Image,
    color: BackgroundColor = 0,
    tolerance: Annotated[float, Setting(minimum=0, unit="gray")] = DEFAULT_TOLERANCE,
    **options: Unpack[AlphaOptions],
) -> NDArray:
    """Make every pixel black that has nearly the color of the background.

    A pixel becomes 0 where `max |f_c − color_c| < tolerance` over its channels c (Ledda §5.2.4).
    Objects lose those of their pixels that have the background's color, too.

    Parameters
    ----------
    image : array
        A gray or color image.
    color : float or sequence of float
        The background's value in each channel, or one value for all channels.
    tolerance : float
        Pixels that differ by less than this in every channel are background. It is in the image's
        own values; about 50 suits 8-bit photographs.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    array = as_array(image)
    pointwise_space(array, options)  # This asks for a channel_axis if the image may be in color.
    out = array.astype(native_dtype(array.dtype))
    colors = np.moveaxis(colors_of(out, options), -1, 0)
    values = color_for("color", as_colors("color", color), len(colors))

    def is_background(*channels: NDArray) -> NDArray:
        pairs = zip(channels, values, strict=True)
        return np.max([np.abs(channel - value) for channel, value in pairs], axis=0) < tolerance

    if out.size:
        np.copyto(colors, out.dtype.type(0), where=map_pixels(is_background, *colors, dtype=bool))
    return out

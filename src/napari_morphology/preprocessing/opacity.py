"""The opacity of an RGBA image, which changes of its gray values must spare."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.options import ChannelOptions
from napari_morphology.color.pixels import as_channel_axis, channels_last, without_alpha
from napari_morphology.core.arrays import saturate


def colors_of(image: NDArray, options: ChannelOptions) -> NDArray:
    """A view with the channels last, and without the opacity. A gray image has one channel."""
    axis = as_channel_axis(options["channel_axis"], image.shape)
    return without_alpha(channels_last(image, axis), options["alpha"])


def with_opacity(result: NDArray, image: NDArray, options: ChannelOptions) -> NDArray:
    """The result with the image's own opacity, if it has one."""
    count = colors_of(image, options).shape[-1]
    opacity = channels_last(image, options["channel_axis"])[..., count:]
    if not np.can_cast(image.dtype, result.dtype):
        opacity = saturate(opacity.astype(np.float64), result.dtype)
    channels_last(result, options["channel_axis"])[..., count:] = opacity
    return result

"""One number for each pixel of a color image."""

from typing import Annotated, Unpack

from numpy.typing import NDArray

from napari_morphology.color.driver import fitted_ordering
from napari_morphology.color.names import OrderingLike, as_ordering
from napari_morphology.color.options import WhiteOptions, channel_axis_of, pointwise_space
from napari_morphology.core.arrays import as_array, native_dtype
from napari_morphology.core.catalog import Family, operation, pointwise
from napari_morphology.core.checks import whole_number
from napari_morphology.core.options import FrameOptions
from napari_morphology.core.parameters import Image, Kind, Setting


@operation(
    "Ordering map",
    Family.ORDERINGS,
    reach=pointwise,
    gives=Kind.GRAY,
    keywords=["color to gray", "MSS map", "similarity to a color", "rarity"],
)
def ordering_map(
    image: Image,
    ordering: Annotated[OrderingLike, Setting(label="Color ordering")] = "luminance",
    **options: Unpack[WhiteOptions],
) -> NDArray:
    """Show how an ordering sees an image: dilation spreads what is bright here, erosion the dark.

    It is the ordering's `value`, on which gradients, top-hats and spectra are taken.

    Parameters
    ----------
    image : array
        With any number of channels.
    ordering : str or Ordering
        A name such as "majority", or an object from `orderings`.

    Returns
    -------
    array of float64
        Without the channel axis, except for the marginal ordering, whose map is the image.
    """
    array = as_array(image)
    space = pointwise_space(array, options)
    fitted = fitted_ordering(array, space, {**options, "ordering": ordering})
    return (fitted or as_ordering(None)).value(array, channel_axis=space.channel_axis)


@operation(
    "Take channel",
    Family.COLOR,
    reach=pointwise,
    gives=Kind.GRAY,
    keywords=["split channels", "extract channel"],
)
def take_channel(
    image: Image, channel: Annotated[int, Setting(minimum=0)] = 0, **options: Unpack[FrameOptions]
) -> NDArray:
    """Copy one channel of a color image.

    Parameters
    ----------
    image : array
        With any number of channels. A gray image has one.
    channel : int
        Counted from 0.

    Returns
    -------
    array
        Of the image's dtype, without the channel axis.
    """
    array = as_array(image)
    axis = channel_axis_of(array, options)
    whole_number("channel", channel, 0, 0 if axis is None else array.shape[axis] - 1)
    plane = array if axis is None else array.take(channel, axis)
    return plane.astype(native_dtype(array.dtype), copy=axis is None)

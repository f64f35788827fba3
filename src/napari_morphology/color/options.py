"""The keyword arguments that color operations share."""

from typing import Annotated

from numpy.typing import NDArray

from napari_morphology.color.names import OrderingLike
from napari_morphology.color.pixels import channels_last, white_level, without_alpha
from napari_morphology.core.options import (
    ConnectivityOptions,
    FrameOptions,
    Option,
    ProgressOptions,
    space_of,
)
from napari_morphology.core.parameters import Setting
from napari_morphology.core.space import Space


class WhiteOptions(FrameOptions, total=False):
    max_value: Annotated[
        float | None,
        Setting(label="White level", minimum=0, advanced=True),
        Option(
            None,
            "float, optional",
            "The white level. By default it is 255 for uint8, the smallest 2ⁿ − 1 that holds "
            "other integers, and 1 or the maximum for floats.",
        ),
    ]


class ChannelOptions(ProgressOptions, total=False):
    """For operations on single pixels, which need to know of channels only to spare the opacity."""

    channel_axis: Annotated[
        int | None, Option(None, "int, optional", "The axis of a color image's channels.")
    ]
    alpha: Annotated[
        bool,
        Setting(label="Last channel is opacity", advanced=True),
        Option(False, "bool", "The last channel is opacity, as in RGBA, and no part of the color."),
    ]


class AlphaOptions(FrameOptions, ChannelOptions, total=False):
    pass


class ColorOptions(WhiteOptions, AlphaOptions, total=False):
    pass


class _OrderingOption(FrameOptions, total=False):
    ordering: Annotated[
        OrderingLike,
        Setting(label="Color ordering"),
        Option(
            None,
            "str or Ordering, optional",
            'How to tell which of two colors is higher: a name such as "luminance", or an object '
            "from `orderings`. With one, no new colors arise. By default each channel is treated "
            "on its own.",
        ),
    ]


class OrderingOptions(_OrderingOption, WhiteOptions, total=False):
    pass


class OrderedConnectivityOptions(ConnectivityOptions, OrderingOptions, total=False):
    pass


def pointwise_space(array: NDArray, options: FrameOptions) -> Space:
    """The space of an operation to which the spatial axes do not matter, so that 4D needs none."""
    return space_of(array, options, 1 if options["axes"] is None else None)


def channel_axis_of(array: NDArray, options: FrameOptions) -> int | None:
    """The channel axis of such an operation."""
    return pointwise_space(array, options).channel_axis


def white_of(array: NDArray, channel_axis: int | None, options: ColorOptions) -> float:
    """The white level that the options give or imply."""
    colors = without_alpha(channels_last(array, channel_axis), options["alpha"])
    return float(white_level(colors, options["max_value"]))

"""An image as a list of colors: its channels, its alpha channel and its white level."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.palette import Palette
from napari_morphology.core.arrays import as_array, for_kernel
from napari_morphology.core.checks import real_number, require_memory, whole_number
from napari_morphology.core.progress import steps

# For functions that exist for color: "last" is the last axis, unless the image is a single plane.
ChannelAxis = int | Literal["last"] | None

# Arithmetic on colors sees infinities as this, whose fourth power is still finite.
HUGE = 1e60
_BLOCK_PIXELS = 2**23
_MOST_LIKELY_CHANNELS = 16


def as_channel_axis(channel_axis: ChannelAxis, shape: tuple[int, ...]) -> int | None:
    """The channel axis counted from 0, or None for a gray image."""
    if channel_axis == "last":
        if len(shape) < 3:
            return None
        if shape[-1] > _MOST_LIKELY_CHANNELS:
            raise ValueError(
                f"The image has shape {shape}, so its last axis may not be color. Pass "
                "channel_axis, or channel_axis=None for a gray stack."
            )
        return len(shape) - 1
    if channel_axis is None:
        return None
    return whole_number("channel_axis", channel_axis, -len(shape), len(shape) - 1) % len(shape)


def channels_last(array: NDArray, channel_axis: int | None) -> NDArray:
    """A view with the channels as the last axis; a gray image gets one channel."""
    return array[..., np.newaxis] if channel_axis is None else np.moveaxis(array, channel_axis, -1)


def without_alpha(colors: NDArray, alpha: bool | None) -> NDArray:
    """A view of channels-last colors without their last channel, if that is alpha."""
    if alpha and colors.shape[-1] < 2:
        raise ValueError(
            "alpha says that the last channel is opacity, but the image has no other channel. "
            "Turn alpha off, or name the channel_axis."
        )
    return colors[..., :-1] if alpha else colors


def as_real(colors: NDArray) -> NDArray:
    """New contiguous float64 colors, with `HUGE` for infinity."""
    real = colors.astype(np.float64, order="C")
    return np.clip(real, -HUGE, HUGE, out=real) if colors.dtype.kind == "f" else real


def as_rgb(colors: NDArray, user: str) -> NDArray:
    """Colors with three channels; gray is repeated."""
    if colors.shape[-1] not in (1, 3):
        raise ValueError(
            f"{user} needs red, green and blue, but the image has {colors.shape[-1]} channels. "
            'Orderings such as "lexicographic", "reference" and "majority" take any number.'
        )
    return np.broadcast_to(colors, (*colors.shape[:-1], 3))


def check_max_value(max_value: Any) -> float:
    """A white level, which must be positive."""
    if real_number("max_value", max_value, maximum=HUGE) < 1 / HUGE:
        raise ValueError(f"max_value, the white level, must be positive, not {max_value}.")
    return max_value.item() if isinstance(max_value, np.generic) else max_value


def white_level(array: NDArray, max_value: float | None = None) -> float:
    """`max_value`, or by default 255 for uint8, the next 2ⁿ − 1, or for floats 1 or the maximum."""
    if max_value is not None:
        return check_max_value(max_value)
    if array.dtype == np.uint8:
        return 255
    if array.dtype.kind == "f":
        return min(float(np.max(array, initial=1, where=np.isfinite(array))), HUGE)
    return 2 ** int(np.max(array, initial=1)).bit_length() - 1


@dataclass(frozen=True, eq=False)
class Sample:
    """An image to take statistics from. It is read in blocks, so it need not fit in memory."""

    image: Any
    channel_axis: int | None
    alpha: bool = False

    @classmethod
    def of(cls, image: Any, channel_axis: ChannelAxis) -> "Sample":
        lazy = isinstance(getattr(image, "dtype", None), np.dtype) and np.ndim(image) > 0
        if isinstance(image, np.ndarray) or not lazy or hasattr(image, "shapes"):
            image = as_array(image)
        sample = cls(image, as_channel_axis(channel_axis, tuple(image.shape)))
        if not sample.channels:
            raise ValueError(f"image has no channels; its shape is {image.shape}.")
        return sample

    @property
    def channels(self) -> int:
        """How many channels there are, without alpha."""
        count = 1 if self.channel_axis is None else self.image.shape[self.channel_axis]
        return count - self.alpha

    def whole(self) -> NDArray:
        """The image in memory, with the channels last."""
        return self._colors(self.image)

    def blocks(self) -> Iterator[NDArray]:
        """Parts of the image that cover it, with the channels last."""
        shape = self.image.shape
        cuts: list[tuple[slice, ...]] = [()]
        pixels = math.prod(n for axis, n in enumerate(shape) if axis != self.channel_axis)
        for axis, length in enumerate(shape if pixels else ()):
            step = length
            if axis != self.channel_axis:
                pixels //= length
                step = max(1, _BLOCK_PIXELS // pixels)
            cuts = [(*cut, slice(i, i + step)) for cut in cuts for i in range(0, length, step)]
        for cut in steps(cuts):
            yield self._colors(self.image[cut])

    def _colors(self, part: Any) -> NDArray:
        return without_alpha(channels_last(as_array(part), self.channel_axis), self.alpha)

    def white_level(self) -> float:
        if self.image.dtype == np.uint8:
            return 255
        return max(white_level(block) for block in self.blocks())

    def histograms(self) -> Iterator[tuple[NDArray, NDArray]]:
        """The distinct colors of each block and their counts."""
        for block in self.blocks():
            palette = Palette.of(for_kernel(block))
            yield palette.colors, palette.totals()

    def finite_histograms(self) -> Iterator[tuple[NDArray, NDArray]]:
        """As `histograms`, as float64 and without infinite colors."""
        for colors, counts in self.histograms():
            finite = np.isfinite(colors).all(axis=1)
            yield as_real(colors[finite]), counts[finite]

    def histogram(self) -> tuple[NDArray, NDArray]:
        """The distinct colors of the whole image and their counts."""
        parts = self.histograms()
        colors, counts = next(parts)
        for more, their_counts in parts:
            require_memory(2 * colors.nbytes + 64 * len(colors), "Counting the colors")
            both = Palette.of(np.concatenate([colors, more]))
            colors = both.colors
            counts = both.totals(np.concatenate([counts, their_counts])).astype(np.int64)
        return colors, counts

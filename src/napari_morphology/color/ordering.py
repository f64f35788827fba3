"""What every ordering shares, and a frame in rank space."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.palette import Palette, lexical_order, look_up
from napari_morphology.color.pixels import (
    ChannelAxis,
    Sample,
    channels_last,
    check_max_value,
    without_alpha,
)
from napari_morphology.color.windows import WindowRule
from napari_morphology.core.arrays import as_array, for_kernel
from napari_morphology.core.checks import describe, require_memory
from napari_morphology.core.element import Element, dilate, erode
from napari_morphology.core.progress import portion
from napari_morphology.core.signature import Parameter, read_parameters
from napari_morphology.core.threads import in_bands

# Keys are computed for this many colors at a time, so that the temporaries stay in the cache.
_KEY_BLOCK = 2**14


@dataclass(frozen=True)
class Ordering(ABC):
    """A total order of colors. After an ordering's own rules, ties go by green, red, then blue.

    This is the base of the classes in `orderings`, for `isinstance` and annotations. It cannot be
    made itself, and subclassing it is not supported: what a subclass must define is private.

    In `fit`, `rank` and `value`, the channels are the last axis unless `channel_axis` says
    otherwise, and a single plane is gray.

    Parameters
    ----------
    max_value : float, optional
        The white level. By default it is found from the image.
    alpha : bool, optional
        The last channel is opacity: it travels with its pixel and only settles the last ties. By
        default that is so for four channels under the orderings named after a color space.
    """

    _: KW_ONLY
    max_value: float | None = None
    alpha: bool | None = None

    # Whether four channels are RGBA unless `alpha` says otherwise.
    _expects_rgb: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for parameter in settings_of(type(self)):
            self._set(parameter.name, parameter.check(getattr(self, parameter.name)))
        if self.max_value is not None:
            check_max_value(self.max_value)
        self._check()

    def fit(self, image: ArrayLike, *, channel_axis: ChannelAxis = "last") -> Self:
        """A copy with everything that depends on the image's content frozen.

        What is frozen already stays as it is. A dask or zarr array is read block by block.
        """
        sample = Sample.of(image, channel_axis)
        alpha = self._alpha_for(sample.channels)
        without_alpha(np.empty(sample.channels), alpha)
        sample = replace(sample, alpha=alpha)
        white = sample.white_level() if self.max_value is None else self.max_value
        # Where four channels mean RGBA, a fit to those must not take the blue of RGB for opacity.
        frozen_alpha = self.alpha if self._expects_rgb else alpha
        fitted = replace(self, max_value=white, alpha=frozen_alpha)._fitted(sample)
        # Settings that do not suit these channels are refused now, even for an empty image.
        fitted._keys(np.zeros((0, sample.channels)))
        return fitted

    def rank(self, image: ArrayLike, *, channel_axis: ChannelAxis = "last") -> NDArray:
        """Each pixel's place among the image's colors, from 0: int64, or float64 if any is NaN."""
        ranks = self._ranked(image, channel_axis).ranks
        return ranks.astype(np.float64 if ranks.dtype.kind == "f" else np.int64)

    def value(self, image: ArrayLike, *, channel_axis: ChannelAxis = "last") -> NDArray:
        """The ordering map: each pixel's leading key as float64, which never falls with rank."""
        ranked = self._ranked(image, channel_axis)
        return ranked.values(ranked.ranks)

    def to_dict(self) -> dict[str, Any]:
        """The settings as plain data for JSON. Any `ordering` argument takes them back.

        The key "type" holds the class's name, and the others its arguments, defaults left out.
        """
        changed = {
            field.name: _plain(getattr(self, field.name))
            for field in dataclasses.fields(self)
            if getattr(self, field.name) != field.default
        }
        return {"type": type(self).__name__, **changed}

    def _ranked(self, image: ArrayLike, channel_axis: ChannelAxis) -> "RankedFrame":
        sample = Sample.of(as_array(image), channel_axis)
        colors = channels_last(sample.image, sample.channel_axis)
        require_memory(ranking_memory(colors), "Ranking the colors")
        fitted = self.fit(sample.image, channel_axis=sample.channel_axis)
        return RankedFrame(for_kernel(colors), fitted)

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    @property
    def _white(self) -> float:
        assert self.max_value is not None
        return float(self.max_value)

    def _check(self) -> None:  # noqa: B027
        """Check the settings that their annotations do not describe, and make them plain."""

    def _alpha_for(self, channels: int) -> bool:
        return self._has_alpha(channels) if self.alpha is None else self.alpha

    def _has_alpha(self, channels: int) -> bool:
        return self._expects_rgb and channels == 4

    def _fitted(self, sample: Sample) -> Self:
        return self

    @abstractmethod
    def _keys(self, colors: NDArray) -> list[NDArray]:
        """Keys that rise with rank, the leading one first. Each depends on its own color only."""

    def _all_keys(self, colors: NDArray) -> list[NDArray]:
        def band(start: int, stop: int) -> list[list[NDArray]]:
            cuts = range(start, max(stop, 1), _KEY_BLOCK)
            return [self._keys(colors[cut : min(cut + _KEY_BLOCK, stop)]) for cut in cuts]

        bands = in_bands(band, len(colors), 200 * colors.size)
        blocks = [block for blocks in bands for block in blocks]
        return [np.concatenate(parts) for parts in zip(*blocks, strict=True)]

    def _value(self, leading_key: NDArray, channels: int) -> NDArray:
        return leading_key

    def _has_whole_values(self, dtype: np.dtype) -> bool:
        return False


class WindowOrdering(Ordering):
    """An ordering that, with some settings, compares colors anew in each window."""

    @abstractmethod
    def _is_local(self) -> bool:
        """Whether it has those settings."""

    @abstractmethod
    def _window_rule(self, colors: NDArray, values: NDArray) -> WindowRule:
        """How to choose among these colors, which are in rising order and have these values."""


def depends_on_window(ordering: Ordering | None) -> TypeGuard[WindowOrdering]:
    """Whether two colors compare differently from place to place, so that no law holds."""
    return isinstance(ordering, WindowOrdering) and ordering._is_local()


def settings_of(kind: type[Ordering]) -> list[Parameter]:
    """The settings of a class of orderings, from its annotations."""
    return list(read_parameters(kind))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def as_colors(name: str, value: Any, most_axes: int = 1) -> tuple[Any, ...]:
    """A number, a color or an array of colors as nested tuples of finite numbers."""
    try:
        array = np.atleast_1d(np.asarray(value))
    except ValueError:
        array = np.array([None])
    if array.dtype.kind not in "buif" or array.ndim > most_axes or not array.size:
        raise TypeError(f"{name} must be one number for each channel, not {describe(value)}.")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite numbers, not {describe(value)}.")
    if array.ndim == 1:
        return tuple(array.tolist())
    return tuple(as_colors(name, part, most_axes) for part in array)


def color_for(name: str, color: Any, channels: int) -> NDArray:
    """Colors for so many channels: one number serves for all, and an alpha value is dropped."""
    array = np.asarray(color, np.float64)
    if array.shape[-1] == 4 and channels == 3:
        array = array[..., :3]
    if array.shape[-1] not in (1, channels):
        raise ValueError(
            f"{name} has {array.shape[-1]} channels, but the image has {channels}; give one number "
            "for each."
        )
    return np.broadcast_to(array, (*array.shape[:-1], channels))


def ranking_memory(colors: NDArray) -> float:
    """How many bytes ranking may need, for an image with its channels last."""
    pixels, channels = colors.size // max(colors.shape[-1], 1), colors.shape[-1]
    distinct = min(pixels, 256 ** min(colors.itemsize * channels, 8))
    return 32 * pixels + (80 + 2 * colors.itemsize * channels) * distinct


class RankedFrame:
    """A frame with its channels last, as a gray frame of `ranks` under a fitted ordering.

    Ranks are floats if a pixel is missing. Gray operators run on them, and `colors` or `values`
    translates the result.
    """

    def __init__(self, frame: NDArray, ordering: Ordering) -> None:
        self._ordering, self._alpha = ordering, ordering._alpha_for(frame.shape[-1])
        with portion(0, 0.5):
            palette = Palette.of(frame)
        with portion(0.5, 1):
            keys = ordering._all_keys(without_alpha(palette.colors, self._alpha))
            # The palette is in the order that settles ties.
            self._order = lexical_order(keys)
        count = len(self._order)
        self._palette = palette.colors.take(self._order, axis=0)
        self._leading_key = keys[0]
        gaps = frame.dtype.kind == "f" and palette.rows.min(initial=0) < 0
        floats = np.float32 if count < 2**24 else np.float64
        places = np.empty(count, floats if gaps else np.min_scalar_type(count))
        places[self._order] = np.arange(count)
        self.ranks = palette.spread(places, np.nan if gaps else 0)

    def erode(self, ranks: NDArray, element: Element) -> NDArray:
        """The erosion of ranks, by the window's own rule if the ordering has one."""
        return self._rule.choose(ranks, element, False) if self._rule else erode(ranks, element)

    def dilate(self, ranks: NDArray, element: Element) -> NDArray:
        """The dilation of ranks, by the window's own rule if the ordering has one."""
        return self._rule.choose(ranks, element, True) if self._rule else dilate(ranks, element)

    def colors(self, ranks: NDArray, original: NDArray) -> NDArray:
        """The colors of ranks. A missing pixel stays as it is in `original`."""
        if not len(self._palette):
            return original.copy()
        colors = self._look_up(self._palette, ranks)
        if ranks.dtype.kind == "f":
            np.copyto(colors, original, where=np.isnan(ranks)[..., np.newaxis])
        return colors

    def values(self, ranks: NDArray) -> NDArray:
        """The ordering's values of ranks, as float64."""
        if not len(self._palette):
            return np.full(ranks.shape, np.nan)
        values = self._look_up(self._values, ranks)
        if ranks.dtype.kind == "f":
            values[np.isnan(ranks)] = np.nan
        return values

    @staticmethod
    def _look_up(table: NDArray, ranks: NDArray) -> NDArray:
        # An empty window gives a rank past either end, and so the lowest or the highest color.
        if ranks.dtype.kind == "f":
            ranks = np.nan_to_num(ranks, posinf=len(table), neginf=0).astype(np.intp)
        return look_up(table, ranks, "clip")

    @cached_property
    def _opaque(self) -> NDArray:
        return without_alpha(self._palette, self._alpha)

    @cached_property
    def _values(self) -> NDArray:
        leading = self._leading_key[self._order].astype(np.float64)
        return self._ordering._value(leading, self._opaque.shape[1])

    @cached_property
    def _rule(self) -> WindowRule | None:
        if not depends_on_window(self._ordering):
            return None
        return self._ordering._window_rule(self._opaque, self._values)

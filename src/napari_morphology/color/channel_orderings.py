"""Orderings that treat a color as a plain vector, and so take any number of channels."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.ordering import Ordering, WindowOrdering, as_colors, color_for
from napari_morphology.color.palette import Palette, tie_order
from napari_morphology.color.pixels import ChannelAxis, Sample, as_real
from napari_morphology.color.windows import WindowRule
from napari_morphology.core.arrays import as_array
from napari_morphology.core.checks import whole_number
from napari_morphology.core.parameters import Setting
from napari_morphology.kernels import color as kernels


@dataclass(frozen=True)
class Marginal(Ordering):
    """Treat each channel on its own. This is fast, but can make colors that were not there.

    Ledda §3.2.1. Its `rank` and `value` keep the channel axis.
    """

    def rank(self, image: ArrayLike, *, channel_axis: ChannelAxis = "last") -> NDArray:
        """Each value's place among the values of its channel, from 0."""
        sample = Sample.of(as_array(image), channel_axis)
        axis = sample.channel_axis
        if axis is None:
            return Lexicographic().rank(sample.image, channel_axis=None)
        planes = np.split(sample.image, sample.channels, axis)
        return np.stack([Lexicographic().rank(p, channel_axis=axis) for p in planes], axis)

    def value(self, image: ArrayLike, *, channel_axis: ChannelAxis = "last") -> NDArray:
        """The image as float64."""
        return as_array(image).astype(np.float64)

    def _keys(self, colors: NDArray) -> list[NDArray]:
        return []


@dataclass(frozen=True)
class Lexicographic(Ordering):
    """Compare one channel first, and the next only where that ties, as a dictionary does.

    Ledda §3.2.2. The value is the first channel compared.

    Parameters
    ----------
    priority : tuple of int, optional
        The channels to compare first, counted from 0. The rest follow in the default order: green,
        red, blue for three or four channels, and otherwise as they come.
    """

    priority: Sequence[int] | None = None

    def _check(self) -> None:
        if self.priority is not None:
            given = as_colors("priority", self.priority)
            self._set("priority", tuple(whole_number("priority", index, 0) for index in given))
            if len(set(given)) < len(given):
                raise ValueError(f"priority must not name a channel twice, as {given} does.")

    def _keys(self, colors: NDArray) -> list[NDArray]:
        channels = colors.shape[1]
        priority = self.priority or tie_order(channels)[:1]
        if max(priority) >= channels:
            raise ValueError(
                f"priority names channel {max(priority)}, but the image has channels 0 to "
                f"{channels - 1}."
            )
        return [colors[:, channel] for channel in priority]

    def _has_whole_values(self, dtype: np.dtype) -> bool:
        return dtype.kind != "f" and dtype.itemsize < 8


@dataclass(frozen=True)
class Reference(Ordering):
    """Rank colors by how near they are to a color of your choice, so that dilation spreads it.

    Angulo's ordering (Yeh §4.6), by Euclidean distance. The value is 1 less the distance as a
    share of that from black to white.

    Parameters
    ----------
    reference : tuple of float, optional
        The highest color, in the image's own values. By default it is white.
    """

    reference: Sequence[float] | None = None

    def _check(self) -> None:
        if self.reference is not None:
            self._set("reference", as_colors("reference", self.reference))

    def _has_alpha(self, channels: int) -> bool:
        return channels == 4 and len(self.reference or ()) == 3

    def _keys(self, colors: NDArray) -> list[NDArray]:
        reference = color_for("reference", self.reference or [self._white], colors.shape[1])
        return [-squared_lengths(as_real(colors) - as_real(reference))]

    def _value(self, leading_key: NDArray, channels: int) -> NDArray:
        return 1 - np.sqrt(-leading_key / channels) / self._white


def squared_lengths(vectors: NDArray) -> NDArray:
    """Of each row. Channels are added one by one, so a row's result never depends on the others."""
    return sum((column * column for column in vectors.T), np.zeros(len(vectors)))


@dataclass(frozen=True)
class PrincipalComponent(WindowOrdering):
    """Rank colors along the direction in which they vary most, toward the brighter end.

    The value is the projection on the whole image's axis.

    Parameters
    ----------
    local : bool
        Find the direction anew in each window, as Cheng does. The laws of openings then fail.
    axis : tuple of float, optional
        The direction in color space, with a number for each channel. By default `fit` finds it.
    """

    _: KW_ONLY
    local: Annotated[bool, Setting(label="Per window (Cheng)")] = False
    axis: Sequence[float] | None = None

    def _is_local(self) -> bool:
        return self.local

    def _check(self) -> None:
        if self.axis is not None:
            self._set("axis", as_colors("axis", self.axis))

    def _fitted(self, sample: Sample) -> Self:
        if self.axis is not None:
            return self
        total, mean, scatter = 0, np.zeros(sample.channels), np.zeros((sample.channels,) * 2)
        for colors, counts in sample.finite_histograms():
            if count := counts.sum():
                own_mean, own_scatter = moments(colors, counts)
                shift = own_mean - mean
                scatter += own_scatter + np.outer(shift, shift) * (total / (total + count) * count)
                total += count
                mean += shift * (count / total)
        return replace(self, axis=principal_axis(scatter).tolist())

    def _keys(self, colors: NDArray) -> list[NDArray]:
        axis = color_for("axis", self.axis, colors.shape[1])
        pairs = zip(as_real(colors).T, axis, strict=True)
        return [sum((channel * weight for channel, weight in pairs), np.zeros(len(colors)))]

    def _window_rule(self, colors: NDArray, values: NDArray) -> WindowRule:
        return WindowRule(kernels.PRINCIPAL_AXIS, as_real(colors), ties=Palette.of(colors).rows)


def moments(colors: NDArray, weights: NDArray) -> tuple[NDArray, NDArray]:
    """The weighted mean of colors, and their scatter matrix."""
    mean = np.einsum("i,ij->j", weights, colors) / weights.sum()
    centered = np.ascontiguousarray((colors - mean).T)
    return mean, np.einsum("ji,ki->jk", centered * weights, centered)


def principal_axis(scatter: NDArray) -> NDArray:
    """The unit vector of most variance, toward the brighter end; the gray axis if there is none."""
    if not scatter.any():
        return np.full(len(scatter), len(scatter) ** -0.5)
    axis = np.linalg.eigh(scatter)[1][:, -1]
    signs = [axis.sum(), *axis[tie_order(len(axis))]]
    return axis if next(sign for sign in signs if abs(sign) > 1e-12) > 0 else -axis

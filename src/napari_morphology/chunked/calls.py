"""A call of an operation on lazy arrays, and what a trial on a miniature tells about it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.chunked.mapping import ResultAxis
from napari_morphology.chunked.sources import as_chunked
from napari_morphology.chunked.tiling import Halo
from napari_morphology.color.pixels import as_channel_axis
from napari_morphology.core.catalog import Family, Operation, find_operation
from napari_morphology.core.checks import whole_number
from napari_morphology.core.lazy import known_to_be_no_masks
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import portion
from napari_morphology.core.space import MAX_NDIM, Space, watching_spaces
from napari_morphology.interpolation.grid import as_factors

# Longer than a color axis, so that a miniature is mistaken for color only if its image is.
_MINIATURE = 5


@dataclass(frozen=True)
class LazyCall:
    """An operation with all of its arguments, of which `images` are arrays to cut into tiles.

    `no_masks` are those that count as labels or gray values, whatever a part of them looks like.
    """

    operation: Operation
    arguments: Mapping[str, Any]
    images: tuple[str, ...]
    no_masks: tuple[str, ...] = ()

    @classmethod
    def of(cls, operation: Operation, arguments: Mapping[str, Any]) -> "LazyCall":
        images = {
            name: as_chunked(value, name)
            for name, value in arguments.items()
            if _is_image(operation.parameters[name].takes, value)
        }
        return cls(operation, {**arguments, **images}, tuple(images))

    def __getitem__(self, name: str) -> Any:
        return self.arguments[name]

    def is_of(self, *functions: Callable[..., Any]) -> bool:
        """Whether it calls one of these. Take them from the package itself, as files may move."""
        return self.operation.function in functions

    def given(self, **changes: Any) -> "LazyCall":
        """The call with other values for some arguments."""
        return replace(self, arguments={**self.arguments, **changes})

    @property
    def image(self) -> Any:
        """The first input with all the axes; others may lack the channels or the frames."""
        return max((self[name] for name in self.images), key=lambda array: array.ndim)

    @property
    def channel_axis(self) -> int | None:
        return as_channel_axis(self.arguments.get("channel_axis"), self.image.shape)

    @property
    def has_points(self) -> bool:
        """Whether an argument holds coordinates, which mean nothing in a part of the image."""
        return any(
            Kind.POINTS in (parameter.takes or Kind(0))
            and name not in self.images
            and self[name] is not None
            for name, parameter in self.operation.parameters.items()
        )

    @cached_property
    def miniature_shape(self) -> tuple[int, ...]:
        sides = enumerate(self.image.shape)
        return tuple(n if axis == self.channel_axis else min(n, _MINIATURE) for axis, n in sides)

    @cached_property
    def _trial(self) -> tuple[Any, list[Space]]:
        small = {}
        for name in self.images:
            shape = [self.miniature_shape[axis] for axis in self.axes_of(name)]
            small[name] = np.resize(np.array([1, 0, 0], self[name].dtype), shape)
        no_masks = known_to_be_no_masks([small[name] for name in self.no_masks])
        with watching_spaces() as spaces, no_masks, portion(0, 0):
            try:
                return self.operation.function(**{**self.arguments, **small}), spaces
            except ValueError as error:
                told = str(error).replace(str(self.miniature_shape), str(self.image.shape))
                raise ValueError(told) from None

    @property
    def trial(self) -> Any:
        """The result for a miniature of the images. Wrong arguments are refused by this."""
        return self._trial[0]

    @property
    def space(self) -> Space:
        """The axes that the operation takes for space, or any that it may if it does not ask."""
        if spaces := self._trial[1]:
            return max(spaces, key=lambda space: space.ndim)
        free = [axis for axis in range(self.image.ndim) if axis != self.channel_axis][-MAX_NDIM:]
        return Space(tuple(free), (1.0,) * len(free), self.channel_axis)

    def axes_of(self, name: str) -> tuple[int, ...]:
        """Which of the image's axes an input has."""
        shape, own = self.image.shape, self[name].shape
        every = range(len(shape))
        free = [axis for axis in every if axis != self.channel_axis]
        candidates: list[Sequence[int]] = [every, free, free[len(free) - len(own) :]]
        if self.arguments.get("axes") is not None:
            named = [whole_number("axes", axis) for axis in np.atleast_1d(self["axes"]).tolist()]
            candidates.insert(2, sorted(axis % len(shape) for axis in named))
        for axes in candidates:
            if own == tuple(shape[axis] for axis in axes):
                return tuple(axes)
        raise ValueError(f"{name} has shape {own}, which does not match the image's, {shape}.")

    def aligned(self, name: str) -> Any:
        """An input with length 1 along the axes that it lacks."""
        axes = self.axes_of(name)
        if len(axes) == self.image.ndim:
            return self[name]
        return self[name][tuple(slice(None) if a in axes else None for a in range(self.image.ndim))]

    def halo(self, reach: int | Sequence[int] | None) -> Halo:
        """A reach along each of the image's axes. Channels stay together."""
        axes = self.space.axes
        each = list(reach) if isinstance(reach, Sequence) else [reach] * len(axes)
        along: dict[Any, int | None] = dict(zip(axes, each, strict=True))
        along[self.channel_axis] = None
        return tuple(along.get(axis, 0) for axis in range(self.image.ndim))

    @property
    def factors(self) -> dict[int, float]:
        """By how much each spatial axis is enlarged, if it is."""
        if self.operation.family is not Family.INTERPOLATION:
            return {}
        space = self.space
        if "factor" in self.arguments:
            factors = np.broadcast_to(as_factors(self["factor"]), space.ndim).tolist()
        else:
            factors = as_factors([size / min(space.spacing) for size in space.spacing])
        return dict(zip(space.axes, factors, strict=True))

    @property
    def growth(self) -> float:
        """How many pixels the result has for each one of the image."""
        return math.prod(self.factors.values())

    def result_axes(self) -> list[ResultAxis]:
        """The image's axes without its channels, and any axis of channels that the trial has."""
        shape, factors, small = self.image.shape, self.factors, self.trial.shape
        kept = [axis for axis in range(len(shape)) if axis != self.channel_axis]
        axes = [ResultAxis(axis, round(shape[axis] * factors.get(axis, 1))) for axis in kept]
        if len(small) > len(kept):
            expected = [round(self.miniature_shape[axis] * factors.get(axis, 1)) for axis in kept]
            place = self.channel_axis
            if place is None or [*small[:place], *small[place + 1 :]] != expected:
                place = len(kept)
            axes.insert(place, ResultAxis(None, small[place]))
        return axes

    def on_regions(self) -> "OnRegions":
        settings = {name: self[name] for name in self.arguments if name not in self.images}
        if "axes" in settings and self.space.axes:
            settings["axes"] = self.space.axes
        every = set(range(self.image.ndim))
        lacking = {name: tuple(every - set(self.axes_of(name))) for name in self.images}
        return OnRegions(self.operation.name, settings, lacking, self.no_masks)


@dataclass(frozen=True)
class OnRegions:
    """The operation as a function of a tile and its aligned regions, which a worker can load."""

    name: str
    settings: Mapping[str, Any]
    lacking: Mapping[str, tuple[int, ...]]
    no_masks: tuple[str, ...]

    def __call__(self, _tile: Any, *regions: NDArray) -> Any:
        pairs = zip(self.lacking.items(), regions, strict=True)
        images = {name: region.squeeze(axes) for (name, axes), region in pairs}
        with known_to_be_no_masks([images[name] for name in self.no_masks]):
            return find_operation(self.name).function(**self.settings, **images)


def _is_image(takes: Kind | None, value: Any) -> bool:
    if takes is None or value is None or np.isscalar(value):
        return False
    return Kind.POINTS not in takes or (takes is not Kind.POINTS and hasattr(value, "chunks"))

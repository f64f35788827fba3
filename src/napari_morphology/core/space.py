"""Which axes of an array are space, and how large a pixel is along them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from napari_morphology.core.checks import real_number, whole_number

Axes = int | Sequence[int] | None
Spacing = float | Sequence[float] | None

MAX_NDIM = 3
# Wide enough for any unit, and narrow enough for volumes and squared distances in float32.
SPACING_RANGE = (1e-12, 1e12)
# Times a radius, keeps a pixel on the rim inside, although 3 * 0.1 > 0.3 in floating point.
ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Space:
    """An array's spatial axes, their pixel sizes (1 without `spacing`), and its channel axis."""

    axes: tuple[int, ...]
    spacing: tuple[float, ...]
    channel_axis: int | None = None

    @property
    def ndim(self) -> int:
        return len(self.axes)

    @property
    def measure(self) -> str:
        """What a number of pixels amounts to."""
        return ("length", "area", "volume")[self.ndim - 1]

    def frame_shape(self, shape: Sequence[int]) -> tuple[int, ...]:
        """The shape of one frame of an array."""
        return tuple(shape[axis] for axis in self.axes)


def resolve_space(
    shape: Sequence[int],
    ndim: int | None = None,
    *,
    axes: Axes = None,
    spacing: Spacing = None,
    channel_axis: int | None = None,
) -> Space:
    """Apply the conventions for `axes`, `spacing` and `channel_axis` to an array's shape.

    `ndim` is the dimension that the element or the method demands, if it demands one.
    """
    if channel_axis is not None:
        channel_axis = _axis("channel_axis", channel_axis, shape)
    if axes is None:
        if ndim is None and np.ndim(spacing) > 0:  # type: ignore[arg-type]
            ndim = np.size(spacing)  # type: ignore[arg-type]
        chosen = _default_axes(shape, ndim, channel_axis)
    else:
        chosen = tuple(_axis("axes", axis, shape) for axis in np.atleast_1d(axes).tolist())
        if len(set(chosen)) < len(chosen):
            raise ValueError(f"axes must not name an axis twice, as {axes} does.")
        if channel_axis in chosen:
            raise ValueError(f"axes {axes} must not include the channel_axis, {channel_axis}.")
        if ndim is not None and len(chosen) != ndim:
            raise ValueError(
                f"axes names {len(chosen)} axes, but this element or method works in {ndim}D."
            )
    if not 1 <= len(chosen) <= MAX_NDIM:
        raise ValueError(
            f"Space has 1 to {MAX_NDIM} axes, not {len(chosen)}. Say which axes of the shape "
            f"{tuple(shape)} are space, such as axes=(-2, -1) or axes=(-3, -2, -1)."
        )
    space = Space(chosen, as_spacing(spacing, len(chosen)), channel_axis)
    if (seen := _seen.get()) is not None:
        seen.append(space)
    return space


_seen: ContextVar[list[Space] | None] = ContextVar("seen", default=None)


@contextmanager
def watching_spaces() -> Iterator[list[Space]]:
    """Collect the spaces that the enclosed call resolves, to learn which axes it works along."""
    seen: list[Space] = []
    token = _seen.set(seen)
    try:
        yield seen
    finally:
        _seen.reset(token)


def as_spacing(spacing: Any, ndim: int) -> tuple[float, ...]:
    """One positive pixel size for each of `ndim` axes; a single number serves for all."""
    if spacing is None:
        return (1.0,) * ndim
    given = [spacing] * ndim if np.ndim(spacing) == 0 else list(spacing)
    if len(given) != ndim:
        raise ValueError(
            f"spacing must have one pixel size for each of the {ndim} spatial axes, "
            f"not {len(given)}. A disk or square is 2D; a ball or cube is 3D."
        )
    sizes = tuple(real_number("spacing", size) for size in given)
    if min(sizes) <= 0:
        raise ValueError(f"spacing must be positive, not {spacing}.")
    return tuple(real_number("spacing", size, *SPACING_RANGE) for size in sizes)


def pixels_needed(size: float, pixel_size: float) -> int:
    """The least number of pixels that measure `size`, forgiving rounding errors."""
    return math.ceil(min(size / pixel_size / ROUNDING, 2.0**62))


def _axis(name: str, axis: Any, shape: Sequence[int]) -> int:
    index = whole_number(name, axis)
    if not -len(shape) <= index < len(shape):
        raise ValueError(f"{name} names axis {index}, but the image has shape {tuple(shape)}.")
    return index % len(shape)


def _default_axes(
    shape: Sequence[int], ndim: int | None, channel_axis: int | None
) -> tuple[int, ...]:
    if channel_axis is None and len(shape) >= 3 and shape[-1] in (3, 4):
        raise ValueError(
            f"The image has shape {tuple(shape)}, so its last axis may be color. Pass "
            "channel_axis=-1 if it is, or name the spatial axes with axes."
        )
    free = tuple(axis for axis in range(len(shape)) if axis != channel_axis)
    if ndim is None:
        return free
    if ndim > len(free):
        raise ValueError(
            f"The element, spacing or method is {ndim}D, but the image is {len(free)}D, "
            f"with shape {tuple(shape)}."
        )
    return free[len(free) - ndim :]


def as_connectivity(connectivity: int | None, ndim: int) -> int:
    """The connectivity from 1 (faces only) to `ndim` (corners too), which is the default."""
    return ndim if connectivity is None else whole_number("connectivity", connectivity, 1, ndim)

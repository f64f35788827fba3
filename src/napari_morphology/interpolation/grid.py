"""What all interpolators share: factors, the enlarged grid, and the way to and from frames.

A pixel is a square, and the enlarged image covers the same area as its source. So along an axis of
n pixels enlarged to m, pixel i lies at (i + ½)·n/m − ½.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from napari_morphology.core.arrays import native_dtype, saturate, value_range
from napari_morphology.core.checks import real_number, require_memory
from napari_morphology.core.frames import map_frames
from napari_morphology.core.options import FrameOptions, Option, space_of
from napari_morphology.core.parameters import Setting
from napari_morphology.core.space import Space, Spacing

Shape = tuple[int, ...]

# For the weights along each axis, which matter only in a long and thin frame.
_BYTES_PER_POSITION = 400
# Enough for pixel sizes that a file has stored as float32.
_ROUNDING = 1e-5


@dataclass(frozen=True)
class FactorSetting:
    """Marks a magnification: one number, or one for each spatial axis."""

    whole: bool = False


Factor = Annotated[float | Sequence[float], FactorSetting(), Setting(minimum=1, initial=2)]
WholeFactor = Annotated[int | Sequence[int], FactorSetting(True), Setting(minimum=1, initial=3)]


class PixelSizeOptions(FrameOptions, total=False):
    spacing: Annotated[
        Spacing,
        Option(
            None,
            "tuple of float, optional",
            "The pixel size of the source along each spatial axis. Other sizes stay in pixels.",
        ),
    ]


def only_for(*methods: str, **limits: Any) -> Setting:
    """An advanced option, which a widget with a choice of methods shows for these only."""
    return Setting(advanced=True, only_if=("method", *methods), **limits)


@dataclass(frozen=True)
class Enlargement:
    """An array with its spatial axes and a factor for each."""

    array: NDArray
    space: Space
    factors: tuple[float, ...]

    @property
    def frame_shape(self) -> Shape:
        """Of an enlarged frame, without channels."""
        sizes = self.space.frame_shape(self.array.shape)
        return tuple(round(size * factor) for size, factor in zip(sizes, self.factors, strict=True))

    @property
    def shape(self) -> Shape:
        """Of the result."""
        enlarged = dict(zip(self.space.axes, self.frame_shape, strict=True))
        return tuple(enlarged.get(axis, size) for axis, size in enumerate(self.array.shape))

    def run(
        self,
        function: Callable[[NDArray], NDArray],
        *,
        working: float,
        dtype: DTypeLike | None = None,
        vector: bool = False,
    ) -> NDArray:
        """Enlarge each frame by `function`, which takes `working` bytes for each value it gives."""
        dtype = native_dtype(self.array.dtype if dtype is None else dtype)
        channel_axis = self.space.channel_axis
        channels = self.array.shape[channel_axis] if vector and channel_axis is not None else 1
        frame = math.prod(map(float, self.frame_shape)) * channels
        tables = _BYTES_PER_POSITION * sum(self.frame_shape) if frame else 0
        require_memory(
            math.prod(map(float, self.shape)) * dtype.itemsize + frame * working + tables,
            f"Enlarging by this factor, to {' × '.join(f'{size:,}' for size in self.shape)},",
            "Choose a smaller factor, or crop the image first.",
        )
        if self.array.size == 0:
            return np.empty(self.shape, dtype)
        copies = working * math.prod(self.factors) / dtype.itemsize
        return map_frames(
            function, self.array, space=self.space, dtype=dtype, vector=vector, copies=copies
        )


def as_factors(factor: Any) -> list[float]:
    """The numbers in a `factor` argument, checked."""
    if isinstance(factor, np.ndarray):
        factor = factor.tolist()
    given = factor if isinstance(factor, list | tuple) else [factor]
    factors = [real_number("factor", each, maximum=1e15) for each in given]
    # A ratio of pixel sizes, such as 0.3 / 0.1, misses its whole number by a rounding error.
    factors = [
        float(round(each)) if abs(each - round(each)) < _ROUNDING else each for each in factors
    ]
    if not factors or min(factors) < 1:
        raise ValueError(f"factor must be at least 1, not {factor}: these methods only enlarge.")
    return factors


def plan(array: NDArray, factor: Any, options: FrameOptions, planar: bool = False) -> Enlargement:
    """Match the factors with the spatial axes. A `planar` method takes two, unless told more."""
    factors = as_factors(factor)
    ndim = len(factors) if np.ndim(factor) else None
    if options["axes"] is not None:
        ndim = None
    elif ndim is None and planar:
        ndim = min(2, array.ndim - (options["channel_axis"] is not None))
    elif ndim is not None and ndim > array.ndim - (options["channel_axis"] is not None):
        raise ValueError(f"factor has {ndim} numbers, but the image has shape {array.shape}.")
    space = space_of(array, options, ndim)
    if np.ndim(factor) == 0:
        factors *= space.ndim
    if len(factors) != space.ndim:
        raise ValueError(
            f"factor must be one number, or one for each of the {space.ndim} spatial axes, "
            f"not {factor}."
        )
    return Enlargement(array, space, tuple(factors))


def plan_isotropic(array: NDArray, options: PixelSizeOptions) -> Enlargement:
    """The factors that bring every spatial axis to the smallest pixel size."""
    if options["spacing"] is None:
        raise ValueError("spacing must give the pixel size along each axis, such as (2, 0.5, 0.5).")
    space = space_of(array, options)
    factors = as_factors([size / min(space.spacing) for size in space.spacing])
    return Enlargement(array, space, tuple(factors))


def require_whole(factors: Sequence[float], method: str, instead: str) -> None:
    """Refuse a fractional factor."""
    for factor in factors:
        if not factor.is_integer():
            raise ValueError(
                f"factor must be a whole number for {method}, not {factor}. "
                f"For a fractional factor, use {instead}."
            )


def require_plane(job: Enlargement, method: str) -> None:
    """Refuse anything but two spatial axes."""
    if job.space.ndim != 2:
        raise ValueError(
            f"{method} works in 2D, plane by plane, but the image, factor or axes give it "
            f"{job.space.ndim} spatial axes."
        )


def one_whole_factor(job: Enlargement, method: str) -> int:
    """The factor of a 2D method that enlarges both axes alike."""
    require_plane(job, method)
    require_whole(job.factors, method, "bicubic")
    if job.factors[0] != job.factors[1]:
        raise ValueError(f"factor must be the same along both axes for {method}.")
    return int(job.factors[0])


def local_reach(factor: Any, reach: int) -> int | None:
    """The reach, if a part of the image is enlarged on the same grid as the whole of it."""
    return reach if all(each.is_integer() for each in as_factors(factor)) else None


def positions(size: int, enlarged: int) -> tuple[NDArray, NDArray]:
    """For each enlarged pixel, the source pixel that it lies in and its offset from that center.

    Integer arithmetic gives every block the same offsets, wherever it lies.
    """
    nearest, remainder = np.divmod((2 * np.arange(enlarged) + 1) * size, 2 * enlarged)
    return nearest, (remainder - enlarged) / (2 * enlarged)


def replicate(frame: NDArray, shape: Shape) -> NDArray:
    """Nearest-neighbor enlargement of the leading axes, as a new contiguous array."""
    for axis in reversed(range(len(shape))):
        size, enlarged = frame.shape[axis], shape[axis]
        factor, fractional = divmod(enlarged, size)
        if fractional:
            frame = frame.take(positions(size, enlarged)[0], axis)
        elif math.prod(frame.shape[axis + 1 :]) == 1 and factor <= 8:
            # Several times faster than `repeat`, which copies single values one call at a time.
            copies = np.empty((*frame.shape[: axis + 1], factor), frame.dtype)
            for copy in range(factor):
                copies[..., copy] = frame.reshape(copies.shape[:-1])
            frame = copies.reshape(*frame.shape[:axis], enlarged, *frame.shape[axis + 1 :])
        else:
            frame = frame.repeat(factor, axis)
    return frame


def keep_missing(frame: NDArray, result: NDArray, infinite: bool = True) -> NDArray:
    """Copy the blocks of a frame's NaN, and of its infinities if asked, into its enlargement."""
    if frame.dtype.kind == "f":
        missing = ~np.isfinite(frame) if infinite else np.isnan(frame)
        if missing.any():
            np.copyto(
                result, replicate(frame, result.shape), where=replicate(missing, result.shape)
            )
    return result


def through_floats(frame: NDArray, function: Callable[[NDArray], NDArray]) -> NDArray:
    """Call a function that computes in floats, counting from the minimum if they are too coarse."""
    if frame.dtype.kind == "f" or frame.itemsize < 8:
        return function(frame)
    lowest, highest = int(frame.min()), int(frame.max())
    if max(-lowest, highest) < 2**48 or highest - lowest >= 2**62:
        return function(frame)
    result = function((frame - frame.min()).view(np.int64))
    bottom, top = (int(limit) - lowest for limit in value_range(frame.dtype))
    return result.clip(max(bottom, -(2**62)), min(top, 2**62)).view(frame.dtype) + frame.min()


def rounded(values: NDArray, dtype: DTypeLike) -> NDArray:
    """As `saturate`, but an overshoot never becomes infinite. `values` is overwritten."""
    if np.dtype(dtype).kind == "f":
        largest = float(np.finfo(f"f{min(np.dtype(dtype).itemsize, values.itemsize)}").max)
        values.clip(-largest, largest, out=values)
    return saturate(values, dtype)

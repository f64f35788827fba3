"""Approximation and residual pyramids."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, Unpack

import numpy as np
from numpy.typing import DTypeLike, NDArray

from napari_morphology.core.arrays import as_array, native_dtype, saturate, working_dtype
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.frames import map_frames
from napari_morphology.core.missing import without_missing
from napari_morphology.core.options import SpacingOptions, space_of
from napari_morphology.core.parameters import Image, Kind
from napari_morphology.core.progress import portion
from napari_morphology.core.space import Space
from napari_morphology.preprocessing.decomposition import Decomposition, Levels, as_decomposable
from napari_morphology.preprocessing.linear import filter_separably, weighted
from napari_morphology.preprocessing.values import float_dtype

__all__ = ["Pyramid", "ResidualPyramid"]

Reduction = Literal["mean", "gaussian", "subsample"]
Interpolation = Literal["nearest", "linear", "cubic"]
# For each level, finest first: how many of the image's pixels one of its own spans along each
# spatial axis.
Factors = tuple[tuple[int, ...], ...]

_WEIGHTS = {"mean": np.array([1.0, 1]) / 2, "gaussian": np.array([1.0, 4, 6, 4, 1]) / 16}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Pyramid:
    """An image at falling resolutions. Index it, or iterate over it, finest level first.

    `approximation_pyramid` makes it; the constructor is not public.

    Attributes
    ----------
    parts : tuple of array
        The levels. napari takes them as a multiscale image.
    factors : tuple of tuple of int
        For each level, how many of the image's pixels one of its own spans along each of `axes`.
    axes : tuple of int
        The spatial axes.
    """

    parts: tuple[NDArray, ...]
    factors: Factors
    axes: tuple[int, ...]

    def __getitem__(self, level: int) -> NDArray:
        return self.parts[level]

    def __iter__(self) -> Iterator[NDArray]:
        return iter(self.parts)

    def __len__(self) -> int:
        return len(self.parts)

    def __repr__(self) -> str:
        return f"<Pyramid of shapes {', '.join(str(part.shape) for part in self.parts)}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResidualPyramid(Decomposition):
    """The details of an image at each resolution, from which `reconstruct` gives it back.

    `residual_pyramid` makes it; the constructor is not public.

    Attributes
    ----------
    parts : tuple of array
        The residuals, finest first, and then the coarsest approximation.
    levels : int
        The number of residuals.
    dtype : dtype
        The image's.
    axes : tuple of int
        The spatial axes.
    factors : tuple of tuple of int
        For each part, how many of the image's pixels one of its own spans along each of `axes`.
    method, interpolation : str
        What it was made with.
    """

    factors: Factors
    method: Reduction
    interpolation: Interpolation

    def _synthesize(self, parts: Sequence[NDArray], gains: Sequence[float]) -> NDArray:
        image = _scaled(parts[-1], gains[-1])
        for level in reversed(range(self.levels)):
            with portion(0.25 ** (level + 1), 0.25**level):
                finer = _scaled(parts[level], gains[level])
                image = _add_prediction(
                    finer, image, +1, self._space, self.method, self.interpolation
                )
        return image


@operation(
    "Image pyramid",
    Family.PREPROCESSING,
    reach=whole_frame,
    gives=Kind.OTHER,
    keywords=["multiscale", "multiresolution", "downsample", "bin", "Gaussian pyramid"],
)
def approximation_pyramid(
    image: Image, levels: Levels = 3, method: Reduction = "mean", **options: Unpack[SpacingOptions]
) -> Pyramid:
    """Make ever smaller copies of the image, so that a large one can be browsed quickly.

    Each level is filtered and keeps every second pixel; odd lengths are rounded up. An axis whose
    pixels are at least twice as large as the smallest waits until the others have caught up.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    levels : int
        How many times to halve it. There are fewer levels if a single pixel is reached first.
    method : {"mean", "gaussian", "subsample"}
        Take the mean of each block, blur with the weights 1 4 6 4 1 first, or do not filter.

    Returns
    -------
    Pyramid
        A copy of the image and then its reductions, all of its dtype.
    """
    array = as_array(image)
    space = space_of(array, options)
    factors = _factors(array.shape, levels, space)
    dtype = native_dtype(array.dtype)
    parts = (array.astype(dtype), *_reductions(array, factors, method, space, dtype))
    return Pyramid(parts=parts, factors=factors, axes=space.axes)


@operation(
    "Residual pyramid",
    Family.PREPROCESSING,
    reach=whole_frame,
    gives=Kind.OTHER,
    keywords=["Laplacian pyramid", "multiresolution", "band-pass", "decompose", "details by size"],
)
def residual_pyramid(
    image: Image,
    levels: Levels = 3,
    method: Reduction = "gaussian",
    *,
    interpolation: Interpolation = "linear",
    **options: Unpack[SpacingOptions],
) -> ResidualPyramid:
    """Split the image into details of doubling size, which can be changed and put together again.

    A residual is a level of the approximation pyramid less its prediction from the next level.
    Integer images are reconstructed exactly, and float images to rounding.

    Parameters
    ----------
    image : array
        A gray image.
    levels : int
        The number of residuals. There are fewer if a single pixel is reached first.
    method : {"mean", "gaussian", "subsample"}
        Take the mean of each block, blur with the weights 1 4 6 4 1 first, or do not filter.
    interpolation : {"nearest", "linear", "cubic"}
        How a level is predicted from the smaller one above it.

    Returns
    -------
    ResidualPyramid
        With float parts.
    """
    array = as_decomposable(image)
    space = space_of(array, options)
    factors = _factors(array.shape, levels, space)
    # float32 parts give 16-bit integers back exactly, but not the last bits of a float32 image.
    dtype = np.dtype(np.float64) if array.dtype.kind == "f" else float_dtype(array.dtype)
    with portion(0, 0.5):
        parts = [array.astype(dtype), *_reductions(array, factors, method, space, dtype)]
    for level in range(len(parts) - 1):
        with portion(1 - 0.5 * 0.25**level, 1 - 0.5 * 0.25 ** (level + 1)):
            residual = _add_prediction(
                parts[level], parts[level + 1], -1, space, method, interpolation
            )
            parts[level] = saturate(residual, dtype)
    return ResidualPyramid(
        parts=tuple(parts),
        levels=len(parts) - 1,
        dtype=native_dtype(array.dtype),
        axes=space.axes,
        factors=factors,
        method=method,
        interpolation=interpolation,
    )


def _factors(shape: Sequence[int], levels: int, space: Space) -> Factors:
    lengths = np.array(space.frame_shape(shape))
    factors = [np.ones(space.ndim, int)]
    while len(factors) <= levels and lengths.all() and (long := lengths > factors[-1]).any():
        sizes = factors[-1] * space.spacing
        factors.append(np.where(long & (sizes < 2 * sizes[long].min()), 2, 1) * factors[-1])
    return tuple(tuple(level.tolist()) for level in factors)


def _reductions(
    array: NDArray, factors: Factors, method: Reduction, space: Space, dtype: DTypeLike
) -> list[NDArray]:
    """The levels after the first. Each comes from the one before it as it was before rounding."""
    levels = []
    exact = native_dtype(dtype) if method == "subsample" else float_dtype(dtype)
    for level in range(1, len(factors)):
        halved = [new > old for old, new in zip(factors[level - 1], factors[level], strict=True)]
        copies = 32 / working_dtype(array.dtype).itemsize
        with portion(1 - 0.25 ** (level - 1), 1 - 0.25**level):
            reduce = partial(_reduce, halved=halved, method=method)
            array = map_frames(reduce, array, space=space, dtype=exact, copies=copies)
        levels.append(array if exact == dtype else saturate(array, dtype))
    return levels


def _reduce(frame: NDArray, halved: Sequence[bool], method: Reduction) -> NDArray:
    """The weighted mean of the finite pixels at every second place, or NaN if there are none."""
    kept = tuple(slice(None, None, 2 if half else 1) for half in halved)
    if method == "subsample":
        return frame[kept].copy()
    present = np.isfinite(frame)
    lines = [
        weighted(_WEIGHTS[method], length) if half else None
        for length, half in zip(frame.shape, halved, strict=True)
    ]
    total = filter_separably(np.where(present, frame, np.float64(0)), lines)[kept]
    coverage = filter_separably(present.astype(np.float64), lines)[kept]
    return total / np.where(coverage > 0, coverage, np.nan)


def _scaled(part: NDArray, gain: float) -> NDArray:
    with np.errstate(all="ignore"):
        return part * np.float64(gain)


def _add_prediction(
    fine: NDArray, coarse: NDArray, sign: int, space: Space, method: Reduction, kind: Interpolation
) -> NDArray:
    """`fine ± the enlargement of coarse`, as float64."""

    def enlarge(frame: NDArray) -> NDArray:
        # Missing pixels stay missing through the residual, and must not take their neighbors along.
        values = without_missing(frame)
        for axis, length in enumerate(space.frame_shape(fine.shape)):
            if length != values.shape[axis]:
                places = (np.arange(length) - (0.5 if method == "mean" else 0)) / 2
                with np.errstate(all="ignore"):
                    values = _interpolate(values, places, axis, kind)
        return values

    copies = 32 * fine.size / coarse.nbytes
    result = map_frames(enlarge, coarse, space=space, dtype=np.float64, copies=copies)
    with np.errstate(all="ignore"):
        return (np.add if sign > 0 else np.subtract)(fine, result, out=result)


def _interpolate(values: NDArray, places: NDArray, axis: int, kind: Interpolation) -> NDArray:
    """Sample an axis between its pixels, with its ends repeated. The cubic is Catmull–Rom's."""
    if kind == "nearest":
        return values.take(np.ceil(places - 0.5).astype(np.intp), axis, mode="clip")
    before = np.floor(places).astype(np.intp)
    t = (places - before).reshape(-1, *[1] * (values.ndim - 1 - axis))
    weights = {0: 1 - t, 1: t}
    if kind == "cubic":
        weights = {
            -1: -t * (1 - t) ** 2 / 2,
            0: 1 - t**2 * (5 - 3 * t) / 2,
            1: t * (1 + 4 * t - 3 * t**2) / 2,
            2: -(t**2) * (1 - t) / 2,
        }
    taps = (values.take(before + step, axis, mode="clip") * w for step, w in weights.items())
    return np.asarray(sum(taps))

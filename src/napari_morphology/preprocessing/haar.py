"""The Haar matrix and transform, for any length."""

from collections.abc import Iterator
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array, working_dtype
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.checks import require_memory, whole_number
from napari_morphology.core.frames import map_frames
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.parameters import Image, Kind
from napari_morphology.preprocessing.linear import LineFilter, filter_separably

__all__ = ["haar_matrix"]


def haar_matrix(size: int) -> NDArray:
    """The orthonormal Haar matrix `H`, with one basis function in each row, coarsest first.

    For a power of two, row `2ᵖ + q` is ±`2^(p/2) / √size` on the two halves of the q-th of `2ᵖ`
    intervals. For other sizes the last interval of a level may have unequal halves, whose heights
    keep the rows orthonormal (the unbalanced Haar basis).

    Parameters
    ----------
    size : int
        The number of rows and columns.

    Returns
    -------
    array of float64
    """
    size = whole_number("size", size, 1)
    require_memory(32 * size**2, "The matrix", "Use haar_transform, which does without it.")
    return _inverse(np.eye(size))


@operation(
    "Haar transform",
    Family.PREPROCESSING,
    reach=whole_frame,
    gives=Kind.GRAY,
    keywords=["wavelet", "inverse", "multiresolution", "orthonormal"],
)
def haar_transform(
    image: Image, *, inverse: bool = False, **options: Unpack[FrameOptions]
) -> NDArray:
    """Express the image as steps of all sizes, or turn such a transform back into the image.

    `V = H U Hᵀ` in 2D, and `H` along each spatial axis in general, with the `H` of `haar_matrix`.
    It takes linear time, keeps the sum of squares, and needs no padding for any size.

    Parameters
    ----------
    image : array
        A gray image with finite values or, for the inverse, a transform.
    inverse : bool
        Go from the transform back to the image.

    Returns
    -------
    array of float64
        Of the image's shape.
    """
    array = as_array(image)
    line = LineFilter(_inverse if inverse else _forward)

    def transform(frame: NDArray) -> NDArray:
        if not np.isfinite(frame).all():
            raise ValueError(
                "image has NaN or infinite pixels, which would spread through the whole transform. "
                'Wavelet subbands with the "haar" wavelet can take them.'
            )
        return filter_separably(frame.astype(np.float64), [line] * frame.ndim)

    copies = 32 / working_dtype(array.dtype).itemsize
    return map_frames(transform, array, space=space_of(array, options), dtype="f8", copies=copies)


def _rotations(length: int) -> Iterator[tuple[int, NDArray, NDArray]]:
    """For each level, finest first: its count of intervals, and the weights that join pairs."""
    widths = np.ones(length)
    while len(widths) > 1:
        left, right = widths[:-1:2], widths[1::2]
        yield len(widths), np.sqrt(left / (left + right)), np.sqrt(right / (left + right))
        widths = np.append(left + right, widths[2 * len(left) :])


def _forward(lines: NDArray) -> NDArray:
    out = lines.copy()
    for count, cos, sin in _rotations(lines.shape[-1]):
        left, right = out[..., : count - 1 : 2], out[..., 1:count:2]
        unpaired = out[..., 2 * len(cos) : count]
        parts = [cos * left + sin * right, unpaired, sin * left - cos * right]
        out[..., :count] = np.concatenate(parts, axis=-1)
    return out


def _inverse(lines: NDArray) -> NDArray:
    out = lines.copy()
    for count, cos, sin in reversed(list(_rotations(lines.shape[-1]))):
        pairs = len(cos)
        means, unpaired, steps = np.split(out[..., :count].copy(), [pairs, count - pairs], axis=-1)
        out[..., : count - 1 : 2] = cos * means + sin * steps
        out[..., 1:count:2] = sin * means - cos * steps
        out[..., 2 * pairs : count] = unpaired
    return out

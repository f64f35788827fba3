"""Moving gray values between dtypes without wrapping around."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike, NDArray

from napari_morphology.core.arrays import native_dtype
from napari_morphology.core.checks import require_memory
from napari_morphology.core.progress import report

_PIXELS_AT_ONCE = 2**17


def float_dtype(*dtypes: DTypeLike) -> np.dtype:
    """float32 where it holds every value of these dtypes, else float64."""
    return np.result_type(np.float32, *(native_dtype(dtype) for dtype in dtypes))


def relative_values(values: NDArray) -> NDArray:
    """As float64, with integers counted from their lowest so that 64-bit ones stay apart."""
    if values.dtype.kind in "iu":
        values = (values - values.min()).view(f"u{values.itemsize}")
    return values.astype(np.float64)


def with_padded_rows(array: NDArray, dtype: DTypeLike) -> NDArray:
    """A copy in a dtype, whose rows may have unset values at the end.

    Rows that are a power of two apart push each other out of the processor's cache, which makes
    a walk down a column several times slower.
    """
    *others, width = array.shape
    padded = np.empty((*others, width + 16 * (width % 64 == 0)), dtype)
    padded[..., :width] = array
    return padded


def map_pixels(function: Callable[..., NDArray], *arrays: NDArray, dtype: DTypeLike) -> NDArray:
    """Apply a pointwise function piece by piece, which bounds its memory and reports progress.

    The first array gives the result its shape, and the others are broadcast to it.
    """
    shape = arrays[0].shape
    require_memory(math.prod(shape) * np.dtype(dtype).itemsize, "The result")
    out = np.empty(shape, dtype)
    pieces = np.nditer(
        [*arrays, out],
        ["external_loop", "buffered", "zerosize_ok"],
        [["readonly"]] * len(arrays) + [["writeonly"]],  # type: ignore[arg-type]
        [native_dtype(array.dtype) for array in (*arrays, out)],
        buffersize=_PIXELS_AT_ONCE,
    )
    with pieces:
        for *given, piece in pieces:
            report(pieces.iterindex / out.size)
            with np.errstate(all="ignore"):
                piece[...] = function(*given)
    return out

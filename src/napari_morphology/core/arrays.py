"""The input contract: which arrays come in, and what kernels get to see of them."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from napari_morphology.core.checks import describe, real_number, require_memory
from napari_morphology.core.lazy import is_known_to_be_no_mask


def as_array(image: ArrayLike, name: str = "image") -> NDArray:
    """The input as a NumPy array of a supported dtype, without a copy where it is one already."""
    if isinstance(image, np.ma.MaskedArray):
        raise TypeError(f"{name} is a masked array; mark its missing pixels as NaN instead.")
    if not isinstance(image, np.ndarray):
        _require_loadable(image, name)
    try:
        array = np.asarray(image)
    except ValueError as error:
        raise TypeError(f"{name} must be a rectangular array of numbers: {error}") from None
    if array.ndim == 0:
        raise TypeError(f"{name} must be an array with at least one axis, not {describe(image)}.")
    if array.dtype.kind not in "buif" or array.dtype.itemsize > 8:
        raise TypeError(
            f"{name} must hold bool, integers or floats of up to 64 bits, not {array.dtype}."
        )
    return array


def _require_loadable(image: Any, name: str) -> None:
    if hasattr(image, "shapes") and hasattr(image, "__getitem__"):
        # NumPy would quietly take the coarsest level of napari's multiscale data.
        raise TypeError(f"{name} is a pyramid; pass one level, such as {name}[0] for the finest.")
    if hasattr(image, "shape") and isinstance(getattr(image, "dtype", None), np.dtype):
        require_memory(math.prod(image.shape) * image.dtype.itemsize, f"Loading {name}")


def native_dtype(dtype: DTypeLike) -> np.dtype:
    """The dtype in this machine's byte order: the dtype of a flat operator's result."""
    given = np.dtype(dtype)
    return np.dtype(f"{given.kind}{given.itemsize}")


def working_dtype(dtype: DTypeLike) -> np.dtype:
    """The dtype that kernels compute in: uint8 for bool, float32 for float16."""
    native = native_dtype(dtype)
    return np.dtype({"b1": "u1", "f2": "f4"}.get(native.str[1:], native))


def read_only(array: NDArray) -> NDArray:
    """A view that cannot be written to.

    Numba compiles a kernel anew for read-only arrays, so give it one kind only.
    """
    view = array.view()
    view.flags.writeable = False
    return view


def for_kernel(array: NDArray) -> NDArray:
    """The array as kernels see it: contiguous, aligned, read-only and of its working dtype."""
    return read_only(np.require(cast(array, working_dtype(array.dtype)), None, ("C", "A")))


def cast(array: NDArray, dtype: np.dtype) -> NDArray:
    """The array in a dtype, without a copy where its bytes would stay as they are."""
    # Some libraries write true as 255, which must become 1.
    if {array.dtype.char, dtype.char} == {"?", "B"} and array.view(np.uint8).max(initial=0) <= 1:
        return array.view(dtype)
    return array.astype(dtype, "C", copy=False) if array.dtype != dtype else array


def as_volume(frame: NDArray) -> NDArray:
    """A view of a 1D or 2D frame with leading axes of length 1, so that it is 3D."""
    return frame[(np.newaxis,) * (3 - frame.ndim)]


@functools.cache
def value_range(dtype: DTypeLike) -> tuple[Any, Any]:
    """The lowest and highest value of a dtype, as scalars of it; infinities for floats."""
    native = native_dtype(dtype)
    if native.kind == "b":
        return np.False_, np.True_
    if native.kind == "f":
        return native.type(-np.inf), native.type(np.inf)
    limits = np.iinfo(native)
    return native.type(limits.min), native.type(limits.max)


def as_pixel_value(name: str, value: Any, dtype: DTypeLike) -> Any:
    """A number as a scalar of an image's dtype, or an error if the dtype cannot hold it."""
    native = native_dtype(dtype)
    if isinstance(value, bool | np.bool_):
        value = int(value)
    if native.kind == "f" and isinstance(value, float | np.floating) and not np.isfinite(value):
        return native.type(value)
    number = real_number(name, value)
    if native.kind == "f":
        largest = float(np.finfo(native).max)
        return native.type(real_number(name, value, -largest, largest))
    lowest, highest = (int(limit) for limit in value_range(native))
    if not number.is_integer() or not lowest <= int(value) <= highest:
        raise ValueError(
            f"{name} must be a whole number from {lowest} to {highest} "
            f"for an image of type {native}, not {value}."
        )
    return native.type(value)


def saturate(values: NDArray, dtype: DTypeLike) -> NDArray:
    """Floats as the nearest values of a dtype. NaN becomes 0 where the dtype has none."""
    dtype = native_dtype(dtype)
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            return values.astype(dtype, copy=False)
    if dtype.kind == "b":
        return values >= 0.5
    limits = np.iinfo(dtype)
    rounded = np.rint(values, dtype=np.float64)
    # The highest 64-bit integers are not floats, so they are put in after the cast.
    full = rounded >= limits.max
    rounded[full | np.isnan(rounded)] = 0
    result = np.maximum(rounded, limits.min, out=rounded).astype(dtype)
    result[full] = limits.max
    return result


def is_mask(array: NDArray) -> bool:
    """Whether the array is bool, or holds at most one value besides 0 and NaN."""
    if array.dtype.kind == "b" or array.size == 0:
        return True
    if is_known_to_be_no_mask(array):
        return False
    highest, lowest = np.fmax.reduce(array, axis=None), np.fmin.reduce(array, axis=None)
    foreground = highest if highest != 0 else lowest
    return not np.any((array != 0) & (array != foreground) & (array == array))


def foreground_of(array: NDArray) -> NDArray[np.bool_]:
    """Where a mask is neither 0 nor NaN."""
    return (array != 0) & (array == array) if array.dtype.kind == "f" else array != 0


def as_mask(mask: ArrayLike, name: str = "mask") -> NDArray[np.bool_]:
    """A two-valued array as bool, with NaN as background. A gray image is refused."""
    array = as_array(mask, name)
    if array.dtype.kind == "b":
        return array
    if not is_mask(array):
        raise ValueError(
            f"{name} must have two values, with 0 as background, but it is a gray image. "
            "Threshold it first."
        )
    return foreground_of(array)


def require_same_shape(**arrays: NDArray) -> None:
    """Refuse arrays that differ in shape, by their argument names."""
    (first_name, first), *others = arrays.items()
    for name, array in others:
        if array.shape != first.shape:
            raise ValueError(
                f"{name} has shape {array.shape} and {first_name} has shape {first.shape}; "
                "they must be the same."
            )

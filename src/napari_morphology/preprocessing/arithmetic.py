"""Pixel-by-pixel logic and arithmetic (Young et al. §9.2), in which nothing wraps around."""

from collections.abc import Callable
from numbers import Real
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.options import ChannelOptions
from napari_morphology.core.arrays import (
    as_array,
    as_mask,
    native_dtype,
    require_same_shape,
    saturate,
    value_range,
)
from napari_morphology.core.catalog import Family, operation, pointwise
from napari_morphology.core.checks import real_number
from napari_morphology.core.options import ProgressOptions
from napari_morphology.core.parameters import Gray, Image, Kind, Mask, OptionalMask, Setting
from napari_morphology.preprocessing.opacity import colors_of, with_opacity
from napari_morphology.preprocessing.values import float_dtype, map_pixels
from napari_morphology.preprocessing.white import WhiteLevel, white_level_of

_LOGIC = {"and": np.logical_and, "or": np.logical_or, "xor": np.not_equal, "sub": np.greater}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "add": lambda a, b: a + b,
    "subtract": lambda a, b: a - b,
    "multiply": lambda a, b: a * b,
    "divide": lambda a, b: np.where(b == 0, np.nan, a / b),
}
_FUNCTIONS: dict[str, Callable[[NDArray], NDArray]] = {
    "log": lambda values: np.where(values > 0, np.log(values), np.nan),
    "log10": lambda values: np.where(values > 0, np.log10(values), np.nan),
}
_INTEGERS = [np.dtype(f"{kind}{size}") for size in (1, 2, 4, 8) for kind in "ui"]


@operation(
    "Mask logic",
    Family.PREPROCESSING,
    reach=pointwise,
    gives=Kind.MASK,
    keywords=[
        "AND",
        "OR",
        "XOR",
        "NOT",
        "union",
        "intersection",
        "combine masks",
        "invert mask",
        "boolean",
    ],
)
def mask_logic(
    mask: Mask,
    operator: Literal["not", "and", "or", "xor", "sub"] = "not",
    other: Annotated[OptionalMask, Setting("Second mask", only_if=("operator", *_LOGIC))] = None,
    **options: Unpack[ProgressOptions],
) -> NDArray:
    """Invert a mask, or combine two masks pixel by pixel.

    The truth tables are eq. 82 of Young et al.

    Parameters
    ----------
    mask : array
        The first mask.
    operator : {"not", "and", "or", "xor", "sub"}
        Keep what is outside the mask (not), in both (and), in either (or), in just one (xor), or
        in the first but not the second (sub).
    other : array or bool, optional
        The second mask, of the same shape. "not" does without it.

    Returns
    -------
    array of bool
        Of the mask's shape.
    """
    first = as_mask(mask)
    if operator == "not":
        return map_pixels(np.logical_not, first, dtype=bool)
    if other is None:
        raise ValueError(f"operator {operator!r} combines two masks; give the second as other.")
    if isinstance(other, Real | np.bool_):
        second = as_mask(np.atleast_1d(other), "other")
    else:
        second = as_mask(other, "other")
        require_same_shape(mask=first, other=second)
    return map_pixels(_LOGIC[operator], first, second, dtype=bool)


@operation(
    "Arithmetic",
    Family.PREPROCESSING,
    reach=pointwise,
    gives=Kind.GRAY,
    keywords=["image calculator", "add", "subtract", "multiply", "divide", "ratio", "apply mask"],
)
def arithmetic(
    image: Image,
    operator: Literal["add", "subtract", "multiply", "divide"] = "subtract",
    other: Annotated[ArrayLike | None, Kind.GRAY | Kind.MASK, Setting("Second image")] = None,
    *,
    constant: Annotated[float | None, Setting(initial=10, only_if=("other", None))] = None,
    output: Annotated[Literal["widen", "clip", "float"], Setting("Result type")] = "widen",
    **options: Unpack[ChannelOptions],
) -> NDArray:
    """Add, subtract, multiply or divide by a second image or by a constant. Nothing wraps around.

    Division by zero gives NaN, a missing pixel. The result's dtype follows from the dtypes and the
    constant, never from the pixels. A widened result that even 64 bits cannot hold is an error.

    Parameters
    ----------
    image : array
        The first image.
    operator : {"add", "subtract", "multiply", "divide"}
        What to do with the second image or the constant.
    other : array or float, optional
        The second image, of the same shape, or a number. A bool mask counts as 0 and 1.
    constant : float, optional
        The number that is used when there is no second image.
    output : {"widen", "clip", "float"}
        "widen" takes the smallest type that holds every possible result. "clip" keeps the first
        image's type, so a negative result becomes 0 in an unsigned one. "float" gives floats.

    Returns
    -------
    array
        Of the image's shape.
    """
    first = as_array(image)
    result = _combine(first, operator, constant if other is None else other, output)
    return with_opacity(result, first, options)


def _combine(first: NDArray, operator: str, other: Any, output: str) -> NDArray:
    second, limits = _operand(first, other)
    compute = _ARITHMETIC[operator]
    extremes = None
    if operator != "divide" and first.dtype.kind != "f" and limits is not None:
        extremes = [compute(a, b) for a in _limits(first.dtype) for b in limits]
    if output == "clip":
        dtype = native_dtype(first.dtype)
    elif extremes and output == "widen":
        dtype = _integer_dtype(min(extremes), max(extremes))
    elif (
        second.ndim == 0
        and "f" in (first.dtype.kind, second.dtype.kind)
        and abs(second.item()) < 1e30
    ):
        dtype = float_dtype(first.dtype)
    else:
        dtype = float_dtype(first.dtype, second.dtype)

    def in_floats(a: NDArray, b: NDArray) -> NDArray:
        return saturate(compute(a.astype(np.float64), b.astype(np.float64)), dtype)

    if extremes is None or dtype.kind == "f":
        return map_pixels(in_floats, first, second, dtype=dtype)
    lowest, highest = _limits(dtype)
    wide = _integer_dtype(min(*extremes, lowest), max(*extremes, highest))
    may_overflow = min(extremes) < _limits(wide)[0] or max(extremes) > _limits(wide)[1]

    def in_integers(a: NDArray, b: NDArray) -> NDArray:
        # Arithmetic modulo 2ⁿ is exact whenever the true result fits.
        result = compute(a.astype(wide), b.astype(wide))
        if may_overflow:
            estimate = compute(a.astype(np.float64), b.astype(np.float64))
            if (np.abs(result - estimate) > 2.0**62).any():
                if output == "widen":
                    raise ValueError(f'The result does not fit in {wide}. Use output="float".')
                result = compute(a.astype(object), b.astype(object))
        return np.clip(result, lowest, highest) if output == "clip" else result

    return map_pixels(in_integers, first, second, dtype=dtype)


def _operand(first: NDArray, given: Any) -> tuple[NDArray, tuple[int, int] | None]:
    """The second image or the constant as an array, and its limits if it holds whole numbers."""
    if given is None:
        raise ValueError("Give a second image as other, or a number as constant.")
    if not isinstance(given, Real):
        second = as_array(given, "other")
        require_same_shape(image=first, other=second)
        return second, None if second.dtype.kind == "f" else _limits(second.dtype)
    number: Any = given.item() if isinstance(given, np.generic) else given
    if -(2**63) <= number < 2**64 and number == int(number):
        whole = int(number)
        return np.array(whole, _integer_dtype(whole, whole)), (whole, whole)
    return np.array(number if isinstance(number, float) else real_number("other", number)), None


def _limits(dtype: np.dtype) -> tuple[int, int]:
    lowest, highest = value_range(dtype)
    return int(lowest), int(highest)


def _integer_dtype(lowest: int, highest: int) -> np.dtype:
    """The smallest integer dtype that holds the range, or else the best 64-bit one."""
    for dtype in _INTEGERS:
        if _limits(dtype)[0] <= lowest and highest <= _limits(dtype)[1]:
            return dtype
    return np.dtype(np.int64 if lowest < 0 else np.uint64)


@operation(
    "Math function",
    Family.PREPROCESSING,
    reach=pointwise,
    gives=Kind.GRAY,
    keywords=["logarithm", "exponential", "square root", "sine", "cosine", "tangent", "absolute"],
)
def math_function(
    image: Image,
    function: Literal[
        "sqrt",
        "square",
        "log",
        "log10",
        "exp",
        "abs",
        "sin",
        "cos",
        "tan",
        "arcsin",
        "arccos",
        "arctan",
    ] = "sqrt",
    **options: Unpack[ChannelOptions],
) -> NDArray:
    """Apply a mathematical function to each pixel, such as a root to bring out faint details.

    Where the function has no value, as for the logarithm of 0, the result is NaN, a missing pixel.

    Parameters
    ----------
    image : array
        A gray image.
    function : str
        "sqrt", "square", "log" (natural), "log10", "exp", "abs", "sin", "cos", "tan", "arcsin",
        "arccos" or "arctan". Angles are in radians.

    Returns
    -------
    array of float
        Of the image's shape; always float64 for "exp" and "square", which outgrow float32.
    """
    array = as_array(image)
    dtype = np.dtype(np.float64) if function in ("exp", "square") else float_dtype(array.dtype)
    compute = _FUNCTIONS.get(function) or getattr(np, function)
    result = map_pixels(lambda values: compute(values.astype(dtype)), array, dtype=dtype)
    return with_opacity(result, array, options)


@operation(
    "Invert",
    Family.PREPROCESSING,
    reach=lambda arguments: None if arguments["max_value"] is None else 0,
    keywords=["negative", "complement", "swap black and white"],
)
def invert(
    image: Gray, *, max_value: WhiteLevel = None, **options: Unpack[ChannelOptions]
) -> NDArray:
    """Swap black and white.

    `max_value − f` (Young et al., eq. 83), clipped to the range of the dtype. A bool mask is
    negated, but in uint8, 0 and 1 become 255 and 254: `mask_logic` inverts a mask of any dtype.

    Parameters
    ----------
    image : array
        A gray image.
    max_value : float, optional
        The gray value of white, which becomes 0. By default, the image's white level.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    array = as_array(image)
    dtype = native_dtype(array.dtype)
    if dtype.kind == "b":
        return with_opacity(map_pixels(np.logical_not, array, dtype=dtype), array, options)
    white = white_level_of(colors_of(array, options), max_value)
    darkest, brightest = (-np.inf, np.inf)
    if dtype.kind != "f":
        darkest, brightest = (int(white) - limit for limit in reversed(_limits(dtype)))
    result = map_pixels(lambda values: white - values.clip(darkest, brightest), array, dtype=dtype)
    return with_opacity(result, array, options)

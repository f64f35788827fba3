"""Convolution with any kernel."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation
from napari_morphology.core.checks import describe, require_memory
from napari_morphology.core.options import BorderOptions, space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.progress import report, steps
from napari_morphology.core.space import MAX_NDIM
from napari_morphology.core.threads import get_threads
from napari_morphology.preprocessing.linear import central_part, filter_along, map_floats, weighted

Method = Literal["auto", "direct", "fft"]

LARGEST_DIRECT_KERNEL = 64
# The FFT's rounding stays far below 1/2 for sums of whole numbers up to this.
_EXACT_SUMS = 2.0**40
# A share of a kernel's weight that cannot be told from the FFT's rounding.
_NO_COVERAGE = 1e-9


class KernelSetting:
    """Marks a parameter that takes a kernel, which gets a text box of several lines."""


def _kernel_reach(arguments: Mapping[str, Any]) -> list[int]:
    return [length // 2 for length in _fitted(arguments["kernel"], arguments).shape]


def _fitted(kernel: ArrayLike | str, options: Mapping[str, Any]) -> NDArray:
    """The kernel with one axis for each of `axes`: a 2D kernel is one plane of a 3D one."""
    weights = as_kernel(kernel)
    ndim = weights.ndim if options.get("axes") is None else np.size(options["axes"])
    if ndim < weights.ndim:
        raise ValueError(f"kernel is {weights.ndim}D, but the work is set to {ndim}D by axes.")
    return weights[(np.newaxis,) * (min(ndim, MAX_NDIM) - weights.ndim)]


@operation(
    "Convolve",
    Family.PREPROCESSING,
    reach=_kernel_reach,
    gives=Kind.GRAY,
    keywords=["custom filter", "kernel", "sharpen", "FFT", "linear filter"],
)
def convolve(
    image: Image,
    kernel: Annotated[
        ArrayLike | str, KernelSetting(), Setting(initial=" 0 -1  0\n-1  5 -1\n 0 -1  0")
    ],
    *,
    normalize: bool = False,
    method: Annotated[Method, Setting(advanced=True)] = "auto",
    **options: Unpack[BorderOptions],
) -> NDArray:
    """Replace each pixel by a weighted sum of its neighbors, with weights that you type in.

    `c(x) = Σ h(j) f(x − j)` (Young et al., eq. 84), so a lone pixel becomes the kernel, whose
    center is at `shape // 2`. A kernel without negative weights is rescaled to the neighbors that
    are present. For any other, an absent neighbor counts as equal to the center pixel.

    Parameters
    ----------
    image : array
        A gray image.
    kernel : array or str
        The weights, with spaces or commas between them, such as -1, 0.25 or 1/9. Start each row
        on a new line or after a semicolon. An empty line starts the next plane of a 3D kernel.
    normalize : bool
        Divide the weights by their sum, so that the image keeps its brightness.
    method : {"auto", "direct", "fft"}
        Both give the same result, up to rounding. The FFT is faster for large kernels.

    Returns
    -------
    array of float
        Of the image's shape.
    """
    array, weights = as_array(image), _fitted(kernel, options)
    total = weights.sum() if normalize else 1
    if normalize and abs(total) <= 1e-12 * np.abs(weights).sum():
        raise ValueError("kernel adds up to 0, so it cannot be normalized. Turn normalize off.")
    return map_floats(
        lambda values: convolve_present(values, weights, method) / total,
        array,
        space_of(array, options, weights.ndim),
        options,
        [length // 2 for length in weights.shape],
        buffers=7,
    )


def as_kernel(kernel: ArrayLike | str) -> NDArray:
    """An array or a text as float64 weights. A text is 2D, or 3D if it has several planes."""
    weights = _parse(kernel) if isinstance(kernel, str) else as_array(kernel, "kernel")
    if weights.size == 0 or weights.ndim > MAX_NDIM:
        raise ValueError(
            f"kernel must have 1 to {MAX_NDIM} axes and some weights, not shape {weights.shape}."
        )
    weights = weights.astype(np.float64)
    with np.errstate(over="ignore"):
        if not np.isfinite(np.abs(weights).sum()):
            raise ValueError("kernel must hold finite numbers only.")
    return weights


def _parse(text: str) -> NDArray:
    # Nested lists are read too, as they come when pasted from Python.
    text = re.sub(r"\][\s,]*\][\s,]*\[\s*\[", "\n\n", text.replace("−", "-"))
    text = re.sub(r"\][\s,]*\[|;[ \t\r]*\n?", "\n", text)
    planes = [
        [_parse_row(row) for row in plane.splitlines()]
        for plane in re.split(r"\n\s*\n", re.sub(r"[\[\]]", " ", text).strip())
    ]
    for what, lengths in [
        ("numbers in every row", [len(row) for plane in planes for row in plane]),
        ("rows in every plane", [len(plane) for plane in planes]),
    ]:
        if len(set(lengths)) > 1:
            raise ValueError(
                f"kernel must have equally many {what}, not {min(lengths)} and {max(lengths)}."
            )
    return np.array(planes if len(planes) > 1 else planes[0], np.float64)


def _parse_row(row: str) -> list[float]:
    # Where spaces alone separate some weights, a comma between digits is a decimal one.
    if re.search(r"\d,\d", row) and re.search(r"[^\s,]\s+[^\s,]", row):
        raise ValueError(
            f"kernel has the row {describe(row.strip())}, whose commas may be decimal. Write a "
            "decimal point, as in 0.25."
        )
    return [_parse_weight(word) for word in re.findall(r"[^\s,]+", row)]


def _parse_weight(word: str) -> float:
    try:
        return float(Fraction(word) if "/" in word else word)
    except (ValueError, ArithmeticError):
        raise ValueError(
            f"kernel holds {describe(word)}, which is not a number such as -1, 0.25 or 1/9."
        ) from None


def convolve_present(values: NDArray, kernel: NDArray, method: Method = "auto") -> NDArray:
    """Convolve a float64 frame, making up for the pixels that are NaN or outside it."""
    present = ~np.isnan(values)
    values[~present] = 0
    near = central_part(kernel, values.shape)
    if method == "auto":
        method = "direct" if near.size <= LARGEST_DIRECT_KERNEL else "fft"
    run = _direct if method == "direct" else _by_fft
    tasks = [lambda: run(values, near), lambda: _coverage(present, near, run)]
    sums, coverage = [task() for task in steps(tasks)]
    total = kernel.sum()
    if (kernel < 0).any():
        return sums + values * (total - coverage)
    return np.where(coverage > _NO_COVERAGE * near.sum(), sums * (total / coverage), values * total)


def _coverage(present: NDArray, kernel: NDArray, run: Any) -> NDArray:
    """The sum of the weights that fall on present pixels."""
    if not present.all():
        return run(present.astype(np.float64), kernel)
    # Away from the border it is the same everywhere, so a frame of the kernel's size tells all.
    halves = [length // 2 for length in kernel.shape]
    small = run(np.ones(np.minimum(present.shape, 2 * np.array(halves) + 1)), kernel)
    for axis, (length, half) in enumerate(zip(present.shape, halves, strict=True)):
        if length > small.shape[axis]:
            small = np.repeat(small, [1] * half + [length - 2 * half] + [1] * half, axis)
    return small


def _direct(values: NDArray, kernel: NDArray) -> NDArray:
    """Row by row, since the tables of `ndimage.convolve` grow as the kernel's size squared."""
    out = np.zeros(values.shape)
    rows = [index for index in np.ndindex(kernel.shape[:-1]) if kernel[index].any()]
    for index in steps(rows):
        shifts = [i - n // 2 for i, n in zip(index, kernel.shape, strict=False)]
        source, target = overlap(shifts, values.shape)
        # SciPy compares weights with an absolute tolerance, so they must not be tiny.
        scale = 2.0 ** (math.frexp(np.abs(kernel[index]).max())[1] - 1)
        part = values[source] * scale
        filter_along(weighted(kernel[index] / scale, values.shape[-1]), part, -1)
        out[target] += part
    return out


def overlap(shifts: list[int], shape: tuple[int, ...]) -> tuple[tuple[slice, ...], ...]:
    """The part of a frame that stays inside when shifted along its first axes, and its place."""
    pairs = list(zip(shifts, shape, strict=False))
    return tuple(
        tuple(slice(max(sign * s, 0), max(n + min(sign * s, 0), 0)) for s, n in pairs)
        for sign in (-1, 1)
    )


def _by_fft(values: NDArray, kernel: NDArray) -> NDArray:
    sizes = list(zip(values.shape, kernel.shape, strict=True))
    shape = [fft.next_fast_len(max(n + k // 2, k), real=True) for n, k in sizes]
    require_memory(32 * math.prod(shape), "The FFT", "Crop the image or use a smaller kernel.")
    with fft.set_workers(get_threads()):
        spectrum = fft.rfftn(values, shape)
        report(1 / 3)
        spectrum *= fft.rfftn(kernel, shape)
        report(2 / 3)
        sums = fft.irfftn(spectrum, shape)[tuple(slice(k // 2, k // 2 + n) for n, k in sizes)]
    small = np.abs(values).max() * np.abs(kernel).sum() < _EXACT_SUMS
    if small and all(np.array_equal(array, np.rint(array)) for array in (kernel, values)):
        return np.rint(sums)
    return sums

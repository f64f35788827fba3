"""Ledda's test of interpolators (§6.4.5): reduce an image, enlarge it again, and compare."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, Literal, Unpack, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from napari_morphology.color.measures import psnr
from napari_morphology.core.arrays import as_array, as_mask, foreground_of, is_mask, native_dtype
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.checks import describe, one_of, require_memory
from napari_morphology.core.labels import as_labels
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.parameters import AnyImage, Kind, Setting
from napari_morphology.core.progress import steps
from napari_morphology.interpolation.grid import rounded
from napari_morphology.interpolation.labels import LabelMethod, upscale_labels
from napari_morphology.interpolation.methods import Method, upscale

__all__ = ["Comparison"]

_ALL = get_args(Method)[1:]
# What can be compared on each kind of image, and what is unless the caller chooses.
METHODS = {
    "mask": _ALL,
    "gray": tuple(method for method in _ALL if method not in ("mmintone", "mmint", "smooth")),
    "labels": get_args(LabelMethod),
}
USUAL_METHODS = {
    "mask": ("mmintone", "mmint", "smooth", "nearest", "bicubic"),
    "gray": ("mmintg", "nearest", "bilinear", "bicubic", "lanczos"),
    "labels": METHODS["labels"],
}
_PLANAR = ("mmintg", "isophote", "nedi", "scale2x")


def suitable_methods(kind: str, ndim: int) -> list[str]:
    """The methods for a kind of image with so many spatial axes."""
    return [method for method in METHODS[kind] if ndim == 2 or method not in _PLANAR]


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """What `compare_interpolators` found.

    Attributes
    ----------
    original : array
        The image, cut at its far ends to a whole number of blocks.
    reduced : array
        What the methods were given.
    results : dict
        Each method's enlargement, with the shape of `original`.
    scores : pandas.DataFrame
        A row for each method: `psnr` in dB, and `overlap` for masks and labels.
    """

    original: NDArray = field(repr=False)
    reduced: NDArray = field(repr=False)
    results: dict[str, NDArray] = field(repr=False)
    scores: pd.DataFrame


@operation(
    "Compare interpolators",
    Family.INTERPOLATION,
    reach=whole_frame,
    gives=Kind.OTHER,
    keywords=["which method", "PSNR", "overlap", "quality", "benchmark"],
)
def compare_interpolators(
    image: AnyImage,
    factor: Annotated[int, Setting("Reduce by", minimum=2)] = 4,
    methods: Sequence[str] | None = None,
    *,
    treat_as: Annotated[Literal["auto", "mask", "gray", "labels"], Setting("Treat as")] = "auto",
    **options: Unpack[FrameOptions],
) -> Comparison:
    """Reduce an image, enlarge it again by several methods, and score each against the original.
    A higher PSNR or overlap is closer.

    A gray image is reduced to the mean of each block, and a mask or labels to its most frequent
    value. Gray images are scored by `psnr` (Ledda eq. 6.67). For masks and labels, its error is 1
    at each wrong pixel, and the overlap is the intersection over union, averaged over the labels.

    Parameters
    ----------
    image : array
        A mask, a gray or color image, or labels.
    factor : int
        The side of a block, at least 2.
    methods : list of str, optional
        Methods of `upscale`, or of `upscale_labels` for labels. By default, the usual ones.
    treat_as : str
        What the image holds. "auto" tells masks from gray images, but not labels.
    axes : tuple of int, optional
        The axes to reduce, by default the last two.

    Returns
    -------
    Comparison
    """
    array = as_array(image)
    if treat_as == "auto":
        treat_as = "mask" if is_mask(array) else "gray"
    elif treat_as != "gray":
        (as_mask if treat_as == "mask" else as_labels)(array, "image")
    space = space_of(array, options, 2 if options["axes"] is None else None)
    chosen = _chosen(methods, treat_as, space.ndim)
    if array.size == 0 or factor > min(space.frame_shape(array.shape)):
        raise ValueError(f"factor {factor} is larger than the image, of shape {array.shape}.")
    require_memory(array.nbytes * (len(chosen) + 1) + 32 * array.size, "This comparison")
    cut = (
        size - size % factor if axis in space.axes else size
        for axis, size in enumerate(array.shape)
    )
    original = array[tuple(map(slice, cut))].astype(native_dtype(array.dtype))
    reduced = reduce_blocks(original, factor, space.axes, mean=treat_as == "gray")
    where: dict[str, Any] = {"axes": space.axes, "channel_axis": space.channel_axis}
    enlarge: Any = upscale_labels if treat_as == "labels" else partial(upscale, treat_as=treat_as)
    results, rows = {}, {}
    for method in steps(chosen):
        results[method] = enlarge(reduced, factor, method, **where)
        rows[method] = _score(original, results[method], treat_as == "gray")
    scores = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
    return Comparison(original=original, reduced=reduced, results=results, scores=scores)


def _chosen(methods: Any, kind: str, ndim: int) -> list[str]:
    """The names in a `methods` argument, checked."""
    suitable = suitable_methods(kind, ndim)
    if methods is None:
        return [method for method in USUAL_METHODS[kind] if method in suitable]
    if not isinstance(methods, Iterable):
        raise TypeError(f"methods must be a list of names, not {describe(methods)}.")
    chosen = [methods] if isinstance(methods, str) else list(methods)
    if not chosen:
        raise ValueError("methods must name at least one method.")
    for method in chosen:
        one_of("methods", method, suitable)
    return chosen


def reduce_blocks(array: NDArray, factor: int, axes: Sequence[int], mean: bool) -> NDArray:
    """The mean or the most frequent value of each block, of which there is a whole number."""
    windows = np.lib.stride_tricks.sliding_window_view(array, (factor,) * len(axes), tuple(axes))
    blocks = windows[
        tuple(slice(None, None, factor if axis in axes else 1) for axis in range(array.ndim))
    ]
    blocks = blocks.reshape(*blocks.shape[: array.ndim], -1)
    if mean:
        known = np.isfinite(blocks)
        count = known.sum(axis=-1, keepdims=True)
        means = (np.where(known, blocks, 0) / np.maximum(count, 1)).sum(axis=-1)
        result = (
            means.astype(np.float32) if array.dtype.kind == "b" else rounded(means, array.dtype)
        )
        return np.where(count[..., 0] > 0, result, blocks[..., 0])
    # A tie goes to the value that comes first in its block, so that no label is favored.
    order = np.argsort(blocks, axis=-1, kind="stable")
    ordered = np.take_along_axis(blocks, order, axis=-1)
    starts = np.ones(blocks.shape, bool)
    starts[..., 1:] = ordered[..., 1:] != ordered[..., :-1]
    runs = np.zeros(blocks.shape, np.intp)
    runs[starts] = np.diff(np.flatnonzero(starts), append=starts.size)
    best = np.argmax(runs * blocks.shape[-1] - order, axis=-1, keepdims=True)
    return np.take_along_axis(ordered, best, axis=-1)[..., 0]


def _score(original: NDArray, result: NDArray, gray: bool) -> dict[str, float]:
    if gray:
        known = np.isfinite(original) & np.isfinite(result)
        return {"psnr": psnr(original[known], result[known])}
    wrong = (original != result)[original == original]
    return {"psnr": psnr(np.zeros_like(wrong), wrong), "overlap": mean_overlap(original, result)}


def mean_overlap(original: NDArray, result: NDArray) -> float:
    """The intersection over union, averaged over the original's labels; NaN if it has none."""
    ids, truth = np.unique(original[foreground_of(original)], return_counts=True)
    if len(ids) == 0:
        return math.nan

    def areas(values: NDArray) -> NDArray:
        return np.bincount(ids.searchsorted(values[np.isin(values, ids)]), minlength=len(ids))

    shared = areas(original[original == result])
    return float(np.mean(shared / (truth + areas(result) - shared)))

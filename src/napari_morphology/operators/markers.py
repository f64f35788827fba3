"""The driver of the geodesic operators, and how a marker is matched with its mask."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.driver import is_ordered, map_ordered
from napari_morphology.color.options import channel_axis_of
from napari_morphology.core.arrays import (
    as_array,
    as_mask,
    foreground_of,
    is_mask,
    require_same_shape,
)
from napari_morphology.core.lazy import in_tile
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.space import as_connectivity


def run_geodesic(
    function: Callable[..., NDArray],
    arrays: tuple[NDArray, ...],
    options: FrameOptions,
    ndim: int | None = None,
) -> NDArray:
    """The driver of the geodesic operators: call a function on the frames of arrays of one dtype.

    The function gets the frames and the connectivity. It only compares values and moves them.
    """
    space = space_of(max(arrays, key=np.ndim), options, ndim)
    connectivity = as_connectivity(options.get("connectivity"), space.ndim)  # type: ignore[arg-type]
    return map_ordered(
        lambda *frames: function(*frames, connectivity),
        *arrays,
        space=space,
        options=options,
        copies=7,
    )


def comparable(
    marker: ArrayLike, mask: ArrayLike, options: FrameOptions, name: str = "marker"
) -> tuple[NDArray, ...]:
    """Both arrays in one dtype, on one scale, and with the same missing pixels."""
    first, second = as_array(marker, name), as_array(mask, "mask")
    axis = options["channel_axis"]
    if axis is not None and first.ndim == second.ndim - 1:
        # A mask without channels marks whole pixels of a color image.
        first, axis = as_mask(first, name), channel_axis_of(second, options) or 0
        require_same_shape(**{name: first, "mask without channels": second.take(0, axis)})
        if is_ordered(options):
            return first, second
        first = np.broadcast_to(np.expand_dims(first, axis), second.shape)
    require_same_shape(**{name: first, "mask": second})
    if is_ordered(options) and first.dtype.kind == "b" != second.dtype.kind:
        return (first if axis is None else np.asarray(first.any(axis))), second
    if name == "marker" and second.dtype.kind == "b":
        first = foreground_of(first)
    elif only_selects(first, second):
        first = on_scale_of(first, second)
    elif only_selects(second, first, region=name == "image"):
        second = on_scale_of(second, first)
    dtype = np.result_type(first, second)
    if dtype.kind == "f" and "f" not in (first.dtype.kind, second.dtype.kind):
        raise TypeError(
            f"No type holds both the {name}'s {first.dtype} and the mask's {second.dtype}. "
            "Convert one to the other."
        )
    pair = first.astype(dtype, copy=False), second.astype(dtype, copy=False)
    if dtype.kind == "f" and (missing := np.isnan(first) | np.isnan(second)).any():
        return tuple(np.where(missing, np.nan, array) for array in pair)
    return pair


def only_selects(array: NDArray, other: NDArray, region: bool = False) -> bool:
    """Whether the array says yes or no, so that its yes stands for the other's brightest value.

    Bool always does, and 0 and 1 do beside a brighter mask. So does any integer mask beside a
    brighter image, if it is the `region` to work in.
    """
    if array.size == 0 or other.dtype.kind == "b":
        return False
    if array.dtype.kind == "b":
        return True
    if in_tile.get() or array.dtype.kind == "f" or array.min() < 0:
        return False
    yes = array.max()
    if not 0 < yes < np.fmax.reduce(other, axis=None):
        return False
    return is_mask(array) if region else bool(yes == 1 and is_mask(other))


def on_scale_of(selection: NDArray, image: NDArray) -> NDArray:
    """The image's maximum where the selection is set, and elsewhere its minimum, but at most 0."""
    zero, one = image.dtype.type(0), image.dtype.type(1)
    low, high = np.fmin.reduce(image, axis=None, initial=zero), np.fmax.reduce(image, axis=None)
    return np.asarray(np.where(selection, high if high > low else one, low))

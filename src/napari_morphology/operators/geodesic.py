"""Operators on a marker and a mask, from single steps to reconstruction."""

from collections.abc import Callable
from typing import Annotated, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.driver import is_ordered, map_ordered
from napari_morphology.color.options import (
    OrderedConnectivityOptions,
    OrderingOptions,
    channel_axis_of,
)
from napari_morphology.core.arrays import (
    as_array,
    as_mask,
    foreground_of,
    is_mask,
    require_same_shape,
    value_range,
)
from napari_morphology.core.catalog import Family, Reach, operation, whole_frame
from napari_morphology.core.element import (
    ElementLike,
    as_element,
    dilate,
    erode,
    require_flat,
    require_origin,
)
from napari_morphology.core.lazy import in_tile
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.parameters import ElementSetting, Image, Setting
from napari_morphology.core.progress import portion, report
from napari_morphology.core.propagation import reconstruct, reconstruct_by_steps
from napari_morphology.core.space import as_connectivity

Step = Annotated[ElementLike, ElementSetting("square", 1)]
Size = Annotated[int, Setting(label="Steps", minimum=0, initial=3)]
SizeOrEndless = Annotated[int | None, Setting(label="Steps", minimum=0, initial=5)]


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
    elif only_selects(second, first):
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


def only_selects(array: NDArray, other: NDArray) -> bool:
    """Whether the array says yes or no, so that its 1 stands for the other's brightest value."""
    if array.size == 0 or other.dtype.kind == "b":
        return False
    if array.dtype.kind == "b":
        return True
    if in_tile.get():
        return False
    ones = array.dtype.kind != "f" and array.min() >= 0 and array.max() == 1
    return bool(ones and np.fmax.reduce(other, axis=None) > 1 and is_mask(other))


def on_scale_of(selection: NDArray, image: NDArray) -> NDArray:
    zero, one = image.dtype.type(0), image.dtype.type(1)
    low, high = np.fmin.reduce(image, axis=None, initial=zero), np.fmax.reduce(image, axis=None)
    return np.asarray(np.where(selection, high if high > low else one, low))


def _repeat(step: Callable[[NDArray], NDArray], frame: NDArray, size: int) -> NDArray:
    """Apply a step `size` times, or until it changes nothing."""
    for turn in range(size):
        with portion(turn / size, (turn + 1) / size):
            previous, frame = frame, step(frame)
        if turn % 8 == 7 and np.array_equal(previous, frame, equal_nan=frame.dtype.kind == "f"):
            break
    report(1)
    return frame


def _geodesic(
    marker: Image, mask: Image, element: Step, size: int | None, dark: bool, options: FrameOptions
) -> NDArray:
    shape = require_origin(require_flat(as_element(element)))
    move, bound = (erode, np.maximum) if dark else (dilate, np.minimum)

    def run(start: NDArray, limit: NDArray, _connectivity: int) -> NDArray:
        def step(frame: NDArray) -> NDArray:
            return bound(move(frame, shape), limit)

        if size is not None and size < limit.size:
            return _repeat(step, start, size)
        with portion(0, 0.1):
            start = step(start)
        with portion(0.1, 1):
            return reconstruct_by_steps(start, limit, shape.offsets * (-1 if dark else 1), dark)

    return run_geodesic(run, comparable(marker, mask, options), options, shape.ndim)


def _steps_reach(passes: int) -> Reach:
    return lambda arguments: (
        None
        if arguments["size"] is None
        else [passes * arguments["size"] * far for far in as_element(arguments["element"]).reach]
    )


@operation(
    "Geodesic dilation",
    Family.GEODESIC,
    reach=_steps_reach(1),
    keywords=["conditional dilation", "grow within a mask"],
)
def geodesic_dilation(
    marker: Image,
    mask: Image,
    element: Step,
    *,
    size: SizeOrEndless = 1,
    **options: Unpack[OrderingOptions],
) -> NDArray:
    """Grow the marker step by step, without leaving the mask.

    One step is `min(marker ⊕ B, mask)` (Ledda 2.130 and 2.132).

    Parameters
    ----------
    marker : array
        What grows. A bool marker marks with the mask's own values.
    mask : array
        A mask or a gray image of the marker's shape, which the result never exceeds.
    element : Element or array
        One step. It must contain its origin. A large one jumps over gaps in the mask.
    size : int or None
        The number of steps. Without one, the marker grows until nothing changes.

    Returns
    -------
    array
        Of the dtype that holds both inputs.
    """
    return _geodesic(marker, mask, element, size, False, options)


@operation(
    "Geodesic erosion",
    Family.GEODESIC,
    reach=_steps_reach(1),
    keywords=["conditional erosion", "shrink down to a mask"],
)
def geodesic_erosion(
    marker: Image,
    mask: Image,
    element: Step,
    *,
    size: SizeOrEndless = 1,
    **options: Unpack[OrderingOptions],
) -> NDArray:
    """Shrink the marker step by step, but never below the mask.

    One step is `max(marker ⊖ B, mask)` (Ledda 2.131).

    Parameters
    ----------
    marker : array
        What shrinks.
    mask : array
        A mask or a gray image of the marker's shape, which the result never falls below.
    element : Element or array
        One step. It must contain its origin.
    size : int or None
        The number of steps. Without one, the marker shrinks until nothing changes.

    Returns
    -------
    array
        Of the dtype that holds both inputs.
    """
    return _geodesic(marker, mask, element, size, True, options)


def _conditional(
    image: Image, mask: Image, element: Step, size: int, closing: bool, options: FrameOptions
) -> NDArray:
    shape = require_origin(require_flat(as_element(element)))

    def run(frame: NDArray, limit: NDArray, _connectivity: int) -> NDArray:
        top = value_range(frame.dtype)[1]

        def grow(inside: NDArray) -> NDArray:
            return np.minimum(dilate(inside, shape), limit)

        def shrink(inside: NDArray) -> NDArray:
            return np.minimum(erode(np.where(inside >= limit, top, inside), shape), limit)

        first, second = (grow, shrink) if closing else (shrink, grow)
        with portion(0, 0.5):
            frame = _repeat(first, np.minimum(frame, limit), size)
        with portion(0.5, 1):
            return _repeat(second, frame, size)

    return run_geodesic(run, comparable(image, mask, options, "image"), options, shape.ndim)


@operation(
    "Conditional opening",
    Family.GEODESIC,
    reach=_steps_reach(2),
    keywords=["geodesic opening", "open within a mask"],
)
def conditional_opening(
    image: Image, mask: Image, element: Step, *, size: Size = 1, **options: Unpack[OrderingOptions]
) -> NDArray:
    """Remove small bright details inside a mask, without wearing objects down from its edge.

    `size` erosions within the mask, then as many geodesic dilations (Ledda §2.4.1). The erosion
    is the adjoint of that dilation: pixels at which the image reaches the mask do not erode their
    neighbors. Ledda's 2.131 followed by 2.130 would always give back the mask.

    Parameters
    ----------
    image : array
        A mask or a gray image. What exceeds `mask` is cut off first.
    mask : array
        The region, or the gray ceiling, within which to work.
    element : Element or array
        One step. It must contain its origin.
    size : int
        The number of steps each way.

    Returns
    -------
    array
        Of the dtype that holds both inputs.
    """
    return _conditional(image, mask, element, size, False, options)


@operation(
    "Conditional closing",
    Family.GEODESIC,
    reach=_steps_reach(2),
    keywords=["geodesic closing", "close within a mask"],
)
def conditional_closing(
    image: Image, mask: Image, element: Step, *, size: Size = 1, **options: Unpack[OrderingOptions]
) -> NDArray:
    """Fill small dark gaps inside a mask, without bridging the mask's own gaps.

    The steps of `conditional_opening` in the other order.

    Parameters
    ----------
    image : array
        A mask or a gray image. What exceeds `mask` is cut off first.
    mask : array
        The region, or the gray ceiling, within which to work.
    element : Element or array
        One step. It must contain its origin.
    size : int
        The number of steps each way.

    Returns
    -------
    array
        Of the dtype that holds both inputs.
    """
    return _conditional(image, mask, element, size, True, options)


@operation(
    "Reconstruction",
    Family.GEODESIC,
    reach=whole_frame,
    keywords=["propagation", "keep marked objects", "hysteresis", "seeds"],
)
def reconstruction(
    marker: Image,
    mask: Image,
    method: Literal["dilation", "erosion"] = "dilation",
    **options: Unpack[OrderedConnectivityOptions],
) -> NDArray:
    """Bring back, whole, the objects of the mask that the marker touches.

    Geodesic dilation or erosion between neighbors until nothing changes (Ledda 2.133), in
    O(n log n) time at worst. For another step, use `geodesic_dilation` with `size=None`.

    Parameters
    ----------
    marker : array
        Where to start. It is first clipped to the mask. A bool marker marks with the mask's own
        values.
    mask : array
        A mask or a gray image of the marker's shape.
    method : str
        "dilation" restores bright objects, and "erosion" dark ones.

    Returns
    -------
    array
        Of the dtype that holds both inputs.
    """

    def run(start: NDArray, limit: NDArray, connectivity: int) -> NDArray:
        return reconstruct(start, limit, connectivity, dark=method == "erosion")

    return run_geodesic(run, comparable(marker, mask, options), options)

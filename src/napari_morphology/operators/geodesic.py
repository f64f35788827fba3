"""Steps of dilation and erosion that a mask holds in."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.options import OrderingOptions
from napari_morphology.core.arrays import value_range
from napari_morphology.core.catalog import Family, Reach, element_reach, operation
from napari_morphology.core.element import dilate, erode
from napari_morphology.core.options import FrameOptions
from napari_morphology.core.parameters import Image, Setting
from napari_morphology.core.progress import portion, report
from napari_morphology.core.propagation import reconstruct_by_steps
from napari_morphology.operators.arguments import SmallSquare, as_neighborhood
from napari_morphology.operators.markers import comparable, run_geodesic

Steps = Annotated[int, Setting(minimum=1, initial=3)]
StepsOrEndless = Annotated[int | None, Setting(minimum=1, initial=5)]


def _repeat(step: Callable[[NDArray], NDArray], frame: NDArray, iterations: int) -> NDArray:
    """Apply a step `iterations` times, or until it changes nothing."""
    for turn in range(iterations):
        with portion(turn / iterations, (turn + 1) / iterations):
            previous, frame = frame, step(frame)
        if turn % 8 == 7 and np.array_equal(previous, frame, equal_nan=frame.dtype.kind == "f"):
            break
    report(1)
    return frame


def _spread(
    marker: Image,
    mask: Image,
    element: SmallSquare,
    iterations: int | None,
    dark: bool,
    options: FrameOptions,
) -> NDArray:
    shape = as_neighborhood(element)
    move, bound = (erode, np.maximum) if dark else (dilate, np.minimum)

    def run(start: NDArray, limit: NDArray, _connectivity: int) -> NDArray:
        def step(frame: NDArray) -> NDArray:
            return bound(move(frame, shape), limit)

        if iterations is not None and iterations < limit.size:
            return _repeat(step, start, iterations)
        with portion(0, 0.1):
            start = step(start)
        with portion(0.1, 1):
            return reconstruct_by_steps(start, limit, shape.offsets * (-1 if dark else 1), dark)

    return run_geodesic(run, comparable(marker, mask, options), options, shape.ndim)


def _steps_reach(passes: int) -> Reach:
    def reach(arguments: Mapping[str, Any]) -> int | Sequence[int] | None:
        count = arguments["iterations"]
        return None if count is None else element_reach(passes * count)(arguments)

    return reach


@operation(
    "Geodesic dilation",
    Family.GEODESIC,
    reach=_steps_reach(1),
    keywords=["conditional dilation", "grow within a mask"],
)
def geodesic_dilation(
    marker: Image,
    mask: Image,
    element: SmallSquare,
    *,
    iterations: StepsOrEndless = 1,
    **options: Unpack[OrderingOptions],
) -> NDArray:
    """Grow the marker step by step, without leaving the mask.

    One step is `min(marker ⊕ B, mask)` (Ledda 2.130 and 2.132).

    Parameters
    ----------
    marker : array
        What grows, also from just outside the mask. A bool marker marks with the mask's own values.
    mask : array
        A mask or a gray image of the marker's shape, which the result never exceeds.
    element : Element or array
        One step. It must contain its origin. A large one jumps over gaps in the mask.
    iterations : int or None
        The number of steps. Without one, the marker grows until nothing changes.

    Returns
    -------
    array
        Of the dtype that holds both inputs.
    """
    return _spread(marker, mask, element, iterations, False, options)


@operation(
    "Geodesic erosion",
    Family.GEODESIC,
    reach=_steps_reach(1),
    keywords=["conditional erosion", "shrink down to a mask"],
)
def geodesic_erosion(
    marker: Image,
    mask: Image,
    element: SmallSquare,
    *,
    iterations: StepsOrEndless = 1,
    **options: Unpack[OrderingOptions],
) -> NDArray:
    """Shrink the marker step by step, but never below the mask.

    One step is `max(marker ⊖ B, mask)` (Ledda 2.131).

    Parameters
    ----------
    marker : array
        What shrinks. In a bool marker, True stands for the mask's highest value, in any frame or
        channel, and pixels that the erosion does not reach keep that value.
    mask : array
        A mask or a gray image of the marker's shape, which the result never falls below.
    element : Element or array
        One step. It must contain its origin.
    iterations : int or None
        The number of steps. Without one, the marker shrinks until nothing changes.

    Returns
    -------
    array
        Of the dtype that holds both inputs.
    """
    return _spread(marker, mask, element, iterations, True, options)


def _filter(
    image: Image,
    mask: Image,
    element: SmallSquare,
    iterations: int,
    closing: bool,
    options: FrameOptions,
) -> NDArray:
    shape = as_neighborhood(element)

    def run(frame: NDArray, limit: NDArray, _connectivity: int) -> NDArray:
        top = value_range(frame.dtype)[1]

        def grow(inside: NDArray) -> NDArray:
            return np.minimum(dilate(inside, shape), limit)

        def shrink(inside: NDArray) -> NDArray:
            return np.minimum(erode(np.where(inside >= limit, top, inside), shape), limit)

        first, second = (grow, shrink) if closing else (shrink, grow)
        with portion(0, 0.5):
            frame = _repeat(first, np.minimum(frame, limit), iterations)
        with portion(0.5, 1):
            return _repeat(second, frame, iterations)

    return run_geodesic(run, comparable(image, mask, options, "image"), options, shape.ndim)


@operation(
    "Geodesic opening",
    Family.GEODESIC,
    reach=_steps_reach(2),
    keywords=["conditional opening", "open within a mask"],
)
def geodesic_opening(
    image: Image,
    mask: Image,
    element: SmallSquare,
    *,
    iterations: Steps = 1,
    **options: Unpack[OrderingOptions],
) -> NDArray:
    """Remove small bright details inside a mask, without wearing objects down from its edge.

    Erosions within the mask, then as many geodesic dilations: the conditional opening of Ledda
    §2.4.1. The erosion is the adjoint of that dilation: pixels at which the image reaches the mask
    do not erode their neighbors. Ledda's 2.131 followed by 2.130 would always give back the mask.

    Parameters
    ----------
    image : array
        A mask or a gray image. What lies outside the region, or above the ceiling, is cut off.
    mask : array
        The region within which to work, or a gray ceiling. Floats are always a ceiling.
    element : Element or array
        One step. It must contain its origin.
    iterations : int
        The number of steps each way.

    Returns
    -------
    array
        Of the dtype that holds both inputs.
    """
    return _filter(image, mask, element, iterations, False, options)


@operation(
    "Geodesic closing",
    Family.GEODESIC,
    reach=_steps_reach(2),
    keywords=["conditional closing", "close within a mask"],
)
def geodesic_closing(
    image: Image,
    mask: Image,
    element: SmallSquare,
    *,
    iterations: Steps = 1,
    **options: Unpack[OrderingOptions],
) -> NDArray:
    """Fill small dark gaps inside a mask, without bridging the mask's own gaps.

    The steps of `geodesic_opening` in the other order.

    Parameters
    ----------
    image : array
        A mask or a gray image. What lies outside the region, or above the ceiling, is cut off.
    mask : array
        The region within which to work, or a gray ceiling. Floats are always a ceiling.
    element : Element or array
        One step. It must contain its origin.
    iterations : int
        The number of steps each way.

    Returns
    -------
    array
        Of the dtype that holds both inputs.
    """
    return _filter(image, mask, element, iterations, True, options)

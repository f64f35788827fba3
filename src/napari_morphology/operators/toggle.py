"""Toggle mappings, and the conditional erosion and dilation that they build on."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.driver import is_ordered, noise_free
from napari_morphology.color.options import OrderingOptions
from napari_morphology.core.arrays import as_array, as_mask, read_only, value_range
from napari_morphology.core.borders import with_border
from napari_morphology.core.catalog import Family, element_reach, operation
from napari_morphology.core.checks import one_of
from napari_morphology.core.element import (
    Element,
    ElementLike,
    as_element,
    dilate,
    erode,
    require_flat,
)
from napari_morphology.core.grid import Grid
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.parameters import AnyElement, Image, Kind, Mask
from napari_morphology.core.progress import portion, report
from napari_morphology.kernels.toggle import MISSING, WAITING, spread_toggle, toggle
from napari_morphology.operators.arguments import (
    Iterations,
    SmallSquare,
    as_neighborhood,
    for_each_channel,
)
from napari_morphology.operators.sequence import FilterOptions, border_of, run_filter

_VISITS_PER_SLICE = 20_000_000


@dataclass(frozen=True)
class NamedMasks:
    """Marks a mask parameter that also takes these names, for masks made from the image."""

    names: tuple[str, ...]


_NAMED = NamedMasks(("noise", "edges"))


def _toggle_reach(arguments: Mapping[str, Any]) -> Any:
    # How far apart two ranks are depends on every color of the frame.
    if arguments["iterations"] is None or is_ordered(arguments):
        return None
    # A named mask looks one element further.
    passes = arguments["iterations"] + isinstance(arguments.get("mask"), str)
    return element_reach(passes)(arguments)


@operation(
    "Toggle contrast",
    Family.FILTERS,
    reach=_toggle_reach,
    keywords=["sharpen", "enhance edges", "deblur", "Kramer-Bruckner", "shock filter"],
)
def toggle_contrast(
    image: Image,
    element: SmallSquare,
    *,
    iterations: Iterations = 1,
    **options: Unpack[FilterOptions],
) -> NDArray:
    """Sharpen edges: each pixel jumps to the nearer of the lowest and highest value around it.

    A pixel exactly halfway between its erosion and its dilation stays (Yeh eq. 2.15 and 2.16).
    Convergence can take hundreds of passes, and the border is then extended anew for each.

    Parameters
    ----------
    image : array
        A gray image.
    element : Element or array
        A flat element that contains its origin, about as wide as the blur.
    iterations : int or None
        The number of passes. With none given, it repeats until nothing changes.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    element = as_neighborhood(element)
    reach = [far * (iterations or 0) for far in element.reach]
    each_pass = options if iterations is None else {}
    if iterations is None and options["border"] == "constant" and is_ordered(options):
        raise ValueError('With an ordering, border "constant" needs a number of iterations.')

    def run(frame: NDArray) -> NDArray:
        return _toggle_repeatedly(frame, element, iterations, each_pass)

    return run_filter(run, image, reach, options, copies=4)


def _toggle_repeatedly(
    frame: NDArray, element: Element, iterations: int | None, options: Mapping[str, Any]
) -> NDArray:
    border, cval = border_of(options, frame.dtype)

    def once(part: NDArray) -> NDArray:
        low, high = erode(part, element), dilate(part, element)
        toggle(read_only(part.reshape(-1)), low.reshape(-1), high.reshape(-1), _cells(part))
        return low

    earlier = frame
    for done in count(1):
        # With no known end, the count creeps toward one.
        with portion(*(n / (iterations or n + 50) for n in (done - 1, done))):
            result = with_border(once, frame, element.reach, border, cval)
        if done == iterations or _same(result, frame):
            break
        if iterations is None and _same(result, earlier):
            raise ValueError(
                "The image never settles with this element. Use a symmetric element, or give a "
                "number of iterations."
            )
        # Keeping the result of every pass that is a power of two finds a cycle of any length.
        earlier, frame = (result if done.bit_count() == 1 else earlier), result
    return result


def _same(first: NDArray, second: NDArray) -> bool:
    """Whether two frames with NaN in the same places are equal."""
    return not ((first < second).any() or (first > second).any())


def _cells(frame: NDArray) -> NDArray:
    return np.empty(3, np.float64 if frame.dtype.kind == "f" else np.uint64)


@operation(
    "Conditional erosion",
    Family.FILTERS,
    reach=element_reach(1),
    keywords=["masked minimum", "fill in from trusted pixels"],
)
def conditional_erosion(
    image: Image, element: AnyElement, mask: Mask, **options: Unpack[OrderingOptions]
) -> NDArray:
    """Give each pixel outside a mask the lowest value of the mask's pixels under the element.

    Pixels in the mask stay, as do those out of its reach (Yeh eq. 2.19). What Ledda calls
    conditional erosion is `geodesic_erosion`.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        A flat element.
    mask : array
        The pixels whose values spread.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _conditional(image, element, mask, options, upper=False)


@operation(
    "Conditional dilation",
    Family.FILTERS,
    reach=element_reach(1),
    keywords=["masked maximum", "fill in from trusted pixels"],
)
def conditional_dilation(
    image: Image, element: AnyElement, mask: Mask, **options: Unpack[OrderingOptions]
) -> NDArray:
    """Give each pixel outside a mask the highest value of the mask's pixels that reach it.

    Pixels in the mask stay, as do those out of its reach (Yeh eq. 2.20). What Ledda calls
    conditional dilation is `geodesic_dilation`.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        A flat element.
    mask : array
        The pixels whose values spread.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _conditional(image, element, mask, options, upper=True)


def _conditional(
    image: ArrayLike, element: ElementLike, mask: ArrayLike, options: FrameOptions, upper: bool
) -> NDArray:
    array, element = as_array(image), require_flat(as_element(element))
    stage, window = (dilate, element) if upper else (erode, element.reflect())

    def run(frame: NDArray, marked: NDArray) -> NDArray:
        present = frame == frame
        sources = present & (marked != 0)
        spread = stage(np.where(sources, frame, value_range(frame.dtype)[not upper]), element)
        reached = dilate(sources.view(np.uint8), window).view(bool)
        return np.where(reached & present & ~sources, spread, frame)

    channel_axis = space_of(array, options, element.ndim).channel_axis
    trusted = for_each_channel(as_mask(mask), "mask", array, channel_axis)
    return run_filter(run, array, element.reach, options, trusted, copies=7)


@operation(
    "Conditional toggle",
    Family.FILTERS,
    reach=_toggle_reach,
    keywords=["salt and pepper", "impulse noise", "hot pixels", "sharpen without halos", "inpaint"],
)
def conditional_toggle(
    image: Image,
    element: SmallSquare,
    mask: Annotated[Literal["noise", "edges"] | ArrayLike, Kind.MASK, _NAMED] = "noise",
    *,
    iterations: Iterations = None,
    **options: Unpack[OrderingOptions],
) -> NDArray:
    """Remove salt-and-pepper noise, or sharpen edges, by spreading the values of trusted pixels.

    Each pixel next to the mask jumps to the nearer of the lowest and highest trusted value under
    the element, and is then trusted itself (Yeh eq. 2.21–2.26). Each pixel is visited once,
    however many passes it takes. With an ordering, nearer means nearer in rank, and "noise" trusts
    the pixels whose highest channel is no local extreme and that have no channel at 0.

    Parameters
    ----------
    image : array
        A gray image.
    element : Element or array
        A flat element that contains its origin.
    mask : str or array
        The trusted pixels. "noise" trusts all but the local extremes, which removes impulse noise.
        "edges" trusts only the local extremes, which sharpens. Or give a mask of your own.
    iterations : int, optional
        The number of passes. With none given, it goes on until it has reached every pixel.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    array, element = as_array(image), as_neighborhood(element)
    space = space_of(array, options, element.ndim)
    if isinstance(mask, str):
        one_of("mask", mask, _NAMED.names)
        ordered_noise = mask == "noise" and is_ordered(options)
        masks = [noise_free(array, element, space, options)] if ordered_noise else []
    else:
        masks = [for_each_channel(as_mask(mask), "mask", array, space.channel_axis)]
        if array.size and iterations is None and not masks[0].any():
            raise ValueError("mask is empty, so there are no trusted pixels to spread.")

    def run(frame: NDArray, marked: NDArray | None = None) -> NDArray:
        with portion(0, 0.3):
            sources = _named_mask(frame, element, mask == "noise") if marked is None else marked
        if isinstance(mask, str) and iterations is None and not sources.any() and _varies(frame):
            raise ValueError(
                f'The "{mask!s}" mask is empty: every pixel is the lowest or highest under the '
                "element. Use a gray image, a larger element, or a mask of your own."
            )
        with portion(0.3, 1):
            return _spread(frame, sources != 0, element, iterations)

    return run_filter(run, array, element.reach, options, *masks, copies=3 + 16 / array.itemsize)


def _varies(frame: NDArray) -> bool:
    return bool(np.fmin.reduce(frame, axis=None) < np.fmax.reduce(frame, axis=None))


def _named_mask(frame: NDArray, element: Element, noise: bool) -> NDArray:
    between = (erode(frame, element) < frame) & (frame < dilate(frame, element))
    return between if noise else ~between


def _spread(frame: NDArray, sources: NDArray, element: Element, iterations: int | None) -> NDArray:
    """Toggle the pixels in the order in which repeated dilation of the sources reaches them."""
    present = frame == frame
    sources = sources & present
    levels: NDArray = np.full(frame.shape, WAITING, np.int32)
    levels[dilate(sources.view(np.uint8), element.reflect()).view(bool)] = 1
    levels[sources], levels[~present] = 0, MISSING
    offsets = element.offsets
    offsets = offsets[(np.abs(offsets) < frame.shape).all(axis=1)]
    grid = Grid(frame.shape, np.abs(offsets).max(axis=0).tolist())
    values, levels, jumps = grid.pad(frame), grid.pad(levels, MISSING), grid.offsets(offsets)
    front = np.flatnonzero(levels == 1)
    queue = np.empty(np.count_nonzero(present & ~sources), np.intp)
    queue[: len(front)] = front
    head, tail, pixels = 0, len(front), max(1, _VISITS_PER_SLICE // len(jumps))
    while head < tail:
        report(head / len(queue))
        head, tail = spread_toggle(
            values, levels, jumps, queue, head, tail, pixels, iterations or WAITING, _cells(frame)
        )
    return grid.crop(values).copy()

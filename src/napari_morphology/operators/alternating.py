"""Alternating filters: openings and closings in turn."""

from collections.abc import Mapping
from itertools import accumulate, repeat
from typing import Annotated, Any, Literal, Unpack

from numpy.typing import NDArray

from napari_morphology.core.catalog import Family, element_reach, operation
from napari_morphology.core.element import Element, ElementLike, as_element
from napari_morphology.core.parameters import ElementSetting, Image, Setting
from napari_morphology.core.progress import report
from napari_morphology.operators.sequence import (
    SequenceOptions,
    Stage,
    closing_stages,
    opening_stages,
    run_sequence,
)

Order = Literal["open-close", "close-open", "open-close-open", "close-open-close"]
SmallDisk = Annotated[ElementLike, ElementSetting("disk", 1)]

_FILTERS = {"open": opening_stages, "close": closing_stages}

_LARGEST_RADIUS = 1000


def _stages(element: Element, order: Order) -> list[Stage]:
    return [stage for name in order.split("-") for stage in _FILTERS[name](element)]


def _reach(arguments: Mapping[str, Any]) -> Any:
    size = arguments.get("size", 1)
    return element_reach(len(arguments["order"].split("-")) * size * (size + 1))(arguments)


@operation(
    "Alternating filter",
    Family.FILTERS,
    reach=_reach,
    keywords=["denoise", "smooth", "salt and pepper", "open-close", "close-open"],
)
def alternating_filter(
    image: Image,
    element: SmallDisk,
    order: Order = "open-close",
    **options: Unpack[SequenceOptions],
) -> NDArray:
    """Remove both bright and dark specks that are smaller than the element, and keep edges sharp.

    "open-close" is `(f ∘ B) • B`, which Young calls morphological smoothing (Ledda eq. 2.136,
    2.137, 2.142 and 2.143). Applying any of them twice changes nothing more.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element.
    order : str
        The openings and closings, first to last. Opening first favors dark, closing first bright.

    Returns
    -------
    array
        Of the image's shape and dtype, unless `overflow` asks for floats.
    """
    return run_sequence(image, _stages(as_element(element), order), options)


@operation(
    "Alternating sequential filter",
    Family.FILTERS,
    reach=_reach,
    keywords=["denoise", "smooth", "simplify", "ASF"],
)
def alternating_sequential_filter(
    image: Image,
    element: SmallDisk,
    size: Annotated[int, Setting(minimum=1, maximum=100, initial=3)],
    *,
    order: Order = "open-close",
    **options: Unpack[SequenceOptions],
) -> NDArray:
    """Smooth heavy noise step by step, removing the smallest bright and dark specks first.

    The alternating filters by `B`, `2B`, … up to `size · B`, in turn (Ledda eq. 2.140 and 2.141).

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The element of the first step. Each later step adds it once more.
    size : int
        The number of steps. The last element's radius may be up to 1000 pixels.
    order : str
        The openings and closings of each step, first to last.

    Returns
    -------
    array
        Of the image's shape and dtype, unless `overflow` asks for floats.
    """
    first = as_element(element)
    if size * max(first.reach) > _LARGEST_RADIUS:
        raise ValueError(
            f"size times the element's radius must be at most {_LARGEST_RADIUS} pixels, "
            f"not {size} × {max(first.reach)}."
        )
    stages: list[Stage] = []
    for multiple in accumulate(repeat(first, size)):
        report()
        stages += _stages(multiple, order)
    return run_sequence(image, stages, options)

"""The driver of every operator that is built from erosions and dilations by an element.

Operators that give gray values go through `run_filter`, and those that give differences of gray
values through `run_residue`. With an `ordering`, both hand the operator the ranks of the colors.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.driver import fitted_ordering, is_ordered, map_ranked, require_global
from napari_morphology.color.options import OrderingOptions
from napari_morphology.color.ordering import RankedFrame
from napari_morphology.core.arrays import as_array, as_pixel_value, native_dtype, read_only
from napari_morphology.core.borders import Border, with_border
from napari_morphology.core.element import Element, dilate, erode
from napari_morphology.core.frames import map_frames
from napari_morphology.core.options import BorderOptions, FrameOptions, Option, space_of
from napari_morphology.core.parameters import Setting
from napari_morphology.core.progress import steps
from napari_morphology.operators.umbra import Overflow, narrow, umbra_extremum, widen

# `erode` or `dilate`, and the element to do it with.
Stage = tuple[Callable[[NDArray, Element], NDArray], Element]


class FilterOptions(BorderOptions, OrderingOptions, total=False):
    pass


class SequenceOptions(FilterOptions, total=False):
    overflow: Annotated[
        Overflow,
        Setting(advanced=True),
        Option(
            "clip",
            "str",
            "An element with heights can take values past the range of the image's type. Cut them "
            'off ("clip"), squeeze all values so that they fit ("rescale"), or return float64 '
            '("float"). It has no effect with a flat element.',
        ),
    ]


def opening_stages(element: Element) -> list[Stage]:
    return [(erode, element), (dilate, element)]


def closing_stages(element: Element) -> list[Stage]:
    return [(dilate, element), (erode, element)]


def reach_of(stages: Sequence[Stage]) -> list[int]:
    """How far the stages look in all, along each axis."""
    return [sum(far) for far in zip(*(element.reach for _, element in stages), strict=True)]


def apply_stages(frame: NDArray, stages: Sequence[Stage]) -> NDArray:
    """Apply the stages in turn to one frame, which is float64 if an element has heights."""
    before, previous = frame, None
    for stage, element in steps(stages):
        if element.heights is None:
            before = frame = stage(frame, element)
            continue
        result = umbra_extremum(frame, element, upper=stage is dilate)
        if previous is not None and previous[0] is not stage and previous[1] is element:
            # In floating point (f − h) + h may exceed f, which an opening must not.
            (np.minimum if stage is dilate else np.maximum)(result, before, out=result)
        before, frame, previous = frame, result, (stage, element)
    return frame


def _apply_to_ranks(ranked: RankedFrame, stages: Sequence[Stage]) -> NDArray:
    own = [(ranked.erode if stage is erode else ranked.dilate, shape) for stage, shape in stages]
    return apply_stages(ranked.ranks, own)


def run_sequence(image: ArrayLike, stages: Sequence[Stage], options: SequenceOptions) -> NDArray:
    """Apply the stages in turn to each frame, which is extended once by their whole reach."""
    if is_ordered(options):
        return _run_ordered(partial(_apply_to_ranks, stages=stages), image, stages, options)
    reach = reach_of(stages)
    heights = [element.heights for _, element in stages if element.heights is not None]
    if not heights:
        return run_filter(lambda frame: apply_stages(frame, stages), image, reach, options)
    array = as_array(image)
    overflow = options.get("overflow", "clip")
    dtype = native_dtype(np.float64 if overflow == "float" else array.dtype)
    margin = max(float(np.abs(surface).max()) for surface in heights)

    def run(frame: NDArray) -> NDArray:
        wide, base = widen(frame)
        return narrow(apply_stages(wide, stages), base, dtype, overflow, margin)

    return _run(run, array, (), reach, options, dtype, copies=32 / array.itemsize)


def run_filter(
    function: Callable[..., NDArray],
    image: ArrayLike,
    reach: Sequence[int],
    options: FrameOptions,
    *masks: NDArray,
    copies: float = 2,
) -> NDArray:
    """Call `function(frame, *mask_frames)`, which only moves values about, on each frame.

    `reach` has an entry for each spatial axis. Operators with masks have no border option.
    """
    array = as_array(image)
    space = space_of(array, options, len(reach))
    ordering = fitted_ordering(array, space, options)
    if ordering is None:
        return _run(function, array, masks, reach, options, array.dtype, copies)
    require_global(ordering, "this operator")
    return map_ranked(
        lambda ranked, *others: function(read_only(ranked.ranks), *others),
        array, *masks, ordering=ordering, space=space, reach=reach, options=options,
    )  # fmt: skip


def run_residue(
    function: Callable[[NDArray, Callable[[Sequence[Stage]], NDArray]], NDArray],
    image: ArrayLike,
    stages: Sequence[Stage],
    options: BorderOptions,
    result_dtype: Callable[[np.dtype], np.dtype],
    signed: bool = False,
) -> NDArray:
    """Call `function(frame, after)`, which gives differences and looks as far as the stages do.

    `after(stages)` is the frame after those stages. With an ordering, both are its values.
    """

    def of_values(ranked: RankedFrame) -> NDArray:
        values = ranked.values(ranked.ranks)
        result = function(values, lambda some: ranked.values(_apply_to_ranks(ranked, some)))
        # Where the order depends on the window, a dilation may lower the value.
        return result if signed else np.abs(result, out=result)

    def of_gray(frame: NDArray) -> NDArray:
        return function(frame, partial(apply_stages, frame))

    if is_ordered(options):
        return _run_ordered(of_values, image, stages, options, gives_colors=False)
    array = as_array(image)
    dtype = result_dtype(native_dtype(array.dtype))
    if all(element.heights is None for _, element in stages):
        return _run(of_gray, array, (), reach_of(stages), options, dtype, copies=5)

    def run(frame: NDArray) -> NDArray:
        return narrow(of_gray(widen(frame)[0]), 0, dtype)

    return _run(run, array, (), reach_of(stages), options, dtype, copies=40 / array.itemsize)


def _run_ordered(
    function: Callable[[RankedFrame], NDArray],
    image: ArrayLike,
    stages: Sequence[Stage],
    options: FrameOptions,
    gives_colors: bool = True,
) -> NDArray:
    if any(element.heights is not None for _, element in stages):
        raise ValueError(
            'element has heights, but an ordering needs a flat element. Use "marginal", or the '
            "similarity ordering with a colored element."
        )
    array, reach = as_array(image), reach_of(stages)
    space = space_of(array, options, len(reach))
    ordering = fitted_ordering(array, space, options)
    assert ordering is not None
    return map_ranked(
        function, array, ordering=ordering, space=space, reach=reach, options=options,
        gives_colors=gives_colors,
    )  # fmt: skip


def _run(
    function: Callable[..., NDArray],
    array: NDArray,
    masks: Sequence[NDArray],
    reach: Sequence[int],
    options: FrameOptions,
    dtype: np.dtype,
    copies: float,
) -> NDArray:
    space = space_of(array, options, len(reach))
    border, cval = border_of(options, array.dtype)

    def run(frame: NDArray, *others: NDArray) -> NDArray:
        return with_border(lambda part: function(part, *others), frame, reach, border, cval)

    return map_frames(run, array, *masks, space=space, dtype=dtype, copies=copies)


def border_of(options: Mapping[str, Any], dtype: np.dtype) -> tuple[Border, Any]:
    """The border that the options ask for, and the value outside as a scalar of the dtype."""
    border = options.get("border", "ignore")
    return border, as_pixel_value("cval", options["cval"], dtype) if border == "constant" else 0

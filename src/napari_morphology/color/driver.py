"""Run a gray operator on color: rank the colors, run it on the ranks, and look the result up."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from napari_morphology.color.channel_orderings import Marginal
from napari_morphology.color.names import as_ordering
from napari_morphology.color.ordering import (
    Ordering,
    RankedFrame,
    depends_on_window,
    ranking_memory,
)
from napari_morphology.color.pixels import Sample, check_max_value, without_alpha
from napari_morphology.core.arrays import as_pixel_value, native_dtype, read_only, working_dtype
from napari_morphology.core.borders import Border, with_border
from napari_morphology.core.element import Element, dilate, erode
from napari_morphology.core.frames import map_frames
from napari_morphology.core.progress import portion
from napari_morphology.core.space import Space


def is_ordered(options: Mapping[str, Any]) -> bool:
    """Whether the options keep each pixel's channels together."""
    return not isinstance(as_ordering(options.get("ordering")), Marginal)


def fitted_ordering(image: Any, space: Space, options: Mapping[str, Any]) -> Ordering | None:
    """The options' ordering, fitted once for all frames; None if channels are to be separate."""
    ordering, max_value = as_ordering(options.get("ordering")), options.get("max_value")
    if max_value is not None:
        ordering = replace(ordering, max_value=check_max_value(max_value))
    if isinstance(ordering, Marginal):
        return None
    with portion(0, 0):
        return ordering.fit(image, channel_axis=space.channel_axis)


def require_global(ordering: Ordering | None, user: str) -> None:
    """Refuse an ordering that depends on the window, where the laws are needed."""
    if depends_on_window(ordering):
        raise ValueError(
            f"ordering ranks colors anew in each window, but {user} needs one order for the whole "
            'image. Use the tie rule "channels" or "background", a single reference color, or the '
            "global principal component."
        )


def map_colors(
    function: Callable[..., NDArray],
    image: NDArray,
    *others: NDArray,
    space: Space,
    dtype: DTypeLike | None = None,
    keeps_channels: bool = True,
) -> NDArray:
    """As `map_frames`, with the channels last in each frame; a gray image gets one channel.

    Arrays among `others` that lack the channel axis get none. There is room for ranking.
    """
    axis = space.channel_axis
    if not image.size:
        shape = [n for index, n in enumerate(image.shape) if keeps_channels or index != axis]
        return np.empty(shape, native_dtype(image.dtype if dtype is None else dtype))
    if axis is None:
        image, space = image[..., np.newaxis], replace(space, channel_axis=image.ndim)
    shape = [*space.frame_shape(image.shape), image.shape[space.channel_axis or 0]]
    frame = np.broadcast_to(np.zeros((), working_dtype(image.dtype)), shape)
    copies = 2 + ranking_memory(frame) / frame.nbytes
    result = map_frames(
        function, image, *others, space=space, dtype=dtype, vector=True, copies=copies
    )
    return result[..., 0] if axis is None and keeps_channels else result


def color_outside(image: NDArray, space: Space, border: Border, cval: Any) -> Any:
    """The value, or the color, that a constant border has."""
    if border != "constant":
        return 0
    if np.ndim(cval) == 0:
        return as_pixel_value("cval", cval, image.dtype)
    channels = 1 if space.channel_axis is None else image.shape[space.channel_axis]
    if len(cval) != channels:
        raise ValueError(f"cval must be a number, or one for each of the {channels} channels.")
    return np.array([as_pixel_value("cval", value, image.dtype) for value in cval])


def with_color_border(
    function: Callable[[NDArray], NDArray],
    frame: NDArray,
    reach: Sequence[int],
    border: Border,
    outside: Any,
) -> NDArray:
    """As `with_border`, where the outside may be a color."""
    if np.ndim(outside) == 0:
        return with_border(function, frame, reach, border, outside)
    inside = tuple(slice(m, m + n) for m, n in zip(reach, frame.shape, strict=False))

    def painted(extended: NDArray) -> NDArray:
        canvas = np.empty_like(extended)
        canvas[...] = outside
        canvas[inside] = frame
        return function(canvas)

    return with_border(painted, frame, reach, border, 0)


def map_ranked(
    function: Callable[..., NDArray],
    image: NDArray,
    *masks: NDArray,
    ordering: Ordering,
    space: Space,
    reach: Sequence[int],
    options: Mapping[str, Any],
    gives_colors: bool = True,
) -> NDArray:
    """Call `function(ranked_frame, *mask_frames)` on each frame, extended by the options' border.

    It gives ranks, which become colors; or else the result is float64 and has no channel axis.
    """
    border = options.get("border", "ignore")
    outside = color_outside(image, space, border, options.get("cval"))
    if space.channel_axis is not None:
        masks = tuple(np.min(m, space.channel_axis) if m.ndim == image.ndim else m for m in masks)

    def run(frame: NDArray, *mask_frames: NDArray) -> NDArray:
        def in_rank_space(extended: NDArray) -> NDArray:
            with portion(0, 0.5):
                ranked = RankedFrame(extended, ordering)
            with portion(0.5, 1):
                result = function(ranked, *mask_frames)
            return ranked.colors(result, extended) if gives_colors else result

        return with_color_border(in_rank_space, frame, reach, border, outside)

    dtype = None if gives_colors else np.float64
    return map_colors(run, image, *masks, space=space, dtype=dtype, keeps_channels=gives_colors)


def map_ordered(
    function: Callable[..., NDArray],
    *images: NDArray,
    space: Space,
    options: Mapping[str, Any],
    copies: float,
) -> NDArray:
    """`map_frames` for a function that only compares values and moves them, with any ordering.

    The ordering is fitted to the last image that has colors, and ranks all images together. A bool
    array without a channel axis, beside colors, selects: it has the highest rank and the lowest.
    """
    if not is_ordered(options):
        return map_frames(function, *images, space=space, copies=copies)
    main = max(reversed(images), key=lambda image: (image.ndim, image.dtype != bool))
    selects = [image.ndim < main.ndim or image.dtype != main.dtype for image in images]
    ordering = fitted_ordering(main, space, options)
    require_global(ordering, "this operator")
    assert ordering is not None

    def run(original: NDArray, *frames: NDArray) -> NDArray:
        colored = [f.reshape(original.shape) for f, s in zip(frames, selects, strict=True) if not s]
        with portion(0, 0.2):
            ranked = RankedFrame(np.stack(colored), ordering)
        # Adding this keeps the missing pixels missing.
        gaps, top = ranked.ranks[0] * 0, np.fmax.reduce(ranked.ranks, axis=None)
        ranks = iter(ranked.ranks)
        given = [
            read_only(np.where(frame, top, gaps) + gaps if selecting else next(ranks))
            for frame, selecting in zip(frames, selects, strict=True)
        ]
        with portion(0.2, 1):
            return ranked.colors(function(*given), original)

    return map_colors(run, main, *images, space=space)


def value_map(image: NDArray, space: Space, options: Mapping[str, Any], user: str) -> NDArray:
    """The values of the options' ordering, as one channel; without an ordering, the image.

    Whole numbers, such as the majority ordering's levels, get an integer type.
    """
    ordering = fitted_ordering(image, space, options)
    if ordering is None:
        return image
    require_global(ordering, user)

    def run(frame: NDArray) -> NDArray:
        ranked = RankedFrame(frame, ordering)
        return ranked.values(ranked.ranks)

    with portion(0, 0):
        values = map_colors(run, image, space=space, dtype=np.float64, keeps_channels=False)
    if ordering._has_whole_values(image.dtype) and values.size and values.min() >= 0:
        values = values.astype(np.min_scalar_type(int(values.max())))
    return values if space.channel_axis is None else np.expand_dims(values, space.channel_axis)


def noise_free(
    image: NDArray, element: Element, space: Space, options: Mapping[str, Any]
) -> NDArray:
    """The pixels that impulse noise has spared, without the channel axis (Yeh §4.6.3.2).

    Their highest channel is no local extremum, and no channel that is in use at all is 0.
    """
    alpha = as_ordering(options["ordering"])._alpha_for(Sample(image, space.channel_axis).channels)

    def run(frame: NDArray) -> NDArray:
        channels = np.moveaxis(without_alpha(frame, alpha), -1, 0)
        value = np.ascontiguousarray(reduce(np.maximum, channels))
        spared = (erode(value, element) < value) & (value < dilate(value, element))
        for channel in channels:
            lit = channel != 0
            if (lit & (channel == channel)).any():
                spared &= lit
        return spared

    return map_colors(run, image, space=space, dtype=bool, keeps_channels=False)

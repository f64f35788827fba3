"""Thinning and thickening by a sequence of hit-or-miss templates."""

from collections.abc import Mapping
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_mask
from napari_morphology.core.catalog import Family, operation
from napari_morphology.core.checks import require_memory
from napari_morphology.core.element import require_flat
from napari_morphology.core.frames import map_frames
from napari_morphology.core.grid import Grid
from napari_morphology.core.options import FrameOptions
from napari_morphology.core.parameters import Kind, Mask, Setting
from napari_morphology.core.progress import portion, report
from napari_morphology.kernels.shape import FROZEN, flip_matches
from napari_morphology.operators.arguments import Iterations
from napari_morphology.operators.matching import list_cells, match_any
from napari_morphology.operators.templates import (
    PRESETS,
    GridSetting,
    TemplateLike,
    Turns,
    as_pairs,
    template_reach,
    template_space,
)

_THINNING = GridSetting(("thinning", "end points", "corners", "isolated pixels"))
_THICKENING = GridSetting(("thickening",))
_VISITS_PER_SLICE = 5_000_000


def _reach(arguments: Mapping[str, Any]) -> int | None:
    if arguments["iterations"] is None:
        return None
    pairs = as_pairs(arguments["template"], None, arguments["turns"], list(PRESETS), "template")
    return max(template_reach(pairs)) * len(pairs) * arguments["iterations"]


@operation(
    "Thinning",
    Family.SHAPE,
    reach=_reach,
    gives=Kind.MASK,
    keywords=["thin", "peel", "shrink without breaking", "Golay"],
)
def thinning(
    mask: Mask,
    template: Annotated[TemplateLike, _THINNING] = "thinning",
    *,
    iterations: Iterations = None,
    turns: Turns = 8,
    **options: Unpack[FrameOptions],
) -> NDArray:
    """Peel objects by removing the pixels that match a template, in each of its turns.

    `A − (A ⊛ T)` for each turn `T` in order, with background outside the image. The default
    template thins objects to lines without breaking them. Presets are 2D and work plane by plane;
    for a volume, give a 3D template or use `skeletonize`.

    Parameters
    ----------
    mask : array
        The objects.
    template : str or array
        A template of 1 (object), −1 (background) and 0 (either), or the preset "thinning",
        "end points", "corners" or "isolated pixels".
    iterations : int, optional
        How often to go through all the turns. With none given, until nothing changes.
    turns : int
        Use your template as it is (1), in 4 quarter turns, or in 8 turns of 45° if it is 3×3.

    Returns
    -------
    array of bool
    """
    return _flip(mask, template, turns, 1, iterations, options)


@operation(
    "Thickening",
    Family.SHAPE,
    reach=_reach,
    gives=Kind.MASK,
    keywords=["thicken", "grow without merging", "zones of influence"],
)
def thickening(
    mask: Mask,
    template: Annotated[TemplateLike, _THICKENING] = "thickening",
    *,
    iterations: Annotated[int | None, Setting(minimum=1, maximum=1_000_000, initial=3)] = None,
    turns: Turns = 8,
    **options: Unpack[FrameOptions],
) -> NDArray:
    """Grow objects by adding the pixels that match a template, in each of its turns.

    `A ∪ (A ⊛ T)` for each turn `T` in order, with background outside the image. The default is
    the dual of `thinning`, so it thins the background: objects come to share no side, though they
    may touch at a corner, and an object needs three pixels in a row to grow at all. It is 2D.
    To grow objects evenly and keep them apart, use `label_dilation`.

    Parameters
    ----------
    mask : array
        The objects.
    template : str or array
        A template of 1 (object), −1 (background) and 0 (either), or the preset "thickening".
    iterations : int, optional
        How often to go through all the turns. With none given, until nothing changes.
    turns : int
        Use your template as it is (1), in 4 quarter turns, or in 8 turns of 45° if it is 3×3.

    Returns
    -------
    array of bool
    """
    return _flip(mask, template, turns, 0, iterations, options)


def _flip(
    mask: ArrayLike,
    template: TemplateLike,
    turns: Turns,
    value: int,
    iterations: int | None,
    options: FrameOptions,
) -> NDArray:
    """Flip the matching pixels that have the value."""
    presets = (_THINNING if value else _THICKENING).presets
    pairs = as_pairs(template, None, turns, presets, "template")
    array, reach = as_mask(mask), template_reach(pairs)
    for element in pairs[0].elements:
        require_flat(element, "template")
    opposite = pairs[0].miss if value else pairs[0].hit
    if opposite is not None and opposite.mask[opposite.origin]:
        raise ValueError(
            f"template must have {1 if value else -1} or 0 at its center, or nothing could change."
        )
    last_step = len(pairs) * iterations if iterations else 2**62

    def run(frame: NDArray) -> NDArray:
        grid = Grid(frame.shape, reach)
        require_memory(3 * grid.size, "This template", "Use a smaller one.")
        offsets, values, ends = list_cells(pairs)
        templates = grid.offsets(offsets), values, ends
        watchers = np.unique(-templates[0])
        changeable = frame == value
        with portion(0, 0.3):
            matching = grid.pad(match_any(frame, pairs) & changeable)
        image = grid.pad(frame)
        patience = grid.pad(~changeable * np.uint8(FROZEN), FROZEN)
        first = np.flatnonzero(matching)
        patience[first] = len(pairs)
        queue, matched = np.empty((2, np.count_nonzero(changeable)), np.intp)
        count, step = len(first), 0
        queue[:count] = first
        while count and step < last_step:
            report(0.3 + 0.7 * step / min(last_step, step + 200))
            count, step = flip_matches(
                image, patience, queue, count, matched, templates, watchers, step, last_step,
                _VISITS_PER_SLICE,
            )  # fmt: skip
        return grid.crop(image)

    return map_frames(run, array, space=template_space(array, template, pairs, options), copies=12)

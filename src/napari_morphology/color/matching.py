"""Template matching by the similarity hit-or-miss transform (Yeh §5.5)."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from napari_morphology.color.driver import color_outside, map_colors, with_color_border
from napari_morphology.color.extrema import WIDEST_ANGLE, SimilaritySpace, similarity_table
from napari_morphology.color.options import ColorOptions, white_of
from napari_morphology.color.palette import Palette
from napari_morphology.color.pixels import HUGE, channels_last, without_alpha
from napari_morphology.color.windows import VISIT_COST, as_rows, offsets_within
from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.options import BorderOptions, space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.color import lowest_similarity


class TemplateSetting:
    """Marks a parameter that takes a small cut of an image, with NaN where it does not matter."""


Template = Annotated[ArrayLike, TemplateSetting()]
Threshold = Annotated[float, Setting(minimum=0, maximum=1, initial=0.7)]
MatchSpace = Annotated[SimilaritySpace, Setting(label="Color space")]

# Similarities that are equal on paper may differ by this after rounding.
_ROUNDING = 1e-12


class _MatchOptions(BorderOptions, ColorOptions, total=False):
    pass


def _template_reach(arguments: Mapping[str, Any]) -> list[int]:
    shape = np.shape(arguments["template"])
    return [length // 2 for length in (shape if arguments["channel_axis"] is None else shape[:-1])]


def _scores(
    image: ArrayLike,
    template: ArrayLike,
    space: SimilaritySpace,
    options: _MatchOptions,
    floor: float,
    finish: Callable[[NDArray], NDArray],
    dtype: type,
) -> NDArray:
    """`finish` of each frame's similarities, which are exact only from `floor` up."""
    array, patch = as_array(image), as_array(template, "template")
    color = options["channel_axis"] is not None
    if not 1 <= patch.ndim - color <= 3:
        raise ValueError(
            f"template must have 1 to 3 spatial axes, and then the channels if the image has any, "
            f"not the shape {patch.shape}."
        )
    where = space_of(array, options, patch.ndim - color)
    patch = channels_last(patch, -1 if color else None)
    channels = channels_last(array, where.channel_axis).shape[-1]
    if patch.shape[-1] != channels:
        raise ValueError(
            f"template must have the image's {channels} channels along its last axis, but it has "
            f"shape {patch.shape}."
        )
    cared_for = (patch == patch).all(axis=-1)
    if options["alpha"]:
        cared_for &= patch[..., -1] != 0
    if not cared_for.any():
        raise ValueError("template has no pixel that matters; it needs at least one.")
    white = white_of(array, where.channel_axis, options)
    colors = without_alpha(patch[cared_for], options["alpha"])
    if array.dtype.kind != "b":
        # Clipped to a dim image's white level, a bright template would match its brightest pixels.
        white = max(white, min(float(colors.max(initial=0, where=np.isfinite(colors))), HUGE))
    wanted = similarity_table(colors, white, space)
    reach = [length // 2 for length in cared_for.shape]
    # The most unusual pixels come first, since they rule most places out.
    order = np.argsort(-np.square(wanted - np.median(wanted, axis=0)).sum(axis=1), kind="stable")
    wanted, all_offsets = wanted[order], (np.argwhere(cared_for) - reach)[order]
    outside = color_outside(array, where, options["border"], options["cval"])

    def score(frame: NDArray) -> NDArray:
        palette = Palette.of(frame)
        table = similarity_table(without_alpha(palette.colors, options["alpha"]), white, space)
        offsets, kept = offsets_within(all_offsets, palette.rows.shape)
        rows, references = as_rows(palette.rows), wanted[kept]
        out = np.empty(rows.shape)

        def band(start: int, stop: int) -> None:
            lowest_similarity(
                rows, offsets, table, references, WIDEST_ANGLE[space], floor, start, stop, out
            )

        in_bands(band, rows.size, VISIT_COST * rows.size * len(offsets))
        return out.reshape(palette.rows.shape)

    def run(frame: NDArray) -> NDArray:
        return finish(with_color_border(score, frame, reach, options["border"], outside))

    return map_colors(run, array, space=where, dtype=dtype, keeps_channels=False)


@operation(
    "Similarity hit-or-miss",
    Family.HIT_OR_MISS,
    reach=_template_reach,
    gives=Kind.MASK,
    keywords=["template matching", "color hit-or-miss", "SHMT"],
)
def similarity_hit_or_miss(
    image: Image,
    template: Template,
    threshold: Threshold = 1.0,
    *,
    space: MatchSpace = "rgb",
    **options: Unpack[_MatchOptions],
) -> NDArray:
    """Mark the places where every pixel resembles its counterpart in a template.

    That is where `template_similarity` reaches the threshold (Yeh 5.25).

    Parameters
    ----------
    image : array
        A mask, a gray image, or one with any number of channels.
    template : array
        The pattern to find, with its origin at `shape // 2` and its channels last. Pixels that are
        NaN, or fully transparent with `alpha`, do not matter.
    threshold : float
        The least similarity of any pixel, from 0 to 1. At 1 only exact copies match.
    space : str
        Where similarity is measured: "rgb" or "lab".

    Returns
    -------
    array of bool
        Of the image's shape, without the channel axis.
    """
    floor = threshold - _ROUNDING
    return _scores(image, template, space, options, floor, lambda score: score >= floor, bool)


@operation(
    "Template similarity",
    Family.HIT_OR_MISS,
    reach=_template_reach,
    gives=Kind.GRAY,
    keywords=["template matching", "score", "SHMT"],
)
def template_similarity(
    image: Image,
    template: Template,
    *,
    space: MatchSpace = "rgb",
    **options: Unpack[_MatchOptions],
) -> NDArray:
    """Show how well a template fits at each place, from 0 to 1, to help choose a threshold.

    It is the similarity (Yeh 5.4, 5.5) of the pixel that resembles its counterpart least. Negative
    values count as black. A template that is brighter than the white level raises it.

    Parameters
    ----------
    image : array
        A mask, a gray image, or one with any number of channels.
    template : array
        The pattern to find, with its origin at `shape // 2` and its channels last. Pixels that are
        NaN, or fully transparent with `alpha`, do not matter.
    space : str
        Where similarity is measured: "rgb" or "lab".

    Returns
    -------
    array of float64
        Of the image's shape, without the channel axis.
    """
    return _scores(image, template, space, options, 0.0, lambda score: score, float)


@operation(
    "Find template",
    Family.HIT_OR_MISS,
    reach=whole_frame,
    gives=Kind.POINTS,
    keywords=["template matching", "similarity hit-or-miss", "count objects", "SHMT"],
)
def find_template(
    image: Image,
    template: Template,
    threshold: Threshold = 1.0,
    *,
    space: MatchSpace = "rgb",
    cut_by_frame: Annotated[bool, Setting(label="Also cut by the frame")] = False,
    **options: Unpack[_MatchOptions],
) -> NDArray:
    """Put a point on each place that looks like a template.

    Each connected region of `similarity_hit_or_miss` gives one point, where the fit is best.

    Parameters
    ----------
    image : array
        A mask, a gray image, or one with any number of channels.
    template : array
        The pattern to find, with its origin at `shape // 2` and its channels last. Pixels that are
        NaN, or fully transparent with `alpha`, do not matter.
    threshold : float
        The least similarity of any pixel, from 0 to 1. At 1 only exact copies match.
    space : str
        Where similarity is measured: "rgb" or "lab".
    cut_by_frame : bool
        Also find places where part of the template lies outside the image. With less to compare,
        these match more easily.

    Returns
    -------
    array of int
        One row of indices for each match, without the channel axis.
    """
    floor = threshold - _ROUNDING

    def best_of_regions(score: NDArray) -> NDArray:
        matches = score >= floor
        for axis, length in enumerate(() if cut_by_frame else np.shape(template)[: score.ndim]):
            lines = np.moveaxis(matches, axis, 0)
            lines[: length // 2] = lines[max(len(lines) - (length - 1) // 2, 0) :] = False
        regions, _ = ndimage.label(matches, np.ones((3,) * score.ndim))
        places = np.flatnonzero(regions)
        places = places[np.argsort(-score.flat[places], kind="stable")]
        best = np.zeros(score.shape, bool)
        best.flat[places[np.unique(regions.flat[places], return_index=True)[1]]] = True
        return best

    return np.argwhere(_scores(image, template, space, options, floor, best_of_regions, bool))

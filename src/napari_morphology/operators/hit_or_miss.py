"""Hit-or-miss transforms of masks and of gray images."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array, as_mask, native_dtype
from napari_morphology.core.borders import with_border
from napari_morphology.core.catalog import Family, operation
from napari_morphology.core.element import Element, ElementLike, dilate, erode, require_flat
from napari_morphology.core.frames import map_frames
from napari_morphology.core.options import BorderOptions, FrameOptions, space_of
from napari_morphology.core.parameters import Image, Kind, Mask, Setting
from napari_morphology.core.progress import steps
from napari_morphology.operators.matching import match_any, with_neighbors
from napari_morphology.operators.residues import difference, residue_dtype
from napari_morphology.operators.sequence import border_of
from napari_morphology.operators.templates import (
    GridSetting,
    Pair,
    TemplateLike,
    Turns,
    as_pairs,
    corner_pairs,
    template_reach,
    template_space,
)
from napari_morphology.operators.umbra import umbra_extremum, widen

Method = Literal["unconstrained", "constrained", "khosravi-schafer", "ronse"]

_BINARY = GridSetting(("corners", "end points", "junctions", "isolated pixels"), in_3d=True)
_GRAY = GridSetting(("isolated pixels", "corners", "end points"))
# How many neighbors a pixel of a skeleton has, at least and at most.
_NEIGHBORS = {"isolated pixels": (0, 0), "end points": (1, 1), "junctions": (3, 26)}


def _reach(arguments: Mapping[str, Any]) -> int | list[int]:
    if isinstance(arguments["hit"], str):
        return 1
    return template_reach(as_pairs(arguments["hit"], arguments["miss"], arguments["turns"], ()))


@operation(
    "Hit-or-miss",
    Family.HIT_OR_MISS,
    reach=_reach,
    gives=Kind.MASK,
    keywords=["find pattern", "template", "corners", "end points", "junctions", "branch points"],
)
def hit_or_miss(
    image: Mask,
    hit: Annotated[TemplateLike, _BINARY, Setting(label="Template")],
    miss: ElementLike | None = None,
    *,
    turns: Turns = 1,
    **options: Unpack[FrameOptions],
) -> NDArray:
    """Mark the pixels where a mask matches a pattern: corners, line ends, junctions or your own.

    `(A ⊖ B) ∩ (Aᶜ ⊖ C)` (Ledda eq. 2.148), with background outside the image. The presets work in
    2D and 3D. End points and junctions are meant for a skeleton: an end point has one neighbor,
    and a junction has three that do not share a side (in 3D, any three).

    Parameters
    ----------
    image : array
        A mask.
    hit : str, array or Element
        A template of 1 (object), −1 (background) and 0 (either), or the preset "corners",
        "end points", "junctions" or "isolated pixels". With `miss`, the element that must lie
        in the objects.
    miss : Element or array, optional
        The element that must lie in the background. It must not overlap `hit`.
    turns : int
        Look for your template as it is (1), in 4 quarter turns, or in 8 turns of 45° if it is 3×3.
        Presets are always found in every orientation.

    Returns
    -------
    array of bool
    """
    array = as_mask(image, "image")
    pairs = _flat(as_pairs(hit, miss, turns, _BINARY.presets))
    space = space_of(array, options, None if isinstance(hit, str) else len(template_reach(pairs)))
    function = partial(match_any, pairs=pairs)
    if isinstance(hit, str) and space.ndim != 2:
        if hit == "corners":
            function = partial(match_any, pairs=corner_pairs(space.ndim))
        else:
            function = partial(with_neighbors, counts=_NEIGHBORS[hit])
    return map_frames(function, array, space=space, copies=5)


def _flat(pairs: list[Pair]) -> list[Pair]:
    for element, name in (pairs[0].hit, "hit"), (pairs[0].miss, "miss"):
        if element is not None:
            require_flat(element, name)
    return pairs


@operation(
    "Gray hit-or-miss",
    Family.HIT_OR_MISS,
    reach=_reach,
    gives=Kind.GRAY,
    keywords=["find pattern", "template matching", "hot pixels", "Soille", "Ronse", "Khosravi"],
)
def gray_hit_or_miss(
    image: Image,
    hit: Annotated[TemplateLike, _GRAY, Setting(label="Template")],
    miss: ElementLike | None = None,
    *,
    method: Method = "unconstrained",
    contrast: Annotated[float, Setting(only_if=("method", "khosravi-schafer", "ronse"))] = 0,
    turns: Turns = 1,
    **options: Unpack[BorderOptions],
) -> NDArray:
    """Score how well each pixel's surroundings match a pattern of brighter and darker pixels.

    Let `low` be the least of `f − heights` under `hit`, and `high` the greatest under `miss` (Ledda
    eq. 2.156–2.159). "unconstrained" is `low − high` where that is positive, and else 0.
    "constrained" keeps this only where the pixel itself equals `low` or `high`. Both need flat
    elements. "ronse" is `low` where `low ≥ high`, and else −∞. "khosravi-schafer" takes both over
    the whole template, so it needs no `miss`, and is 0 at a perfect match and negative elsewhere.
    Where an element sees no pixel, nothing matches. Of several turns, the best counts.

    Parameters
    ----------
    image : array
        A gray image.
    hit : str, array or Element
        A template of 1 (brighter), −1 (darker) and 0 (either), or the 2D preset "isolated pixels",
        "corners" or "end points". With `miss`, the element that must be brighter.
    miss : Element or array, optional
        The element that must be darker. It must not overlap `hit`.
    method : str
        "unconstrained" and "constrained" give the contrast of each match, "ronse" its gray level,
        and "khosravi-schafer" minus the misfit to a gray template.
    contrast : float
        How much brighter the template's bright pixels are than its dark ones. For "ronse" and
        "khosravi-schafer" only.
    turns : int
        Look for your template as it is (1), in 4 quarter turns, or in 8 turns of 45° if it is 3×3.
        Presets are always found in every orientation.

    Returns
    -------
    array
        Of the dtype of `white_tophat`, or float64 for "ronse" and "khosravi-schafer".
    """
    array = as_array(image)
    pairs = as_pairs(hit, miss, turns, _GRAY.presets)
    if method != "khosravi-schafer" and len(pairs[0].elements) < 2:
        raise ValueError(
            f'The "{method}" method compares brighter pixels with darker ones. Give both hit and '
            "miss, or a template with both 1 and −1."
        )
    if method in ("unconstrained", "constrained"):
        score = partial(_soille, pairs=_flat(pairs), constrained=method == "constrained")
        dtype, copies = residue_dtype(native_dtype(array.dtype)), 7.0
    else:
        score = partial(
            _ronse if method == "ronse" else _khosravi_schafer, pairs=pairs, contrast=contrast
        )
        dtype, copies = np.dtype(np.float64), 64 / array.itemsize
    reach = template_reach(pairs)
    border, cval = border_of(options, array.dtype)
    return map_frames(
        lambda frame: with_border(score, frame, reach, border, cval),
        array,
        space=template_space(array, hit, pairs, options),
        dtype=dtype,
        copies=copies,
    )


def _sees(frame: NDArray, element: Element) -> NDArray:
    """Where the element covers a pixel that is inside the image and not NaN."""
    return dilate((frame == frame).view(np.uint8), element.reflect()).view(bool)


def _soille(frame: NDArray, pairs: list[Pair], constrained: bool) -> NDArray:
    best = difference(frame, frame)
    for pair in steps(pairs):
        hit, miss = pair.elements
        low, high = erode(frame, hit), dilate(frame, miss.reflect())
        matches = (high < low) & _sees(frame, hit) & _sees(frame, miss)
        if constrained:
            matches &= (frame == low) | (frame == high)
        np.maximum(best, difference(low, high), out=best, where=matches)
    return best


def _lowest(wide: NDArray, element: Element) -> NDArray:
    return umbra_extremum(wide, element, upper=False)


def _highest(wide: NDArray, element: Element) -> NDArray:
    lowered = None if element.heights is None else -element.heights
    return umbra_extremum(
        wide, Element(element.mask, lowered, element.origin).reflect(), upper=True
    )


def _ronse(frame: NDArray, pairs: list[Pair], contrast: float) -> NDArray:
    wide, base = widen(frame)
    best = np.where(wide == wide, -np.inf, np.nan)
    for pair in steps(pairs):
        hit, miss = pair.elements
        low = _lowest(wide, hit)
        matches = (low - contrast >= _highest(wide, miss)) & _sees(frame, hit) & _sees(frame, miss)
        np.maximum(best, low, out=best, where=matches)
    return best + base


def _khosravi_schafer(frame: NDArray, pairs: list[Pair], contrast: float) -> NDArray:
    wide, _ = widen(frame)
    best = np.where(wide == wide, -np.inf, np.nan)
    for pair in steps(pairs):
        low, high = np.full(wide.shape, np.inf), np.full(wide.shape, -np.inf)
        for element, raised in (pair.hit, contrast), (pair.miss, 0):
            if element is not None:
                np.minimum(low, _lowest(wide, element) - raised, out=low)
                np.maximum(high, _highest(wide, element) - raised, out=high)
        np.maximum(best, difference(low, high), out=best, where=low <= high)
    return best

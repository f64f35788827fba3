"""Residues: what erosions and dilations add to an image or take from it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_mask
from napari_morphology.core.catalog import Family, element_reach, operation
from napari_morphology.core.element import as_element, dilate, erode, require_origin
from napari_morphology.core.options import BorderOptions
from napari_morphology.core.parameters import AnyElement, Image, Kind, Mask
from napari_morphology.core.progress import steps
from napari_morphology.operators.arguments import OptionalSquare, SmallSquare, neighborhood_or_box
from napari_morphology.operators.sequence import (
    FilterOptions,
    Stage,
    closing_stages,
    opening_stages,
    run_residue,
)

Side = Literal["both", "internal", "external"]
_After = Callable[[Sequence[Stage]], NDArray]


@operation(
    "White top-hat",
    Family.RESIDUES,
    reach=element_reach(2),
    keywords=["enhance bright spots", "remove background", "uneven illumination", "tophat"],
)
def white_tophat(image: Image, element: AnyElement, **options: Unpack[FilterOptions]) -> NDArray:
    """Keep only the bright details that are smaller than the element, on a background of 0.

    `f − f ∘ B` (Yeh eq. 2.13).

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element. Choose it a little larger than the details to keep.

    Returns
    -------
    array
        Of the image's shape and dtype, except that signed integers become unsigned and float16
        becomes float32. With an ordering, it is the difference of the ordering's values: float64,
        without the channel axis.
    """
    return _between(image, [], opening_stages(as_element(element)), options)


@operation(
    "Black top-hat",
    Family.RESIDUES,
    reach=element_reach(2),
    keywords=["enhance dark spots", "bottom-hat", "remove light background", "tophat"],
)
def black_tophat(image: Image, element: AnyElement, **options: Unpack[FilterOptions]) -> NDArray:
    """Keep only the dark details that are smaller than the element, as bright ones on 0.

    `f • B − f` (Yeh eq. 2.14).

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element. Choose it a little larger than the details to keep.

    Returns
    -------
    array
        Of the image's shape and dtype, except that signed integers become unsigned and float16
        becomes float32. With an ordering, it is the difference of the ordering's values: float64,
        without the channel axis.
    """
    return _between(image, closing_stages(as_element(element)), [], options)


@operation(
    "Morphological gradient",
    Family.RESIDUES,
    reach=element_reach(1),
    keywords=["edges", "find edges", "local contrast", "range filter", "Beucher"],
)
def morphological_gradient(
    image: Image, element: SmallSquare, kind: Side = "both", **options: Unpack[FilterOptions]
) -> NDArray:
    """Find edges: each pixel becomes the contrast under the element.

    `f ⊕ B − f ⊖ B`, or `f − f ⊖ B` (internal), or `f ⊕ B − f` (external); Ledda eq. 2.144–2.146.
    It is not halved, as Young's is.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element, which sets the width of the edges. It must contain its origin.
    kind : str
        Mark the bright side of an edge ("internal"), the dark side ("external"), or "both".

    Returns
    -------
    array
        As for `white_tophat`, so that no difference overflows. It is float64 if the element has
        heights.
    """
    element = require_origin(as_element(element))
    upper: list[Stage] = [] if kind == "internal" else [(dilate, element)]
    lower: list[Stage] = [] if kind == "external" else [(erode, element)]
    return _between(image, upper, lower, options, as_float=element.heights is not None)


@operation(
    "Morphological Laplacian",
    Family.RESIDUES,
    reach=element_reach(1),
    gives=Kind.GRAY,
    keywords=["second derivative", "zero crossings", "edges"],
)
def morphological_laplacian(
    image: Image, element: SmallSquare, **options: Unpack[FilterOptions]
) -> NDArray:
    """Tell the sides of an edge apart: positive on its dark side, negative on its bright side.

    `(f ⊕ B − f) − (f − f ⊖ B)` (Yeh §2.4.3). It is not halved, as Young's is.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element. It must contain its origin.

    Returns
    -------
    array
        Signed integers of twice the image's width, int8 for bool, or floats for floats. It is
        float64 for 64-bit integers, if the element has heights, and with an ordering, which drops
        the channel axis.
    """
    element = require_origin(as_element(element))
    stages: list[Stage] = [(dilate, element), (erode, element)]

    def laplacian(frame: NDArray, after: _After) -> NDArray:
        upper, lower = (after([stage]) for stage in steps(stages))
        external, internal = difference(upper, frame), difference(frame, lower)
        if frame.dtype.kind == "f":
            return difference(external, internal)
        if frame.itemsize < 8:
            return np.subtract(external, internal, dtype=_signed(frame.dtype))
        size = np.maximum(external, internal) - np.minimum(external, internal)
        return np.where(external < internal, -1.0, 1.0) * size

    result_dtype = _signed if element.heights is None else _float64
    return run_residue(laplacian, image, stages[:1], options, result_dtype, signed=True)


def _boundary_reach(arguments: Mapping[str, Any]) -> int | Sequence[int]:
    return 1 if arguments["element"] is None else as_element(arguments["element"]).reach


@operation(
    "Boundary",
    Family.RESIDUES,
    reach=_boundary_reach,
    gives=Kind.MASK,
    keywords=["outline", "contour", "perimeter", "surface", "rim", "ring around objects"],
)
def boundary(
    mask: Mask,
    element: OptionalSquare = None,
    *,
    kind: Side = "internal",
    **options: Unpack[BorderOptions],
) -> NDArray:
    """Outline the objects of a mask.

    `A − (A ⊖ B)`. An object that the frame cuts has no outline along the frame, unless `border` is
    "constant".

    Parameters
    ----------
    mask : array
        The objects.
    element : Element or array, optional
        It sets the outline's width; by default a square or cube of 3 pixels.
    kind : str
        Draw inside the objects ("internal"), around them ("external"), or "both".

    Returns
    -------
    array of bool
    """
    array = as_mask(mask)
    return morphological_gradient(
        array, neighborhood_or_box(element, array, options), kind, **options
    )


def difference(upper: NDArray, lower: NDArray) -> NDArray:
    """`upper − lower` without overflow: unsigned for integers, and 0 for equal infinities."""
    if upper.dtype.kind != "f":
        unsigned = residue_dtype(upper.dtype)
        return upper.view(unsigned) - lower.view(unsigned)
    with np.errstate(invalid="ignore", over="ignore"):
        out = upper - lower
    if np.isnan(out).any():
        out[upper == lower] = 0
    return out


def _between(
    image: Image,
    upper: Sequence[Stage],
    lower: Sequence[Stage],
    options: BorderOptions,
    as_float: bool = False,
) -> NDArray:
    """The difference of two sequences, of which the first never gives less than the second."""

    def residue(frame: NDArray, after: _After) -> NDArray:
        sides = [after(side) for side in steps([s for s in (upper, lower) if s])]
        return difference(sides[0] if upper else frame, sides[-1] if lower else frame)

    return run_residue(
        residue, image, upper or lower, options, _float64 if as_float else residue_dtype
    )


def residue_dtype(dtype: np.dtype) -> np.dtype:
    """The dtype that holds every distance between two values."""
    if dtype.kind == "i":
        return np.dtype(f"u{dtype.itemsize}")
    return np.dtype(np.float32) if dtype == np.float16 else dtype


def _signed(dtype: np.dtype) -> np.dtype:
    """The dtype that holds every difference of two distances."""
    return np.promote_types(residue_dtype(dtype), np.int8)


def _float64(_dtype: np.dtype) -> np.dtype:
    return np.dtype(np.float64)

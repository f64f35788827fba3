"""Erosion, dilation, opening and closing."""

from typing import Unpack

from numpy.typing import NDArray

from napari_morphology.core.catalog import Family, element_reach, operation
from napari_morphology.core.element import as_element, dilate, erode
from napari_morphology.core.parameters import AnyElement, Image
from napari_morphology.operators.sequence import (
    SequenceOptions,
    closing_stages,
    opening_stages,
    run_sequence,
)


@operation("Erosion", Family.BASIC, reach=element_reach(1), keywords=["shrink", "minimum filter"])
def erosion(image: Image, element: AnyElement, **options: Unpack[SequenceOptions]) -> NDArray:
    """Shrink bright objects: each pixel takes the lowest value under the element.

    `(f ⊖ B)(x) = min of f(x + b) over b in B` (Ledda §2.3.1.2). With heights `h`, it is the
    minimum of `f(x + b) − h(b)` (§2.3.2.2).

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element, flat or with heights.

    Returns
    -------
    array
        Of the image's shape and dtype, unless `overflow` asks for floats.
    """
    return run_sequence(image, [(erode, as_element(element))], options)


@operation(
    "Dilation", Family.BASIC, reach=element_reach(1), keywords=["grow", "expand", "maximum filter"]
)
def dilation(image: Image, element: AnyElement, **options: Unpack[SequenceOptions]) -> NDArray:
    """Grow bright objects: each pixel spreads to the shape of the element.

    `(f ⊕ B)(x) = max of f(x − b) over b in B`, the Minkowski sum (Ledda §2.3.1.1). With
    heights `h`, it is the maximum of `f(x − b) + h(b)` (§2.3.2.1).

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element, flat or with heights.

    Returns
    -------
    array
        Of the image's shape and dtype, unless `overflow` asks for floats.
    """
    return run_sequence(image, [(dilate, as_element(element))], options)


@operation(
    "Opening",
    Family.BASIC,
    reach=element_reach(2),
    keywords=["remove small bright spots", "despeckle", "break bridges"],
)
def opening(image: Image, element: AnyElement, **options: Unpack[SequenceOptions]) -> NDArray:
    """Remove the bright details that the element does not fit into, and keep the rest.

    `f ∘ B = (f ⊖ B) ⊕ B` (Ledda §2.3.1.3).

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element, flat or with heights.

    Returns
    -------
    array
        Of the image's shape and dtype, unless `overflow` asks for floats.
    """
    return run_sequence(image, opening_stages(as_element(element)), options)


@operation(
    "Closing",
    Family.BASIC,
    reach=element_reach(2),
    keywords=["remove small dark spots", "fill gaps", "join"],
)
def closing(image: Image, element: AnyElement, **options: Unpack[SequenceOptions]) -> NDArray:
    """Fill the dark gaps and holes that the element does not fit into, and keep the rest.

    `f • B = (f ⊕ B) ⊖ B` (Ledda §2.3.1.3).

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element, flat or with heights.

    Returns
    -------
    array
        Of the image's shape and dtype, unless `overflow` asks for floats.
    """
    return run_sequence(image, closing_stages(as_element(element)), options)

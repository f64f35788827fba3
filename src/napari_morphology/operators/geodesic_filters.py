"""Openings and closings that keep the outlines of what they keep."""

from typing import Unpack

from numpy.typing import NDArray

from napari_morphology.color.options import (
    OrderedConnectivityOptions,
)
from napari_morphology.core.arrays import (
    as_array,
)
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.element import Element, as_element, require_flat
from napari_morphology.core.options import ConnectivityOptions
from napari_morphology.core.parameters import AnyElement, Image
from napari_morphology.core.progress import portion
from napari_morphology.core.propagation import reconstruct
from napari_morphology.operators.geodesic import run_geodesic
from napari_morphology.operators.sequence import apply_stages, closing_stages, opening_stages


def _filter_frame(
    frame: NDArray, element: Element, connectivity: int, dark: bool = False
) -> NDArray:
    """The opening by reconstruction of one frame, or the closing if `dark`."""
    with portion(0, 0.3):
        marker = apply_stages(frame, (closing_stages if dark else opening_stages)(element))
    with portion(0.3, 1):
        return reconstruct(marker, frame, connectivity, dark)


def _by_reconstruction(
    image: Image, element: AnyElement, dark: bool, options: ConnectivityOptions
) -> NDArray:
    shape = require_flat(as_element(element))

    def run(frame: NDArray, connectivity: int) -> NDArray:
        return _filter_frame(frame, shape, connectivity, dark)

    return run_geodesic(run, (as_array(image),), options, shape.ndim)


@operation(
    "Opening by reconstruction",
    Family.GEODESIC,
    reach=whole_frame,
    keywords=["remove small bright objects", "keep outlines"],
)
def opening_by_reconstruction(
    image: Image, element: AnyElement, **options: Unpack[OrderedConnectivityOptions]
) -> NDArray:
    """Remove the bright objects that the element fits nowhere into; the others keep their shape.

    The reconstruction of the image from its opening (Ledda 2.134).

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _by_reconstruction(image, element, False, options)


@operation(
    "Closing by reconstruction",
    Family.GEODESIC,
    reach=whole_frame,
    keywords=["remove small dark objects", "keep outlines"],
)
def closing_by_reconstruction(
    image: Image, element: AnyElement, **options: Unpack[OrderedConnectivityOptions]
) -> NDArray:
    """Fill the dark regions that the element fits nowhere into; the others keep their shape.

    The reconstruction by erosion of the image from its closing (Ledda 2.135). `connectivity` is
    that of the dark regions.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : Element or array
        The structuring element.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _by_reconstruction(image, element, True, options)

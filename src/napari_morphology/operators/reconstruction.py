"""Reconstruction, and the openings and closings that keep the outlines of what they keep."""

from typing import Literal, Unpack

from numpy.typing import NDArray

from napari_morphology.color.options import OrderedConnectivityOptions
from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.element import as_element, require_flat
from napari_morphology.core.options import ConnectivityOptions
from napari_morphology.core.parameters import AnyElement, Image
from napari_morphology.core.progress import portion
from napari_morphology.core.propagation import reconstruct
from napari_morphology.operators.markers import comparable, run_geodesic
from napari_morphology.operators.sequence import apply_stages, closing_stages, opening_stages


@operation(
    "Reconstruction",
    Family.GEODESIC,
    reach=whole_frame,
    keywords=["propagation", "keep marked objects", "hysteresis", "seeds"],
)
def reconstruction(
    marker: Image,
    mask: Image,
    method: Literal["dilation", "erosion"] = "dilation",
    **options: Unpack[OrderedConnectivityOptions],
) -> NDArray:
    """Bring back, whole, the objects of the mask that the marker touches.

    Geodesic dilation or erosion between neighbors until nothing changes (Ledda 2.133), in
    O(n log n) time at worst. For another step, use `geodesic_dilation` with `iterations=None`.

    Parameters
    ----------
    marker : array
        Where to start. It is first clipped to the mask. A bool marker marks with the mask's own
        values.
    mask : array
        A mask or a gray image of the marker's shape.
    method : str
        "dilation" restores the bright objects where the marker is bright, and "erosion" the dark
        ones where it is dark.

    Returns
    -------
    array
        Of the dtype that holds both inputs.
    """

    def run(start: NDArray, limit: NDArray, connectivity: int) -> NDArray:
        return reconstruct(start, limit, connectivity, dark=method == "erosion")

    return run_geodesic(run, comparable(marker, mask, options), options)


def _by_reconstruction(
    image: Image, element: AnyElement, dark: bool, options: ConnectivityOptions
) -> NDArray:
    shape = require_flat(as_element(element))

    def run(frame: NDArray, connectivity: int) -> NDArray:
        with portion(0, 0.3):
            marker = apply_stages(frame, (closing_stages if dark else opening_stages)(shape))
        with portion(0.3, 1):
            return reconstruct(marker, frame, connectivity, dark)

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

"""Openings and closings by area and by diameter."""

import math
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.driver import map_ordered
from napari_morphology.color.options import OrderingOptions
from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.max_tree import MaxTree
from napari_morphology.core.options import ObjectOptions, space_of
from napari_morphology.core.parameters import Image, Setting
from napari_morphology.core.progress import portion
from napari_morphology.core.space import as_connectivity, pixels_needed

Area = Annotated[float, Setting(minimum=0, initial=50, unit="area")]
Diameter = Annotated[float, Setting(minimum=0, initial=lambda pixel: 10 * pixel, unit="length")]


class _AttributeOptions(ObjectOptions, OrderingOptions, total=False):
    pass


def _filter(
    image: Image, size: float, by_area: bool, dark: bool, options: ObjectOptions
) -> NDArray:
    array = as_array(image)
    space = space_of(array, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)

    def run(frame: NDArray) -> NDArray:
        with portion(0, 0.9):
            tree = MaxTree(frame, connectivity, dark)
        if by_area:
            keep = tree.area >= pixels_needed(size, math.prod(space.spacing))
        else:
            keep = np.zeros(len(tree.area), bool)
            for axis, pixel_size in enumerate(space.spacing):
                keep |= tree.extent(axis) >= pixels_needed(size, pixel_size)
        with portion(0.9, 1):
            return tree.filter(keep)

    return map_ordered(run, array, space=space, options=options, copies=2 + 16 / array.itemsize)


@operation(
    "Area opening",
    Family.ATTRIBUTES,
    reach=whole_frame,
    keywords=["remove small objects", "size filter", "volume opening", "despeckle"],
)
def area_opening(image: Image, area: Area, **options: Unpack[_AttributeOptions]) -> NDArray:
    """Remove the bright objects that are smaller than an area, or in 3D a volume, of any shape.

    Each pixel falls to the highest threshold at which its connected component has at least that
    area (Ledda 4.29), but not below the frame's minimum. No outline moves.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    area : float
        The smallest area or volume to keep, in pixels or by `spacing`.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _filter(image, area, True, False, options)


@operation(
    "Area closing",
    Family.ATTRIBUTES,
    reach=whole_frame,
    keywords=["remove small holes", "volume closing"],
)
def area_closing(image: Image, area: Area, **options: Unpack[_AttributeOptions]) -> NDArray:
    """Fill the holes and dark spots that are smaller than an area, or in 3D a volume.

    The dual of `area_opening`. `connectivity` is that of the dark regions.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    area : float
        The smallest area or volume to leave open, in pixels or by `spacing`.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _filter(image, area, True, True, options)


@operation(
    "Diameter opening",
    Family.ATTRIBUTES,
    reach=whole_frame,
    keywords=["remove short objects", "bounding box", "keep elongated"],
)
def diameter_opening(
    image: Image, diameter: Diameter, **options: Unpack[_AttributeOptions]
) -> NDArray:
    """Remove the bright objects that are short in every direction, and keep long, thin ones.

    As `area_opening`, with the longest side of a component's upright bounding box as its size.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    diameter : float
        The smallest extent to keep, in pixels or by `spacing`.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _filter(image, diameter, False, False, options)


@operation(
    "Diameter closing",
    Family.ATTRIBUTES,
    reach=whole_frame,
    keywords=["remove short holes", "bounding box"],
)
def diameter_closing(
    image: Image, diameter: Diameter, **options: Unpack[_AttributeOptions]
) -> NDArray:
    """Fill the dark spots that are short in every direction, and keep long, thin ones.

    The dual of `diameter_opening`. `connectivity` is that of the dark regions.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    diameter : float
        The smallest extent to leave open, in pixels or by `spacing`.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _filter(image, diameter, False, True, options)

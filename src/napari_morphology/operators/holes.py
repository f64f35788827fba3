"""Fill holes, and clear what touches the border."""

from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.options import OrderedConnectivityOptions
from napari_morphology.core.arrays import as_array, foreground_of, is_mask, native_dtype
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.distance import nearest_region
from napari_morphology.core.element import Element, dilate
from napari_morphology.core.frames import map_frames
from napari_morphology.core.grid import dual_connectivity, rim
from napari_morphology.core.keys import from_keys, lowest_key, to_keys
from napari_morphology.core.labels import as_labels, integer_ids
from napari_morphology.core.options import ConnectivityOptions, ObjectOptions, space_of
from napari_morphology.core.parameters import Image, Labels, Setting
from napari_morphology.core.points import Points, mark_points
from napari_morphology.core.progress import portion
from napari_morphology.core.propagation import grow_within, reconstruct_keys
from napari_morphology.core.space import as_connectivity
from napari_morphology.operators.markers import run_geodesic
from napari_morphology.operators.residues import difference, residue_dtype

EndPlanes = Annotated[bool, Setting(label="First and last plane too")]


def border_pixels(frame: NDArray, connectivity: int, end_planes: bool = True) -> NDArray[np.bool_]:
    """The pixels at the frame's edge, or next to NaN that reaches it, as registration leaves."""
    edge = rim(frame.shape, 0 if end_planes else max(frame.ndim - 2, 0))
    if frame.dtype.kind == "f" and np.isnan(frame[edge]).any():
        outside = grow_within(edge, np.isnan(frame), frame.ndim)
        edge |= next_to(outside, connectivity)
    return edge


def next_to(mask: NDArray[np.bool_], connectivity: int) -> NDArray[np.bool_]:
    """The mask with its neighbors."""
    near = np.abs(np.indices((3,) * mask.ndim) - 1).sum(axis=0) <= connectivity
    return dilate(mask.view(np.uint8), Element(near)) != 0


@operation(
    "Fill holes", Family.GEODESIC, reach=whole_frame, keywords=["cavities", "close holes", "solid"]
)
def fill_holes(image: Image, **options: Unpack[OrderedConnectivityOptions]) -> NDArray:
    """Fill the holes in objects. In a gray image, raise each dark basin until it would overflow.

    The reconstruction by erosion from the image's border. `connectivity` is that of the objects,
    and the background takes the dual one, so by default a diagonal wall is tight.

    Parameters
    ----------
    image : array
        A mask or a gray image.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """

    def run(frame: NDArray, connectivity: int) -> NDArray:
        dual = dual_connectivity(connectivity, frame.ndim)
        keys = to_keys(frame, dark=True)
        filled = reconstruct_keys(keys * border_pixels(frame, dual), keys, dual)
        if frame.dtype.kind == "f":
            # What NaN cuts off from the border stays as it is.
            filled = np.where(filled == 0, keys, filled)
        return from_keys(filled, frame.dtype, dark=True)

    return run_geodesic(run, (as_array(image),), options)


@operation(
    "Clear border",
    Family.GEODESIC,
    reach=whole_frame,
    keywords=["kill borders", "remove objects touching the edge", "exclude on edges"],
)
def clear_border(
    image: Image, *, end_planes: EndPlanes = True, **options: Unpack[ConnectivityOptions]
) -> NDArray:
    """Remove the objects that touch the border of the image.

    The image less its reconstruction from the border. Of a gray image, that leaves the height of
    each bright structure above the level at which it joins the border.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    end_planes : bool
        In 3D, the first and the last plane count as border. Turn this off for a thin stack.

    Returns
    -------
    array
        Of the image's dtype, but unsigned for signed integers and float32 for float16.
    """
    array = as_array(image)
    space = space_of(array, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)

    def run(frame: NDArray) -> NDArray:
        keys = to_keys(frame)
        marker = keys * border_pixels(frame, connectivity, end_planes)
        joined = reconstruct_keys(marker, keys, connectivity)
        joined = np.maximum(joined, lowest_key(keys, frame.dtype))
        return difference(frame, from_keys(joined, frame.dtype))

    dtype = residue_dtype(native_dtype(array.dtype))
    return map_frames(run, array, space=space, dtype=dtype, copies=8)


@operation(
    "Fill from points",
    Family.GEODESIC,
    reach=whole_frame,
    keywords=["flood fill", "region filling", "paint bucket", "seeds"],
)
def fill_from_points(mask: Labels, points: Points, **options: Unpack[ObjectOptions]) -> NDArray:
    """Fill only the holes, or other parts of the background, in which you have placed a point.

    The union of the mask and the reconstruction of its background from the points. The background
    takes the dual of `connectivity`. A point on an object does nothing.

    Parameters
    ----------
    mask : array
        A mask, or labels. Each filled pixel takes the nearest label.
    points : array
        One row of pixel coordinates for each point, along every axis but the channels'.

    Returns
    -------
    array
        Of the mask's shape, dtype and values.
    """
    array = as_labels(mask, "mask")
    space = space_of(array, options)
    dual = dual_connectivity(as_connectivity(options["connectivity"], space.ndim), space.ndim)
    seeds = mark_points(points, array.shape, space.channel_axis)
    objects = foreground_of(array)
    foreground = array.flat[np.argmax(objects)] if objects.any() else array.dtype.type(1)
    labeled = not is_mask(array)

    def run(frame: NDArray, marks: NDArray) -> NDArray:
        with portion(0, 0.5):
            filled = grow_within(marks, frame == 0, dual)
        if not labeled or not filled.any():
            return np.where(filled, foreground, frame)
        with portion(0.5, 1):
            nearest = nearest_region(integer_ids(frame), space.spacing)[1]
        return np.where(filled, nearest.view(frame.dtype), frame)

    return map_frames(run, array, seeds, space=space, copies=3 + 10 / array.itemsize)

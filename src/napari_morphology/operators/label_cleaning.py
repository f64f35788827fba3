"""Select labels by size, place or marker, and fill their holes."""

import math
from collections.abc import Callable
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import is_mask, require_same_shape
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.components import components
from napari_morphology.core.grid import dual_connectivity, rim
from napari_morphology.core.labels import as_labels, compact, integer_ids, label_boxes, map_labels
from napari_morphology.core.options import ConnectivityOptions, ObjectOptions, space_of
from napari_morphology.core.parameters import Kind, Labels, Setting
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.space import as_connectivity, pixels_needed
from napari_morphology.operators.attributes import Area
from napari_morphology.operators.holes import EndPlanes, border_pixels


def _keep_objects(
    choose: Callable[..., NDArray], array: NDArray, options: ConnectivityOptions, *others: NDArray
) -> NDArray:
    """Keep the objects that `choose(indices, count, *frames)` picks. A mask's are components."""
    space = space_of(array, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)
    unlabeled = is_mask(array)

    def run(frame: NDArray, *frames: NDArray) -> NDArray:
        indices = components(frame != 0, connectivity)[0] if unlabeled else compact(frame)[0]
        return frame * choose(indices, int(indices.max()) + 1, *frames)[indices]

    return map_labels(run, array, space, 17, *others)


@operation(
    "Label size filter",
    Family.LABELS,
    reach=whole_frame,
    keywords=["remove small objects", "remove large objects", "size opening", "volume"],
)
def label_size_filter(
    labels: Labels,
    min_area: Area = 0,
    max_area: Annotated[float | None, Setting(minimum=0, unit="area")] = None,
    *,
    min_diameter: Annotated[float, Setting(minimum=0, unit="length", advanced=True)] = 0,
    **options: Unpack[ObjectOptions],
) -> NDArray:
    """Keep the labels whose area, or in 3D volume, lies in a range.

    All pixels of an ID count together. If the image has only one value besides 0, it is a mask,
    and its connected components count separately; only then does `connectivity` matter.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    min_area : float
        The smallest area or volume to keep, in pixels or by `spacing`.
    max_area : float, optional
        The largest to keep.
    min_diameter : float
        The least that the longest side of a label's bounding box must measure.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    if max_area is not None and max_area < min_area:
        raise ValueError(f"max_area must be at least min_area, {min_area}, not {max_area}.")
    array = as_labels(labels)
    spacing = space_of(array, options).spacing
    pixel = math.prod(spacing)
    sides = [pixels_needed(min_diameter, size) for size in spacing]
    most = np.inf if max_area is None else max_area / pixel * (1 + 1e-9)

    def choose(indices: NDArray, count: int) -> NDArray:
        areas = np.bincount(indices.ravel(), minlength=count)
        keep = (areas >= pixels_needed(min_area, pixel)) & (areas <= most)
        for index, box in label_boxes(indices, [0] * len(sides)) if min_diameter else ():
            keep[index] &= np.greater_equal(indices[box].shape, sides).any()
        return keep

    return _keep_objects(choose, array, options)


@operation(
    "Clear border labels",
    Family.LABELS,
    reach=whole_frame,
    keywords=["remove border labels", "exclude on edges", "kill borders"],
)
def label_clear_border(
    labels: Labels, *, end_planes: EndPlanes = True, **options: Unpack[ConnectivityOptions]
) -> NDArray:
    """Remove the labels that touch the border of the image, but not their neighbors.

    All pixels of an ID go together. If the image has only one value besides 0, it is a mask, and
    its connected components count separately; only then does `connectivity` matter.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    end_planes : bool
        In 3D, the first and the last plane count as border. Turn this off for a thin stack.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """

    def choose(indices: NDArray, count: int) -> NDArray:
        keep = np.ones(count, bool)
        keep[indices[border_pixels(indices, 1, end_planes)]] = False
        return keep

    return _keep_objects(choose, as_labels(labels), options)


@operation(
    "Keep marked labels",
    Family.LABELS,
    reach=whole_frame,
    gives=Kind.LABELS,
    keywords=["reconstruction", "select cells", "positive cells", "overlap"],
)
def label_reconstruction(
    marker: Labels, labels: Labels, **options: Unpack[ConnectivityOptions]
) -> NDArray:
    """Keep, whole, the labels that the marker overlaps, but not their neighbors.

    If `labels` has only one value besides 0, it is a mask, and its connected components count
    separately; only then does `connectivity` matter.

    Parameters
    ----------
    marker : array
        A mask or labels; nonzero pixels mark.
    labels : array
        Whole numbers, with 0 as background.

    Returns
    -------
    array
        Of the shape, dtype and IDs of `labels`.
    """
    marks, array = as_labels(marker, "marker"), as_labels(labels)
    require_same_shape(marker=marks, labels=array)

    def choose(indices: NDArray, count: int, marked: NDArray) -> NDArray:
        return np.bincount(indices[integer_ids(marked) != 0], minlength=count) > 0

    return _keep_objects(choose, array, options, marks)


@operation(
    "Fill holes in labels", Family.LABELS, reach=whole_frame, keywords=["cavities", "solid labels"]
)
def label_fill_holes(
    labels: Labels,
    *,
    smaller_than: Annotated[float | None, Setting(minimum=0, unit="area")] = None,
    **options: Unpack[ObjectOptions],
) -> NDArray:
    """Fill the holes of every label. Labels inside a hole, and gaps between labels, stay.

    A hole is background that one label alone cuts off from the border, with the dual of
    `connectivity`. Where labels are nested, the innermost gets it.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    smaller_than : float, optional
        Fill only the holes below this area or volume, in pixels or by `spacing`.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    array = as_labels(labels)
    space = space_of(array, options)
    dual = dual_connectivity(as_connectivity(options["connectivity"], space.ndim), space.ndim)

    def enclosed(region: NDArray, below: float | None = None) -> NDArray:
        parts, count = components(region, dual)
        inner = np.ones(count + 1, bool)
        if below is not None:
            inner = np.bincount(parts.ravel()) < pixels_needed(below, math.prod(space.spacing))
        inner[0] = inner[parts[rim(parts.shape)]] = False
        return inner[parts]

    def run(frame: NDArray) -> NDArray:
        with portion(0, 0.3):
            gaps = enclosed(frame == 0, smaller_than)
        out = frame.copy()
        boxes = [pair for pair in label_boxes(frame, [0] * frame.ndim) if gaps[pair[1]].any()]
        boxes.sort(key=lambda pair: -frame[pair[1]].size)
        with portion(0.3, 1):
            for label, box in steps(boxes):
                out[box][enclosed(frame[box] != label) & gaps[box]] = label
        return out

    return map_labels(run, array, space, 16)

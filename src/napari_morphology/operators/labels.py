"""Operators on label images, which keep the IDs and treat touching labels as separate."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import is_mask
from napari_morphology.core.catalog import Family, operation, physical_reach, whole_frame
from napari_morphology.core.components import components
from napari_morphology.core.distance import nearest_region, squared_distance, squared_radius
from napari_morphology.core.grid import dual_connectivity, rim
from napari_morphology.core.labels import as_labels, compact, label_boxes, map_labels
from napari_morphology.core.options import (
    ConnectivityOptions,
    ObjectOptions,
    SpacingOptions,
    space_of,
)
from napari_morphology.core.parameters import Labels, Setting
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.space import as_connectivity, pixels_needed
from napari_morphology.operators.attributes import Area
from napari_morphology.operators.holes import EndPlanes, border_pixels

Radius = Annotated[float, Setting(minimum=0, initial=lambda pixel: 3 * pixel, unit="length")]


def _erode(frame: NDArray, spacing: Sequence[float], limit: float) -> NDArray:
    return frame * (squared_distance(frame, spacing, limit) > limit)


def _dilate(frame: NDArray, spacing: Sequence[float], limit: float) -> NDArray:
    return nearest_region(frame, spacing, limit)[1]


def _open(frame: NDArray, spacing: Sequence[float], limit: float) -> NDArray:
    # A ball around what is left of a label lies within that label, so no two can compete.
    for stage in steps((_erode, _dilate)):
        frame = stage(frame, spacing, limit)
    return frame


def _close(frame: NDArray, spacing: Sequence[float], limit: float) -> NDArray:
    out, claimed_from = frame.copy(), np.where(frame == 0, np.inf, 0)
    margins = [int(min(math.sqrt(limit) / size, frame.size)) + 1 for size in spacing]
    for label, box in steps(label_boxes(frame, margins)):
        with portion(0, 0.5):
            distance = squared_distance(frame[box] != label, spacing, limit)
        with portion(0.5, 1):
            closed = squared_distance(distance <= limit, spacing, limit) > limit
        won = closed & (distance < claimed_from[box])
        out[box][won], claimed_from[box][won] = label, distance[won]
    return out


def _by_radius(
    function: Callable[[NDArray, Sequence[float], float], NDArray],
    labels: Labels,
    radius: float,
    options: SpacingOptions,
) -> NDArray:
    array = as_labels(labels)
    space = space_of(array, options)
    limit = squared_radius(radius)
    extra_bytes = 28 if function is _close else 9
    return map_labels(
        lambda frame: function(frame, space.spacing, limit), array, space, extra_bytes
    )


@operation(
    "Erode labels",
    Family.LABELS,
    reach=physical_reach("radius"),
    keywords=["shrink labels", "label erosion", "separate cells"],
)
def label_erosion(labels: Labels, radius: Radius, **options: Unpack[SpacingOptions]) -> NDArray:
    """Shrink every label by a distance, also where it touches another label.

    Each label is eroded on its own by the disk or ball. The image's border does not erode.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    radius : float
        How far to shrink, in pixels or by `spacing`.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    return _by_radius(_erode, labels, radius, options)


@operation(
    "Dilate labels",
    Family.LABELS,
    reach=physical_reach("radius"),
    keywords=["expand labels", "grow labels", "label dilation", "Voronoi"],
)
def label_dilation(labels: Labels, radius: Radius, **options: Unpack[SpacingOptions]) -> NDArray:
    """Grow every label into the background by a distance. Neighbors meet halfway and never merge.

    Each background pixel within the radius of a label takes the nearest one. A tie goes by
    position, never by ID. The time does not depend on the radius.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    radius : float
        How far to grow, in pixels or by `spacing`.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    return _by_radius(_dilate, labels, radius, options)


@operation(
    "Open labels",
    Family.LABELS,
    reach=physical_reach("radius", 2),
    keywords=["smooth labels", "label opening", "remove protrusions"],
)
def label_opening(labels: Labels, radius: Radius, **options: Unpack[SpacingOptions]) -> NDArray:
    """Trim the thin parts off every label, and remove the labels that are thin throughout.

    Each label is opened on its own by the disk or ball.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    radius : float
        Parts less than twice as wide go. In pixels or by `spacing`.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    return _by_radius(_open, labels, radius, options)


@operation(
    "Close labels",
    Family.LABELS,
    reach=physical_reach("radius", 2),
    keywords=["smooth labels", "label closing", "fill dents"],
)
def label_closing(labels: Labels, radius: Radius, **options: Unpack[SpacingOptions]) -> NDArray:
    """Fill the narrow gaps and dents of every label, without joining it to its neighbors.

    Each label is closed on its own by the disk or ball, and gains background only. Where several
    claim a pixel, the nearest gets it, and among those the lowest ID. The time grows with the sum
    of the labels' bounding boxes.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    radius : float
        Gaps less than twice as wide are filled. In pixels or by `spacing`.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    return _by_radius(_close, labels, radius, options)


def _keep_objects(
    choose: Callable[[NDArray, int], NDArray], array: NDArray, options: ConnectivityOptions
) -> NDArray:
    """Keep the objects for which `choose(indices, count)` is true. A mask's are its components."""
    space = space_of(array, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)
    unlabeled = is_mask(array)

    def run(frame: NDArray) -> NDArray:
        indices = components(frame != 0, connectivity)[0] if unlabeled else compact(frame)[0]
        return frame * choose(indices, int(indices.max()) + 1)[indices]

    return map_labels(run, array, space, 17)


@operation(
    "Filter labels by size",
    Family.LABELS,
    reach=whole_frame,
    keywords=["remove small objects", "remove large objects", "size opening", "volume"],
)
def label_size_filter(
    labels: Labels,
    min_area: Area = 0,
    max_area: Annotated[float | None, Setting(minimum=0, unit="area")] = None,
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

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    if max_area is not None and max_area < min_area:
        raise ValueError(f"max_area must be at least min_area, {min_area}, not {max_area}.")
    array = as_labels(labels)
    pixel = math.prod(space_of(array, options).spacing)
    most = np.inf if max_area is None else max_area / pixel * (1 + 1e-9)

    def choose(indices: NDArray, count: int) -> NDArray:
        areas = np.bincount(indices.ravel(), minlength=count)
        return (areas >= pixels_needed(min_area, pixel)) & (areas <= most)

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
    "Fill holes in labels", Family.LABELS, reach=whole_frame, keywords=["cavities", "solid labels"]
)
def label_fill_holes(labels: Labels, **options: Unpack[ConnectivityOptions]) -> NDArray:
    """Fill the holes of every label. Labels inside a hole, and gaps between labels, stay.

    A hole is background that one label alone cuts off from the border, with the dual of
    `connectivity`. Where labels are nested, the innermost gets it.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    array = as_labels(labels)
    space = space_of(array, options)
    dual = dual_connectivity(as_connectivity(options["connectivity"], space.ndim), space.ndim)

    def enclosed(region: NDArray) -> NDArray:
        parts, count = components(region, dual)
        inner = np.ones(count + 1, bool)
        inner[0] = inner[parts[rim(parts.shape)]] = False
        return inner[parts]

    def run(frame: NDArray) -> NDArray:
        with portion(0, 0.3):
            gaps = enclosed(frame == 0)
        out = frame.copy()
        boxes = [pair for pair in label_boxes(frame, [0] * frame.ndim) if gaps[pair[1]].any()]
        boxes.sort(key=lambda pair: -frame[pair[1]].size)
        with portion(0.3, 1):
            for label, box in steps(boxes):
                out[box][enclosed(frame[box] != label) & gaps[box]] = label
        return out

    return map_labels(run, array, space, 16)

"""Distances to the background, and along paths within a mask."""

from typing import Annotated, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array, as_mask, require_same_shape
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.distance import squared_distance
from napari_morphology.core.frames import map_frames
from napari_morphology.core.labels import as_labels, integer_ids
from napari_morphology.core.options import ObjectOptions, SpacingOptions, space_of
from napari_morphology.core.parameters import Kind, Labels, Mask, Setting
from napari_morphology.core.propagation import path_distance
from napari_morphology.core.space import as_connectivity


@operation(
    "Distance transform",
    Family.SEGMENTATION,
    reach=whole_frame,
    gives=Kind.GRAY,
    keywords=["distance map", "Euclidean", "EDT", "depth"],
)
def distance_transform(
    mask: Mask,
    *,
    border: Literal["ignore", "background"] = "ignore",
    **options: Unpack[SpacingOptions],
) -> NDArray:
    """Measure, for each pixel of an object, the distance to the nearest background.

    The distance is Euclidean and exact, between pixel centers, and takes linear time.

    Parameters
    ----------
    mask : array
        Two values, with 0 as background.
    border : str
        With "ignore", objects may go on outside the image, and a frame without background is
        infinite. With "background", they end at its edge.

    Returns
    -------
    array of float64
        In pixels, or in the unit of `spacing`; 0 on the background.
    """
    array = as_array(mask, "mask")
    objects = as_mask(array)
    if array.dtype.kind == "f":
        objects |= np.isnan(array)
    return _with_missing(_distances(objects, border, options), array)


@operation(
    "Distance within labels",
    Family.LABELS,
    reach=whole_frame,
    gives=Kind.GRAY,
    keywords=["distance map", "Euclidean", "EDT", "depth"],
)
def label_distance_transform(
    labels: Labels,
    *,
    border: Literal["ignore", "background"] = "ignore",
    **options: Unpack[SpacingOptions],
) -> NDArray:
    """Measure, for each pixel of a label, the distance to the background or to another label.

    The `distance_transform` of each label on its own, all in one pass.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background. NaN bounds a label as background does, and stays NaN.
    border : str
        With "ignore", labels may go on outside the image. With "background", they end at its edge.

    Returns
    -------
    array of float64
        In pixels, or in the unit of `spacing`; 0 on the background.
    """
    array = as_labels(labels)
    return _with_missing(_distances(array, border, options), array)


def _with_missing(distances: NDArray, source: NDArray) -> NDArray:
    if source.dtype.kind == "f":
        distances[np.isnan(source)] = np.nan
    return distances


def _distances(array: NDArray, border: str, options: SpacingOptions) -> NDArray:
    space = space_of(array, options)

    def run(frame: NDArray) -> NDArray:
        regions = integer_ids(frame)
        if border == "ignore":
            squared = squared_distance(regions, space.spacing)
            return np.sqrt(squared, out=squared)
        squared = squared_distance(np.pad(regions, 1), space.spacing)
        return np.sqrt(squared[(slice(1, -1),) * frame.ndim])

    copies = 1 if border == "ignore" else 1 + 8 / array.itemsize
    return map_frames(run, array, space=space, dtype=np.float64, copies=copies)


@operation(
    "Geodesic distance",
    Family.SEGMENTATION,
    reach=whole_frame,
    gives=Kind.GRAY,
    keywords=["distance along", "path length", "distance within a mask"],
)
def geodesic_distance(
    seeds: Labels,
    mask: Mask,
    *,
    unreached: Annotated[Literal["inf", "nan", "zero"], Setting(initial="nan")] = "inf",
    **options: Unpack[ObjectOptions],
) -> NDArray:
    """Measure the distance from the nearest seed along paths that stay inside the mask.

    A path steps between neighbors, and each step counts with its true length. With square pixels
    and full connectivity, that exceeds a straight line by at most 8.3% in 2D and 12.9% in 3D.

    Parameters
    ----------
    seeds : array
        Nonzero where the distance is 0. Seeds outside the mask are ignored.
    mask : array
        Two values, with 0 where no path may go.
    unreached : str
        What the pixels get that no path reaches, those outside the mask included.

    Returns
    -------
    array of float64
        In pixels, or in the unit of `spacing`.
    """
    starts, inside = as_labels(seeds, "seeds"), as_mask(mask)
    require_same_shape(seeds=starts, mask=inside)
    space = space_of(inside, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)

    def run(frame: NDArray, marks: NDArray) -> NDArray:
        distance = path_distance(integer_ids(marks), frame, space.spacing, connectivity)
        if unreached != "inf":
            distance[np.isinf(distance)] = np.nan if unreached == "nan" else 0
        return distance

    return map_frames(run, inside, starts, space=space, dtype=np.float64, copies=25)

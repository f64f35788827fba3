"""The watershed, and splitting clumps with it."""

from collections.abc import Sequence
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_array, as_mask, is_mask
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.components import components
from napari_morphology.core.distance import squared_distance
from napari_morphology.core.frames import map_frames
from napari_morphology.core.grid import Grid, neighbor_steps
from napari_morphology.core.keys import to_keys
from napari_morphology.core.labels import as_labels, compact, integer_ids, label_boxes
from napari_morphology.core.options import ConnectivityOptions, ObjectOptions, space_of
from napari_morphology.core.parameters import Gray, Kind, Labels, OptionalMask, Setting
from napari_morphology.core.points import as_markers
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.space import as_connectivity
from napari_morphology.operators.arguments import for_each_channel
from napari_morphology.operators.extrema import find_peaks


def _flood(relief: NDArray, markers: NDArray, inside: NDArray, connectivity: int) -> NDArray:
    """scikit-image's watershed, which sees only float64 heights and int32 markers."""
    from skimage.segmentation import watershed as flood

    if relief.dtype.kind != "f" and relief.itemsize == 8:
        relief = np.unique(relief, return_inverse=True)[1].reshape(relief.shape)
    indices, table = compact(markers)
    heights = np.where(inside, relief, 0).astype(np.float64)
    return table[flood(heights, indices.astype(np.int32), connectivity, mask=inside)]


def _draw_lines(basins: NDArray, relief: NDArray, markers: NDArray, connectivity: int) -> NDArray:
    """Wherever two basins touch, clear the higher pixel, or the one that is not a marker."""
    grid = Grid(basins.shape)
    ids, heights, marked = grid.pad(basins), grid.pad(relief), grid.pad(markers != 0)
    offsets = grid.offsets(neighbor_steps(basins.ndim, connectivity))
    for offset in steps(offsets[offsets > 0]):
        first, second = ids[:-offset], ids[offset:]
        a = np.flatnonzero((first != second) & (first != 0) & (second != 0))
        b = a + offset
        ids[
            np.where(np.where(marked[a] == marked[b], heights[a] > heights[b], marked[b]), a, b)
        ] = 0
    return grid.crop(ids).copy()


@operation(
    "Watershed",
    Family.SEGMENTATION,
    reach=whole_frame,
    gives=Kind.LABELS,
    keywords=["marker-controlled", "seeded", "basins", "membranes", "morphological segmentation"],
)
def watershed(
    image: Gray,
    markers: Annotated[ArrayLike | None, Kind.LABELS | Kind.MASK | Kind.POINTS] = None,
    *,
    mask: OptionalMask = None,
    h: Annotated[float, Setting(label="Least depth", minimum=0, initial=20, unit="gray")] = 0,
    lines: bool = False,
    **options: Unpack[ConnectivityOptions],
) -> NDArray:
    """Divide the image into regions that grow from markers and meet on its bright ridges.

    The flooding is scikit-image's, and cannot be canceled within a frame. Each channel is divided
    on its own. Markers with only one value besides 0 are a mask, so their regions count from 1.

    Parameters
    ----------
    image : array
        A gray image with bright boundaries: a membrane stain, or a gradient.
    markers : array, optional
        Labels, whose IDs the regions take, a mask with one region for each of its objects, or
        points, as rows of pixel coordinates. Without markers, the image's own pits serve.
    mask : array, optional
        Only its nonzero pixels are divided.
    h : float
        Without markers: how deep a pit must be, in gray values, to get a region of its own.
    lines : bool
        Leave a line of background between regions.

    Returns
    -------
    array
        Labels, of the markers' dtype if those are integer labels, int64 for float labels,
        and otherwise int32.
    """
    array = as_array(image)
    space = space_of(array, options)
    inside = np.broadcast_to(True, array.shape) if mask is None else as_mask(mask)
    inside = for_each_channel(inside, "mask", array, space.channel_axis)
    seeds = np.broadcast_to(False, array.shape)
    if markers is not None:
        seeds = as_labels(as_markers(markers, array.shape, space.channel_axis), "markers")
        seeds = for_each_channel(seeds, "markers", array, space.channel_axis)
    connectivity = as_connectivity(options["connectivity"], space.ndim)
    numbered = not is_mask(seeds)

    def run(frame: NDArray, given: NDArray, allowed: NDArray) -> NDArray:
        allowed, marks = (allowed != 0) & (frame == frame), integer_ids(given)
        with portion(0, 0.3):
            if markers is None:
                marks = _pits(frame, allowed, h, connectivity)
            if not numbered:
                marks = components((marks != 0) & allowed, connectivity)[0]
        basins = _flood(frame, marks, allowed, connectivity)
        with portion(0.9, 1):
            basins = _draw_lines(basins, frame, marks, connectivity) if lines else basins
        return basins.view(given.dtype) if numbered else basins

    dtype = np.int32 if not numbered else np.int64 if seeds.dtype.kind == "f" else seeds.dtype
    copies = 4 + 80 / array.itemsize
    return map_frames(run, array, seeds, inside, space=space, dtype=dtype, copies=copies)


def _pits(relief: NDArray, inside: NDArray, h: float, connectivity: int) -> NDArray:
    """The floors of the pits at least `h` deep, and of the deepest in each part of `inside`."""
    if relief.dtype.kind != "f" and relief.itemsize == 8:
        relief = to_keys(relief) - to_keys(relief).min()
    # Walls of infinite height make each part's deepest pit deep enough.
    highest = np.finfo(np.float64).max
    walled = np.pad(np.minimum(relief, highest), 1, constant_values=np.inf)
    within = (slice(1, -1),) * relief.ndim
    walled[within][~inside] = np.inf
    return find_peaks(walled, h, connectivity, dark=True, extended=True)[within]


def _split(inside: NDArray, spacing: Sequence[float], depth: float, connectivity: int) -> NDArray:
    relief = -np.sqrt(squared_distance(inside, spacing))
    markers = components(_pits(relief, inside, depth, connectivity), connectivity)[0]
    if markers.max() == 1:
        return inside.astype(markers.dtype)
    return _flood(relief, markers, inside, connectivity)


@operation(
    "Split touching objects",
    Family.SEGMENTATION,
    reach=whole_frame,
    gives=Kind.LABELS,
    keywords=["distance transform watershed", "separate nuclei", "declump", "binary watershed"],
)
def split_objects(
    mask: Labels,
    tolerance: Annotated[
        float | None, Setting(minimum=0, initial=lambda pixel: pixel, unit="length")
    ] = None,
    **options: Unpack[ObjectOptions],
) -> NDArray:
    """Cut clumps of roundish objects apart at their necks, and give each object a number.

    A watershed of the distance transform, from its h-maxima. No pixel is lost, and no object.

    Parameters
    ----------
    mask : array
        A mask, or labels, of which each is split on its own.
    tolerance : float, optional
        By how much a neck's radius must be less than the smaller object's, by default one pixel.
        Raise it if objects fall apart; lower it if clumps stay whole.

    Returns
    -------
    array of int32
        New labels, from 1 in every frame.
    """
    array = as_labels(mask, "mask")
    space = space_of(array, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)
    depth = min(space.spacing) if tolerance is None else tolerance

    def run(frame: NDArray) -> NDArray:
        ids, out, count = integer_ids(frame), np.zeros(frame.shape, np.int32), 0
        for number, box in steps(label_boxes(ids, [1] * frame.ndim)):
            inside = ids[box] == number
            parts = _split(inside, space.spacing, depth, connectivity)
            np.add(parts, count, out=out[box], where=inside)
            count += int(parts.max())
        return out

    return map_frames(run, array, space=space, dtype=np.int32, copies=90 / array.itemsize)

"""Local thickness."""

from collections.abc import Sequence
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array, as_mask, is_mask
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.distance import squared_distance
from napari_morphology.core.frames import map_frames
from napari_morphology.core.labels import as_labels, integer_ids
from napari_morphology.core.options import space_of
from napari_morphology.core.parameters import Kind, Labels, Setting
from napari_morphology.core.progress import portion
from napari_morphology.core.propagation import grow_within
from napari_morphology.core.threads import in_bands
from napari_morphology.granulometry.pattern import FrameBorder
from napari_morphology.granulometry.specimen import CutOptions, frame_edge
from napari_morphology.kernels.thickness import fitting_radii, paint_balls


def _thickness(regions: NDArray, spacing: Sequence[float]) -> NDArray:
    """For a frame of bool or of IDs, in which the outside takes no part."""
    with portion(0, 0.4):
        squared = squared_distance(regions, spacing).reshape(-1)
    if np.isinf(squared[0]):
        return np.full(regions.shape, np.inf, np.float32)
    step = min(spacing)
    radii, out = np.empty(len(squared), np.int32), np.empty(len(squared), np.float32)
    with portion(0.4, 0.5):
        in_bands(
            lambda a, b: fitting_radii(squared[a:b], step, radii[a:b], out[a:b]),
            len(out),
            16 * len(out),
        )
    # The first axis is cut into bands, so the rows of a 2D frame serve as planes.
    axes = {1: [2], 2: [0, 2], 3: [0, 1, 2]}[regions.ndim]
    shape, sizes = np.ones(3, int), np.ones(3)
    shape[axes], sizes[axes] = regions.shape, np.divide(spacing, step)
    volume, widths, largest = radii.reshape(shape), out.reshape(shape), max(int(radii.max()), 0)
    margin = int(largest / sizes[0]) + 1
    with portion(0.5, 1):
        in_bands(
            lambda *band: paint_balls(volume, sizes, step, margin, widths, *band),
            len(volume),
            len(out) * (30 + largest ** (regions.ndim - 1)),
        )
    return out.reshape(regions.shape)


@operation(
    "Local thickness",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.GRAY,
    keywords=["trabecular thickness", "vessel diameter", "pore size", "width map", "caliber"],
)
def local_thickness(
    mask: Labels,
    *,
    separate_labels: Annotated[bool, Setting("Keep touching labels apart", initial=True)] = False,
    border: FrameBorder = "ignore",
    **options: Unpack[CutOptions],
) -> NDArray:
    """Show how thick an object is at each pixel: the width of the largest disk or ball there.

    The width 2r + 1 of the largest `disk(r)` or `ball(r)` that covers the pixel and lies within
    the object, where r counts the smallest pixel size. Every radius is tried, so the histogram of
    the result is the mask's pattern spectrum. Widths are odd: a stripe of 4 pixels reads 3.

    Parameters
    ----------
    mask : array
        Two values, with 0 as background; or labels.
    separate_labels : bool
        Read each value as an object of its own, which ends where it touches another, or NaN.
    border : {"ignore", "floor"}
        With "ignore", an object cut by the frame may go on outside, and can read up to twice its
        visible width. With "floor", it ends at the frame.

    Returns
    -------
    array of float32
        In pixels or by `spacing`, and 0 in the background. An object that fills the frame and may
        go on outside is infinitely thick.
    """
    array = as_array(mask, "mask")
    space = space_of(array, options)
    labeled = not is_mask(array)
    if labeled and not separate_labels:
        raise ValueError(
            "mask must have two values, with 0 as background. Threshold a gray image first, or "
            "pass separate_labels=True if these are labels."
        )
    objects = as_labels(array, "mask") if labeled else as_mask(array)

    def run(frame: NDArray, regions: NDArray) -> NDArray:
        regions = integer_ids(regions)
        if options["cut_objects"] != "keep":
            edge = frame_edge(frame, options["cut_objects"])
            with portion(0, 0):
                cut = (
                    np.isin(regions, np.unique(regions[edge]))
                    if labeled
                    else grow_within(edge, regions != 0, frame.ndim)
                )
            regions = regions * ~cut
        missing = np.isnan(frame) if frame.dtype.kind == "f" else None
        if missing is not None and not labeled:
            regions = regions | missing
        if border == "floor":
            out = _thickness(np.pad(regions, 1), space.spacing)[(slice(1, -1),) * frame.ndim]
        else:
            out = _thickness(regions, space.spacing)
        if missing is not None:
            out[missing] = np.nan
        return np.ascontiguousarray(out)

    copies = 2 + 18 / array.itemsize
    return map_frames(run, array, objects, space=space, dtype=np.float32, copies=copies)

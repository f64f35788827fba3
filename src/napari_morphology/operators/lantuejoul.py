"""Lantuéjoul's morphological skeleton, from which the objects can be rebuilt."""

from typing import Annotated, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_array, as_mask
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.element import Element, ElementLike, dilate
from napari_morphology.core.frames import map_frames
from napari_morphology.core.grid import Grid
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.parameters import Kind, Mask
from napari_morphology.core.progress import portion, report
from napari_morphology.core.space import Space
from napari_morphology.kernels.shape import spread_levels
from napari_morphology.operators.arguments import OptionalSquare, neighborhood_or_box
from napari_morphology.operators.matching import erode_within

_VISITS_PER_SLICE = 20_000_000
_DEEPEST = 2**31 - 2


@operation(
    "Morphological skeleton",
    Family.SHAPE,
    reach=whole_frame,
    gives=Kind.MASK,
    keywords=["Lantuejoul", "centers of maximal disks", "medial axis"],
)
def morphological_skeleton(
    mask: Mask, element: OptionalSquare = None, **options: Unpack[FrameOptions]
) -> NDArray:
    """Mark the centers of the largest shapes that fit into the objects. They need not connect.

    The union of the subsets `(A ⊖ kB) − (A ⊖ kB) ∘ B` for `k` = 0, 1, … (Young eq. 165 and 166),
    with background outside the image. For connected center lines, use `skeletonize`.

    Parameters
    ----------
    mask : array
        The objects.
    element : Element or array, optional
        The smallest shape, which must contain its origin; by default a square or cube of 3 pixels.

    Returns
    -------
    array of bool
    """
    return skeleton_subsets(mask, element, **options) > 0


@operation(
    "Skeleton subsets",
    Family.SHAPE,
    reach=whole_frame,
    gives=Kind.GRAY,
    keywords=["Lantuejoul", "quench function", "skeleton with radii"],
)
def skeleton_subsets(
    mask: Mask, element: OptionalSquare = None, **options: Unpack[FrameOptions]
) -> NDArray:
    """The morphological skeleton, with each pixel holding the size of the shape that fits there.

    A pixel of subset `k` (Young eq. 165) holds `k + 1`, and other pixels hold 0.
    `skeleton_reconstruction` gives the mask back exactly. The time does not grow with the
    objects' width.

    Parameters
    ----------
    mask : array
        The objects.
    element : Element or array, optional
        The smallest shape, which must contain its origin; by default a square or cube of 3 pixels.

    Returns
    -------
    array
        Of uint16, or of uint32 if an axis is longer than 65,535 pixels.
    """
    array = as_mask(mask)
    unit, space = _unit_and_space(array, element, options)
    dtype = np.uint16 if max(space.frame_shape(array.shape)) < 2**16 else np.uint32

    def run(frame: NDArray) -> NDArray:
        with portion(0, 0.1):
            outermost = frame - erode_within(frame, unit)
        with portion(0.1, 0.9):
            # How many erosions it takes to remove each pixel.
            depth = _spread(outermost, frame, unit.reflect(), _DEEPEST).astype(dtype)
        return depth * (dilate(depth, unit) == depth)

    return map_frames(run, array, space=space, dtype=dtype, copies=24)


@operation(
    "Rebuild from skeleton",
    Family.SHAPE,
    reach=whole_frame,
    gives=Kind.MASK,
    keywords=["Lantuejoul", "inverse skeleton", "skeleton reconstruction"],
)
def skeleton_reconstruction(
    subsets: Annotated[ArrayLike, Kind.GRAY],
    element: OptionalSquare = None,
    **options: Unpack[FrameOptions],
) -> NDArray:
    """Rebuild the objects from their skeleton subsets.

    The union of each subset `k` dilated by `kB` (Young eq. 167). With the lowest subsets set to 0,
    it gives an opening of the objects.

    Parameters
    ----------
    subsets : array
        The result of `skeleton_subsets`.
    element : Element or array, optional
        The element that the subsets were made with.

    Returns
    -------
    array of bool
    """
    array = as_array(subsets, "subsets")
    unit, space = _unit_and_space(array, element, options)

    def run(frame: NDArray) -> NDArray:
        sizes = np.nan_to_num(frame, posinf=-1) if frame.dtype.kind == "f" else frame
        if sizes.min() < 0 or float(sizes.max()) >= _DEEPEST or (sizes % 1).any():
            raise ValueError(
                f"subsets must hold whole numbers from 0 to {_DEEPEST - 1}, as `skeleton_subsets` "
                "gives them."
            )
        # Counting up from the largest subset, every shape ends at the same level.
        limit = int(sizes.max()) + 1
        seeds = (limit - sizes.astype(np.int32)) % limit
        return _spread(seeds, np.broadcast_to(1, frame.shape), unit, limit) < limit

    copies = 2 + 24 / array.itemsize
    return map_frames(run, array, space=space, dtype=bool, copies=copies)


def _unit_and_space(
    array: NDArray, element: ElementLike | None, options: FrameOptions
) -> tuple[Element, Space]:
    unit = neighborhood_or_box(element, array, options)
    if len(unit.offsets) < 2:
        raise ValueError("element must have at least two pixels, or the objects would never erode.")
    return unit, space_of(array, options, unit.ndim)


def _spread(seeds: NDArray, region: NDArray, element: Element, limit: int) -> NDArray:
    """The least of a seed's nonzero level plus the dilations that it takes to reach each pixel.

    It is 0 outside the region, which is an array of 0 and 1, and at most `limit`.
    """
    steps = element.offsets
    steps = steps[(np.abs(steps) < seeds.shape).all(axis=1)]
    grid = Grid(seeds.shape, np.abs(steps).max(axis=0).tolist())
    padded = grid.pad(seeds)
    pixels = np.flatnonzero(padded)
    pixels = pixels[np.argsort(padded[pixels], kind="stable")]
    starts = padded[pixels].astype(np.int32)
    levels = grid.pad(region, dtype=np.int32)
    levels *= limit
    queue, cursor = np.empty(np.count_nonzero(region), np.intp), np.zeros(3, np.intp)
    offsets, count = grid.offsets(steps), max(1, _VISITS_PER_SLICE // len(steps))
    while not spread_levels(levels, offsets, pixels, starts, queue, cursor, limit, count):
        report(cursor[1] / len(queue))
    return grid.crop(levels)

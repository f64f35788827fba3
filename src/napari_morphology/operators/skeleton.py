"""The skeleton that keeps the topology, and pruning."""

from collections.abc import Sequence
from typing import Annotated, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_mask
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.frames import map_frames
from napari_morphology.core.grid import Grid
from napari_morphology.core.labels import as_labels, label_boxes, map_labels
from napari_morphology.core.options import FrameOptions, ObjectOptions, space_of
from napari_morphology.core.parameters import Kind, Labels, Mask, Setting
from napari_morphology.core.progress import portion, report, steps
from napari_morphology.core.shapes import diamond
from napari_morphology.core.space import as_connectivity
from napari_morphology.kernels.topology import OBJECT, QUEUED, peel, prune_ends
from napari_morphology.operators.matching import erode_within, with_neighbors

Keep = Literal["ends", "points", "rings"]

_VISITS_PER_SLICE = 2_000_000
# An axis is peeled at most this many times more slowly than another.
_SLOWEST = 100


@operation(
    "Skeletonize",
    Family.SHAPE,
    reach=whole_frame,
    gives=Kind.MASK,
    keywords=["skeleton", "centerline", "medial axis", "thin to lines", "shrink to points"],
)
def skeletonize(mask: Mask, *, keep: Keep = "ends", **options: Unpack[ObjectOptions]) -> NDArray:
    """Thin objects to center lines one pixel wide, without breaking, joining or losing any.

    Objects are peeled from each side in turn, and a pixel goes only if the topology stays the same
    (Young §9.6.7; in 3D by Bertrand's topological numbers). Every component, hole and cavity is
    kept, so a hollow 3D object becomes a closed surface. With `spacing`, each axis is peeled at the
    same physical speed. Outside the image is background.

    Parameters
    ----------
    mask : array
        The objects.
    keep : str
        "ends" keeps the ends of lines: the full skeleton. "points" shrinks each object to one
        pixel, or to rings around its holes. "rings" then drops the single pixels too.

    Returns
    -------
    array of bool
    """
    array = as_mask(mask)
    space = space_of(array, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)
    return map_frames(
        lambda frame: _skeleton(frame, keep, connectivity, space.spacing),
        array,
        space=space,
        copies=12,
    )


@operation(
    "Skeletonize labels",
    Family.LABELS,
    reach=whole_frame,
    keywords=["skeleton", "centerline", "medial axis", "thin to lines"],
)
def label_skeletonize(
    labels: Labels, *, keep: Keep = "ends", **options: Unpack[ObjectOptions]
) -> NDArray:
    """Thin every label to its own center lines, also where labels touch.

    It is `skeletonize` for each ID alone.

    Parameters
    ----------
    labels : array
        The labels.
    keep : str
        "ends" keeps the ends of lines: the full skeleton. "points" shrinks each object to one
        pixel, or to rings around its holes. "rings" then drops the single pixels too.

    Returns
    -------
    array
        Of the labels' shape and dtype.
    """
    array = as_labels(labels)
    space = space_of(array, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)

    def run(frame: NDArray) -> NDArray:
        out = np.zeros_like(frame)
        for label, box in steps(label_boxes(frame, [0] * frame.ndim)):
            solid = (frame[box] == label).view(np.uint8)
            out[box][_skeleton(solid, keep, connectivity, space.spacing) != 0] = label
        return out

    return map_labels(run, array, space, extra_bytes=12)


def _skeleton(frame: NDArray, keep: Keep, connectivity: int, spacing: Sequence[float]) -> NDArray:
    """The skeleton of one uint8 frame of 0 and 1."""
    grid = Grid(frame.shape)
    offsets, within = _neighborhood(grid)
    periods = np.full(6, np.inf)
    periods[-2 * frame.ndim :] = np.repeat(
        np.minimum(np.divide(spacing, min(spacing)), _SLOWEST), 2
    )
    fresh = OBJECT | QUEUED | sum(1 << side for side in range(6 - 2 * frame.ndim, 6))
    with portion(0, 0.05):
        surface = np.flatnonzero(grid.pad(frame > erode_within(frame, diamond(1, frame.ndim))))
    state = grid.pad(frame * np.uint8(OBJECT))
    state[surface] = fresh
    total = np.count_nonzero(frame)
    queue, chosen = np.empty((2, total), np.intp)
    count, removed, clocks = len(surface), 0, periods / 2
    queue[:count] = surface
    adjacency = 3 if connectivity == frame.ndim else connectivity
    while count:
        report(removed / total)
        count, more = peel(
            state, queue, count, chosen, offsets, within, adjacency, keep == "ends", fresh,
            periods, clocks, _VISITS_PER_SLICE,
        )  # fmt: skip
        removed += more
    skeleton = grid.crop(state) >> 7
    return with_neighbors(skeleton, (1, 26), connectivity) if keep == "rings" else skeleton


def _neighborhood(grid: Grid) -> tuple[NDArray, int]:
    """The `offsets` and `within` of the topology kernels."""
    unused = 3 - len(grid.shape)
    cube = np.indices((3, 3, 3)).reshape(3, -1).T - 1
    used = ~cube[:, :unused].any(axis=1) & cube.any(axis=1)
    return grid.offsets(cube[:, unused:]) * used, sum(1 << int(b) for b in np.flatnonzero(used))


@operation(
    "Prune",
    Family.SHAPE,
    reach=whole_frame,
    gives=Kind.MASK,
    keywords=["remove spurs", "short branches", "clean skeleton", "pruning"],
)
def prune(
    mask: Mask,
    length: Annotated[int, Setting(minimum=0, initial=5)],
    **options: Unpack[FrameOptions],
) -> NDArray:
    """Remove the short side branches of a skeleton, and leave its main lines at full length.

    The ends are removed `length` times, and those that are left then grow back along the pixels
    that they lost. So loops stay, and an object without loops keeps its longest path. Where a line
    ends in a fork of short branches, the longest stays, or all that are equally long.

    Parameters
    ----------
    mask : array
        A skeleton, whose pixels are joined by sides or corners.
    length : int
        The longest branch to remove, in pixels.

    Returns
    -------
    array of bool
    """
    array = as_mask(mask)

    def run(frame: NDArray) -> NDArray:
        grid = Grid(frame.shape)
        state = grid.pad(frame * np.uint8(OBJECT))
        levels, queue = np.zeros(grid.size, np.int32), np.empty(np.count_nonzero(frame), np.intp)
        prune_ends(state, levels, queue, *_neighborhood(grid), min(length, 2**31 - 2))
        return grid.crop(state)

    return map_frames(run, array, space=space_of(array, options), copies=8)

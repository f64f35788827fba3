"""Shape-based interpolation of labels between the planes of a volume."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage import measure

from napari_morphology.core.components import components
from napari_morphology.core.distance import squared_distance
from napari_morphology.core.threads import parallel_map
from napari_morphology.interpolation.grid import positions, replicate


def between_planes(labels: NDArray, axis: int, count: int, spacing: Sequence[float]) -> NDArray:
    """Enlarge unsigned labels to `count` planes along an axis.

    A pixel with label a in one plane and b in the next changes when the interpolated signed
    distances of the two labels cross. No third label is asked, so none is new and no gap opens.
    """
    stack = np.moveaxis(labels, axis, 0)
    planes = np.ascontiguousarray(stack).reshape(len(stack), *(1, 1, *stack.shape[1:])[-2:])
    in_plane = (1.0, 1.0, *spacing[:axis], *spacing[axis + 1 :])[-2:]
    half_pixel = min(in_plane[3 - labels.ndim :], default=1) / 2
    nearest, offsets = positions(len(planes), count)
    out = replicate(planes, (count,))
    rows = out.reshape(count, -1)

    def blend(lower: int) -> None:
        pair = planes[lower], planes[lower + 1]
        changed = np.flatnonzero(pair[0] != pair[1])
        if len(changed) == 0:
            return
        ways = [way - half_pixel for way in _ways_to_go(*pair, changed, in_plane)]
        # A piece that ends has no shape to turn into. It keeps its half of the gap.
        ends = np.isnan(ways[0]) | np.isnan(ways[1])
        for side, direction in enumerate((1, -1)):
            crossing = np.where(ends, 0.5, ways[1 - side] / (ways[0] + ways[1]))
            own, other = pair[side].ravel()[changed], pair[1 - side].ravel()[changed]
            for row in np.flatnonzero((nearest == lower + side) & (direction * offsets > 0)):
                rows[row, changed] = np.where(abs(offsets[row]) > crossing + 1e-9, other, own)

    parallel_map(blend, range(len(planes) - 1))
    return np.moveaxis(out.reshape(count, *stack.shape[1:]), 0, axis)


def _ways_to_go(
    lower: NDArray, upper: NDArray, changed: NDArray, spacing: Sequence[float]
) -> list[NDArray]:
    """For each plane, how far its label at each changed pixel is from there in the other plane.

    It is NaN in a connected piece that the same label in the other plane does not overlap.
    """
    same = lower == upper
    boxes: dict[int, tuple[slice, ...]] = {}
    moving = []
    for plane in (lower, upper):
        pieces, count = _pieces(plane)
        values = np.zeros(count + 1, plane.dtype)
        values[pieces] = plane
        for value, box in zip(values[1:].tolist(), ndimage.find_objects(pieces), strict=True):
            boxes[value] = tuple(
                slice(min(one.start, other.start), max(one.stop, other.stop))
                for one, other in zip(box, boxes.get(value, box), strict=True)
            )
        continues = np.zeros(count + 1, bool)
        continues[pieces[same]] = True
        moving.append(continues[pieces.ravel()[changed]])
    both = moving[0] & moving[1]
    ways = []
    for plane, other in ((lower, upper), (upper, lower)):
        squared = np.zeros(plane.shape)
        for value in np.unique(plane.ravel()[changed[both]]):
            box = boxes[value]
            distances = squared_distance(other[box] != value, spacing)
            np.copyto(squared[box], distances, where=plane[box] == value)
        ways.append(np.where(both, np.sqrt(squared.ravel()[changed]), np.nan))
    return ways


def _pieces(plane: NDArray) -> tuple[NDArray, int]:
    """Number the connected pieces of every label and of the background, from 1."""
    pieces, count = measure.label(plane, return_num=True)
    holes, hole_count = components(plane == 0, 1)
    return np.where(plane == 0, holes + count, pieces), count + hole_count

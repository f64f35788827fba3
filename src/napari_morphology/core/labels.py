"""Label images: what counts as one, and where each label lies."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from napari_morphology.core.arrays import as_array, is_mask
from napari_morphology.core.frames import map_frames
from napari_morphology.core.space import Space

Box = tuple[slice, ...]


def as_labels(labels: ArrayLike, name: str = "labels") -> NDArray:
    """A mask or an array of IDs. Whole floats pass, as ImageJ's 32-bit labels are such."""
    array = as_array(labels, name)
    if array.dtype.kind == "f":
        fractional = (np.rint(array) != array) & (array == array)
        if (fractional | (np.abs(array) >= np.float64(2**63))).any() and not is_mask(array):
            raise ValueError(
                f"{name} must hold whole numbers, with 0 as background, but it is a gray image. "
                "Threshold and label it first."
            )
    return array


def integer_ids(frame: NDArray) -> NDArray:
    """The labels in an integer type, with NaN as background."""
    if frame.dtype.kind != "f":
        return frame
    # Equal floats have equal bits, so the bits serve as IDs and give the floats back exactly.
    return np.where(frame == frame, frame + 0, 0).view(f"i{frame.itemsize}")


def map_labels(
    function: Callable[..., NDArray],
    labels: NDArray,
    space: Space,
    extra_bytes: int,
    *others: NDArray,
) -> NDArray:
    """Call a function from integer IDs to IDs on each frame. It needs so many bytes per pixel."""

    def run(frame: NDArray, *frames: NDArray) -> NDArray:
        result = function(integer_ids(frame), *frames)
        if frame.dtype.kind != "f":
            return result
        return np.where(np.isnan(frame), frame, result.view(frame.dtype))

    return map_frames(run, labels, *others, space=space, copies=3 + extra_bytes / labels.itemsize)


def compact(frame: NDArray) -> tuple[NDArray, NDArray]:
    """Integer IDs as indices into a table, and the table, whose entry 0 is the background.

    The table is never much longer than the frame is large, however large the IDs are.
    """
    highest = int(frame.max())
    if frame.min() >= 0 and highest <= min(frame.size, 2**31 - 1):
        indices = frame.astype(np.intp) if frame.dtype == np.uint64 else frame
        return indices, np.arange(highest + 1, dtype=frame.dtype)
    # As unsigned numbers, negative IDs sort after the background.
    flat = frame.view(f"u{frame.itemsize}").ravel()
    starts = np.flatnonzero(np.append(True, flat[1:] != flat[:-1]))
    table = np.union1d(flat[starts], np.zeros(1, flat.dtype))
    indices = np.repeat(np.searchsorted(table, flat[starts]), np.diff(starts, append=flat.size))
    return indices.reshape(frame.shape), table.view(frame.dtype)


def label_boxes(frame: NDArray, margins: Sequence[int]) -> list[tuple[np.integer, Box]]:
    """Each ID of an integer frame with its bounding box, widened as far as the frame allows."""
    indices, table = compact(frame)
    if len(table) == 1:
        return []

    def widened(box: Box) -> Box:
        sides = zip(box, margins, frame.shape, strict=True)
        return tuple(slice(max(s.start - m, 0), min(s.stop + m, n)) for s, m, n in sides)

    boxes = ndimage.find_objects(indices, len(table) - 1)
    return [(label, widened(box)) for label, box in zip(table[1:], boxes, strict=True) if box]

"""Points given as pixel coordinates."""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_array
from napari_morphology.core.parameters import Kind

Points = Annotated[ArrayLike, Kind.POINTS]


def mark_points(
    points: ArrayLike, shape: tuple[int, ...], channel_axis: int | None = None
) -> NDArray[np.bool_]:
    """A mask of the pixels nearest to the points. Neither has the shape's channel axis."""
    shape = tuple(length for axis, length in enumerate(shape) if axis != channel_axis)
    marks = np.zeros(shape, bool)
    rows = np.atleast_2d(as_array(points, "points"))
    if rows.size == 0:
        return marks
    if rows.shape[1:] != (len(shape),):
        raise ValueError(
            f"points must have one row of {len(shape)} coordinates for each point, "
            f"not the shape {rows.shape}."
        )
    nearest = np.floor(rows.astype(np.float64) + 0.5)
    inside = ((nearest >= 0) & (nearest < shape)).all(axis=1)
    if not inside.all():
        stray = tuple(round(float(coordinate), 1) for coordinate in rows[np.argmin(inside)])
        raise ValueError(f"points must lie in the image, of shape {shape}, but one is at {stray}.")
    marks[tuple(nearest.astype(np.intp).T)] = True
    return marks


def as_markers(markers: ArrayLike, shape: tuple[int, ...], channel_axis: int | None) -> NDArray:
    """An array of markers as it is, or a table of points as a mask of the shape."""
    array = as_array(markers, "markers")
    coordinates = len(shape) - (channel_axis is not None)
    if array.shape == shape or (array.size and array.shape[1:] != (coordinates,)):
        return array
    marks = mark_points(array, shape, channel_axis)
    return (
        marks
        if channel_axis is None
        else np.broadcast_to(np.expand_dims(marks, channel_axis), shape)
    )

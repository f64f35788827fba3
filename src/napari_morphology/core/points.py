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

"""Stand-ins for missing pixels, for methods that need a value everywhere."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage


def without_missing(frame: NDArray) -> NDArray:
    """The frame as new floats, with each NaN or infinity replaced by the nearest finite pixel."""
    missing = ~np.isfinite(frame)
    if missing.all():
        return np.zeros(frame.shape)
    if missing.any():
        nearest = ndimage.distance_transform_edt(
            missing, return_distances=False, return_indices=True
        )
        frame = frame[tuple(nearest)]
    return frame.astype(np.float64)

"""The connected components of one frame."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_volume, for_kernel
from napari_morphology.core.grid import index_dtype
from napari_morphology.core.progress import portion
from napari_morphology.core.threads import in_bands, single_threaded
from napari_morphology.kernels.components import find_runs, join_runs, paint_runs


def components(mask: NDArray, connectivity: int) -> tuple[NDArray, int]:
    """Number the components of a bool or uint8 frame from 1, in raster order, and count them."""
    depth, height, width = as_volume(mask).shape
    rows = for_kernel(mask).reshape(depth * height, width)
    dtype = index_dtype(mask.size)
    first_run = np.zeros(len(rows) + 1, np.intp)
    changes = np.count_nonzero((rows[:, 1:] == 0) != (rows[:, :-1] == 0))
    edges = np.empty(changes + 2 * len(rows) + 1, dtype)
    earlier_rows = np.array(
        [
            (dz, dy, abs(dz) + abs(dy) < connectivity)
            for dz, dy in ((0, -1), (-1, -1), (-1, 0), (-1, 1))
            if abs(dz) + abs(dy) <= connectivity
        ],
        np.intp,
    )
    # Each band continues the one before it; the bands only keep Cancel responsive.
    with single_threaded():
        with portion(0, 0.3):
            in_bands(lambda *band: find_runs(rows, first_run, edges, *band), len(rows), mask.size)
        parent = np.arange(first_run[-1], dtype=dtype)
        with portion(0.3, 0.8):
            in_bands(
                lambda *band: join_runs(first_run, edges, parent, height, earlier_rows, *band),
                len(rows),
                30 * len(earlier_rows) * len(parent),
            )
    out = np.zeros(rows.shape, dtype)
    count = paint_runs(first_run, edges, parent, out)
    return out.reshape(mask.shape), count

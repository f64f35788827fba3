"""Erosion by an element with heights, on float64 volumes."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

# A profile's taps come in multiples of this, which are read in one pass over the row.
TAPS_PER_PASS = 4


@kernel
def umbra_erosion(
    source: NDArray,
    out: NDArray,
    sign: float,
    rows: NDArray,
    row_ends: NDArray,
    columns: NDArray,
    heights: NDArray,
    tap_ends: NDArray,
    folded: NDArray,
    start: int,
    stop: int,
) -> None:
    """Rows `start` to `stop` of `sign * min(sign * source[x + b] - height[b])`.

    The element is a list of profiles. Each has taps (`columns`, `heights`) and the `rows` (dz, dy)
    that it lies on. Those rows are first folded into one, so a symmetric element costs a half in
    2D and about an eighth in 3D. `folded` is a row with margins of infinity on both sides.
    """
    depth, height, width = source.shape
    margin = (len(folded) - width) // 2
    inside = folded[margin : margin + width]
    for row in range(start, stop):
        z, y = row // height, row % height
        best = out[z, y]
        for x in range(width):
            best[x] = np.inf
        for profile in range(len(row_ends) - 1):
            found = False
            for index in range(row_ends[profile], row_ends[profile + 1]):
                nz, ny = z + rows[index, 0], y + rows[index, 1]
                if 0 <= nz < depth and 0 <= ny < height:
                    line = source[nz, ny]
                    for x in range(width):
                        inside[x] = _lower(inside[x] if found else np.inf, sign * line[x])
                    found = True
            if not found:
                continue
            for tap in range(tap_ends[profile], tap_ends[profile + 1], TAPS_PER_PASS):
                a, ha = folded[margin + columns[tap] :], heights[tap]
                b, hb = folded[margin + columns[tap + 1] :], heights[tap + 1]
                c, hc = folded[margin + columns[tap + 2] :], heights[tap + 2]
                d, hd = folded[margin + columns[tap + 3] :], heights[tap + 3]
                for x in range(width):
                    lowest = _lower(_lower(a[x] - ha, b[x] - hb), _lower(c[x] - hc, d[x] - hd))
                    best[x] = _lower(best[x], lowest)
        own = source[z, y]
        for x in range(width):
            best[x] = sign * best[x] if own[x] == own[x] else np.nan


@kernel
def _lower(best: float, candidate: float) -> float:
    """A NaN candidate loses."""
    return candidate if candidate < best else best

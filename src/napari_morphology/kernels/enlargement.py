"""The inner loops of the smooth, isophote and edge-directed interpolators."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

_TIE = 1e-9


@kernel
def vote(
    padded: NDArray,
    edges: tuple[NDArray, NDArray],
    weights: tuple[NDArray, NDArray],
    out: NDArray,
    start: int,
    stop: int,
) -> None:
    """Give each enlarged pixel the label with the most weight around it, in some source rows.

    Along each axis, source pixel i becomes `edges[i]` up to `edges[i + 1]`, and `weights` has a
    row for each enlarged pixel, over the window about its source. `padded` holds those windows.
    """
    height, width = weights[0].shape[1], weights[1].shape[1]
    present = np.empty(height * width, padded.dtype)
    votes = np.empty(len(present))
    slots = np.empty((height, width), np.int64)
    for y in range(start, stop):
        for x in range(len(edges[1]) - 1):
            present[0], count = padded[y + height // 2, x + width // 2], 1
            for i in range(height):
                for j in range(width):
                    label, slot = padded[y + i, x + j], 0
                    while slot < count and present[slot] != label:
                        slot += 1
                    present[slot], slots[i, j] = label, slot
                    count = max(count, slot + 1)
            kept = False
            while not kept:
                for row in range(edges[0][y], edges[0][y + 1]):
                    for column in range(edges[1][x], edges[1][x + 1]):
                        best = 0
                        if count > 1:
                            for slot in range(count):
                                votes[slot] = 0.0
                            for i in range(height):
                                for j in range(width):
                                    votes[slots[i, j]] += weights[0][row, i] * weights[1][column, j]
                            for slot in range(1, count):
                                if votes[slot] > votes[best] + _TIE:
                                    best = slot
                        out[row, column] = present[best]
                        kept |= best == 0
                # A pixel that has lost all of its block gets it back, so that no label is lost.
                count = 1


@kernel
def curvature_step(image: NDArray, time: float, out: NDArray, start: int, stop: int) -> None:
    """Move the level curves in some rows by their curvature (Ledda eq. 6.18, 6.19)."""
    rows, columns = image.shape
    for y in range(start, stop):
        above, here, below = image[max(y - 1, 0)], image[y], image[min(y + 1, rows - 1)]
        for x in range(columns):
            left, right = max(x - 1, 0), min(x + 1, columns - 1)
            dx, dy = (here[right] - here[left]) / 2, (below[x] - above[x]) / 2
            dxx, dyy = here[right] - 2 * here[x] + here[left], below[x] - 2 * here[x] + above[x]
            dxy = (below[right] - below[left] - above[right] + above[left]) / 4
            bend = dx * dx * dyy - 2 * dx * dy * dxy + dy * dy * dxx
            out[y, x] = here[x] + time * bend / (dx * dx + dy * dy + 1e-12)


@kernel
def predict_from_neighbors(
    grid: NDArray,
    neighbors: NDArray,
    window: NDArray,
    flat: float,
    targets: NDArray,
    start: int,
    stop: int,
) -> None:
    """NEDI: fill some targets of a flattened grid, each from its four neighbors.

    The weights are those that best predict the known pixels in the window from their own
    neighbors, twice as far away. `neighbors` and `window` are offsets in the grid.
    """
    system, near = np.empty((4, 5)), np.empty(5)
    for index in range(start, stop):
        target = targets[index]
        mean, lowest, highest = 0.0, np.inf, -np.inf
        for offset in neighbors:
            value = grid[target + offset]
            mean, lowest, highest = mean + value / 4, min(lowest, value), max(highest, value)
        grid[target] = mean
        if highest - lowest <= flat:
            continue
        # Solve for the departure from equal weights. The ridge settles what the window does not.
        for i in range(4):
            for j in range(5):
                system[i, j] = flat * flat if i == j else 0.0
        for offset in window:
            known = target + offset
            level = 0.0
            for i in range(4):
                near[i] = grid[known + 2 * neighbors[i]]
                level += near[i] / 4
            near[4] = grid[known]
            for i in range(4):
                for j in range(5):
                    system[i, j] += (near[i] - level) * (near[j] - level)
        for pivot in range(4):
            for i in range(4):
                if i != pivot:
                    ratio = system[i, pivot] / system[pivot, pivot]
                    for j in range(pivot, 5):
                        system[i, j] -= ratio * system[pivot, j]
        value = mean
        for i in range(4):
            value += system[i, 4] / system[i, i] * (grid[target + neighbors[i]] - mean)
        grid[target] = min(max(value, lowest), highest)

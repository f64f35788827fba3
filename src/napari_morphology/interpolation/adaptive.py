"""The rivals of mmINT that adapt to the image (Ledda §6.1.4), each on one plane."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import DTypeLike, NDArray

from napari_morphology.core.missing import without_missing
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.threads import in_bands
from napari_morphology.interpolation.grid import Shape, keep_missing, positions, rounded
from napari_morphology.interpolation.resampling import CATMULL_ROM, cardinal_spline, sample
from napari_morphology.kernels.enlargement import curvature_step, predict_from_neighbors

# The flow takes time with the fourth power of the factor, and a finer grid than this adds nothing.
FINEST_FLOW = 4
# The longest stable step and an iteration, in squared pixels of the grid and the source.
_STEP_TIME = 0.25
_ITERATION_TIME = 0.1

# NEDI averages where the neighbors differ by less than this share of the image's range.
_FLAT = 1 / 32
_MARGIN = 10


def in_unit_range(
    function: Callable[[NDArray, Shape], NDArray], frame: NDArray, shape: Shape, dtype: DTypeLike
) -> NDArray:
    """Enlarge by a function that wants finite values of a range of 1."""
    values = without_missing(frame)
    # Halves, because the range of the widest floats is no float.
    middle, half = values.max() / 2 + values.min() / 2, values.max() / 2 - values.min() / 2
    result = function((values - middle) / (half or 1) / 2, shape)
    with np.errstate(over="ignore"):
        result *= 2
        result *= half
        result += middle
    return keep_missing(frame, rounded(result, dtype))


def smooth_isophotes(values: NDArray, shape: Shape, iterations: int) -> NDArray:
    """Straighten the level curves of a spline, and keep pulling it back to the source's values."""
    sizes = zip(values.shape, shape, strict=True)
    factor = min(max(enlarged / size for size, enlarged in sizes), FINEST_FLOW)
    if factor == 1:
        return values
    grid = tuple(round(size * factor) for size in values.shape)
    with portion(0, 0.05):
        image = cardinal_spline(values, grid)
    spare = np.empty_like(image)
    count = math.ceil(_ITERATION_TIME * factor**2 / _STEP_TIME)
    time = _ITERATION_TIME * factor**2 / count
    with portion(0.05, 1):
        for _ in steps(range(iterations)):
            for _ in steps(range(count)):
                in_bands(partial(curvature_step, image, time, spare), len(image), 60 * image.size)
                image, spare = spare, image
            image += CATMULL_ROM.resize(values - CATMULL_ROM.resize(image, values.shape), grid)
    return image if grid == shape else CATMULL_ROM.resize(image, shape)


def edge_directed(values: NDArray, shape: Shape) -> NDArray:
    """NEDI: double until the plane is large enough, and sample that on the enlarged grid."""
    sizes = list(zip(values.shape, shape, strict=True))
    doublings = math.ceil(math.log2(max(enlarged / size for size, enlarged in sizes)))
    # Doubling keeps the first pixel in place, and the enlarged grid begins before it.
    image = np.pad(values, 2, "symmetric")
    for _ in steps(range(doublings)):
        image = _doubled(image)
    where = []
    for size, enlarged in sizes:
        exact = (np.add(*positions(size, enlarged)) + 2) * 2**doublings
        where.append((np.rint(exact).astype(np.intp), exact - np.rint(exact)))
    return sample(image, where, CATMULL_ROM)


def _doubled(image: NDArray) -> NDArray:
    """Fill in the centers of the squares from their corners, then the rest from their sides."""
    grid = np.pad(image, _MARGIN // 2 + 2, "symmetric").repeat(2, axis=0).repeat(2, axis=1)
    height, width = grid.shape
    square = [(y, x) for y in range(-5, 6, 2) for x in range(-5, 6, 2)]
    diamond = [((y + x) // 2, (y - x) // 2) for y, x in square]

    def fill(neighbors: list, window: list, margin: int, top: int, left: int) -> None:
        rows = np.arange(margin + top, height - margin, 2)[:, np.newaxis]
        targets = (rows * width + np.arange(margin + left, width - margin, 2)).ravel()
        offsets = (np.array(points) @ (width, 1) for points in (neighbors, window))
        predict = partial(predict_from_neighbors, grid.ravel(), *offsets, _FLAT, targets)
        in_bands(predict, len(targets), 5000 * len(targets))

    fill([(-1, -1), (-1, 1), (1, -1), (1, 1)], square, 8, 1, 1)
    border = _MARGIN + 4
    for top in (0, 1):
        fill([(-1, 0), (0, -1), (0, 1), (1, 0)], diamond, border, top, 1 - top)
    return grid[border:-border, border:-border]


def scale_nx(image: NDArray, factor: int) -> NDArray:
    """Mazzoleni's Scale2x or Scale3x of a plane with the shape (rows, columns, channels)."""
    out = image.repeat(factor, axis=1).repeat(factor, axis=0)
    padded = np.pad(image, ((1, 1), (1, 1), (0, 0)), "edge")

    def same(one: NDArray, another: NDArray) -> NDArray:
        return (one == another).all(axis=2, keepdims=True)

    # The rules for the upper-left corner and the two sides next to it, in four turns.
    for turn in steps(range(4)):
        near, block = np.rot90(padded, turn), np.rot90(out, turn)
        up, left, right, down = near[:-2, 1:-1], near[1:-1, :-2], near[1:-1, 2:], near[2:, 1:-1]
        corner = same(up, left) & ~same(up, down) & ~same(left, right)
        np.copyto(block[::factor, ::factor], up, where=corner)
        if factor == 3:
            own = near[1:-1, 1:-1]
            np.copyto(block[::3, 1::3], up, where=corner & ~same(own, near[:-2, 2:]))
            np.copyto(block[1::3, ::3], up, where=corner & ~same(own, near[2:, :-2]))
    return out

"""A binary heap of pixels in two arrays, with the highest key on top. Callers keep its size."""

from typing import Any

from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel


@kernel(inline="always")
def push(keys: NDArray, pixels: NDArray, size: int, key: Any, pixel: int) -> None:
    """Add an entry to a heap of `size` entries."""
    hole = size
    while hole > 0 and keys[(hole - 1) >> 1] < key:
        above = (hole - 1) >> 1
        keys[hole], pixels[hole] = keys[above], pixels[above]
        hole = above
    keys[hole], pixels[hole] = key, pixel


@kernel(inline="always")
def drop_top(keys: NDArray, pixels: NDArray, size: int) -> None:
    """Remove entry 0 from a heap of `size` entries."""
    last = size - 1
    key, pixel = keys[last], pixels[last]
    hole, child = 0, 1
    while child < last:
        child += keys[child + 1] > keys[child]
        if keys[child] <= key:
            break
        keys[hole], pixels[hole] = keys[child], pixels[child]
        hole, child = child, 2 * child + 1
    keys[hole], pixels[hole] = key, pixel

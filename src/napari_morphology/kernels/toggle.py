"""Toggle mappings: each pixel goes to the nearer of a low and a high value."""

from typing import Any

from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

# Levels of `spread_toggle`. Sources have level 0.
WAITING = 2**31 - 2
MISSING = 2**31 - 1


@kernel(inline="always")
def _nearer(value: Any, low: Any, high: Any, wide: NDArray) -> Any:
    """`wide` has three cells of uint64 or float64, in which no difference overflows."""
    wide[0], wide[1], wide[2] = low, value, high
    below, above = wide[1] - wide[0], wide[2] - wide[1]
    if value <= low or (value < high and below < above):
        return low
    if value >= high or above < below:
        return high
    return value


@kernel
def toggle(values: NDArray, low: NDArray, high: NDArray, wide: NDArray) -> None:
    """Write each value's nearer bound into `low`."""
    for index in range(len(values)):
        low[index] = _nearer(values[index], low[index], high[index], wide)


@kernel
def spread_toggle(
    values: NDArray,
    levels: NDArray,
    offsets: NDArray,
    queue: NDArray,
    head: int,
    tail: int,
    count: int,
    last_level: int,
    wide: NDArray,
) -> tuple[int, int]:
    """Toggle up to `count` queued pixels between their neighbors of lower levels, breadth first.

    The flat arrays have a margin of `MISSING`. Returns the queue's new head and tail.
    """
    stop = head + count
    while head < tail and head < stop:
        pixel = queue[head]
        head += 1
        level = levels[pixel]
        low = high = values[pixel]
        found = False
        for offset in offsets:
            if levels[pixel + offset] < level:
                value = values[pixel + offset]
                low = value if not found or value < low else low
                high = value if not found or value > high else high
                found = True
            if level < last_level and levels[pixel - offset] == WAITING:
                levels[pixel - offset] = level + 1
                queue[tail] = pixel - offset
                tail += 1
        values[pixel] = _nearer(values[pixel], low, high, wide)
    return head, tail

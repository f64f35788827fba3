"""Spread values under a mask, in padded flat arrays whose margin is 0 in the mask."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel
from napari_morphology.kernels.heap import drop_top, push
from napari_morphology.kernels.vectors import (
    clamp_backward,
    clamp_forward,
    lanes,
    load,
    pick,
    repeat,
    store,
)


@kernel(_nrt=False)
def bounded_maximum(
    source: NDArray, mask: NDArray, out: NDArray, offsets: NDArray, start: int, stop: int
) -> None:
    """`out[i] = min(mask[i], max of source[i + offset])` for i from `start` up to `stop`."""
    count = lanes(source)
    if stop - start < count:
        for i in range(start, stop):
            value = source[i + offsets[0]]
            for k in range(1, len(offsets)):
                value = max(value, source[i + offsets[k]])
            out[i] = min(value, mask[i])
        return
    for block in range(start, stop, count):
        i = min(block, stop - count)
        best = load(source, i + offsets[0])
        for k in range(1, len(offsets)):
            best = pick(best, load(source, i + offsets[k]), True)
        store(out, i, pick(best, load(mask, i), False))


@kernel(_nrt=False)
def scan(values: NDArray, mask: NDArray, rows: NDArray, width: int, behind: NDArray) -> None:
    """One raster scan: each row takes from the offsets `behind`, then spreads both ways."""
    count = lanes(values)
    for row in rows:
        end = row + width
        bounded_maximum(values, mask, values, behind, row, end)
        if width < count:
            for i in range(row, end):
                values[i] = min(max(values[i], values[i - 1]), mask[i])
            for i in range(end - 1, row - 1, -1):
                values[i] = min(max(values[i], values[i + 1]), mask[i])
            continue
        for block in range(row, end, count):
            i = min(block, end - count)
            store(values, i, clamp_forward(load(values, i), load(mask, i), repeat(values[i - 1])))
        for block in range(end - count, row - count, -count):
            i = max(block, row)
            incoming = repeat(values[i + count])
            store(values, i, clamp_backward(load(values, i), load(mask, i), incoming))


@kernel(_nrt=False)
def flood_downhill(
    values: NDArray,
    mask: NDArray,
    offsets: NDArray,
    keys: NDArray,
    pixels: NDArray,
    size: int,
    budget: int,
) -> tuple[int, int]:
    """Spread the heap's pixels, highest first, so that no pixel is raised twice.

    Stops when `budget` pixels are done or the arrays are nearly full, and returns the heap's
    size and the number done. Pixels at the current level skip the heap: they wait on a stack at
    the far end of `pixels`.
    """
    top, done = len(pixels), 0
    while (size > 0 or top < len(pixels)) and done < budget and size + len(offsets) < top:
        if top < len(pixels):
            pixel = pixels[top]
            top += 1
        else:
            key, pixel = keys[0], pixels[0]
            drop_top(keys, pixels, size)
            size -= 1
            if key != values[pixel]:
                continue
        level = values[pixel]
        done += 1
        for offset in offsets:
            neighbor = np.uintp(pixel + offset)
            value = min(level, mask[neighbor])
            if values[neighbor] < value:
                values[neighbor] = value
                if value == level:
                    top -= 1
                    pixels[top] = pixel + offset
                else:
                    push(keys, pixels, size, value, pixel + offset)
                    size += 1
    for waiting in range(top, len(pixels)):
        push(keys, pixels, size, values[pixels[waiting]], pixels[waiting])
        size += 1
    return size, done


@kernel(_nrt=False)
def shortest_paths(
    distance: NDArray,
    offsets: NDArray,
    lengths: NDArray,
    keys: NDArray,
    pixels: NDArray,
    size: int,
    budget: int,
) -> tuple[int, int]:
    """Dijkstra's algorithm, with negated distances as keys. It pauses like `flood_downhill`.

    Walls have a negative distance, which no path improves on.
    """
    done = 0
    while size > 0 and done < budget and size + len(offsets) < len(pixels):
        here, pixel = -keys[0], pixels[0]
        drop_top(keys, pixels, size)
        size -= 1
        if here != distance[pixel]:
            continue
        done += 1
        for k in range(len(offsets)):
            neighbor, there = pixel + offsets[k], here + lengths[k]
            if there < distance[neighbor]:
                distance[neighbor] = there
                push(keys, pixels, size, -there, neighbor)
                size += 1
    return size, done

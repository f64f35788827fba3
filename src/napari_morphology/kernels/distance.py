"""Exact squared Euclidean distances, one axis at a time, by lower envelopes of parabolas."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

# Lines across rows are copied out this many at a time, so that whole cache lines get used.
BLOCK = 16

_at = np.uintp


@kernel(inline="always")
def _envelope(
    line: NDArray, first: int, last: int, weight: float, limit: float, hull: NDArray
) -> int:
    """Put the (position, height) of each parabola on the envelope in `hull`, and count them.

    Positions `first - 1` and `last` bound the run, and have height 0 if they lie in the line.
    """
    count = 0
    for x in range(max(first - 1, 0), min(last + 1, len(line))):
        height = line[_at(x)] if first <= x < last else 0.0
        if height > limit:
            continue
        while count >= 2:
            near = hull[_at(count - 1), 0] - hull[_at(count - 2), 0]
            far = x - hull[_at(count - 1), 0]
            middle = hull[_at(count - 1), 1]
            bulge = far * (middle - hull[_at(count - 2), 1]) + near * (middle - height)
            if bulge < weight * near * far * (near + far):
                break
            count -= 1
        hull[_at(count), 0], hull[_at(count), 1] = x, height
        count += 1
    return count


@kernel(_nrt=False)
def _transform_line(
    line: NDArray, tags: NDArray, weight: float, limit: float, spread: bool, hull: NDArray
) -> None:
    length, last = len(line), 0
    while last < length:
        first = last
        while first < length and line[_at(first)] == 0:
            first += 1
        if first == length:
            return
        last = first + 1
        if spread:
            while last < length and line[_at(last)] != 0:
                last += 1
        else:
            while last < length and tags[_at(last)] == tags[_at(first)]:
                last += 1
        count = _envelope(line, first, last, weight, limit, hull)
        if count == 0:
            continue
        if spread:
            # The tags are about to be overwritten, so keep the sites' own behind the line's end.
            for k in range(count):
                tags[_at(length + k)] = tags[_at(hull[_at(k), 0])]
        hull[_at(count), 0], hull[_at(count), 1] = 0.0, np.inf
        k = 0
        for x in range(first, last):
            best = hull[_at(k), 1] + weight * (x - hull[_at(k), 0]) ** 2
            while True:
                following = hull[_at(k + 1), 1] + weight * (x - hull[_at(k + 1), 0]) ** 2
                if following >= best:
                    break
                best = following
                k += 1
            line[_at(x)] = best
            if spread and best <= limit:
                tags[_at(x)] = tags[_at(length + k)]


@kernel(_nrt=False)
def transform_axis(
    squared: NDArray,
    regions: NDArray,
    nearest: NDArray,
    weight: float,
    limit: float,
    spread: bool,
    lines: NDArray,
    tags: NDArray,
    hull: NDArray,
    start: int,
    stop: int,
) -> None:
    """Extend the distances along the middle axis of 3D arrays, for a range of blocks of lines.

    Without `spread`, distances are those within each nonzero region to the pixels outside it.
    With it, they are those from the background to any region, whose number goes to `nearest`.
    Distances beyond `limit` are only known to be beyond it.
    """
    _, length, width = squared.shape
    blocks = (width + BLOCK - 1) // BLOCK
    for index in range(start, stop):
        plane, left = index // blocks, index % blocks * BLOCK
        count = min(BLOCK, width - left)
        for y in range(length):
            for j in range(count):
                lines[j, y] = squared[plane, y, _at(left + j)]
                tags[j, y] = regions[plane, y, _at(left + j)]
        for j in range(count):
            _transform_line(lines[j, :length], tags[j], weight, limit, spread, hull)
        for y in range(length):
            for j in range(count):
                squared[plane, y, _at(left + j)] = lines[j, y]
            if spread:
                for j in range(count):
                    nearest[plane, y, _at(left + j)] = tags[j, y]


@kernel(_nrt=False)
def transform_rows(
    squared: NDArray,
    regions: NDArray,
    nearest: NDArray,
    weight: float,
    limit: float,
    spread: bool,
    start: int,
    stop: int,
) -> None:
    """The first pass of `transform_axis`, along the rows of 2D arrays, which fills `squared`."""
    width = squared.shape[1]
    for row in range(start, stop):
        line, tags = squared[row], regions[row]
        last = 0
        while last < width:
            first, tag = last, tags[_at(last)]
            while last < width and tags[_at(last)] == tag:
                last += 1
            if (tag != 0) == spread:
                for x in range(first, last):
                    line[_at(x)] = 0.0
                continue
            before = first - 1.0 if first > 0 else -np.inf
            after = float(last) if last < width else np.inf
            for x in range(first, last):
                line[_at(x)] = weight * min(x - before, after - x) ** 2
            if spread:
                for x in range(first, last):
                    if line[_at(x)] <= limit:
                        nearest[row, x] = tags[first - 1 if x - before <= after - x else last]

"""Moving minima and maxima, with whole rows as vector operations.

Images come flattened, with their shape beside them. `upper` and `neutral` are as in `folds`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.folds import (
    MAX_TAPS,
    NO,
    ONE,
    YES,
    ZERO,
    blank_outside,
    fold,
    fold_four,
    put_back_nan,
    set_taps,
    uncounted,
)
from napari_morphology.kernels.vectors import lanes

_LINE = 64
_PAGE = 4096


def scratch_size(length: int, itemsize: int) -> int:
    """Room for two accumulators on cache lines.

    They lie half a page out of step, because CPUs mistake addresses a page apart for each other.
    """
    return (2 * _PAGE * -(-length * itemsize // _PAGE) + _PAGE + _LINE) // itemsize


@uncounted
def chord_extremum(
    image: NDArray,
    out: NDArray,
    original: NDArray,
    shape: tuple[int, int, int],
    chords: NDArray,
    first_row: int,
    last_row: int,
    tile: int,
    scratch: NDArray,
    starts: NDArray,
    onto: bool,
    neutral: Any,
    upper: bool,
) -> None:
    """The extremum over a window given as chords, for a band of rows.

    `chords` has rows (length, dx, dz, dy), sorted by falling length and then by dx.

    This is Urbach and Wilkinson's method with its two stages exchanged. They widen each input
    row to every chord length and keep the results in tables. Widening distributes over the
    extremum, so here one accumulator takes in the rows of the longest chords, is widened by the
    difference to the next length, takes in those rows, and so on. The work is the same, one row
    operation per chord and one per length, and there are no tables to keep.

    `scratch` has the `scratch_size` for `tile` plus the longest chord. The NaN of `original`, which
    may be empty, are put back.
    """
    depth, height, width = shape
    scratch = scratch[-np.intp(scratch.ctypes.data) % _LINE // scratch.itemsize :]
    half = len(scratch) // (2 * lanes(scratch)) * lanes(scratch)
    ahead = ONE  # How many rows on lies the one that the next row's window reads first.
    for c in range(len(chords)):
        ahead = max(ahead, chords[c, 2] * height + chords[c, 3] + 1)
    for row in range(first_row, last_row):
        z, y = divmod(row, height)
        for left in range(0, width, tile):
            span, here = min(tile, width - left), row * width + left
            at, window, c = ZERO, chords[0, 0], ZERO
            # Each turn sets up one fold. With a single call to it, inlining it compiles quickly.
            while window > 0:
                if c < len(chords) and chords[c, 0] == window:
                    dx, size = chords[c, 1], span + window - 1
                    low = min(max(0, -left - dx), size)
                    high = max(min(size, width - left - dx), low)
                    if c == 0:
                        blank_outside(scratch, ZERO, low, high, size, neutral)
                    source, target, to, length, keep = image, scratch, at + low, high - low, c > 0
                    soon, soon_at, count = out, here, ZERO
                    while c < len(chords) and chords[c, 0] == window and chords[c, 1] == dx:
                        zz, yy = z + chords[c, 2], y + chords[c, 3]
                        if 0 <= zz < depth and 0 <= yy < height:
                            starts[count] = (zz * height + yy) * width + left + dx + low
                            count += 1
                        c += 1
                else:
                    wanted = chords[c, 0] if c < len(chords) else 1
                    remaining = max(wanted, (window + MAX_TAPS - 1) // MAX_TAPS)
                    count = set_taps(starts, at, window, remaining)
                    source, soon, soon_at = scratch, image, here + ahead * width
                    at, window, length = half - at, remaining, span + remaining - 1
                    target, to, keep = scratch, at, NO
                    if remaining == 1 and c == len(chords):
                        target, to, keep, window = out, here, onto, ZERO
                fold(target, to, length, source, starts, count, keep, neutral, upper, soon, soon_at)
            if isinstance(neutral, (float, np.float32)):
                put_back_nan(out[here : here + span], original[here : here + span])


def box_scratch_size(length: int, itemsize: int) -> int:
    """Room for five lines that may each start anywhere in a cache line, and spill over by one."""
    return (5 * _LINE * (-(-length * itemsize // _LINE) + 3) + _LINE) // itemsize


@uncounted
def box_extremum(
    image: NDArray,
    out: NDArray,
    original: NDArray,
    shape: tuple[int, int, int],
    box: tuple[int, int, int, int],
    first_row: int,
    last_row: int,
    tile: int,
    scratch: NDArray,
    starts: NDArray,
    onto: bool,
    neutral: Any,
    upper: bool,
) -> None:
    """As `chord_extremum`, for a rectangle of three rows or more that holds its origin.

    `box` is (dy, rows, dx, columns). Four rows are taken at a time, first down the columns and then
    along each. `tile` is at least a vector and at most the width. `scratch` has the
    `box_scratch_size` for `tile` plus the columns.
    """
    (_, height, width), (dy, tall, dx, wide), step = shape, box, lanes(scratch)
    scratch = scratch[-np.intp(scratch.ctypes.data) % _LINE // scratch.itemsize :]
    pitch, size = len(scratch) // (5 * step) * step, tile + wide - 1
    row = first_row
    while row < last_row:
        y = row % height
        rows = min(4, last_row - row, height - y)
        for next_left in range(0, width, tile):
            left = min(next_left, width - tile)
            corner = row * width + left
            low, high = max(0, -left - dx), min(size, width - left - dx)
            for k in range(tall + 3):
                # The first or last row stands in for those outside; the window holds it anyway.
                starts[k] = corner + (min(max(y + dy + k, 0), height - 1) - y) * width + dx + low
            # The lines lie in step with the image, so that no vector straddles two cache lines.
            shift = (np.intp(image.ctypes.data) // image.itemsize + starts[0] - low) % step
            for k in range(4):
                blank_outside(scratch, k * pitch + shift, low, high, size, neutral)
            lines = scratch, shift + low, pitch, high - low
            # A constant direction lets the compiler drop the choice from the inner loop.
            if upper:
                fold_four(*lines, image, starts, tall, neutral, YES, out, corner, width)
            else:
                fold_four(*lines, image, starts, tall, neutral, NO, out, corner, width)
            for k in range(rows):
                here = corner + k * width
                at, spare, window = k * pitch + shift, 4 * pitch, wide
                while window > 0:
                    remaining = (window + MAX_TAPS - 1) // MAX_TAPS
                    count = set_taps(starts, at, window, remaining)
                    target, to, keep, window = scratch, spare, NO, remaining
                    if remaining == 1:
                        target, to, keep, window = out, here, onto, ZERO
                    fold(
                        target, to, tile + remaining - 1, scratch, starts, count, keep, neutral,
                        upper, image, here + (dy + tall + 3) * width,
                    )  # fmt: skip
                    at, spare = spare, at
                if isinstance(neutral, (float, np.float32)):
                    put_back_nan(out[here : here + tile], original[here : here + tile])
        row += rows


@uncounted
def run_extremum(
    image: NDArray,
    out: NDArray,
    base: int,
    shape: tuple[int, int],
    run: tuple[int, int, int],
    rows: tuple[int, int],
    left: int,
    running: NDArray,
    starts: NDArray,
    neutral: Any,
    upper: bool,
) -> None:
    """The extremum over a run of rows from each row, in constant time (van Herk).

    `run` is the lowest and highest offset, and how far a column moves per row, which gives the
    diagonals. The kernel works on a range of `rows` of the plane that starts at `base`, and on as
    many columns from `left` as `running` holds.

    All the windows of a block of rows contain one pivot row. A sweep up from the pivot gives
    each its first part, and a sweep down the rest.
    """
    (height, width), (low, high, shear) = shape, run
    window = high - low + 1
    for block in range(rows[0], rows[1], window):
        stop = min(block + window, rows[1])
        for down in (NO, YES):
            for i in range(len(running)):
                running[i] = neutral
            for k in range(block + 1, stop) if down else range(block + window - 1, block - 1, -1):
                read = k + high if down else k + low
                for writing in (NO, YES):
                    if k >= stop if writing else not 0 <= read < height:
                        continue
                    y = k if writing else read
                    x = left + shear * y
                    skip = max(0, -x)
                    at, length = base + y * width + x + skip, min(len(running), width - x) - skip
                    if writing:
                        source, starts[0], target, to, keep = running, skip, out, at, down
                        soon, soon_at = image, at + (read - k + (1 if down else -1)) * width
                    else:
                        source, starts[0], target, to, keep = image, at, running, skip, YES
                        soon, soon_at = out, at + (k - read) * width
                    fold(
                        target, to, length, source, starts, ONE, keep, neutral, upper, soon, soon_at
                    )

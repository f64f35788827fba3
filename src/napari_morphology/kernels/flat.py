"""Moving minima and maxima, with whole rows as vector operations.

Images come flattened, with their shape beside them. `upper` selects the maximum. `neutral` is
the value that never wins: it stands for pixels outside the image and for NaN.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel
from napari_morphology.kernels.vectors import lanes, load, pick, prefetch, repeat, store

# These kernels allocate nothing, and reference counting would cost more than a short row does.
_uncounted = kernel(_nrt=False)
_inlined = kernel(_nrt=False, forceinline=True)

MAX_TAPS = 4
_LINE = 64
_PAGE = 4096

# NumPy scalars, because Numba compiles a callee again for each Python literal that it is given.
_YES: Any = np.True_
_NO: Any = np.False_
_ZERO: Any = np.intp(0)
_ONE: Any = np.intp(1)


@_inlined
def _fold_towards(
    out: NDArray,
    at: int,
    length: int,
    source: NDArray,
    starts: NDArray,
    count: int,
    onto: bool,
    neutral: Any,
    upper: bool,
    soon: NDArray,
    soon_at: int,
) -> None:
    step = lanes(out)
    blank = repeat(neutral)
    if length < step:
        for i in range(length):
            if not onto:
                out[at + i] = neutral
            for k in range(count):
                out[at + i] = pick(out[at + i], source[starts[k] + i], upper)
        return
    i = 0
    while i + 4 * step <= length:
        for k in range(4):
            prefetch(soon, soon_at + i + k * step)
        a = b = c = d = blank
        if onto:
            a, b = load(out, at + i), load(out, at + i + step)
            c, d = load(out, at + i + 2 * step), load(out, at + i + 3 * step)
        for k in range(count):
            j = starts[k] + i
            a = pick(a, load(source, j), upper)
            b = pick(b, load(source, j + step), upper)
            c = pick(c, load(source, j + 2 * step), upper)
            d = pick(d, load(source, j + 3 * step), upper)
        store(out, at + i, a)
        store(out, at + i + step, b)
        store(out, at + i + 2 * step, c)
        store(out, at + i + 3 * step, d)
        i += 4 * step
    while i < length:
        # The last vector overlaps the one before it; taking an extremum twice changes nothing.
        i = min(i, length - step)
        a = load(out, at + i) if onto else blank
        for k in range(count):
            a = pick(a, load(source, starts[k] + i), upper)
        store(out, at + i, a)
        i += step


@_inlined
def _fold(
    out: NDArray,
    at: int,
    length: int,
    source: NDArray,
    starts: NDArray,
    count: int,
    onto: bool,
    neutral: Any,
    upper: bool,
    soon: NDArray,
    soon_at: int,
) -> None:
    """Set a run of `out` to the extremum of `count` runs of `source`, and of itself if `onto`.

    Meanwhile a run of `soon` is fetched, so that waiting for memory overlaps with the work.
    """
    # A constant direction lets the compiler drop the choice from the inner loops.
    if upper:
        _fold_towards(out, at, length, source, starts, count, onto, neutral, _YES, soon, soon_at)
    else:
        _fold_towards(out, at, length, source, starts, count, onto, neutral, _NO, soon, soon_at)


@_inlined
def _set_taps(starts: NDArray, at: int, window: int, remaining: int) -> int:
    """Offsets that, each widened later to `remaining` pixels, cover `window` pixels."""
    count = 0
    while count * remaining < window:
        starts[count] = at + min(count * remaining, window - remaining)
        count += 1
    return count


def scratch_size(length: int, itemsize: int) -> int:
    """Room for two accumulators on cache lines.

    They lie half a page out of step, because CPUs mistake addresses a page apart for each other.
    """
    return (2 * _PAGE * -(-length * itemsize // _PAGE) + _PAGE + _LINE) // itemsize


@_uncounted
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
    ahead = _ONE  # How many rows on lies the one that the next row's window reads first.
    for c in range(len(chords)):
        ahead = max(ahead, chords[c, 2] * height + chords[c, 3] + 1)
    for row in range(first_row, last_row):
        z, y = divmod(row, height)
        for left in range(0, width, tile):
            span, here = min(tile, width - left), row * width + left
            at, window, c = _ZERO, chords[0, 0], _ZERO
            # Each turn sets up one fold. With a single call to it, inlining it compiles quickly.
            while window > 0:
                if c < len(chords) and chords[c, 0] == window:
                    dx, size = chords[c, 1], span + window - 1
                    low = min(max(0, -left - dx), size)
                    high = max(min(size, width - left - dx), low)
                    if c == 0:
                        # Whole vectors may spill over, into the slack or what the fold writes.
                        for i in range(0, low, lanes(scratch)):
                            store(scratch, i, repeat(neutral))
                        for i in range(high, size, lanes(scratch)):
                            store(scratch, i, repeat(neutral))
                    source, target, to, length, keep = image, scratch, at + low, high - low, c > 0
                    soon, soon_at, count = out, here, _ZERO
                    while c < len(chords) and chords[c, 0] == window and chords[c, 1] == dx:
                        zz, yy = z + chords[c, 2], y + chords[c, 3]
                        if 0 <= zz < depth and 0 <= yy < height:
                            starts[count] = (zz * height + yy) * width + left + dx + low
                            count += 1
                        c += 1
                else:
                    wanted = chords[c, 0] if c < len(chords) else 1
                    remaining = max(wanted, (window + MAX_TAPS - 1) // MAX_TAPS)
                    count = _set_taps(starts, at, window, remaining)
                    source, soon, soon_at = scratch, image, here + ahead * width
                    at, window, length = half - at, remaining, span + remaining - 1
                    target, to, keep = scratch, at, _NO
                    if remaining == 1 and c == len(chords):
                        target, to, keep, window = out, here, onto, _ZERO
                _fold(
                    target, to, length, source, starts, count, keep, neutral, upper, soon, soon_at
                )
            if isinstance(neutral, (float, np.float32)):
                before, after = original[here : here + span], out[here : here + span]
                for i in range(len(before)):
                    if before[i] != before[i]:
                        after[i] = before[i]


@_uncounted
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
        for down in (_NO, _YES):
            for i in range(len(running)):
                running[i] = neutral
            for k in range(block + 1, stop) if down else range(block + window - 1, block - 1, -1):
                read = k + high if down else k + low
                for writing in (_NO, _YES):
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
                        source, starts[0], target, to, keep = image, at, running, skip, _YES
                        soon, soon_at = out, at + (k - read) * width
                    _fold(
                        target,
                        to,
                        length,
                        source,
                        starts,
                        _ONE,
                        keep,
                        neutral,
                        upper,
                        soon,
                        soon_at,
                    )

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

MAX_TAPS = 4

# NumPy scalars, because Numba compiles a callee again for each Python literal that it is given.
_YES: Any = np.True_
_NO: Any = np.False_
_ZERO: Any = np.intp(0)
_ONE: Any = np.intp(1)


@kernel(_nrt=False, forceinline=True)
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


@_uncounted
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


@_uncounted
def _set_taps(starts: NDArray, at: int, window: int, remaining: int) -> int:
    """Offsets that, each widened later to `remaining` pixels, cover `window` pixels."""
    count = (window + remaining - 1) // remaining
    for k in range(count):
        starts[k] = at + min(k * remaining, window - remaining)
    return count


@_uncounted
def chord_extremum(
    image: NDArray,
    out: NDArray,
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

    `scratch` holds two accumulators of `tile` plus the longest chord each.
    """
    depth, height, width = shape
    half = len(scratch) // 2
    ahead = _ONE  # How many rows on lies the one that the next row's window reads first.
    for c in range(len(chords)):
        ahead = max(ahead, chords[c, 2] * height + chords[c, 3] + 1)
    for row in range(first_row, last_row):
        z, y = divmod(row, height)
        for left in range(0, width, tile):
            span = min(tile, width - left)
            newest = (row + ahead) * width + left
            at = _ZERO
            window = chords[0, 0]
            fresh = _YES
            c = 0
            while c < len(chords) or window > 1:
                if c < len(chords) and chords[c, 0] == window:
                    dx = chords[c, 1]
                    size = span + window - 1
                    low = min(max(0, -left - dx), size)
                    high = max(min(size, width - left - dx), low)
                    count = _ZERO
                    while c < len(chords) and chords[c, 0] == window and chords[c, 1] == dx:
                        zz, yy = z + chords[c, 2], y + chords[c, 3]
                        if 0 <= zz < depth and 0 <= yy < height:
                            starts[count] = (zz * height + yy) * width + left + dx + low
                            count += 1
                        c += 1
                    if fresh:
                        for i in range(low):
                            scratch[i] = neutral
                        for i in range(high, size):
                            scratch[i] = neutral
                    _fold(
                        scratch,
                        at + low,
                        high - low,
                        image,
                        starts,
                        count,
                        not fresh,
                        neutral,
                        upper,
                        out,
                        row * width + left,
                    )
                    fresh = _NO
                    continue
                wanted = chords[c, 0] if c < len(chords) else 1
                remaining = max(wanted, (window + MAX_TAPS - 1) // MAX_TAPS)
                if remaining == 1 and c == len(chords):
                    break
                count = _set_taps(starts, at, window, remaining)
                at = half - at
                _fold(
                    scratch,
                    at,
                    span + remaining - 1,
                    scratch,
                    starts,
                    count,
                    _NO,
                    neutral,
                    upper,
                    image,
                    newest,
                )
                window = remaining
            count = _set_taps(starts, at, window, _ONE)
            _fold(
                out,
                row * width + left,
                span,
                scratch,
                starts,
                count,
                onto,
                neutral,
                upper,
                image,
                newest,
            )


@_uncounted
def run_extremum(
    image: NDArray,
    out: NDArray,
    base: int,
    height: int,
    width: int,
    low: int,
    high: int,
    shear: int,
    left: int,
    running: NDArray,
    starts: NDArray,
    neutral: Any,
    upper: bool,
) -> None:
    """The extremum over rows `low` to `high` from each row, in constant time (van Herk).

    It works on the plane that starts at `base`, and on as many columns from `left` as `running`
    holds. A column moves by `shear` pixels per row, which gives the diagonals.

    All the windows of a block of rows contain one pivot row. A sweep up from the pivot gives
    each its first part, and a sweep down the rest.
    """
    window = high - low + 1
    for block in range(0, height, window):
        stop = min(block + window, height)
        for second in (_NO, _YES):
            for i in range(len(running)):
                running[i] = neutral
            for k in range(block + 1, stop) if second else range(block + window - 1, block - 1, -1):
                y = k + high if second else k + low
                x = left + shear * k
                out_skip = max(0, -x)
                at = base + k * width + x + out_skip
                out_length = min(len(running), width - x) - out_skip
                x = left + shear * y
                skip = max(0, -x)
                starts[0] = base + y * width + x + skip
                length = min(len(running), width - x) - skip
                soon = starts[0] + (width if second else -width)
                if 0 <= y < height:
                    _fold(running, skip, length, image, starts, _ONE, _YES, neutral, upper, out, at)
                if k < stop:
                    starts[0] = out_skip
                    _fold(
                        out,
                        at,
                        out_length,
                        running,
                        starts,
                        _ONE,
                        second,
                        neutral,
                        upper,
                        image,
                        soon,
                    )


@_uncounted
def keep_missing(image: NDArray, out: NDArray) -> None:
    """Put the image's NaN back into `out`."""
    for i in range(len(image)):
        value = image[i]
        out[i] = out[i] if value == value else value

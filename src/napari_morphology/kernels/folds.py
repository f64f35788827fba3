"""The vector loops that moving minima and maxima are made of: each folds some runs into one.

`upper` selects the maximum. `neutral` is the value that never wins: it stands for pixels outside
the image and for NaN.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel
from napari_morphology.kernels.vectors import lanes, load, pick, prefetch, repeat, store

# These kernels allocate nothing, and reference counting would cost more than a short row does.
uncounted = kernel(_nrt=False)
_inlined = kernel(_nrt=False, forceinline=True)

MAX_TAPS = 4

# NumPy scalars, because Numba compiles a callee again for each Python literal that it is given.
YES: Any = np.True_
NO: Any = np.False_
ZERO: Any = np.intp(0)
ONE: Any = np.intp(1)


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
def fold(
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
        _fold_towards(out, at, length, source, starts, count, onto, neutral, YES, soon, soon_at)
    else:
        _fold_towards(out, at, length, source, starts, count, onto, neutral, NO, soon, soon_at)


@_inlined
def set_taps(starts: NDArray, at: int, window: int, remaining: int) -> int:
    """Offsets that, each widened later to `remaining` pixels, cover `window` pixels."""
    count = 0
    while count * remaining < window:
        starts[count] = at + min(count * remaining, window - remaining)
        count += 1
    return count


@_inlined
def fold_four(
    lines: NDArray,
    at: int,
    pitch: int,
    length: int,
    image: NDArray,
    starts: NDArray,
    count: int,
    neutral: Any,
    upper: bool,
    soon: NDArray,
    soon_at: int,
    width: int,
) -> None:
    """Set line k of four to the extremum of the `count` runs of the image from `starts[k]` on.

    The lines have all but three of their runs in common, and those are read once. `count` is at
    least 3, and `length` at least a vector. Meanwhile four rows of `soon` are fetched.
    """
    step, blank = lanes(image), repeat(neutral)
    for aligned in range(-(at % step), length, step):
        i = max(0, min(aligned, length - step))
        for k in range(4):
            prefetch(soon, soon_at + k * width + i)
        shared = blank
        for k in range(3, count):
            shared = pick(shared, load(image, starts[k] + i), upper)
        above_2 = pick(blank, load(image, starts[2] + i), upper)
        above_1 = pick(above_2, load(image, starts[1] + i), upper)
        above_0 = pick(above_1, load(image, starts[0] + i), upper)
        below_1 = pick(shared, load(image, starts[count] + i), upper)
        below_2 = pick(below_1, load(image, starts[count + 1] + i), upper)
        below_3 = pick(below_2, load(image, starts[count + 2] + i), upper)
        store(lines, at + i, pick(above_0, shared, upper))
        store(lines, at + pitch + i, pick(above_1, below_1, upper))
        store(lines, at + 2 * pitch + i, pick(above_2, below_2, upper))
        store(lines, at + 3 * pitch + i, below_3)


@_inlined
def blank_outside(line: NDArray, at: int, low: int, high: int, size: int, neutral: Any) -> None:
    """Of `size` entries from `at`, make those before `low` and from `high` on neutral.

    Whole vectors spill over, past the end and past `low`, so the rest must be written afterward.
    """
    for i in range(0, low, lanes(line)):
        store(line, at + i, repeat(neutral))
    for i in range(high, size, lanes(line)):
        store(line, at + i, repeat(neutral))


@_inlined
def put_back_nan(out: NDArray, original: NDArray) -> None:
    # Looking first is faster, since most rows have none.
    missing = False
    for i in range(len(original)):
        missing |= original[i] != original[i]
    if missing:
        for i in range(len(original)):
            if original[i] != original[i]:
                out[i] = original[i]

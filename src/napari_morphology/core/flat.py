"""Moving minima and maxima of a frame: decompose the window, and run its passes in bands."""

import ctypes
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_volume, value_range
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.flat import (
    box_extremum,
    box_scratch_size,
    chord_extremum,
    run_extremum,
    scratch_size,
)
from napari_morphology.kernels.folds import MAX_TAPS

# Up to this many rows, reading them all is faster than the constant-time pass.
_SHORT_RUN = 13
# Rectangles of so many rows are fastest four rows at a time, in an image at least a vector wide.
_SHORT_BOX, _VECTOR_BYTES = range(3, 22), 64
# Rows are cut into tiles of this many bytes, so that the accumulators stay in the first cache.
_TILE_BYTES = 8192
# What two kernels in a row work on, so that it stays in the second cache.
_CHUNK_BYTES = 400_000

# A rectangle of offsets, as (dy, rows, dx, columns).
_Box = tuple[int, int, int, int]


@dataclass(frozen=True)
class _Run:
    """The offsets `low` to `high` along axis 0 or 1 of a volume, leaning by `shear` along x."""

    axis: int
    low: int
    high: int
    shear: int = 0

    @property
    def upright(self) -> bool:
        return self.axis == 1 and self.shear == 0

    def within(self, length: int) -> tuple[int, int, int]:
        """As the kernel takes it. Offsets past the image's extent reach nothing."""
        low, high = (max(-length, min(offset, length)) for offset in (self.low, self.high))
        return low, high, self.shear


@dataclass(frozen=True, eq=False)
class Window:
    """A set of offsets in 3D, as the Minkowski sum of some runs and of a union of chords.

    `chords` has rows (length, dx, dz, dy), in the order that `chord_extremum` needs.
    """

    chords: NDArray
    runs: tuple[_Run, ...] = ()

    @staticmethod
    @lru_cache(maxsize=64)
    def box(corner: tuple[int, ...], shape: tuple[int, ...]) -> "Window":
        """The box of this shape whose first pixel has the offset `corner`."""
        lows = [0] * (3 - len(corner)) + list(corner)
        lengths = [1] * (3 - len(shape)) + list(shape)
        runs = []
        for axis in sorted((0, 1), key=lambda axis: -lengths[axis]):
            if lengths[0] * lengths[1] > _SHORT_RUN:
                runs.append(_Run(axis, lows[axis], lows[axis] + lengths[axis] - 1))
                lows[axis], lengths[axis] = 0, 1
        chords = [
            (lengths[2], lows[2], lows[0] + z, lows[1] + y)
            for z in range(lengths[0])
            for y in range(lengths[1])
        ]
        return Window(np.array(chords, np.intp), tuple(sorted(runs, key=lambda run: run.axis)))

    @classmethod
    def of_mask(cls, mask: NDArray, origin: Sequence[int]) -> "Window":
        """The true pixels of a mask, relative to the index `origin`."""
        center = [0] * (3 - len(origin)) + list(origin)
        edges = np.diff(as_volume(mask), axis=2, prepend=False, append=False)
        z, y, x = np.unravel_index(np.flatnonzero(edges), edges.shape)
        length = x[1::2] - x[::2]
        dz, dy, dx = z[::2] - center[0], y[::2] - center[1], x[::2] - center[2]
        if len(dy) > _SHORT_RUN and (length == 1).all() and not dz.any():
            for shear in (-1, 0, 1):
                if (np.diff(dy) == 1).all() and (dx == shear * dy).all():
                    return cls(_POINT, (_Run(1, int(dy[0]), int(dy[-1]), shear),))
        return cls(_sorted(np.column_stack([length, dx, dz, dy])))

    @cached_property
    def short_box(self) -> tuple[tuple[_Run, ...], _Box] | None:
        """The same offsets as runs and one rectangle that suits `box_extremum`, if they are."""
        length, dx, dz, dy = zip(*self.chords[: _SHORT_BOX.stop].tolist(), strict=True)
        runs, top, rows = self.runs, min(dy), len(dy)
        if len({*length}) > 1 or len({*dx}) > 1 or any(dz) or max(dy) - top + 1 != rows:
            return None
        if dy == (0,) and runs and runs[-1].upright:
            runs, top, rows = runs[:-1], runs[-1].low, runs[-1].high - runs[-1].low + 1
        if rows in _SHORT_BOX and 0 <= -top < rows and 0 <= -dx[0] < length[0]:
            return runs, (top, rows, dx[0], length[0])
        return None

    @cached_property
    def reflected(self) -> "Window":
        """The window mirrored through its origin."""
        chords = self.chords @ _REFLECTION + _REFLECTION_SHIFT
        runs = tuple(_Run(run.axis, -run.high, -run.low, run.shear) for run in self.runs)
        return Window(_sorted(chords), runs)


_POINT = np.array([[1, 0, 0, 0]], np.intp)
# A reflected chord starts at 1 - dx - length.
_REFLECTION = np.array([[1, -1, 0, 0], [0, -1, 0, 0], [0, 0, -1, 0], [0, 0, 0, -1]], np.intp)
_REFLECTION_SHIFT = np.array([0, 1, 0, 0], np.intp)


def _sorted(chords: NDArray) -> NDArray:
    if len(chords) == 1:
        return chords.astype(np.intp)
    return np.ascontiguousarray(chords[np.lexsort((chords[:, 1], -chords[:, 0]))], np.intp)


def extremum(
    frame: NDArray,
    window: Window,
    *,
    upper: bool,
    keep_nan: bool = True,
    onto: NDArray | None = None,
) -> NDArray:
    """For each pixel, the maximum (if `upper`) or minimum of the frame over the window around it.

    The frame is contiguous and of a working dtype. NaN and pixels outside take no part; a window
    with nothing else gives the dtype's lowest (if `upper`) or highest value. With `onto`, that
    array takes part too and receives the result.
    """
    work = _Pass(as_volume(frame).shape, value_range(frame.dtype)[not upper], upper)
    original = source = _flattened(frame)
    runs, box, fused = window.runs, None, None
    if window.short_box and frame.shape[-1] * frame.itemsize >= _VECTOR_BYTES:
        runs, box = window.short_box
    elif onto is None and runs and runs[-1].upright and window.chords[:, 2:].tolist() == [[0, 0]]:
        runs, fused = runs[:-1], runs[-1]
    share = len(runs) / (len(window.runs) + 1)
    with portion(0, share):
        for run in steps(runs):
            source = work.along_run(source, run)
    out = np.empty_like(source) if onto is None else onto.reshape(-1)
    missing = original if keep_nan else original[:0]
    with portion(share, 1):
        if box:
            work.over_box(source, out, box, missing, onto is not None)
        else:
            work.over_chords(source, out, window.chords, fused, missing, onto is not None)
    return out.reshape(frame.shape)


def _flattened(frame: NDArray) -> NDArray:
    """A flat view that claims to be writable, for kernels that only read it.

    They fold images and their own buffers with one routine, which Numba would otherwise compile
    twice. The caller keeps `frame` alive.
    """
    if frame.flags.writeable:
        return frame.reshape(-1)
    assert frame.flags.c_contiguous
    address = frame.__array_interface__["data"][0]
    memory = memoryview((ctypes.c_char * frame.nbytes).from_address(address))
    return np.frombuffer(memory, frame.dtype)


@dataclass(frozen=True)
class _Pass:
    """What the passes over one flattened volume have in common."""

    shape: tuple[int, ...]
    neutral: Any
    upper: bool

    def along_run(self, source: NDArray, run: _Run) -> NDArray:
        """The extremum over a run. Threads share the columns."""
        planes, height = math.prod(self.shape[: run.axis]), self.shape[run.axis]
        width = math.prod(self.shape[run.axis + 1 :])
        first_column = -(height - 1) if run.shear > 0 else 0
        columns = width + abs(run.shear) * (height - 1)
        tile = _TILE_BYTES // source.itemsize
        out = np.empty_like(source)

        def band(start: int, stop: int) -> None:
            running, starts = np.empty(tile, source.dtype), np.empty(1, np.intp)
            while start < stop:
                plane, column = divmod(start, columns)
                count = min(tile, stop - start, columns - column)
                run_extremum(
                    source, out, plane * height * width, (height, width), run.within(height),
                    (0, height), first_column + column, running[:count], starts,
                    self.neutral, self.upper,
                )  # fmt: skip
                start += count

        in_bands(band, planes * columns, 4 * source.nbytes)
        return out

    def over_box(
        self, source: NDArray, out: NDArray, box: _Box, missing: NDArray, onto: bool
    ) -> None:
        """As `over_chords`, for a window's `short_box`."""
        (depth, height, width), (dy, rows, dx, columns) = self.shape, box
        first, last = max(dx, -width), min(dx + columns - 1, width)
        columns = last - first + 1
        tiles = -(-width // max(_TILE_BYTES // 2 // out.itemsize, 4 * columns))
        tile = -(-width // tiles)

        def band(start: int, stop: int) -> None:
            scratch = np.empty(box_scratch_size(tile + columns, out.itemsize), out.dtype)
            box_extremum(
                source, out, missing, self.shape, (dy, rows, first, columns), start, stop, tile,
                scratch, np.empty(rows + 3, np.intp), onto, self.neutral, self.upper,
            )  # fmt: skip

        in_bands(band, depth * height, source.nbytes * (3 + rows // 4 + columns.bit_length()))

    def over_chords(
        self,
        source: NDArray,
        out: NDArray,
        chords: NDArray,
        run: _Run | None,
        missing: NDArray,
        onto: bool,
    ) -> None:
        """The extremum over chords, with the NaN of `missing` put back. Threads share the rows.

        An upright `run` before a single chord is taken here too, a few rows at a time, so that they
        are still in the cache when the chord goes over them in place.
        """
        depth, height, width = self.shape
        if chords[0, 0] > 2 * width:
            chords = _clipped(chords, width)
        longest = int(chords[0, 0])
        tile = width if run else min(width, max(_TILE_BYTES // out.itemsize, 4 * longest))
        block = run.high - run.low + 1 if run else 1
        chunk = block * max(1, _CHUNK_BYTES // (block * width * out.itemsize))

        def band(start: int, stop: int) -> None:
            scratch = np.empty(scratch_size(tile + longest, source.itemsize), source.dtype)
            starts = np.empty(len(chords) + MAX_TAPS, np.intp)
            while start < stop:
                end = stop
                if run:
                    y = start % height
                    end = min(stop, start + chunk, start - y + height)
                    run_extremum(
                        source, out, (start - y) * width, (height, width), run.within(height),
                        (y, y + end - start), 0, scratch[:width], starts, self.neutral, self.upper,
                    )  # fmt: skip
                chord_extremum(
                    out if run else source, out, missing, self.shape, chords, start, end, tile,
                    scratch, starts, onto, self.neutral, self.upper,
                )  # fmt: skip
                start = end

        in_bands(band, depth * height, source.nbytes * (len(chords) + longest.bit_length()))


class SmallPlane:
    """`extremum` over one box after another, for 2D frames of one shape that fit in the cache.

    Planning a pass takes about as long there as the pass does, and holds the GIL, which stalls the
    other threads. So this sets its buffers up once. It does not put NaN back.
    """

    def __init__(self, like: NDArray) -> None:
        self._shape = height, width = like.shape
        self._volume, self._neutrals = (1, height, width), value_range(like.dtype)[::-1]
        self._short = _SHORT_BOX if width * like.itemsize >= _VECTOR_BYTES else range(0)
        self._nothing, self._running = np.empty(0, like.dtype), np.empty(width, like.dtype)
        self._lines = np.empty(box_scratch_size(3 * width + 1, like.itemsize), like.dtype)
        self._scratch = np.empty(scratch_size(3 * width + 1, like.itemsize), like.dtype)
        self._starts, self._chord = np.empty(_SHORT_BOX.stop + 3, np.intp), _POINT.copy()

    def extremum(
        self, frame: NDArray, before: Sequence[int], after: Sequence[int], *, upper: bool
    ) -> NDArray:
        """Over the box that extends so far before each pixel, and so far after it."""
        height, width = self._shape
        up, down = min(before[0], height), min(after[0], height)
        left, right = min(before[1], width), min(after[1], width)
        rows, columns, neutral = up + 1 + down, left + 1 + right, self._neutrals[upper]
        source, out = _flattened(frame), np.empty(frame.size, frame.dtype)
        if rows in self._short:
            box_extremum(
                source, out, self._nothing, self._volume, (-up, rows, -left, columns), 0, height,
                width, self._lines, self._starts, False, neutral, upper,
            )  # fmt: skip
            return out.reshape(self._shape)
        run_extremum(
            source, out, 0, self._shape, (-up, down, 0), (0, height), 0, self._running,
            self._starts, neutral, upper,
        )  # fmt: skip
        self._chord[0, 0], self._chord[0, 1] = columns, -left
        chord_extremum(
            out, out, self._nothing, self._volume, self._chord, 0, height, width, self._scratch,
            self._starts, False, neutral, upper,
        )  # fmt: skip
        return out.reshape(self._shape)


def _clipped(chords: NDArray, width: int) -> NDArray:
    """The chords without the parts that lie outside a row from each of its pixels."""
    first = np.clip(chords[:, 1], -width, width)
    last = np.clip(chords[:, 1] + chords[:, 0] - 1, -width, width)
    return _sorted(np.column_stack([last - first + 1, first, chords[:, 2:]]))

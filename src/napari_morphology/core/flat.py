"""Moving minima and maxima of a frame: decompose the window, and run its passes in bands."""

import ctypes
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_volume, value_range
from napari_morphology.core.progress import steps
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.flat import MAX_TAPS, chord_extremum, keep_missing, run_extremum

# Up to this many rows, reading them all is faster than the constant-time pass.
_SHORT_RUN = 13
# Rows are cut into tiles of this many bytes, so that the accumulators stay in the first cache.
_TILE_BYTES = 8192
_PAGE = 4096
_LINE = 64


@dataclass(frozen=True)
class _Run:
    """The offsets `low` to `high` along axis 0 or 1 of a volume, leaning by `shear` along x."""

    axis: int
    low: int
    high: int
    shear: int = 0


@dataclass(frozen=True, eq=False)
class Window:
    """A set of offsets in 3D, as the Minkowski sum of some runs and of a union of chords.

    `chords` has rows (length, dx, dz, dy), in the order that `chord_extremum` needs.
    """

    chords: NDArray
    runs: tuple[_Run, ...] = ()

    @classmethod
    def box(cls, corner: Sequence[int], shape: Sequence[int]) -> "Window":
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
        return cls(np.array(chords, np.intp), tuple(runs))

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
    def reflected(self) -> "Window":
        """The window mirrored through its origin."""
        chords = self.chords * (1, -1, -1, -1)
        chords[:, 1] -= chords[:, 0] - 1
        runs = tuple(_Run(run.axis, -run.high, -run.low, run.shear) for run in self.runs)
        return Window(_sorted(chords), runs)


_POINT = np.array([[1, 0, 0, 0]], np.intp)


def _sorted(chords: NDArray) -> NDArray:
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
    shape = as_volume(frame).shape
    neutral = value_range(frame.dtype)[not upper]
    original = source = _flattened(frame)
    for run in steps((*window.runs, None)):
        if run is not None:
            source = _run_pass(source, shape, run, neutral, upper)
            continue
        # A single row is read whole before it is written, so a pass's own array can be reused.
        in_place = onto is None and source is not original and not window.chords[:, 2:].any()
        out = source if in_place else np.empty_like(source) if onto is None else onto.reshape(-1)
        missing = original if keep_nan and frame.dtype.kind == "f" else None
        _chord_pass(source, out, shape, window.chords, missing, onto is not None, neutral, upper)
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


def _run_pass(
    source: NDArray, shape: tuple[int, ...], run: _Run, neutral: Any, upper: bool
) -> NDArray:
    planes, height = math.prod(shape[: run.axis]), shape[run.axis]
    width = math.prod(shape[run.axis + 1 :])
    # Offsets past the image's extent reach nothing.
    low, high = (max(-height, min(offset, height)) for offset in (run.low, run.high))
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
                source, out, plane * height * width, height, width, low, high, run.shear,
                first_column + column, running[:count], starts, neutral, upper,
            )  # fmt: skip
            start += count

    in_bands(band, planes * columns, 4 * source.nbytes)
    return out


def _chord_pass(
    source: NDArray,
    out: NDArray,
    shape: tuple[int, ...],
    chords: NDArray,
    missing: NDArray | None,
    onto: bool,
    neutral: Any,
    upper: bool,
) -> None:
    depth, height, width = shape
    if chords[0, 0] > 2 * width:
        chords = _clipped(chords, width)
    longest = int(chords[0, 0])
    tile = width if out is source else min(width, max(_TILE_BYTES // out.itemsize, 4 * longest))

    def band(start: int, stop: int) -> None:
        scratch = _accumulators(tile + longest, source.dtype)
        starts = np.empty(len(chords) + MAX_TAPS, np.intp)
        chord_extremum(
            source, out, shape, chords, start, stop, tile, scratch, starts, onto, neutral, upper
        )
        if missing is not None:
            keep_missing(missing[start * width : stop * width], out[start * width : stop * width])

    in_bands(band, depth * height, source.nbytes * (len(chords) + longest.bit_length()))


def _accumulators(length: int, dtype: np.dtype) -> NDArray:
    """Two buffers on cache lines, half a page out of step: CPUs confuse addresses a page apart."""
    half = -(-length * dtype.itemsize // _PAGE) * _PAGE + _PAGE // 2
    memory = np.empty(2 * half + _LINE, np.uint8)
    skip = -memory.__array_interface__["data"][0] % _LINE
    return memory[skip : skip + 2 * half].view(dtype)


def _clipped(chords: NDArray, width: int) -> NDArray:
    """The chords without the parts that lie outside a row from each of its pixels."""
    first = np.clip(chords[:, 1], -width, width)
    last = np.clip(chords[:, 1] + chords[:, 0] - 1, -width, width)
    return _sorted(np.column_stack([last - first + 1, first, chords[:, 2:]]))

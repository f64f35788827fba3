"""Sieve one frame: its openings, or closings, by ever larger elements."""

import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import read_only, value_range
from napari_morphology.core.element import Element, window_of
from napari_morphology.core.flat import Window, extremum
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.threads import in_bands
from napari_morphology.granulometry.families import Meshes
from napari_morphology.kernels.sums import sum_beyond

_EVERYWHERE = read_only(np.zeros(0, np.uint8))
# Sums of 32-bit values over this many pixels fit into 64 bits.
_SUM_LENGTH = 2**31
_SMALL_FRAME = 2 * 2**20
# Of the progress bar, for finding the last size.
_SEARCH_SHARE = 0.05


@dataclass(frozen=True)
class Ground:
    """What a frame is measured against.

    Attributes
    ----------
    floor
        The value at which sieving ends, of the frame's dtype.
    dark
        Whether structures lie below the floor, and are sieved by closings.
    framed
        Whether the floor lies outside the frame, so that objects end at its edge.
    valid
        Nonzero where pixels count; None if all do. NaN never counts.
    """

    floor: Any
    dark: bool = False
    framed: bool = False
    valid: NDArray | None = None

    def volume(self, level: NDArray) -> int | float:
        """The sum of gray values beyond the floor: exact for integers."""
        pixels = read_only(level).reshape(-1)
        valid = _EVERYWHERE if self.valid is None else read_only(self.valid).reshape(-1)
        if level.dtype.kind == "f":
            return sum_beyond(pixels, valid, self.floor, self.dark, 0.0, 0)
        zero = np.uint32(0) if level.itemsize <= 2 else np.uint64(0)
        total = 0
        for start in range(0, len(pixels), _SUM_LENGTH):
            part = slice(start, start + _SUM_LENGTH)
            for shift in range(0, 8 * level.itemsize, 32):
                bits = sum_beyond(pixels[part], valid[part], self.floor, self.dark, zero, shift)
                total += bits << shift
        return total

    def hide_missing(self, frame: NDArray) -> tuple[NDArray, "Ground"]:
        """The frame with missing pixels at a value that constrains nothing, and its ground."""
        valid = self.valid
        if frame.dtype.kind == "f" and np.isnan(frame.min()):
            known = frame == frame
            valid = (known if valid is None else known & (valid != 0)).view(np.uint8)
        if valid is None:
            return frame, self
        hidden = np.where(valid, frame, value_range(frame.dtype)[not self.dark])
        return hidden, Ground(self.floor, self.dark, self.framed, valid)


def sieve(
    frame: NDArray, meshes: Meshes, ground: Ground, max_size: int | None
) -> Iterator[tuple[int, NDArray]]:
    """Yield `(size, sieved frame)` for each size from 0 to `max_size + 1`, rising or falling.

    Sizes past the one at which the frame stops changing are left out. The frame has its missing
    pixels hidden. A sieved frame may pass the floor, and may be overwritten by the next.
    """
    last = _last_size(frame, meshes, ground, max_size)
    with portion(_SEARCH_SHARE, 1):
        if meshes.boxes:
            yield from _rising(frame, meshes, ground, range(last + 1))
        else:
            yield from _falling(frame, meshes, ground, last)


def sieve_curve(
    frame: NDArray, meshes: Meshes, ground: Ground, max_size: int | None
) -> list[int | float]:
    """The volume that `sieve` leaves at each size."""

    def volumes(levels: Iterator[tuple[int, NDArray]]) -> list[int | float]:
        left = {}
        for size, level in levels:
            left[size] = ground.volume(level)
            del level  # Frees a frame's worth of memory for the next size.
        return [left[size] for size in sorted(left)]

    if not meshes.boxes or frame.nbytes > _SMALL_FRAME:
        return volumes(sieve(frame, meshes, ground, max_size))
    # One opening of a small frame is too short to share out, so the threads share the sizes.
    count = _last_size(frame, meshes, ground, max_size) + 1
    with portion(_SEARCH_SHARE, 1):
        parts = in_bands(
            lambda start, stop: volumes(_rising(frame, meshes, ground, range(start, stop))),
            count,
            10 * count * frame.nbytes,
        )
    return [volume for part in parts for volume in part]


def _rising(
    frame: NDArray, meshes: Meshes, ground: Ground, sizes: range
) -> Iterator[tuple[int, NDArray]]:
    """Each erosion by a box follows from the one before it."""
    shrunk, previous = frame, meshes.element(0)
    for size in steps(sizes):
        if size == 0:
            yield 0, frame
            continue
        element = meshes.element(size)
        step = Window.box(
            tuple(old - new for old, new in zip(previous.origin, element.origin, strict=True)),
            tuple(new - old + 1 for old, new in zip(previous.shape, element.shape, strict=True)),
        )
        shrunk, previous = _shrink(shrunk, step, element, ground), element
        yield size, _regrow(shrunk, element, ground)


def _falling(
    frame: NDArray, meshes: Meshes, ground: Ground, last: int
) -> Iterator[tuple[int, NDArray]]:
    """The supremum of the openings of this size and all larger ones.

    A digital disk is not a union of smaller ones, so its plain openings are not nested.
    """
    kept = np.full_like(frame, ground.floor)
    for size in steps(range(last, 0, -1)):
        element = meshes.element(size)
        yield (
            size,
            _regrow(_shrink(frame, window_of(element), element, ground), element, ground, kept),
        )
    yield 0, frame


def _shrink(frame: NDArray, window: Window, element: Element, ground: Ground) -> NDArray:
    """Erode (dilate, if dark) by the window, to complete an erosion by the element."""
    shrunk = extremum(
        frame, window.reflected if ground.dark else window, upper=ground.dark, keep_nan=False
    )
    if ground.framed:
        for axis, (origin, length) in enumerate(zip(element.origin, element.shape, strict=True)):
            before, after = (origin, length - 1 - origin)[:: -1 if ground.dark else 1]
            planes = np.moveaxis(shrunk, axis, 0)
            planes[:before] = planes[max(0, len(planes) - after) :] = ground.floor
    return shrunk


def _regrow(
    shrunk: NDArray, element: Element, ground: Ground, onto: NDArray | None = None
) -> NDArray:
    window = window_of(element) if ground.dark else window_of(element).reflected
    return extremum(shrunk, window, upper=not ground.dark, keep_nan=False, onto=onto)


def _last_size(frame: NDArray, meshes: Meshes, ground: Ground, max_size: int | None) -> int:
    """The first size whose erosion is flat, but at most `max_size + 1`."""
    limit = meshes.largest(frame.shape)
    if max_size is not None:
        limit = min(limit, max_size + 1)
    bottom = ground.floor
    if not ground.framed:
        bottom = min(bottom, frame.max()) if ground.dark else max(bottom, frame.min())

    def is_flat(size: int) -> bool:
        element = meshes.element(size)
        shrunk = _shrink(frame, window_of(element), element, ground)
        return bool(shrunk.min() >= bottom if ground.dark else shrunk.max() <= bottom)

    low, high = 1, 1
    with portion(0, _SEARCH_SHARE):
        while not is_flat(high):
            if high == limit:
                return limit
            low, high = high + 1, min(4 * high, limit)
        return bisect.bisect_left(range(high), True, lo=low, key=is_flat)

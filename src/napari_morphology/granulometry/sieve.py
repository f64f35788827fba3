"""Sieve one frame: its openings, or closings, by ever larger elements."""

import bisect
import operator
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.element import window_of
from napari_morphology.core.flat import SmallPlane, Window, extremum
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.threads import in_bands
from napari_morphology.granulometry.families import Extents, Meshes
from napari_morphology.granulometry.ground import Ground

_SMALL_FRAME = 2 * 2**20
# Of the progress bar, for finding the last size.
_SEARCH_SHARE = 0.05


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
            yield from _falling(frame, meshes, ground, range(last, 0, -1))
            yield 0, frame


def sieved_at(
    size: int, frame: NDArray, meshes: Meshes, ground: Ground, max_size: int | None
) -> NDArray:
    """What `sieve` gives for one size, which may lie past the one at which it stops changing."""
    if size == 0:
        return frame
    last = _last_size(frame, meshes, ground, max_size)
    size = min(size, last)
    with portion(_SEARCH_SHARE, 1):
        if meshes.boxes:
            return dict(_rising(frame, meshes, ground, range(size, size + 1)))[size]
        return dict(_falling(frame, meshes, ground, range(last, size - 1, -1)))[size]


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
    """Each erosion by a box follows from the one before it.

    A small frame takes as long as the Python between its sizes, so no element is made.
    """
    small = frame.ndim == 2 and frame.nbytes <= _SMALL_FRAME
    over_box = SmallPlane(frame).extremum if small else _over_box
    shrunk, reached = frame, meshes.extents(0)
    for size in steps(sizes):
        if size == 0:
            yield 0, frame
            continue
        before, after = extents = _extents(meshes, size, ground)
        shrunk = over_box(shrunk, *map(_difference, extents, reached), upper=ground.dark)
        _cut_at_frame(shrunk, extents, ground)
        reached = extents
        yield size, over_box(shrunk, after, before, upper=not ground.dark)


def _difference(larger: Sequence[int], smaller: Sequence[int]) -> list[int]:
    return list(map(operator.sub, larger, smaller))


def _over_box(
    frame: NDArray, before: Sequence[int], after: Sequence[int], *, upper: bool
) -> NDArray:
    lengths = [low + 1 + high for low, high in zip(before, after, strict=True)]
    window = Window.box(tuple(map(operator.neg, before)), tuple(lengths))
    return extremum(frame, window, upper=upper, keep_nan=False)


def _falling(
    frame: NDArray, meshes: Meshes, ground: Ground, sizes: range
) -> Iterator[tuple[int, NDArray]]:
    """The supremum of the openings of this size and all larger ones.

    A digital disk is not a union of smaller ones, so its plain openings are not nested.
    """
    kept = np.full_like(frame, ground.floor)
    for size in steps(sizes):
        window = _window(meshes, size, ground)
        shrunk = _shrink(frame, window, _extents(meshes, size, ground), ground)
        kept = extremum(shrunk, window.reflected, upper=not ground.dark, keep_nan=False, onto=kept)
        del shrunk
        yield size, kept


def eroded(frame: NDArray, meshes: Meshes, size: int, ground: Ground) -> NDArray:
    """The erosion of one size, or the dilation if the ground is dark."""
    return _shrink(frame, _window(meshes, size, ground), _extents(meshes, size, ground), ground)


def _window(meshes: Meshes, size: int, ground: Ground) -> Window:
    """What `eroded` looks at. A dilation looks at the reflected element."""
    window = window_of(meshes.element(size))
    return window.reflected if ground.dark else window


def _extents(meshes: Meshes, size: int, ground: Ground) -> Extents:
    """Those of `_window`."""
    before, after = meshes.extents(size)
    return (after, before) if ground.dark else (before, after)


def _shrink(frame: NDArray, window: Window, extents: Extents, ground: Ground) -> NDArray:
    """One pass toward the floor, by a window with these extents."""
    shrunk = extremum(frame, window, upper=ground.dark, keep_nan=False)
    _cut_at_frame(shrunk, extents, ground)
    return shrunk


def _cut_at_frame(shrunk: NDArray, extents: Extents, ground: Ground) -> None:
    """If the floor lies outside the frame, put it where a window of these extents reaches there."""
    if ground.framed:
        for axis, (before, after) in enumerate(zip(*extents, strict=True)):
            planes = np.moveaxis(shrunk, axis, 0)
            planes[:before] = planes[max(0, len(planes) - after) :] = ground.floor


def _last_size(frame: NDArray, meshes: Meshes, ground: Ground, max_size: int | None) -> int:
    """The first size whose erosion is flat, but at most `max_size + 1`."""
    limit, bottom = meshes.last(frame.shape, max_size), ground.floor
    if not ground.framed:
        bottom = min(bottom, frame.max()) if ground.dark else max(bottom, frame.min())

    def is_flat(size: int) -> bool:
        shrunk = eroded(frame, meshes, size, ground)
        return bool(shrunk.min() >= bottom if ground.dark else shrunk.max() <= bottom)

    low, high = 1, 1
    with portion(0, _SEARCH_SHARE):
        while not is_flat(high):
            if high == limit:
                return limit
            low, high = high + 1, min(4 * high, limit)
        return bisect.bisect_left(range(high), True, lo=low, key=is_flat)

"""Thinning that keeps the topology, on a flat volume with a margin of background.

A neighborhood is a set of 27 bits, of which bit `9z + 3y + x` is the pixel at (z, y, x). A 2D or 1D
frame uses only the middle plane or row, which `within` marks. `offsets` has 27 entries, which
are 0 for the bits that the frame does not use.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

_CENTER = 1 << 13
_CUBE = (1 << 27) - 1
_STRIDES = (9, 9, 3, 3, 1, 1)
# The nine pixels on each side of the cube: low z, high z, low y, high y, low x and high x.
_SIDES = tuple(
    sum(1 << bit for bit in range(27) if bit // stride % 3 == 2 * (side % 2))
    for side, stride in enumerate(_STRIDES)
)
_FACES = tuple(13 + (stride if side % 2 else -stride) for side, stride in enumerate(_STRIDES))
_LOW_Y, _HIGH_Y, _LOW_X, _HIGH_X = _SIDES[2:]

# Bits of a pixel's state in `peel`. Bits 0 to 5 say from which sides it has yet to be tried.
OBJECT = 128
QUEUED = 64
_UNTRIED = 63


@kernel(_nrt=False)
def _grow(bits: int, connectivity: int) -> int:
    """The pixels and their neighbors."""
    along_x = bits | (bits & ~_HIGH_X) << 1 | (bits & ~_LOW_X) >> 1
    along_y = bits | (bits & ~_HIGH_Y) << 3 | (bits & ~_LOW_Y) >> 3
    cross = along_x | along_y
    if connectivity == 1:
        return (cross | bits << 9 | bits >> 9) & _CUBE
    square = along_x | (along_x & ~_HIGH_Y) << 3 | (along_x & ~_LOW_Y) >> 3
    layer = cross if connectivity == 2 else square
    return (square | layer << 9 | layer >> 9) & _CUBE


@kernel(_nrt=False)
def _is_one_piece(bits: int, connectivity: int, dual: int) -> bool:
    """Whether Bertrand's topological number of the neighbors is 1."""
    near = bits & _grow(_CENTER, connectivity)
    if connectivity < 3:
        near = bits & _grow(near, connectivity)
    if dual == 2:
        near = bits & _grow(near, connectivity)
    piece, before = near & -near, 0
    while piece != before:
        piece, before = near & _grow(piece, connectivity), piece
    return piece != 0 and piece == near


@kernel(_nrt=False)
def _is_simple(bits: int, within: int, connectivity: int) -> bool:
    """Whether the center can be removed or added without changing the topology."""
    if connectivity == 3 and not within & 1:
        # Yokoi's count, clockwise: sides of background that an object follows.
        crossings = 0
        for side, corner, following in (10, 11, 14), (14, 17, 16), (16, 15, 12), (12, 9, 10):
            crossings += ~bits >> side & (bits >> corner | bits >> following) & 1
        return crossings == 1
    dual = 3 if connectivity == 1 else 1
    return _is_one_piece(bits, connectivity, dual) and _is_one_piece(
        within & ~bits, dual, connectivity
    )


@kernel(_nrt=False)
def _bits(within: int) -> range:
    return range(0, 27) if within & 1 else range(9, 18)


@kernel(_nrt=False)
def _neighbors(state: NDArray, pixel: int, offsets: NDArray, within: int) -> int:
    bits: Any = 0
    for bit in _bits(within):
        bits |= np.int64(state[pixel + offsets[bit]] >> 7) << bit
    return bits & within


@kernel(_nrt=False)
def _at_most(bits: int, count: int) -> bool:
    for _ in range(count):
        bits &= bits - 1
    return bits == 0


@kernel(_nrt=False)
def peel(
    state: NDArray,
    queue: NDArray,
    count: int,
    chosen: NDArray,
    offsets: NDArray,
    within: int,
    connectivity: int,
    keep_ends: bool,
    fresh: int,
    periods: NDArray,
    clocks: NDArray,
    budget: int,
) -> tuple[int, int]:
    """Peel one side after another, until the queue is empty or `budget` pixels have been visited.

    The side whose clock is earliest is next, and its clock then advances by its period. Only pixels
    whose neighborhood has changed are queued, with the state `fresh`. Returns their count, and
    how many pixels were removed.
    """
    touching = _grow(_CENTER, connectivity)
    # In a plane with diagonal neighbors, all that is chosen from one side can go (Rosenfeld).
    at_once = connectivity == 3 and not within & 1
    removed = 0
    while count > 0 and budget > 0:
        budget -= count
        side = 0
        for other in range(6):
            side = other if clocks[other] < clocks[side] else side
        clocks[side] += periods[side]
        kept = found = 0
        for index in range(count):
            pixel = queue[index]
            if state[pixel] >> side & 1 and not state[pixel + offsets[_FACES[side]]]:
                bits = _neighbors(state, pixel, offsets, within)
                # What is already thin in this direction must not be eaten from its edges.
                if (
                    bits & _SIDES[side ^ 1]
                    and not (keep_ends and _at_most(bits & touching, 1))
                    and _is_simple(bits, within, connectivity)
                ):
                    chosen[found] = pixel
                    found += 1
            state[pixel] &= ~(1 << side)
            if state[pixel] & _UNTRIED:
                queue[kept] = pixel
                kept += 1
            else:
                state[pixel] &= OBJECT
        count = kept
        if not at_once:
            _order_by_subfield(chosen, found, offsets)
        for index in range(found):
            pixel = chosen[index]
            if at_once or _is_simple(
                _neighbors(state, pixel, offsets, within), within, connectivity
            ):
                state[pixel] = 0
                removed += 1
                count = _wake(state, pixel, offsets, within, fresh, queue, count)
    return count, removed


@kernel(_nrt=False)
def _wake(
    state: NDArray,
    pixel: int,
    offsets: NDArray,
    within: int,
    fresh: int,
    queue: NDArray,
    count: int,
) -> int:
    """Queue the pixel's neighbors, to be tried from every side again."""
    for bit in _bits(within):
        neighbor = pixel + offsets[bit]
        if state[neighbor]:
            if not state[neighbor] & QUEUED:
                queue[count] = neighbor
                count += 1
            state[neighbor] = fresh
    return count


@kernel(_nrt=False)
def _order_by_subfield(pixels: NDArray, count: int, offsets: NDArray) -> None:
    """Sort by the parities of z, y and x, so that removals cannot run along a ribbon.

    Pixels of the same parities are never neighbors, so the order among them does not matter.
    """
    plane, row = offsets[22], offsets[16]
    done = 0
    for index in range(count):
        z, rest = divmod(pixels[index], plane) if plane else (0, pixels[index])
        y, x = divmod(rest, row) if row else (0, rest)
        pixels[index] = pixels[index] << 3 | (z & 1) << 2 | (y & 1) << 1 | x & 1
    for subfield in range(8):
        for index in range(done, count):
            tagged = pixels[index]
            if tagged & 7 == subfield:
                pixels[index] = pixels[done]
                pixels[done] = tagged >> 3
                done += 1


@kernel(_nrt=False)
def _is_end(bits: int, within: int, exposed: bool) -> bool:
    """Whether the neighbors hang together on one side, or are the stub of a removed branch."""
    one_sided = exposed and _at_most(bits, 3 if within & 1 else 2)
    for side in _SIDES:
        one_sided |= bits & ~side == 0
    return one_sided and _is_simple(bits, within, 3)


@kernel(_nrt=False)
def prune_ends(
    state: NDArray, levels: NDArray, queue: NDArray, offsets: NDArray, within: int, length: int
) -> None:
    """Remove the ends `length` times, then grow the ends that are left back the way they came.

    `levels` starts at 0, and gets the round in which a pixel is an end. `queue` has room for
    every pixel of the objects.
    """
    tail = 0
    for pixel in range(len(state)):
        if state[pixel] and _is_end(_neighbors(state, pixel, offsets, within), within, False):
            levels[pixel], queue[tail] = 1, pixel
            tail += 1
    head = 0
    while head < tail and levels[queue[head]] <= length:
        stop, level = tail, levels[queue[head]]
        for index in range(head, stop):
            bits = _neighbors(state, queue[index], offsets, within)
            if _is_simple(bits, within, 3):
                state[queue[index]] = 0
            elif bits:
                levels[queue[index]] = -1
        for index in range(head, stop):
            for offset in offsets:
                pixel = queue[index] + offset
                if state[pixel] and levels[pixel] == 0:
                    bits = _neighbors(state, pixel, offsets, within)
                    if bits == 0 or _is_end(bits, within, True):
                        levels[pixel], queue[tail] = level + 1, pixel
                        tail += 1
        head = stop
    for index in range(head - 1, -1, -1):
        pixel = queue[index]
        continues = False
        for offset in offsets:
            step = levels[pixel + offset] - levels[pixel]
            continues |= state[pixel + offset] != 0 and 0 <= step <= 1
        if continues and _is_simple(_neighbors(state, pixel, offsets, within), within, 3):
            state[pixel] = OBJECT

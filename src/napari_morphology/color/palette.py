"""Exact ranks by several keys, and the distinct colors of an image."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.progress import report, steps
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.ranking import close_gaps, number_repeats

_WORTH_A_KERNEL = 4096
_LOOK_UP_BLOCK = 2**15
_LARGEST_BITMAP = 2**26
_LARGEST_CODE = 2**63


def tie_order(channels: int) -> list[int]:
    """The channels in the order that settles ties: green, red, blue, or else as they come."""
    return [1, 0, *range(2, channels)] if channels in (3, 4) else list(range(channels))


def lexical_ranks(keys: Sequence[NDArray]) -> tuple[NDArray, int]:
    """Number items from 0, by the first key and then by the next; and count the ranks.

    Items that agree in every key share a rank. Keys are compared exactly, and hold no NaN.
    """
    return _close_gaps(*_codes(keys)) if len(keys[0]) else (np.empty(0, np.intp), 0)


def lexical_order(keys: Sequence[NDArray]) -> NDArray:
    """The items from lowest to highest, as for `lexical_ranks`. Equal ones keep their order."""
    return _sort(*_codes(keys))[1] if len(keys[0]) else np.empty(0, np.intp)


def look_up(table: NDArray, rows: NDArray, mode: Literal["clip", "wrap"]) -> NDArray:
    """`table[rows]`, on all threads."""
    flat = rows.reshape(-1)
    out = np.empty((len(flat), *table.shape[1:]), table.dtype)

    def band(start: int, stop: int) -> None:
        for cut in range(start, stop, _LOOK_UP_BLOCK):
            part = slice(cut, min(cut + _LOOK_UP_BLOCK, stop))
            table.take(flat[part], axis=0, out=out[part], mode=mode)

    in_bands(band, len(flat), 60 * len(flat))
    return out.reshape(rows.shape + table.shape[1:])


def _codes(keys: Sequence[NDArray]) -> tuple[NDArray, int]:
    """Whole numbers from 0 in the order of the keys, and a bound on them."""
    codes, size = _digits(keys[0])
    for key in steps(keys[1:]):
        digits, base = _digits(key)
        if size * base * len(codes) > _LARGEST_CODE:
            codes, size = _close_gaps(codes, size)
            if size == len(codes):
                break
        size *= base
        codes = codes.astype(np.int32 if size < 2**31 else np.int64, copy=False)
        codes *= base
        codes += digits
    return codes, size


def _digits(key: NDArray) -> tuple[NDArray, int]:
    """As `_codes`, of one key, in a new array."""
    if key.dtype.kind in "bu" and key.dtype.itemsize == 1:
        return key.astype(np.int32), 256
    low, high = key.min().item(), key.max().item()
    if low > -(2**30) and high < 2**30:
        whole = key.astype(np.int32)
        if key.dtype.kind != "f" or (whole == key).all():
            whole -= int(low)
            return whole, int(high) - int(low) + 1
    if len(key) >= _WORTH_A_KERNEL:
        # Most keys repeat a lot, and then only their distinct values need sorting.
        wide = np.array(key, f"{key.dtype.kind}8")
        room = min(len(key) // 4, 2**20)
        distinct, numbers = np.empty(room, np.uint64), np.empty(len(key), np.int32)
        count = number_repeats(wide.view(np.uint64), room.bit_length() + 1, distinct, numbers)
        if count > 0:
            ranks, count = _digits(distinct[:count].view(wide.dtype))
            return look_up(ranks, numbers, "clip"), count
    order = np.argsort(key)
    return _number_runs(key[order], order)


def _close_gaps(codes: NDArray, size: int) -> tuple[NDArray, int]:
    report()
    if len(codes) >= _WORTH_A_KERNEL and size <= _LARGEST_BITMAP:
        codes = codes.astype(np.int32, copy=False)
        return codes, close_gaps(codes, np.zeros(size // 32 + 1, np.int64))
    return _number_runs(*_sort(codes, size))


def _sort(codes: NDArray, size: int) -> tuple[NDArray, NDArray]:
    """The codes in ascending order, and where each came from."""
    bits = (len(codes) - 1).bit_length()
    if size << bits > 2 * _LARGEST_CODE:
        order = np.argsort(codes, kind="stable")
        return codes[order], order
    # Sorting codes with their position in the low bits is several times faster than argsort.
    packed = codes.astype(np.uint64) << bits | np.arange(len(codes), dtype=np.uint64)
    packed.sort()
    return packed >> bits, (packed & (2**bits - 1)).view(np.int64)


def _number_runs(ascending: NDArray, order: NDArray) -> tuple[NDArray, int]:
    numbers = np.zeros(len(order), np.int32 if len(order) < 2**31 else np.int64)
    np.cumsum(ascending[1:] != ascending[:-1], out=numbers[1:])
    ranks = np.empty_like(numbers)
    ranks[order] = numbers
    return ranks, int(numbers[-1]) + 1


@dataclass(frozen=True, eq=False)
class Palette:
    """Distinct colors, one row each in `tie_order`, and the row of each pixel.

    A pixel with NaN in any channel is missing, and has the row -1.
    """

    colors: NDArray
    rows: NDArray

    @classmethod
    def of(cls, image: NDArray) -> "Palette":
        """The palette of an image whose last axis holds the channels."""
        pixels = image.reshape(-1, image.shape[-1])
        missing = np.isnan(pixels).any(axis=1) if pixels.dtype.kind == "f" else np.False_
        if missing.any():
            present = cls.of(pixels[~missing])
            rows = np.full(len(pixels), -1, present.rows.dtype)
            rows[~missing] = present.rows
            return cls(present.colors, rows.reshape(image.shape[:-1]))
        rows, count = lexical_ranks([pixels[:, channel] for channel in tie_order(pixels.shape[1])])
        example = np.empty(count, rows.dtype)
        example[rows] = np.arange(len(rows), dtype=rows.dtype)
        return cls(pixels.take(example, axis=0), rows.reshape(image.shape[:-1]))

    def totals(self, weights: NDArray | None = None) -> NDArray:
        """How many pixels have each color, or the sum of their weights."""
        flat = None if weights is None else weights.reshape(-1)
        return np.bincount(self.rows.reshape(-1) + 1, flat, len(self.colors) + 1)[1:]

    def spread(self, per_color: NDArray, missing: float) -> NDArray:
        """An image that gives each pixel the entry of its color."""
        filler = np.full((1, *per_color.shape[1:]), missing, per_color.dtype)
        return look_up(np.concatenate([per_color, filler]), self.rows, "wrap")


def find_colors(colors: NDArray, table: NDArray) -> NDArray:
    """The row of each color in a table of distinct colors, or -1 where it is not there."""
    if colors.shape == table.shape and np.array_equal(colors, table):
        return np.arange(len(table))
    both = Palette.of(np.concatenate([table, colors]))
    row_in_table = np.full(len(both.colors) + 1, -1)
    row_in_table[both.rows[: len(table)]] = np.arange(len(table))
    return row_in_table[both.rows[len(table) :]]

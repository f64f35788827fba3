"""Exact ranks by several keys, and the distinct colors of an image."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.progress import report, steps

# Codes with at most this many values for each item are ranked by a table rather than by sorting.
_TABLE_ENTRIES_PER_ITEM = 256
_LARGEST_TABLE = 2**24
_LARGEST_CODE = 2**63


def tie_order(channels: int) -> list[int]:
    """The channels in the order that settles ties: green, red, blue, or else as they come."""
    return [1, 0, *range(2, channels)] if channels in (3, 4) else list(range(channels))


def lexical_ranks(keys: Sequence[NDArray]) -> tuple[NDArray, int]:
    """Number items from 0, by the first key and then by the next; and count the ranks.

    Items that agree in every key share a rank. Keys are compared exactly, and hold no NaN.
    """
    if not len(keys[0]):
        return np.empty(0, np.intp), 0
    codes, size = _digits(keys[0])
    for key in steps(keys[1:]):
        digits, base = _digits(key)
        if size * base * len(codes) > _LARGEST_CODE:
            codes, size = _close_gaps(codes, size)
            if size == len(codes):
                return codes, size
        size *= base
        codes = codes.astype(np.int32 if size < 2**31 else np.int64, copy=False)
        codes *= base
        codes += digits
    return _close_gaps(codes, size)


def _digits(key: NDArray) -> tuple[NDArray, int]:
    """New whole numbers from 0 in the order of the key, and a bound on them."""
    if key.dtype.kind in "bu" and key.dtype.itemsize == 1:
        return key.astype(np.int32), 256
    low, high = key.min(), key.max()
    if low.item() > -(2**30) and high.item() < 2**30:
        whole = key.astype(np.int32)
        if key.dtype.kind != "f" or (whole == key).all():
            whole -= int(low)
            return whole, int(high) - int(low) + 1
    order = np.argsort(key)
    return _number_runs(key[order], order)


def _close_gaps(codes: NDArray, size: int) -> tuple[NDArray, int]:
    report()
    if size <= min(_LARGEST_TABLE, _TABLE_ENTRIES_PER_ITEM * len(codes)):
        codes = codes.astype(np.intp, copy=False)
        seen = np.zeros(size, bool)
        seen[codes] = True
        present = np.flatnonzero(seen)
        table = np.empty(size, np.int32)
        table[present] = np.arange(len(present))
        return table.take(codes), len(present)
    bits = (len(codes) - 1).bit_length()
    if size << bits > 2 * _LARGEST_CODE:
        order = np.argsort(codes)
        return _number_runs(codes[order], order)
    # Sorting codes with their position in the low bits is several times faster than argsort.
    packed = codes.astype(np.uint64) << bits | np.arange(len(codes), dtype=np.uint64)
    packed.sort()
    return _number_runs(packed >> bits, (packed & (2**bits - 1)).view(np.int64))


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
        return np.concatenate([per_color, filler]).take(self.rows, axis=0)


def find_colors(colors: NDArray, table: NDArray) -> NDArray:
    """The row of each color in a table of distinct colors, or -1 where it is not there."""
    if colors.shape == table.shape and np.array_equal(colors, table):
        return np.arange(len(table))
    both = Palette.of(np.concatenate([table, colors]))
    row_in_table = np.full(len(both.colors) + 1, -1)
    row_in_table[both.rows[: len(table)]] = np.arange(len(table))
    return row_in_table[both.rows[len(table) :]]

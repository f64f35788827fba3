"""Numbering the distinct values of a long list without sorting it."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


@kernel(inline="always")
def _count_bits(word: int) -> int:
    """Of a number below 2³²."""
    word -= (word >> 1) & 0x55555555
    word = (word & 0x33333333) + ((word >> 2) & 0x33333333)
    return ((((word + (word >> 4)) & 0x0F0F0F0F) * 0x01010101) >> 24) & 0xFF


@kernel
def close_gaps(codes: NDArray, words: NDArray) -> int:
    """Replace each code by the number of distinct lower ones, and count them all.

    `words` starts as zeros, one for each 32 possible codes. Its low halves become a bitmap of the
    codes, and its high halves the running count, so a look-up touches one small table once.
    """
    for code in codes:
        words[code >> 5] |= 1 << (code & 31)
    count = 0
    for index in range(len(words)):
        present = _count_bits(words[index])
        words[index] |= count << 32
        count += present
    for index in range(len(codes)):
        word = words[codes[index] >> 5]
        codes[index] = (word >> 32) + _count_bits(word & ((1 << (codes[index] & 31)) - 1))
    return count


@kernel
def number_repeats(values: NDArray, bits: int, distinct: NDArray, numbers: NDArray) -> int:
    """Number uint64 values as they first appear, and count them; -1 if `distinct` is too short.

    The hash table has `2 ** bits` slots, which must be more than `distinct` has.
    """
    slots, count = np.full(1 << bits, -1, np.int32), 0
    for index in range(len(values)):
        value = values[index]
        mixed = (value ^ (value >> np.uint64(32))) * _GOLDEN_RATIO
        slot = int(np.int64(mixed >> np.uint64(64 - bits)))
        while slots[slot] >= 0 and distinct[slots[slot]] != value:
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] < 0:
            if count == len(distinct):
                return -1
            slots[slot], distinct[count] = count, value
            count += 1
        numbers[index] = slots[slot]
    return count

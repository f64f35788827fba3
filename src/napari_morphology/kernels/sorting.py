"""A radix sort of unsigned keys with their positions, which is faster than NumPy's `argsort`."""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel


@kernel(_nrt=False)
def sort_by_digit(
    keys: NDArray,
    positions: NDArray,
    new_keys: NDArray,
    new_positions: NDArray,
    shift: np.uint64,
    starts: NDArray,
) -> None:
    """One stable pass. `starts` is zeroed scratch space, as long as the digit has values."""
    digit_mask = np.uint64(len(starts) - 1)
    for key in keys:
        starts[key >> shift & digit_mask] += 1
    total = 0
    for value in range(len(starts)):
        starts[value], total = total, total + starts[value]
    for i in range(len(keys)):
        digit = keys[i] >> shift & digit_mask
        place = np.uintp(starts[digit])
        starts[digit] += 1
        new_keys[place], new_positions[place] = keys[i], positions[i]


@kernel(_nrt=False)
def rank_sorted(keys: NDArray, positions: NDArray, ranks: NDArray) -> int:
    """Give each position its key's rank, move the distinct keys to the front, and count them."""
    rank, previous = 0, keys[0]
    for i in range(len(keys)):
        rank += keys[i] != previous
        keys[np.uintp(rank)] = previous = keys[i]
        ranks[np.uintp(positions[i])] = rank
    return rank + 1

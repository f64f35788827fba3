"""Sums of gray values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel


@kernel(fastmath={"reassoc"})
def sum_beyond(
    image: NDArray, valid: NDArray, floor: Any, below: bool, zero: Any, shift: int
) -> Any:
    """The sum of how far pixels lie above the floor, or `below` it.

    An empty `valid` counts every pixel. `zero` has the type to add in. For integers that is uint64,
    and only the 32 bits from `shift` of each distance are added, so that the sum cannot overflow.
    """
    total = zero
    everywhere = len(valid) == 0
    for i in range(len(image)):
        value = image[i]
        high, low = (floor, value) if below else (value, floor)
        counts = (high > low) & (everywhere or valid[i])
        if isinstance(zero, float):
            total += np.float64(high) - np.float64(low) if counts else zero
        else:
            bits = (np.uint64(high) - np.uint64(low)) >> np.uint64(shift)
            total += bits & np.uint64(0xFFFFFFFF) if counts else zero
    return total

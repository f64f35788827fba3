"""Sums of gray values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

# So many 16-bit distances fit into 32 bits.
_BLOCK = 2**15


@kernel(fastmath={"reassoc"})
def sum_beyond(
    image: NDArray, valid: NDArray, floor: Any, below: bool, zero: Any, shift: int
) -> Any:
    """The sum of how far pixels lie above the floor, or `below` it.

    An empty `valid` counts every pixel. `zero` has the type to add a block in: float64, uint64, or
    for small integers uint32, which is faster. Of integer distances only the 32 bits from `shift`
    are added, so that the sum cannot overflow.
    """
    total = zero + zero
    everywhere = len(valid) == 0
    for start in range(0, len(image), _BLOCK):
        block, counted = image[start : start + _BLOCK], valid[start : start + _BLOCK]
        part = zero
        for i in range(len(block)):
            high, low = (floor, block[i]) if below else (block[i], floor)
            counts = (high > low) & (everywhere or counted[i])
            if isinstance(zero, float):
                part += np.float64(high) - np.float64(low) if counts else zero
            elif isinstance(zero, np.uint32):
                part = np.uint32(part + (np.uint32(high - low) if counts else zero))
            else:
                bits = (np.uint64(high) - np.uint64(low)) >> np.uint64(shift)
                part += bits & np.uint64(0xFFFFFFFF) if counts else zero
        total += part
    return total

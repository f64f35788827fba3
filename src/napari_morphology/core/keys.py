"""Gray values as unsigned integers in the same order, or in the opposite one.

A kernel that only compares values then serves every dtype of a width, and both polarities.
"""

import numpy as np
from numpy.typing import NDArray


def to_keys(frame: NDArray, dark: bool = False) -> NDArray:
    """Keys that rise with the values, or fall if `dark`. They may be a view of the frame.

    NaN gets 0, which no other float does.
    """
    unsigned, top_bit = _unsigned(frame.dtype)
    if frame.dtype.kind == "f":
        # The sum turns -0.0 into 0.0.
        bits = (0 - frame if dark else frame + 0).view(unsigned)
        bits ^= _sign_fill(bits) | top_bit
        np.copyto(bits, 0, where=np.isnan(frame))
        return bits
    flip = _flip(frame.dtype, dark)
    return frame.view(unsigned) ^ flip if flip else frame.view(unsigned)


def from_keys(keys: NDArray, dtype: np.dtype, dark: bool = False) -> NDArray:
    """The values of the keys, in a new contiguous array."""
    if dtype.kind != "f":
        return (keys ^ _flip(dtype, dark)).view(dtype)
    values = (keys ^ (_sign_fill(~keys) | _unsigned(dtype)[1])).view(dtype)
    return np.subtract(0, values, out=values) if dark else values


def lowest_key(keys: NDArray, dtype: np.dtype) -> np.unsignedinteger:
    """The least key that is not NaN's, for an image of this dtype; 0 if there is none."""
    if dtype.kind != "f":
        return keys.min()
    # NaN's key wraps around to the top.
    return ((keys - 1).min(keepdims=True) + 1).ravel()[0]


def _unsigned(dtype: np.dtype) -> tuple[np.dtype, np.unsignedinteger]:
    unsigned = np.dtype(f"u{dtype.itemsize}")
    return unsigned, unsigned.type(1 << (8 * dtype.itemsize - 1))


def _flip(dtype: np.dtype, dark: bool) -> np.unsignedinteger:
    unsigned, top_bit = _unsigned(dtype)
    flip = top_bit if dtype.kind == "i" else unsigned.type(0)
    return ~flip if dark else flip


def _sign_fill(bits: NDArray) -> NDArray:
    """All ones where the top bit is set, and 0 elsewhere."""
    return (bits.view(f"i{bits.itemsize}") >> (8 * bits.itemsize - 1)).view(bits.dtype)

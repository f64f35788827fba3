"""What a frame is measured against, and its gray values as heights over that."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import read_only, value_range
from napari_morphology.kernels.sums import sum_beyond

_EVERYWHERE = read_only(np.zeros(0, np.uint8))
# Sums of 32-bit values over this many pixels fit into 64 bits.
_SUM_LENGTH = 2**31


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


def heights(level: NDArray, ground: Ground) -> NDArray:
    """How far each pixel lies beyond the floor, as unsigned integers or float64; 0 if missing."""
    clipped = (np.minimum if ground.dark else np.maximum)(level, ground.floor)
    if level.dtype.kind == "f":
        clipped = clipped.astype(np.float64, copy=False)
    high, low = (ground.floor, clipped) if ground.dark else (clipped, ground.floor)
    # Signed integers may wrap around here, which is right once they are read as unsigned.
    out = np.subtract(high, low, out=clipped)
    if ground.valid is not None:
        np.copyto(out, 0, where=ground.valid == 0)
    return out if out.dtype.kind == "f" else out.view(f"u{out.itemsize}")


def walled(frame: NDArray, ground: Ground) -> NDArray:
    """The frame with its missing pixels on the floor, where they connect nothing."""
    if ground.valid is None:
        return frame
    return read_only(np.where(ground.valid, frame, ground.floor))

"""What lies outside the image."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import read_only
from napari_morphology.core.checks import require_memory

Border = Literal["ignore", "constant", "reflect", "mirror", "nearest", "wrap"]

# The names are SciPy's, which NumPy uses differently.
_NUMPY_MODES: dict[str, Any] = {
    "reflect": "symmetric",
    "mirror": "reflect",
    "nearest": "edge",
    "wrap": "wrap",
}


def extend(frame: NDArray, reach: Sequence[int], border: Border, cval: Any) -> NDArray:
    """The frame with `reach` more pixels on both sides of each leading axis."""
    margins = [(margin, margin) for margin in reach] + [(0, 0)] * (frame.ndim - len(reach))
    size = math.prod(n + 2 * margin for n, (margin, _) in zip(frame.shape, margins, strict=True))
    require_memory(3 * size * frame.itemsize, "Extending the border", 'Use border="ignore".')
    if border == "constant":
        return np.pad(frame, margins, constant_values=np.array(cval, frame.dtype))
    return np.pad(frame, margins, _NUMPY_MODES[border])


def crop(frame: NDArray, reach: Sequence[int]) -> NDArray:
    """A view without the pixels that `extend` adds."""
    return frame[tuple(slice(m, n - m) for m, n in zip(reach, frame.shape, strict=False))]


def with_border(
    function: Callable[[NDArray], NDArray],
    frame: NDArray,
    reach: Sequence[int],
    border: Border,
    cval: Any,
) -> NDArray:
    """Run a function that ignores the outside on a frame that is extended once, and crop."""
    if border == "ignore":
        return function(frame)
    extended = read_only(extend(frame, reach, border, cval))
    return np.ascontiguousarray(crop(function(extended), reach))

"""The gray value of white."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_pixel_value, value_range
from napari_morphology.core.parameters import Setting

WhiteLevel = Annotated[float | None, Setting("White level", minimum=0, advanced=True)]


def white_level_of(array: NDArray, max_value: float | None) -> float:
    """`max_value` if the array's dtype holds it, or the array's own white level."""
    if max_value is not None:
        if max_value <= 0:
            raise ValueError(f"max_value must be positive, not {max_value}.")
        return as_pixel_value("max_value", max_value, array.dtype).item()
    if array.dtype.kind == "f":
        return float(np.max(array, where=np.isfinite(array), initial=1))
    if array.dtype.kind == "b" or array.dtype == np.uint8:
        return int(value_range(array.dtype)[1])
    return 2 ** int(array.max(initial=1)).bit_length() - 1

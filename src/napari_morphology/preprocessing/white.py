"""The gray value of white."""

from typing import Annotated

from numpy.typing import NDArray

from napari_morphology.color.pixels import white_level
from napari_morphology.core.arrays import as_pixel_value
from napari_morphology.core.options import Option
from napari_morphology.core.parameters import Setting

WhiteLevel = Annotated[
    float | None,
    Setting("White level", minimum=0, advanced=True),
    Option(None, "float, optional", "The gray value of white."),
]


def white_level_of(array: NDArray, max_value: float | None) -> float:
    """`max_value` if the array's dtype holds it, or the array's own white level."""
    if max_value is not None:
        if max_value <= 0:
            raise ValueError(f"max_value must be positive, not {max_value}.")
        return as_pixel_value("max_value", max_value, array.dtype).item()
    return white_level(array)

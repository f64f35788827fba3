"""Parameters that several operators share, and their checks."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import require_same_shape
from napari_morphology.core.element import (
    Element,
    ElementLike,
    as_element,
    require_flat,
    require_origin,
)
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.parameters import ElementSetting, Setting
from napari_morphology.core.shapes import box

SmallSquare = Annotated[ElementLike, ElementSetting("square", 1)]
OptionalSquare = Annotated[ElementLike | None, ElementSetting("square", 1)]
Iterations = Annotated[int | None, Setting(minimum=1, maximum=1_000_000)]


def as_neighborhood(element: ElementLike) -> Element:
    """The element, if it is flat and contains its origin."""
    return require_origin(require_flat(as_element(element)))


def neighborhood_or_box(
    element: ElementLike | None, array: NDArray, options: FrameOptions
) -> Element:
    """As `as_neighborhood`, but by default three pixels along each of the array's spatial axes."""
    return (
        box((3,) * space_of(array, options).ndim) if element is None else as_neighborhood(element)
    )


def for_each_channel(
    array: NDArray, name: str, image: NDArray, channel_axis: int | None
) -> NDArray:
    """A view with the image's shape of an array that has that shape, or lacks only the channels."""
    if channel_axis is not None and array.shape == tuple(np.delete(image.shape, channel_axis)):
        return np.broadcast_to(np.expand_dims(array, channel_axis), image.shape)
    require_same_shape(**{"image": image, name: array})
    return array

"""The driver of every operator that is a sequence of erosions and dilations."""

from collections.abc import Callable, Sequence

from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_array, as_pixel_value
from napari_morphology.core.borders import with_border
from napari_morphology.core.element import Element
from napari_morphology.core.frames import map_frames
from napari_morphology.core.options import BorderOptions, space_of
from napari_morphology.core.progress import steps

# `erode` or `dilate`, and the element to do it with.
Stage = tuple[Callable[[NDArray, Element], NDArray], Element]


def run_sequence(image: ArrayLike, stages: Sequence[Stage], options: BorderOptions) -> NDArray:
    """Apply the stages in turn to each frame, which is extended once by their whole reach."""
    array = as_array(image)
    elements = [element for _, element in stages]
    if any(element.heights is not None for element in elements):
        raise ValueError("element has heights, but this operator needs a flat element.")
    space = space_of(array, options, elements[0].ndim)
    border = options["border"]
    cval = as_pixel_value("cval", options["cval"], array.dtype) if border == "constant" else 0
    reach = [sum(far) for far in zip(*(element.reach for element in elements), strict=True)]

    def run(frame: NDArray) -> NDArray:
        for stage, element in steps(stages):
            frame = stage(frame, element)
        return frame

    return map_frames(
        lambda frame: with_border(run, frame, reach, border, cval), array, space=space
    )

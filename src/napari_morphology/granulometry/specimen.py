"""An image made ready for sieving: its ordering, mask, floor and frames."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.driver import is_ordered, value_map
from napari_morphology.color.options import OrderingOptions
from napari_morphology.core.arrays import (
    as_array,
    as_pixel_value,
    for_kernel,
    foreground_of,
    is_mask,
    read_only,
    require_same_shape,
    value_range,
    working_dtype,
)
from napari_morphology.core.checks import require_memory
from napari_morphology.core.frames import FRAMES_PER_THREAD
from napari_morphology.core.options import Option, SpacingOptions
from napari_morphology.core.parameters import Kind, Setting
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.propagation import grow_within
from napari_morphology.core.space import Space, as_connectivity
from napari_morphology.core.threads import get_threads, parallel_map
from napari_morphology.granulometry.ground import Ground
from napari_morphology.operators.holes import border_pixels

Result = TypeVar("Result")
Index = tuple[int, ...]

EMPTY_MASK = "mask is empty, so there is nothing to measure."
NO_OBJECTS_TO_CUT = (
    "cut_objects needs a mask, but image is a gray image, which has no objects. "
    "Threshold it first, or give its labels to object_spectra."
)


class CutOptions(SpacingOptions, total=False):
    cut_objects: Annotated[
        Literal["keep", "exclude", "exclude-sides"],
        Setting(label="Objects cut by the frame", advanced=True),
        Option(
            "keep",
            "str",
            'For a mask or labels, "exclude" leaves out the objects that touch the frame. In 3D, '
            '"exclude-sides" keeps those that touch only the first or the last plane.',
        ),
    ]


class SieveOptions(CutOptions, OrderingOptions, total=False):
    mask: Annotated[
        ArrayLike | None,
        Kind.MASK,
        Setting(label="Only inside", advanced=True),
        Option(None, "array, optional", "Where to measure. Pixels outside it count as missing."),
    ]
    floor: Annotated[
        float | None,
        Setting(advanced=True),
        Option(
            None,
            "float, optional",
            "The gray value at which sieving ends: by default the image's minimum, or its maximum "
            "for dark structures; for a mask, its background. Given for both polarities, it "
            "parts the bright from the dark.",
        ),
    ]


def extremes_within(image: NDArray, valid: NDArray | None) -> tuple[Any, Any]:
    """The lowest and the highest value that counts. If none does, the first is the greater."""
    where, (bottom, top) = True if valid is None else valid, value_range(image.dtype)
    return (
        np.fmin.reduce(image, axis=None, where=where, initial=top),
        np.fmax.reduce(image, axis=None, where=where, initial=bottom),
    )


def default_floors(lowest: Any, highest: Any) -> tuple[Any, Any]:
    """The bright and the dark floor of an image with these extremes, if it can be summed."""
    if isinstance(lowest, np.bool_):
        return False, True  # Also where an object fills all that is measured.
    if not lowest <= highest:
        return 0, 0
    if not max(abs(float(lowest)), abs(float(highest))) <= 1e150:
        raise ValueError(
            "image has infinite values, or values beyond 1e150, which cannot be summed; "
            "set them to NaN."
        )
    return lowest, highest


class Specimen:
    """The frames of an image, each with its ground. With an ordering, those of its value map.

    Attributes
    ----------
    frame_axes, counts : tuple of int
        The axes that are not space, and their lengths.
    """

    def __init__(
        self, image: NDArray, space: Space, options: Mapping[str, Any], framed: bool = False
    ) -> None:
        if options.get("unit") not in (None, "", "pixels") and options.get("spacing") is None:
            raise ValueError(
                f"unit is {options['unit']!r}, but without spacing all sizes are in pixels. "
                "Give the pixel size as spacing."
            )
        self.space, self._options, self._framed = space, options, framed
        self.ordered = is_ordered(options)
        self.image = value_map(image, space, options, "a spectrum") if self.ordered else image
        self.frame_axes = tuple(axis for axis in range(image.ndim) if axis not in space.axes)
        self.counts = tuple(self.image.shape[axis] for axis in self.frame_axes)
        self._valid = self._mask(options.get("mask"))
        self._cut = options.get("cut_objects", "keep")
        if self._cut != "keep" and not is_mask(self.image):
            raise ValueError(NO_OBJECTS_TO_CUT)
        lowest, highest = extremes_within(self.image, self._valid)
        if self._valid is not None and lowest == highest and is_mask(self.image):
            # An object that fills the region stands on the background outside it.
            lowest, highest = extremes_within(self.image, None)
        self._floors = default_floors(lowest, highest)

    def ground(self, dark: bool) -> Ground:
        """What all frames are measured against, apart from their missing pixels."""
        floor = self._floors[dark]
        if self._options.get("floor") is not None:
            floor = as_pixel_value("floor", self._options["floor"], self.image.dtype)
        return Ground(working_dtype(self.image.dtype).type(floor), dark, self._framed)

    def each(
        self, function: Callable[[Index, NDArray, Ground], Result], dark: bool, extra_bytes: int = 0
    ) -> list[Result]:
        """Call `function(index, frame, ground)` on every frame, perhaps on several threads.

        Missing pixels are hidden. The function needs so many more bytes per pixel than a sieve.
        """
        indices = list(np.ndindex(self.counts)) if self.image.size else []
        together = len(indices) >= FRAMES_PER_THREAD * get_threads()
        pixels = math.prod(self.space.frame_shape(self.image.shape))
        each = pixels * (4 * working_dtype(self.image.dtype).itemsize + extra_bytes)
        require_memory(each * (get_threads() if together else 1), "This spectrum")
        shared = self.ground(dark)

        def run(index: Index) -> Result:
            frame, ground = for_kernel(self.frames_of(self.image)[index]), shared
            if self._valid is not None:
                valid = for_kernel(self.frames_of(self._valid)[index])
                ground = Ground(shared.floor, dark, self._framed, valid)
            if self._cut != "keep":
                with portion(0, 0):
                    frame = self._without_cut_objects(frame, ground)
            return function(index, *ground.hide_missing(frame))

        return parallel_map(run, indices) if together else [run(i) for i in steps(indices)]

    def frames_of(self, array: NDArray) -> NDArray:
        """A view of an array of the image's shape, which gives a frame for its index."""
        return array.transpose(*self.frame_axes, *self.space.axes)

    def spread(self, array: NDArray, name: str) -> NDArray:
        """A view in the image's shape of an array that may serve all channels, or all frames."""
        shape, channels = self.image.shape, self.space.channel_axis
        for lacking in ([] if channels is None else [channels], self.frame_axes):
            if array.shape == tuple(n for axis, n in enumerate(shape) if axis not in lacking):
                return np.broadcast_to(np.expand_dims(array, tuple(lacking)), shape)
        # In a viewer, one channel of a stack keeps its axis, with a length of 1.
        if array.shape == tuple(1 if axis == channels else n for axis, n in enumerate(shape)):
            return np.broadcast_to(array, shape)
        require_same_shape(image=self.image, **{name: array})
        return array

    def like_input(self, result: NDArray) -> NDArray:
        """A result without the one channel that a value map has."""
        axis = self.space.channel_axis
        if not self.ordered or axis is None:
            return result
        return result.squeeze(axis - self.image.ndim)

    def _mask(self, mask: ArrayLike | None) -> NDArray | None:
        if mask is None:
            return None
        array = as_array(mask, "mask")
        valid = foreground_of(array)
        if not valid.any():
            raise ValueError(EMPTY_MASK)
        return self.spread(valid, "mask")

    def _without_cut_objects(self, frame: NDArray, ground: Ground) -> NDArray:
        objects = frame < ground.floor if ground.dark else frame > ground.floor
        connectivity = as_connectivity(self._options.get("connectivity"), frame.ndim)
        cut = grow_within(frame_edge(frame, self._cut), objects, connectivity)
        return read_only(np.where(cut, ground.floor, frame))


def frame_edge(frame: NDArray, cut_objects: str) -> NDArray:
    """The pixels at which an object counts as cut."""
    return border_pixels(frame, frame.ndim, end_planes=cut_objects == "exclude")

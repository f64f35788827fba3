"""The driver of the spectra: polarities, the floor, the mask, frames, and their pooling."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.driver import is_ordered, value_map
from napari_morphology.color.names import as_ordering
from napari_morphology.color.options import OrderingOptions
from napari_morphology.core.arrays import (
    as_array,
    as_pixel_value,
    require_same_shape,
    value_range,
    working_dtype,
)
from napari_morphology.core.checks import require_memory
from napari_morphology.core.frames import iterate_frames
from napari_morphology.core.options import Option, SpacingOptions
from napari_morphology.core.parameters import Kind, Setting
from napari_morphology.core.progress import steps
from napari_morphology.core.space import Space
from napari_morphology.granulometry.sieve import Ground
from napari_morphology.granulometry.spectrum import Spectrum

Polarity = Annotated[Literal["bright", "dark", "both"], Setting(label="Structures")]
# Sieved to the end, a gray image's spectrum describes its background, so widgets stop earlier.
DEFAULT_MAX_SIZE = 25
MaxSize = Annotated[
    int | None, Setting("Largest radius", minimum=0, initial=DEFAULT_MAX_SIZE, unit="bins")
]

# From a frame and its ground: the volume that is left at sizes 0, 1, 2, …. The last one holds on.
Curve = Callable[[NDArray, Ground], Sequence[int | float]]


class SpectrumOptions(SpacingOptions, OrderingOptions, total=False):
    unit: Annotated[
        str | None, Option(None, "str, optional", 'The unit of `spacing`, such as "µm".')
    ]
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
            "for dark structures.",
        ),
    ]


def measure_spectrum(
    image: NDArray,
    space: Space,
    curve: Curve,
    width: Callable[[int], float],
    *,
    polarity: str,
    max_size: int | None,
    framed: bool,
    options: SpectrumOptions,
    kind: str,
    settings: Mapping[str, Any],
) -> Spectrum:
    """Add up the curves of all frames, and turn them into a spectrum.

    With an ordering, the frames are those of its value map.
    """
    if is_ordered(options):
        image = value_map(image, space, options, "a spectrum")
        ordering = as_ordering(options["ordering"]).to_dict()
        ordering.pop("census", None)
        settings = {**settings, "ordering": ordering, "max_value": options["max_value"]}
    masks = _masks(image, space, options["mask"])
    frame_size = int(np.prod(space.frame_shape(image.shape)))
    require_memory(4 * frame_size * working_dtype(image.dtype).itemsize, "This spectrum")
    extremes = _extremes(image, masks, space)
    halves: dict[bool, tuple[list[Any], Any]] = {}
    for dark in steps({"bright": [False], "dark": [True], "both": [False, True]}[polarity]):
        floor = extremes[dark]
        if options["floor"] is not None:
            floor = as_pixel_value("floor", options["floor"], image.dtype)
        floor = working_dtype(image.dtype).type(floor)
        curves = [
            curve(*Ground(floor, dark, framed, *valid).hide_missing(frame))
            for frame, *valid in iterate_frames(image, *masks, space=space)
        ]
        halves[dark] = _bins(_pooled(curves), max_size)
    (bright, bright_remainder), (dark_values, dark_remainder) = (
        halves.get(dark, ([], 0)) for dark in (False, True)
    )
    bins = np.arange(-len(dark_values), len(bright))
    calibrated = options["spacing"] is not None
    return Spectrum(
        bins=bins,
        sizes=np.array([width(size) for size in np.where(bins < 0, -bins - 1, bins).tolist()]),
        values=_exact_array(dark_values[::-1] + bright, image.dtype),
        bright_remainder=bright_remainder,
        dark_remainder=dark_remainder,
        unit=options["unit"] or ("units" if calibrated else "pixels"),
        kind=kind,
        settings={
            **settings,
            "polarity": polarity,
            "max_size": max_size,
            "floor": options["floor"],
            "spacing": list(space.spacing) if calibrated else None,
        },
    )


def _masks(image: NDArray, space: Space, mask: ArrayLike | None) -> list[NDArray]:
    """No array or one, which is true where pixels count. One frame's mask serves all frames."""
    if mask is None:
        return []
    array = as_array(mask, "mask")
    valid = (array != 0) & (array == array)
    if not valid.any():
        raise ValueError("mask is empty, so there is nothing to measure.")
    if valid.shape == tuple(n for axis, n in enumerate(image.shape) if axis != space.channel_axis):
        return [valid]
    if valid.shape == tuple(image.shape[axis] for axis in sorted(space.axes)):
        others = [axis for axis in range(image.ndim) if axis not in space.axes]
        valid = np.broadcast_to(np.expand_dims(valid, others), image.shape)
    require_same_shape(image=image, mask=valid)
    return [valid]


def _extremes(image: NDArray, masks: list[NDArray], space: Space) -> tuple[Any, Any]:
    """The lowest and highest value that counts; in the wrong order if none does."""
    where: Any = True
    if masks:
        where = masks[0]
        if where.ndim < image.ndim and space.channel_axis is not None:
            where = np.expand_dims(where, space.channel_axis)
    bottom, top = value_range(image.dtype)
    lowest = np.fmin.reduce(image, axis=None, where=where, initial=top)
    highest = np.fmax.reduce(image, axis=None, where=where, initial=bottom)
    if lowest <= highest and not np.isfinite([lowest, highest]).all():
        raise ValueError("image has infinite values, which cannot be summed; set them to NaN.")
    return lowest, highest


def _pooled(curves: Sequence[Sequence[Any]]) -> list[Any]:
    length = max(map(len, curves), default=0)
    return [sum(curve[min(size, len(curve) - 1)] for curve in curves) for size in range(length)]


def _bins(curve: list[Any], max_size: int | None) -> tuple[list[Any], Any]:
    """What each size loses, and what is left in the end."""
    values = [finer - coarser for finer, coarser in itertools.pairwise(curve)] or [0]
    remainder = curve[-1] if curve else 0
    stopped_early = max_size is not None and len(values) > max_size and remainder > 0
    while not stopped_early and len(values) > 1 and values[-1] == 0:
        values.pop()
    return values, remainder


def _exact_array(values: Iterable[Any], dtype: np.dtype) -> NDArray:
    values = list(values)
    if dtype.kind == "f":
        return np.array(values, np.float64)
    return np.array(values, np.int64 if sum(values) < 2**63 else object)

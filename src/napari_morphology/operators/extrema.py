"""Regional extrema, those that stand out by a given height, and imposed minima."""

import math
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_array, foreground_of, value_range
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.frames import map_frames
from napari_morphology.core.keys import lowest_key, to_keys
from napari_morphology.core.options import ConnectivityOptions, space_of
from napari_morphology.core.parameters import Gray, Kind, Setting
from napari_morphology.core.points import as_markers
from napari_morphology.core.progress import portion
from napari_morphology.core.propagation import grow_within, reconstruct, reconstruct_keys
from napari_morphology.core.space import as_connectivity
from napari_morphology.operators.arguments import for_each_channel

Height = Annotated[float, Setting(label="Height", minimum=0, initial=20, unit="gray")]


def find_peaks(
    frame: NDArray, h: float, connectivity: int, dark: bool = False, extended: bool = False
) -> NDArray[np.bool_]:
    """The maxima of one frame (minima, if `dark`) that stand out by at least `h`."""
    keys, lowered, tall = lowered_peaks(frame, h, dark)
    if not tall.any():
        return tall
    with portion(0, 0.8):
        cut = reconstruct_keys(lowered, keys, connectivity)
    peaks = (cut == lowered) & tall
    with portion(0.8, 1):
        return grow_within(peaks, keys > cut, connectivity) if extended else peaks


def lowered_peaks(
    frame: NDArray, h: float, dark: bool, ground: NDArray | None = None
) -> tuple[NDArray, NDArray, NDArray]:
    """A frame's keys, those lowered by `h`, and where it lies at least `h` above its ground.

    `ground` holds the lowest value (the highest, if `dark`), if the frame is only a part.
    """
    in_floats = frame.dtype.kind == "f" and h > 0
    if in_floats:
        frame = frame.astype(np.float64)
    keys = to_keys(frame, dark)
    all_keys = keys if ground is None else to_keys(ground.astype(frame.dtype), dark)
    lowest = lowest_key(all_keys, frame.dtype)
    if in_floats:
        with np.errstate(over="ignore"):
            shifted = to_keys(frame + h if dark else frame - h, dark)
        # Rounding may swallow h, and infinity always does.
        lowered = np.minimum(shifted, np.maximum(keys, 1) - 1)
        return keys, lowered, (lowered >= lowest) & (keys > 0)
    drop = max(math.ceil(h), 1)
    held = min(drop, np.iinfo(keys.dtype).max)
    return keys, np.maximum(keys, held) - held, keys >= int(lowest) + drop


def _extrema(
    image: Gray, h: float, dark: bool, extended: bool, options: ConnectivityOptions
) -> NDArray:
    array = as_array(image)
    space = space_of(array, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)
    return map_frames(
        lambda frame: find_peaks(frame, h, connectivity, dark, extended),
        array,
        space=space,
        dtype=bool,
        copies=18 if array.dtype.kind == "f" else 9,
    )


@operation(
    "Regional maxima",
    Family.SEGMENTATION,
    reach=whole_frame,
    gives=Kind.MASK,
    keywords=["local maxima", "peaks"],
)
def regional_maxima(image: Gray, **options: Unpack[ConnectivityOptions]) -> NDArray:
    """Mark every peak: each pixel or flat patch that is brighter than all its neighbors.

    A constant image has none. On a noisy image, `h_maxima` finds the peaks that matter.

    Parameters
    ----------
    image : array
        A gray image.

    Returns
    -------
    array of bool
        True on the maxima.
    """
    return _extrema(image, 0, False, False, options)


@operation(
    "Regional minima",
    Family.SEGMENTATION,
    reach=whole_frame,
    gives=Kind.MASK,
    keywords=["local minima", "pits"],
)
def regional_minima(image: Gray, **options: Unpack[ConnectivityOptions]) -> NDArray:
    """Mark every pit: each pixel or flat patch that is darker than all its neighbors.

    A constant image has none. On a noisy image, `h_minima` finds the pits that matter.

    Parameters
    ----------
    image : array
        A gray image.

    Returns
    -------
    array of bool
        True on the minima.
    """
    return _extrema(image, 0, True, False, options)


@operation(
    "h-maxima",
    Family.SEGMENTATION,
    reach=whole_frame,
    gives=Kind.MASK,
    keywords=["find maxima", "prominence", "extended maxima", "spots", "dynamics"],
)
def h_maxima(
    image: Gray, h: Height, *, extended: bool = False, **options: Unpack[ConnectivityOptions]
) -> NDArray:
    """Mark the peaks that stand out from their surroundings by at least a given height.

    A regional maximum counts if every path to a higher pixel first descends by `h` or more. The
    highest counts if it is `h` or more above the image's minimum.

    Parameters
    ----------
    image : array
        A gray image.
    h : float
        In gray values. Choose it above the noise.
    extended : bool
        Mark each peak's whole cap, which is less than `h` below it. Twin peaks then give one spot.

    Returns
    -------
    array of bool
        True on the maxima.
    """
    return _extrema(image, h, False, extended, options)


@operation(
    "h-minima",
    Family.SEGMENTATION,
    reach=whole_frame,
    gives=Kind.MASK,
    keywords=["find minima", "extended minima", "basins", "dynamics"],
)
def h_minima(
    image: Gray, h: Height, *, extended: bool = False, **options: Unpack[ConnectivityOptions]
) -> NDArray:
    """Mark the pits that lie below their surroundings by at least a given depth.

    The dual of `h_maxima`.

    Parameters
    ----------
    image : array
        A gray image.
    h : float
        In gray values. Choose it above the noise.
    extended : bool
        Mark each pit's whole floor, which is less than `h` above it. Twin pits then give one spot.

    Returns
    -------
    array of bool
        True on the minima.
    """
    return _extrema(image, h, True, extended, options)


@operation(
    "Impose minima",
    Family.SEGMENTATION,
    reach=whole_frame,
    keywords=["minima imposition", "swamping", "markers"],
)
def impose_minima(
    image: Gray,
    markers: Annotated[ArrayLike, Kind.LABELS | Kind.MASK | Kind.POINTS],
    **options: Unpack[ConnectivityOptions],
) -> NDArray:
    """Make the markers the only pits of the image, by filling all the others.

    The markers sink to one step below the frame's minimum, and the image is reconstructed by
    erosion from them. If the dtype has no such value, the pixels at its lowest rise by one step.

    Parameters
    ----------
    image : array
        A gray image, often a gradient.
    markers : array
        Nonzero where a minimum is wanted; or points, as rows of pixel coordinates.

    Returns
    -------
    array
        Of the image's shape and dtype. A frame without markers is filled to its maximum.
    """
    array = as_array(image)
    space = space_of(array, options)
    marks = as_markers(markers, array.shape, space.channel_axis)
    marks = for_each_channel(foreground_of(marks), "markers", array, space.channel_axis)
    connectivity = as_connectivity(options["connectivity"], space.ndim)

    def run(frame: NDArray, marked: NDArray) -> NDArray:
        bottom, above = _lowest_pair(np.fmin.reduce(frame, axis=None).astype(array.dtype))
        relief = np.maximum(frame, above)
        start = np.full_like(relief, np.fmax.reduce(relief, axis=None))
        where = (marked != 0) & (relief == relief)
        relief[where] = start[where] = bottom
        return reconstruct(start, relief, connectivity, dark=True)

    return map_frames(run, array, marks, space=space, copies=9)


def _lowest_pair(minimum: Any) -> tuple[Any, Any]:
    """Two adjacent values of a scalar's type: the one below it and itself, if there is room."""
    lowest, highest = value_range(minimum.dtype)
    if minimum.dtype.kind == "b":
        return lowest, highest
    if minimum.dtype.kind != "f":
        return (minimum, minimum + 1) if minimum == lowest else (minimum - 1, minimum)
    with np.errstate(over="ignore", under="ignore"):
        if minimum == lowest:
            return minimum, np.nextafter(minimum, highest)
        return np.nextafter(minimum, lowest), minimum

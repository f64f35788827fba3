"""Openings and closings that keep long, thin structures: by paths and by straight lines."""

import math
from collections.abc import Sequence
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.driver import map_ordered
from napari_morphology.color.options import OrderingOptions
from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation, physical_reach, whole_frame
from napari_morphology.core.options import SpacingOptions, space_of
from napari_morphology.core.parameters import Image, Setting
from napari_morphology.core.paths import open_by_paths
from napari_morphology.core.progress import report, steps
from napari_morphology.core.shapes import element_at, line_offsets
from napari_morphology.core.space import pixels_needed
from napari_morphology.operators.sequence import apply_stages, closing_stages, opening_stages

Length = Annotated[float, Setting(minimum=0, initial=lambda pixel: 20 * pixel, unit="length")]
Orientations = Annotated[int, Setting(minimum=1, maximum=1000)]


class _FilamentOptions(SpacingOptions, OrderingOptions, total=False):
    pass


def _by_paths(image: Image, length: float, dark: bool, options: SpacingOptions) -> NDArray:
    array = as_array(image)
    space = space_of(array, options)
    return map_ordered(
        lambda frame: open_by_paths(frame, length, space.spacing, dark),
        array,
        space=space,
        options=options,
        copies=8,
    )


@operation(
    "Path opening",
    Family.ATTRIBUTES,
    reach=whole_frame,
    keywords=["filaments", "fibers", "vessels", "neurites", "curved lines"],
)
def path_opening(image: Image, length: Length, **options: Unpack[_FilamentOptions]) -> NDArray:
    """Keep the bright filaments of at least a given length, straight or gently curved.

    Each pixel takes the highest minimum along any path of that length through it, or the frame's
    minimum if there is no path. A path lies inside the image, and each of its steps is to a
    neighbor that adjoins one main direction: one of 4 in 2D, or of 13 in 3D. The time grows in
    proportion to the length.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    length : float
        The shortest filament to keep, in pixels or by `spacing`. A diagonal step counts as one
        pixel, along the finest of the main direction's axes.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _by_paths(image, length, False, options)


@operation(
    "Path closing", Family.ATTRIBUTES, reach=whole_frame, keywords=["dark filaments", "cracks"]
)
def path_closing(image: Image, length: Length, **options: Unpack[_FilamentOptions]) -> NDArray:
    """Keep the dark filaments of at least a given length, and fill the shorter dark details.

    The dual of `path_opening`.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    length : float
        The shortest dark filament to keep, in pixels or by `spacing`.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _by_paths(image, length, True, options)


def _directions(count: int, ndim: int) -> NDArray:
    """Unit vectors spread evenly over a half circle or half sphere, one row each."""
    if ndim == 1:
        return np.ones((1, 1))
    angles = np.pi * np.arange(count) / count
    if ndim == 2:
        return np.column_stack([-np.sin(angles), np.cos(angles)])
    # Rings of latitude, as far apart as the directions in them. The first is the 2D set.
    rings = [np.column_stack([np.zeros(count), _directions(count, 2)])]
    tiers = count // 2
    for tier in range(1, tiers + 1):
        latitude = np.pi / 2 * tier / tiers
        around = max(1, round(2 * count * math.cos(latitude)))
        turn = 2 * np.pi * np.arange(around) / around
        flat = math.cos(latitude) * np.column_stack([-np.sin(turn), np.cos(turn)])
        rings.append(np.column_stack([np.full(around, math.sin(latitude)), flat]))
    return np.concatenate(rings)


def _lines(
    length: float, orientations: int, spacing: Sequence[float], shape: Sequence[int]
) -> list[NDArray]:
    """The distinct digital lines of a physical length, each as its offsets."""
    lines = {}
    for direction in _directions(orientations, len(shape)):
        report()
        step = direction / spacing
        leading = int(np.argmax(np.abs(step).round(12)))
        count = pixels_needed(length, 1 / abs(step[leading]))
        # A line of twice the frame's extent reaches past it from every pixel.
        count = max(1, min(count, 2 * shape[leading] + 1))
        offsets = line_offsets(count, step / step[leading])
        lines[offsets.tobytes()] = offsets
    return list(lines.values())


def _by_lines(
    image: Image, length: float, orientations: int, dark: bool, options: SpacingOptions
) -> NDArray:
    array = as_array(image)
    space = space_of(array, options)
    lines = _lines(length, orientations, space.spacing, space.frame_shape(array.shape))
    stages, combine = (closing_stages, np.minimum) if dark else (opening_stages, np.maximum)

    def run(frame: NDArray) -> NDArray:
        results = (apply_stages(frame, stages(element_at(line))) for line in steps(lines))
        out = next(results)
        for result in results:
            combine(out, result, out=out)
        return out

    return map_ordered(run, array, space=space, options=options, copies=4)


@operation(
    "Directional opening",
    Family.ATTRIBUTES,
    reach=physical_reach("length"),
    keywords=["straight fibers", "rods", "supremum of line openings", "directional filtering"],
)
def directional_opening(
    image: Image,
    length: Length,
    *,
    orientations: Orientations = 12,
    **options: Unpack[_FilamentOptions],
) -> NDArray:
    """Keep the bright structures in which a straight line of a given length fits, at any angle.

    The supremum of the openings by lines. As in `opening`, a line may run out of the image.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    length : float
        In pixels or by `spacing`. It is the same at every angle, so a diagonal has fewer pixels.
    orientations : int
        The number of angles in half a turn; long, thin structures need more. In 3D the directions
        lie as far apart, so their number grows with the square of this: 12 gives 92.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _by_lines(image, length, orientations, False, options)


@operation(
    "Directional closing",
    Family.ATTRIBUTES,
    reach=physical_reach("length"),
    keywords=["straight cracks", "infimum of line closings", "directional filtering"],
)
def directional_closing(
    image: Image,
    length: Length,
    *,
    orientations: Orientations = 12,
    **options: Unpack[_FilamentOptions],
) -> NDArray:
    """Keep the dark structures in which a straight line of a given length fits, and fill the rest.

    The infimum of the closings by lines, and the dual of `directional_opening`.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    length : float
        In pixels or by `spacing`. It is the same at every angle, so a diagonal has fewer pixels.
    orientations : int
        The number of angles in half a turn; long, thin structures need more.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    return _by_lines(image, length, orientations, True, options)

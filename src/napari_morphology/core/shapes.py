"""The standard elements."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.checks import real_number, require_memory, whole_number
from napari_morphology.core.element import Element, full_mask
from napari_morphology.core.space import MAX_NDIM, ROUNDING, Spacing, as_spacing

__all__ = ["ball", "box", "diamond", "disk", "line", "octagon", "paraboloid", "rolling_ball"]

MAX_RADIUS = 100_000
# The shapes that have a name, and their number of axes; a diamond may have any.
SHAPE_NDIM = {"disk": 2, "ball": 3, "square": 2, "cube": 3, "diamond": None, "octagon": 2}


def box(shape: int | Sequence[int]) -> Element:
    """A full rectangle or cuboid.

    Parameters
    ----------
    shape : tuple of int
        The length in pixels along each of 1 to 3 axes. A single number gives a 1D element.
    """
    lengths = np.atleast_1d(shape).tolist()
    if not 1 <= len(lengths) <= MAX_NDIM:
        raise ValueError(f"shape must have 1 to {MAX_NDIM} lengths, not {shape}.")
    lengths = [whole_number("shape", length, 1, 2 * MAX_RADIUS + 1) for length in lengths]
    return Element(full_mask(lengths))


def disk(radius: float, spacing: Spacing = None) -> Element:
    """The 2D offsets whose distance from the origin is at most `radius`.

    Parameters
    ----------
    radius : float
        In pixels, or in the unit of `spacing`.
    spacing : (float, float), optional
        The pixel size along each axis.
    """
    return round_element(radius, as_spacing(spacing, 2))


def ball(radius: float, spacing: Spacing = None) -> Element:
    """The 3D offsets whose distance from the origin is at most `radius`.

    Parameters
    ----------
    radius : float
        In voxels, or in the unit of `spacing`.
    spacing : (float, float, float), optional
        The voxel size along each axis.
    """
    return round_element(radius, as_spacing(spacing, 3))


def diamond(radius: float, ndim: int = 2, *, spacing: Spacing = None) -> Element:
    """The offsets whose city-block distance from the origin is at most `radius`.

    Parameters
    ----------
    radius : float
        In pixels, or in the unit of `spacing`.
    ndim : int
        The number of axes, 1 to 3.
    spacing : tuple of float, optional
        The pixel size along each axis.
    """
    sizes = as_spacing(spacing, whole_number("ndim", ndim, 1, MAX_NDIM))
    *others, last = _distances(radius, sizes)
    return Element(last <= radius * ROUNDING - sum(others))


def octagon(radius: float, *, spacing: Spacing = None) -> Element:
    """The digital octagon closest to a regular one, `2 * radius + 1` pixels wide.

    It is a sum of 3×3 squares and crosses, with a share of √2 − 1 of squares.

    Parameters
    ----------
    radius : float
        In pixels, or in the unit of `spacing`.
    spacing : (float, float), optional
        The pixel size along each axis.
    """
    sizes = as_spacing(spacing, 2)
    y, x = _distances(radius, sizes)
    count = half_widths(radius, [min(sizes)])[0]
    return Element(x <= (count + round(count * (math.sqrt(2) - 1))) * min(sizes) * ROUNDING - y)


def line(length: int, angle: float = 0) -> Element:
    """A 2D digital straight line.

    Parameters
    ----------
    length : int
        The number of pixels; a diagonal step counts as one.
    angle : float
        In degrees, counterclockwise on the screen from the horizontal.
    """
    length = whole_number("length", length, 1, 2 * MAX_RADIUS + 1)
    radians = math.radians(real_number("angle", angle) % 180)
    direction = np.array([-math.sin(radians), math.cos(radians)])
    # Stepping forward along the longer axis puts the origin of an even line where a box has it.
    direction /= direction[np.argmax(np.abs(direction).round(12)[::-1]) ^ 1]
    return element_at(line_offsets(length, direction))


def line_offsets(length: int, step: NDArray) -> NDArray:
    """The pixels nearest to so many multiples of a step, around the origin, one row each."""
    exact = np.outer(np.arange(length) - length // 2, step).round(9)
    return (np.sign(exact) * np.floor(np.abs(exact) + 0.5)).astype(np.intp)


def element_at(offsets: NDArray) -> Element:
    """The element with these offsets, whose bounding box must hold the origin."""
    corner = offsets.min(axis=0)
    shape = offsets.max(axis=0) - corner + 1
    _require_element_memory(shape.tolist())
    mask = np.zeros(shape, bool)
    mask[tuple((offsets - corner).T)] = True
    return Element(mask, origin=(-corner).tolist())


def paraboloid(radius: float, height: float, *, ndim: int = 2, spacing: Spacing = None) -> Element:
    """A non-flat disk or ball whose heights fall as the square of the distance from its center.

    Parameters
    ----------
    radius : float
        In pixels, or in the unit of `spacing`.
    height : float
        The height at the center, in gray values. It is 0 at the rim.
    ndim : int
        The number of axes, 1 to 3.
    spacing : tuple of float, optional
        The pixel size along each axis.
    """
    mask, dome = _dome(radius, as_spacing(spacing, whole_number("ndim", ndim, 1, MAX_NDIM)))
    return Element(mask, real_number("height", height, 0) * dome)


def rolling_ball(
    radius: float, height: float | None = None, *, ndim: int = 2, spacing: Spacing = None
) -> Element:
    """A non-flat disk or ball whose heights are the upper half of a sphere or an ellipsoid.

    Parameters
    ----------
    radius : float
        In pixels, or in the unit of `spacing`.
    height : float, optional
        The height at the center, in gray values; by default the radius in pixels. It is 0 at the
        rim.
    ndim : int
        The number of axes, 1 to 3.
    spacing : tuple of float, optional
        The pixel size along each axis.
    """
    sizes = as_spacing(spacing, whole_number("ndim", ndim, 1, MAX_NDIM))
    mask, dome = _dome(radius, sizes)
    height = radius / min(sizes) if height is None else real_number("height", height, 0)
    return Element(mask, height * np.sqrt(dome))


def _dome(radius: float, spacing: Sequence[float]) -> tuple[NDArray, NDArray]:
    """A round mask, and 1 − (distance / radius)² on it."""
    mask = round_element(radius, spacing).mask
    require_memory(32 * mask.size, "The element", "Use a smaller radius.")
    squared = np.asarray(sum(distance**2 for distance in _distances(radius, spacing)))
    return mask, np.maximum(1 - squared / (radius**2 or 1), 0)


def named_element(shape: str, radius: float, spacing: Sequence[float]) -> Element:
    """One of the shapes of `SHAPE_NDIM`, with as many axes as there are pixel sizes."""
    if shape in ("square", "cube") or len(spacing) == 1:
        return square_element(radius, spacing)
    if shape == "diamond":
        return diamond(radius, len(spacing), spacing=spacing)
    return (
        octagon(radius, spacing=spacing) if shape == "octagon" else round_element(radius, spacing)
    )


def round_element(radius: float, spacing: Sequence[float]) -> Element:
    """A segment, disk or ball, by the number of pixel sizes."""
    *others, last = _distances(radius, spacing)
    return Element(last**2 <= (radius * ROUNDING) ** 2 - sum(other**2 for other in others))


def square_element(radius: float, spacing: Sequence[float]) -> Element:
    """A segment, square or cube that extends `radius` from its center along each axis."""
    return Element(full_mask([2 * half + 1 for half in half_widths(radius, spacing)]))


def half_widths(radius: float, spacing: Sequence[float]) -> list[int]:
    """How many whole pixels fit into the radius along each axis."""
    radius = real_number("radius", radius, 0, MAX_RADIUS * min(spacing))
    return [int(radius * ROUNDING / size) for size in spacing]


def _distances(radius: float, spacing: Sequence[float]) -> tuple[NDArray, ...]:
    """For each axis, the distances from the center, shaped to broadcast against each other."""
    halves = half_widths(radius, spacing)
    _require_element_memory([2 * half + 1 for half in halves])
    return np.ix_(
        *(np.abs(np.arange(-h, h + 1)) * size for h, size in zip(halves, spacing, strict=True))
    )


def _require_element_memory(shape: Sequence[int]) -> None:
    require_memory(4 * math.prod(shape), "The element", "Use a smaller one.")

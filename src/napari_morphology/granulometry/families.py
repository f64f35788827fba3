"""Families of growing elements: the meshes of a sieve."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.checks import one_of
from napari_morphology.core.element import Element, ElementLike, as_element
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.parameters import ElementSetting
from napari_morphology.core.shapes import SHAPE_NDIM, half_widths, named_element
from napari_morphology.core.space import Space

ElementFamily = Annotated[str | ElementLike, ElementSetting(family=True)]
Description = str | list[list[int]]
# How far an element extends before its origin along each axis, and how far after it.
Extents = tuple[Sequence[int], Sequence[int]]


@dataclass(frozen=True)
class Meshes:
    """The elements of sizes 0, 1, 2, …. Each contains its origin and the one before it.

    `extents` gives an element's `Extents` without making it, `width` its physical width, and
    `largest` the size past which nothing changes in a frame of a given shape. Openings by `boxes`
    are nested as they are.
    """

    element: Callable[[int], Element]
    extents: Callable[[int], Extents]
    width: Callable[[int], float]
    largest: Callable[[Sequence[int]], int]
    boxes: bool

    def last(self, shape: Sequence[int], max_size: int | None) -> int:
        """The last size that a frame may have to be sieved with."""
        largest = self.largest(shape)
        return largest if max_size is None else min(largest, max_size + 1)


def resolve_family(
    image: Any, element: str | ElementLike, options: FrameOptions
) -> tuple[Space, Meshes]:
    """The space that a spectrum's arguments describe, and its elements."""
    if not isinstance(element, str):
        space = space_of(image, options, as_element(element).ndim)
        return space, meshes_of(described(element), space.spacing)
    one_of("element", element, SHAPE_NDIM)
    ndim = SHAPE_NDIM[element]
    if image.ndim == 1 and ndim == 2:
        ndim = 1
    elif ndim is None and options.get("axes") is None and np.size(options.get("spacing")) == 1:  # type: ignore[arg-type]
        ndim = min(2, image.ndim)
    space = space_of(image, options, ndim)
    return space, meshes_of(element, space.spacing)


def described(element: str | ElementLike) -> Description:
    """A family as plain values: its name, or the offsets of its element."""
    if isinstance(element, str):
        return element
    base = as_element(element)
    if base.heights is not None:
        raise ValueError("element must be flat for a spectrum, but it has heights.")
    return base.offsets.tolist()


def meshes_of(family: Description, spacing: tuple[float, ...]) -> Meshes:
    if isinstance(family, str):
        return _named(family, spacing)
    return _multiples(np.array(family), spacing)


def _named(shape: str, spacing: tuple[float, ...]) -> Meshes:
    step = min(spacing)

    def extents(size: int) -> Extents:
        halves = half_widths(size * step, spacing)
        return halves, halves

    return Meshes(
        element=lambda size: named_element(shape, size * step, spacing),
        extents=extents,
        width=lambda size: (2 * size + 1) * step,
        largest=lambda frame: math.ceil(float(np.dot(frame, spacing)) / step),
        boxes=shape in ("square", "cube"),
    )


def _multiples(offsets: NDArray, spacing: tuple[float, ...]) -> Meshes:
    if len(offsets) < 2:
        raise ValueError("element must have at least two pixels, or its multiples never grow.")
    if offsets.any(axis=1).all():
        offsets = offsets - offsets[np.abs(offsets).sum(axis=1).argmin()]
    corner, extent = offsets.min(axis=0), np.ptp(offsets, axis=0)
    mask = np.zeros(extent + 1, bool)
    mask[tuple((offsets - corner).T)] = True
    tight = Element(mask, origin=(-corner).tolist())

    def extents(size: int) -> Extents:
        return (-size * corner).tolist(), (size * (corner + extent)).tolist()

    return Meshes(
        element=lambda size: size * tight,
        extents=extents,
        width=lambda size: float(((size * extent + 1) * spacing)[extent > 0].max()),
        largest=max,
        boxes=bool(mask.all()),
    )


def sieve_reach(arguments: Mapping[str, Any], passes: int = 2) -> list[int] | None:
    """How far a sieve looks: twice its largest element. Without `max_size` there is no bound."""
    if arguments["max_size"] is None or arguments.get("cut_objects", "keep") != "keep":
        return None
    image = arguments["image"]
    space, meshes = resolve_family(image, arguments["element"], arguments)  # type: ignore[arg-type]
    last = meshes.last(space.frame_shape(image.shape), arguments["max_size"])
    return [passes * far for far in map(max, *meshes.extents(last))]

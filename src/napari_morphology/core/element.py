"""The structuring element."""

import math
from collections.abc import Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_array, foreground_of, read_only
from napari_morphology.core.checks import require_memory, whole_number
from napari_morphology.core.flat import Window, extremum
from napari_morphology.core.space import MAX_NDIM

__all__ = ["Element"]

MAX_LISTED_PIXELS = 10_000_000


def full_mask(shape: Sequence[int]) -> NDArray:
    """A read-only array that is true throughout, in one byte."""
    return np.ndarray(shape, bool, b"\1", strides=(0,) * len(shape))


class Element:
    """A structuring element: a set of offsets from an origin, with optional heights.

    Elements cannot be changed. `a + b` is the Minkowski sum, and `n * b` is `b` added to itself
    `n` times.

    Parameters
    ----------
    mask : array, 1D to 3D
        Pixels other than 0 and NaN belong to the element.
    heights : array, optional
        Of the mask's shape. An element with a height other than 0 is not flat.
    origin : tuple of int, optional
        The index of the origin in the mask, by default `shape // 2`.
    """

    # Makes `np.int64(2) * element` ours to compute, not NumPy's.
    __array_ufunc__ = None

    def __init__(
        self, mask: ArrayLike, heights: ArrayLike | None = None, origin: Sequence[int] | None = None
    ) -> None:
        array = as_array(mask, "element")
        if array.ndim > MAX_NDIM:
            raise ValueError(f"element must have 1 to {MAX_NDIM} axes, not {array.ndim}.")
        # A box is one repeated value, and takes no memory however large it is.
        repeated = array.size > 0 and not any(array.strides)
        members = foreground_of(array[(slice(1),) * array.ndim] if repeated else array)
        count = np.count_nonzero(members) * (array.size if repeated else 1)
        if count == 0:
            raise ValueError("element is empty; it needs at least one nonzero pixel.")
        self._is_box = count == array.size
        self._mask = full_mask(array.shape) if self._is_box else read_only(members)
        self._heights = self._checked_heights(heights)
        self._origin = self._checked_origin(origin)

    def _checked_heights(self, heights: ArrayLike | None) -> NDArray | None:
        if heights is None:
            return None
        array = as_array(heights, "heights")
        if array.shape != self.shape:
            raise ValueError(f"heights must have the mask's shape {self.shape}, not {array.shape}.")
        inside = np.where(self._mask, array, 0).astype(np.float64)
        if not np.isfinite(inside).all():
            raise ValueError("heights must be finite; leave a pixel out through the mask instead.")
        return read_only(inside) if inside.any() else None

    def _checked_origin(self, origin: Sequence[int] | None) -> tuple[int, ...]:
        if origin is None:
            return tuple(length // 2 for length in self.shape)
        indices = np.atleast_1d(origin).tolist()
        if len(indices) != self.ndim:
            raise ValueError(f"origin must have {self.ndim} indices, one per axis, not {origin}.")
        return tuple(
            whole_number("origin", index, 0, length - 1)
            for index, length in zip(indices, self.shape, strict=True)
        )

    @property
    def mask(self) -> NDArray[np.bool_]:
        """Which pixels belong to the element."""
        return self._mask

    @property
    def heights(self) -> NDArray | None:
        """The height of each pixel, or None for a flat element."""
        return self._heights

    @property
    def origin(self) -> tuple[int, ...]:
        """The index of the origin in the mask."""
        return self._origin

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the mask."""
        return self._mask.shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return self._mask.ndim

    @property
    def offsets(self) -> NDArray:
        """The element's pixels relative to the origin, one row each, in C order."""
        count = self._mask.size if self._is_box else np.count_nonzero(self._mask)
        if count > MAX_LISTED_PIXELS:
            raise ValueError(
                f"element has {count:,} pixels. This operation visits them one by one, "
                f"and takes at most {MAX_LISTED_PIXELS:,}."
            )
        return np.argwhere(self._mask) - self._origin

    @property
    def reach(self) -> tuple[int, ...]:
        """How far the mask extends from the origin along each axis, on its longer side."""
        return tuple(max(o, n - 1 - o) for o, n in zip(self._origin, self.shape, strict=True))

    @cached_property
    def _window(self) -> Window:
        if self._is_box:
            return Window.box(tuple(-index for index in self._origin), self.shape)
        return Window.of_mask(self._mask, self._origin)

    def reflect(self) -> "Element":
        """The element mirrored through its origin."""
        heights = None if self._heights is None else np.flip(self._heights)
        origin = [length - 1 - index for index, length in zip(self.origin, self.shape, strict=True)]
        return Element(np.flip(self._mask), heights, origin)

    def __add__(self, other: "Element") -> "Element":
        if not isinstance(other, Element):
            return NotImplemented
        if other.ndim != self.ndim:
            raise ValueError(f"A {self.ndim}D and a {other.ndim}D element cannot be added.")
        shape = tuple(a + b - 1 for a, b in zip(self.shape, other.shape, strict=True))
        origin = [a + b for a, b in zip(self.origin, other.origin, strict=True)]
        flat = self._heights is None and other._heights is None
        if flat and self._is_box and other._is_box:
            return Element(full_mask(shape), origin=origin)
        require_memory(math.prod(shape) * (4 if flat else 32), "The element", "Use a smaller one.")
        if flat:
            margins = [(o, n - 1 - o) for o, n in zip(other.origin, other.shape, strict=True)]
            canvas = np.pad(self._mask.astype(np.uint8), margins)
            return Element(dilate(canvas, other), origin=origin)
        surface = np.full(shape, -np.inf)
        own, added = self._surface(), other._surface()
        for index in np.argwhere(other.mask):
            part = surface[tuple(slice(i, i + n) for i, n in zip(index, self.shape, strict=True))]
            np.maximum(part, own + added[tuple(index)], out=part)
        return Element(np.isfinite(surface), surface, origin)

    def _surface(self) -> NDArray:
        return np.where(self._mask, 0.0 if self._heights is None else self._heights, -np.inf)

    def __mul__(self, times: int) -> "Element":
        if not isinstance(times, Integral):
            return NotImplemented
        times = whole_number("The factor of an element", times, 0)
        if times == 0:
            return Element(np.ones((1,) * self.ndim, bool))
        if times == 1:
            return self
        half = self * (times // 2)
        return half + half + self if times % 2 else half + half

    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Element):
            return NotImplemented
        if (self.shape, self.origin, self._is_box) != (other.shape, other.origin, other._is_box):
            return False
        if self._is_box and self._heights is None and other._heights is None:
            return True
        return np.array_equal(self._surface(), other._surface())

    def __hash__(self) -> int:
        return hash((self.shape, self.origin))

    def __reduce__(self) -> tuple[Any, ...]:
        # A box travels to a worker as its shape, and every copy stays read-only.
        if self._is_box:
            return _box, (self.shape, self._heights, self._origin)
        return Element, (self._mask, self._heights, self._origin)

    def __array__(self, dtype: np.dtype | None = None, copy: bool | None = None) -> NDArray:
        return np.array(self._mask, dtype, order="C")

    def __repr__(self) -> str:
        kind = "flat" if self._heights is None else "non-flat"
        return f"<{kind} Element of shape {self.shape}, origin {self.origin}>"


def _box(shape: Sequence[int], heights: NDArray | None, origin: Sequence[int]) -> Element:
    return Element(full_mask(shape), heights, origin)


ElementLike = Element | ArrayLike


def as_element(element: ElementLike) -> Element:
    """An `Element` as it is, or any array as one."""
    if isinstance(element, Element):
        return element
    if isinstance(element, str | int | float | None):
        raise TypeError(
            f"element must be an Element such as disk(3), or an array, not {element!r}."
        )
    return Element(element)


def require_flat(element: Element, name: str = "element") -> Element:
    """The element, unless it has heights."""
    if element.heights is not None:
        raise ValueError(f"{name} has heights, but this operator needs a flat element.")
    return element


def require_origin(element: Element) -> Element:
    """The element, if it ensures that erosion ≤ image ≤ dilation."""
    if not element.mask[element.origin]:
        raise ValueError(
            f"element must contain its origin, {element.origin}, for this operator. "
            "Add that pixel or choose another origin."
        )
    if element.heights is not None and element.heights[element.origin] < 0:
        raise ValueError("element must not have a negative height at its origin for this operator.")
    return element


def window_of(element: Element) -> Window:
    """The pixels that an erosion by the element looks at."""
    return element._window


def erode(frame: NDArray, element: Element) -> NDArray:
    """The flat erosion of one contiguous frame of a working dtype. NaN stays NaN."""
    return extremum(frame, element._window, upper=False)


def dilate(frame: NDArray, element: Element) -> NDArray:
    """The flat dilation of one contiguous frame of a working dtype. NaN stays NaN."""
    return extremum(frame, element._window.reflected, upper=True)

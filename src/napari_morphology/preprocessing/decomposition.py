"""What residual pyramids and subbands share: parts that add up to an image again."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_array, require_same_shape, saturate
from napari_morphology.core.checks import describe, real_number
from napari_morphology.core.parameters import Setting
from napari_morphology.core.progress import Progress, tracking
from napari_morphology.core.space import Space
from napari_morphology.preprocessing.values import float_dtype, map_pixels

Levels = Annotated[int, Setting(minimum=1, maximum=32)]

# Up to here, float64 arithmetic stays well within 1/2 of a whole number.
_LARGEST_WHOLE = 2**40


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decomposition(ABC):
    """An image split by scale.

    Attributes
    ----------
    parts : tuple of array
        The details, and last the coarsest approximation.
    levels : int
        The number of levels of detail, besides the coarsest approximation.
    dtype : dtype
        The image's.
    axes : tuple of int
        The spatial axes.
    """

    parts: tuple[NDArray, ...]
    levels: int
    dtype: np.dtype
    axes: tuple[int, ...]

    def reconstruct(
        self,
        parts: Sequence[ArrayLike] | None = None,
        *,
        gains: Sequence[float] | None = None,
        progress: Progress | None = None,
    ) -> NDArray:
        """Put the image together again.

        Parameters
        ----------
        parts : sequence of array, optional
            Edited parts to use instead of the decomposition's own. Edit copies: a change to its own
            parts counts too, but the result is then rounded and clipped to the image's dtype.
        gains : sequence of float, optional
            A factor for each level of detail, finest first, and a last one for the approximation.
        progress : callable, optional
            Called with (done, total); it may raise to cancel.

        Returns
        -------
        array
            Of the image's shape. It has the image's dtype unless other parts or gains are given.
            Then it is float, since it may have left that dtype's range.
        """
        arrays = self.parts if parts is None else self._checked_parts(parts)
        factors = [1.0] * (self.levels + 1) if gains is None else self._checked_gains(gains)
        unchanged = set(factors) == {1} and all(
            given is own or np.array_equal(given, own, equal_nan=True)
            for given, own in zip(arrays, self.parts, strict=True)
        )
        dtype = self.dtype if unchanged else float_dtype(self.dtype)
        with tracking(progress):
            image = self._synthesize(arrays, factors)
            return map_pixels(lambda values: saturate(values, dtype), image, dtype=dtype)

    @property
    def _space(self) -> Space:
        return Space(self.axes, (1.0,) * len(self.axes))

    @abstractmethod
    def _synthesize(self, parts: Sequence[NDArray], gains: Sequence[float]) -> NDArray:
        """The image, as floats."""

    def _checked_parts(self, parts: Sequence[ArrayLike]) -> tuple[NDArray, ...]:
        if not isinstance(parts, Sequence) or len(parts) != len(self.parts):
            raise ValueError(f"parts must be a list of {len(self.parts)} arrays.")
        arrays = tuple(as_array(part, "parts") for part in parts)
        for index, (own, array) in enumerate(zip(self.parts, arrays, strict=True)):
            require_same_shape(**{"the original part": own, f"parts[{index}]": array})
        return arrays

    def _checked_gains(self, gains: Sequence[float]) -> list[float]:
        if not np.iterable(gains) or len(gains) != self.levels + 1:
            raise ValueError(
                f"gains must be {self.levels + 1} numbers, one for each level and one for the "
                f"approximation, not {describe(gains)}."
            )
        return [real_number("gains", gain) for gain in gains]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {self.levels} levels>"


def as_decomposable(image: ArrayLike) -> NDArray:
    """The image, if its parts can give it back."""
    array = as_array(image)
    if array.size == 0:
        raise ValueError(f"image is empty, with shape {array.shape}.")
    if array.dtype.kind in "iu" and max(int(array.max()), -int(array.min())) > _LARGEST_WHOLE:
        raise ValueError(
            "image has whole numbers beyond 2⁴⁰, which could not be reconstructed exactly. "
            "Convert it to float first."
        )
    return array

"""The numbers of a spectrum, kept apart for each of its frames."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

# Integers that add up to this much are kept as Python's, so that no sum of them can overflow.
INT64_LIMIT = 2**62


@dataclass(frozen=True, eq=False)
class Breakdown:
    """Values and remainders, with a row for each frame along some axes, in C order.

    `shape` has the lengths of those `axes`. Without any there is one row.
    """

    # The attributes of a spectrum that follow from its rows.
    SUMS: ClassVar = ("values", "bright_remainder", "dark_remainder")

    axes: tuple[int, ...]
    shape: tuple[int, ...]
    values: NDArray
    bright_remainders: NDArray
    dark_remainders: NDArray

    @classmethod
    def of_one(cls, values: NDArray, bright: float, dark: float) -> "Breakdown":
        exact = object if values.dtype == object else None
        return cls((), (), values[np.newaxis], np.array([bright], exact), np.array([dark], exact))

    def only(self, row: int) -> "Breakdown":
        numbers = self.values, self.bright_remainders, self.dark_remainders
        return Breakdown((), (), *(array[row : row + 1] for array in numbers))

    def sums(self) -> dict[str, Any]:
        remainders = (sum(half.tolist()) for half in (self.bright_remainders, self.dark_remainders))
        return dict(zip(self.SUMS, (self.values.sum(axis=0), *remainders), strict=True))

    @property
    def positions(self) -> dict[int, NDArray]:
        """For each axis, the index of every row along it."""
        indices = (along.ravel() for along in np.indices(self.shape))
        return dict(zip(self.axes, indices, strict=True))

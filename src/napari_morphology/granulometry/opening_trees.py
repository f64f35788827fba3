"""The openings of one 2D frame by lines of every length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.checks import require_memory
from napari_morphology.core.element import dilate, erode
from napari_morphology.core.grid import index_dtype
from napari_morphology.core.progress import portion
from napari_morphology.core.shapes import box
from napari_morphology.core.threads import get_threads, parallel_map
from napari_morphology.granulometry.sums import exact_sums, tree_curve
from napari_morphology.kernels import opening_trees as kernels

# A tile's lines fit into the slots, and the sum of its 16-bit heights into 32 bits.
_TILE = (256, kernels.SLOTS // 2)


@dataclass(frozen=True)
class Direction:
    """Parallel digital lines that cover a frame, with one pixel in each column, or row if `steep`.

    `slope` is in pixels, and `step` is the physical length that a pixel stands for.
    """

    steep: bool
    slope: float
    step: float

    @classmethod
    def at(cls, angle: float, spacing: Sequence[float]) -> "Direction":
        """For an angle in degrees, counterclockwise on the screen from the horizontal."""
        radians = math.radians(angle % 180)
        down, right = -math.sin(radians) / spacing[0], math.cos(radians) / spacing[1]
        steep = abs(down) > abs(right) * (1 + 1e-9)
        slope = round(right / down if steep else down / right, 12)
        return cls(steep, slope, math.hypot(spacing[not steep], slope * spacing[steep]))


def require_room_to_combine(directions: int, sizes: int, itemsize: int) -> None:
    """Refuse a `curve` whose openings, which each thread remembers, would not fit."""
    needed = get_threads() * directions * kernels.SLOTS * sizes * itemsize
    require_memory(needed, "Combining the angles", "Set max_size, or use fewer angles.")


class OpeningTrees:
    """The nested runs of a frame's heights along some directions. Runs end at the frame."""

    def __init__(self, heights: NDArray, directions: Sequence[Direction]) -> None:
        self._heights = heights
        layouts = [self._layout(direction) for direction in directions]
        length = 1 + max(stride * lines for _, stride, lines in layouts)
        index, count = index_dtype(length), len(directions)
        require_memory(
            count * length * (heights.itemsize + 4 * index.itemsize + 1),
            "The opening trees",
            "Use fewer angles, or crop the image.",
        )
        self._chains = np.zeros((count, length), heights.dtype)
        self._places = np.empty((count, *heights.shape), index)
        self._slots = np.empty(self._places.shape, np.uint8)
        self._trees = np.empty((count, 3, length), index)

        def grow(d: int) -> None:
            (shifts, stride, _), chain = layouts[d], self._chains[d]
            kernels.lay_out(
                heights, directions[d].steep, shifts, stride, self._places[d], self._slots[d], chain
            )
            kernels.grow_tree(chain, self._trees[d])

        parallel_map(grow, range(count))

    def _layout(self, direction: Direction) -> tuple[NDArray, int, int]:
        """The shifts of the lines, and the length and number of their stretches in a chain."""
        across, along = self._heights.shape[:: -1 if direction.steep else 1]
        exact = (np.arange(along) * direction.slope).round(9)
        shifts = (np.sign(exact) * np.floor(np.abs(exact) + 0.5)).astype(np.intp)
        return shifts, along + abs(int(shifts[-1])) // across + 2, across

    def curve(self, needed: NDArray, upper: bool) -> NDArray:
        """The volume of the maximum (if `upper`) or minimum of the openings at each size.

        `needed` has the length of each size's line in pixels, with a row for each direction.
        """
        pixels = self._heights.size
        if len(needed) == 1:
            _, length, parent = self._trees[0]
            return tree_curve(parent, length, self._chains[0], needed[0], pixels)
        lengths = np.arange(max(self._heights.shape) + 1)
        ends = np.array([np.searchsorted(row, lengths, "right") for row in needed])
        sums = exact_sums(lambda t: self._combine(ends, upper, t), self._heights.dtype, pixels)
        return np.append(sums, np.zeros(needed.shape[1], sums.dtype))[: needed.shape[1]]

    def _combine(self, ends: NDArray, upper: bool, dtype: type) -> NDArray:
        heights, (rows, columns) = self._heights, _TILE
        sizes = -(-int(ends.max()) // 32) * 32

        def add(corner: tuple[int, int]) -> NDArray:
            top, left = corner
            bottom, right = np.minimum((top + rows, left + columns), heights.shape).tolist()
            openings = np.zeros((len(ends), kernels.SLOTS, sizes), heights.dtype)
            out: NDArray = np.zeros(sizes, np.uint32 if heights.itemsize <= 2 else dtype)
            kernels.combine_trees(
                self._chains, self._trees, self._places, self._slots, ends, upper,
                (top, bottom, left, right), openings, np.zeros((*openings.shape[:2], 2), np.intp),
                np.empty((2, sizes), heights.dtype), out,
            )  # fmt: skip
            return out

        height, width = heights.shape
        corners = [(y, x) for y in range(0, height, rows) for x in range(0, width, columns)]
        return np.sum(parallel_map(add, corners), axis=0, dtype=dtype)

    def opened(self, lengths: Sequence[int], upper: bool) -> NDArray:
        """The maximum (if `upper`) or minimum of the openings by one line for each direction."""
        with portion(0, 0):
            openings = [
                dilate(erode(chain, box(length)), box(length))[places]
                for chain, places, length in zip(self._chains, self._places, lengths, strict=True)
            ]
        return (np.max if upper else np.min)(openings, axis=0)

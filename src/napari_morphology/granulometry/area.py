"""The area spectrum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.checks import describe, real_number
from napari_morphology.core.max_tree import MaxTree
from napari_morphology.core.options import space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.space import as_connectivity, pixels_needed
from napari_morphology.granulometry.ground import Ground, heights, walled
from napari_morphology.granulometry.measure import (
    ConnectedSpectrumOptions,
    Polarity,
    measure_spectrum,
)
from napari_morphology.granulometry.method import Curve, Method
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.granulometry.sums import tree_curve


@dataclass(frozen=True)
class ByArea(Method):
    kind = "area"

    growth: str
    step: int
    edges: list[float] | None
    connectivity: int

    @property
    def quantity(self) -> str:
        return self.space.measure

    def unit(self, length_unit: str) -> str:
        if length_unit == "pixels":
            return length_unit
        return length_unit + ("", "²", "³")[self.space.ndim - 1]

    def sizes(self, indices: NDArray) -> NDArray:
        if self.edges is not None:
            return np.array(self.edges)[indices]
        return self._pixels(indices) * math.prod(self.space.spacing)

    def _pixels(self, indices: NDArray) -> NDArray:
        """Ψ: the least number of pixels in each bin, as floats, which cannot overflow."""
        if self.edges is not None:
            pixel = math.prod(self.space.spacing)
            return np.array([pixels_needed(self.edges[n], pixel) for n in indices], np.float64)
        r, ndim = indices * float(self.step), self.space.ndim
        if self.growth in ("linear", "square"):
            return (r + 1) ** (1 if self.growth == "linear" else ndim)
        if ndim == 1:
            return 2 * r + 1
        if self.growth == "disk":
            return 1 + np.rint(np.pi * r**ndim * (1 if ndim == 2 else 4 / 3))
        return 2 * r * (r + 1) + 1 if ndim == 2 else (2 * r + 1) * (2 * r * (r + 1) + 3) // 3

    def _edges_up_to(self, area: int) -> NDArray:
        """The edges up to the first that exceeds an area, or to the end of the last bin."""
        most = math.inf if self.max_size is None else self.max_size + 2
        count = 2
        while count < most and self._pixels(np.array([count - 1]))[0] <= area:
            count *= 2
        return self._pixels(np.arange(min(count, most))).clip(max=2.0**62).astype(np.int64)

    def _tree(self, frame: NDArray, ground: Ground) -> MaxTree:
        return MaxTree(walled(frame, ground), self.connectivity, ground.dark)

    def curve(self, frame: NDArray, ground: Ground) -> Curve:
        tree = self._tree(frame, ground)
        height = heights(tree.value, Ground(ground.floor, ground.dark))
        edges = self._edges_up_to(frame.size)
        curve = tree_curve(tree.parent, tree.area, height, edges, frame.size)
        # No area opening goes below the root.
        return curve + height[tree.order[-1]].item() * frame.size

    def remains(self, frame: NDArray, ground: Ground, size: int) -> NDArray:
        tree = self._tree(frame, ground)
        return heights(tree.filter(tree.area >= self._pixels(np.array([size]))[0]), ground)


def _checked_edges(edges: Any) -> list[float]:
    if isinstance(edges, str) or not np.iterable(edges):
        raise TypeError(f"edges must be a list of areas, not {describe(edges)}.")
    areas = [real_number("edges", edge, 0) for edge in edges]
    if len(areas) < 2 or (np.diff(areas) <= 0).any():
        raise ValueError(f"edges must be two or more rising areas, not {describe(edges)}.")
    return areas


@operation(
    "Area spectrum",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.SPECTRUM,
    keywords=["volume spectrum", "area distribution", "particle size", "size distribution"],
)
def area_spectrum(
    image: Image,
    *,
    max_size: Annotated[int | None, Setting("Last bin", minimum=0, initial=50)] = None,
    polarity: Polarity = "bright",
    growth: Annotated[
        Literal["linear", "square", "diamond", "disk"], Setting("Bins grow as")
    ] = "disk",
    step: Annotated[int, Setting(minimum=1, maximum=10**9)] = 1,
    edges: Annotated[Sequence[float] | None, Setting("Bin edges", advanced=True)] = None,
    **options: Unpack[ConnectedSpectrumOptions],
) -> Spectrum:
    """Measure the areas of the structures in an image, or in 3D their volumes, whatever the shape.

    Bin n holds the components, at any threshold, whose area is from Ψ(n) up to Ψ(n + 1) (Ledda
    4.32). All bins come from one max-tree, so more of them cost no more. Missing pixels connect
    nothing and have no area.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    max_size : int, optional
        The last bin. What is larger goes into the remainder.
    polarity : {"bright", "dark", "both"}
        Whether to measure bright structures on a darker background, dark ones, or both.
    growth : {"linear", "square", "diamond", "disk"}
        Bin n starts at the area of this shape at its nth size: 1, 4, 14, 29, 51, 80, … pixels for
        disks. In 3D the shapes are a cube, an octahedron and a ball.
    step : int
        By how many pixels the shape's length, side or radius grows from bin to bin. Ledda's λ is
        this for diamonds and disks, and one more for lines and squares.
    edges : list of float, optional
        Ψ itself, instead of `growth` and `step`: rising areas, in pixels or by `spacing`. What is
        smaller than the first is left out, and from the last on is the remainder.

    Returns
    -------
    Spectrum
        Its sizes are the lower edges of the bins.
    """
    array = as_array(image)
    space = space_of(array, options)
    areas = None if edges is None else _checked_edges(edges)
    if areas is not None:
        max_size = min(len(areas) - 2, len(areas) if max_size is None else max_size)
    connectivity = as_connectivity(options["connectivity"], space.ndim)
    method = ByArea(space, max_size, growth, step, areas, connectivity)
    return measure_spectrum(array, method, polarity, options)

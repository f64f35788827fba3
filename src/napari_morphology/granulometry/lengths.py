"""Spectra of lengths: by straight lines, and by paths."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.checks import describe, real_number
from napari_morphology.core.options import space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.paths import open_by_paths
from napari_morphology.core.progress import portion
from napari_morphology.granulometry.ground import Ground, heights, walled
from napari_morphology.granulometry.measure import Polarity, SpectrumOptions, measure_spectrum
from napari_morphology.granulometry.method import Curve, Method
from napari_morphology.granulometry.opening_trees import (
    Direction,
    OpeningTrees,
    require_room_to_combine,
)
from napari_morphology.granulometry.spectrum import Spectrum

LastRun = Annotated[int | None, Setting("Last bin", minimum=0, initial=99)]
Angles = Sequence[float]


@dataclass(frozen=True)
class ByLines(Method):
    kind = "oriented"

    angles: list[float]
    combine: str
    true_lengths: bool

    @property
    def quantity(self) -> str:
        return "length"

    @cached_property
    def _directions(self) -> list[Direction]:
        return list(dict.fromkeys(Direction.at(a, self.space.spacing) for a in self.angles))

    def sizes(self, indices: NDArray) -> NDArray:
        return (indices + 1) * min(direction.step for direction in self._directions)

    def _needed(self, indices: NDArray) -> NDArray:
        """The number of pixels in the line of each size, with a row for each direction."""
        steps = np.array([[direction.step] for direction in self._directions])
        scale = steps.min() / steps if self.true_lengths else np.ones_like(steps)
        return np.ceil((indices + 1) * scale * (1 - 1e-12)).astype(np.int64)

    def curve(self, frame: NDArray, ground: Ground) -> Curve:
        steps = [direction.step for direction in self._directions]
        stretch = max(steps) / min(steps) if self.true_lengths else 1
        count = math.ceil(max(frame.shape) * stretch) + 2
        if self.max_size is not None:
            count = min(count, self.max_size + 2)
        levels = heights(frame, ground)
        if len(steps) > 1:
            require_room_to_combine(len(steps), count, levels.itemsize)
        with portion(0, 0.2):
            trees = OpeningTrees(levels, self._directions)
        with portion(0.2, 1):
            return trees.curve(self._needed(np.arange(count)), self.combine == "max")

    def remains(self, frame: NDArray, ground: Ground, size: int) -> NDArray:
        trees = OpeningTrees(heights(frame, ground), self._directions)
        return trees.opened(self._needed(np.array([size]))[:, 0].tolist(), self.combine == "max")


@dataclass(frozen=True)
class ByOneLine(ByLines):
    kind = "line"

    angle: float
    angles: list[float] = field(init=False)
    combine: str = field(init=False, default="max")
    true_lengths: bool = field(init=False, default=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "angles", [self.angle])


@dataclass(frozen=True)
class ByPaths(Method):
    kind = "path"

    step: int

    @property
    def quantity(self) -> str:
        return "length"

    def sizes(self, indices: NDArray) -> NDArray:
        return (indices * float(self.step) + 1) * min(self.space.spacing)

    def _opened(self, frame: NDArray, size: int, dark: bool) -> NDArray:
        length = self.sizes(np.array(size)).item()
        return open_by_paths(frame, length, self.space.spacing, dark) if size else frame

    def curve(self, frame: NDArray, ground: Ground) -> Curve:
        frame, spacing = walled(frame, ground), self.space.spacing
        last = math.ceil(sum(frame.shape) * max(spacing) / min(spacing) / self.step)
        if self.max_size is not None:
            last = min(last, self.max_size + 1)
        left = [ground.volume(frame)]
        for size in range(1, last + 1):
            # An opening takes as long as its paths are.
            with portion(((size - 1) / last) ** 2, (size / last) ** 2):
                level = self._opened(frame, size, ground.dark)
            left.append(ground.volume(level))
            if not left[-1] or level.min() == level.max():
                break
        return left

    def remains(self, frame: NDArray, ground: Ground, size: int) -> NDArray:
        return heights(self._opened(walled(frame, ground), size, ground.dark), ground)


@operation(
    "Line spectrum",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.SPECTRUM,
    ndim=2,
    keywords=["chord length", "run length", "linear intercept", "opening tree", "anisotropy"],
)
def line_spectrum(
    image: Image,
    angle: Annotated[float, Setting(minimum=-360, maximum=360)] = 0,
    *,
    max_size: LastRun = None,
    polarity: Polarity = "bright",
    **options: Unpack[SpectrumOptions],
) -> Spectrum:
    """Measure how far the structures in an image extend along one direction.

    Bin n holds the runs of n + 1 pixels, at any threshold, from one pass over their opening trees
    (Ledda §4.2.3). A run ends at the frame and at missing pixels. Runs follow parallel digital
    lines, which at multiples of 45° gives exactly the openings by `line`.

    Parameters
    ----------
    image : array
        A mask or a gray image. A stack is measured plane by plane.
    angle : float
        In degrees, counterclockwise on the screen from the horizontal.
    max_size : int, optional
        The last bin, which holds runs of one pixel more. Longer ones go into the remainder.
    polarity : {"bright", "dark", "both"}
        Whether to measure bright structures on a darker background, dark ones, or both.

    Returns
    -------
    Spectrum
        Its sizes are true lengths: at 45°, a pixel counts √2.
    """
    array = as_array(image)
    method = ByOneLine(space_of(array, options, 2), max_size, float(angle))
    return measure_spectrum(array, method, polarity, options)


def _checked_angles(angles: Any) -> list[float]:
    if isinstance(angles, str | Mapping) or not np.iterable(angles):
        raise TypeError(f"angles must be a list of angles in degrees, not {describe(angles)}.")
    degrees = [real_number("angles", angle) for angle in angles]
    if not degrees:
        raise ValueError("angles is empty; give at least one, such as (0, 90).")
    return degrees


@operation(
    "Oriented spectrum",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.SPECTRUM,
    ndim=2,
    keywords=["rod length", "fiber length", "pseudo-granulometry", "opening tree", "elongated"],
)
def oriented_spectrum(
    image: Image,
    angles: Angles = (0, 45, 90, 135),
    combine: Literal["max", "min"] = "max",
    *,
    max_size: LastRun = None,
    polarity: Polarity = "bright",
    true_lengths: bool = False,
    **options: Unpack[SpectrumOptions],
) -> Spectrum:
    """Measure how long straight structures are, whichever way they lie.

    Bin n holds the gray value whose longest run, over all angles, has n + 1 pixels: the spectrum
    of the maximum of the line openings (Ledda 4.9 and §4.2.3.2). Runs are as in `line_spectrum`.

    Parameters
    ----------
    image : array
        A mask or a gray image. A stack is measured plane by plane.
    angles : list of float
        In degrees, counterclockwise on the screen. Long, thin structures need more of them.
    combine : {"max", "min"}
        With "max", the longest run through a pixel counts. With "min" the shortest does, which is
        the pseudo-granulometry, and measures widths.
    max_size : int, optional
        The last bin, which holds runs of one pixel more. Longer ones go into the remainder.
    polarity : {"bright", "dark", "both"}
        Whether to measure bright structures on a darker background, dark ones, or both.
    true_lengths : bool
        Sort runs by their length instead of their number of pixels, so that a diagonal does not
        read up to 29% short.

    Returns
    -------
    Spectrum
        Its sizes are the lengths along the angle at which a pixel is shortest.
    """
    array = as_array(image)
    space = space_of(array, options, 2)
    method = ByLines(space, max_size, _checked_angles(angles), combine, bool(true_lengths))
    return measure_spectrum(array, method, polarity, options)


@operation(
    "Path spectrum",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.SPECTRUM,
    keywords=["filament length", "fiber length", "mitochondria", "neurites", "length distribution"],
)
def path_spectrum(
    image: Image,
    *,
    max_size: Annotated[int | None, Setting("Last bin", minimum=0)] = 20,
    step: Annotated[int, Setting("Pixels per bin", minimum=1, maximum=10**6)] = 5,
    polarity: Polarity = "bright",
    **options: Unpack[SpectrumOptions],
) -> Spectrum:
    """Measure how long filaments are, straight or gently curved, in 2D or 3D.

    Bin n holds what survives the `path_opening` of length `n * step + 1` pixels and not the next.
    The time grows with `step` times the square of `max_size`. Paths end at the frame and at missing
    pixels. They may zigzag, so a blob reads longer than it is wide.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    max_size : int, optional
        The last bin. Longer filaments go into the remainder.
    step : int
        How much longer each bin is than the one before it, in the smallest pixel size.
    polarity : {"bright", "dark", "both"}
        Whether to measure bright structures on a darker background, dark ones, or both.

    Returns
    -------
    Spectrum
        Its sizes are the lower edges of the bins. A diagonal step counts as one pixel.
    """
    array = as_array(image)
    method = ByPaths(space_of(array, options), max_size, step)
    return measure_spectrum(array, method, polarity, options)

"""The erosion spectrum."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Unpack

from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation
from napari_morphology.core.parameters import ElementSetting, Image, Kind
from napari_morphology.core.progress import steps
from napari_morphology.granulometry.families import ElementFamily, sieve_reach
from napari_morphology.granulometry.ground import Ground
from napari_morphology.granulometry.measure import (
    MaxSize,
    Polarity,
    SpectrumOptions,
    measure_spectrum,
)
from napari_morphology.granulometry.method import Curve
from napari_morphology.granulometry.pattern import ByOpenings, FrameBorder
from napari_morphology.granulometry.sieve import eroded
from napari_morphology.granulometry.spectrum import Spectrum


@dataclass(frozen=True)
class ByErosions(ByOpenings):
    kind = "erosion"

    def curve(self, frame: NDArray, ground: Ground) -> Curve:
        last = self.meshes.last(frame.shape, self.max_size)
        bottom = frame.max() if ground.dark else frame.min()
        left = [ground.volume(frame)]
        for size in steps(range(1, last + 1)):
            level = self.sieved(frame, ground, size)
            left.append(ground.volume(level))
            peak = level.min() if ground.dark else level.max()
            if not left[-1] or (peak == bottom and not ground.framed):
                break
        return left

    def sieved(self, frame: NDArray, ground: Ground, size: int) -> NDArray:
        return eroded(frame, self.meshes, size, ground)


@operation(
    "Erosion spectrum",
    Family.GRANULOMETRY,
    reach=partial(sieve_reach, passes=1),
    gives=Kind.SPECTRUM,
    keywords=["depth distribution", "surface to volume", "peel", "texture"],
)
def erosion_spectrum(
    image: Image,
    element: Annotated[ElementFamily, ElementSetting("square", family=True)] = "square",
    *,
    max_size: MaxSize = None,
    polarity: Polarity = "bright",
    border: FrameBorder = "ignore",
    **options: Unpack[SpectrumOptions],
) -> Spectrum:
    """Measure how much of the signal lies at each depth below the outline of its structure.

    `EPS(n) = ♯[f ⊖ nB − f ⊖ (n + 1)B]` (Ledda 4.36). It is no granulometry: an object adds to
    every bin up to its width. Dilations fill the bins −1, −2, ….

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : str or Element
        The shape to erode by, as in `pattern_spectrum`.
    max_size : int, optional
        The last bin, as a radius in pixels. What lies deeper goes into the remainder.
    polarity : {"bright", "dark", "both"}
        Whether to measure bright structures on a darker background, dark ones, or both.
    border : {"ignore", "floor"}
        Whether an object cut by the frame may go on outside, or ends there.

    Returns
    -------
    Spectrum
        Its sizes are the widths of the elements.
    """
    array = as_array(image)
    method = ByErosions.of(array, element, max_size, border, options)
    return measure_spectrum(array, method, polarity, options)

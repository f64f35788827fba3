"""The spectrum by reconstruction."""

from dataclasses import dataclass, replace
from typing import Unpack

from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array, read_only
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.parameters import Image, Kind
from napari_morphology.core.progress import portion
from napari_morphology.core.propagation import reconstruct
from napari_morphology.core.space import as_connectivity
from napari_morphology.granulometry.families import ElementFamily
from napari_morphology.granulometry.ground import Ground, walled
from napari_morphology.granulometry.measure import (
    ConnectedSpectrumOptions,
    MaxSize,
    Polarity,
    measure_spectrum,
)
from napari_morphology.granulometry.method import Curve
from napari_morphology.granulometry.pattern import ByOpenings, FrameBorder
from napari_morphology.granulometry.sieve import sieve
from napari_morphology.granulometry.spectrum import Spectrum


@dataclass(frozen=True)
class ByReconstruction(ByOpenings):
    kind = "reconstruction"

    connectivity: int = 1

    def curve(self, frame: NDArray, ground: Ground) -> Curve:
        mask = walled(frame, ground)
        left = {
            size: ground.volume(self._regrown(level, mask, ground) if size else frame)
            for size, level in sieve(frame, self.meshes, ground, self.max_size)
        }
        return [left[size] for size in sorted(left)]

    def sieved(self, frame: NDArray, ground: Ground, size: int) -> NDArray:
        return self._regrown(super().sieved(frame, ground, size), walled(frame, ground), ground)

    def _regrown(self, opened: NDArray, mask: NDArray, ground: Ground) -> NDArray:
        with portion(1, 1):
            return reconstruct(read_only(opened), mask, self.connectivity, ground.dark)


@operation(
    "Spectrum by reconstruction",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.SPECTRUM,
    keywords=["whole objects", "particle size", "inscribed circle", "size distribution"],
)
def reconstruction_spectrum(
    image: Image,
    element: ElementFamily = "disk",
    *,
    max_size: MaxSize = None,
    polarity: Polarity = "bright",
    border: FrameBorder = "ignore",
    **options: Unpack[ConnectedSpectrumOptions],
) -> Spectrum:
    """Measure whole objects by their widest part, so that corners and spurs count with their body.

    The pattern spectrum with openings by reconstruction: an object stays whole as long as the
    element fits anywhere in it. Objects that touch are one, and missing pixels connect nothing.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : str or Element
        The shape that must fit, as in `pattern_spectrum`.
    max_size : int, optional
        The last bin, as a radius in pixels. What is larger goes into the remainder.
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
    method = ByReconstruction.of(array, element, max_size, border, options)
    connectivity = as_connectivity(options["connectivity"], method.space.ndim)
    return measure_spectrum(array, replace(method, connectivity=connectivity), polarity, options)

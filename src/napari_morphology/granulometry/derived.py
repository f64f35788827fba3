"""Other readings of the pattern spectrum: its curve, and its two normalizations."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.granulometry.families import ElementFamily, Meshes
from napari_morphology.granulometry.measure import (
    MaxSize,
    Polarity,
    SpectrumOptions,
    measure_spectrum,
)
from napari_morphology.granulometry.pattern import ByOpenings, FrameBorder, pattern_spectrum
from napari_morphology.granulometry.plotting import draw_spectra, new_axes
from napari_morphology.granulometry.spectrum import Spectrum, with_rows
from napari_morphology.granulometry.statistics import mirrored, shares_left

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["GranulometricCurve"]


@dataclass(frozen=True)
class GranulometricCurve:
    """How much of an image is left at each size.

    Attributes
    ----------
    spectrum : Spectrum
        The pattern spectrum, by whose bins the curve falls. It has the unit, the frames and a
        table with the column `curve`.
    """

    spectrum: Spectrum

    @property
    def bins(self) -> NDArray:
        """The spectrum's bins: 0 and −1 are the image before any sieving."""
        return self.spectrum.bins

    @property
    def sizes(self) -> NDArray:
        """The width of each bin's element, in the spectrum's unit."""
        return self.spectrum.sizes

    @property
    def values(self) -> NDArray:
        """The sum of gray values beyond the floor that survives each size."""
        return self.spectrum.curve

    @property
    def fractions(self) -> NDArray:
        """The values as shares of all that lies beyond the floor. Each polarity starts at 1."""
        return shares_left(self.bins, self.values)

    def plot(self, ax: "Axes | None" = None, *, log: bool = False) -> "Axes":
        """Draw the fractions against size, on matplotlib axes or in a new pyplot figure."""
        ax = ax or new_axes()
        draw_spectra(ax, [self.spectrum], curve=True, log=log)
        return ax


@operation(
    "Granulometric curve",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.OTHER,
    keywords=["sieve curve", "cumulative size distribution", "anti-granulometry"],
)
def granulometric_curve(
    image: Image,
    element: ElementFamily = "disk",
    *,
    max_size: MaxSize = None,
    polarity: Polarity = "bright",
    border: FrameBorder = "ignore",
    **options: Unpack[SpectrumOptions],
) -> GranulometricCurve:
    """Measure how much of an image is left after sieving out ever wider structures.

    `GC(n) = ♯[f ∘ nB]` (Ledda 4.3), counted from the floor. For dark structures it is the volume
    between the closing and the floor above it, so that both halves fall with size.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : str or Element
        The shape of the sieve's holes, as in `pattern_spectrum`.
    max_size : int, optional
        The last radius, in pixels. Without it, sieving goes on until the image is flat.
    polarity : {"bright", "dark", "both"}
        Whether to measure bright structures on a darker background, dark ones, or both.
    border : {"ignore", "floor"}
        Whether an object cut by the frame may go on outside, or ends there.

    Returns
    -------
    GranulometricCurve
        One value for each bin of the pattern spectrum; after the last, its remainder is left.
    """
    spectrum = pattern_spectrum(image, element, max_size, polarity, border=border, **options)
    return GranulometricCurve(spectrum)


@operation(
    "Normalized spectrum",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.SPECTRUM,
    keywords=["number distribution", "count by size", "element-normalized", "size distribution"],
)
def normalized_spectrum(
    image: Image,
    element: ElementFamily = "disk",
    *,
    max_size: MaxSize = None,
    polarity: Polarity = "bright",
    by: Annotated[Literal["total", "element"], Setting("Divide by")] = "total",
    border: FrameBorder = "ignore",
    **options: Unpack[SpectrumOptions],
) -> Spectrum:
    """Measure widths as shares of the whole image, or as numbers of objects of each width.

    The pattern spectrum over `♯[f]`, or over `♯[nB]` (Ledda 4.5).

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : str or Element
        The shape of the sieve's holes, as in `pattern_spectrum`.
    max_size : int, optional
        The last bin, as a radius in pixels. What is larger goes into the remainder.
    polarity : {"bright", "dark", "both"}
        Whether to measure bright structures on a darker background, dark ones, or both.
    by : {"total", "element"}
        With "total", the bins and the remainder add up to 1. With "element", each bin is divided
        by its element's area, which counts objects of that shape, times their height. That suits
        masks of smooth objects only: noise and ragged outlines count as many tiny ones.
    border : {"ignore", "floor"}
        Whether an object cut by the frame may go on outside, or ends there.

    Returns
    -------
    Spectrum
        Of floats. By "element", the remainder is counted in the first element past the bins.
    """
    array = as_array(image)
    method = ByOpenings.of(array, element, max_size, border, options)
    return normalized(measure_spectrum(array, method, polarity, options), by, method.meshes)


def normalized(spectrum: Spectrum, by: str, meshes: Meshes) -> Spectrum:
    """A pattern spectrum divided by its total, or by the area of each bin's element."""
    bins = spectrum.bins
    if by == "total":
        total = float(sum(spectrum.values.tolist()) + spectrum.remainder) or 1.0
        return _divided(spectrum, np.full(len(bins), total), total, total, "normalized")
    elements = map(meshes.element, range(mirrored(bins).max() + 2))
    areas = np.array([np.count_nonzero(element.mask) for element in elements], np.float64)
    bright, dark = areas[[np.count_nonzero(bins >= 0), np.count_nonzero(bins < 0)]].tolist()
    return _divided(spectrum, areas[mirrored(bins)], bright, dark, "element-normalized")


def _divided(
    spectrum: Spectrum, divisors: NDArray, bright: float, dark: float, kind: str
) -> Spectrum:
    """The spectrum with a divisor for each bin, and one for each remainder."""
    rows = spectrum._rows
    divided = replace(
        rows,
        values=rows.values.astype(np.float64) / divisors,
        bright_remainders=rows.bright_remainders.astype(np.float64) / bright,
        dark_remainders=rows.dark_remainders.astype(np.float64) / dark,
    )
    return with_rows(spectrum, divided, kind=kind)

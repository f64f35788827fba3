"""The Fourier pattern spectrum."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.checks import require_memory
from napari_morphology.core.options import space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.granulometry.ground import Ground, heights
from napari_morphology.granulometry.measure import SpectrumOptions, measure_spectrum
from napari_morphology.granulometry.method import Curve, Method
from napari_morphology.granulometry.spectrum import Spectrum

_MOST_BINS = 10**7


@dataclass(frozen=True)
class ByFrequency(Method):
    kind = "fourier"

    shape: list[int]
    step: float | None
    include_mean: bool

    @property
    def quantity(self) -> str:
        return "frequency"

    def unit(self, length_unit: str) -> str:
        return "1/" + {"pixels": "pixel", "units": "unit"}.get(length_unit, length_unit)

    @property
    def _step(self) -> float:
        extents = np.multiply(self.shape, self.space.spacing)
        return self.step or 1 / float(extents.max() or 1)

    def sizes(self, indices: NDArray) -> NDArray:
        return indices * self._step

    @cached_property
    def _rings(self) -> NDArray:
        """The bin of each coefficient of the real transform."""
        *others, last = zip(self.shape, self.space.spacing, strict=True)
        frequencies = np.ix_(*(fft.fftfreq(*axis) for axis in others), fft.rfftfreq(*last))
        rings = np.sqrt(sum(frequency**2 for frequency in frequencies)) / self._step
        if rings.max() > _MOST_BINS:
            raise ValueError(f"step {self._step:g} gives {rings.max():.3g} bins; use a larger one.")
        return np.floor(rings + 0.5 + 1e-9).astype(np.intp)

    def _transform(self, frame: NDArray, ground: Ground) -> NDArray:
        require_memory(40 * frame.size, "The Fourier transform")
        signal = heights(frame, ground).astype(np.float64, copy=False)
        if ground.valid is not None and ground.valid.any():
            # At the mean of the others, missing pixels add the weakest edges.
            signal[ground.valid == 0] = signal.sum() / np.count_nonzero(ground.valid)
        return fft.rfftn(signal)

    def curve(self, frame: NDArray, ground: Ground) -> Curve:
        amplitudes = np.abs(self._transform(frame, ground))
        # The first plane, and the last of an even length, hold both halves of their pairs, except
        # where a coefficient is its own conjugate.
        own = [[0, n // 2] if n % 2 == 0 else [0] for n in frame.shape]
        amplitudes[..., own[-1]] /= 2
        amplitudes[np.ix_(*own)] *= 2
        mean = 0.0
        if not self.include_mean:
            mean, amplitudes.flat[0] = amplitudes.flat[0], 0
        values = np.bincount(self._rings.ravel(), amplitudes.ravel())
        curve = np.append(values, mean)[::-1].cumsum()[::-1]
        return curve if self.max_size is None else curve[: self.max_size + 2]

    def remains(self, frame: NDArray, ground: Ground, size: int) -> NDArray:
        kept = self._rings >= size
        kept.flat[0] |= not self.include_mean
        return fft.irfftn(self._transform(frame, ground) * kept, frame.shape)


@operation(
    "Fourier spectrum",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.SPECTRUM,
    keywords=["FFT", "radial spectrum", "periodicity", "spatial frequency", "repeat distance"],
)
def fourier_spectrum(
    image: Image,
    *,
    max_size: Annotated[int | None, Setting("Last bin", minimum=0, advanced=True)] = None,
    step: Annotated[float | None, Setting("Bin width", minimum=0, advanced=True)] = None,
    include_mean: Annotated[bool, Setting(advanced=True)] = False,
    **options: Unpack[SpectrumOptions],
) -> Spectrum:
    """Measure how much an image varies at each spatial frequency. A repeating pattern gives a peak.

    Bin n holds the sum of the amplitudes whose frequency is nearest to n steps, with each conjugate
    pair counted once (Ledda §4.2.5.3). Its six parameters are `average_size`, `std`, `skewness`,
    `kurtosis`, `energy` and `roughness`, the entropy. No window is applied, and missing pixels
    take the mean of the others.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    max_size : int, optional
        The last bin. Higher frequencies go into the remainder.
    step : float, optional
        The width of a bin, in cycles per pixel or per unit of `spacing`. By default it is one
        cycle over the frame's longest side; set it to add the spectra of frames of several sizes.
    include_mean : bool
        Count the mean above the floor in bin 0, instead of in the remainder.

    Returns
    -------
    Spectrum
        Of floats. Its sizes are frequencies, so fine detail lies to the right.
    """
    array = as_array(image)
    space = space_of(array, options)
    shape = list(space.frame_shape(array.shape))
    method = ByFrequency(space, max_size, shape, step or None, bool(include_mean))
    return measure_spectrum(array, method, "bright", options)

"""Subband decomposition and synthesis with the filter banks of PyWavelets."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Unpack

import numpy as np
import pywt
from numpy.typing import NDArray

from napari_morphology.core.arrays import native_dtype, working_dtype
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.checks import describe, one_of, whole_number
from napari_morphology.core.frames import map_frames
from napari_morphology.core.missing import without_missing
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.progress import portion, report
from napari_morphology.preprocessing.decomposition import Decomposition, Levels, as_decomposable

__all__ = ["Subbands"]

_MODES = {"wrap": "periodization", "reflect": "symmetric"}
_ROUNDING = 1e-15
_WORST_BANK = 0.1


class WaveletSetting:
    """Marks a parameter that takes a wavelet, which gets a list of their names."""


@dataclass(frozen=True)
class _Bank:
    """A filter bank applied along every axis of a frame."""

    wavelet: Any
    mode: str

    def split(self, values: NDArray) -> dict[str, NDArray]:
        return pywt.dwtn(values, self.wavelet, self.mode)

    def halved(self, shape: Sequence[int]) -> tuple[int, ...]:
        return tuple(pywt.dwt_coeff_len(n, self.wavelet.dec_len, self.mode) for n in shape)

    def join(self, bands: dict[str, NDArray], shape: Sequence[int]) -> NDArray:
        """The inverse of `split`, corrected for what a bank of approximate filters gets wrong."""
        first = values = self._join_once(bands, shape)
        error = 3 * self.error()
        for _ in range(int(math.log(_ROUNDING, error)) if error > 10 * _ROUNDING else 0):
            report()
            values = values + first - self._join_once(self.split(values), shape)
        return values

    def error(self) -> float:
        """By how much, at most, a line of values up to 1 is changed by one round trip."""
        pulses = np.eye(2 * self.wavelet.dec_len)
        back = pywt.idwt(*pywt.dwt(pulses, self.wavelet, self.mode), self.wavelet, self.mode)
        return float(np.abs(back - pulses).sum(axis=0).max())

    def _join_once(self, bands: dict[str, NDArray], shape: Sequence[int]) -> NDArray:
        return pywt.idwtn(bands, self.wavelet, self.mode)[tuple(slice(n) for n in shape)]


@dataclass(frozen=True)
class _Mosaic:
    """Where the subbands of a frame lie. `shapes` are the frame's, and then each level's."""

    shapes: tuple[tuple[int, ...], ...]

    def extent(self, level: int) -> tuple[int, ...]:
        """The shape that the approximation and the details beyond this level take up."""
        return tuple(map(sum, zip(self.shapes[-1], *self.shapes[level + 1 :], strict=True)))

    @property
    def corner(self) -> tuple[slice, ...]:
        """The place of the approximation."""
        return tuple(map(slice, self.shapes[-1]))

    def details(self, level: int) -> dict[str, tuple[slice, ...]]:
        """The place of each of a level's subbands, with 1 for the finest."""
        halves = [
            {"a": slice(length), "d": slice(start, start + length)}
            for start, length in zip(self.extent(level), self.shapes[level], strict=True)
        ]
        return {
            "".join(key): tuple(half[letter] for half, letter in zip(halves, key, strict=True))
            for key in itertools.product("ad", repeat=len(halves))
            if "d" in key
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Subbands(Decomposition):
    """The wavelet subbands of an image, from which `reconstruct` gives it back.

    `subband_decomposition` makes it; the constructor is not public.

    Attributes
    ----------
    parts : tuple of array
        A mosaic of all details, the finest outermost, and then the approximation, which fits into
        the mosaic's empty first corner. `band` picks one subband out.
    levels : int
        How many times the image was split.
    dtype : dtype
        The image's.
    axes : tuple of int
        The spatial axes.
    """

    _bank: _Bank
    _mosaic: _Mosaic
    # Where the image is not finite, and what it holds there.
    _absent: tuple[NDArray, NDArray] | None

    def band(self, level: int | None = None, key: str | None = None) -> NDArray:
        """A view of one subband; without arguments, of the approximation.

        Parameters
        ----------
        level : int, optional
            Of the details, from 1 for the finest.
        key : str, optional
            For each spatial axis, "a" for the low-pass filter or "d" for the high-pass one. In 2D,
            "da" holds horizontal edges, "ad" vertical ones and "dd" diagonal ones.
        """
        if level is None and key is None:
            return self.parts[1]
        details = self._mosaic.details(whole_number("level", level, 1, self.levels))
        one_of("key", key, list(details))
        return _region(self.parts[0], details[str(key)], self.axes)

    def _synthesize(self, parts: Sequence[NDArray], gains: Sequence[float]) -> NDArray:
        def synthesize(frame: NDArray) -> NDArray:
            mosaic = np.where(np.isfinite(frame), frame, np.float64(0))
            with np.errstate(all="ignore"):
                values = gains[-1] * mosaic[self._mosaic.corner]
                for level in reversed(range(self.levels)):
                    places = self._mosaic.details(level + 1)
                    bands = {key: gains[level] * mosaic[place] for key, place in places.items()}
                    bands["a" * mosaic.ndim] = values
                    with portion(0.25 ** (level + 1), 0.25**level):
                        values = self._bank.join(bands, self._mosaic.shapes[level])
            return values

        whole = parts[0].astype(np.float64)
        _region(whole, self._mosaic.corner, self.axes)[...] = parts[1]
        image = map_frames(synthesize, whole, space=self._space, copies=6)
        if self._absent is not None:
            where, values = self._absent
            image[where] = values
        return image


@operation(
    "Wavelet subbands",
    Family.PREPROCESSING,
    reach=whole_frame,
    gives=Kind.OTHER,
    keywords=["DWT", "wavelet transform", "Daubechies", "filter bank", "multiresolution"],
)
def subband_decomposition(
    image: Image,
    wavelet: Annotated[Any, WaveletSetting()] = "db2",
    levels: Levels = 2,
    *,
    extension: Annotated[Literal["wrap", "reflect"], Setting(advanced=True)] = "wrap",
    **options: Unpack[FrameOptions],
) -> Subbands:
    """Split the image into a small approximation and details by size and direction, reversibly.

    Each level applies a two-band filter bank along every spatial axis and goes on with the
    low-pass part. Integer images are reconstructed exactly, and float images to rounding, even by
    "dmey", whose filters are only approximate. Missing pixels are filled from their nearest
    neighbor, and are missing again after reconstruction.

    Parameters
    ----------
    image : array
        A gray image.
    wavelet : str or pywt.Wavelet
        Any discrete wavelet of PyWavelets, such as "haar", "db2", "sym4" or "bior4.4".
    levels : int
        How many times to split. There are fewer levels if a single pixel is reached first.
    extension : {"wrap", "reflect"}
        How the image goes on past its border. "wrap" halves each length. "reflect" needs a few
        more coefficients, and keeps opposite borders from mixing when details are changed.

    Returns
    -------
    Subbands
    """
    array = as_decomposable(image)
    space = space_of(array, options)
    bank = _Bank(_as_wavelet(wavelet), _MODES[extension])
    if not bank.error() < _WORST_BANK:
        raise ValueError("wavelet has synthesis filters that do not undo its analysis filters.")
    shapes = [space.frame_shape(array.shape)]
    for _ in range(max(min(levels, (max(shapes[0]) - 1).bit_length()), 1)):
        shapes.append(bank.halved(shapes[-1]))
    layout = _Mosaic(tuple(shapes))

    def analyze(frame: NDArray) -> NDArray:
        values, mosaic = without_missing(frame), np.zeros(layout.extent(0))
        for level in range(len(shapes) - 1):
            with portion(1 - 0.25**level, 1 - 0.25 ** (level + 1)):
                bands = bank.split(values)
            for key, place in layout.details(level + 1).items():
                mosaic[place] = bands[key]
            values = bands["a" * frame.ndim]
        mosaic[layout.corner] = values
        return mosaic

    growth = math.prod(layout.extent(0)) / math.prod(shapes[0])
    copies = (24 + 8 * growth) / working_dtype(array.dtype).itemsize
    mosaic = map_frames(analyze, array, space=space, dtype=np.float64, copies=copies)
    corner = _region(mosaic, layout.corner, space.axes)
    approximation = corner.copy()
    corner[...] = 0
    where = ~np.isfinite(array)
    return Subbands(
        parts=(mosaic, approximation),
        levels=len(shapes) - 1,
        dtype=native_dtype(array.dtype),
        axes=space.axes,
        _bank=bank,
        _mosaic=layout,
        _absent=(where, array[where]) if where.any() else None,
    )


def _region(mosaic: NDArray, place: Sequence[slice], axes: Sequence[int]) -> NDArray:
    """The same place in every frame."""
    along = dict(zip(axes, place, strict=True))
    return mosaic[tuple(along.get(axis, slice(None)) for axis in range(mosaic.ndim))]


def _as_wavelet(wavelet: Any) -> Any:
    if isinstance(wavelet, pywt.Wavelet):
        return wavelet
    if not isinstance(wavelet, str) or wavelet.lower() not in pywt.wavelist(kind="discrete"):
        raise ValueError(
            'wavelet must be a pywt.Wavelet or the name of a discrete one, such as "haar", "db2" '
            f'or "bior4.4", not {describe(wavelet)}.'
        )
    return pywt.Wavelet(wavelet.lower())

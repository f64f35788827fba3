"""Orderings by luminance, saturation and hue in the double cone (Ledda §3.2.2)."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated, ClassVar, Literal, Self, get_args

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.ordering import Ordering
from napari_morphology.color.pixels import Sample, as_real, as_rgb
from napari_morphology.core.checks import one_of, real_number
from napari_morphology.core.parameters import Setting

HueSource = Literal["most-frequent", "mean", "weighted-mean", "shifted-histogram"]


def hexcone(rgb: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """The highest and the lowest channel, and the hue in degrees times their difference.

    For whole numbers all three are exact, so hues that are equal as fractions compare equal.
    """
    red, green, blue = np.moveaxis(rgb, -1, 0)
    high = np.maximum(np.maximum(red, green), blue)
    low = np.minimum(np.minimum(red, green), blue)
    chroma = high - low
    sixths = np.where(green == high, 2 * chroma + (blue - red), 4 * chroma + (red - green))
    sixths = np.where(red == high, (green - blue) + 6 * chroma * (green < blue), sixths)
    return high, low, 60 * sixths


@dataclass(frozen=True)
class _HslOrdering(Ordering):
    _: KW_ONLY
    reference_hue: float | HueSource = 0
    opposite: Annotated[bool, Setting(label="Opposite hue")] = False

    _expects_rgb: ClassVar[bool] = True

    def _check(self) -> None:
        if isinstance(self.reference_hue, str):
            one_of("reference_hue", self.reference_hue, get_args(HueSource))
        else:
            self._set("reference_hue", real_number("reference_hue", self.reference_hue) % 360)

    def _hexcone(self, colors: NDArray) -> tuple[NDArray, NDArray, NDArray]:
        return hexcone(as_rgb(as_real(colors), f"The {type(self).__name__.lower()} ordering"))

    def _fitted(self, sample: Sample) -> Self:
        hue = self.reference_hue
        found = self._find_hue(sample) if isinstance(hue, str) else hue
        return replace(self, reference_hue=found + 180 * self.opposite, opposite=False)

    def _find_hue(self, sample: Sample) -> float:
        """Ledda §3.2.2.4, on the pixels that have a hue; 0 if none has."""
        histogram, vector = np.zeros(360), 0j
        for colors, counts in sample.finite_histograms():
            high, low, scaled = self._hexcone(colors)
            tinted = high > low
            chroma, counts = (high - low)[tinted], counts[tinted]
            hues = scaled[tinted] / chroma
            if self.reference_hue in ("mean", "weighted-mean"):
                weights = counts * chroma if self.reference_hue == "weighted-mean" else counts
                vector += np.sum(weights * np.exp(1j * np.radians(hues)))
            else:
                histogram += np.bincount(np.rint(hues).astype(np.intp) % 360, counts, 360)
        if not histogram.any():
            return round(float(np.angle(vector, deg=True)), 9)
        if self.reference_hue == "most-frequent":
            return float(histogram.argmax())
        shares = histogram / histogram.sum()
        shifted = np.add.outer(np.arange(360), np.arange(360)) % 360
        means = shifted @ shares
        shift = np.round((shifted - means[:, np.newaxis]) ** 2 @ shares, 7).argmin()
        return round(float(means[shift] - shift), 9)

    def _coordinates(self, colors: NDArray) -> tuple[NDArray, NDArray, NDArray]:
        """Twice the luminance and the saturation, in the image's values; the angle to the hue."""
        high, low, scaled = self._hexcone(colors)
        chroma = high - low
        # A gray has the hue 0.
        divisor = np.where(chroma > 0, chroma, 1)
        angle = np.abs(scaled - self.reference_hue * divisor)
        return high + low, chroma, np.minimum(angle, 360 * divisor - angle) / divisor


@dataclass(frozen=True)
class Luminance(_HslOrdering):
    """Rank colors from dark to light, which suits most images.

    Ties go to the less saturated color, then to the hue nearer the reference (Ledda 3.61). The
    value is the luminance, from 0 to 1.

    Parameters
    ----------
    reference_hue : float or str
        In degrees, or how to find it in the image; see `Hue`. It only settles ties.
    opposite : bool
        Use the hue across the circle from that.
    """

    def _keys(self, colors: NDArray) -> list[NDArray]:
        lightness, chroma, angle = self._coordinates(colors)
        return [lightness, -chroma, -angle]

    def _value(self, leading_key: NDArray, channels: int) -> NDArray:
        return leading_key / (2 * self._white)


@dataclass(frozen=True)
class Saturation(_HslOrdering):
    """Rank colors from gray to pure, for colored objects on a white, gray or black background.

    Ties go to the luminance nearer one half, then to the hue nearer the reference (Ledda 3.63).
    The value is the saturation in the double cone, from 0 to 1.

    Parameters
    ----------
    reference_hue : float or str
        In degrees, or how to find it in the image; see `Hue`. It only settles ties.
    opposite : bool
        Use the hue across the circle from that.
    """

    def _keys(self, colors: NDArray) -> list[NDArray]:
        lightness, chroma, angle = self._coordinates(colors)
        return [chroma, -np.abs(lightness - self._white), -angle]

    def _value(self, leading_key: NDArray, channels: int) -> NDArray:
        return leading_key / self._white


@dataclass(frozen=True)
class Hue(_HslOrdering):
    """Rank colors by how near their hue is to a reference hue, to pick out one stain.

    Ties go to the more saturated color, then to the luminance nearer one half (Ledda 3.64, 3.67).
    The value is 1 less the angle to the reference as a share of 180°.

    Parameters
    ----------
    reference_hue : float or str
        The highest hue, in degrees: 0 is red, 120 green and 240 blue. Or how to find it in the
        image: "most-frequent", "mean", "weighted-mean" (by saturation) or "shifted-histogram".
    weighted : bool
        Move pale colors toward the middle of the order, since their hue means little.
    opposite : bool
        Use the hue across the circle from that, so that the image's main hue is background.
    """

    reference_hue: float | HueSource = 0
    _: KW_ONLY
    weighted: Annotated[bool, Setting(label="Weight by saturation")] = False

    def _keys(self, colors: NDArray) -> list[NDArray]:
        lightness, chroma, angle = self._coordinates(colors)
        white = self._white
        if self.weighted:
            angle = np.clip(angle, 90 * (white - chroma) / white, 90 * (white + chroma) / white)
        return [-angle, chroma, -np.abs(lightness - white)]

    def _value(self, leading_key: NDArray, channels: int) -> NDArray:
        return 1 + leading_key / 180

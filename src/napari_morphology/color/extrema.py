"""Yeh's color extrema, and the differences and similarities that are built on them."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.channel_orderings import squared_lengths
from napari_morphology.color.pixels import as_real, as_rgb

SimilaritySpace = Literal["rgb", "lab"]

# The angle at which the chromatic similarity is 0 (Yeh 5.9, 5.11).
WIDEST_ANGLE = {"rgb": math.pi / 2, "lab": math.pi}


def in_gamut(colors: NDArray, white: float) -> tuple[NDArray, NDArray]:
    """The colors clipped to lie from 0 to white, and the highest channel of each."""
    real = np.clip(as_real(colors), 0, white)
    highest = real[:, 0].copy()
    for channel in real.T[1:]:
        np.maximum(highest, channel, out=highest)
    return real, highest


def extrema(colors: NDArray, highest: NDArray) -> NDArray:
    """The brightest color of each color's chromaticity, from 0 to 1; white for black (Yeh 4.3)."""
    black = highest == 0
    return (colors + black[:, np.newaxis]) / (highest + black)[:, np.newaxis]


def lab(rgb: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """L*, a* and b* of sRGB colors from 0 to 1.

    Unlike scikit-image's, a gray has no chroma at all, and no matrix product makes the last bit
    depend on the other colors. Either would reorder colors.
    """
    rgb = np.ascontiguousarray(as_rgb(rgb, "L*a*b*").T)
    red, green, blue = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    red, blue = red - green, blue - green

    def response(of_red: float, of_green: float, of_blue: float) -> NDArray:
        total = of_red + of_green + of_blue
        share = green + red * (of_red / total) + blue * (of_blue / total)
        return np.where(share > 216 / 24389, np.cbrt(share), share * (841 / 108) + 4 / 29)

    x = response(0.412453, 0.357580, 0.180423)
    y = response(0.212671, 0.715160, 0.072169)
    z = response(0.019334, 0.119193, 0.950227)
    return 116 * (y - 4 / 29), 500 * (x - y), 200 * (y - z)


def delta_e94(first: tuple[NDArray, ...], second: tuple[NDArray, ...]) -> NDArray:
    """The symmetric CIE 1994 difference of L*a*b* colors (Yeh 4.7 to 4.9)."""
    (l1, a1, b1), (l2, a2, b2) = first, second
    c1, c2 = np.sqrt(a1**2 + b1**2), np.sqrt(a2**2 + b2**2)
    chroma = np.sqrt(c1 * c2)
    hue_squared = np.maximum((a1 - a2) ** 2 + (b1 - b2) ** 2 - (c1 - c2) ** 2, 0)
    return np.sqrt(
        (l1 - l2) ** 2
        + ((c1 - c2) / (1 + 0.045 * chroma)) ** 2
        + hue_squared / (1 + 0.015 * chroma) ** 2
    )


def similarity_table(colors: NDArray, white: float, space: SimilaritySpace) -> NDArray:
    """For each color its normalized intensity, then the unit vector of its extremum (Yeh §5.3)."""
    real, highest = in_gamut(colors, white)
    direction, intensity = extrema(real, highest), highest / white
    if space == "lab":
        # From black, the CIE 1994 difference is the plain length.
        direction = np.column_stack(lab(direction))
        own = np.column_stack(lab(real / white))
        intensity = np.sqrt(squared_lengths(own) / squared_lengths(direction))
    unit = direction / np.sqrt(squared_lengths(direction))[:, np.newaxis]
    return np.ascontiguousarray(np.column_stack([intensity, unit]))

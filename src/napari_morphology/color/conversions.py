"""Each color space to and from sRGB, on rows of finite float64 colors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from skimage import color

from napari_morphology.color.hsl_orderings import hexcone

Convert = Callable[[NDArray], NDArray]

# Black has no chromaticity, and is given that of the D65 white.
_WHITE_XY = (0.312713, 0.329016)


@dataclass(frozen=True)
class ColorSpace:
    """The conversions between a space and its parent. Every line of parents ends at RGB."""

    parent: str
    forward: Convert
    back: Convert
    channels: int = 3


def _ratio(numerator: NDArray, denominator: NDArray) -> NDArray:
    """The quotient, or 0 where there is none."""
    out = np.zeros(np.broadcast_shapes(numerator.shape, denominator.shape))
    return np.divide(numerator, denominator, out=out, where=denominator != 0)


def _to_xyy(xyz: NDArray) -> NDArray:
    total = xyz.sum(axis=1, keepdims=True)
    return np.column_stack([np.where(total == 0, _WHITE_XY, _ratio(xyz[:, :2], total)), xyz[:, 1]])


def _from_xyy(xyy: NDArray) -> NDArray:
    x, y, luminance = xyy.T
    total = _ratio(luminance, y)
    return np.column_stack([x * total, luminance, (1 - x - y) * total])


def _from_lab(lab: NDArray) -> NDArray:
    """The inverse of `xyz2lab`. That of scikit-image clips a negative Z, and warns."""
    roots = (lab[:, :1] + 16) / 116 + lab[:, [1, 0, 2]] * (1 / 500, 0, -1 / 200)
    shares = np.where(roots**3 > 0.008856, roots**3, (roots - 16 / 116) / 7.787)
    return shares * color.xyz_tristimulus_values(illuminant="D65", observer="2")


def _to_polar(lab: NDArray) -> NDArray:
    return color.lab2lch(lab) * (1, 1, 180 / np.pi)


def _from_polar(lch: NDArray) -> NDArray:
    return color.lch2lab(lch * (1, 1, np.pi / 180))


def _to_hsv(rgb: NDArray) -> NDArray:
    return color.rgb2hsv(rgb) * (360, 1, 1)


def _from_hsv(hsv: NDArray) -> NDArray:
    return color.hsv2rgb(np.column_stack([hsv[:, 0] / 360 % 1, hsv[:, 1:]]))


def _to_cone(rgb: NDArray) -> NDArray:
    high, low, scaled = hexcone(rgb)
    return np.column_stack([_ratio(scaled, high - low), high - low, (high + low) / 2])


def _from_cone(hsl: NDArray) -> NDArray:
    pure = _from_hsv(np.column_stack([hsl[:, 0], np.ones((len(hsl), 2))]))
    return hsl[:, 2:] + hsl[:, 1:2] * (pure - 0.5)


def _to_cylinder(cone: NDArray) -> NDArray:
    hue, saturation, luminance = cone.T
    return np.column_stack([hue, _ratio(saturation, 1 - np.abs(2 * luminance - 1)), luminance])


def _from_cylinder(hsl: NDArray) -> NDArray:
    hue, saturation, luminance = hsl.T
    return np.column_stack([hue, saturation * (1 - np.abs(2 * luminance - 1)), luminance])


def _to_hsi(rgb: NDArray) -> NDArray:
    red, green, blue = rgb.T
    hue = np.degrees(np.arctan2(np.sqrt(3) * (green - blue), (red - green) + (red - blue))) % 360
    above_gray = (rgb - rgb.min(axis=1, keepdims=True)).sum(axis=1)
    return np.column_stack([hue, _ratio(above_gray, rgb.sum(axis=1)), rgb.mean(axis=1)])


def _from_hsi(hsi: NDArray) -> NDArray:
    hue, saturation, intensity = hsi.T
    waves = np.cos(np.radians(hue[:, np.newaxis] - (0, 120, 240)))
    # The lowest channel is I(1 − S), and the three add up to 3I.
    depth = saturation / -waves.min(axis=1)
    return intensity[:, np.newaxis] * (1 + depth[:, np.newaxis] * waves)


def _complement(colors: NDArray) -> NDArray:
    return 1 - colors


def _to_cmyk(cmy: NDArray) -> NDArray:
    black = cmy.min(axis=1, keepdims=True)
    return np.column_stack([_ratio(cmy - black, 1 - black), black])


def _from_cmyk(cmyk: NDArray) -> NDArray:
    return cmyk[:, :3] * (1 - cmyk[:, 3:]) + cmyk[:, 3:]


SPACES = {
    "xyz": ColorSpace("rgb", color.rgb2xyz, color.xyz2rgb),
    "xyy": ColorSpace("xyz", _to_xyy, _from_xyy),
    "lab": ColorSpace("xyz", color.xyz2lab, _from_lab),
    "luv": ColorSpace("xyz", color.xyz2luv, color.luv2xyz),
    "lch-ab": ColorSpace("lab", _to_polar, _from_polar),
    "lch-uv": ColorSpace("luv", _to_polar, _from_polar),
    "hsv": ColorSpace("rgb", _to_hsv, _from_hsv),
    "hsl-cone": ColorSpace("rgb", _to_cone, _from_cone),
    "hsl": ColorSpace("hsl-cone", _to_cylinder, _from_cylinder),
    "hsi": ColorSpace("rgb", _to_hsi, _from_hsi),
    "cmy": ColorSpace("rgb", _complement, _complement),
    "cmyk": ColorSpace("cmy", _to_cmyk, _from_cmyk, channels=4),
    "yuv": ColorSpace("rgb", color.rgb2yuv, color.yuv2rgb),
    "yiq": ColorSpace("rgb", color.rgb2yiq, color.yiq2rgb),
    "ycbcr": ColorSpace("rgb", color.rgb2ycbcr, color.ycbcr2rgb),
}


def channels_of(space: str) -> int:
    return SPACES[space].channels if space in SPACES else 3


def _ancestry(space: str) -> list[str]:
    return [space, *_ancestry(SPACES[space].parent)] if space in SPACES else []


def convert(colors: NDArray, source: str, target: str) -> NDArray:
    """Take the shortest way, so that L*a*b* reaches XYZ without being clipped to sRGB."""
    up, down = _ancestry(source), _ancestry(target)
    for space in up:
        if space not in down:
            colors = SPACES[space].back(colors)
    for space in reversed(down):
        if space not in up:
            colors = SPACES[space].forward(colors)
    return colors

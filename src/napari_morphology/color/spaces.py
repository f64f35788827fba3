"""Conversion between color spaces, and gamma."""

from typing import Annotated, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.conversions import channels_of, convert
from napari_morphology.color.options import ColorOptions, WhiteOptions, channel_axis_of, white_of
from napari_morphology.color.pixels import (
    as_channel_axis,
    channels_last,
    white_level,
    without_alpha,
)
from napari_morphology.core.arrays import as_array, native_dtype, saturate
from napari_morphology.core.catalog import Family, operation, pointwise
from napari_morphology.core.checks import require_memory
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.progress import steps

SpaceName = Literal[
    "rgb", "xyz", "xyy", "lab", "luv", "lch-ab", "lch-uv", "hsv", "hsl", "hsl-cone", "hsi", "cmy",
    "cmyk", "yuv", "yiq", "ycbcr",
]  # fmt: skip

_BLOCK = 2**16
# Their values are amounts of light or ink, which the white level scales.
_DEVICE_SPACES = ("rgb", "cmy", "cmyk")


@operation(
    "Convert color space",
    Family.COLOR,
    reach=pointwise,
    gives=Kind.GRAY,
    keywords=["RGB", "Lab", "Luv", "XYZ", "HSV", "HSL", "HSI", "CMYK", "YUV", "YIQ", "YCbCr"],
)
def convert_color(
    image: Image,
    source: Annotated[SpaceName, Setting(label="From", initial="rgb")],
    target: Annotated[SpaceName, Setting(label="To", initial="hsv")],
    **options: Unpack[WhiteOptions],
) -> NDArray:
    """Express colors in another space, such as hue, saturation and value.

    Hues are in degrees, L* runs to 100, YCbCr has its 8-bit range, and other amounts run from 0
    to 1 (Ledda §3.1.3). RGB is sRGB with the D65 white. Coming from XYZ or a space based on it,
    RGB is clipped to its gamut.

    Parameters
    ----------
    image : array
        With the channels along `channel_axis`, by default the last. One more channel than the
        space has is alpha, and is kept, from 0 to 1.
    source, target : str
        The color spaces. "lch-ab" and "lch-uv" are the polar forms of "lab" and "luv", "hsl" is
        the cylinder and "hsl-cone" the double cone. RGB, CMY and CMYK come in as 0 to the white
        level, and go out as 0 to 1.

    Returns
    -------
    array
        float32 for float16 and float32 images, and otherwise float64.
    """
    array = as_array(image)
    given = options["channel_axis"]
    axis = as_channel_axis(-1 if given is None else given, array.shape) or 0
    colors, channels = np.moveaxis(array, axis, -1), channels_of(source)
    alpha = colors.shape[-1] - channels
    if alpha not in (0, 1):
        raise ValueError(
            f'image must have {channels} channels for "{source}", or one more for alpha, but it '
            f"has shape {array.shape} with the channels along axis {axis}."
        )
    white = white_level(colors[..., :channels], options["max_value"])
    scale = np.full(channels + alpha, float(white) if source in _DEVICE_SPACES else 1.0)
    if alpha and source in _DEVICE_SPACES:
        scale[-1] = max(white, white_level(colors[..., -1]))
    dtype = np.dtype("f4" if array.dtype.kind == "f" and array.itemsize < 8 else "f8")
    require_memory(array.nbytes + 1.4 * array.size * dtype.itemsize, "Converting the colors")
    pixels = colors.reshape(-1, channels + alpha)
    out = np.empty((len(pixels), channels_of(target) + alpha), dtype)
    for start in steps(range(0, len(pixels), _BLOCK)):
        block = pixels[start : start + _BLOCK] / scale
        missing = ~np.isfinite(block[:, :channels]).all(axis=1, keepdims=True)
        with np.errstate(all="ignore"):
            converted = convert(np.where(missing, 0, block[:, :channels]), source, target)
            out[start : start + _BLOCK] = np.column_stack(
                [np.where(missing, np.nan, converted), block[:, channels:]]
            )
    return np.moveaxis(out.reshape(*colors.shape[:-1], out.shape[1]), -1, axis)


@operation(
    "Gamma", Family.COLOR, reach=pointwise, keywords=["gamma correction", "linearize", "brighten"]
)
def adjust_gamma(
    image: Image,
    gamma: Annotated[float, Setting(minimum=0.01, maximum=100, initial=2.2)],
    *,
    inverse: bool = False,
    **options: Unpack[ColorOptions],
) -> NDArray:
    """Darken or brighten the middle tones, and leave black and white as they are.

    `max_value · (f / max_value) ^ gamma`, as a monitor shows a signal (Ledda 3.37). Negative values
    keep their sign.

    Parameters
    ----------
    image : array
        With any number of channels.
    gamma : float
        Above 1 darkens, and below 1 brightens.
    inverse : bool
        Use 1 / gamma, which is gamma correction (3.38).

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    array = as_array(image)
    axis = channel_axis_of(array, options)
    white = white_of(array, axis, options)
    require_memory(array.nbytes + 32 * array.size, "Adjusting gamma")
    out = array.astype(native_dtype(array.dtype))
    colors = without_alpha(channels_last(out, axis), options["alpha"])
    shares = colors.astype(np.float64) / white
    with np.errstate(over="ignore"):
        curved = white * np.abs(shares) ** (1 / gamma if inverse else gamma)
    colors[...] = saturate(np.copysign(curved, shares), out.dtype)
    return out

"""Noise, for trying filters on an image whose clean version is known."""

from typing import Annotated, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.options import AlphaOptions, ColorOptions, channel_axis_of, white_of
from napari_morphology.color.pixels import channels_last, without_alpha
from napari_morphology.core.arrays import as_array, as_pixel_value, native_dtype, saturate
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.checks import require_memory
from napari_morphology.core.parameters import Image, Setting

Seed = Annotated[int | None, Setting(minimum=0, initial=0)]


def _copy_and_colors(array: NDArray, options: AlphaOptions) -> tuple[NDArray, NDArray]:
    """A copy of the image, and a view of its colors with the channels last."""
    require_memory(array.nbytes + 24 * array.size, "Adding noise")
    out = array.astype(native_dtype(array.dtype))
    return out, without_alpha(channels_last(out, channel_axis_of(out, options)), options["alpha"])


@operation(
    "Add impulse noise",
    Family.COLOR,
    reach=whole_frame,
    joins_frames=True,
    keywords=["salt and pepper", "specks"],
)
def impulse_noise(
    image: Image,
    probability: Annotated[float, Setting(minimum=0, maximum=1, initial=0.2)],
    *,
    affects: Literal["one-channel", "each-channel", "pixel"] = "one-channel",
    seed: Seed = None,
    **options: Unpack[ColorOptions],
) -> NDArray:
    """Sprinkle an image with salt and pepper, to see how well a filter removes it.

    A value that is hit becomes 0 or the white level, with equal chances (Yeh 4.30).

    Parameters
    ----------
    image : array
        With any number of channels.
    probability : float
        The chance of a hit, from 0 to 1.
    affects : str
        A hit changes "one-channel" of a pixel, picked at random, or the whole "pixel"; or
        "each-channel" takes its own chance.
    seed : int, optional
        The same seed gives the same noise.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    array = as_array(image)
    out, colors = _copy_and_colors(array, options)
    white = white_of(array, channel_axis_of(array, options), options)
    if out.dtype.kind in "iu" and white >= float(np.iinfo(out.dtype).max) > 2**53:
        salt = np.iinfo(out.dtype).max
    else:
        salt = as_pixel_value("max_value", white, out.dtype)
    if not out.size:
        return out
    rng = np.random.default_rng(seed)
    shape = colors.shape if affects == "each-channel" else (*colors.shape[:-1], 1)
    draws = rng.random(shape)
    hit = (draws < probability) & (colors == colors)
    if affects == "one-channel":
        hit &= rng.integers(0, colors.shape[-1], shape) == np.arange(colors.shape[-1])
    salted = draws < probability / 2
    colors[hit & salted] = salt
    colors[hit & ~salted] = 0
    return out


@operation(
    "Add Gaussian noise",
    Family.COLOR,
    reach=whole_frame,
    joins_frames=True,
    keywords=["grain", "white noise"],
)
def gaussian_noise(
    image: Image,
    sigma: Annotated[
        float, Setting(label="Standard deviation", minimum=0, initial=10, unit="gray")
    ],
    *,
    seed: Seed = None,
    **options: Unpack[AlphaOptions],
) -> NDArray:
    """Add grain like a camera's to each channel, to see how well a method copes with it.

    Integer results are rounded, and clipped to what their type can hold.

    Parameters
    ----------
    image : array
        With any number of channels.
    sigma : float
        The standard deviation, in the image's own values.
    seed : int, optional
        The same seed gives the same noise.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    out, colors = _copy_and_colors(as_array(image), options)
    if sigma:
        noisy = np.random.default_rng(seed).normal(0, sigma, colors.shape)
        noisy += colors
        colors[...] = saturate(noisy, out.dtype)
    return out

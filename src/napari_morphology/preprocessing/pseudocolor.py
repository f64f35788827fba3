"""False colors for gray images."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.color.options import AlphaOptions
from napari_morphology.core.arrays import as_array, require_same_shape, saturate, working_dtype
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.checks import describe, real_number
from napari_morphology.core.frames import map_frames
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.progress import steps
from napari_morphology.core.space import Space
from napari_morphology.preprocessing.histogram import brighter_than, require_rising, stretched
from napari_morphology.preprocessing.opacity import colors_of

Colors = str | Sequence[Any]
_Layer = Annotated[ArrayLike | None, Kind.GRAY | Kind.MASK]

# As microscopists mean them. On the web, green and gray are half as bright.
_FULL_COLORS = {"green": "lime", "gray": "white", "grey": "white"}


@dataclass(frozen=True)
class ListSetting:
    """Marks a parameter that takes a list, which is typed in. `hint` shows while it is empty."""

    hint: str


class TintSetting:
    """Marks a parameter with a color for each of the operation's images."""


@operation(
    "Pseudocolor",
    Family.PREPROCESSING,
    reach=lambda given: 0 if given["method"] == "slicing" and _words(given["levels"]) else None,
    gives=Kind.GRAY,
    keywords=["false color", "intensity slicing", "density slicing", "lookup table", "LUT"],
)
def pseudocolor(
    image: Image,
    method: Literal["slicing", "phase"] = "slicing",
    *,
    slices: Annotated[int, Setting(minimum=2, maximum=256, only_if=("method", "slicing"))] = 6,
    levels: Annotated[
        str | Sequence[float] | None,
        ListSetting("equal ranges"),
        Setting(initial="", only_if=("method", "slicing")),
    ] = None,
    colors: Annotated[
        Colors, ListSetting("a colormap, or colors"), Setting(only_if=("method", "slicing"))
    ] = "viridis",
    cycles: Annotated[float, Setting(minimum=0, maximum=1000, only_if=("method", "phase"))] = 1,
    shift: Annotated[float, Setting("Phase shift", -360, 360, only_if=("method", "phase"))] = 120,
    **options: Unpack[FrameOptions],
) -> NDArray:
    """Paint gray values in colors, to make small differences easy to see.

    Slicing gives color k to the values with `levels[k − 1] < f ≤ levels[k]`. The phase method
    gives channel k the value `(1 − cos(360° · cycles · t − k · shift)) / 2`, where `t` runs from 0
    at the frame's minimum to 1 at its maximum. Missing pixels are black.

    Parameters
    ----------
    image : array
        A gray image.
    method : {"slicing", "phase"}
        One color for each range of gray values, or three smooth waves for red, green and blue.
    slices : int
        For slicing without levels: the number of equal ranges from the minimum to the maximum.
    levels : sequence of float or str, optional
        For slicing: the rising gray values at which the color changes, such as 50, 120, 200.
    colors : str or sequence
        For slicing: the name of a Matplotlib colormap, or a color for each range, such as black,
        blue, #ff8800, white. In a list, a color may also be red, green and blue from 0 to 1.
    cycles : float
        For the phase method: how often the waves repeat from the minimum to the maximum.
    shift : float
        For the phase method: by how many degrees green lags red, and blue green. 0 gives gray.

    Returns
    -------
    array of uint8
        RGB, along a new last axis.
    """
    array = as_array(image)
    if options["channel_axis"] is not None:
        raise ValueError("image has color channels already. Convert it to gray first.")
    edges = _as_levels(levels) if method == "slicing" else []
    count = len(edges) + 1 if edges else slices
    palette = saturate(255 * _palette(colors, count), np.uint8) if method == "slicing" else None

    def paint(frame: NDArray) -> NDArray:
        gray = frame[..., 0]
        if palette is None:
            phase = 2 * np.pi * cycles * stretched(gray, 0, 100)[..., np.newaxis]
            return saturate(127.5 * (1 - np.cos(phase - np.radians(shift) * np.arange(3))), "u1")
        if edges:
            index = np.asarray(sum(brighter_than(gray, edge) for edge in edges))
        else:
            index = np.searchsorted(np.arange(1, count) / count, stretched(gray, 0, 100))
        return palette[index] * (frame == frame)

    return _map_to_rgb(paint, [array[..., np.newaxis]], space_of(array, options))


@operation(
    "Color composite",
    Family.PREPROCESSING,
    reach=whole_frame,
    gives=Kind.GRAY,
    keywords=["merge channels", "overlay", "false color", "RGB", "multispectral"],
)
def composite(
    image: Image,
    second: Annotated[_Layer, Setting("Second image")] = None,
    third: Annotated[_Layer, Setting("Third image")] = None,
    fourth: Annotated[_Layer, Setting("Fourth image")] = None,
    fifth: Annotated[_Layer, Setting("Fifth image", advanced=True)] = None,
    sixth: Annotated[_Layer, Setting("Sixth image", advanced=True)] = None,
    *,
    colors: Annotated[Colors, TintSetting()] = ("red", "green", "blue", "gray", "cyan", "magenta"),
    low: Annotated[float, Setting("Low percentile", 0, 100)] = 0,
    high: Annotated[float, Setting("High percentile", 0, 100, initial=99.9)] = 100,
    **options: Unpack[AlphaOptions],
) -> NDArray:
    """Merge several gray images into one color picture, each in a color of its own.

    Each image is stretched between its own percentiles and tinted, and the tints are added as
    light is. With a `channel_axis`, each channel counts as an image. Missing pixels add nothing.

    Parameters
    ----------
    image : array
        The first gray image.
    second : array, optional
        Another gray image of the same shape.
    third : array, optional
        Another gray image of the same shape.
    fourth : array, optional
        Another gray image of the same shape.
    fifth : array, optional
        Another gray image of the same shape.
    sixth : array, optional
        Another gray image of the same shape.
    colors : sequence or str
        A color for each image that is given, in order: a name, a code such as #ff8800, or red,
        green and blue from 0 to 1. In a text, commas separate them.
    low : float
        The percentile of each image that becomes black.
    high : float
        The percentile of each image that gets its full color.

    Returns
    -------
    array of uint8
        RGB, along the last axis.
    """
    require_rising(low, high)
    first = as_array(image)
    space = space_of(first, options)
    grays = list(np.moveaxis(colors_of(first, options), -1, 0))
    if space.channel_axis is not None:
        axes = tuple(axis - (axis > space.channel_axis) for axis in space.axes)
        space = replace(space, axes=axes)
    if not grays:
        raise ValueError("image has no channels.")
    others = {"second": second, "third": third, "fourth": fourth, "fifth": fifth, "sixth": sixth}
    for name, other in others.items():
        if other is not None:
            grays.append(as_array(other, name))
            require_same_shape(image=grays[0], **{name: grays[-1]})
    words = _words(colors)
    if words and all(isinstance(word, Real) for word in words):
        words = [tuple(words)]
    tints = [_rgb(_FULL_COLORS.get(str(color).lower(), color)) for color in words]
    if len(tints) < len(grays):
        raise ValueError(f"colors names {len(tints)} colors, but there are {len(grays)} images.")

    def merge(*frames: NDArray) -> NDArray:
        light = np.zeros((*frames[0].shape[:-1], 3))
        for frame, tint in zip(steps(frames), tints, strict=False):
            light += np.nan_to_num(stretched(frame, low, high)) * (255 * tint)
        return saturate(light, np.uint8)

    return _map_to_rgb(merge, [gray[..., np.newaxis] for gray in grays], space)


def _map_to_rgb(function: Callable[..., NDArray], arrays: list[NDArray], space: Space) -> NDArray:
    """From arrays with a last axis of length 1 to one with three channels there."""
    first = arrays[0]
    if first.size == 0:
        return np.empty((*first.shape[:-1], 3), np.uint8)
    space = replace(space, channel_axis=first.ndim - 1)
    copies = 96 / working_dtype(first.dtype).itemsize
    return map_frames(function, *arrays, space=space, dtype=np.uint8, vector=True, copies=copies)


def _words(given: Any) -> list[Any]:
    """The items of a sequence, or of a text with commas or spaces between them."""
    if isinstance(given, str):
        return re.findall(r"[^\s,;]+", given)
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if given is None:
        return []
    return list(given) if np.iterable(given) else [given]


def _as_levels(levels: Any) -> list[float]:
    edges = []
    for word in _words(levels):
        try:
            number = float(word) if isinstance(word, str) else word
        except ValueError:
            raise ValueError(f"levels holds {describe(word)}, which is not a number.") from None
        real_number("levels", number)
        edges.append(number)
    if sorted(set(edges)) != edges:
        raise ValueError(f"levels must rise from one to the next, unlike {describe(levels)}.")
    return edges


def _palette(colors: Colors, count: int) -> NDArray:
    # Matplotlib is slow to import, and only its tables are needed.
    from matplotlib import colormaps

    words = _words(colors)
    if len(words) == 1 and isinstance(words[0], str) and words[0] in colormaps:
        return colormaps[words[0]](np.linspace(0, 1, count))[:, :3]
    if len(words) != count:
        raise ValueError(
            f"colors must be a colormap such as 'viridis', or {count} colors for the {count} "
            f"ranges that slices or levels make, not {describe(colors)}."
        )
    return np.array([_rgb(word) for word in words])


def _rgb(color: Any) -> NDArray:
    from matplotlib.colors import to_rgb

    try:
        return np.array(to_rgb(color))
    except (ValueError, TypeError):
        raise ValueError(
            f"colors holds {describe(color)}, which is not a color such as 'red', '#ff8800' "
            "or (1, 0.5, 0), with numbers from 0 to 1."
        ) from None

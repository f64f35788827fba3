"""What a layer holds: its pixels, their kind, and their physical size."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer
from numpy.typing import NDArray

from napari_morphology.core.arrays import is_mask
from napari_morphology.core.parameters import Kind
from napari_morphology.workflow.layout import UNNAMED, Calibration, Layout

# Marks the temporary layer of a live preview, in its metadata.
PREVIEW_KEY = "morphology preview"

_SAMPLE_SIZE = 250_000
_LETTERS = {
    **dict.fromkeys(["t", "time", "frame", "frames"], "T"),
    **dict.fromkeys(["c", "ch", "channel", "channels"], "C"),
    **dict.fromkeys(["s", "p"], "P"),
}
# An axis this short that is not called z probably holds channels.
_MOST_CHANNELS = 4


def layer_data(layer: Layer) -> Any:
    """The layer's pixels at full resolution."""
    return layer.data[0] if layer.multiscale else layer.data


def is_rgb(layer: Layer) -> bool:
    return isinstance(layer, Image) and layer.rgb


def is_preview(layer: Layer) -> bool:
    return PREVIEW_KEY in layer.metadata


def sample_of(array: NDArray) -> NDArray:
    """Evenly spread pixels of an array, few enough to look at on the GUI thread."""
    if array.size <= _SAMPLE_SIZE:
        return array
    # A step that shares no factor with the shape visits every column and channel.
    step = array.size // _SAMPLE_SIZE
    while math.gcd(step, array.size) > 1:
        step += 1
    return array[np.unravel_index(np.arange(0, array.size, step), array.shape)]


def kinds_of(layer: Layer) -> Kind:
    """What the layer can serve as. A lazy image may be a mask: looking would compute it."""
    if is_preview(layer):
        return Kind(0)
    if isinstance(layer, Labels):
        return Kind.LABELS | Kind.MASK
    if not isinstance(layer, Image):
        return Kind(0)
    data = layer_data(layer)
    if layer.rgb or (isinstance(data, np.ndarray) and not is_mask(sample_of(data))):
        return Kind.GRAY
    return Kind.GRAY | Kind.MASK


def layout_of(layer: Layer) -> Layout:
    """The layer's axes and pixel sizes, as recipes and files describe theirs."""
    stretch = np.linalg.norm(layer.affine.linear_matrix @ layer.rotate, axis=0)
    units = [
        None if str(unit) in ("pixel", "dimensionless", "") else f"{unit:~P}".replace("μ", "µ")
        for unit in layer.units
    ]
    shape = tuple(map(int, layer_data(layer).shape))
    sizes = tuple((np.abs(layer.scale) * stretch).tolist())
    layout = Layout(
        _letters(layer), shape[: layer.ndim], sizes, tuple(units), isinstance(layer, Labels)
    )
    return layout.with_axis(layer.ndim, "S", shape[-1]) if is_rgb(layer) else layout


def _letters(layer: Layer) -> str:
    """By their labels and units. Of the axes that may be space, the last are Y and X."""
    letters = [
        "T" if unit.is_compatible_with("second") else _LETTERS.get(label.lower(), UNNAMED)
        for label, unit in zip(layer.axis_labels, layer.units, strict=True)
    ]
    free = [axis for axis, letter in enumerate(letters) if letter == UNNAMED]
    named = {layer.axis_labels[axis].upper(): axis for axis in free}
    named = {letter: named[letter] for letter in "ZYX" if letter in named}
    others = [axis for axis in free if axis not in named.values()]
    for letter in "XYZ":
        if letter in named:
            letters[named[letter]] = letter
        elif others and (letter != "Z" or layer.units[others[-1]].is_compatible_with("meter")):
            letters[others.pop()] = letter
    return "".join(letters)


def spatial_candidates(layer: Layer) -> list[int]:
    """The axes that are not time or channels."""
    return layout_of(layer).spatial_candidates


def default_axes(layer: Layer, ndim: int) -> tuple[int, ...]:
    """The last `ndim` axes that may be space."""
    return layout_of(layer).default_axes(ndim)


def looks_like_volume(layer: Layer) -> bool:
    """Whether working in 3D is the likelier wish."""
    candidates = spatial_candidates(layer)
    if len(candidates) < 3:
        return False
    depth, width = candidates[-3], candidates[-1]
    if layer.units[depth].dimensionality != layer.units[width].dimensionality:
        return False
    return (
        layer.axis_labels[depth].lower() == "z" or layer_data(layer).shape[depth] > _MOST_CHANNELS
    )


def calibration_of(layer: Layer, axes: Sequence[int]) -> Calibration:
    """The layer's pixel size along the axes, in the unit of the last of them."""
    return layout_of(layer).calibration(axes)

"""What a layer holds: its pixels, their kind, and their physical size."""

import math
from collections.abc import Sequence
from typing import Any
from weakref import WeakSet

import numpy as np
from napari.layers import Image, Labels, Layer
from numpy.typing import NDArray

from napari_morphology.core.arrays import is_mask
from napari_morphology.core.parameters import Kind
from napari_morphology.workflow.layout import UNNAMED, Calibration, Layout

# The temporary layers of live previews. A mark in the metadata would go into a user's duplicate.
preview_layers: WeakSet[Layer] = WeakSet()
# Where a layer has the names along its channel axis, in its metadata.
CHANNEL_NAMES_KEY = "channel_names"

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


def shape_of(layer: Layer) -> tuple[int, ...]:
    """Along the axes that napari shows: at full resolution, and without color."""
    return tuple(map(int, layer_data(layer).shape[: layer.ndim]))


def is_rgb(layer: Layer | None) -> bool:
    return isinstance(layer, Image) and layer.rgb


def is_preview(layer: Layer) -> bool:
    return layer in preview_layers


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


def stretch_of(layer: Layer) -> NDArray:
    """How much the layer's affine enlarges each axis, on top of its scale."""
    return np.linalg.norm(layer.affine.linear_matrix @ layer.rotate, axis=0)


def layout_of(layer: Layer) -> Layout:
    """The layer's axes and pixel sizes, as recipes and files describe theirs."""
    units = [
        None if str(unit) in ("pixel", "dimensionless", "") else f"{unit:~P}".replace("μ", "µ")
        for unit in layer.units
    ]
    shape = tuple(map(int, layer_data(layer).shape))
    sizes = tuple((np.abs(layer.scale) * stretch_of(layer)).tolist())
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


def channel_names(layer: Layer) -> tuple[str, ...]:
    """One for each channel, or none: napari copies metadata to crops and split channels."""
    names, axis = layer.metadata.get(CHANNEL_NAMES_KEY), _letters(layer).find("C")
    fitting = isinstance(names, list | tuple) and axis >= 0 and len(names) == shape_of(layer)[axis]
    return tuple(map(str, names)) if fitting else ()


def looks_like_channels(layer: Layer, axis: int) -> bool:
    """Whether an axis is called so, or is short and has no name."""
    label = layer.axis_labels[axis]
    short = 1 < shape_of(layer)[axis] <= _MOST_CHANNELS
    return _LETTERS.get(label.lower()) == "C" or (short and not is_name(label))


def is_name(axis_label: str) -> bool:
    """napari numbers the axes that were given no label."""
    return not axis_label.lstrip("-").isdigit()


def default_axes(layer: Layer, ndim: int) -> tuple[int, ...]:
    """The last `ndim` axes that may be space."""
    return layout_of(layer).default_axes(ndim)


def looks_like_volume(layer: Layer) -> bool:
    """Whether working in 3D is the likelier wish."""
    candidates = layout_of(layer).spatial_candidates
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

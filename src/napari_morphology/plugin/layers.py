"""What a layer holds: its pixels, their kind, and their physical size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer
from numpy.typing import NDArray

from napari_morphology.core.arrays import is_mask
from napari_morphology.core.parameters import Kind

_SAMPLE_SIZE = 250_000
_FRAME_LABELS = {"t", "time", "frame", "frames", "c", "ch", "channel", "channels", "s", "p"}
# An axis this short that is not called z probably holds channels.
_MOST_CHANNELS = 4


def layer_data(layer: Layer) -> Any:
    """The layer's pixels at full resolution."""
    return layer.data[0] if layer.multiscale else layer.data


def is_rgb(layer: Layer) -> bool:
    return isinstance(layer, Image) and layer.rgb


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
    if isinstance(layer, Labels):
        return Kind.LABELS | Kind.MASK
    if not isinstance(layer, Image):
        return Kind(0)
    data = layer_data(layer)
    if layer.rgb or (isinstance(data, np.ndarray) and not is_mask(sample_of(data))):
        return Kind.GRAY
    return Kind.GRAY | Kind.MASK


def spatial_candidates(layer: Layer) -> list[int]:
    """The axes that are not time or channels, by their labels and units."""
    return [
        axis
        for axis, (label, unit) in enumerate(zip(layer.axis_labels, layer.units, strict=True))
        if label.lower() not in _FRAME_LABELS and not unit.is_compatible_with("second")
    ]


def default_axes(layer: Layer, ndim: int) -> tuple[int, ...]:
    """The last `ndim` axes that may be space."""
    candidates = spatial_candidates(layer)
    return tuple((candidates if len(candidates) >= ndim else range(layer.ndim))[-ndim:])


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


@dataclass(frozen=True)
class Calibration:
    """The pixel size along some axes. Without a `unit`, the layer has none and the sizes are 1."""

    spacing: tuple[float, ...]
    unit: str | None

    def __str__(self) -> str:
        if self.unit is None:
            return "not calibrated"
        return " × ".join(f"{size:.4g}" for size in self.spacing) + f" {self.unit}"


def calibration_of(layer: Layer, axes: Sequence[int]) -> Calibration:
    """The layer's pixel size along the axes, in the unit of the last of them."""
    stretch = np.linalg.norm(layer.affine.linear_matrix @ layer.rotate, axis=0)
    unit = layer.units[axes[-1]]
    sizes = []
    for axis in axes:
        own = layer.units[axis]
        if own != unit and (own.dimensionless or not own.is_compatible_with(unit)):
            raise ValueError(
                f"Axis {axis} is measured in {own} and axis {axes[-1]} in {unit}, so they cannot "
                "both be space; work plane by plane, or choose other axes."
            )
        size = abs(layer.scale[axis]) * stretch[axis] * (1 * own).m_as(unit)
        sizes.append(float(f"{size:.12g}"))
    if str(unit) not in ("pixel", "dimensionless", ""):
        return Calibration(tuple(sizes), f"{unit:~P}".replace("μ", "µ"))
    return Calibration(tuple(sizes), None if set(sizes) == {1.0} else "units")

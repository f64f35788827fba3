"""Where an image's channels are: in an RGB layer, along an axis, or in several layers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from napari.layers import Image, Layer
from numpy.typing import NDArray

from napari_morphology.color.pixels import white_level
from napari_morphology.core.catalog import Family, Operation
from napari_morphology.plugin.model.geometry import pixel_at
from napari_morphology.plugin.model.layers import is_rgb, layer_data, layout_of, sample_of, shape_of

# A larger image is not read on the GUI thread just to show its white level.
_LARGEST_SCAN = 50_000_000


def joins_channels(operation: Operation) -> bool:
    """Whether it matters to the operation which values together make a pixel's color."""
    takes = operation.parameters
    in_color = operation.family is Family.COLOR or "ordering" in takes or "alpha" in takes
    labeled = "channel_axis" in takes and bool(takes["channel_axis"].setting.label)
    return "axes" in takes and (in_color or labeled)


def with_named_channels(
    operation: Operation, layer: Any, arguments: Mapping[str, Any]
) -> Mapping[str, Any]:
    """The arguments with the axis that the layer calls its channels, unless they say otherwise."""
    if not isinstance(layer, Image) or layer.rgb or not joins_channels(operation):
        return arguments
    axis = layout_of(layer).channel_axis
    if axis is None or {axis, axis - layer.ndim} & {*np.ravel(arguments.get("axes", ()))}:
        return arguments
    return {"channel_axis": axis, **arguments}


@dataclass(frozen=True)
class Channels:
    """The layers that a widget works on, and the channel axis of a single layer's data."""

    layers: tuple[Layer, ...] = ()
    axis: int | None = None

    @property
    def count(self) -> int:
        """How many channels there are, without alpha."""
        if self.axis is None:
            return max(len(self.layers), 1)
        return 3 if is_rgb(self.layers[0]) else layer_data(self.layers[0]).shape[self.axis]

    @property
    def shape(self) -> tuple[int, ...]:
        """Along the axes that napari shows."""
        return shape_of(self.layers[0])

    def require_color(self, what: str) -> None:
        if self.axis is None and len(self.layers) == 1:
            raise ValueError(f"{what} needs a color image: an RGB layer, or several as Channels.")

    def white_level(self) -> float | None:
        """The white level, if it is quick to find."""
        levels: list[float] = []
        for layer in self.layers:
            data = layer_data(layer)
            if data.dtype == np.uint8 and isinstance(layer, Image):
                levels.append(255)
            elif (
                isinstance(layer, Image) and type(data) is np.ndarray and data.size < _LARGEST_SCAN
            ):
                levels.append(white_level(data[..., :3] if layer.rgb else data))
            else:
                return None
        return max(levels, default=None)

    def likely_white_level(self) -> float:
        """The white level, or a guess at it, for showing colors."""
        data = layer_data(self.layers[0]) if self.layers else np.zeros(1, np.uint8)
        if not isinstance(data, np.ndarray):
            data = np.array(getattr(self.layers[0], "contrast_limits", [1]), data.dtype)
        return self.white_level() or white_level(sample_of(data))

    def cut(self, starts: Any, stops: Any, axes: tuple[int, ...]) -> NDArray:
        """A box that is one pixel thick except along `axes`, with those and then the channels."""
        index = [slice(int(start), int(stop)) for start, stop in zip(starts, stops, strict=True)]
        own_axis = self.axis is not None and not is_rgb(self.layers[0])
        if own_axis:
            index[self.axis or 0] = slice(None)
        parts = [np.asarray(layer_data(layer)[tuple(index)]) for layer in self.layers]
        box = np.stack(parts, -1) if self.axis is None else np.moveaxis(parts[0], self.axis, -1)
        return box.reshape(*(parts[0].shape[axis] for axis in axes), box.shape[-1])

    def index_at(self, position: Any, dims: Any) -> NDArray | None:
        """The pixel at a position in the viewer, or None if that is outside the image."""
        index = np.floor(pixel_at(self.layers[0], position, dims) + 0.5).astype(int)
        return index if ((index >= 0) & (index < self.shape)).all() else None

"""The part of the element picker that takes an element from a small layer."""

import math
from typing import Any

import numpy as np
from magicgui.widgets import CheckBox, ComboBox, SpinBox, Widget
from napari.layers import Image, Labels, Layer
from qtpy.QtCore import QTimer

from napari_morphology.core.arrays import as_array, foreground_of
from napari_morphology.core.choices import DrawnElement
from napari_morphology.core.space import MAX_NDIM
from napari_morphology.plugin.controls import Target
from napari_morphology.plugin.gui.rows import narrow, side_by_side
from napari_morphology.plugin.model.layers import is_rgb, layer_data

# The element is read on the GUI thread, and kept in the history of each result.
_MOST_PIXELS = 256 * 256


class ElementLayerPicker:
    """Rows for the layer, the origin's position in it, and whether its values are heights."""

    def __init__(self, viewer: Any, takes_heights: bool) -> None:
        self._viewer = viewer
        self._takes_heights = takes_heights
        self._source: Layer | None = None
        self._watched: Layer | None = None
        self._shape: tuple[int, ...] = ()
        self.layer = ComboBox(
            choices=self._choices,
            label="Layer",
            tooltip="A small image or Labels layer. Its pixels other than 0 form the element.",
        )
        self.origin = [SpinBox(min=0, max=0) for _ in range(MAX_NDIM)]
        for box in self.origin:
            box.native.setMinimumWidth(60)
        position = side_by_side(*self.origin, label="Origin")
        position.tooltip = "The pixel of the layer that is the element's origin, counted from 0."
        self.heights = CheckBox(text="Values are heights", tooltip="Makes the element non-flat.")
        self.rows: list[Widget] = [narrow(self.layer), position, self.heights]
        # napari announces a brush stroke before it has changed the pixels.
        self._soon = QTimer(self.layer.native, singleShot=True)
        self._soon.timeout.connect(self._announce)
        self.layer.changed.connect(self._follow_layer)
        self.layer.native.destroyed.connect(self._disconnect)

    def _choices(self, _combo: Any = None) -> list[tuple[str, Layer]]:
        return [
            (layer.name, layer)
            for layer in reversed(self._viewer.layers)
            if isinstance(layer, Image | Labels)
            and layer is not self._source
            and not is_rgb(layer)
            and layer.ndim <= MAX_NDIM
            and math.prod(layer_data(layer).shape) <= _MOST_PIXELS
        ]

    def follow(self, target: Target) -> None:
        self._source = target.layer
        self.layer.reset_choices()
        self._follow_layer()

    def _follow_layer(self) -> None:
        """The origin starts in the middle, and stays while the layer's shape does."""
        layer = self.layer.value
        self._watch(layer)
        shape = () if layer is None else tuple(layer_data(layer).shape)
        if shape != self._shape:
            self._shape = shape
            for box, length in zip(self.origin, shape, strict=False):
                box.max, box.value = length - 1, length // 2

    def _watch(self, layer: Layer | None) -> None:
        if layer is self._watched:
            return
        for event in _pixel_events(self._watched):
            event.disconnect(self._pixels_changed)
        for event in _pixel_events(layer):
            event.connect(self._pixels_changed)
        self._watched = layer

    def _pixels_changed(self) -> None:
        self._soon.start()

    def _announce(self) -> None:
        self.layer.changed.emit(self.layer.value)

    def _disconnect(self) -> None:
        self._watch(None)

    def show(self, shown: bool) -> None:
        layer, position, heights = self.rows
        layer.visible, position.visible = shown, shown and bool(self._shape)
        heights.visible = shown and self._takes_heights and isinstance(self.layer.value, Image)
        for axis, box in enumerate(self.origin):
            box.visible = axis < len(self._shape)

    def choice(self) -> DrawnElement:
        layer = self.layer.value
        if layer is None or math.prod(layer_data(layer).shape) > _MOST_PIXELS:
            raise ValueError(
                f"Add a layer of at most {_MOST_PIXELS:,} pixels that shows the element."
            )
        pixels = as_array(layer_data(layer), "element")
        heights = self.heights.value and isinstance(layer, Image)
        if not heights:
            pixels = foreground_of(pixels).astype(np.uint8)
        origin = tuple(box.value for box in self.origin[: pixels.ndim])
        return DrawnElement(pixels.tolist(), origin, heights)


def _pixel_events(layer: Layer | None) -> list[Any]:
    if layer is None:
        return []
    painting = [layer.events.paint] if isinstance(layer, Labels) else []
    return [layer.events.data, layer.events.set_data, *painting]

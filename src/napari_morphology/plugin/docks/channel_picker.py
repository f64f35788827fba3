"""Which layers, or which axis, a widget takes as the channels."""

from typing import Any

from magicgui.widgets import ComboBox
from napari.layers import Image, Layer

from napari_morphology.plugin.gui.check_list import CheckList
from napari_morphology.plugin.gui.rows import narrow
from napari_morphology.plugin.model.channels import Channels
from napari_morphology.plugin.model.layers import (
    is_preview,
    is_rgb,
    layer_data,
    looks_like_channels,
)
from napari_morphology.workflow.history import HISTORY_KEY

SEVERAL = "several layers"
_GRAY = "one (gray)"
_PRIMARIES = ["red", "green", "blue"]


class ChannelPicker:
    """Two rows, shown when there is a choice."""

    def __init__(self, viewer: Any) -> None:
        self._viewer = viewer
        self._layer: Layer | None = None
        self._axes: tuple[int, ...] = ()
        self._seen: Any = None
        self._listed = False
        self.mode = ComboBox(
            choices=self._mode_choices,
            label="Channels",
            tooltip="Which values together make a pixel's color.",
        )
        self.layers = CheckList("Layers", movable=True)
        self.layers.tooltip = (
            "Tick the channels. Drag them to change their order: red, green, blue."
        )
        self.rows = [narrow(self.mode), self.layers]

    def _siblings(self) -> list[Layer]:
        """The layers that could be channels beside the chosen one."""
        if not isinstance(self._layer, Image) or self._layer.rgb:
            return []
        shape = layer_data(self._layer).shape
        return [
            layer
            for layer in self._viewer.layers
            if isinstance(layer, Image)
            and not is_preview(layer)
            and not layer.rgb
            and layer_data(layer).shape == shape
        ]

    def _free_axes(self) -> list[int]:
        if not isinstance(self._layer, Image) or self._layer.rgb:
            return []
        return [axis for axis in range(self._layer.ndim) if axis not in self._axes]

    def _mode_choices(self, _combo: Any = None) -> list[tuple[str, Any]]:
        shape = () if self._layer is None else layer_data(self._layer).shape
        along = [(f"along axis {axis} ({shape[axis]})", axis) for axis in self._free_axes()]
        return [(_GRAY, _GRAY), *along, *[(SEVERAL, SEVERAL)] * (len(self._siblings()) > 1)]

    def set_layer(self, layer: Layer | None, axes: tuple[int, ...]) -> None:
        """Keep what the user chose as far as it suits the layer."""
        moved_on = layer is not self._layer and layer not in self.layers.entries(ticked_only=True)
        self._layer, self._axes = layer, axes
        seen = None if layer is None else (layer_data(layer).shape, layer.axis_labels, axes)
        with self.mode.changed.blocked():
            self.mode.reset_choices()
            if seen != self._seen:
                self._seen, self.mode.value = seen, self._likely_mode()
        siblings = self._siblings()
        ticked = [other for other in self.layers.entries(ticked_only=True) if other in siblings]
        order = [other for other in self.layers.entries() if other in siblings]
        if self.mode.value != SEVERAL or len(order) < 2 or not self._listed or moved_on:
            order = ticked = self._likely_channels()
        order = order + [other for other in siblings if other not in order]
        self.layers.fill([(other.name, other) for other in order], ticked)
        self.mode.visible = len(self.mode.choices) > 1
        self.layers.visible = self._listed = self.mode.value == SEVERAL

    def _selected(self) -> list[Layer]:
        selected = [layer for layer in self._siblings() if layer in self._viewer.layers.selection]
        return selected if len(selected) > 1 else []

    def _likely_mode(self) -> Any:
        if self._selected():
            return SEVERAL
        likely = [axis for axis in self._free_axes() if looks_like_channels(self._layer, axis)]
        return likely[-1] if likely else _GRAY

    def _likely_channels(self) -> list[Layer]:
        """The selected layers; else those made together with the chosen one, or not made at all."""

        def origin(layer: Any) -> int:
            step = layer.metadata.get(HISTORY_KEY)
            whole = getattr(step, "operation", None) == "take_channel"
            return id(step.arguments["image"] if whole else step)

        chosen = self._selected() or [
            layer for layer in self._siblings() if origin(layer) == origin(self._layer)
        ]
        if sorted(layer.colormap.name for layer in chosen) == sorted(_PRIMARIES):
            chosen.sort(key=lambda layer: _PRIMARIES.index(layer.colormap.name))
        return chosen

    def value(self) -> Channels:
        if self._layer is None:
            return Channels()
        if self.mode.value == SEVERAL:
            return Channels(tuple(self.layers.entries(ticked_only=True)))
        axis = None if self.mode.value == _GRAY else self.mode.value
        return Channels((self._layer,), -1 if is_rgb(self._layer) else axis)

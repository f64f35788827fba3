"""The controls of one operation, kept in step with the viewer's layers."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from magicgui.widgets import CheckBox, Container, Widget
from napari.layers import Labels, Layer
from psygnal import Signal

from napari_morphology.core.catalog import Operation
from napari_morphology.core.parameters import Kind
from napari_morphology.plugin.controls import Control, Target, control_for, tooltips_of
from napari_morphology.plugin.controls.layer import LayerControl
from napari_morphology.plugin.docks.channel_picker import ChannelPicker
from napari_morphology.plugin.docks.pixel_size import PixelSizeRows
from napari_morphology.plugin.docks.space_picker import SpacePicker
from napari_morphology.plugin.docks.warming import Warmer
from napari_morphology.plugin.gui.layer_list import follow_layer_list
from napari_morphology.plugin.gui.rows import labeled_column
from napari_morphology.plugin.model.call import Call, prepare
from napari_morphology.plugin.model.channels import Channels, joins_channels
from napari_morphology.plugin.model.layers import is_preview
from napari_morphology.plugin.model.lineage import image_under

_FROM_THE_LAYER = {"axes", "spacing", "unit", "channel_axis", "alpha", "progress"}
# Their own refusals speak of arguments that a widget does not show.
_NEED_COLOR = {"convert_color", "take_channel", "to_gray"}
_NEED_CALIBRATION = {"make_isotropic", "make_labels_isotropic"}
_LAYER_EVENTS = ("scale", "units", "affine", "axis_labels", "data")


class Form(Container):
    """`controls` has one entry for each parameter that the user sets; `edited` follows changes."""

    edited = Signal()

    def __init__(self, operation: Operation, viewer: Any, own_rows: Sequence[Widget] = ()) -> None:
        super().__init__(labels=False)
        self.margins = (0, 0, 0, 0)
        self.operation = operation
        self.viewer = viewer
        self.source = LayerControl(operation.source, viewer)
        self.source.select(viewer.layers.selection.active)
        self.space = SpacePicker(operation.ndim) if "axes" in operation.parameters else None
        self.channels = ChannelPicker(viewer) if joins_channels(operation) else None
        self.calibrator = PixelSizeRows(viewer)
        self.pixel_size = self.calibrator.shown
        self.warmer = Warmer(self.native, lambda: self.source.combo.value)
        self.controls: dict[str, Control] = {
            name: control
            for name, parameter in operation.parameters.items()
            if name not in _FROM_THE_LAYER
            and parameter is not operation.source
            and (control := control_for(parameter, operation, viewer))
        }
        self.more = CheckBox(text="More options")
        self._watched: Layer | None = None
        self._updating = False
        self._lay_out(own_rows)
        follow_layer_list(viewer, self.native, self.refresh)
        self.native.destroyed.connect(self._disconnect)
        self.refresh()
        self.start_from(viewer.layers.selection.active)

    def start_from(self, layer: Layer | None) -> None:
        """Work on this layer. Labels are what a table of objects is for, not what it measures."""
        objects = self.controls.get("labels") if self.operation.gives is Kind.TABLE else None
        images = [other for other in self.source.combo.choices if not isinstance(other, Labels)]
        if isinstance(objects, LayerControl) and isinstance(layer, Labels) and images:
            self.source.select(image_under(layer, images))
            objects.select(layer)
        else:
            self.source.select(layer)

    def _lay_out(self, own_rows: Sequence[Widget]) -> None:
        tooltips = tooltips_of(self.operation.function)
        main: list[Any] = [*self.source.rows]
        if self.space is not None:
            rows: list[Any] = [*self.space.rows, *(self.channels.rows if self.channels else ())]
            main += [*rows, *self.calibrator.rows]
            for row in rows:
                row.changed.connect(self._follow_target)
        main += own_rows
        self.source.combo.changed.connect(self._follow_target)
        advanced: list[Widget] = []
        for name, control in self.controls.items():
            (advanced if control.parameter.setting.advanced else main).extend(control.rows)
            for row in control.rows:
                row.tooltip = row.tooltip or tooltips.get(name, "")
                row.changed.connect(self._adapt)
        self._advanced = labeled_column(advanced)
        self.extend([labeled_column(main), *([self.more, self._advanced] if advanced else [])])
        self._advanced.visible = False
        self.more.changed.connect(self._show_advanced)

    def _show_advanced(self, shown: bool) -> None:
        self._advanced.visible = shown
        self._follow_target()

    def _disconnect(self) -> None:
        self._watch(None)

    def _watch(self, layer: Layer | None) -> None:
        for name in _LAYER_EVENTS if layer is not self._watched else ():
            if self._watched is not None:
                getattr(self._watched.events, name).disconnect(self._follow_target)
            if layer is not None:
                getattr(layer.events, name).connect(self._follow_target)
        self._watched = layer

    def refresh(self, event: Any = None) -> None:
        """Offer the layers that the viewer has now."""
        changed = getattr(event, "value", None)
        if isinstance(changed, Layer) and is_preview(changed):
            return
        for control in (self.source, *self.controls.values()):
            if isinstance(control, LayerControl):
                control.refresh()
        self._follow_target()

    def _follow_target(self) -> None:
        if self._updating:
            return
        self._updating = True
        try:
            self.target = self._target()
            for control in self.controls.values():
                control.follow(self.target)
        finally:
            self._updating = False
        self._adapt()

    def _target(self) -> Target:
        layer = self.source.combo.value
        self._watch(layer)
        axes: tuple[int, ...] = (0, 1)
        if self.space is not None:
            self.space.set_layer(layer)
            axes = self.space.value()
        calibration = self.calibrator.set_layer(layer if self.space else None, axes)
        self.warmer.request()
        channels = Channels(() if layer is None else (layer,))
        if self.channels is not None:
            self.channels.set_layer(layer, axes)
            channels = self.channels.value()
        return Target(layer, axes, calibration, channels, self.more.value)

    def _adapt(self) -> None:
        if self._updating:
            return
        valid = {}
        for name, control in self.controls.items():
            with suppress(ValueError):
                valid[name] = control.value()
        for control in self.controls.values():
            condition = control.parameter.setting.only_if
            if condition and condition[0] in self.controls:
                for row in control.rows:
                    row.visible = valid.get(condition[0]) in condition[1:]
            control.adapt(valid)
        self.edited.emit()

    def call(self) -> Call:
        """The call that the controls describe, or a ValueError that says what is missing."""
        return prepare(self.operation, *self.source_and_arguments())

    def source_and_arguments(self) -> tuple[Any, dict[str, Any]]:
        """What `prepare` takes. The source is a layer, or the layers that are the channels."""
        layer = self.source.value()
        arguments = {name: control.value() for name, control in self.controls.items()}
        if self.space is not None:
            arguments["axes"] = self.space.value()
        channels = self.target.channels
        if channels.axis is not None:
            arguments["channel_axis"] = channels.axis
        if self.operation.name in _NEED_COLOR:
            channels.require_color("This")
        if self.operation.name in _NEED_CALIBRATION and self.target.calibration.unit is None:
            raise ValueError("This needs the pixel size along each axis; press Set… to type it.")
        if channels.layers == (layer,):
            return layer, arguments
        if len(channels.layers) < 2:
            raise ValueError("Tick at least two layers as the channels.")
        return list(channels.layers), arguments

"""The widget that shows how a result was made, saves that, and repeats it on another layer."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from magicgui.widgets import ComboBox, PushButton
from napari.layers import Layer
from qtpy.QtWidgets import QApplication

from napari_morphology.core.catalog import find_operation
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import Progress, tracking
from napari_morphology.plugin.docks.dock_widget import DockWidget
from napari_morphology.plugin.docks.pixel_size import file_calibration
from napari_morphology.plugin.docks.recipe_picker import RECIPE_FILES, RecipePicker, short_name
from napari_morphology.plugin.gui.rows import labeled_column, narrow, show_name_ends, side_by_side
from napari_morphology.plugin.gui.run_panel import Task, explain
from napari_morphology.plugin.gui.save_dialog import ask_for_path, file_stem
from napari_morphology.plugin.model.call import Call, origin_of
from napari_morphology.plugin.model.geometry import Geometry
from napari_morphology.plugin.model.layers import is_rgb, kinds_of, layer_data, layout_of
from napari_morphology.plugin.model.lineage import first_source
from napari_morphology.plugin.presenters import finish
from napari_morphology.plugin.presenters.arrays import COLORS, result_layer
from napari_morphology.plugin.presenters.color_spaces import channel_letters
from napari_morphology.plugin.tools import tool
from napari_morphology.workflow.history import Step
from napari_morphology.workflow.layout import Layout
from napari_morphology.workflow.recipe_inputs import made_on
from napari_morphology.workflow.replay import Made

_SUMMARY = (
    "Each result remembers the steps that made it. Save them for a batch or for your paper, "
    "or repeat them on another layer."
)


@tool("recipe", "Recipe", None, ["macro", "history", "script", "python", "repeat", "save steps"])
class RecipeWidget(DockWidget):
    """Save the steps that made a result, copy them as a script, or repeat them on another layer."""

    def __init__(self, viewer: Any) -> None:
        super().__init__(viewer, _SUMMARY, "Repeat on this layer")
        self.picker = RecipePicker(self.viewer)
        self.save_button = PushButton(text="Save recipe…", tooltip="Write it as a JSON file.")
        self.copy_button = PushButton(
            text="Copy as Python", tooltip="Copy a script that gives the same result."
        )
        self.layers: dict[str, ComboBox] = {}
        self._seen: list[tuple[str, int]] = []
        self._rows = labeled_column([])
        for part in self.picker, side_by_side(self.save_button, self.copy_button, label=""):
            self.add_part(part)
        self.add_part(self._rows)
        self.save_button.clicked.connect(self._ask_where_to_save)
        self.copy_button.clicked.connect(self.copy_script)
        self.picker.picked.connect(self._lay_out)
        self.picker.polled.connect(self._offer_layers)
        self.picker.refused.connect(self._refuse)
        self._lay_out()

    def _refuse(self, reason: str) -> None:
        self.panel.say(reason, error=True)

    def _choices(self, _combo: Any = None) -> list[tuple[str, Layer]]:
        return [(layer.name, layer) for layer in self.viewer.layers if kinds_of(layer)][::-1]

    def _lay_out(self) -> None:
        recipe = self.picker.recipe
        self.save_button.enabled = self.copy_button.enabled = recipe is not None
        names = recipe.inputs if recipe else ()
        if tuple(self.layers) == names:
            return
        self._rows.clear()
        self.layers = {}
        for name in names:
            label = f"As {short_name(name)}" if self.layers else "Repeat on"
            self.layers[name] = combo = ComboBox(choices=self._choices, label=label)
            show_name_ends(narrow(combo).native)
            if name in self.viewer.layers and self.viewer.layers[name] in combo.choices:
                combo.value = self.viewer.layers[name]
        self._rows.extend(self.layers.values())

    def _offer_layers(self) -> None:
        layers = [(layer.name, id(layer)) for layer in self.viewer.layers]
        if layers != self._seen:
            self._seen = layers
            for combo in self.layers.values():
                combo.reset_choices()

    def copy_script(self) -> None:
        try:
            QApplication.clipboard().setText(self.picker.value().to_script())
            self.panel.say("The script is on the clipboard. Paste it into napari's console.")
        except Exception as error:
            self._refuse(explain(error))

    def _ask_where_to_save(self) -> None:
        wish = file_stem(self.picker.combo.currentText().removesuffix(".json"))
        formats = {RECIPE_FILES: ".json"}
        try:
            path = ask_for_path(self.native, f"{wish}.json", formats, "Save the recipe")
            if path is None:
                return
            self.picker.value().save(path)
            self.panel.say(f"Saved {path.name}. The Batch widget applies it to many files.")
        except Exception as error:
            self._refuse(explain(error))

    def task(self) -> Task:
        recipe = self.picker.value()
        layers = {name: combo.value for name, combo in self.layers.items()}
        if None in layers.values():
            raise ValueError("Open an image first, for example from File > Open Sample.")
        notes: list[str] = []
        inputs = {
            name: Made(
                layer_data(layer),
                _layout(layer, made_on(recipe._steps, name), notes.append),
                origin_of(layer),
            )
            for name, layer in layers.items()
        }
        main, last = inputs[recipe.inputs[0]], recipe._steps[-1]
        # Unlike the user's own Take channel, this step only picks one of a result's layers.
        one_of_several = last.operation == "take_channel" and not last.layouts

        def work(progress: Progress) -> Made:
            with tracking(progress):
                return recipe._replay(main, inputs, notes.append)

        def show(result: Made) -> str:
            if one_of_several:
                made = _channel_layer(result, list(layers.values()))
            else:
                made = finish(result.value, _call(result, layers[recipe.inputs[0]]))
            return " ".join([self.present(made), *dict.fromkeys(notes)])

        return work, show


def _layout(layer: Layer, recorded: Layout | None, note: Callable[[str], None]) -> Layout:
    """As in a batch, the pixel size in a layer's file comes before that of the recipe."""
    layout = layout_of(layer)
    if any(layout.units) or not (recorded and any(recorded.units)):
        return layout
    if (found := file_calibration(layer)) is None:
        return layout
    letters, header = found
    sizes = {
        axis: header.pixel_sizes[x] for axis, x in enumerate(letters) if x in header.pixel_sizes
    }
    for axis, size in sizes.items():
        layout = layout.with_size(axis, size, header.unit)
    note(f"The pixel size in its file was used: {layout.calibration(list(sizes))}.")
    return replace(layout, axes=letters + layout.axes[len(letters) :])


def _channel_layer(result: Made, layers: list[Layer]) -> Layer:
    """One channel of the step before the last, as the widget of that step shows it."""
    assert isinstance(result.history, Step)
    whole, channel = (result.history.arguments[name] for name in ("image", "channel"))
    source = first_source(result.history)
    layer = next((x for x in layers if first_source(origin_of(x)) == source), layers[0])
    call, operation = _call(result, layer), find_operation(whole.operation)
    if operation.name == "convert_color":
        name = f"{layer.name} {channel_letters(whole.arguments['target'])[channel]}"
        return result_layer(result.value, call, name=name)
    call = replace(call, operation=operation)
    made = finish(result.value, call)
    if is_rgb(layer):
        made.name = f"{call.result_name}, {COLORS[channel]}"
    return made


def _call(result: Made, layer: Layer) -> Call:
    """All of a recipe as one call on its layer, by which the result is placed and named."""
    assert isinstance(result.history, Step)
    operation, before = find_operation(result.history.operation), layout_of(layer)
    if result.is_image and (result.layout.labels != before.labels or operation.gives is Kind.OTHER):
        operation = replace(operation, gives=Kind.LABELS if result.layout.labels else Kind.GRAY)
    lost = [
        axis
        for axis in range(before.ndim)
        if before.ndim > 2 and before.without_axis(axis).axes == result.layout.axes
    ]
    arguments = {**result.history.arguments, "channel_axis": lost[0] if lost else None}
    return Call(operation, layer, Geometry.of(layer), arguments, result.history)

"""Put a residual pyramid or wavelet subbands together again."""

from functools import partial
from typing import Any

from magicgui.widgets import ComboBox
from magicgui.widgets.bases import RangedWidget
from napari.layers import Image, Layer

from napari_morphology.core.catalog import Family
from napari_morphology.core.parameters import Kind
from napari_morphology.plugin.docks.dock_widget import DockWidget
from napari_morphology.plugin.gui.layer_list import follow_layer_list
from napari_morphology.plugin.gui.numbers import float_box
from napari_morphology.plugin.gui.rows import labeled_column, narrow
from napari_morphology.plugin.gui.run_panel import Task
from napari_morphology.plugin.model.layers import layer_data
from napari_morphology.plugin.presenters import display
from napari_morphology.plugin.presenters.arrays import result_layer
from napari_morphology.plugin.presenters.multiresolution import PART_KEY, Origin
from napari_morphology.plugin.tools import tool
from napari_morphology.workflow.history import HISTORY_KEY

_SUMMARY = (
    "Put a residual pyramid or wavelet subbands together again. A gain of 0 removes the details "
    "of a level, and one above 1 sharpens them; level 1 is the finest. Any part can be swapped for "
    "a layer of its shape, such as a filtered copy."
)


@tool("reconstruct_from_levels", "Reconstruct from levels", Family.PREPROCESSING)
class ReconstructWidget(DockWidget):
    """Put an image together again from its pyramid or its subbands.

    `gains` has a box for each level and the approximation, and `parts` a layer choice each.
    """

    def __init__(self, viewer: Any) -> None:
        super().__init__(viewer, _SUMMARY, "Reconstruct")
        self.origin = ComboBox(choices=self._origins, label="Decomposition")
        self.gains: list[RangedWidget] = []
        self.parts: list[ComboBox] = []
        self._shown: Origin | None = None
        self._rows = labeled_column([narrow(self.origin)])
        self.add_part(self._rows)
        self.origin.changed.connect(self._lay_out)
        follow_layer_list(viewer, self.native, self._refresh)
        self._refresh()

    def _origins(self, _combo: Any = None) -> list[tuple[str, Origin]]:
        """The newest first. Each name is numbered apart, since a combo box merges equal ones."""
        found = [
            layer.metadata[PART_KEY] for layer in self.viewer.layers if PART_KEY in layer.metadata
        ]
        choices = []
        for index, origin in enumerate(unique := list(dict.fromkeys(found))):
            earlier = sum(other.name == origin.name for other in unique[:index])
            choices.append((f"{origin.name} [{earlier}]" if earlier else origin.name, origin))
        return choices[::-1]

    def _candidates(self, origin: Origin, index: int, _combo: Any) -> list[tuple[str, Any]]:
        shape = origin.decomposition.parts[index].shape
        fitting = [
            (layer.name, layer)
            for layer in reversed(self.viewer.layers)
            if isinstance(layer, Image) and tuple(layer_data(layer).shape) == shape
        ]
        return [("(unchanged)", None), *fitting]

    def _refresh(self) -> None:
        known = self.origin.choices
        self.origin.reset_choices()
        if new := [origin for origin in self.origin.choices if origin not in known]:
            self.origin.value = new[0]
        self._lay_out()
        for combo in self.parts:
            combo.reset_choices()

    def _lay_out(self) -> None:
        origin = self.origin.value
        if origin is self._shown:
            return
        self._shown = origin
        for row in (*self.gains, *self.parts):
            self._rows.remove(row)
        self.gains, self.parts = [], []
        if origin is None:
            return
        levels = [f"level {level + 1}" for level in range(origin.decomposition.levels)]
        for name in (*levels, "coarse"):
            self.gains.append(float_box(1))
            self.gains[-1].label = f"Gain, {name}"
        for index, name in enumerate(origin.part_names):
            choices = partial(self._candidates, origin, index)
            self.parts.append(ComboBox(choices=choices, label=name.capitalize()))
        self._rows.extend([*self.gains, *map(narrow, self.parts)])

    def task(self) -> Task:
        origin: Origin | None = self.origin.value
        if origin is None:
            raise ValueError("Run “Residual pyramid” or “Wavelet subbands” on an image first.")
        decomposition, gains = origin.decomposition, [box.value for box in self.gains]
        parts = [
            own if combo.value is None else layer_data(combo.value)
            for own, combo in zip(decomposition.parts, self.parts, strict=True)
        ]
        return (
            lambda progress: decomposition.reconstruct(parts, gains=gains, progress=progress),
            lambda image: display(_reconstruction_layer(image, origin), self.viewer),
        )


def _reconstruction_layer(image: Any, origin: Origin) -> Layer:
    source = origin.call.layer
    call = origin.call.giving(Kind.SAME)
    layer = result_layer(image, call, name=f"{source.name} reconstructed")
    # The call made the parts, not this image.
    del layer.metadata[HISTORY_KEY]
    return layer

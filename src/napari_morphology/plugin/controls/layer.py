"""The choice of a layer."""

from typing import Any

from magicgui.widgets import ComboBox
from napari.layers import Layer

from napari_morphology.core.catalog import Operation
from napari_morphology.core.parameters import Kind
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls import Control, Target
from napari_morphology.plugin.gui.rows import narrow, show_name_ends
from napari_morphology.plugin.model.layers import kinds_of


class LayerControl(Control):
    """Offers the layers that the parameter can take, topmost first."""

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.takes is not None

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.combo = ComboBox(choices=self._choices, label=self.label)
        self.rows = [narrow(self.combo)]
        show_name_ends(self.combo.native)
        self._chosen_by_user = False
        self.combo.native.activated.connect(self._remember_choice)

    def _remember_choice(self) -> None:
        self._chosen_by_user = True

    def offers(self, layer: Layer) -> bool:
        return bool(kinds_of(layer) & (self.parameter.takes or Kind(0)))

    def _choices(self, _combo: Any = None) -> list[tuple[str, Layer | None]]:
        layers = [
            (layer.name, layer) for layer in reversed(self.viewer.layers) if self.offers(layer)
        ]
        nothing: list[tuple[str, Layer | None]] = [("(none)", None)]
        return nothing * self.parameter.optional + layers

    def refresh(self) -> None:
        self.combo.reset_choices()

    def select(self, layer: Layer | None) -> None:
        if layer in self.combo.choices:
            self.combo.value = layer

    def follow(self, target: Target) -> None:
        """A second input is rarely meant to be the first."""
        others = [layer for layer in self.combo.choices if layer is not target.layer]
        if self.combo.value is target.layer and others and not self._chosen_by_user:
            self.combo.value = others[0]

    def value(self) -> Layer | None:
        if self.combo.value is None and not self.parameter.optional:
            takes = self.parameter.takes or Kind(0)
            if Kind.GRAY in takes:
                raise ValueError("Open an image first, for example from File > Open Sample.")
            raise ValueError(
                "This needs a mask or a Labels layer; threshold an image first. If labels have "
                "opened as an image, right-click that layer and choose Convert to Labels."
            )
        return self.combo.value

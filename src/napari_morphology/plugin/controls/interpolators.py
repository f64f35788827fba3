"""What "Compare interpolators" asks: the kind of image, and the methods that suit it."""

from typing import Any

import numpy as np
from magicgui.widgets import CheckBox, Container
from napari.layers import Labels

from napari_morphology.core.catalog import Operation
from napari_morphology.core.parameters import Kind
from napari_morphology.core.signature import Parameter
from napari_morphology.interpolation.comparison import METHODS, USUAL_METHODS, suitable_methods
from napari_morphology.plugin.controls import Control, Target
from napari_morphology.plugin.controls.plain import ChoiceControl
from napari_morphology.plugin.model.layers import kinds_of, layer_data


class ImageKindControl(ChoiceControl):
    """Set from each newly chosen layer, which knows better than its pixels what it holds."""

    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return (operation.name, parameter.name) == ("compare_interpolators", "treat_as")

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.combo.choices = list(METHODS)
        self._layer: Any = None

    def follow(self, target: Target) -> None:
        layer = target.layer
        if layer is not None and layer is not self._layer:
            known = isinstance(layer_data(layer), np.ndarray) or layer.dtype == bool
            pixels = "mask" if known and Kind.MASK in kinds_of(layer) else "gray"
            self.combo.value = "labels" if isinstance(layer, Labels) else pixels
        self._layer = layer


class MethodsControl(Control):
    """A check box for each method that suits the kind of image."""

    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return (operation.name, parameter.name) == ("compare_interpolators", "methods")

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.boxes = {method: CheckBox(text=method) for method in METHODS["mask"]}
        column = Container(widgets=list(self.boxes.values()), labels=False, label=self.label)
        column.margins = (0, 0, 0, 0)
        column.native.layout().setSpacing(0)
        self.rows = [column]
        self._ndim = 2
        self._suitable: list[str] = []

    def follow(self, target: Target) -> None:
        self._ndim = len(target.axes)

    def adapt(self, arguments: dict[str, Any]) -> None:
        kind = arguments["treat_as"]
        suitable = suitable_methods(kind, self._ndim)
        if suitable != self._suitable:
            self._suitable = suitable
            for method, box in self.boxes.items():
                box.visible = method in suitable
                box.value = method in suitable and method in USUAL_METHODS[kind]

    def value(self) -> list[str]:
        chosen = [method for method, box in self.boxes.items() if box.value]
        if not chosen:
            raise ValueError("Tick the methods to compare.")
        return chosen

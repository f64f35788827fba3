"""The control for a granulometry's angles or areas."""

from collections.abc import Sequence
from typing import Any

from magicgui.widgets import LineEdit

from napari_morphology.core.catalog import Family, Operation
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls import Control
from napari_morphology.plugin.gui.numbers import parse_numbers


class NumberListControl(Control):
    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.type == Sequence[float] and operation.family is Family.GRANULOMETRY

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        text = ", ".join(f"{number:g}" for number in self.initial(()) or ())
        self.edit = LineEdit(value=text, label=self.label)
        self.edit.native.setPlaceholderText("such as 10, 20, 50")
        self.rows = [self.edit]

    def value(self) -> list[float] | None:
        numbers = [float(number) for number in parse_numbers(self.edit.value, self.label) or ()]
        return None if self.parameter.optional and not numbers else numbers

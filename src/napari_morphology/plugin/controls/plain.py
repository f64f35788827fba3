"""Controls for choices, switches and text."""

from typing import Any

from magicgui.widgets import CheckBox, ComboBox, LineEdit

from napari_morphology.core.catalog import Operation
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls import Control
from napari_morphology.plugin.gui.rows import narrow


class ChoiceControl(Control):
    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return bool(parameter.choices)

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        values = [None] * parameter.optional + list(parameter.choices)
        self.combo = ComboBox(
            choices=[("automatic" if value is None else str(value), value) for value in values],
            value=self.initial(values[0]),
            label=self.label,
        )
        self.rows = [narrow(self.combo)]

    def value(self) -> Any:
        return self.combo.value


class SwitchControl(Control):
    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.type is bool

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.box = CheckBox(value=bool(self.initial(False)), text=self.label)
        self.rows = [self.box]

    def value(self) -> bool:
        return self.box.value


class TextControl(Control):
    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.type is str

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.edit = LineEdit(value=self.initial("") or "", label=self.label)
        self.rows = [self.edit]

    def value(self) -> str | None:
        return self.edit.value or (None if self.parameter.optional else "")

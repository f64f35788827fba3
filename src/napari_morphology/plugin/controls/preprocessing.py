"""Controls for a kernel, a wavelet, a typed list, and the colors of a composite."""

from typing import Any

import pywt
from magicgui.widgets import ComboBox, LineEdit, TextEdit
from qtpy.QtGui import QFontDatabase

from napari_morphology.core.catalog import Operation
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls import Control, Target, narrow
from napari_morphology.plugin.run_panel import text_label
from napari_morphology.preprocessing.convolution import KernelSetting, as_kernel
from napari_morphology.preprocessing.pseudocolor import ListSetting, TintSetting
from napari_morphology.preprocessing.subbands import WaveletSetting

_KERNEL_LINES = 7
_TINTS = ("red", "green", "blue", "gray", "cyan", "magenta", "yellow", "orange")
_FURTHER_IMAGES = ("second", "third", "fourth", "fifth", "sixth")


class KernelControl(Control):
    """A text box, and a line that says how it was read."""

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.note(KernelSetting) is not None

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.edit = TextEdit(label=self.label)
        box = self.edit.native
        box.setAcceptRichText(False)
        box.setPlainText(self.initial("1"))
        box.setLineWrapMode(box.LineWrapMode.NoWrap)
        box.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        box.setFixedHeight((_KERNEL_LINES + 1) * box.fontMetrics().lineSpacing())
        # magicgui drops this signal, because it carries no value.
        box.textChanged.connect(lambda: self.edit.changed.emit(self.edit.value))
        self.caption = text_label()
        self.caption.label = " "
        self.rows = [self.edit, self.caption]

    def value(self) -> str:
        return self.edit.value

    def adapt(self, arguments: dict[str, Any]) -> None:
        try:
            kernel = as_kernel(self.value())
        except ValueError as error:
            self.caption.value = str(error)
        else:
            size = " × ".join(map(str, kernel.shape))
            self.caption.value = f"{size} weights that add up to {kernel.sum():.6g}"


class WaveletControl(Control):
    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.note(WaveletSetting) is not None

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        discrete = pywt.wavelist(kind="discrete")
        names = [n for family in pywt.families() for n in pywt.wavelist(family) if n in discrete]
        self.combo = ComboBox(choices=names, value=self.initial(names[0]), label=self.label)
        self.rows = [narrow(self.combo)]

    def value(self) -> str:
        return self.combo.value


class ListControl(Control):
    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.note(ListSetting) is not None

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.edit = LineEdit(value=self.initial(""), label=self.label)
        self.edit.native.setPlaceholderText((parameter.note(ListSetting) or ListSetting("")).hint)
        self.rows = [self.edit]

    def value(self) -> str:
        return self.edit.value


class TintControl(Control):
    """A color for each chosen layer. A layer that is shown in a color starts with that one."""

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.note(TintSetting) is not None

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.combos = [
            ComboBox(choices=_TINTS, value=tint, label=f"{place.capitalize()} color")
            for place, tint in zip(("first", *_FURTHER_IMAGES), _TINTS, strict=False)
        ]
        self.rows = [narrow(combo) for combo in self.combos]
        self._source: Any = None
        self._layers: list[Any] = [None] * len(self.combos)

    def follow(self, target: Target) -> None:
        self._source = target.layer

    def adapt(self, arguments: dict[str, Any]) -> None:
        before = self._layers
        self._layers = [self._source, *(arguments.get(name) for name in _FURTHER_IMAGES)]
        for combo, layer, previous in zip(self.combos, self._layers, before, strict=True):
            combo.visible = layer is not None
            if layer is not None and layer is not previous:
                shown = layer.colormap.name
                if shown in _TINTS and shown != "gray":
                    combo.value = shown

    def value(self) -> str:
        pairs = zip(self.combos, self._layers, strict=True)
        return ", ".join(combo.value for combo, layer in pairs if layer is not None)

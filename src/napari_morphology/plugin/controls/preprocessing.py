"""Controls for a kernel, a wavelet, a typed list, and the colors of a composite."""

from typing import Any

import pywt
from magicgui.widgets import ComboBox, LineEdit, TextEdit
from qtpy.QtGui import QFontDatabase
from qtpy.QtWidgets import QSizePolicy

from napari_morphology.core.catalog import Operation
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls import Control, Target
from napari_morphology.plugin.gui.rows import narrow, text_label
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
        box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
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
    """A color for each channel and further layer. A layer starts with the color that it has."""

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.note(TintSetting) is not None

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.combos = [
            ComboBox(choices=_TINTS, value=tint, label=f"Color {number}")
            for number, tint in enumerate(_TINTS, 1)
        ]
        self.rows = [narrow(combo) for combo in self.combos]
        self._channels: list[Any] = []
        self._images: list[Any] = []

    def follow(self, target: Target) -> None:
        channels = target.channels
        self._channels = list(channels.layers) if channels.axis is None else [None] * channels.count

    def adapt(self, arguments: dict[str, Any]) -> None:
        further = [arguments[name] for name in _FURTHER_IMAGES if arguments.get(name) is not None]
        before, self._images = dict(enumerate(self._images)), self._channels + further
        for index, combo in enumerate(self.combos):
            combo.visible = index < len(self._images)
        for index, (combo, layer) in enumerate(zip(self.combos, self._images, strict=False)):
            if layer is not None and layer is not before.get(index):
                shown = layer.colormap.name
                combo.value = shown if shown in _TINTS and shown != "gray" else _TINTS[index]

    def value(self) -> str:
        return ", ".join(combo.value for combo in self.combos[: len(self._images)])

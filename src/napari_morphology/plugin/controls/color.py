"""Controls for a color and for the white level."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from magicgui.widgets import CheckBox, LineEdit, PushButton
from numpy.typing import NDArray
from qtpy.QtGui import QColor
from qtpy.QtWidgets import QColorDialog

from napari_morphology.color.driver import is_ordered
from napari_morphology.core.catalog import Operation
from napari_morphology.core.options import Option
from napari_morphology.core.signature import REQUIRED, Parameter
from napari_morphology.plugin.controls import Control, Target
from napari_morphology.plugin.controls.numbers import NumberControl
from napari_morphology.plugin.gui.numbers import parse_numbers, set_float
from napari_morphology.plugin.gui.rows import side_by_side
from napari_morphology.plugin.model.channels import Channels


class Eyedropper(PushButton):
    """While it is pressed, a click on the image gives that pixel's index to `receive`."""

    def __init__(self, viewer: Any, receive: Callable[[NDArray], None]) -> None:
        super().__init__(text="Pick", tooltip="Press, then click the image in the 2D view.")
        self.channels = Channels()
        self._viewer, self._receive = viewer, receive
        self.native.setCheckable(True)
        self.native.toggled.connect(self._listen)

    def _listen(self, pressed: bool) -> None:
        callbacks = self._viewer.mouse_drag_callbacks
        if self._click in callbacks:
            callbacks.remove(self._click)
            with suppress(RuntimeError, TypeError):
                self.native.destroyed.disconnect(self._let_go)
            self._viewer.cursor.style = "standard"
        if pressed:
            callbacks.append(self._click)
            self._viewer.cursor.style = "cross"
            # Only for now: at exit, the viewer may be gone before the button is.
            self.native.destroyed.connect(self._let_go)

    def _let_go(self) -> None:
        self._listen(False)

    def _click(self, viewer: Any, event: Any) -> None:
        # In the 3D view a click is a ray, not a pixel.
        flat = self.channels.layers and viewer.dims.ndisplay == 2
        index = self.channels.index_at(event.position, viewer.dims) if flat else None
        if index is not None:
            self.native.setChecked(False)
            self._receive(index)

    def color_at(self, index: NDArray) -> NDArray:
        return self.channels.cut(index, index + 1, ())[: self.channels.count]


class ColorControl(Control):
    """A color in the image's own values: typed, chosen in a dialog, or picked from the image."""

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.label = f"{self.label} color"
        self.edit = LineEdit()
        self.edit.native.setPlaceholderText("white" if parameter.name == "reference" else "found")
        self.edit.native.setMinimumWidth(60)
        self.swatch = PushButton(text="…", tooltip="Choose the color in a dialog.")
        self.dropper = Eyedropper(viewer, self.pick)
        self.edit.label = self.label
        self.rows = [self.edit, side_by_side(self.swatch, self.dropper, label=" ")]
        self._white = 255.0
        self.swatch.clicked.connect(self._ask)
        self.edit.changed.connect(self._paint)

    def follow(self, target: Target) -> None:
        self.dropper.channels = target.channels
        self.swatch.enabled = target.channels.count in (1, 3)

    def adapt(self, arguments: dict[str, Any]) -> None:
        self._white = arguments.get("max_value") or self.dropper.channels.likely_white_level()
        self._paint()

    def pick(self, index: NDArray) -> None:
        self.set_color(self.dropper.color_at(index))

    def set_color(self, color: Any) -> None:
        self.edit.value = ", ".join(str(number + 0) for number in np.asarray(color))

    def _shown(self) -> QColor:
        try:
            numbers = parse_numbers(self.edit.value, self.label) or ()
        except ValueError:
            numbers = ()
        if len(numbers) not in (1, 3):
            return QColor()
        shares = np.nan_to_num(np.broadcast_to(numbers, 3) / self._white).clip(0, 1)
        return QColor.fromRgbF(*shares.tolist())

    def _paint(self) -> None:
        color = self._shown()
        style = f"QPushButton {{ background: {color.name()}; }}" if color.isValid() else ""
        self.swatch.native.setStyleSheet(style)

    def _ask(self) -> None:
        chosen = QColorDialog.getColor(self._shown(), self.edit.native, self.label)
        if chosen.isValid():
            color = np.array(chosen.getRgb()[:3]) * self._white / 255
            color = color if self.dropper.channels.count == 3 else color.max(keepdims=True)
            self.set_color(color.round().astype(int) if self._white >= 255 else color.round(4))

    def value(self) -> Any:
        return parse_numbers(self.edit.value, self.label)


class ColoredElementControl(ColorControl):
    """A color, or the colors under the element around a picked pixel."""

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.colored = CheckBox(
            text="Colored element",
            tooltip="Each pixel of the element takes its own color from around the picked pixel.",
        )
        self.rows.append(self.colored)
        self._picked: NDArray | None = None
        self._target: Target | None = None
        self._element: Any = None

    def follow(self, target: Target) -> None:
        super().follow(target)
        if self._target is not None and self._target.channels != target.channels:
            self._picked = None
        self._target = target

    def adapt(self, arguments: dict[str, Any]) -> None:
        super().adapt(arguments)
        self._element = arguments.get("element")

    def pick(self, index: NDArray) -> None:
        self._picked = index
        super().pick(index)

    def value(self) -> Any:
        if not self.colored.value:
            return super().value()
        if not hasattr(self._element, "build"):
            raise ValueError("A colored element needs an operator with one standard element.")
        if self._picked is None or self._target is None:
            raise ValueError("Press Pick, and click where the element is to take its colors from.")
        target, axes = self._target, list(self._target.axes)
        element = self._element.build(target.calibration.spacing)
        starts, stops = self._picked.copy(), self._picked + 1
        starts[axes] -= element.origin
        stops[axes] = starts[axes] + element.shape
        if (starts < 0).any() or (stops > target.channels.shape).any():
            raise ValueError("The element sticks out of the image there; pick further inside.")
        return target.channels.cut(starts, stops, target.axes)[..., : target.channels.count]


class WhiteLevelControl(NumberControl):
    """Shows the layer's white level, and passes it on so that a recipe keeps it."""

    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        images = [p for p in operation.parameters.values() if p.takes and p.default is REQUIRED]
        return parameter.name == "max_value" and bool(parameter.note(Option)) and len(images) == 1

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.used.tooltip = "Tick to set it yourself."
        self._channels = Channels()
        self._found: float | None = None
        self._stale = self._needed = False

    def follow(self, target: Target) -> None:
        self._channels, self._stale = target.channels, True

    def adapt(self, arguments: dict[str, Any]) -> None:
        self._needed = "ordering" not in arguments or is_ordered(arguments)
        if self._needed and self._stale:
            self._found, self._stale = self._channels.white_level(), False
        if not self.used.value:
            with self.box.changed.blocked():
                set_float(self.box, (self._found if self._needed else None) or 0)
            self.box.native.setSpecialValueText("automatic")

    def value(self) -> float | None:
        return self.box.value if self.used.value else self._found if self._needed else None


class BackgroundControl(ColorControl):
    """The color that is to be blackened."""

    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return (operation.name, parameter.name) == ("blacken_background", "color")

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.edit.native.setPlaceholderText("black")

    def value(self) -> Any:
        return super().value() or 0

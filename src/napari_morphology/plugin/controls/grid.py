"""The grid on which a hit-or-miss template is edited."""

from functools import partial
from typing import Any

import numpy as np
from magicgui.widgets import ComboBox, Container, SpinBox
from numpy.typing import NDArray
from qtpy.QtWidgets import QGridLayout, QPushButton, QWidget

from napari_morphology.core.catalog import Operation
from napari_morphology.core.signature import Parameter
from napari_morphology.operators.templates import PRESETS, GridSetting
from napari_morphology.plugin.controls import Control, Target
from napari_morphology.plugin.gui.rows import narrow, text_label

_OWN = "your own"
_WIDEST = 7
_CELL = 24
# Each value's sign, meaning, and colors of text and ground.
_LOOKS = {
    1: ("1", "object", "black", "#f0f0f0"),
    -1: ("−1", "background", "white", "#101010"),
    0: ("", "either", "white", "#808891"),
}
_NEXT = {0: 1, 1: -1, -1: 0}


class GridControl(Control):
    """A preset, or a template of the user's own, which a click on a preset's cell starts."""

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.note(GridSetting) is not None

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.setting = parameter.note(GridSetting) or GridSetting(())
        self.preset = ComboBox(choices=[*self.setting.presets, _OWN], label=self.label)
        self.size = SpinBox(value=3, min=3, max=_WIDEST, step=2, label="Size")
        self.size.tooltip = "The template's width in pixels."
        self.plane = SpinBox(value=0, min=-1, max=1, label="Plane")
        self.plane.tooltip = "Which plane of the 3D template is shown; 0 holds the origin."
        self.caption = text_label()
        self.grid = Container(widgets=[self.caption], labels=False, label=" ")
        self.grid.margins = (0, 0, 0, 0)
        self.buttons = self._add_buttons()
        self.rows = [narrow(self.preset), self.size, self.plane, self.grid]
        self._ndim = 2
        # The largest 3D template, of which the middle is in use.
        self._cells = np.zeros((_WIDEST,) * 3, np.int8)
        self._edited = False
        self._start_from(PRESETS[self.preset.value].templates[0])
        self.preset.changed.connect(self._choose_preset)

    def _add_buttons(self) -> dict[tuple[int, int], QPushButton]:
        board = QWidget()
        self._layout = layout = QGridLayout(board)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        layout.setColumnStretch(_WIDEST, 1)
        buttons = {}
        for row, column in np.ndindex(_WIDEST, _WIDEST):
            buttons[row, column] = button = QPushButton()
            button.setFixedSize(_CELL, _CELL)
            button.clicked.connect(partial(self._click, row, column))
            layout.addWidget(button, row, column)
        self.grid.native.layout().insertWidget(0, board)
        return buttons

    @property
    def _own(self) -> bool:
        return self.preset.value == _OWN

    def _template(self) -> NDArray:
        """A view of the user's template."""
        middle, half = _WIDEST // 2, self.size.value // 2
        used = slice(middle - half, middle + half + 1)
        return self._cells[used if self._ndim == 3 else middle, used, used]

    def _planes(self) -> list[NDArray]:
        """What the grid shows, side by side."""
        if not self._own:
            return PRESETS[self.preset.value].templates
        template = self._template()
        if self._ndim == 2:
            return [template]
        half = len(template) // 2
        return [template[half + max(-half, min(self.plane.value, half))]]

    def _start_from(self, plane: NDArray) -> None:
        self.size.value, self.plane.value = len(plane), 0
        self._cells[...] = 0
        self._cells[_WIDEST // 2] = np.pad(plane, (_WIDEST - len(plane)) // 2)

    def _choose_preset(self) -> None:
        """The user's template follows the preset, until they have edited it."""
        if not self._own and not self._edited:
            self._start_from(self._planes()[0])

    def _click(self, row: int, column: int, _checked: bool = False) -> None:
        planes = self._planes()
        which, column = divmod(column, len(planes[0]) + 1)
        if not self._own:
            self._start_from(planes[which])
            self.preset.value = _OWN
        (plane,) = self._planes()
        plane[row, column] = _NEXT[plane[row, column]]
        self._edited = True
        self.grid.changed.emit(self.grid)

    def follow(self, target: Target) -> None:
        self._ndim = len(target.axes)

    def adapt(self, arguments: dict[str, Any]) -> None:
        half = self.size.value // 2
        self.plane.range = (-half, half)
        self.size.visible, self.plane.visible = self._own, self._own and self._ndim == 3
        planes = self._planes()
        width = len(planes[0])
        central = not self._own or self._ndim == 2 or self.plane.value == 0
        for (row, place), button in self.buttons.items():
            which, column = divmod(place, width + 1)
            shown = row < width and column < width and which < len(planes)
            button.setVisible(shown)
            if shown:
                is_origin = central and row == column == width // 2
                _show_cell(button, planes[which][row, column], is_origin)
        # An empty column keeps two 3×3 templates apart.
        self._layout.setColumnMinimumWidth(3, _CELL // 2 if len(planes) > 1 else 0)
        self.caption.value = self._explanation()

    def _explanation(self) -> str:
        text = "Click a cell: 1 is object, −1 background, gray either."
        if self._own:
            return text
        if self._ndim == 3 and self.setting.in_3d:
            return f"{text} In 3D the preset looks at the planes above and below too."
        planar = " and plane by plane" if self._ndim == 3 else ""
        return f"{text} The preset is used in all its turns{planar}."

    def value(self) -> str | list[Any]:
        if not self._own:
            return self.preset.value
        if not self._template().any():
            raise ValueError("The template is blank; click its cells to set them to 1 or −1.")
        return self._template().tolist()


def _show_cell(button: QPushButton, value: int, is_origin: bool) -> None:
    text, meaning, ink, ground = _LOOKS[value]
    border = "2px solid #ff9f1c" if is_origin else "none"
    button.setText(text)
    button.setToolTip(f"{meaning}, at the origin" if is_origin else meaning)
    button.setAccessibleName(button.toolTip())
    button.setStyleSheet(
        f"QPushButton {{ color: {ink}; background: {ground}; border: {border}; padding: 0; }}"
    )


class TurnsControl(Control):
    """In which orientations a template is used. A preset has its own."""

    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        templated = any(other.note(GridSetting) for other in operation.parameters.values())
        return templated and parameter.name == "turns"

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        choices = [("as drawn", 1), ("4 quarter turns", 4), ("8 turns of 45°", 8)]
        self.combo = ComboBox(choices=choices, value=parameter.default, label=self.label)
        self.rows = [narrow(self.combo)]

    def adapt(self, arguments: dict[str, Any]) -> None:
        template = arguments.get("hit", arguments.get("template"))
        self.combo.visible = not isinstance(template, str)

    def value(self) -> int:
        return self.combo.value

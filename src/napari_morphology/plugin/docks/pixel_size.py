"""The rows that show a layer's pixel size, offer that of its file, and let the user type one."""

import functools
from pathlib import Path
from typing import Any

from magicgui.widgets import ComboBox, PushButton
from napari.layers import Layer

from napari_morphology.plugin.gui.numbers import float_box, set_float
from napari_morphology.plugin.gui.rows import narrow, side_by_side, text_label
from napari_morphology.plugin.model.calibration import PIXELS, calibrate
from napari_morphology.plugin.model.layers import calibration_of, shape_of
from napari_morphology.workflow.layout import Calibration
from napari_morphology.workflow.pictures import Picture, read_header

_UNITS = ("µm", "nm", "mm", "cm", "m", "Å")
_SMALLEST = 1e-6


@functools.lru_cache(maxsize=64)
def _header(path: str, _modified: int) -> Picture | None:
    try:
        return read_header(path)
    except ValueError:
        return None


def file_calibration(layer: Layer) -> tuple[str, Picture] | None:
    """The letters of the layer's axes and its file's header, if that has a pixel size."""
    path = layer.source.path
    try:
        header = _header(path, Path(path).stat().st_mtime_ns) if path else None
    except (OSError, ValueError):
        return None
    if header is None or not header.pixel_sizes:
        return None
    lengths = dict(zip(header.axes, header.data.shape, strict=True))
    # Channels may have been split into layers, or be shown as color.
    for left_out in ("", "S", "C", "CS"):
        letters = "".join(letter for letter in header.axes if letter not in left_out)
        if tuple(lengths[letter] for letter in letters) == shape_of(layer):
            return letters, header
    return None


class PixelSizeRows:
    """`shown` says the size in use. `edit` unfolds a box for each spatial axis."""

    def __init__(self, viewer: Any) -> None:
        self._viewer = viewer
        self._layer: Layer | None = None
        self._axes: tuple[int, ...] = ()
        self._calibration: Calibration | None = None
        self.shown = text_label()
        self.edit = PushButton(text="Set…", tooltip="Type the size of a pixel.")
        self.edit.native.setCheckable(True)
        self.offer = text_label()
        self.use_file = PushButton(text="Use", tooltip="Give the layer its file's pixel size.")
        self.boxes = [float_box(1, _SMALLEST) for _ in range(3)]
        self.unit: Any = narrow(ComboBox(choices=(*_UNITS, PIXELS)))
        self.apply = PushButton(
            text="Apply", tooltip="Calibrate the layer, and the masks and results over it."
        )
        for button in (self.edit, self.use_file, self.apply):
            button.native.setFixedWidth(52)
        self._offer_row = side_by_side(self.offer, self.use_file, label="In the file")
        self._unit_row = side_by_side(self.unit, self.apply, label="Unit")
        self.rows = [
            side_by_side(self.shown, self.edit, label="Pixel size"),
            self._offer_row,
            *self.boxes,
            self._unit_row,
        ]
        for box, name in zip(self.boxes, ("Depth", "Height", "Width"), strict=True):
            box.label = name
        self.edit.native.toggled.connect(self._unfold)
        self.use_file.clicked.connect(self._use_file)
        self.apply.clicked.connect(self._apply)
        self.boxes[1].changed.connect(self._keep_square)
        self._height = 1.0

    def set_layer(self, layer: Layer | None, axes: tuple[int, ...]) -> Calibration:
        """Show the layer's pixel size along the axes, and return it."""
        calibration = Calibration((1.0,) * len(axes), None)
        self.shown.value = str(calibration)
        if layer is not None:
            try:
                calibration = calibration_of(layer, axes)
                self.shown.value = str(calibration)
            except ValueError:
                self.shown.value = "these axes differ in their units"
        if (layer, axes, calibration) != (self._layer, self._axes, self._calibration):
            self._layer, self._axes, self._calibration = layer, axes, calibration
            self.edit.native.setChecked(False)
        self.edit.enabled = layer is not None
        self.offer.value = self._offered()
        self._offer_row.visible = bool(self.offer.value)
        self._show_boxes()
        return calibration

    def _in_file(self) -> tuple[str, dict[int, float], str] | None:
        found = None if self._layer is None else file_calibration(self._layer)
        if found is None:
            return None
        letters, header = found
        known = header.pixel_sizes
        sizes = {axis: known[letter] for axis, letter in enumerate(letters) if letter in known}
        return letters, sizes, header.unit or PIXELS

    def _offered(self) -> str:
        """The file's pixel size, unless the layer has it."""
        if (found := self._in_file()) is None:
            return ""
        _, sizes, unit = found
        offered = str(Calibration(tuple(sizes.values()), unit))
        try:
            return "" if offered == str(calibration_of(self._layer, list(sizes))) else offered
        except ValueError:
            return offered

    def _use_file(self) -> None:
        if (found := self._in_file()) is not None:
            letters, sizes, unit = found
            for layer in calibrate(self._viewer, self._layer, sizes, unit):
                layer.axis_labels = (*layer.axis_labels[: -len(letters)], *letters.lower())

    def _used_boxes(self) -> list[Any]:
        return self.boxes[-len(self._axes) :]

    def _show_boxes(self) -> None:
        unfolded = self.edit.native.isChecked()
        self._unit_row.visible = unfolded
        for box in self.boxes:
            box.visible = unfolded and box in self._used_boxes()

    def _unfold(self, unfolded: bool) -> None:
        if unfolded and self._layer is not None and self._calibration is not None:
            own = self._calibration
            if own.unit is None:
                # Perhaps only the depth is missing.
                own = calibration_of(self._layer, self._axes[-1:])
            sizes = own.spacing * len(self._axes)
            for box, size in zip(self._used_boxes(), sizes, strict=False):
                set_float(box, size)
            self.unit.value = own.unit if own.unit in _UNITS else _UNITS[0]
        self._show_boxes()

    def _keep_square(self, height: float) -> None:
        """Most pixels are square, so the width follows the height until it is set apart."""
        if self.boxes[2].value == self._height:
            self.boxes[2].value = height
        self._height = height

    def _apply(self) -> None:
        unit = self.unit.value
        sizes = [1.0 if unit == PIXELS else box.value for box in self._used_boxes()]
        calibrate(self._viewer, self._layer, dict(zip(self._axes, sizes, strict=True)), unit)
        self.edit.native.setChecked(False)

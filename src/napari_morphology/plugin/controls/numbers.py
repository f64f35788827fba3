"""Controls for numbers."""

from typing import Any

from magicgui.widgets import CheckBox
from napari.layers import Image

from napari_morphology.core.catalog import Operation
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls import Control, Target
from napari_morphology.plugin.gui.numbers import DECIMALS, LARGEST, float_box, set_float
from napari_morphology.plugin.gui.rows import side_by_side, text_label


class NumberControl(Control):
    """A spin box. An optional number has a check box; a physical one shows its unit."""

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.type in (int, float) or parameter.name == "cval"

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        setting = parameter.setting
        low = -LARGEST if setting.minimum is None else max(setting.minimum, -LARGEST)
        high = LARGEST if setting.maximum is None else min(setting.maximum, LARGEST)
        self._first = self.initial(1)
        first = self._first(1.0) if callable(self._first) else self._first
        start = min(max(0 if first is None else first, low), high)
        self.box = float_box(start, low, high)
        if parameter.type is int:
            # magicgui's own box for integers cannot show a unit.
            self.box.step = 1
            self.box.native.setDecimals(0)
        self.box.label = self.label
        self.used = CheckBox(value=first is not None)
        self.rows = [self.box]
        if parameter.optional:
            self.rows = [side_by_side(self.used, self.box, label=self.label)]
            self.box.enabled = self.used.value
            self.used.changed.connect(self._switch)
        self._pixel_size, self._unit, self._suggested = 1.0, "px", self.box.value
        # Rounded to the box's decimals, a whole number of pixels could lose or gain one.
        self._unrounded: dict[float, float] = {}

    def _switch(self, used: bool) -> None:
        self.box.enabled = used

    def value(self) -> float | None:
        if self.parameter.optional and not self.used.value:
            return None
        if self.parameter.type is int:
            return int(self.box.value)
        return self._unrounded.get(self.box.value, self.box.value)

    def follow(self, target: Target) -> None:
        unit, spacing = target.calibration.unit or "px", target.calibration.spacing
        kind = self.parameter.setting.unit
        if kind not in ("length", "area") and not callable(self._first):
            return
        power = len(spacing) if kind == "area" else 1
        unit += ["", "²", "³"][power - 1]
        if kind in ("length", "area"):
            self.box.native.setSuffix(f" {unit}")
        # A size that the user typed means the same on any image with this unit.
        typed = self.box.value != self._suggested and unit == self._unit
        if not typed and (min(spacing), unit) != (self._pixel_size, self._unit):
            self._suggest(min(spacing), power)
        self._pixel_size, self._unit = min(spacing), unit

    def _suggest(self, pixel_size: float, power: int) -> None:
        """The first value, as so many pixels of this size."""
        if self._first is not None and self.parameter.type is not int:
            first = self._first
            size = first(pixel_size) if callable(first) else first * pixel_size**power
            size = float(f"{size:.12g}")
            set_float(self.box, size)
            if abs(self.box.value - size) <= 10**-DECIMALS:
                self._unrounded = {self.box.value: size}
        self._suggested = self.box.value


class BinsControl(NumberControl):
    """The last radius of a sieve, with the width that it stands for."""

    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.setting.unit == "bins"

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.box.native.setSuffix(" px")
        self._width = text_label()
        self._width.label = " "
        self.rows.append(self._width)

    def follow(self, target: Target) -> None:
        self._pixel_size = min(target.calibration.spacing)
        self._unit = target.calibration.unit or "pixels"

    def adapt(self, arguments: dict[str, Any]) -> None:
        radius = self.value()
        widest = f"widths up to {(2 * (radius or 0) + 1) * self._pixel_size:.4g} {self._unit}"
        self._width.value = "until nothing is left" if radius is None else widest


class GrayLevelsControl(NumberControl):
    """A difference of gray values. Its first value, meant for 8 bits, follows the contrast."""

    priority = 1
    _layer: Image | None = None

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.setting.unit == "gray"

    def follow(self, target: Target) -> None:
        layer = target.layer
        if not isinstance(layer, Image) or layer is self._layer:
            return
        same_type = self._layer is not None and self._layer.dtype == layer.dtype
        if self.box.value == self._suggested or not same_type:
            black, white = layer.contrast_limits
            set_float(self.box, float(f"{self._first * (white - black) / 255:.2g}"))
            self._suggested = self.box.value
        self._layer = layer

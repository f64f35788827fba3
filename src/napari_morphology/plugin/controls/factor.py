"""The magnification of an enlargement."""

from typing import Any

from magicgui.widgets import CheckBox

from napari_morphology.core.catalog import Operation
from napari_morphology.core.signature import Parameter
from napari_morphology.interpolation.grid import FactorSetting
from napari_morphology.plugin.controls import Control, Target
from napari_morphology.plugin.gui.numbers import float_box, set_float
from napari_morphology.plugin.gui.rows import text_label
from napari_morphology.plugin.model.layers import layer_data

_LARGEST = 10_000


class FactorControl(Control):
    """One factor within a plane and, in 3D, another between planes, with the size they give."""

    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.note(FactorSetting) is not None

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.box, self.depth = (float_box(self.initial(2), 1, _LARGEST) for _ in range(2))
        self.box.label, self.depth.label = self.label, "Between planes"
        self.depth.tooltip = "How many times more planes. It may be fractional."
        for box in (self.box, self.depth):
            box.step = 1
            box.native.setSuffix(" ×")
        if parameter.note(FactorSetting) == FactorSetting(whole=True):
            self.box.native.setDecimals(0)
        self.isotropic = CheckBox(
            text="Make voxels isotropic",
            tooltip="Add planes until they lie as close together as the enlarged pixels.",
        )
        self.size = text_label()
        self.size.label = "New size"
        self.rows = [self.box, self.depth, self.isotropic, self.size]
        self._shape: list[int] = []
        self._spacing: tuple[float, ...] = (1, 1)
        self._last = self.box.value
        for widget in (self.box, self.depth, self.isotropic):
            widget.changed.connect(self._update)

    def follow(self, target: Target) -> None:
        layer = target.layer
        self._shape = [] if layer is None else [layer_data(layer).shape[a] for a in target.axes]
        self._spacing = target.calibration.spacing
        self.depth.visible = self.isotropic.visible = len(target.axes) == 3
        self._update()

    def _update(self) -> None:
        self.depth.enabled = not self.isotropic.value
        last, self._last = self._last, self.box.value
        with self.depth.changed.blocked():
            if self.isotropic.value:
                set_float(self.depth, self.box.value * self._spacing[0] / min(self._spacing[-2:]))
            elif self.depth.value == last:
                self.depth.value = self.box.value
        sizes = zip(self._shape, self._factors(), strict=False)
        self.size.value = " × ".join(str(round(size * factor)) for size, factor in sizes)

    def _factors(self) -> list[float]:
        factors = [self.depth.value, self.box.value, self.box.value][-len(self._spacing) :]
        return [int(factor) if factor.is_integer() else factor for factor in factors]

    def value(self) -> float | tuple[float, ...]:
        factors = self._factors()
        return factors[0] if len(set(factors)) == 1 else tuple(factors)

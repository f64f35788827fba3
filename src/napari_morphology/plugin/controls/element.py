"""The element picker."""

import math
from typing import Any

from magicgui.widgets import ComboBox

from napari_morphology.core.catalog import Family, Operation
from napari_morphology.core.choices import DOME_SHAPES, ELEMENT_SHAPES, DomeChoice, ElementChoice
from napari_morphology.core.parameters import ElementSetting, Kind
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls import Control, Target
from napari_morphology.plugin.controls.element_layer import ElementLayerPicker
from napari_morphology.plugin.controls.element_view import ElementView
from napari_morphology.plugin.gui.numbers import float_box, set_float
from napari_morphology.plugin.gui.rows import narrow, side_by_side
from napari_morphology.workflow.layout import Calibration

_IN_3D = {"disk": "ball", "square": "cube", "diamond": "diamond"}
_PIXELS = "pixels"
_FROM_LAYER = "from a layer"
_FIRST_HEIGHT = 10
# The member of a family that is drawn.
_SHOWN_RADIUS = 5


class ElementControl(Control):
    """A shape, its radius in pixels or in the layer's unit, and a drawing of the result."""

    takes_heights = False

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.note(ElementSetting) is not None

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.setting = parameter.note(ElementSetting) or ElementSetting()
        self.calibration = Calibration((1.0, 1.0), None)
        self.shape = ComboBox(
            choices=self.shape_choices, value=self.setting.shape, label=self.label
        )
        self.radius = float_box(self.setting.radius, 0)
        self.unit = ComboBox(choices=self._unit_choices)
        self.angle = float_box(0, -180, 180)
        self.angle.label = "Angle"
        self.angle.native.setSuffix("°")
        self.height = float_box(_FIRST_HEIGHT, 0)
        self.height.label = "Height"
        self.height.tooltip = "How far the element's center rises above its rim, in gray values."
        self.drawing = ElementLayerPicker(viewer, self.takes_heights)
        self.view = ElementView()
        self._size = side_by_side(self.radius, self.unit, label="Radius")
        self.rows = [narrow(self.shape), self.view]
        if not self.setting.family:
            self.rows[1:1] = [self._size, self.angle, self.height, *self.drawing.rows]
        self._was_physical = False
        self.unit.changed.connect(self._convert_radius)

    def shape_choices(self, _combo: Any = None) -> list[tuple[str, str]]:
        others = [] if self.setting.family else [*DOME_SHAPES * self.takes_heights, _FROM_LAYER]
        if len(self.calibration.spacing) == 3:
            standard = [(name, shape) for shape, name in _IN_3D.items()]
        else:
            standard = [(s, s) for s in ELEMENT_SHAPES if not (self.setting.family and s == "line")]
        return standard + [(name, name) for name in others]

    def _unit_choices(self, _combo: Any = None) -> list[str]:
        return [_PIXELS] + ([self.calibration.unit] if self.calibration.unit else [])

    @property
    def physical(self) -> bool:
        return self.unit.value not in (_PIXELS, None)

    def _convert_radius(self) -> None:
        """Keep the element's size when its unit changes."""
        if self.physical != self._was_physical:
            size = min(self.calibration.spacing)
            if self.physical:
                # Rounded down to the box's decimals, a whole number of pixels would lose one.
                scale = 10 ** self.radius.native.decimals()
                radius = math.ceil(round(self.radius.value * size * scale, 3)) / scale
            else:
                radius = round(self.radius.value / size, 3)
            set_float(self.radius, radius)
            self._was_physical = self.physical

    def follow(self, target: Target) -> None:
        self.drawing.follow(target)
        if target.calibration == self.calibration:
            return
        shape = self.shape.value
        if target.calibration.unit != self.calibration.unit:
            self.unit.value = _PIXELS
        newly_calibrated = target.calibration.unit not in (None, self.calibration.unit)
        self.calibration = target.calibration
        self.unit.reset_choices()
        self.shape.reset_choices()
        if shape in self.shape.choices:
            self.shape.value = shape
        if newly_calibrated:
            self.unit.value = self.calibration.unit

    def choice(self) -> Any:
        """The `Choice` that the controls describe; for a family, the member to draw."""
        if self.setting.family:
            return ElementChoice(
                self.shape.value, _SHOWN_RADIUS * min(self.calibration.spacing), True
            )
        if self.shape.value == _FROM_LAYER:
            return self.drawing.choice()
        if self.shape.value in DOME_SHAPES:
            return DomeChoice(self.shape.value, self.radius.value, self.height.value, self.physical)
        angle = self.angle.value if self.shape.value == "line" else 0
        return ElementChoice(self.shape.value, self.radius.value, self.physical, angle)

    def adapt(self, arguments: dict[str, Any]) -> None:
        if not self.setting.family:
            self._size.visible = self.shape.value != _FROM_LAYER
            self.angle.visible = self.shape.value == "line"
            self.height.visible = self.shape.value in DOME_SHAPES
            self.drawing.show(self.shape.value == _FROM_LAYER)
        self.view.draw(self.choice, self.calibration.spacing, self.setting.family)

    def value(self) -> Any:
        if not self.setting.family:
            return self.choice()
        return _IN_3D[self.shape.value] if len(self.calibration.spacing) == 3 else self.shape.value


class NonFlatElementControl(ElementControl):
    """The picker with the shapes that have heights, for the operators that can use them."""

    priority = 1
    takes_heights = True

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        gray_residue = operation.family is Family.RESIDUES and operation.gives is not Kind.MASK
        return super().accepts(parameter, operation) and (
            gray_residue or "overflow" in operation.parameters
        )

"""The choice of a color ordering, with its settings."""

from typing import Any, get_args

import numpy as np
from magicgui.widgets import ComboBox, LineEdit

from napari_morphology.color import orderings
from napari_morphology.color.clustering import MOST_COLORS
from napari_morphology.color.hsl_orderings import HueSource, hexcone
from napari_morphology.color.names import as_ordering
from napari_morphology.color.ordering import Ordering, settings_of
from napari_morphology.color.pixels import as_real
from napari_morphology.core.catalog import Operation
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls import Control, Target, tooltips_of
from napari_morphology.plugin.controls.color import ColorControl, ColoredElementControl, Eyedropper
from napari_morphology.plugin.controls.numbers import NumberControl
from napari_morphology.plugin.controls.plain import ChoiceControl, SwitchControl
from napari_morphology.plugin.gui.numbers import float_box, parse_numbers, set_float
from napari_morphology.plugin.gui.rows import narrow, side_by_side
from napari_morphology.plugin.model.channels import Channels

TITLES: dict[type[Ordering], str] = {
    orderings.Marginal: "marginal",
    orderings.Luminance: "luminance",
    orderings.Saturation: "saturation",
    orderings.Hue: "hue",
    orderings.Majority: "majority",
    orderings.Reference: "reference color",
    orderings.Lexicographic: "lexicographic",
    orderings.PrincipalComponent: "principal component",
    orderings.Difference: "difference",
    orderings.Similarity: "similarity",
}
# These come from the layer or from fitting.
_NOT_SHOWN = {"max_value", "alpha", "axis", "census"}
_GIVEN = "given"


def summary_of(kind: type[Ordering]) -> str:
    return " ".join((kind.__doc__ or "").split("\n\n")[0].split())


class _HueControl(Control):
    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.source = ComboBox(choices=[_GIVEN, *get_args(HueSource)], label=self.label)
        self.angle = float_box(0, 0, 360)
        self.angle.native.setSuffix("°")
        self.dropper = Eyedropper(viewer, self._pick)
        self.rows = [narrow(self.source), side_by_side(self.angle, self.dropper, label=" ")]

    def follow(self, target: Target) -> None:
        self.dropper.channels = target.channels

    def adapt(self, arguments: dict[str, Any]) -> None:
        self.rows[1].visible = self.source.value == _GIVEN
        self.dropper.enabled = self.dropper.channels.count == 3

    def _pick(self, index: Any) -> None:
        high, low, scaled = hexcone(as_real(self.dropper.color_at(index)))
        if high > low:
            set_float(self.angle, np.round(scaled / (high - low), 1))

    def value(self) -> Any:
        return self.angle.value if self.source.value == _GIVEN else self.source.value


class _GroupsControl(Control):
    """How many colors the majority ordering counts."""

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        choices = [("groups of colors", _GIVEN), ("automatic groups", "auto"), ("each color", None)]
        self.mode = ComboBox(choices=choices, value=_GIVEN, label="Count")
        self.number = float_box(16, 1, MOST_COLORS)
        self.number.step, self.number.label = 1, "Groups"
        self.number.native.setDecimals(0)
        self.rows = [narrow(self.mode), self.number]

    def adapt(self, arguments: dict[str, Any]) -> None:
        self.number.visible = self.mode.value == _GIVEN

    def value(self) -> Any:
        return int(self.number.value) if self.mode.value == _GIVEN else self.mode.value


class _PriorityControl(Control):
    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self.edit = LineEdit(label="Channel priority")
        self.rows = [self.edit]

    def follow(self, target: Target) -> None:
        default = "1, 0, 2 (G, R, B)" if target.channels.count in (3, 4) else "0, 1, …"
        self.edit.native.setPlaceholderText(default)

    def value(self) -> Any:
        return parse_numbers(self.edit.value, "The channel priority")


_EDITORS: dict[str, type[Control]] = {
    "reference_hue": _HueControl,
    "colors": _GroupsControl,
    "priority": _PriorityControl,
    "reference": ColorControl,
    "background": ColorControl,
}


def _editors(kind: type[Ordering], viewer: Any) -> dict[str, Control]:
    tooltips = tooltips_of(kind)
    editors = {}
    for setting in settings_of(kind):
        if setting.name in _NOT_SHOWN:
            continue
        plain = SwitchControl if setting.type is bool else NumberControl
        editor = _EDITORS.get(setting.name, ChoiceControl if setting.choices else plain)
        if kind is orderings.Similarity and setting.name == "reference":
            editor = ColoredElementControl
        editors[setting.name] = editor(setting, viewer)
        for row in editors[setting.name].rows:
            row.tooltip = row.tooltip or tooltips[setting.name]
    return editors


class OrderingControl(Control):
    """A list of the orderings, and the settings of the chosen one."""

    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.name == "ordering"

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        titles: dict[type[Ordering], str] = {**TITLES, orderings.Marginal: "each channel alone"}
        self.combo = ComboBox(
            choices=[(title, kind) for kind, title in titles.items()],
            value=type(as_ordering(parameter.default)),
            label=self.label,
        )
        self._editors = {kind: _editors(kind, viewer) for kind in TITLES}
        self._fixed, self._channels = False, Channels()
        self.rows = [narrow(self.combo)]
        self.rows += [row for editor in self._all_editors() for row in editor.rows]

    def _all_editors(self) -> list[Control]:
        return [editor for editors in self._editors.values() for editor in editors.values()]

    @property
    def editors(self) -> dict[str, Control]:
        """The controls of the chosen ordering's settings."""
        return self._editors[self.combo.value]

    def fix(self, kind: type[Ordering]) -> None:
        """Offer this ordering only."""
        self.combo.value = kind
        self._fixed, self.combo.visible = True, False

    def follow(self, target: Target) -> None:
        self._channels = target.channels
        # Few want an ordering for a gray image.
        wanted = target.channels.count > 1 or target.expanded
        in_use = self.combo.value is not orderings.Marginal
        self.combo.visible = (wanted or in_use) and not self._fixed
        for editor in self._all_editors():
            editor.follow(target)

    def adapt(self, arguments: dict[str, Any]) -> None:
        self.combo.tooltip = summary_of(self.combo.value)
        editors = self.editors
        shown = dict(editors)
        if self.combo.value is orderings.Majority:
            if editors["colors"].value() is None:
                del shown["quantizer"]
            if not editors["merge"].value():
                del shown["merged_count"]
        for editor in self._all_editors():
            for row in editor.rows:
                row.visible = editor in shown.values()
        for editor in shown.values():
            editor.adapt(arguments)

    def value(self) -> Ordering | None:
        if self.combo.value is orderings.Marginal:
            return None
        if self.combo.value in (orderings.Hue, orderings.Saturation):
            self._channels.require_color(f"The {TITLES[self.combo.value]} ordering")
        return self.combo.value(**{name: editor.value() for name, editor in self.editors.items()})

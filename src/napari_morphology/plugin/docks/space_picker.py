"""Plane by plane or 3D, and which axes are space."""

import itertools
from typing import Any

from magicgui.widgets import ComboBox
from napari.layers import Layer

from napari_morphology.plugin.gui.rows import narrow
from napari_morphology.plugin.model.layers import (
    default_axes,
    is_name,
    layer_data,
    layout_of,
    looks_like_volume,
    shape_of,
)
from napari_morphology.plugin.model.lineage import ancestor_of
from napari_morphology.workflow.pictures import stored_axes

_MODES = [("plane by plane", 2), ("3D", 3)]


def _flat_by_file(layer: Layer) -> bool:
    """napari's reader names no axes, but the file may say that the depth is time or channels."""
    depth, path = default_axes(layer, 3)[0], ancestor_of(layer, ()).path
    if path is None or is_name(layer.axis_labels[depth]) or layout_of(layer).units[depth]:
        return False
    letters, shape = stored_axes(path) or ("", ())
    return shape == layer_data(layer).shape and letters[depth] in "TC"


class SpacePicker:
    """Two rows, shown when the layer leaves a choice. `ndim` is fixed for a 2D-only method."""

    def __init__(self, ndim: int | None) -> None:
        self._fixed_ndim = ndim
        self._layer: Layer | None = None
        self._seen: Any = None
        self.mode = ComboBox(choices=_MODES, label="Work", tooltip="In 3D, planes see each other.")
        self.axes = ComboBox(
            choices=self._axis_choices,
            label="Space axes",
            tooltip="Other axes, such as time and channels, are processed one position at a time.",
        )
        self.rows = [narrow(self.mode), narrow(self.axes)]
        self.mode.changed.connect(self._reset_axes)

    @property
    def ndim(self) -> int:
        return self._fixed_ndim or self.mode.value

    def value(self) -> tuple[int, ...]:
        return self.axes.value or tuple(range(self.ndim))

    def set_layer(self, layer: Layer | None) -> None:
        """Guess afresh, unless the layer has the axes of the last one: a result, for example."""
        self._layer = layer
        seen = None if layer is None else (shape_of(layer), layer.axis_labels)
        if seen != self._seen:
            self._seen = seen
            volume = layer is not None and looks_like_volume(layer) and not _flat_by_file(layer)
            self.mode.value = 3 if volume else 2
            self._reset_axes()
        self._show_rows()

    def _show_rows(self) -> None:
        stack = self._layer is not None and self._layer.ndim > 2
        self.mode.visible = stack and self._fixed_ndim is None
        self.axes.visible = len(self.axes.choices) > 1

    def _axis_choices(self, _combo: Any = None) -> list[tuple[str, tuple[int, ...]]]:
        layer = self._layer
        if layer is None:
            return []
        shape = layer_data(layer).shape
        names = [
            f"{label if is_name(label) else axis} ({shape[axis]})"
            for axis, label in enumerate(layer.axis_labels)
        ]
        if len(set(names)) < len(names):
            names = [f"{axis}: {name}" for axis, name in enumerate(names)]
        options = itertools.combinations(range(layer.ndim), self.ndim)
        return [(", ".join(names[axis] for axis in axes), axes) for axes in options][::-1]

    def _reset_axes(self) -> None:
        with self.axes.changed.blocked():
            self.axes.reset_choices()
            if self._layer is not None and self._layer.ndim >= self.ndim:
                self.axes.value = default_axes(self._layer, self.ndim)
        self._show_rows()

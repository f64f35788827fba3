"""A template, cut from the image by a rectangle."""

from typing import Any

import numpy as np
from magicgui.widgets import ComboBox, PushButton
from napari.layers import Labels, Layer, Shapes
from numpy.typing import NDArray

from napari_morphology.color.matching import TemplateSetting
from napari_morphology.core.catalog import Operation
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls import Control, Target
from napari_morphology.plugin.gui.rows import narrow, side_by_side
from napari_morphology.plugin.model.channels import Channels
from napari_morphology.plugin.model.geometry import Geometry, pixel_at, position_of
from napari_morphology.plugin.model.layers import is_preview

_MOST_PIXELS = 2**22


class TemplateControl(Control):
    """A Shapes layer with the rectangle, and a Labels layer painted where it does not matter."""

    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.note(TemplateSetting) is not None

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        super().__init__(parameter, viewer)
        self._target: Target | None = None
        self.shapes = ComboBox(choices=self._shapes_choices)
        self.ignored = ComboBox(choices=self._labels_choices)
        self.draw_button = PushButton(text="Draw")
        self.paint_button = PushButton(text="Paint")
        self.rows = [
            side_by_side(narrow(self.shapes), self.draw_button, label=self.label),
            side_by_side(narrow(self.ignored), self.paint_button, label="Don't care"),
        ]
        self.rows[0].tooltip = "The selected rectangle of this layer, or else its last one."
        self.rows[1].tooltip = "The template's pixels that are painted in this layer do not matter."
        self.draw_button.clicked.connect(self._draw)
        self.paint_button.clicked.connect(self._paint)

    def _shapes_choices(self, _combo: Any = None) -> list[tuple[str, Layer]]:
        layers = reversed(self.viewer.layers)
        return [(layer.name, layer) for layer in layers if isinstance(layer, Shapes)]

    def _labels_choices(self, _combo: Any = None) -> list[tuple[str, Layer | None]]:
        channels = self._target.channels if self._target else Channels()
        suitable = [
            (layer.name, layer)
            for layer in reversed(self.viewer.layers)
            if isinstance(layer, Labels)
            and not is_preview(layer)
            and channels.layers
            and Channels((layer,)).shape == channels.shape
        ]
        return [("(none)", None), *suitable]

    def follow(self, target: Target) -> None:
        self._target = target
        self.shapes.reset_choices()
        self.ignored.reset_choices()
        self.draw_button.enabled = self.paint_button.enabled = bool(target.channels.layers)

    def _draw(self) -> None:
        assert self._target is not None
        layer = self._target.channels.layers[0]
        self.shapes.value = self.viewer.add_shapes(
            name="template",
            ndim=layer.ndim,
            edge_color="yellow",
            face_color="transparent",
            **Geometry.of(layer).keywords(),
        )
        self.shapes.value.mode = "add_rectangle"

    def _paint(self) -> None:
        assert self._target is not None
        channels = self._target.channels
        self.ignored.value = self.viewer.add_labels(
            np.zeros(channels.shape, np.uint8),
            name="don't care",
            **Geometry.of(channels.layers[0]).keywords(),
        )
        self.ignored.value.brush_size = 3
        self.ignored.value.mode = "paint"

    def _corners(self) -> NDArray:
        """The rectangle's corners in the viewer."""
        shapes = self.shapes.value
        kinds = [] if shapes is None else shapes.shape_type
        rectangles = [index for index, kind in enumerate(kinds) if kind == "rectangle"]
        if not rectangles:
            raise ValueError("Press Draw, and drag a rectangle around what you want to find.")
        selected = [index for index in rectangles if index in shapes.selected_data]
        corners = np.tile(self.viewer.dims.point, (4, 1)).astype(float)
        drawn = shapes.data[(selected or rectangles)[-1]]
        corners[:, -shapes.ndim :] = [position_of(shapes, at, self.viewer.dims) for at in drawn]
        return corners

    def value(self) -> NDArray:
        target = self._target
        if target is None or not target.channels.layers:
            raise ValueError("Open an image first.")
        channels = target.channels
        layer, dims = channels.layers[0], self.viewer.dims
        corners = np.array([pixel_at(layer, at, dims) for at in self._corners()])
        low, high = corners.min(axis=0).round(6), corners.max(axis=0).round(6)
        flat = low == high
        if not np.delete(flat, target.axes).all():
            raise ValueError("The rectangle must be drawn along the space axes.")
        starts = np.maximum(np.where(flat, np.floor(low + 0.5), np.ceil(low)), 0)
        stops = np.minimum(np.floor(np.where(flat, low + 0.5, high)) + 1, channels.shape)
        if (stops <= starts).any():
            raise ValueError("The rectangle holds no pixel of the image.")
        if np.prod(stops - starts) > _MOST_PIXELS:
            raise ValueError(
                "The rectangle is too large for a template; draw it around one object."
            )
        template = channels.cut(starts, stops, target.axes)
        if self.ignored.value is not None:
            painted = Channels((self.ignored.value,)).cut(starts, stops, target.axes)
            template = np.where(painted != 0, np.nan, template)
        is_gray = channels.axis is None and len(channels.layers) == 1
        return template[..., 0] if is_gray else template.copy()

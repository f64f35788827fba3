"""A drawing of an element."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from magicgui.widgets import Container, Label
from numpy.typing import NDArray
from qtpy.QtCore import QRectF
from qtpy.QtGui import QColor, QPainter, QPixmap

from napari_morphology.core.element import Element
from napari_morphology.plugin.gui.rows import text_label

_SIDE = 60
_GAP = 8
_MEMBER, _ORIGIN, _EMPTY = QColor("#3d9be9"), QColor("#ff9f1c"), QColor(128, 128, 128, 50)
# Building a larger element than this at each keystroke would freeze the window.
_MOST_PIXELS = 20_000_000


class ElementView(Container):
    """The plane through an element's origin, and for a 3D one also the view from the side."""

    def __init__(self) -> None:
        self._picture, self.caption = Label(), text_label()
        super().__init__(widgets=[self._picture, self.caption], labels=False, label=" ")
        self.margins = (0, 0, 0, 0)
        self.native.layout().setSpacing(2)
        self._drawn: Any = None

    def draw(self, choose: Callable[[], Any], spacing: Sequence[float], example: bool) -> None:
        """Draw the element that `choose().build(spacing)` gives, or say why there is none."""
        try:
            choice = choose()
            if self._drawn == (choice, spacing):
                return
            self._drawn = (choice, spacing)
            sizes = spacing if getattr(choice, "physical", False) else np.ones(len(spacing))
            if np.prod(2 * getattr(choice, "radius", 0) / np.array(sizes) + 1) > _MOST_PIXELS:
                raise ValueError("too large to draw")
            element = choice.build(spacing)
        except ValueError as error:
            self._drawn = None
            self._picture.native.clear()
            self.caption.value = str(error)
            return
        self._picture.native.setPixmap(_pixmap(element, spacing))
        size = " × ".join(map(str, element.shape)) + " pixels"
        self.caption.value = f"for example {size}" if example else size


def _pixmap(element: Element, spacing: Sequence[float]) -> QPixmap:
    brightness = element.mask.astype(np.float32)
    if element.heights is not None:
        lowest, span = element.heights[element.mask].min(), np.ptp(element.heights[element.mask])
        brightness *= 0.3 + 0.7 * (element.heights - lowest) / (span or 1)
    lift = 3 - element.ndim
    brightness = brightness[(np.newaxis,) * lift]
    z, y, x = (0,) * lift + element.origin
    depth, height, width = ((1.0, 1.0, *spacing))[-3:]
    views = [(brightness[z], (y, x), (height, width))]
    if element.ndim == 3:
        views.append((brightness[:, y], (z, x), (depth, width)))
    zoom = _SIDE / max(max(np.multiply(plane.shape, sizes)) for plane, _, sizes in views)
    pixmap = QPixmap(len(views) * (_SIDE + _GAP), _SIDE)
    pixmap.fill(QColor(0, 0, 0, 0))
    painter = QPainter(pixmap)
    for plane, origin, sizes in views:
        _paint(painter, plane, origin, sizes[0] * zoom, sizes[1] * zoom)
        painter.translate(_SIDE + _GAP, 0)
    painter.end()
    return pixmap


def _paint(
    painter: QPainter, plane: NDArray, origin: tuple[int, int], height: float, width: float
) -> None:
    top = (_SIDE - plane.shape[0] * height) / 2
    grid = 1 if min(height, width) >= 4 else 0
    rows, columns = (max(1, int(1 / size)) for size in (height, width))

    def cell(y: int, x: int) -> QRectF:
        return QRectF(x * width, top + y * height, columns * width - grid, rows * height - grid)

    for y in range(0, plane.shape[0], rows):
        for x in range(0, plane.shape[1], columns):
            color = QColor(_MEMBER)
            color.setAlphaF(float(plane[y : y + rows, x : x + columns].max()))
            painter.fillRect(cell(y, x), color if color.alpha() else _EMPTY)
    painter.fillRect(cell(*origin), _ORIGIN)

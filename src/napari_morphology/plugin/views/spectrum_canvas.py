"""A canvas of spectra, on which a range of sizes can be dragged out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qtpy.QtCore import Qt, Signal

from napari_morphology.granulometry.plotting import (
    draw_heat_map,
    draw_spectra,
    is_mirrored,
    positions,
)
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.views.themed_canvas import ThemedCanvas

DRAG_HINT = "Drag over a range of sizes to see those structures in the image."

# A shorter drag, in screen pixels, is a click.
_SHORTEST_DRAG = 4


class SpectrumCanvas(ThemedCanvas):
    """`dragged` follows a new `span`; `clicked` gives the height of a click, in the axes' unit."""

    dragged = Signal()
    clicked = Signal(float)

    def __init__(self, viewer: Any, while_empty: str) -> None:
        super().__init__(viewer)
        self._while_empty = while_empty
        self.ax = self.figure.add_subplot()
        self.span: tuple[float, float] | None = None
        self._drawn: Sequence[Spectrum] = []
        self._shade: Any = None
        self._pressed_at: float | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setToolTip(DRAG_HINT)
        self.mpl_connect("button_press_event", self._press)
        self.mpl_connect("motion_notify_event", self._move)
        self.mpl_connect("button_release_event", self._release)

    def plot(self, spectra: Sequence[Spectrum], heat_map: bool = False, **style: bool) -> None:
        """Draw spectra, or the first one's heat map. A span stays while the axis means the same."""
        if _axis_of(spectra) != _axis_of(self._drawn):
            self.span = None
        if len(self.figure.axes) > 1:
            self.figure.clear()
            self.ax = self.figure.add_subplot()
        self.ax.clear()
        self._drawn, self._shade = spectra, None
        if spectra and heat_map:
            draw_heat_map(self.ax, spectra[0], log=style.get("log", False))
        elif spectra:
            draw_spectra(self.ax, spectra, **style)
        else:
            self.ax.set_axis_off()
            self.ax.text(0.5, 0.5, self._while_empty, ha="center", va="center", color="gray")
        self.mark(self.span)
        self.refresh()

    def mark(self, span: tuple[float, float] | None) -> None:
        if self._shade is not None:
            self._shade.remove()
        self.span, self._shade = span, None
        if span is not None:
            self.ax.set_xlim(self.ax.get_xlim())
            # A tint would falsify a heat map's colors.
            tint = 0 if len(self.figure.axes) > 1 else 0.2
            self._shade = self.ax.axvspan(*span, facecolor=("magenta", tint), edgecolor="magenta")
        self.draw_idle()

    def chosen_bins(self, spectrum: Spectrum) -> NDArray:
        """A drawn spectrum's bins within the span, or else the one nearest to it."""
        assert self.span is not None
        (low, high), x = self.span, positions(spectrum, is_mirrored(self._drawn))
        distance = np.maximum(np.maximum(low - x, x - high), 0)
        return spectrum.bins[distance == distance.min()]

    def _size_at(self, screen_x: float) -> float:
        size = self.ax.transData.inverted().transform((screen_x, 0))[0]
        return float(np.clip(size, *self.ax.get_xlim()))

    def _press(self, event: Any) -> None:
        if event.button == 1 and event.inaxes is self.ax and self._drawn:
            self._pressed_at = event.x

    def _move(self, event: Any) -> None:
        if self._pressed_at is not None:
            low, high = sorted(self._size_at(x) for x in (self._pressed_at, event.x))
            self.mark((low, high))

    def _release(self, event: Any) -> None:
        if self._pressed_at is None:
            return
        self._move(event)
        start, self._pressed_at = self._pressed_at, None
        if abs(event.x - start) >= _SHORTEST_DRAG * self.device_pixel_ratio:
            self.dragged.emit()
        else:
            self.mark(None)
            self.clicked.emit(self.ax.transData.inverted().transform((0, event.y))[1])


def _axis_of(spectra: Sequence[Spectrum]) -> Any:
    return (spectra[0].quantity, spectra[0].unit, is_mirrored(spectra)) if spectra else None

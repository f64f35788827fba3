"""Compile kernels for a layer's dtype while the user is still choosing settings."""

from collections.abc import Callable
from typing import Any

import numpy as np
from qtpy.QtCore import QTimer

from napari_morphology.core.catalog import find_operation
from napari_morphology.core.progress import Progress, steps, tracking
from napari_morphology.core.shapes import box, disk
from napari_morphology.plugin.gui.job import Job

# Long enough for the dock to be drawn, and for someone who is only browsing to move on.
DELAY_MS = 700

_warmed: set[np.dtype] = set()


def warm_up(dtype: np.dtype, progress: Progress | None = None) -> None:
    """Run the flat erosions and dilations, on which most operations rest, on a tiny image."""
    image = (np.arange(32 * 64).reshape(32, 64) % 7).astype(dtype)
    with tracking(progress):
        for element in steps([disk(3), box((9, 9)), box((25, 25))]):
            find_operation("opening").function(image, element)


class Warmer:
    """Call `request` when the chosen layer may have changed. Each dtype is warmed once."""

    def __init__(self, widget: Any, chosen_layer: Callable[[], Any]) -> None:
        self.job: Job | None = None
        self._chosen_layer = chosen_layer
        self._timer = QTimer(widget, singleShot=True)
        self._timer.timeout.connect(self._start)

    def request(self) -> None:
        self._timer.start(DELAY_MS)

    def _start(self) -> None:
        layer = self._chosen_layer()
        if layer is None or not self._timer.parent().isVisible():
            return
        dtype = np.dtype(layer.dtype)
        if dtype not in _warmed:
            _warmed.add(dtype)
            self.job = Job(lambda progress: warm_up(dtype, progress))

"""Keep napari 0.9 from crashing when a layer is removed.

napari frees a removed layer's textures and buffers in whichever OpenGL context is current. After
Qt has painted the window that is not the canvas's, and a later draw then ends in a segmentation
fault. A preview removes layers all the time, so widgets make the right context current first.
"""

import weakref
from contextlib import suppress
from typing import Any

_guarded: "weakref.WeakSet[Any]" = weakref.WeakSet()


def guard_removals(viewer: Any) -> None:
    try:
        # napari has no public way to its canvas widget.
        canvas = viewer.window._qt_viewer.canvas.native
    except AttributeError:
        return
    if canvas in _guarded:
        return
    _guarded.add(canvas)
    reference = weakref.ref(canvas)

    def make_current(_event: Any) -> None:
        with suppress(AttributeError, RuntimeError):  # The window is gone.
            reference().makeCurrent()  # type: ignore[union-attr]

    viewer.layers.events.removing.connect(make_current)

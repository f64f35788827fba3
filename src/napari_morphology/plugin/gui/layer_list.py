"""Keep a widget in step with the viewer's layers."""

from collections.abc import Callable
from typing import Any
from weakref import WeakMethod

from qtpy.QtWidgets import QWidget

_EVENTS = ("inserted", "removed", "moved", "changed", "renamed")


def follow_layer_list(viewer: Any, owner: QWidget, method: Callable[..., None]) -> None:
    """Call a method whenever the list of layers changes, until the owner is destroyed."""
    emitters = [getattr(viewer.layers.events, name) for name in _EVENTS]
    for emitter in emitters:
        emitter.connect(method)
    # Weakly, as napari holds it: the connection must keep no widget alive.
    reference = WeakMethod(method)

    def let_go() -> None:
        if (alive := reference()) is not None:
            for emitter in emitters:
                emitter.disconnect(alive)

    owner.destroyed.connect(let_go)

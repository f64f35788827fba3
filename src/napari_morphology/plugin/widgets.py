"""Serves napari a widget for each name in the manifest.

`napari -w` resolves every widget, so nothing is imported until one is opened.
"""

from typing import Any

from magicgui.widgets import Container

# Before the name of a tool. An operation's widget opens without importing any of those.
TOOL_PREFIX = "tool_"


def __getattr__(name: str) -> type:
    if name.startswith("_"):
        raise AttributeError(name)

    class Opener(Container):
        """napari wants a widget class that takes `napari_viewer`. This makes the real one."""

        def __new__(cls, napari_viewer: Any) -> Any:
            from napari_morphology.core.catalog import find_operation
            from napari_morphology.plugin.docks.dock_widget import OperationWidget
            from napari_morphology.plugin.tools import all_tools

            # napari may hand over a proxy, whose layers would not be the viewer's own objects.
            viewer = getattr(napari_viewer, "__wrapped__", napari_viewer)
            if name.startswith(TOOL_PREFIX):
                return all_tools()[name.removeprefix(TOOL_PREFIX)].make(viewer)
            return OperationWidget(viewer, find_operation(name))

        def __init__(self, napari_viewer: Any) -> None:
            """Never runs, but napari reads its signature."""

    return Opener

"""A matplotlib canvas in napari's colors, and docks that exist once for each viewer."""

from collections.abc import Callable
from typing import Any, TypeVar

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from napari.utils.theme import get_theme
from qtpy.QtCore import Qt

Docked = TypeVar("Docked")

_DOCK_HEIGHT = 290


class ThemedCanvas(FigureCanvasQTAgg):
    """Draw on `figure`, then call `refresh`. It follows the viewer's theme by itself."""

    def __init__(self, viewer: Any) -> None:
        super().__init__(Figure(layout="constrained", dpi=90))
        self.setMinimumSize(260, 140)
        self._viewer = viewer
        viewer.events.theme.connect(self.refresh)

    def refresh(self) -> None:
        theme = get_theme(self._viewer.theme)
        paper, ink = (color.as_hex(format="long") for color in (theme.background, theme.text))
        self.figure.set_facecolor(paper)
        for ax in self.figure.axes:
            ax.set_facecolor(paper)
            ax.tick_params(colors=ink, which="both")
            ax.spines[:].set_color(ink)
            ax.spines[[side for side in ("top", "right") if side in ax.spines]].set_visible(False)
            legend = ax.get_legend()
            for text in (
                ax.xaxis.label,
                ax.yaxis.label,
                ax.title,
                *(legend.texts if legend else ()),
            ):
                text.set_color(ink)
        self.draw_idle()


def docked(viewer: Any, name: str, make: Callable[[Any], Docked]) -> Docked:
    """The viewer's bottom dock of this name, shown; `make(viewer)` is called if there is none."""
    viewer = getattr(viewer, "__wrapped__", viewer)
    if not hasattr(viewer, "window"):
        raise TypeError("viewer must be a napari.Viewer with a window.")
    if name not in viewer.window.dock_widgets:
        dock = viewer.window.add_dock_widget(make(viewer), name=name, area="bottom", tabify=True)
        dock.parent().resizeDocks([dock], [_DOCK_HEIGHT], Qt.Orientation.Vertical)
    widget = viewer.window.dock_widgets[name]
    widget.parent().show()
    widget.parent().raise_()
    return widget

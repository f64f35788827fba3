"""Our widgets share one place as tabs. napari would stack them, each squeezed to a few rows."""

from qtpy.QtCore import QTimer
from qtpy.QtWidgets import QDockWidget, QMainWindow, QWidget

_OURS = "morphology_widget"


def join_tabs(widget: QWidget) -> None:
    """Make a new widget a tab beside our others, once napari has docked it."""
    widget.setProperty(_OURS, True)
    timer = QTimer(widget, singleShot=True)
    # The timer's parent is looked up late, so that the connection keeps no widget alive.
    timer.timeout.connect(lambda: _tabify(timer.parent().parent()))
    timer.start(0)


def _tabify(dock: QWidget | None) -> None:
    if not isinstance(dock, QDockWidget) or not isinstance(dock.parent(), QMainWindow):
        return
    window = dock.parent()
    for other in window.findChildren(QDockWidget):
        ours = other is not dock and other.widget() and other.widget().property(_OURS)
        beside = window.dockWidgetArea(other) == window.dockWidgetArea(dock)
        if ours and beside and other.isVisible() and not other.isFloating():
            window.tabifyDockWidget(other, dock)
            dock.show()
            dock.raise_()
            return

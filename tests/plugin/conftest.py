"""Fixtures that drive the plugin in a real viewer."""

import gc
from contextlib import closing
from itertools import repeat

import napari
import pytest
from napari._app_model import get_app_model
from napari.plugins import _initialize_plugins
from qtpy.QtCore import QEvent, Qt
from qtpy.QtWidgets import QApplication, QFileDialog

from napari_morphology.plugin.display import missing_display

# Opening a viewer takes seconds, but each layer that one has shown makes it a little slower.
_TESTS_PER_VIEWER = 50


@pytest.fixture(scope="session")
def _viewers(qapp):
    """The viewer for one test after another."""
    if reason := missing_display():
        pytest.fail(f"GUI tests cannot run, because {reason}. `make test` provides a display.")
    _initialize_plugins()

    def reused():
        while True:
            with closing(napari.Viewer()) as viewer:
                yield from repeat(viewer, _TESTS_PER_VIEWER)

    with closing(reused()) as viewers:
        yield viewers


@pytest.fixture
def _window(_viewers):
    return next(_viewers)


def _unanswered(*_arguments, **_keywords):
    raise AssertionError("This test opens a file dialog, and gives it no answer.")


@pytest.fixture
def viewer(_window, qtbot, monkeypatch):
    # Tests compile what they run, and no more.
    monkeypatch.setattr("napari_morphology.plugin.docks.warming.DELAY_MS", 10**9)
    # A dialog that no test answers would wait forever.
    for ask in "getOpenFileName", "getOpenFileNames", "getSaveFileName", "getExistingDirectory":
        monkeypatch.setattr(QFileDialog, ask, _unanswered)
    # napari collects garbage whenever a layer goes, which is slow if it has to look at everything.
    gc.collect()
    gc.freeze()
    yield _window
    for widget in list(_window.window.dock_widgets.values()):
        native = getattr(widget, "native", widget)
        _window.window.remove_dock_widget(native)
        native.deleteLater()
    # Until it is deleted, a widget follows the layers of every later test.
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    _window.layers.clear()
    _window.dims.ndisplay = 2
    _window.theme = "dark"


@pytest.fixture
def open_widget(viewer):
    """Open the widget of an operation or a tool by its name, as its menu entry does."""

    def open_(name):
        before = set(viewer.window.dock_widgets)
        get_app_model().commands.execute_command(f"napari-morphology.{name}").result()
        (dock,) = set(viewer.window.dock_widgets) - before
        return viewer.window.dock_widgets[dock]

    return open_


@pytest.fixture
def click_run(qtbot):
    """Click a widget's Run button, wait for the end, and return what the widget then says."""

    def click(widget):
        qtbot.mouseClick(widget.panel.run_button.native, Qt.MouseButton.LeftButton)
        qtbot.waitUntil(lambda: not widget.panel.busy, timeout=300_000)
        return widget.panel.status.value

    return click

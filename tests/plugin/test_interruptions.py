import subprocess
import sys
import threading

import numpy as np
from numpy.testing import assert_allclose
from qtpy.QtGui import QOpenGLContext

from napari_morphology.plugin.docks import warming
from napari_morphology.plugin.model.call import Call

QUITTING = """
import time, napari, numpy as np
from qtpy.QtCore import QTimer
from napari_morphology.core.catalog import find_operation
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.docks.dock_widget import OperationWidget
from napari_morphology.plugin.model.plane_call import PlaneCall
from napari_morphology.plugin.docks import warming

def endless(self, progress):
    while True:
        progress(0, 1)
        time.sleep(0.01)

Call.compute = PlaneCall.compute = endless
warming.DELAY_MS = 10**9
viewer = napari.Viewer()
viewer.add_image(np.eye(9))
widget = OperationWidget(viewer, find_operation("erosion"))
viewer.window.add_dock_widget(widget)
widget.preview.box.value = True
widget.panel.run()
QTimer.singleShot(600, viewer.close)
napari.run()
print("ended")
"""


def test_removing_the_source_during_a_run(viewer, open_widget, qtbot, monkeypatch):
    go_on, compute = threading.Event(), Call.compute
    monkeypatch.setattr(Call, "compute", lambda *given: go_on.wait(60) and compute(*given))
    viewer.add_image(np.eye(9, dtype=np.uint16), name="a", scale=(2, 2))
    widget = open_widget("erosion")
    widget.panel.run()
    viewer.layers.clear()
    go_on.set()
    qtbot.waitUntil(lambda: not widget.panel.busy, timeout=300_000)
    assert_allclose(viewer.layers["a erosion"].scale, (2, 2))


def test_a_layer_is_freed_in_the_context_of_the_canvas(viewer, open_widget, monkeypatch):
    open_widget("erosion")
    canvas, contexts = viewer.window._qt_viewer.canvas, []
    viewer.add_image(np.eye(9))
    canvas.native.doneCurrent()
    with monkeypatch.context() as patch:
        note = lambda: contexts.append(QOpenGLContext.currentContext())  # noqa: E731
        patch.setattr(canvas._scene_canvas.context, "finish", note)
        viewer.layers.pop()
    assert contexts == [canvas.native.context()]


def test_quitting_during_a_run(viewer):
    ended = subprocess.run(
        [sys.executable, "-c", QUITTING], capture_output=True, text=True, timeout=300, check=False
    )
    assert (ended.returncode, ended.stdout.strip()) == (0, "ended"), ended.stderr
    assert "Traceback" not in ended.stderr


def test_an_open_widget_warms_the_kernels_once(viewer, open_widget, qtbot, monkeypatch):
    calls, warm_up = [], warming.warm_up

    def watched(dtype, progress):
        calls.append((dtype, threading.current_thread() is threading.main_thread()))
        warm_up(dtype, progress)

    monkeypatch.setattr(warming, "DELAY_MS", 0)
    monkeypatch.setattr(warming, "_warmed", set())
    monkeypatch.setattr(warming, "warm_up", watched)
    viewer.add_image(np.eye(9, dtype=np.uint16))
    warmer = open_widget("erosion").form.warmer
    qtbot.waitUntil(lambda: warmer.job is not None and warmer.job.finished, timeout=300_000)
    warmer.request()
    qtbot.wait(50)
    assert (calls, warmer.job.error) == ([(np.uint16, False)], None)

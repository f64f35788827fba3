"""Go through the tutorial in a real viewer, and save its pictures: `make screenshots`."""

import contextlib
import tempfile
from pathlib import Path

import napari
from matplotlib.backend_bases import MouseEvent
from PIL import Image
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest

import napari_morphology as mm
from napari_morphology.granulometry.report import readable_parameters
from napari_morphology.plugin.demo import open_demo
from napari_morphology.plugin.views.spectrum_plot import spectrum_plot
from napari_morphology.workflow.demo import picture_spectrum
from napari_morphology.workflow.samples import SAMPLES
from tools.pictures import save_small

IMAGES = Path(__file__).resolve().parent.parent / "docs/images"
PLUGIN = "napari-morphology"
_SIZE = (1366, 768)


def wait_for(worker):
    QTest.qWait(400)
    while worker.busy:
        QTest.qWait(100)


def run(widget):
    widget.panel.run_button.native.click()
    wait_for(widget.panel)
    print(widget.panel.status.value)


def search(browser, words):
    browser.query.setText(words)
    QTest.keyClick(browser.query, Qt.Key.Key_Return)
    QTest.qWait(200)
    return browser.widget


def drag(plot, start, stop):
    canvas = plot.canvas
    QTest.qWait(300)
    canvas.draw()
    for name, size in (("press", start), ("release", stop)):
        where = canvas.ax.transData.transform((size, sum(canvas.ax.get_ylim()) / 2))
        event = MouseEvent(f"button_{name}_event", canvas, *where, button=1)
        canvas.callbacks.process(event.name, event)
    wait_for(plot.highlight)


def shoot(viewer, name):
    viewer.window.resize(*_SIZE)
    QTest.qWait(500)
    viewer.reset_view()
    QTest.qWait(300)
    pixels = viewer.screenshot(canvas_only=False, flash=False)
    save_small(Image.fromarray(pixels).convert("RGB"), IMAGES / f"{name}.png", colors=200)


@contextlib.contextmanager
def window():
    viewer = napari.Viewer()
    viewer.theme = "dark"
    viewer.window.resize(*_SIZE)
    try:
        yield viewer
    finally:
        viewer.close()


def demo(viewer):
    picture = SAMPLES["grains"][2]()
    open_demo(viewer, picture, picture_spectrum(picture))
    drag(spectrum_plot(viewer), 3.3, 4.7)
    shoot(viewer, "spectrum")


def one_image(viewer, browser):
    viewer.open_sample(PLUGIN, "coins")
    widget = search(browser, "remove background")
    widget.preview.box.value = True
    wait_for(widget.preview)
    widget.form.controls["radius"].box.value = 40
    wait_for(widget.preview)
    shoot(viewer, "tutorial-background")
    run(widget)


def one_stack(viewer, browser):
    viewer.layers.clear()
    viewer.open_sample(PLUGIN, "grains")
    run(search(browser, "size distribution"))
    plot = spectrum_plot(viewer)
    drag(plot, 5.5, 7)
    shoot(viewer, "tutorial-spectrum")
    print(readable_parameters(plot.selected))


def many_images(viewer, browser):
    viewer.layers.clear()
    table = mm.write_example_study("wells")
    viewer.open("wells/images/well-01.tif", plugin="napari")
    widget = search(browser, "remove background")
    widget.form.calibrator.use_file.native.click()
    widget.form.controls["radius"].box.value = 5
    run(widget)
    run(search(browser, "size distribution"))
    print(readable_parameters(spectrum_plot(viewer).selected))
    viewer.window.remove_dock_widget(spectrum_plot(viewer))

    widget = search(browser, "batch")
    widget.add(["wells/images"])
    widget.out.value = "wells/results"
    run(widget)
    shoot(viewer, "tutorial-batch")

    widget = search(browser, "study")
    widget.table.value = str(table)
    run(widget)
    shoot(viewer, "tutorial-study")


def main():
    IMAGES.mkdir(exist_ok=True)
    with window() as viewer:
        demo(viewer)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), window() as viewer:
        _, browser = viewer.window.add_plugin_dock_widget(PLUGIN, "Morphology")
        one_image(viewer, browser)
        one_stack(viewer, browser)
        many_images(viewer, browser)


if __name__ == "__main__":
    main()

import re
import threading

import numba
import numpy as np
import pytest
from napari.layers import Labels
from numpy.testing import assert_allclose, assert_array_equal
from qtpy.QtCore import Qt

import napari_morphology as mm
from napari_morphology.core.catalog import all_operations
from napari_morphology.plugin.controls import Control
from napari_morphology.plugin.discovery import modules_of
from napari_morphology.plugin.docks.dock_widget import DockWidget
from napari_morphology.plugin.gui.rows import shortened_text


def test_only_suitable_layers_are_offered(viewer, open_widget, rng):
    form = open_widget("pattern_spectrum").form
    gray = viewer.add_image(rng.random((9, 9)), name="gray")
    mask = viewer.add_image(np.eye(9) * 255, name="mask")
    viewer.add_points([[1, 1]])
    assert set(form.source.combo.choices) == {gray, mask}
    assert form.controls["mask"].combo.choices == (None, mask)
    gray.name = "renamed"
    viewer.layers.remove(mask)
    assert form.source.combo.current_choice == "renamed"


def test_planes_or_volume_and_physical_radius(viewer, open_widget, click_run, rng):
    data = rng.integers(0, 999, (6, 7, 12, 12), np.uint16)
    viewer.add_image(data, name="stack", scale=(1, 2, 0.5, 0.5), units=("s", "um", "um", "um"))
    widget = open_widget("erosion")
    picker = widget.form.controls["element"]
    assert (widget.form.pixel_size.value, picker.unit.value) == ("2 × 0.5 × 0.5 µm", "µm")
    picker.radius.value = 2
    assert picker.view.caption.value == "3 × 9 × 9 pixels"
    assert click_run(widget) == "Added the layer “stack erosion”."
    assert_array_equal(viewer.layers[-1].data, mm.erosion(data, mm.ball(2, (2, 0.5, 0.5))))

    picker.unit.value = "pixels"
    assert picker.radius.value == 4
    widget.form.space.mode.value = 2
    widget.form.space.axes.value = (1, 3)
    click_run(widget)
    assert_array_equal(viewer.layers[-1].data, mm.erosion(data, mm.disk(4), axes=(1, 3)))


def test_the_result_keeps_its_place_and_look(viewer, open_widget, click_run, rng):
    source = viewer.add_image(
        rng.integers(0, 99, (6, 30, 30), np.uint8),
        scale=(2, 0.5, 0.5),
        translate=(5, -3, 7),
        units="um",
        colormap="magma",
        contrast_limits=(10, 90),
    )
    widget = open_widget("dilation")
    widget.form.controls["element"].radius.value = 0.5
    click_run(widget)
    result = viewer.layers[-1]
    assert_allclose(result.extent.world, source.extent.world)
    assert (result.units, result.colormap.name) == (source.units, "magma")
    assert result.contrast_limits == [10, 90]


def test_masks_and_color(viewer, open_widget, click_run, rng):
    color = viewer.add_image(rng.integers(0, 255, (9, 9, 3), np.uint8), rgb=True)
    mask = viewer.add_labels(np.pad([[7]], 4))
    widget = open_widget("dilation")
    click_run(widget)
    assert isinstance(viewer.layers[-1], Labels)
    assert_array_equal(viewer.layers[-1].data, mm.dilation(mask.data, mm.disk(3)))
    widget.form.source.select(color)
    click_run(widget)
    assert viewer.layers[-1].rgb


def test_a_mistake_is_one_sentence_and_the_widget_goes_on(viewer, open_widget, click_run):
    widget = open_widget("opening")
    assert click_run(widget).startswith("Open an image first")
    viewer.add_image(np.eye(9, dtype=np.uint8), name="<b>x</b>")
    widget.form.controls["border"].combo.value = "constant"
    widget.form.controls["cval"].box.value = 300
    assert click_run(widget).startswith("cval must be a whole number from 0 to 255")
    widget.form.controls["cval"].box.value = 3
    assert click_run(widget) == "Added the layer “<b>x</b> opening”."
    assert widget.panel.status.native.textFormat() == Qt.TextFormat.PlainText


class Scripted(DockWidget):
    def __init__(self, viewer, work):
        super().__init__(viewer, "")
        self.work = work
        viewer.window.add_dock_widget(self, name="scripted")

    def task(self):
        return self.work, str


@pytest.mark.parametrize("how", ["button", "closing the dock"])
def test_work_runs_in_the_background_and_can_be_canceled(how, viewer, qtbot):
    stopped = threading.Event()

    def endless(progress):
        try:
            while not stopped.wait(0.01):
                progress(1, 4)
        finally:
            stopped.set()

    widget = Scripted(viewer, endless)
    widget.panel.run()
    qtbot.waitUntil(lambda: widget.panel.bar.value == 250, timeout=30_000)
    if how == "button":
        widget.panel.cancel_button.native.click()
    else:
        viewer.window.remove_dock_widget(widget.native)
    qtbot.waitUntil(stopped.is_set, timeout=30_000)
    assert widget.panel.status.value == "Canceled."
    assert widget.panel.run_button.enabled


def test_a_first_compilation_is_announced(viewer, qtbot):
    seen = threading.Event()

    @numba.extending.intrinsic
    def slow_to_compile(_typing):
        seen.wait(30)
        return numba.intp(), lambda context, *_: context.get_constant(numba.intp, 7)

    widget = Scripted(viewer, lambda _: numba.njit(lambda: slow_to_compile())())
    widget.panel.run()
    qtbot.waitUntil(lambda: widget.panel.status.value.startswith("Compiling"), timeout=30_000)
    seen.set()
    qtbot.waitUntil(lambda: widget.panel.status.value == "7", timeout=60_000)


def test_an_unexpected_error_ends_the_run(viewer, click_run):
    def broken(_progress):
        raise RuntimeError("broken")

    assert click_run(Scripted(viewer, broken)) == "Unexpected RuntimeError: broken"


def test_a_second_widget_becomes_a_tab(viewer, open_widget, qtbot):
    first, second = (open_widget(name).native.parent() for name in ("erosion", "closing"))
    qtbot.waitUntil(lambda: first.parent().tabifiedDockWidgets(first) == [second])


def test_orderings_are_offered_for_color_or_on_request(viewer, open_widget, rng):
    viewer.add_image(rng.random((9, 9)))
    form = open_widget("erosion").form
    combo = form.controls["ordering"].combo.native
    assert combo.isHidden()
    form.more.value = True
    assert not combo.isHidden()
    form.more.value = False
    form.source.select(viewer.add_image(rng.random((9, 9, 3)), rgb=True))
    assert not combo.isHidden()


def test_one_control_suits_each_parameter_best():
    """A tie would be settled by the order of imports."""
    modules_of("controls")
    for operation in all_operations():
        for parameter in operation.parameters.values():
            ranks = [c.priority for c in Control._classes if c.accepts(parameter, operation)]
            assert ranks.count(max(ranks, default=0)) <= 1, (operation.name, parameter.name)


def test_a_long_layer_name_keeps_its_end(viewer, open_widget, qtbot):
    viewer.add_image(np.eye(9), name=f"plate{'_long' * 30} mask")
    combo = open_widget("erosion").form.source.combo.native
    qtbot.waitUntil(combo.isVisible)
    combo.repaint()
    assert re.fullmatch("pl.*….*mask", shortened_text(combo).currentText)
